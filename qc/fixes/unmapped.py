"""Tells features of one shape apart by the county's own fields, which the checks never read."""

import hashlib
import re
from collections.abc import Collection, Iterator
from functools import partial

import psycopg
import pyarrow as pa
import pyarrow.compute as pc

from qc.engine import Run
from qc.engine.schedule import Step
from qc.engine.templates import ADDRESSED
from qc.intake import OBJECT_ID, Intake, SourceField
from qc.intake.names import plain
from qc.intake.values import blank_to_null, column_text

TABLE = "unmapped"
_ID_KEYS = ("nguid", "local_id")
_DATE_KEYS = ("updated", "created")
_A_ROW = "object|global|feature|feat|row|record|rec|unique|local|orig"
_A_ROAD_OR_POINT = "road|street|centerline|segment|seg|rcl|site|point|address|addr|add|ssap"
_LIKE_ITS_OWN_ID = re.compile(rf"({_A_ROW}|{_A_ROAD_OR_POINT})*(id|oid|fid|uid|uuid|guid)\d*")
"""A PARCEL_ID or a UNIT_ID says something about the feature. To be safe, so does any name that is not known."""
_LIKE_A_DATE = re.compile(r"date.*|.*date")
_MEASURES = re.compile(r"shape(st)?(length|leng|len|area)")
"""ArcGIS works these out from the shape."""


def add_step(run: Run, editable: Collection[str]) -> None:
    """Plans the table `unmapped`: for each feature that has a twin, a hash of all that it holds but IDs and dates."""
    assert run.plan and run.intake
    needs: set[str] = set()
    keys = [key for key in ADDRESSED if key in editable and run.plan.layers[key].drawn]
    twins = {key: run.plan.render("sql/copies.sql", needs, layer=run.plan.layers[key]) for key in keys}
    run.plan.steps[TABLE] = Step("scoring", "Comparing copies", partial(_fill, run.intake, twins), needs)


def _fill(intake: Intake, twins: dict[str, str], connection: psycopg.Connection) -> None:
    connection.execute("CREATE UNLOGGED TABLE unmapped (layer text, object_id bigint, hash text)")
    for key, select in twins.items():
        if ids := [object_id for (object_id,) in connection.execute(select.encode())]:
            hashes = [each for part in intake.parts(key) for each in _hashes(intake, part, ids)]
            with connection.cursor().copy("COPY unmapped FROM STDIN") as copy:
                for object_id, digest in hashes:
                    copy.write_row((key, object_id, digest))
    connection.execute("ANALYZE unmapped")


def _hashes(intake: Intake, key: str, ids: list[int]) -> Iterator[tuple[int, str]]:
    """Two features of different sources are never copies, since each source's keeper would have to agree."""
    layer, spool = intake.match(key).layer, intake.file(key).spool
    names = telling_fields(intake, key)
    for batch in spool.batches(layer.name, ids):
        columns = [blank_to_null(column_text(batch, name)).to_pylist() for name in names]
        for object_id, *values in zip(batch.column(OBJECT_ID).to_pylist(), *columns, strict=True):
            yield object_id, hashlib.sha256(repr([layer.name, values]).encode()).hexdigest()


def telling_fields(intake: Intake, key: str) -> list[str]:
    """The file's fields that say something about a feature: all but its own IDs, its dates and its measures."""
    return [each.name for each in intake.match(key).layer.fields if not _is_id_or_date(intake, key, each)]


def _is_id_or_date(intake: Intake, key: str, field: SourceField) -> bool:
    match, name = intake.match(key), plain(field.name)
    supplies = {own for own, rule in match.rules.items() if field.name in rule.sources}
    if supplies:
        return supplies <= {*_ID_KEYS, *_DATE_KEYS}
    if field.type == "date" or _LIKE_A_DATE.fullmatch(name) or _MEASURES.fullmatch(name):
        return True
    return bool(_LIKE_ITS_OWN_ID.fullmatch(name)) and _is_unique(intake, key, field)


def _is_unique(intake: Intake, key: str, field: SourceField) -> bool:
    layer = intake.match(key).layer
    columns = [blank_to_null(column_text(batch, field.name)) for batch in intake.file(key).spool.batches(layer.name)]
    return bool(pc.count_distinct(pa.chunked_array(columns, pa.string())).as_py() == layer.features)
