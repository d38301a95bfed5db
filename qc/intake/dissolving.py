"""Makes a layer's polygons from the county's zones, one for each value of a field, as ArcGIS's Dissolve does."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from qc.intake.degrees import shapes_of
from qc.intake.matching import Match
from qc.intake.model import GEOMETRY
from qc.intake.values import column_text
from qc.text import tidy


def dissolved(batches: Iterable[pa.RecordBatch], match: Match) -> list[pa.RecordBatch]:
    """Each polygon has the ID and the values of its first zone, and the last of its zones' edit dates.

    A zone with no value in the field is left out, and so shows as a gap.
    """
    if not (read := [each for each in batches if each.num_rows]):
        return []
    zones = pa.concat_batches(read)
    members: dict[str, list[int]] = defaultdict(list)
    for row, value in enumerate(column_text(zones, match.dissolve).to_pylist()):
        if name := tidy(value or ""):
            members[name].append(row)
    shapes = shapely.make_valid(shapes_of(zones), method="structure", keep_collapsed=False)
    merged = zones.take(pa.array([rows[0] for rows in members.values()], pa.int64()))
    wkbs = [_merged(shapes[rows]) for rows in members.values()]
    merged = _with(merged, GEOMETRY, pa.array(wkbs, merged[GEOMETRY].type))
    for name in match.rules["updated"].sources if "updated" in match.rules else ():
        order = pc.rank(column_text(zones, name).fill_null(""), tiebreaker="min").to_numpy()
        latest = [rows[order[rows].argmax()] for rows in members.values()]
        merged = _with(merged, name, zones[name].take(pa.array(latest, pa.int64())))
    return [merged] if merged.num_rows else []


def _merged(shapes: np.ndarray) -> bytes | None:
    polygons = [each for each in shapely.get_parts(shapely.union_all(shapes)) if each.geom_type == "Polygon"]
    return bytes(shapely.to_wkb(shapely.MultiPolygon(polygons), flavor="iso")) if polygons else None


def _with(batch: pa.RecordBatch, name: str, values: pa.Array) -> pa.RecordBatch:
    return batch.set_column(batch.schema.get_field_index(name), batch.schema.field(name), values)
