"""Edits of a road's line: reversing, splitting, merging, and moving an end."""

from collections.abc import Sequence
from contextlib import suppress

import shapely
import shapely.ops

from qc.engine.plan import Skip
from qc.engine.templates import SHARED_KEYS
from qc.fixes.edits import naming, ranges, shapes
from qc.fixes.edits.asked import Asked, Refused
from qc.fixes.edits.data import EditedData, Near, Row, Values
from qc.fixes.edits.drafts import LABEL, Draft, Drafted
from qc.fixes.edits.fields import OwnFields
from qc.fixes.edits.naming import feet
from qc.intake.edits import Operation
from qc.intake.patching import reshaped

_SHORTEST_METERS = 0.3
_FARTHEST_CLICK_METERS = 100
_TOUCHING_METERS = 0.05
_RANGE_KEYS = ("from", "to", "parity", "prefix")
_OTHER_WAY = {"FT": "TF", "TF": "FT"}


def reverse(data: EditedData, asked: Asked, rows: Sequence[Row]) -> Drafted:
    """Each side keeps its zone and community on the ground, and one-way traffic its direction."""
    row = shapes.the_one(rows, "rcl")
    shapes.shape_of(row)
    own = _turned(data.fields("rcl"), row, keep_numbers=asked.keep_numbers)
    draft = Draft(row, own, _changed(row, "reverse"), "as drawn", "reversed")
    note = (
        "Each address stays where it is."
        if asked.keep_numbers
        else "Its ranges are reversed with the line, so the numbers move to the other end and the other side."
    )
    return Drafted(f"Reverse {LABEL}", [draft], [note])


def move_end(data: EditedData, asked: Asked, rows: Sequence[Row]) -> Drafted:
    row = shapes.the_one(rows, "rcl")
    _, line = shapes.line_of(data, row)
    target = shapes.snapped(data, shapes.one_place(data, asked), shapes.reach_of(data, asked), but=row.object_id)
    ends = dict(zip(("from", "to"), shapes.ends_of(line), strict=True))
    end = asked.end or min(ends, key=lambda each: ends[each].distance(target.place))
    moved = _changed(row, "move_start" if end == "from" else "move_end", data.in_file("rcl", target.place))
    if not moved.length:
        raise Refused("The road would have no length left. Move the other end, or choose another place.")
    becomes = f"moved {feet(ends[end].distance(target.place))}" + (f", to {target.to}" if target.to else "")
    notes = [] if target.to else ["No other road is within reach, so the end is not snapped."]
    return Drafted(
        f"Move the {end.upper()} end of {LABEL}", [Draft(row, {}, moved, f"its {end.upper()} end", becomes)], notes
    )


def split(data: EditedData, asked: Asked, rows: Sequence[Row], piece: int, fresh_ids: Values) -> Drafted:
    row = shapes.the_one(rows, "rcl")
    _, line = shapes.line_of(data, row)
    place = shapes.one_place(data, asked)
    if line.distance(place) > _FARTHEST_CLICK_METERS:
        raise Refused(f"That place is {feet(line.distance(place))} from the road. Choose a place on it.")
    junction = shapes.snapped(data, place, shapes.reach_of(data, asked), but=row.object_id)
    is_junction = bool(junction.to) and line.distance(junction.place) < _TOUCHING_METERS
    along = line.project(junction.place if is_junction else place)
    if min(along, line.length - along) < _SHORTEST_METERS:
        raise Refused("That place is at an end of the road. Choose a place along it.")
    at = data.in_file("rcl", line.interpolate(along))
    halves = (shapely.ops.substring(line, 0, along), shapely.ops.substring(line, along, line.length))
    shared = ranges.shared_out(data.fields("rcl"), row, along / line.length, _points_by_piece(data, row, line, along))
    zones = _zones_of_pieces(data, row, halves)
    first = Draft(row, zones[0] | shared[0], _changed(row, "keep_start", at), f"{feet(line.length)} long")
    second = Draft(row, zones[1] | shared[1] | fresh_ids, _changed(row, "keep_end", at), piece=piece)
    first.becomes, second.becomes = (f"{feet(half.length)} long" for half in halves)
    notes = [f"It is split at {junction.to}."] * is_junction
    notes += ["The ranges are divided by length. Each address point stays in the range of the piece beside it."] * any(
        shared
    )
    return Drafted(f"Split {LABEL}", [first, second], notes)


def adjoining(data: EditedData, row: Row) -> list[tuple[Near, str]]:
    """The roads that end where this one does, each with the end at which they meet it. Those of its street lead."""
    [measured] = data.shapes([row], "metric")
    found: dict[int, tuple[Near, str]] = {}
    ends = shapes.ends_of(measured) if measured else []
    for name, end in zip(("to", "from"), ends[-1:] + ends[:1], strict=False):
        for near in data.nearest("rcl", end):
            meets = any(each.distance(end) < _TOUCHING_METERS for each in shapes.ends_of(near.shape))
            if meets and near.row.object_id != row.object_id:
                found.setdefault(near.row.object_id, (near, name))
    return sorted(found.values(), key=lambda each: not naming.is_same_street(each[0].row.values, row.values))


def merge(data: EditedData, asked: Asked, rows: Sequence[Row]) -> Drafted:
    """The road keeps its IDs, its direction and its values. The other is deleted."""
    row, fields = shapes.the_one(rows, "rcl"), data.fields("rcl")
    other, end = _partner(data, row, asked.other)
    if not data.is_in_source("rcl", other.object_id):
        raise Refused("These two roads are in different source layers, so they cannot be merged.")
    (own_line, own_measured), (its_line, its_measured) = shapes.line_of(data, row), shapes.line_of(data, other)
    junction = shapely.get_point(own_measured, -1 if end == "to" else 0)
    its_start, its_end = (each.distance(junction) for each in shapes.ends_of(its_measured))
    is_against = its_start > its_end if end == "to" else its_end > its_start
    its_values = other.own | (_turned(fields, other, keep_numbers=True) if is_against else {})
    lines = [own_line, its_line.reverse() if is_against else its_line]
    in_order = [row.own, its_values]
    if end == "from":
        lines.reverse()
        in_order.reverse()
    whole = shapes.like(data, "rcl", shapely.LineString([*lines[0].coords, *lines[1].coords[1:]]))
    length = f"{feet(own_measured.length + its_measured.length)} long"
    kept = Draft(row, ranges.joined(fields, *in_order), whole, f"{feet(own_measured.length)} long", length)
    deleted = Draft(other, is_deleted=True, becomes="deleted, and merged into the other")
    return Drafted(f"Merge {LABEL} with the next segment", [kept, deleted], _lost_values(fields, row, its_values))


def _partner(data: EditedData, row: Row, wanted: int | None) -> tuple[Row, str]:
    found = [(near.row, end) for near, end in adjoining(data, row)]
    if wanted is None:
        found = [each for each in found if naming.is_same_street(each[0].values, row.values)]
        found = [each for each in found if each[1] == "to"] or found
    else:
        found = [each for each in found if each[0].object_id == wanted]
    if len(found) > 1:
        ids = " and ".join(str(each.object_id) for each, _ in found)
        raise Refused(f"OBJECTID {ids} each continue this road. Choose the segment to merge it with.")
    if not found:
        which = "No segment of this street ends" if wanted is None else f"OBJECTID {wanted} does not end"
        raise Refused(f"{which} where this road does. Move an end first, so that the two meet.")
    return found[0]


def _lost_values(fields: OwnFields, kept: Row, its_values: Values) -> list[str]:
    of_ranges = {name for key in _RANGE_KEYS[:3] for name in fields.sides.get(key, ())}
    shown = fields.shown(its_values)
    lost = [name for name in fields.telling if shown.get(name) and shown[name] != kept.own[name]]
    values = ", ".join(f"{name} “{shown[name]}”" for name in lost if name not in of_ranges)
    return [f"The other segment's {values} would be lost."] if values else []


def _turned(fields: OwnFields, row: Row, *, keep_numbers: bool) -> Values:
    """The values of a road whose line is reversed."""
    own: Values = {}
    for key, (left, right) in fields.sides.items():
        if key in SHARED_KEYS or keep_numbers:
            own |= {left: row.own[right], right: row.own[left]}
    if keep_numbers:
        for first, last in ranges.fields_of(fields):
            own[first], own[last] = own[last], own[first]
    one_way = _OTHER_WAY.get((row.values.get("one_way") or "").upper())
    return own | (fields.as_far_as_possible({"one_way": one_way}, row.values) if one_way else {})


def _changed(row: Row, operation: Operation, place: shapely.Point | None = None) -> shapely.Geometry:
    return shapely.from_wkb(reshaped(row.wkb, [(operation, place.wkb if place else b"")]))


def _points_by_piece(data: EditedData, row: Row, line: shapely.LineString, along: float) -> list[tuple[int, bool]]:
    """Each of its points' numbers, and whether the point stands by the first piece."""
    with suppress(Skip):
        points = data.run.fetch("sql/points_of.sql", road=row.sent_id)
        return [(number, line.project(shapely.from_wkb(bytes(wkb))) < along) for number, wkb in points]
    return []


def _zones_of_pieces(data: EditedData, row: Row, halves: Sequence[shapely.LineString]) -> list[Values]:
    """A road is often split at a boundary, so where the pieces lie in different zones, each takes its own."""
    first, second = (shapes.zones_beside(data, half) for half in halves)
    parted = [key for key in first.keys() & second.keys() if first[key] != second[key]]
    return [shapes.differing(data, row, {key: zones[key] for key in parted}) for zones in (first, second)]
