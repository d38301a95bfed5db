"""What the edits of shapes share: reading a shape that can be changed exactly, snapping, and the zones of a place."""

from collections.abc import Sequence
from dataclasses import dataclass

import shapely
import shapely.ops

from qc.fixes.edits import naming
from qc.fixes.edits.asked import Asked, Refused
from qc.fixes.edits.data import EditedData, Row, Values
from qc.fixes.writing import CURVED
from qc.text import compared

METERS_IN_A_FOOT = 0.3048
_BESIDE_METERS = 5
"""A side's zone is looked up this far out from the middle of the road."""


@dataclass(frozen=True)
class Snapped:
    place: shapely.Point
    """In the metric projection."""
    to: str = ""
    """What it was snapped to, in words."""


def require_drawable(data: EditedData, layer: str) -> None:
    found = data.run.layers[layer]
    if found.unusable:
        raise Refused(f"No shape can be edited, since {found.unusable}")
    if found.movable and data.run.fetch("sql/is_shifted.sql", layer=layer)[0][0]:
        raise Refused(
            f"{found.source_name} was shifted from another datum to be checked, so change its shapes by hand."
        )


def shape_of(row: Row) -> shapely.Geometry:
    """In the layer's own coordinate system."""
    try:
        shape = shapely.from_wkb(row.wkb)
    except (NotImplementedError, shapely.errors.GEOSException):
        raise Refused(CURVED) from None
    if not shape:
        raise Refused(f"{naming.label(row.layer, row.values)} has no shape. Delete it, and draw it again.")
    return shape


def line_of(data: EditedData, row: Row) -> tuple[shapely.LineString, shapely.LineString]:
    """A road's one line, in the layer's own coordinate system and in the metric projection."""
    parts, [measured] = shapely.get_parts(shape_of(row)), data.shapes([row], "metric")
    if len(parts) > 1 or not (measured and measured.length):
        fault = f"is in {len(parts)} parts" if len(parts) > 1 else "has no length"
        raise Refused(f"{naming.label(row.layer, row.values)} {fault}. Delete it, and draw it again.")
    return parts[0], shapely.get_geometry(measured, 0)


def like(data: EditedData, layer: str, shape: shapely.Geometry, height: float = 0) -> shapely.Geometry:
    """Of the kind that the layer stores."""
    kind = data.fields(layer).match.layer.geometry_type
    if kind.endswith(" Z") and not shape.has_z:
        shape = shapely.force_3d(shape, height)
    if layer == "rcl":
        return shapely.MultiLineString(list(shapely.get_parts(shape)))
    return shapely.MultiPoint([shape]) if "MultiPoint" in kind else shape


def one_place(data: EditedData, asked: Asked) -> shapely.Point:
    if len(asked.places) != 1:
        raise Refused("Give the place: click the map, or type its latitude and longitude.")
    return data.measured(asked.places)[0]


def reach_of(data: EditedData, asked: Asked) -> float:
    """In meters."""
    return (data.profile.tolerances.dangle_ft if asked.snap_feet is None else asked.snap_feet) * METERS_IN_A_FOOT


def snapped(data: EditedData, place: shapely.Point, reach: float, but: int | None = None) -> Snapped:
    """To the nearest end of a road within reach, or else onto the nearest road."""
    roads = [each for each in data.nearest("rcl", place) if each.meters <= reach and each.row.object_id != but]
    ends = [(end, each) for each in roads for end in ends_of(each.shape) if end.distance(place) <= reach]
    if ends:
        end, road = min(ends, key=lambda each: each[0].distance(place))
        return Snapped(end, f"an end of {naming.label('rcl', road.row.values)}")
    if roads:
        on_line = shapely.ops.nearest_points(roads[0].shape, place)[0]
        return Snapped(on_line, f"the line of {naming.label('rcl', roads[0].row.values)}")
    return Snapped(place)


def ends_of(shape: shapely.Geometry) -> list[shapely.Point]:
    return [shapely.get_point(part, place) for part in shapely.get_parts(shape) for place in (0, -1)]


def is_left(line: shapely.LineString, place: shapely.Point) -> bool:
    along = line.project(place)
    behind, ahead = line.interpolate(max(along - 0.1, 0)), line.interpolate(along + 0.1)
    return bool((ahead.x - behind.x) * (place.y - behind.y) > (ahead.y - behind.y) * (place.x - behind.x))


def zones_beside(data: EditedData, line: shapely.LineString) -> Values:
    """What the polygons say of each side of a road in the metric projection, by canonical key."""
    behind, ahead = (line.interpolate(share, normalized=True) for share in (0.49, 0.51))
    step = _BESIDE_METERS / (behind.distance(ahead) or 1)
    east, north = (ahead.x - behind.x) * step, (ahead.y - behind.y) * step
    places = {"_l": (behind.x - north, behind.y + east), "_r": (behind.x + north, behind.y - east)}
    return {key + side: value for side, at in places.items() for key, value in data.zones_at(shapely.Point(at)).items()}


def differing(data: EditedData, row: Row, values: Values) -> Values:
    """By the file's field name, those of these values by canonical key that the feature does not have in any form."""
    fields, new = data.fields(row.layer), {}
    for key, value in values.items():
        field, own = fields.match.spec.field(key), row.values.get(key) or ""
        if field and value and _comparable(key, value) != _comparable(key, own):
            value = value.zfill(data.profile.esn_min_digits) if field.format == "esn" else value
            new[key] = value.upper() if field.upper or own.isupper() else value
    return fields.as_far_as_possible(new, row.values)


def the_one(rows: Sequence[Row], layer: str) -> Row:
    noun = "road" if layer == "rcl" else "point"
    if len(rows) != 1 or rows[0].layer != layer:
        raise Refused(f"This kind of edit is for one {noun} at a time.")
    return rows[0]


def _comparable(key: str, value: str) -> str:
    return compared(key.removesuffix("_l").removesuffix("_r"), value).lstrip("0")
