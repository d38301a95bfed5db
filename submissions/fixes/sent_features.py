"""Keeps all the fields of the features that a reviewer may look at, but nothing that could name a subscriber."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from itertools import chain

import pyarrow as pa
import pyarrow.compute as pc
from django.db.models import QuerySet

from qc import fixes
from qc.intake import OBJECT_ID, Intake, SourceLayer
from qc.intake.files import FIRST_ROWS
from qc.intake.privacy import private_fields
from qc.intake.records import RECORD_LAYERS
from qc.intake.values import column_text
from submissions.fixes.models import SentFeature
from submissions.fixes.own_layers import Description, OwnLayers, describe
from submissions.results.models import Finding
from submissions.uploads.models import Upload

FeatureKey = tuple[str, int]
"""A layer's key and an OBJECTID."""
Values = dict[str, str | None]

MOST_FEATURES = 30_000
"""For one upload. It is more than anyone reviews, and takes about 15 MB."""
_MOST_CHARACTERS = 500


@dataclass
class Sent:
    layers: dict[str, Description] = field(default_factory=dict)
    features: list[SentFeature] = field(default_factory=list)


def read(upload: Upload, intake: Intake, layers: Iterable[str], proposed: Sequence[fixes.Fix]) -> Sent:
    """What there is to store of these layers. The ALI, the MSAG and other tables are never read."""
    keys = [key for key in layers if key not in RECORD_LAYERS and intake.layers[key].geometry != "table"]
    keys = [key for key in keys if not intake.layers[key].dissolved_by]
    wanted, sent = _wanted(upload, keys, proposed), Sent()
    parts = [(key, part) for key in keys if wanted[key] for part in intake.parts(key)]
    for key, part in (each for each in parts if intake.match(each[1]).layer.features):
        match = intake.match(part)
        first_rows, rows = _rows(intake, part, wanted[key])
        names = [name for name in rows.schema.names if name != OBJECT_ID]
        withheld = private_fields(match.layer, names, pa.concat_tables([first_rows, rows]))
        shown = [name for name in names if name not in withheld]
        sent.layers[part] = describe(match, shown, withheld)
        columns = (rows[name].to_pylist() for name in (OBJECT_ID, *shown))
        for object_id, *values in zip(*columns, strict=True):
            sent.features.append(SentFeature(upload=upload, layer=key, object_id=object_id, values=values))
    return sent


def values_of(upload: Upload, own: OwnLayers, features: Iterable[FeatureKey]) -> dict[FeatureKey, Values]:
    """Of those that are kept, the values by the county's field names, in the file's order."""
    ids = defaultdict(set)
    for key, object_id in features:
        ids[key].add(object_id)
    found = {}
    for key in ids.keys() & own.layers.keys():
        rows = SentFeature.objects.filter(upload=upload, layer=key, object_id__in=ids[key])
        for object_id, values in rows.values_list("object_id", "values"):
            found[key, object_id] = dict(zip(own.shown(own.part_with(key, object_id)), values, strict=True))
    return found


def _wanted(upload: Upload, keys: list[str], proposed: Sequence[fixes.Fix]) -> dict[str, set[int]]:
    """Those of deletions come first, then those of the other fixes for review, then those of the worst findings."""
    findings = Finding.objects.filter(upload=upload, layer__in=keys).order_by("id")
    standing = [fix for fix in proposed if fix.status != "dropped"]
    deleting = [fix for fix in standing if any(change.operation == "delete" for change in fix.changes)]
    in_order = chain(
        _changed_by(deleting),
        _named_by(findings.filter(fingerprint__in=[each for fix in deleting for each in fix.cures])),
        _changed_by(fix for fix in standing if fix.kind == "review"),
        _named_by(findings[:MOST_FEATURES]),
    )
    wanted: dict[str, set[int]] = {key: set() for key in keys}
    room = MOST_FEATURES
    for key, object_id in in_order:
        if room and key in wanted and object_id not in wanted[key]:
            wanted[key].add(object_id)
            room -= 1
    return wanted


def _changed_by(some: Iterable[fixes.Fix]) -> Iterator[FeatureKey]:
    return ((change.layer, change.object_id) for fix in some for change in fix.changes)


def _named_by(findings: QuerySet[Finding]) -> Iterator[FeatureKey]:
    for key, object_id, related in findings.values_list("layer", "object_id", "related"):
        if object_id is not None:
            yield key, object_id
        yield from ((each["layer"], each["object_id"]) for each in related or ())


def _rows(intake: Intake, key: str, ids: set[int]) -> tuple[pa.Table, pa.Table]:
    """The layer's first rows and those with these IDs, as text."""
    layer, wanted = intake.match(key).layer, pa.array(list(ids), pa.int64())
    first_rows, rows = None, []
    with closing(intake.file(key).spool.batches(layer.name)) as batches:
        for batch in batches:
            if first_rows is None:
                first_rows = _as_text(batch.slice(0, FIRST_ROWS), layer)
            rows.append(_as_text(batch.filter(pc.is_in(batch.column(OBJECT_ID), wanted)), layer))
    return first_rows, pa.concat_tables(rows)


def _as_text(batch: pa.RecordBatch, layer: SourceLayer) -> pa.Table:
    """A photograph or another binary value is left out."""
    columns = {OBJECT_ID: batch.column(OBJECT_ID)}
    for name in (each.name for each in layer.fields):
        kind = batch.schema.field(name).type
        if not (pa.types.is_binary(kind) or pa.types.is_large_binary(kind)):
            text = pc.replace_substring(column_text(batch, name), "\x00", "")
            columns[name] = pc.utf8_slice_codeunits(text, 0, _MOST_CHARACTERS)
    return pa.table(columns)
