"""Turns what an edit does to each feature into a fix, with the values that follow."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import shapely

from qc.fixes.edits import naming
from qc.fixes.edits.asked import Refused
from qc.fixes.edits.data import EditedData, Row, Values
from qc.fixes.edits.following import following
from qc.fixes.model import EDIT, Change, Fix
from qc.fixes.neighborhoods import PLACING_KEYS
from qc.intake.patching import reshaped
from qc.intake.storing import value_refusal

LABEL = "\x01"
"""No value that a person types can hold it."""


@dataclass
class Draft:
    """What an edit does to one feature."""

    row: Row
    """As it is now. For a new feature, it is the feature that it is made like."""
    own: Values = field(default_factory=dict)
    """The new values, by the file's field name."""
    shape: shapely.Geometry | None = None
    """The new shape, in the layer's own coordinate system."""
    was: str = ""
    becomes: str = ""
    """The change of shape, in words."""
    is_deleted: bool = False
    piece: int = 0
    """The number of a new feature. See `FIRST_OWN_PIECE`."""
    blank: Values = field(default_factory=dict)
    """What a new feature has in place of those values of `row` that nothing sets. A piece of a road keeps them all."""

    @property
    def new_values(self) -> Values:
        return {name: value for name, value in self.own.items() if (value or None) != (self.row.own[name] or None)}

    @property
    def changes_something(self) -> bool:
        return bool(self.is_deleted or self.shape or self.new_values)


@dataclass
class Drafted:
    """An edit of one layer's features."""

    title: str
    """`LABEL` in it stands for the label of its first feature, as that is afterward."""
    drafts: list[Draft]
    notes: list[str] = field(default_factory=list)
    """What the person should know that the changes do not show."""


@dataclass(frozen=True)
class Planned:
    fix: Fix
    """Its `evidence` is its title."""
    as_asked: Fix
    """The same without the values that only follow."""
    before: list[Row]
    after: list[Row | None]
    """With `before`, one for each change. A deleted feature has none."""
    notes: list[str]


def finish(data: EditedData, drafted: Drafted, typed: Collection[str] = (), *, follow: bool = True) -> Planned:
    """`typed` names the fields whose values a person gave. Raises Refused."""
    drafts = [each for each in drafted.drafts if each.changes_something]
    if not drafts:
        raise Refused("This would change nothing.")
    as_asked, after = _as_fix(data, drafts)
    fix = as_asked
    if follow:
        fix, after = _as_fix(data, _with_following(data, drafts, after, typed))
    fields = data.fields(drafts[0].row.layer)
    for draft, row in zip(drafts, after, strict=True):
        for name in typed:
            fields.require_standard(name, draft.row.values, (row or draft.row).values)
    data.writer.refuse_unwritable([fix])
    if fix.status == "by_hand":
        raise Refused(fix.note)
    fix.evidence = drafted.title.replace(LABEL, fix.changes[0].label)
    return Planned(fix, as_asked, [each.row for each in drafts], after, drafted.notes)


def _with_following(
    data: EditedData, drafts: Sequence[Draft], after: Sequence[Row | None], typed: Collection[str]
) -> list[Draft]:
    whole = list(drafts)
    fields = data.fields(drafts[0].row.layer)
    are_new = bool(drafts[0].blank)
    kept = [(place, row) for place, row in enumerate(after) if row]
    before = [drafts[place].row for place, _ in kept]
    found = following(data, before, [row for _, row in kept], are_new=are_new) if kept else []
    for (place, _), values in zip(kept, found, strict=True):
        fitting = {
            name: value
            for name, value in values.items()
            if name not in typed and not value_refusal(fields.editable[name], value)
        }
        whole[place] = replace(drafts[place], own=fitting | drafts[place].own)
    return whole


def _as_fix(data: EditedData, drafts: Sequence[Draft]) -> tuple[Fix, list[Row | None]]:
    """It is made on the rows, to learn what the mapping makes of the new values."""
    fix = Fix(EDIT, EDIT, "other", "", [], "", [_change(data, each) for each in drafts], status="proven")
    layer = drafts[0].row.layer
    rows = data.after(fix).rows(layer, [each.object_id for each in fix.changes])
    after = [rows.get(change.feature[1]) for change in fix.changes]
    names = {each.key: each.name for each in data.profile.layers[layer].fields}
    for change, draft, row in zip(fix.changes, drafts, after, strict=True):
        old, new = {} if draft.piece else draft.row.values, (row or draft.row).values
        keys = [key for key in new if key in names and (key in PLACING_KEYS or new[key] != old.get(key))]
        change.old, change.new = ({names[key]: values.get(key) for key in keys} for values in (old, new))
        change.nguid, change.label = new.get("nguid") or "", naming.label(layer, new)
        change.street = naming.street(new) if layer in ("rcl", "ssap") else ""
    return fix, after


def _change(data: EditedData, draft: Draft) -> Change:
    row, fields = draft.row, data.fields(draft.row.layer)
    change = Change(row.layer, row.object_id, was=draft.was, becomes=draft.becomes, own=draft.new_values)
    if draft.piece:
        # It is copied from the feature as that was sent, so it names every value that an earlier fix may have set.
        inherited = {name: value for name, value in fields.shown(row.own).items() if name not in _dates(data, row)}
        change.object_id, change.is_new, change.piece = row.sent_id, True, draft.piece
        change.own = inherited | draft.blank | draft.own
        change.own_was = {} if draft.blank else inherited
    else:
        change.own_was = {name: value for name, value in fields.shown(row.own).items() if name in (change.own or ())}
    if draft.is_deleted:
        change.operation, change.was, change.becomes = "delete", "the feature", draft.becomes or "deleted"
    elif draft.shape:
        change.operation = "place"
        change.operand = reshaped(None, [("place", draft.shape.wkb)], fields.match.layer.grid).hex()
    if row.layer in ("rcl", "ssap") and row.wkb and not draft.piece:
        change.shape_was = row.wkb.hex()
    return change


def _dates(data: EditedData, row: Row) -> list[str]:
    """The edit date is stamped when the feature is written."""
    return data.fields(row.layer).sources_of(["updated"])
