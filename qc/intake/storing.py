"""What a county's file can store, and how its rows go into a new geodatabase with nothing lost.

The corrected copy and the changed features both go by this, and so does the decision that a fix is by hand.
"""

import math
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import pyarrow as pa
import pyogrio

from qc import geofiles
from qc.intake.edits import Edit
from qc.intake.encoding import as_utf8
from qc.intake.model import GEOMETRY, GUID, SourceField, SourceLayer
from qc.intake.values import as_text

_ID_COLUMN = "OBJECTID"
_RESERVED_NAMES = (_ID_COLUMN, "SHAPE", geofiles.GEOMETRY_COLUMN.upper())
_INTEGERS = {"boolean": range(2), "short": range(-(2**15), 2**15), "": range(-(2**31), 2**31)}
_ESRI_TYPES = {"guid": "esriFieldTypeGUID", "global_id": "esriFieldTypeGlobalID"}


def value_refusal(field: SourceField, value: str | None) -> str:
    """Why the field cannot take the value, or nothing. GDAL would store what it could make of it, and not say so."""
    if not value:
        return "" if field.nullable else f"{field.name} cannot be empty."
    if field.storage == "binary":
        return f"{field.name} holds no text."
    if field.storage in ("guid", "global_id", "guid_text") and not GUID.fullmatch(value):
        return f"{field.name} holds a GUID, and this value is not a GUID."
    if field.type == "text":
        too_long = field.width and len(value) > field.width
        return f"{field.name} holds only {field.width} characters." if too_long else ""
    if field.type == "date":
        return "" if is_date(value) else f"{field.name} holds only dates, written as 2025-04-30."
    if field.type == "integer":
        fits = bool(re.fullmatch(r"0|-?[1-9][0-9]{0,18}", value)) and int(value) in _INTEGERS[field.storage]
    else:
        fits = bool(re.fullmatch(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?", value)) and math.isfinite(float(value))
    return "" if fits else f"The type of {field.name} cannot hold this value; make it a text field."


def edit_refusal(layer: SourceLayer, edit: Edit, *, is_new: bool = False) -> str:
    """Why the layer cannot take the edit, or nothing."""
    for name, value in edit.values.items():
        if field := layer.field(name):
            if field.storage == "global_id" and not is_new:
                return f"{name} is a GlobalID, which only ArcGIS may change."
            if why := value_refusal(field, value):
                return why
    if edit.operations and layer.has_m:
        return "The layer has M values, which would be lost, so change the shape by hand."
    return ""


def is_date(value: str) -> bool:
    try:
        datetime.fromisoformat(value)
    except ValueError:
        return False
    return bool(re.match(r"\d{4}-\d\d-\d\d", value))


@dataclass(frozen=True)
class StoredNames:
    """What a layer and its fields are called in a new geodatabase, which cannot hold every name."""

    layer: str
    fields: Mapping[str, str]


def write_like(
    layer: SourceLayer,
    path: Path,
    name: str,
    schema: pa.Schema,
    batches: Iterable[pa.RecordBatch],
    id_column: str = "",
) -> StoredNames:
    """Adds batches, as they were read from `layer`, to a geodatabase. `id_column` holds their OBJECTIDs there."""
    fields = [each for each in schema if each.name not in (id_column, GEOMETRY)]
    names = dict(zip((each.name for each in fields), _unreserved(fields), strict=True))
    columns = {each.name: _storable(each).with_name(names[each.name]) for each in fields}
    if id_column:
        columns[id_column] = pa.field(_ID_COLUMN, pa.int32())
    if layer.geometry != "table":
        columns[GEOMETRY] = pa.field(geofiles.GEOMETRY_COLUMN, pa.binary())
    stored = pa.schema(columns.values())

    def converted(batch: pa.RecordBatch) -> pa.RecordBatch:
        arrays = [_converted(batch[own], each.type) for own, each in columns.items()]
        return pa.RecordBatch.from_arrays(arrays, schema=stored)

    options = geofiles.grid_options(layer.grid)
    guids = [each for each in layer.fields if each.storage in _ESRI_TYPES and each.name in names]
    if guids:
        options["COLUMN_TYPES"] = ",".join(f"{names[each.name]}={_ESRI_TYPES[each.storage]}" for each in guids)
        keep_global_ids()
    before = _layer_names(path)
    name = _unused(re.sub(r"\W+", "_", name), {each.upper() for each in before})
    with geofiles.fitted(path, stored, map(converted, batches)) as (fitting, rows):
        crs = layer.crs or None
        geofiles.write_batches(path, name, fitting, rows, layer.geometry, crs, options, geometry_type=_exact(layer))
    # GDAL goes on to change names that begin with a digit, hold a space, or are words of SQL.
    [name] = _layer_names(path) - before
    with warnings.catch_warnings(action="ignore"):  # pyogrio warns that it cannot name a type with M values.
        written = map(str, pyogrio.read_info(path, layer=name)["fields"])
    return StoredNames(name, dict(zip(names, written, strict=True)))


def keep_global_ids() -> None:
    """GDAL otherwise replaces the GlobalID of each feature that it adds."""
    pyogrio.set_gdal_config_options({"OPENFILEGDB_REGENERATE_GLOBALID": "NO"})


def _layer_names(path: Path) -> set[str]:
    with warnings.catch_warnings(action="ignore"):
        return {str(name) for name, _ in pyogrio.list_layers(path)} if path.exists() else set()


def _exact(layer: SourceLayer) -> str:
    """The geometry type in pyogrio's words."""
    flat = "MultiPoint" if "MultiPoint" in layer.geometry_type else geofiles.GEOMETRY_TYPES[layer.geometry] or ""
    has_z = layer.geometry_type.endswith(" Z")
    if not layer.has_m:
        return f"{flat} Z" if has_z else flat
    if has_z:
        return f"Measured 3D {flat}"
    return "PointM" if flat == "Point" else f"Measured {flat}"


def _storable(field: pa.Field) -> pa.Field:
    """A geodatabase of ArcGIS Pro 3.0 has no type for a list, a time of day, or a date with no time."""
    if pa.types.is_nested(field.type) or pa.types.is_time(field.type):
        return pa.field(field.name, pa.string())
    return field.with_type(pa.timestamp("ms")) if pa.types.is_date(field.type) else field


def _converted(values: pa.Array, kind: pa.DataType) -> pa.Array:
    if values.type == kind:
        return as_utf8(values)[0]
    return as_text(values) if kind == pa.string() else values.cast(kind)


def _unreserved(fields: list[pa.Field]) -> list[str]:
    """A field that has the name of the geodatabase's own ID or shape gets `_1` after it, as in ArcGIS."""
    taken = {*_RESERVED_NAMES, *(each.name.upper() for each in fields)}
    return [_unused(each.name, taken) if each.name.upper() in _RESERVED_NAMES else each.name for each in fields]


def _unused(name: str, taken: set[str]) -> str:
    while name.upper() in taken:
        name += "_1"
    return name
