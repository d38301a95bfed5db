"""The values that a mapping derives from shapes: coordinates, and what the county's own polygons say."""

import contextlib
from functools import lru_cache

import numpy as np
import pyarrow as pa
import shapely

from qc.intake.degrees import in_degrees, only, only_lines
from qc.intake.files import SourceFile
from qc.intake.model import SourceLayer
from qc.intake.rules import Rule
from qc.intake.values import as_text, blank_to_null, column_text

METERS_IN_A_DEGREE = 111_000
BESIDE_METERS = 10
"""A road's side is looked up this far from its middle, which is past a boundary that follows the road loosely."""
COORDINATE_PLACES = 7


class Placer:
    """For one layer of a file. It works in degrees, in which a county's layers meet whatever their projections."""

    def __init__(self, file: SourceFile, layer: SourceLayer) -> None:
        self._file, self._layer = file, layer
        self._polygons = lru_cache(self._read_polygons)

    def values(self, key: str, rule: Rule, batch: pa.RecordBatch) -> pa.Array:
        shapes = in_degrees(self._file.straightened(self._layer.name, batch), self._layer)
        if rule.derive == "shape":
            along = (shapely.get_x if key == "longitude" else shapely.get_y)(_first_point(shapes))
            return as_text(pa.array(along.round(COORDINATE_PLACES), mask=~np.isfinite(along)))
        places = _beside(shapes, left=key.endswith("_l")) if self._layer.geometry == "line" else _first_point(shapes)
        polygons, values = self._polygons(*rule.polygons)
        # The polygons search the places, so that GEOS prepares each of them once. In an overlap the first one wins.
        polygon, place = shapely.STRtree(places).query(polygons, "intersects")
        chosen = np.full(len(places), len(polygons))
        np.minimum.at(chosen, place, polygon)
        return values.take(pa.array(chosen, mask=chosen == len(polygons)))

    def _read_polygons(self, name: str, field: str) -> tuple[np.ndarray, pa.Array]:
        with contextlib.closing(self._file.batches(name, [field])) as batches:
            straight = (self._file.straightened(name, each) for each in batches)
            read = [(in_degrees(each, self._file.layers[name]), column_text(each, field)) for each in straight]
        shapes = np.concatenate([np.empty(0, object), *(shapes for shapes, _ in read)])
        values = pa.concat_arrays([pa.array([], pa.string()), *(values for _, values in read)])
        return shapely.make_valid(shapes), blank_to_null(values)


def _first_point(shapes: np.ndarray) -> np.ndarray:
    return shapely.point_on_surface(shapely.get_geometry(shapes, 0))


def _beside(roads: np.ndarray, *, left: bool) -> np.ndarray:
    lines = only_lines(roads)
    ends = [shapely.line_interpolate_point(lines, share, normalized=True) for share in (0.49, 0.51)]
    (x0, x1), (y0, y1) = map(shapely.get_x, ends), map(shapely.get_y, ends)
    shrink = np.cos(np.radians(y0))
    with np.errstate(invalid="ignore", divide="ignore"):
        east, north = (x1 - x0) * shrink, y1 - y0
        step = (1 if left else -1) * BESIDE_METERS / METERS_IN_A_DEGREE / np.hypot(east, north)
        x, y = (x0 + x1) / 2 - north * step / shrink, (y0 + y1) / 2 + east * step
    return only(np.isfinite(x + y), shapely.points(np.nan_to_num(x), np.nan_to_num(y)))
