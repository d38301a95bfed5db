"""Reads GeoParquet, in which Overture's data comes. A nested value, such as `names.primary`, is a field of its own."""

import json
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from qc.errors import CannotCheck
from qc.intake.child.spatial import BATCH_ROWS, POSITIONS, describe_field, first_vertex, kind_of
from qc.intake.limits import Limits
from qc.intake.model import GEOMETRY, OBJECT_ID


def describe(path: str, name: str, format_: str, limits: Limits, sample_rows: int) -> dict[str, Any]:
    file = pq.ParquetFile(path)
    geo = json.loads((file.metadata.metadata or {}).get(b"geo", "{}"))
    shape = geo.get("columns", {}).get(geo.get("primary_column"), {})
    if shape.get("encoding", "WKB") != "WKB":
        raise CannotCheck(f"{name} does not hold its shapes as WKB. Write it again with that encoding.")
    how = {"geometry": geo.get("primary_column")}
    first = next(read(path, format_, how, None), None)
    names = [each for each in first.schema.names if each not in (OBJECT_ID, GEOMETRY)] if first else []
    wkbs = first[GEOMETRY][:POSITIONS].to_pylist() if first and shape else []
    vertices = [found for each in wkbs if (found := first_vertex(each))]
    # The format's default is longitude and latitude. Null means that it is not known.
    system = shape.get("crs", "OGC:CRS84") or ""
    layer = {
        "name": PurePosixPath(name).stem,
        "how": how,
        "features": file.metadata.num_rows,
        "fields": [describe_field(first.select([each]).slice(0, sample_rows)) for each in names if first],
        "geometry": kind_of("" if shape else None, [kind for kind, _, _ in vertices]),
        "crs": system if isinstance(system, str) else json.dumps(system),
        "positions": [(x, y) for _, x, y in vertices],
    }
    return {"layers": [layer]}


def read(path: str, format_: str, how: dict[str, Any], columns: list[str] | None) -> Iterator[pa.RecordBatch]:
    done = 0
    for batch in pq.ParquetFile(path).iter_batches(BATCH_ROWS, use_threads=False):
        flat = pa.Table.from_batches([batch]).flatten()
        arrays = {OBJECT_ID: pa.arange(done + 1, done + 1 + batch.num_rows)}
        for field in flat.schema:
            if not pa.types.is_nested(field.type) and field.name != how["geometry"]:
                values = flat[field.name].combine_chunks()
                is_text = pa.types.is_dictionary(field.type) or pa.types.is_large_string(field.type)
                arrays[field.name] = values.cast(pa.string()) if is_text else values
        if how["geometry"]:
            shapes = batch[how["geometry"]]
            arrays[GEOMETRY] = getattr(shapes, "storage", shapes).cast(pa.binary())
        done += batch.num_rows
        yield pa.RecordBatch.from_pydict(arrays)
