"""Finds the field on which ArcGIS Pro's Append can match a changed feature with the county's own.

Append inserts whatever it cannot match, and an export usually renews GlobalIDs and OBJECTIDs. So a field counts only
if the same features had the same values in it in an earlier export.
"""

import hashlib
import re
from collections.abc import Collection, Iterable
from contextlib import closing, suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from qc.errors import CannotCheck
from qc.intake import GEOMETRY, OBJECT_ID, Intake, Source, SourceField, open_sources
from qc.intake.names import plain
from qc.intake.values import blank_to_null, column_text
from qc.profiles.model import Profile

KEPT_SHARE = 0.9
"""Of the features in both exports, those that must have kept their value. A county corrects a few IDs, and
an export renews them all."""
UNIQUE_SHARE = 0.9
"""Of a layer's features, those that must have a value of their own for the field to be an ID."""
ENOUGH_FEATURES = 10
"""So many must be in both exports, or half of a layer that has under twice as many."""
_WORDS_OR_MEASURE = r"\s|^-?\d*\.\d+$"
_ROW_NUMBER = re.compile(r"(orig|target|join|ogc)?(objectid|fid|oid)\d*")


def mapped_id(intake: Intake, key: str) -> str:
    """The field from which the layer's NGUID or local ID is read. Empty if there is none."""
    rules = intake.match(key).rules
    rule = rules.get("nguid", rules.get("local_id"))
    if not rule or len(rule.sources) != 1 or _ROW_NUMBER.fullmatch(plain(rule.sources[0])):
        return ""
    return rule.sources[0]


def lasting_fields(
    intake: Intake, keys: Collection[str], earlier: Iterable[Source], profile: Profile, folder: Path
) -> dict[str, str]:
    """By layer key, where there is one. It goes by the first of `earlier` that is not the same data sent again."""
    for source in earlier:
        with suppress(CannotCheck), closing(open_sources([source], profile, folder)) as before:
            both = [part for part in intake.written_parts if part in before.written_parts]
            if any(_differs(intake, before, key) for key in both):
                return {key: name for key in both if key in keys and (name := _lasting_field(intake, before, key))}
    return {}


def unique_rows(table: pa.Table, name: str) -> pa.Table:
    """The rows that have a value in that column, which no other row has."""
    counted = table[name].value_counts()
    unique = counted.field("values").filter(pc.equal(counted.field("counts"), 1)).drop_null()
    return table.filter(pc.is_in(table[name], unique))


def read_ids(intake: Intake, key: str, names: list[str]) -> pa.Table:
    """OBJECT_ID, GEOMETRY and those fields as text."""
    schema = pa.schema({OBJECT_ID: pa.int64(), GEOMETRY: pa.binary(), **dict.fromkeys(names, pa.string())})
    read = []
    with closing(intake.file(key).batches(intake.match(key).layer.name, names)) as batches:
        for batch in batches:
            shapes = batch[GEOMETRY] if GEOMETRY in batch.schema.names else pa.nulls(batch.num_rows, pa.binary())
            values = [blank_to_null(column_text(batch, name)) for name in names]
            read.append(pa.RecordBatch.from_arrays([batch[OBJECT_ID], shapes, *values], schema=schema))
    return pa.Table.from_batches(read, schema)


def _differs(now: Intake, before: Intake, key: str) -> bool:
    return now.match(key).layer.features != before.match(key).layer.features or _digest(now, key) != _digest(
        before, key
    )


def _digest(intake: Intake, key: str) -> bytes:
    digest = hashlib.sha256()
    with closing(intake.file(key).batches(intake.match(key).layer.name)) as batches:
        for batch in batches:
            for name in batch.schema.names:
                texts = column_text(batch, name).fill_null("")
                digest.update(pc.binary_join(pa.ListArray.from_arrays([0, len(texts)], texts), "|")[0].as_buffer())
    return digest.digest()


def _lasting_field(now: Intake, before: Intake, key: str) -> str:
    """A feature is the same in both exports if it has the very same shape, and no other feature has that shape."""
    earlier_names = {each.name for each in before.match(key).layer.fields}
    names = [each.name for each in now.match(key).layer.fields if each.name in earlier_names and _may_be_id(each)]
    names.sort(key=lambda name: name != mapped_id(now, key))
    table = read_ids(now, key, names)
    ours, theirs = unique_rows(table, GEOMETRY), unique_rows(read_ids(before, key, names), GEOMETRY)
    places = pc.index_in(ours[GEOMETRY], theirs[GEOMETRY].combine_chunks())
    ours, theirs = ours.filter(pc.is_valid(places)), theirs.take(places.drop_null())
    if ours.num_rows < min(ENOUGH_FEATURES, max(1, table.num_rows / 2)):
        return ""
    for name in names:
        same = pc.equal(ours[name], theirs[name]).fill_null(False)
        kept = pc.mean(same.filter(pc.is_valid(ours[name]))).as_py() or 0
        if kept >= KEPT_SHARE and _is_id(table.select([OBJECT_ID, name]), name, name == mapped_id(now, key)):
            return name
    return ""


def _may_be_id(field: SourceField) -> bool:
    return field.type != "date" and field.storage != "binary" and not _ROW_NUMBER.fullmatch(plain(field.name))


def _is_id(table: pa.Table, name: str, is_mapped: bool) -> bool:
    """An address or a length is often unique too, but it changes when the county edits the feature."""
    # A row number stays the same only as far as the first deleted row.
    row_numbers = (table[OBJECT_ID], pa.arange(0, table.num_rows), pa.arange(1, table.num_rows + 1))
    if any(pc.all(pc.equal(table[name], each.cast(pa.string()))).as_py() for each in row_numbers):
        return False
    if is_mapped:
        return True
    values = unique_rows(table, name)[name]
    ids = values.filter(pc.invert(pc.match_substring_regex(values, _WORDS_OR_MEASURE)))
    return len(ids) >= UNIQUE_SHARE * table.num_rows
