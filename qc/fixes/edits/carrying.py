"""Carries a county's edits to its next upload: each is in that file already, can be made again, or is out of date."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import shapely

from qc.fixes.edits import tracing
from qc.fixes.edits.asked import Refused
from qc.fixes.edits.data import EditedData, Row
from qc.fixes.edits.drafts import Draft, Drafted, Planned, finish
from qc.fixes.edits.tracing import Sign, Trace
from qc.fixes.model import Change, Fix
from qc.intake.edits import ADDED_FROM
from qc.intake.storing import value_refusal
from qc.rows import counted
from qc.text import trimmed

Fate = Literal["done", "offered", "changed"]
Near = dict[str, list[tuple[Row, Sign]]]


@dataclass(frozen=True)
class Earlier:
    """An edit of an earlier upload."""

    upload: str
    """Tells that upload's OBJECTIDs from another's."""
    fix: Fix
    traces: list[Trace]

    @property
    def layer(self) -> str:
        return self.fix.changes[0].layer


@dataclass(frozen=True)
class Carried:
    fate: Fate
    planned: Planned | None = None
    traces: Sequence[Trace] = ()
    """With `planned`, the edit as it is offered for the new file."""


def carry(data: EditedData, edits: Sequence[Earlier], first_piece: int) -> list[Carried]:
    """`edits` are in the order in which they were made, and `data` is the new file as it was sent."""
    carrier = _Carrier(data, first_piece)
    carried = [carrier.follow(each) for each in edits]
    # Where a later edit of the same features is done, it has written over what an earlier one would show.
    overtaken: set[tuple[str, str, int]] = set()
    for place, each in reversed(list(enumerate(edits))):
        features = {(each.upload, *change.feature) for change in each.fix.changes}
        if carried[place].fate == "changed" and features - carrier.done[place] <= overtaken:
            carried[place] = Carried("done")
        if carried[place].fate == "done":
            overtaken |= features
    return carried


class _Carrier:
    def __init__(self, data: EditedData, piece: int) -> None:
        self._data, self._piece = data, piece
        self._ids: dict[tuple[str, str, int], int] = {}
        """By an earlier upload, a layer and a feature's ID there, its ID here, once an edit of it is offered."""
        self.done: list[set[tuple[str, str, int]]] = []
        """For each edit so far, the features that have it already."""

    def follow(self, earlier: Earlier) -> Carried:
        self.done.append(set())
        if earlier.layer not in self._data.editable or not self._data.is_drawn(earlier.layer):
            return Carried("changed")
        self._data = self._data.in_source_of(earlier.layer, earlier.fix.changes[0].object_id)
        pairs = list(zip(earlier.fix.changes, earlier.traces, strict=True))
        wanted = [sign for _, trace in pairs for sign in (trace.sent, trace.before, trace.after) if sign]
        near = tracing.around(self._data, earlier.layer, wanted)
        unchanged: list[tuple[Change, int | None]] = []
        for change, trace in pairs:
            taken = {object_id for _, object_id in unchanged}
            found = None if change.is_new else self._unchanged_id(earlier.upload, change, trace, near, taken)
            if found is None and self._is_done(change, trace, near):
                self.done[-1].add((earlier.upload, *change.feature))
            elif found is not None or (change.is_new and not (trace.after and trace.after.outline in near)):
                unchanged.append((change, found))
        if len(self.done[-1]) == len(pairs):
            return Carried("done")
        # The halves of a split or a merge belong together. An edit of many features' values holds for each alone.
        is_one_whole = any(change.operand for change, _ in pairs)
        is_moved = is_one_whole and pairs[0][1].crs != tracing.crs_of(self._data, earlier.layer)
        if not unchanged or is_moved or (is_one_whole and len(unchanged) < len(pairs)):
            return Carried("changed")
        try:
            return self._offer(earlier, unchanged)
        except Refused:
            return Carried("changed")

    def _unchanged_id(
        self, upload: str, change: Change, trace: Trace, near: Near, taken: set[int | None]
    ) -> int | None:
        if (upload, *change.feature) in self._ids:
            return self._ids[upload, *change.feature]
        # The county's file may have the fixes that came before the edit, or none.
        for sign in filter(None, (trace.before, trace.sent if change.object_id < ADDED_FROM else None)):
            alike = [row for row, its in near.get(sign.outline, ()) if its.content == sign.content]
            own = (row for row in alike if self._data.is_in_source(row.layer, row.object_id))
            free = [row for row in own if row.object_id not in taken]
            if free and len(alike) == sign.alike:
                return max(free, key=lambda row: (row.values.get("nguid") == change.nguid, row.object_id)).object_id
        return None

    def _is_done(self, change: Change, trace: Trace, near: Near) -> bool:
        if change.operation == "delete":
            return trace.before is not None and len(near.get(trace.before.outline, ())) < trace.before.stacked
        telling = self._data.fields(change.layer).telling
        # The county's own database may have renewed the IDs and dates, unless those are all that the edit gives.
        values = {name: value for name, value in (change.own or {}).items() if name in telling}
        if not (values or change.operation):
            values = change.own or {}
        return any(
            all(trimmed(row.own.get(name) or "") == trimmed(value or "") for name, value in values.items())
            for row, _ in (near.get(trace.after.outline, ()) if trace.after else ())
        )

    def _offer(self, earlier: Earlier, unchanged: Sequence[tuple[Change, int | None]]) -> Carried:
        rows = self._data.rows(earlier.layer, [each for _, each in unchanged if each is not None])
        drafts: list[Draft] = []
        for change, object_id in unchanged:
            if object_id is not None and object_id not in rows:
                raise Refused("An earlier edit deletes it.")
            row = rows[object_id] if object_id is not None else self._model(earlier, drafts)
            drafts.append(self._draft(change, row, self._piece + sum(bool(each.piece) for each in drafts)))
        # A feature whose edit was only of an ID or of stray spaces looks the same once that is done.
        left = [(old, draft) for (old, _), draft in zip(unchanged, drafts, strict=True) if draft.changes_something]
        if not left:
            return Carried("done")
        title = earlier.fix.evidence
        if len(left) < len(earlier.fix.changes):
            title += f" (now {counted(len(left), earlier.layer)})"
        planned = finish(self._data, Drafted(title, drafts), follow=False)
        traces = tracing.traces(self._data, planned)
        for (old, _), new in zip(left, planned.fix.changes, strict=True):
            self._ids[earlier.upload, *old.feature] = new.feature[1]
        self._data, self._piece = self._data.after(planned.fix), self._piece + sum(bool(each.piece) for each in drafts)
        return Carried("offered", planned, traces)

    def _model(self, earlier: Earlier, drafts: Sequence[Draft]) -> Row:
        """A piece is made from its road. Any feature will do for one that is drawn, since its edit sets every field."""
        if drafts:
            return drafts[0].row
        after = earlier.traces[0].after
        near = self._data.nearest(earlier.layer, self._data.measured([after.place])[0]) if after else []
        near = [each for each in near if self._data.is_in_source(earlier.layer, each.row.object_id)]
        if not near:
            raise Refused("The layer has no other feature from which the new one could take its values.")
        return near[0].row

    def _draft(self, change: Change, row: Row, piece: int) -> Draft:
        layer = self._data.fields(change.layer).match.layer
        own = dict(change.own or {})
        for name, value in own.items():
            if name not in row.own or ((field := layer.field(name)) and value_refusal(field, value)):
                raise Refused("The layer's fields have changed.")
        shape = shapely.from_wkb(change.operand) if change.operand else None
        draft = Draft(row, own, shape, change.was, change.becomes, is_deleted=change.operation == "delete")
        if change.is_new:
            draft.piece, draft.blank = piece, {} if change.own_was else own
        return draft
