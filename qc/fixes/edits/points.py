"""Moves an address point."""

import math
from collections.abc import Sequence

import shapely

from qc.fixes.edits import shapes
from qc.fixes.edits.asked import Asked
from qc.fixes.edits.data import EditedData, Row
from qc.fixes.edits.drafts import LABEL, Draft, Drafted
from qc.fixes.edits.naming import feet


def move(data: EditedData, asked: Asked, rows: Sequence[Row]) -> Drafted:
    """It takes the values of the zones that it moves into."""
    row, place = shapes.the_one(rows, "ssap"), shapes.one_place(data, asked)
    [old] = data.shapes([row], "metric")
    left, entered = data.zones_at(shapely.get_geometry(old, 0)) if old else {}, data.zones_at(place)
    own = shapes.differing(data, row, {key: value for key, value in entered.items() if value != left.get(key)})
    shape = shapes.like(data, "ssap", data.in_file("ssap", place), _height(row) if old else 0)
    was, becomes = ("its place", f"moved {feet(old.distance(place))}") if old else ("no shape", "placed")
    return Drafted(f"Move {LABEL}", [Draft(row, own, shape, was, becomes)])


def _height(row: Row) -> float:
    height = float(shapely.get_coordinates(shapes.shape_of(row), include_z=True)[0, 2])
    return 0 if math.isnan(height) else height
