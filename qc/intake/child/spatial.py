"""Reads geodatabases, GeoPackages, shapefiles and GeoJSON with GDAL."""

import math
import struct
from collections import Counter
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

import pyarrow as pa

from qc.errors import CannotCheck
from qc.intake.child import domains, grids, integrity, originals, readonly
from qc.intake.child.gdal import Handle, library, opened, pyogrio
from qc.intake.child.samples import commonest
from qc.intake.encoding import as_utf8
from qc.intake.limits import Limits
from qc.intake.model import GEOMETRY, GUID, OBJECT_ID, Storage
from qc.intake.values import column_text, holds_dates

BATCH_ROWS = 4_096
"""GDAL holds a batch's features as objects, and is a third slower when they outgrow the processor's cache."""
POSITIONS = 300
KINDS = {"point": ("Point",), "line": ("LineString", "Curve"), "polygon": ("Polygon", "Surface")}
WKB_KINDS = {1: "point", 2: "line", 3: "polygon", 8: "line", 10: "polygon", 17: "polygon"}
WKB_COLLECTIONS = (4, 5, 6, 7, 9, 10, 11, 12, 15, 16)
STORAGES: dict[pa.DataType, Storage] = {
    pa.bool_(): "boolean",
    pa.int16(): "short",
    pa.date32(): "day",
    pa.binary(): "binary",
}


def describe(path: str, name: str, format_: str, limits: Limits, sample_rows: int) -> dict[str, Any]:
    missing = {}
    if format_ == "geodatabase":
        readonly.unlock(Path(path))
        missing = integrity.missing_tables(Path(path))
    if format_ == "shapefile":
        integrity.check_shapefile(Path(path), name)
    names = [str(each) for each, _ in pyogrio.list_layers(path) if each not in missing]
    if len(names) > limits.layers:
        raise CannotCheck(
            f"{name} has {len(names):,} layers, over the limit of {limits.layers:,}; send only the 9-1-1 layers."
        )
    tables = integrity.table_files(Path(path)) if format_ == "geodatabase" else {}
    copied = originals.read(path, names) if format_ == "geodatabase" else {}
    measured = set() if format_ == "geojson" else _with_m_values(path, names)
    layers = []
    for each in names:
        if copied and each == originals.TABLE:
            continue
        shown = PurePosixPath(name).stem if format_ in ("shapefile", "geojson") else each
        original = copied.get(each, originals.Original(shown))
        layer = _describe_layer(path, each, format_, sample_rows, original.fields)
        layer |= {"name": original.name, "cut_names": original.cut_names, "id_shift": original.id_shift}
        stored = readonly.read_fields(tables[each.casefold()]) if each.casefold() in tables else []
        guids = {field.name: readonly.GUIDS[field.kind] for field in stored if field.kind in readonly.GUIDS}
        for field in layer["fields"]:
            field["storage"] = guids.get(field["name"], field["storage"])
        if layer["geometry"] != "table":
            own_grid = next((field.grid for field in stored if field.grid), None)
            layer["grid"] = own_grid or grids.for_copy(layer["crs"], layer["bounds"])
            layer["has_m"] = each in measured
        layers.append(layer)
    if format_ == "geodatabase":
        integrity.check_nothing_dropped(Path(path), [*names, *missing])
    return {"layers": layers, "missing": missing}


def _with_m_values(path: str, names: list[str]) -> set[str]:
    """pyogrio leaves the M out of a layer's geometry type."""
    gdal = library()
    gdal.GDALDatasetGetLayerByName.restype = Handle
    with opened(path) as dataset:
        layers = {name: gdal.GDALDatasetGetLayerByName(dataset, name.encode()) for name in names if dataset}
        return {name for name, layer in layers.items() if layer and gdal.OGR_GT_HasM(gdal.OGR_L_GetGeomType(layer))}


def read(path: str, format_: str, how: dict[str, Any], columns: list[str] | None) -> Iterator[pa.RecordBatch]:
    id_field = how.get("id_field")
    wanted = None
    if columns is not None:
        wanted = list({stored_name(how, name) for name in (*columns, *([id_field] if id_field else []))})
    # Only pyogrio's other way of reading replaces true curves.
    straight = pyogrio.raw.read(path, layer=how["layer"], columns=[])[2] if how.get("straight") else None
    with _open(path, how, columns=wanted, batch_size=BATCH_ROWS) as (meta, reader):
        for batch in (_arranged(each, meta, how) for each in reader):
            if straight is not None:
                shapes, straight = pa.array(straight[: batch.num_rows], pa.binary()), straight[batch.num_rows :]
                batch = batch.set_column(batch.num_columns - 1, GEOMETRY, shapes)
            yield batch


def schema(path: str, how: dict[str, Any]) -> pa.Schema:
    """Of the batches that `read` gives for all columns."""
    with _open(path, how) as (meta, reader):
        return _arranged(pa.RecordBatch.from_pylist([], schema=reader.schema), meta, how).schema


def stored_name(how: dict[str, Any], field: str) -> str:
    """A field's name in the file. Only in our own copy of a layer is it read under another: see `originals`."""
    return next((stored for stored, name in how.get("renamed", {}).items() if name == field), field)


def _arranged(batch: pa.RecordBatch, meta: dict[str, Any], how: dict[str, Any]) -> pa.RecordBatch:
    batch = domains.as_codes(batch)
    id_field, renamed = how.get("id_field"), how.get("renamed", {})
    ids, indexes, geometry = _split(batch, meta)
    arrays = [_whole_numbers(batch.column(id_field)) if id_field else ids, *map(batch.column, indexes)]
    stored = [_without_domain(batch.schema.field(index)) for index in indexes]
    fields = [pa.field(OBJECT_ID, pa.int64()), *(each.with_name(renamed.get(each.name, each.name)) for each in stored)]
    if geometry is not None:
        arrays.append(geometry)
        fields.append(pa.field(GEOMETRY, geometry.type))
    return pa.RecordBatch.from_arrays(arrays, schema=pa.schema(fields))


def _without_domain(field: pa.Field) -> pa.Field:
    """A copy of the layer is written without the file's domains, so it must not name one."""
    return field.with_metadata(
        {key: each for key, each in (field.metadata or {}).items() if key != domains.DOMAIN_NAME}
    )


def _open(path: str, how: dict[str, Any], **options: Any) -> Any:
    options |= {"layer": how["layer"], "encoding": how.get("encoding")}
    return pyogrio.open_arrow(path, return_fids=True, use_pyarrow=True, datetime_as_string=True, **options)


def _split(batch: pa.RecordBatch, meta: dict[str, Any]) -> tuple[pa.Array, range, pa.Array | None]:
    """GDAL puts the ID first and the geometry last. Their names may be those of fields too."""
    spatial = meta["geometry_type"] is not None
    geometry = batch.column(batch.num_columns - 1) if spatial else None
    return batch.column(0), range(1, batch.num_columns - spatial), geometry


def _describe_layer(path: str, layer: str, format_: str, sample_rows: int, renamed: dict[str, str]) -> dict[str, Any]:
    how: dict[str, Any] = {"layer": layer, "renamed": renamed}
    dbf = Path(path).with_suffix(".dbf")
    if format_ == "shapefile" and (not integrity.names_code_page(Path(path)) or integrity.holds_utf8(dbf)):
        # GDAL would take Latin-1 or the .cpg file on trust. This leaves the bytes alone, for `as_utf8` to judge.
        how["encoding"] = "UTF-8"
    info = pyogrio.read_info(path, layer=layer, force_feature_count=True)
    with _open(path, how, batch_size=sample_rows) as (meta, reader):
        batch = next(iter(reader), None)
        if batch is None:
            batch = pa.RecordBatch.from_pylist([], schema=reader.schema)
        batch = domains.as_codes(batch)
        _, indexes, geometry = _split(batch, meta)
        fields = [describe_field(batch.select([index])) for index in indexes]
        vertices = [
            found
            for wkb in ([] if geometry is None else geometry[:POSITIONS].to_pylist())
            if (found := first_vertex(wkb))
        ]
    codes = domains.allowed_codes(path, layer, format_, batch.select(list(indexes)).schema)
    fields = [each | {"codes": codes.get(each["name"], [])} for each in fields]
    fields = [each | {"name": renamed.get(each["name"], each["name"])} for each in fields]
    features = int(info["features"])
    if format_ == "geodatabase" and features <= 0:
        integrity.check_empty(Path(path), layer)
    if format_ != "geodatabase":
        features = _count_and_choose_id(path, how, fields, features, recount=format_ == "shapefile")
    bounds = info["total_bounds"]
    return {
        "how": how,
        "features": features,
        "fields": fields,
        "geometry": kind_of(meta["geometry_type"], [kind for kind, _, _ in vertices]),
        "geometry_type": meta["geometry_type"] or "",
        "crs": meta["crs"] or "",
        "positions": [(x, y) for _, x, y in vertices],
        "bounds": list(bounds) if bounds and all(map(math.isfinite, bounds)) else None,
    }


def describe_field(column: pa.RecordBatch) -> dict[str, Any]:
    field = column.schema.field(0)
    metadata = field.metadata or {}
    type_ = "text"
    if pa.types.is_integer(field.type) or pa.types.is_boolean(field.type):
        type_ = "integer"
    elif pa.types.is_floating(field.type) or pa.types.is_decimal(field.type):
        type_ = "real"
    elif holds_dates(field):
        type_ = "date"
    samples = commonest(_sample_values(column_text(column, field.name) if type_ == "date" else column.column(0)))
    return {
        "name": field.name,
        "type": type_,
        "width": (int(metadata.get(b"GDAL:OGR:width", 0)) or None) if type_ == "text" else None,
        "alias": metadata.get(b"GDAL:OGR:alternative_name", b"").decode(errors="replace"),
        "samples": samples,
        "nullable": field.nullable,
        "exact_type": "timestamp" if type_ == "date" and pa.types.is_string(field.type) else _plain_type(field.type),
        "storage": _storage(field.type, samples),
    }


def _plain_type(kind: pa.DataType) -> str:
    return "string" if pa.types.is_nested(kind) or pa.types.is_decimal(kind) else str(kind)


def _storage(kind: pa.DataType, samples: list[str]) -> Storage:
    if pa.types.is_string(kind):
        return "guid_text" if samples and all(map(GUID.fullmatch, samples)) else ""
    return STORAGES.get(kind, "")


def _sample_values(values: pa.Array) -> list[Any]:
    if pa.types.is_binary(values.type) or pa.types.is_nested(values.type) or values.null_count == len(values):
        return []
    return as_utf8(values)[0].to_pylist()


def _count_and_choose_id(
    path: str, how: dict[str, Any], fields: list[dict[str, Any]], features: int, recount: bool
) -> int:
    """An export from a geodatabase keeps its OBJECTIDs in a field, and those are what its owner can look up."""
    name = next((each["name"] for each in fields if each["name"].upper() == "OBJECTID" and each["type"] != "text"), "")
    if not name and not recount:
        return features
    with _open(path, how, columns=[name] if name else [], read_geometry=not name) as (_, reader):
        table = reader.read_all()
    if name and table.num_rows and not table[name].null_count:
        ids = table[name].to_numpy()
        if ids.dtype.kind in "if" and (ids % 1 == 0).all() and len(set(ids.tolist())) == len(ids):
            how["id_field"] = name
    # A shapefile's own count includes records that are marked as deleted.
    return table.num_rows if recount else features


def _whole_numbers(values: pa.Array) -> pa.Array:
    return pa.array(values.to_numpy().astype("int64"))


def kind_of(declared: str | None, seen: list[str]) -> str:
    if declared is None:
        return "table"
    named = next((kind for kind, parts in KINDS.items() if any(part in declared for part in parts)), None)
    return named or (Counter(seen).most_common(1)[0][0] if seen else "table")


def first_vertex(wkb: bytes | None) -> tuple[str, float, float] | None:
    """The kind of a geometry's first part, and its first vertex."""
    offset, kind = 0, ""
    try:
        while wkb:
            order = "<" if wkb[offset] else ">"
            code = (struct.unpack_from(f"{order}I", wkb, offset + 1)[0] & 0xFFFF) % 1000
            kind = kind or WKB_KINDS.get(code, "")
            if code in WKB_COLLECTIONS:
                offset += 9
                continue
            x, y = struct.unpack_from(f"{order}dd", wkb, offset + {1: 5, 3: 13, 17: 13}.get(code, 9))
            return (kind, x, y) if kind and math.isfinite(x) and math.isfinite(y) else None
    except (struct.error, IndexError):
        pass
    return None
