"""Writes layers to a file geodatabase or a GeoPackage, a batch at a time, and zips the result.

The suffix, `.gdb` or `.gpkg`, chooses the format. Each call adds one layer. Geometry is WKB in the column `geom`.
"""

import binascii
import tempfile
import warnings
import zipfile
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import psycopg
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyogrio

from qc.profiles.model import Field, Geometry, Layer

Batches = Generator[pa.RecordBatch, None, None]

FIELD_TYPES = {"text": pa.string(), "integer": pa.int32(), "real": pa.float64(), "date": pa.timestamp("ms")}

GEOMETRY_COLUMN = "geom"
DRIVERS = {".gdb": "OpenFileGDB", ".gpkg": "GPKG", ".shp": "ESRI Shapefile"}
GEOMETRY_TYPES = {"point": "Point", "line": "MultiLineString", "polygon": "MultiPolygon", "table": None}
POSTGRES_TYPES = {
    "bool": pa.bool_(),
    "int2": pa.int32(),
    "int4": pa.int32(),
    "int8": pa.int64(),
    "float4": pa.float64(),
    "float8": pa.float64(),
    "numeric": pa.float64(),
    "date": pa.date32(),
    "timestamp": pa.timestamp("us"),
    "timestamptz": pa.timestamp("us", "UTC"),
}
_UTC = pa.timestamp("ms", "UTC")
_WIDTH = b"GDAL:OGR:width"
BATCH_BYTES = 4 << 20
TIME_WITH_OFFSET = r"^(?P<clock>.{10}[T ][\d:.]+) ?(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?$"

Parameters = Sequence[Any] | Mapping[str, Any] | None


def write_batches(
    path: Path,
    name: str,
    schema: pa.Schema,
    batches: Iterable[pa.RecordBatch],
    geometry: Geometry | None,
    crs: str | None = "EPSG:4326",
    options: Mapping[str, str] | None = None,
    *,
    geometry_type: str = "",
    in_utc: bool = False,
) -> int:
    """Write any batches as the layer `name`, and return the number of rows.

    A `geometry` of None allows mixed types, which only a GeoPackage can hold. `options` are GDAL's layer options,
    and `geometry_type` is an exact type in pyogrio's words, such as "MultiLineString Z". With `in_utc`, the file says
    that its times are in UTC, if its format can.
    """
    options = dict(options or {})
    if in_utc and path.suffix.lower() != ".shp":
        options |= {"TIME_IN_UTC": "YES"} if path.suffix.lower() == ".gdb" else {}
        schema = pa.schema(each.with_type(_UTC) if pa.types.is_timestamp(each.type) else each for each in schema)
        batches = (each.cast(schema) for each in batches)
    elif in_utc:  # A shapefile holds only the day.
        schema = pa.schema(each.with_type(pa.date32()) if pa.types.is_timestamp(each.type) else each for each in schema)
        batches = (each.cast(schema, safe=False) for each in batches)
    rows = 0
    failure: BaseException | None = None

    def counted() -> Iterator[pa.RecordBatch]:
        nonlocal rows, failure
        try:
            for batch in batches:
                rows += batch.num_rows
                yield batch
        except Exception as error:  # GDAL would replace it with one that names no cause.
            failure = error

    spatial = geometry != "table"
    with warnings.catch_warnings():
        # An overlong value is kept whole, and a single line or polygon is stored as a multipart one: both are meant.
        warnings.filterwarnings("ignore", "Value of field .* has .* characters|A geometry of type .* is inserted")
        warnings.filterwarnings("ignore", "'crs' was not provided|Normalized/laundered field name")
        pyogrio.write_arrow(
            pa.RecordBatchReader.from_batches(schema, counted()),
            path,
            layer=name,
            driver=DRIVERS[path.suffix.lower()],
            geometry_name=GEOMETRY_COLUMN if spatial else None,
            geometry_type=geometry_type or (GEOMETRY_TYPES[geometry] if geometry else "Unknown"),
            crs=crs if spatial else None,
            layer_options=options,
        )
    if failure:
        raise failure
    return rows


@contextmanager
def fitted(
    path: Path, schema: pa.Schema, batches: Iterable[pa.RecordBatch]
) -> Iterator[tuple[pa.Schema, Iterable[pa.RecordBatch]]]:
    """The batches, with a schema in which the geodatabase at `path` holds every value. They wait on disk beside it.

    GDAL stores text that is longer than its field as it is, and rounds 64-bit integers to doubles. So a text field is
    widened to its longest value, and such integers get the first of long, double and text that holds them all.
    """
    largest = {each.name: 0 for each in schema if each.type == pa.int64() or _width(each)}
    if not largest or path.suffix.lower() != ".gdb":
        yield schema, batches
        return
    with tempfile.TemporaryFile(dir=path.parent) as spool:
        with pa.ipc.new_stream(spool, schema) as writer:
            for batch in batches:
                writer.write_batch(batch)
                for name in largest:
                    sizes = (pc.abs if batch[name].type == pa.int64() else pc.utf8_length)(batch[name])
                    largest[name] = max(largest[name], pc.max(sizes).as_py() or 0)
        spool.seek(0)
        fitting = pa.schema(_holding(each, largest[each.name]) if each.name in largest else each for each in schema)
        spooled = pa.ipc.open_stream(spool, options=pa.ipc.IpcReadOptions(use_threads=False))
        yield fitting, (pa.RecordBatch.from_arrays(batch.columns, schema=fitting) for batch in spooled)


def _width(field: pa.Field) -> int:
    return int((field.metadata or {}).get(_WIDTH, 0)) if field.type == pa.string() else 0


def _holding(field: pa.Field, largest: int) -> pa.Field:
    if field.type == pa.string():
        return field.with_metadata(field.metadata | {_WIDTH: str(max(largest, _width(field)))})
    kind = pa.int32() if largest < 2**31 else pa.float64() if largest <= 2**53 else pa.string()
    return pa.field(field.name, kind, field.nullable)


def grid_options(grid: Sequence[float] | None) -> dict[str, str]:
    """The layer options that give a geodatabase's layer this X origin, Y origin and step."""
    if not grid:
        return {}
    x, y, step = grid
    return {"XORIGIN": repr(x), "YORIGIN": repr(y), "XYSCALE": repr(1 / step)}


def write_layer(
    path: Path,
    layer: Layer,
    batches: Iterable[pa.RecordBatch] | pa.Table,
    crs: str | None = "EPSG:4326",
    *,
    widen: bool = False,
    in_utc: bool = False,
) -> int:
    """Write one of a profile's layers, with its field names, types, widths and order.

    The batches' columns are named by canonical key. An absent one is written as null and an unknown one is left out.
    Text is converted to the field's type, and becomes null where it is no such value.
    With `widen`, a geodatabase's text field is wider than the profile's if a value needs it.
    """
    columns = [column(field) for field in layer.fields]
    spatial = layer.geometry != "table"
    schema = pa.schema([*columns, pa.field(GEOMETRY_COLUMN, pa.binary())] if spatial else columns)

    def conformed(batch: pa.RecordBatch) -> pa.RecordBatch:
        keys = [each.key for each in layer.fields] + [GEOMETRY_COLUMN] * spatial
        present = set(batch.schema.names)
        arrays = [
            converted(batch.column(key), target.type) if key in present else pa.nulls(batch.num_rows, target.type)
            for key, target in zip(keys, schema, strict=True)
        ]
        return pa.RecordBatch.from_arrays(arrays, schema=schema)

    source = batches.to_batches(50_000) if isinstance(batches, pa.Table) else batches
    if not widen:
        return write_batches(path, layer.name, schema, map(conformed, source), layer.geometry, crs, in_utc=in_utc)
    with fitted(path, schema, map(conformed, source)) as (fitting, rows):
        return write_batches(path, layer.name, fitting, rows, layer.geometry, crs, in_utc=in_utc)


def query_batches(
    connection: psycopg.Connection[Any], sql: str, params: Parameters = None
) -> tuple[pa.Schema, Batches]:
    """Stream a SELECT in bounded memory. Select geometry as `ST_AsBinary(...) AS geom`.

    From Django, pass `django.db.connection.connection`. The connection is busy until the batches are used up or
    closed. So read them within `closing`, or the rollback after a failed write waits forever.
    """
    with psycopg.ClientCursor(connection) as cursor:
        bound = cursor.mogrify(sql, params)
        cursor.execute(f"SELECT * FROM ({bound}\n) AS query LIMIT 0")
        kinds = {}
        for each in cursor.description or ():
            known = connection.adapters.types.get(each.type_code)
            kinds[each.name] = known.name if known and known.oid == each.type_code else "text"
    types = {name: POSTGRES_TYPES.get(kind, pa.string()) for name, kind in kinds.items()}
    schema = pa.schema({name: pa.binary() if kinds[name] == "bytea" else types[name] for name in kinds})

    def parsed(text: bytearray) -> pa.RecordBatch:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(text)),
            pyarrow.csv.ReadOptions(column_names=list(kinds), use_threads=False, block_size=len(text) + 1),
            pyarrow.csv.ParseOptions(newlines_in_values=True, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=types,
                null_values=[""],
                true_values=["t"],
                false_values=["f"],
                strings_can_be_null=True,
                quoted_strings_can_be_null=False,
            ),
        )
        arrays = [table[name].combine_chunks() for name in kinds]
        arrays = [_unhexed(a) if kind == "bytea" else a for a, kind in zip(arrays, kinds.values(), strict=True)]
        return pa.RecordBatch.from_arrays(arrays, schema=schema)

    def batches() -> Batches:
        # COPY hands over whole rows, and Arrow parses them with no Python object for each value.
        with connection.cursor() as cursor, cursor.copy(f"COPY ({bound}\n) TO STDOUT (FORMAT csv)") as copy:
            text = bytearray()
            for row in copy:
                text += row
                if len(text) >= BATCH_BYTES:
                    yield parsed(text)
                    text = bytearray()
            if text:
                yield parsed(text)

    return schema, batches()


def write_query(
    path: Path,
    name: str,
    connection: psycopg.Connection[Any],
    sql: str,
    params: Parameters = None,
    *,
    geometry: Geometry | None,
    crs: str | None = "EPSG:4326",
) -> int:
    """Write a SELECT as the layer `name`, with the query's own column names and types."""
    schema, batches = query_batches(connection, sql, params)
    with closing(batches):
        return write_batches(path, name, schema, batches, geometry, crs)


def zip_dataset(path: Path, target: Path, *beside: Path) -> Path:
    """Zip a geodatabase or any file, with other files beside it, and return `target`."""
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for each in (path, *beside):
            for file in sorted(each.rglob("*")) if each.is_dir() else [each]:
                archive.write(file, file.relative_to(each.parent))
    return target


def column(field: Field) -> pa.Field:
    """A profile's field, as GDAL will create it."""
    width = {"GDAL:OGR:width": str(field.width)} if field.type == "text" and field.width else None
    return pa.field(field.name, FIELD_TYPES[field.type], metadata=width)


def converted(values: pa.Array, target: pa.DataType) -> pa.Array:
    """The values in another type. Text that is no such value becomes null, and a time with an offset becomes UTC."""
    if values.type == target:
        return values
    if not pa.types.is_string(values.type):
        return values.cast(target, safe=False)
    try:
        return values.cast(target)
    except pa.ArrowInvalid:
        values = pc.utf8_trim_whitespace(values)
    if pa.types.is_timestamp(target):
        return _instants(values).cast(target)
    pattern = r"^[-+]?\d{1,9}(\.0*)?$" if pa.types.is_integer(target) else r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
    numbers = pc.if_else(pc.match_substring_regex(values, pattern), values, None)
    return numbers.cast(pa.float64()).cast(target)


def _instants(values: pa.Array) -> pa.Array:
    clock, sign, hours, minutes = pc.extract_regex(values, TIME_WITH_OFFSET).flatten()
    local = pc.replace_substring(pc.utf8_slice_codeunits(pc.coalesce(clock, values), 0, 19), "T", " ")
    local = pc.utf8_rtrim(local, "Z")
    forms = ("%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M", "%Y-%m-%d", "%m/%d/%Y")
    moments = pc.coalesce(*(pc.strptime(local, form, "ms", error_is_null=True) for form in forms))
    hours, minutes = (pc.utf8_lpad(each, 2, "0").cast(pa.int64()) for each in (hours, minutes))
    seconds = pc.multiply(pc.add(pc.multiply(hours, 60), minutes), pc.if_else(pc.equal(sign, "-"), -60, 60))
    return pc.subtract(moments, seconds.fill_null(0).cast(pa.duration("s")))


def _unhexed(values: pa.Array) -> pa.Array:
    """Turn PostgreSQL's `\\x0101...` text into bytes, the whole column at once."""
    digits = pc.binary_slice(values.cast(pa.binary()), 2, 2**31 - 1)
    validity, offsets, data = digits.buffers()
    ends = np.frombuffer(offsets, np.int32, len(digits) + 1)
    raw = binascii.unhexlify(memoryview(data)[: ends[-1]]) if ends[-1] else b""
    return pa.Array.from_buffers(pa.binary(), len(digits), [validity, pa.py_buffer(ends // 2), pa.py_buffer(raw)])
