"""Streams a matched layer into PostGIS."""

import contextlib
from collections.abc import Generator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import psycopg
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from psycopg import sql

from qc.errors import CannotCheck
from qc.intake import records
from qc.intake.deriving import Setting, mapped_columns
from qc.intake.files import SourceFile
from qc.intake.grouping import SHARED_ID, Grouper
from qc.intake.limits import Limits
from qc.intake.matching import Match
from qc.intake.model import GEOMETRY, OBJECT_ID
from qc.intake.placing import Placer
from qc.intake.values import hexadecimal
from qc.sql import identifier

CSV = pyarrow.csv.WriteOptions(include_header=False, batch_size=4096)
"""Arrow quotes every text and leaves a null bare, which is just how COPY tells them apart."""

# The slow way, for a layer with a shape that PostGIS refuses: that shape alone becomes null.
PARSE_EACH_SHAPE = """
CREATE FUNCTION {function}(hex text) RETURNS geometry LANGUAGE plpgsql STRICT AS
$$ BEGIN RETURN hex::geometry; EXCEPTION WHEN internal_error OR data_exception THEN RETURN NULL; END $$;
ALTER TABLE {table} ALTER geom TYPE geometry USING {function}(geom)
"""


def mapped_batches(
    file: SourceFile, match: Match, limits: Limits, geometry: bool, setting: Setting | None = None
) -> Generator[pa.RecordBatch, None, None]:
    """`object_id`, `geom` as WKB if wanted, and a text column for each canonical key that the source supplies."""
    needed = sorted({name for rule in match.rules.values() for name in rule.sources})
    setting = replace(setting or Setting(), from_shapes=Placer(file, match.layer).values)
    is_records, done = match.spec.key in records.RECORD_LAYERS, 0
    with contextlib.closing(file.batches(match.layer.name, needed)) as batches:
        for batch in batches:
            if is_records:
                columns = records.record_columns(batch, match.rules, match.spec)
                ids = pa.arange(done + 1, done + 1 + batch.num_rows)
            else:
                columns = mapped_columns(match, batch, setting)
                ids = batch.column(OBJECT_ID)
            done += batch.num_rows
            shapes = {"geom": batch.column(GEOMETRY)} if geometry else {}
            mapped = pa.RecordBatch.from_pydict({"object_id": ids, **shapes, **columns})
            _refuse_oversized(mapped, match, limits)
            yield mapped


def load(
    file: SourceFile,
    match: Match,
    limits: Limits,
    geometry: bool,
    connection: psycopg.Connection[Any],
    schema: str,
    setting: Setting | None = None,
    shared_keys: Sequence[str] | None = None,
) -> None:
    """Fills `raw_<key>`. With `shared_keys`, their distinct rows go to `shared_<key>` and the rest to `own_<key>`."""
    key = match.spec.key
    table = sql.Identifier(schema, f"raw_{key}" if shared_keys is None else f"own_{key}")
    shared_table = sql.Identifier(schema, f"shared_{key}")
    own_keys = [each.key for each in match.spec.fields if each.key not in (shared_keys or ())]

    def fill(geometry_type: str) -> None:
        columns = {"object_id": "bigint", "geom": geometry_type}
        if shared_keys is not None:
            columns[SHARED_ID] = "integer"
            _create(shared_table, {SHARED_ID: "integer"} | dict.fromkeys(shared_keys, "text"), connection)
        _create(table, columns | dict.fromkeys(own_keys, "text"), connection)
        grouper, loaded = Grouper(shared_keys or ()), 0
        with contextlib.closing(mapped_batches(file, match, limits, geometry, setting)) as batches:
            for batch in batches:
                if shared_keys is not None:
                    batch, new_sets = grouper.split(batch)
                    _copy(new_sets, shared_table, connection)
                loaded += _copy(batch, table, connection)
        if loaded != match.layer.features:
            raise RuntimeError(f"{match.layer.features} rows of {key} were read and {loaded} loaded.")

    try:
        with connection.transaction():
            fill("geometry")
    except (psycopg.errors.InternalError_, psycopg.DataError):
        try:
            with connection.transaction():
                fill("text")
                function = sql.Identifier(schema, f"parse_{key}_shape")
                connection.execute(sql.SQL(PARSE_EACH_SHAPE).format(function=function, table=table))
        except psycopg.DataError as error:
            # PostgreSQL's own message quotes the row, which may hold a telephone number.
            raise RuntimeError(f"{key} could not be loaded (SQLSTATE {error.sqlstate}).") from None


def _create(table: sql.Identifier, types: Mapping[str, str], connection: psycopg.Connection[Any]) -> None:
    columns = ", ".join(f"{identifier(name)} {kind}" for name, kind in types.items())
    connection.execute(f"CREATE UNLOGGED TABLE {table.as_string()} ({columns})".encode())


def _copy(batch: pa.RecordBatch, table: sql.Identifier, connection: psycopg.Connection[Any]) -> int:
    if not batch.num_rows:
        return 0
    if "geom" in batch.schema.names:
        batch = batch.set_column(1, "geom", hexadecimal(batch.column("geom")))
    text = pa.BufferOutputStream()
    pyarrow.csv.write_csv(batch, text, CSV)
    names = ", ".join(map(identifier, batch.schema.names))
    with connection.cursor() as cursor:
        with cursor.copy(
            f"COPY {table.as_string()} ({names}) FROM STDIN (FORMAT csv, ENCODING 'UTF8')".encode()
        ) as copy:
            copy.write(memoryview(text.getvalue()).cast("B"))
        return cursor.rowcount


def _refuse_oversized(batch: pa.RecordBatch, match: Match, limits: Limits) -> None:
    vertex_bytes = 16 + 8 * ("Z" in match.layer.geometry_type)
    for name, values in zip(batch.schema.names[1:], batch.columns[1:], strict=True):
        most = limits.vertices * vertex_bytes if name == "geom" else limits.text_length
        if values.nbytes <= most:
            continue
        lengths = pc.binary_length(values)
        if name != "geom" and (pc.max(lengths).as_py() or 0) > most:
            lengths = pc.utf8_length(values)
        if (row := pc.index(pc.greater(lengths, most), True).as_py()) < 0:
            continue
        feature = f"Feature {batch.column(0)[row]} of {match.layer.name}"
        if name == "geom":
            raise CannotCheck(f"{feature} has more than the limit of {limits.vertices:,} vertices; simplify it.")
        field = " + ".join(match.rules[name].sources) if name in match.rules else name
        raise CannotCheck(f"{feature} has more than the limit of {most:,} characters in {field or name}; shorten it.")
