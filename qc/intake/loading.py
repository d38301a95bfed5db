"""Streams a matched layer into PostGIS."""

import contextlib
from collections.abc import Generator, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import psycopg
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyproj
import shapely
from psycopg import sql

from qc.errors import CannotCheck
from qc.intake import records, telephones
from qc.intake.degrees import shapes_of
from qc.intake.deriving import Setting, mapped_columns
from qc.intake.dissolving import dissolved
from qc.intake.files import SourceFile
from qc.intake.grouping import SHARED_ID, Grouper
from qc.intake.limits import Limits
from qc.intake.matching import Match
from qc.intake.model import GEOMETRY, OBJECT_ID
from qc.intake.placing import Placer
from qc.intake.rules import Rule
from qc.intake.selecting import Selection
from qc.intake.values import NULL, WHOLE_NGUID, apply_rule, blank_to_null, hexadecimal
from qc.sql import identifier

ID_FORM = "id_form"
"""The column that has `FoundField.id_form` for each feature whose NGUID the mapping derives."""
CSV = pyarrow.csv.WriteOptions(include_header=False, batch_size=4096)
"""Arrow quotes every text and leaves a null bare, which is just how COPY tells them apart."""

# The slow way, for a layer with a shape that PostGIS refuses: that shape alone becomes null.
PARSE_EACH_SHAPE = """
CREATE FUNCTION {function}(hex text) RETURNS geometry LANGUAGE plpgsql STRICT AS
$$ BEGIN RETURN hex::geometry; EXCEPTION WHEN internal_error OR data_exception THEN RETURN NULL; END $$;
ALTER TABLE {table} ALTER geom TYPE geometry USING {function}(geom)
"""


def taken_batches(file: SourceFile, match: Match) -> Generator[pa.RecordBatch, None, None]:
    """The features that the mapping takes, with the source's own fields."""
    selection, name = Selection(file, match), match.layer.name
    needed = {*selection.fields, match.dissolve, *(each for rule in match.rules.values() for each in rule.sources)}
    with contextlib.closing(file.batches(name, sorted(needed - {""}))) as batches:
        taken = batches if match.takes_all else map(selection.kept, batches)
        yield from dissolved((file.straightened(name, each) for each in taken), match) if match.dissolve else taken


def _shapes(file: SourceFile, match: Match, batch: pa.RecordBatch) -> pa.Array:
    if not match.project_to:
        return batch.column(GEOMETRY)
    project = pyproj.Transformer.from_crs(match.layer.crs, match.project_to, always_xy=True).transform
    shapes = shapely.force_2d(shapes_of(file.straightened(match.layer.name, batch)))
    return pa.array(shapely.to_wkb(shapely.transform(shapes, project, interleaved=False), flavor="iso"), pa.binary())


def _id_forms(match: Match, batch: pa.RecordBatch) -> pa.Array:
    """Null for a whole NGUID that the county sent, which is its own."""
    form = match.fields["nguid"].id_form if "nguid" in match.fields else ""
    forms = pa.repeat(pa.scalar(form or None, pa.string()), batch.num_rows)
    if not (form and match.rules["nguid"].sources):
        return forms
    sent = blank_to_null(apply_rule(Rule(match.rules["nguid"].sources), batch))
    return pc.if_else(pc.match_substring_regex(sent, WHOLE_NGUID), NULL, forms)


def mapped_batches(
    file: SourceFile,
    match: Match,
    limits: Limits,
    geometry: bool,
    setting: Setting | None = None,
    *,
    with_id_form: bool = False,
) -> Generator[pa.RecordBatch, None, None]:
    """`object_id`, `geom` as WKB if wanted, and a text column for each canonical key that the source supplies.

    `with_id_form` adds `ID_FORM` where the mapping derives the NGUID.
    """
    setting = replace(setting or Setting(), from_shapes=Placer(file, match.layer).values)
    is_records, done, spoiled = match.spec.key in records.RECORD_LAYERS, 0, 0
    with contextlib.closing(taken_batches(file, match)) as batches:
        for batch in batches:
            if is_records:
                columns = records.record_columns(batch, match.rules, match.spec, setting.known)
                ids = pa.arange(done + 1, done + 1 + batch.num_rows)
                spoiled += telephones.count_spoiled(columns["tn"]) if "tn" in columns else 0
            else:
                columns = mapped_columns(match, batch, setting)
                ids = batch.column(OBJECT_ID)
            done += batch.num_rows
            shapes = {"geom": _shapes(file, match, batch)} if geometry else {}
            mapped = pa.RecordBatch.from_pydict({"object_id": ids, **shapes, **columns})
            _refuse_oversized(mapped, match, limits)
            yield mapped.append_column(ID_FORM, _id_forms(match, batch)) if with_id_form else mapped
    if spoiled:
        file.notes.append(telephones.spoiled_note(file.source.name, spoiled))


def load(
    file: SourceFile,
    match: Match,
    limits: Limits,
    geometry: bool,
    connection: psycopg.Connection[Any],
    schema: str,
    setting: Setting | None = None,
    shared_keys: Sequence[str] | None = None,
    further: Sequence[Match] = (),
) -> None:
    """Fills `raw_<key>`. With `shared_keys`, their distinct rows go to `shared_<key>` and the rest to `own_<key>`.

    `further` are the layer's other sources.
    """
    key = match.spec.key
    table = sql.Identifier(schema, f"raw_{key}" if shared_keys is None else f"own_{key}")
    shared_table = sql.Identifier(schema, f"shared_{key}")
    own_keys = [each.key for each in match.spec.fields if each.key not in (shared_keys or ())]
    with_id_form = any(field.id_form for each in (match, *further) for field in each.fields.values())
    own_keys += [ID_FORM] * with_id_form

    def fill(geometry_type: str) -> None:
        columns = {"object_id": "bigint", "geom": geometry_type}
        if shared_keys is not None:
            columns[SHARED_ID] = "integer"
            _create(shared_table, {SHARED_ID: "integer"} | dict.fromkeys(shared_keys, "text"), connection)
        _create(table, columns | dict.fromkeys(own_keys, "text"), connection)
        grouper = Grouper(shared_keys or ())
        for part in (match, *further):
            fill_from(part, grouper)

    def fill_from(part: Match, grouper: Grouper) -> None:
        loaded = 0
        reading = mapped_batches(file, part, limits, geometry, setting, with_id_form=with_id_form)
        with contextlib.closing(reading) as batches:
            for batch in batches:
                if shared_keys is not None:
                    batch, new_sets = grouper.split(with_columns(batch, shared_keys))
                    _copy(new_sets, shared_table, connection)
                loaded += _copy(batch, table, connection)
        if part.takes_all and not part.dissolve and loaded != part.layer.features:
            raise RuntimeError(f"{part.layer.features} rows of {key} were read and {loaded} loaded.")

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


def with_columns(batch: pa.RecordBatch, keys: Iterable[str]) -> pa.RecordBatch:
    """With nulls for those of the keys that only another of the layer's sources supplies."""
    for key in (each for each in keys if each not in batch.schema.names):
        batch = batch.append_column(key, pa.nulls(batch.num_rows, pa.string()))
    return batch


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
