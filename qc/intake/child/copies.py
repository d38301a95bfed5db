"""Copies a layer that cannot be edited where it lies into a new geodatabase, so that it reads as it did before."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qc import geofiles
from qc.intake.child import originals, spatial
from qc.intake.child.gdal import pyogrio
from qc.intake.encoding import as_utf8
from qc.intake.model import GEOMETRY, OBJECT_ID
from qc.intake.values import as_text

RESERVED_NAMES = ("OBJECTID", "SHAPE", geofiles.GEOMETRY_COLUMN.upper())
SHAPEFILE_NAME_LENGTH = 10
LARGEST_LONG, LARGEST_EXACT_DOUBLE = 2**31 - 1, 2**53


@dataclass(frozen=True)
class Copy:
    layer: str
    fields: dict[str, str]
    """Each field's name in the copy, by the name with which it is read."""
    renumbered: dict[int, int]
    """The OBJECTID in the copy of each feature that is read with another."""


def copy_layer(request: dict[str, Any]) -> Copy:
    path, how, target = request["path"], request["how"], Path(request["copy_to"])
    sent = spatial.schema(path, how)
    fields = [each for each in sent if each.name not in (OBJECT_ID, GEOMETRY)]
    wide = [each.name for each in fields if each.type == pa.int64()]
    numbers = [batch.select([OBJECT_ID, *wide]) for batch in spatial.read(path, "", how, wide)]
    old_ids = np.concatenate([np.empty(0, "int64"), *(batch[0] for batch in numbers)])
    new_ids, id_shift = _object_ids(old_ids)
    stored = [_storable(each, numbers) for each in fields]
    shape = [pa.field(geofiles.GEOMETRY_COLUMN, pa.binary())] if GEOMETRY in sent.names else []
    schema = pa.schema([pa.field("OBJECTID", pa.int32()), *_renamed(stored), *shape])

    def batches() -> Iterator[pa.RecordBatch]:
        done = 0
        for batch in spatial.read(path, "", how, None):
            columns = [pa.array(new_ids[done : done + batch.num_rows], pa.int32())]
            columns += [_converted(batch[each.name], each.type) for each in stored]
            columns += [batch[GEOMETRY]] if shape else []
            done += batch.num_rows
            yield pa.RecordBatch.from_arrays(columns, schema=schema)

    info = pyogrio.read_info(path, layer=how["layer"])
    kind, declared = request["geometry"], info["geometry_type"] or ""
    exact = "MultiPoint" if "MultiPoint" in declared else geofiles.GEOMETRY_TYPES[kind] or ""
    exact += " Z" * declared.endswith(" Z")
    options = geofiles.grid_options(request.get("grid"))
    geofiles.write_batches(
        target, request["copy_as"], schema, batches(), kind, info["crs"], options, geometry_type=exact
    )

    # GDAL changes the names that a geodatabase cannot hold.
    layer = str(pyogrio.list_layers(target)[-1][0])
    written = map(str, pyogrio.read_info(target, layer=layer)["fields"])
    names = dict(zip((each.name for each in fields), written, strict=True))
    may_be_cut = any(len(name) == SHAPEFILE_NAME_LENGTH for name in names)
    original = originals.Original(
        name=request.get("name", request["copy_as"]),
        fields={new: old for old, new in names.items() if new != old},
        cut_names=request["format"] == "shapefile" and may_be_cut,
        id_shift=id_shift,
    )
    originals.record(target, layer, original)
    moved = old_ids != new_ids
    return Copy(layer, names, dict(zip(old_ids[moved].tolist(), new_ids[moved].tolist(), strict=True)))


def _object_ids(sent: np.ndarray) -> tuple[np.ndarray, int]:
    """The copy's OBJECTIDs, and how much higher all of them are than those sent.

    A shapefile counts from 0 and ArcGIS Pro may count past 2**31. A geodatabase that GDAL writes can do neither.
    """
    if not len(sent) or (sent.min() > 0 and sent.max() <= LARGEST_LONG):
        return sent, 0
    shift = 1 - int(sent.min())
    if int(sent.max()) + shift <= LARGEST_LONG:
        return sent + shift, shift
    return np.arange(1, len(sent) + 1), 0


def _storable(field: pa.Field, numbers: list[pa.RecordBatch]) -> pa.Field:
    """The field in a type that ArcGIS Pro 3.0 has, and that keeps every value."""
    if pa.types.is_nested(field.type) or pa.types.is_time(field.type):
        return pa.field(field.name, pa.string())
    if field.type != pa.int64():
        return field
    ends = [end for batch in numbers for end in pc.min_max(batch[field.name]).as_py().values() if end]
    largest = max(map(abs, ends), default=0)
    if largest <= LARGEST_LONG:
        return pa.field(field.name, pa.int32())
    return pa.field(field.name, pa.float64() if largest <= LARGEST_EXACT_DOUBLE else pa.string())


def _converted(values: pa.Array, kind: pa.DataType) -> pa.Array:
    if values.type == kind:
        return as_utf8(values)[0]
    return as_text(values) if kind == pa.string() else values.cast(kind)


def _renamed(fields: list[pa.Field]) -> Iterator[pa.Field]:
    """A field that has the name of the geodatabase's own ID or shape gets `_1` after it, as in ArcGIS."""
    taken = {each.name.upper() for each in fields}
    for each in fields:
        name = each.name
        while name.upper() in RESERVED_NAMES or (name != each.name and name.upper() in taken):
            name += "_1"
        taken.add(name.upper())
        yield each.with_name(name)
