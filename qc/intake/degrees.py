"""A layer's shapes in degrees, in which a county's layers meet whatever their projections."""

import numpy as np
import pyarrow as pa
import pyproj
import shapely

from qc.intake import crs
from qc.intake.model import GEOMETRY, SourceLayer


def in_degrees(batch: pa.RecordBatch | pa.Table, layer: SourceLayer) -> np.ndarray:
    """None for a shape that cannot be read or placed, which has a finding of its own."""
    system = crs.identify(layer.crs)
    if system is None or GEOMETRY not in batch.schema.names:
        return np.full(batch.num_rows, None, object)
    to_degrees: pyproj.Transformer = system.to_degrees
    shapes = shapely.transform(shapes_of(batch), to_degrees.transform, interleaved=False)
    return only(np.isfinite(shapely.bounds(shapes)).all(axis=1), shapes)


def shapes_of(batch: pa.RecordBatch | pa.Table) -> np.ndarray:
    """In the layer's own coordinate system. GEOS reads no true curve, so one gives None."""
    wkbs = batch.column(GEOMETRY).to_numpy(zero_copy_only=False)
    try:
        return shapely.from_wkb(wkbs, on_invalid="ignore")
    except NotImplementedError:
        return np.array([_shape(each) for each in wkbs], object)


def _shape(wkb: bytes | None) -> shapely.Geometry | None:
    try:
        return shapely.from_wkb(wkb, on_invalid="ignore")
    except NotImplementedError:
        return None


def only(kept: np.ndarray, shapes: np.ndarray) -> np.ndarray:
    return np.where(kept, shapes, np.array(None))


def only_lines(shapes: np.ndarray) -> np.ndarray:
    """Of one part or several."""
    return only(np.isin(shapely.get_type_id(shapes), (1, 5)) & ~shapely.is_empty(shapes), shapes)
