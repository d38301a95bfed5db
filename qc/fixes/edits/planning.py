"""From what a person asks for to the fix that does it."""

from dataclasses import replace

from qc.fixes.edits import adding, points, roads, shapes, values
from qc.fixes.edits.asked import MOST_FEATURES, Asked, Refused
from qc.fixes.edits.data import EditedData, Row
from qc.fixes.edits.drafts import Drafted, Planned, finish
from qc.intake.edits import ADDED_FROM
from qc.rows import counted

_OF_VALUES = {"values": values.set_values, "replace": values.replace_value, "suggestion": values.take_suggestions}
_OF_SHAPES = {
    "delete": values.delete,
    "move": points.move,
    "reverse": roads.reverse,
    "merge": roads.merge,
    "move_end": roads.move_end,
}


def plan(data: EditedData, asked: Asked, piece: int, seed: str) -> Planned:
    """Raises Refused. A new feature gets the number `piece`, and IDs that are made from `seed`."""
    data.fields(asked.layer)
    data = data.in_source_of(asked.layer, _first_feature(data, asked))
    fields = data.fields(asked.layer)
    asked = replace(asked, values=fields.as_typed(asked.values))
    if asked.kind not in _OF_VALUES:
        if asked.layer not in ("rcl", "ssap"):
            raise Refused(
                "Only roads and address points can be drawn or deleted. A boundary changes by a proposed fix."
            )
        if asked.kind != "delete":
            shapes.require_drawable(data, asked.layer)
    if asked.values and asked.kind not in ("values", "replace", "add"):
        raise Refused("This kind of edit cannot also change field values. Change the values in a separate edit.")
    return finish(data, _drafted(data, asked, piece, seed), typed=asked.values)


def _first_feature(data: EditedData, asked: Asked) -> int:
    """Whose source the edit is of. A new feature goes into the source of the nearest one."""
    if asked.kind == "add" and asked.places and data.run.layers[asked.layer].parts:
        return next((each.row.object_id for each in data.nearest(asked.layer, data.measured(asked.places)[0])), 0)
    ids = asked.object_ids or [each.object_id for each in asked.suggestions]
    return min((each % ADDED_FROM for each in ids), default=0)


def _drafted(data: EditedData, asked: Asked, piece: int, seed: str) -> Drafted:
    if asked.kind == "add":
        return (adding.add_point if asked.layer == "ssap" else adding.add_road)(data, asked, piece, seed)
    found, missing = _rows(data, asked)
    rows = [row for row in found if data.is_in_source(row.layer, row.object_id)]
    if not rows:
        raise Refused("These features are in different source layers. Choose features from only one layer.")
    if asked.kind == "split":
        return roads.split(data, asked, rows, piece, adding.fresh_ids(data.fields(asked.layer), rows[0], piece, seed))
    drafted = (_OF_VALUES | _OF_SHAPES)[asked.kind](data, asked, rows)
    if missing:
        drafted.notes.append(f"It leaves out {counted(missing, asked.layer)} that a fix or an edit deleted.")
    if others := len(found) - len(rows):
        drafted.notes.append(f"It leaves out {counted(others, asked.layer)} of other source layers. Edit those next.")
    return drafted


def _rows(data: EditedData, asked: Asked) -> tuple[list[Row], int]:
    """The features to edit, and how many more were asked for that are deleted."""
    wanted = list(dict.fromkeys(asked.object_ids or (each.object_id for each in asked.suggestions)))
    if not wanted:
        raise Refused("No feature is chosen.")
    if len(wanted) > MOST_FEATURES:
        raise Refused(f"One edit can change {MOST_FEATURES:,} features, and this has {len(wanted):,}. Narrow it down.")
    found = data.rows(asked.layer, wanted)
    missing = [each for each in wanted if each not in found]
    sent = data.with_proposed(()).with_edits(()).rows(asked.layer, missing) if missing else {}
    if unknown := [each for each in missing if each not in sent and each < ADDED_FROM]:
        raise Refused(f"{data.fields(asked.layer).match.layer.name} has no OBJECTID {unknown[0]}.")
    if len(missing) == len(wanted):
        raise Refused(
            "This feature is no longer in your edited data, so it cannot be edited. "
            "Open Fixes to see the fix or edit that removed it."
        )
    return [found[each] for each in wanted if each in found], len(missing)
