"""Writes a county's data, read through its mapping, as the standard's geodatabase."""

import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyogrio

from qc import geofiles
from qc.convert import schema
from qc.convert.dataset import Conversion, ConvertedLayer
from qc.convert.output import review_path, stem, with_review
from qc.convert.review import Review
from qc.errors import CannotCheck
from qc.intake import Intake, Source, open_sources
from qc.intake.parts import ID_STEP
from qc.intake.records import RECORD_LAYERS
from qc.intake.values import blank_to_null
from qc.profiles.model import Field, Profile

Checked = Callable[[str, str], Mapping[int, str]]
"""For a layer's key and a field's, the values that its features were checked with, by ID."""

NOT_CARRIED = "OBJECTIDs are numbered anew. M values, attachments and relationship classes are not carried over."
_KINDS = {"integer": "a whole number", "real": "a number", "date": "a date"}


def convert_to(
    source: Source, profile: Profile, out: Path, scratch: Path | None = None, checked: Checked | None = None
) -> Conversion:
    """`out` ends in `.gdb` or `.zip`, or is a folder for the zip. The review list has a line on all that changes.

    With `checked`, an NGUID that the mapping derives is the one that the feature was first given.
    """
    if out.suffix.lower() not in (".gdb", ".zip"):
        out /= f"{stem(source.name)}-{stem(profile.key)}.gdb.zip"
    with (
        tempfile.TemporaryDirectory(dir=scratch) as folder,
        closing(open_sources([source], profile, Path(folder))) as intake,
    ):
        keys = [key for key in intake.layers if key not in RECORD_LAYERS]
        if not keys:
            raise CannotCheck(f"{source.name} has no layer of {profile.key}; name its layers in the mapping.")
        if unusable := [
            intake.layers[key].unusable for key in keys if intake.layers[key].features and intake.layers[key].unusable
        ]:
            raise CannotCheck(unusable[0])
        with with_review(out) as (built, review):
            schema.create(built, profile, [profile.layers[key] for key in keys])
            layers = tuple(_write_layer(intake, key, built, review, checked) for key in keys)
            _note_the_rest(intake, profile, keys, review)
    return Conversion(out, review_path(out), layers, dict(review.counts))


def _write_layer(intake: Intake, key: str, path: Path, review: Review, checked: Checked | None) -> ConvertedLayer:
    match = intake.match(key)
    spec, source, columns = match.spec, match.layer, schema.schema_of(match.spec)
    spatial, found = spec.geometry != "table", intake.layers[key]
    kept = {each: checked(key, each) for each in _derived_ids(intake, key)} if checked else {}

    def converted() -> Iterator[pa.RecordBatch]:
        done = 0
        with closing(intake.batches(key)) as batches:
            for batch in (_with_kept(each, kept) for each in batches):
                ids = {
                    "object_id": pa.arange(done + 1, done + 1 + batch.num_rows),
                    "source_object_id": _own_ids(batch) if found.parts else batch["object_id"],
                }
                arrays = [_typed(batch, field, spec.name, ids, review) for field in spec.fields]
                done += batch.num_rows
                yield pa.RecordBatch.from_arrays([*arrays, *([batch["geom"]] if spatial else [])], schema=columns)

    exact = source.geometry_type if spatial and source.features and source.geometry_type != "Unknown" else ""
    exact = "" if found.parts or found.dissolved_by else exact
    try:
        rows = geofiles.write_batches(
            path, spec.name, columns, converted(), spec.geometry, source.crs or None, geometry_type=exact
        )
    except (pyogrio.errors.DataLayerError, pyogrio.errors.DataSourceError) as error:
        raise CannotCheck(f"{source.name} cannot be written to a geodatabase: {error}") from None
    for field in spec.fields:
        if (own := found.fields.get(field.key)) and own.derived:
            review.note(spec.name, "derived", f"Its value is derived: {own.derived}.", field.name)
        elif not own and field.required == "yes" and not field.populated:
            review.note(spec.name, "empty", "It is required, and nothing supplies it. Fill it in.", field.name)
    for part in map(intake.match, intake.parts(key)):
        used = {name for rule in part.rules.values() for name in rule.sources}
        for name in (each.name for each in part.layer.fields if each.name not in used):
            review.note(
                part.layer.name, "left-out", "The mapping does not use this field, so it is not in the copy.", name
            )
    return ConvertedLayer(source.name, spec.name, rows, converted=True)


def _derived_ids(intake: Intake, key: str) -> list[str]:
    """The layer's keys that hold an NGUID which the mapping derives: its own, or its road's."""
    owners = {"nguid": key, "road_nguid": "rcl"}
    derives = {each for each, layer in intake.layers.items() if any(field.id_form for field in layer.fields.values())}
    return [each for each, owner in owners.items() if each in intake.layers[key].fields and owner in derives]


def _with_kept(batch: pa.RecordBatch, kept: Mapping[str, Mapping[int, str]]) -> pa.RecordBatch:
    for key, values in kept.items():
        own = pa.array(map(values.get, batch["object_id"].to_pylist()), pa.string())
        batch = batch.set_column(batch.schema.get_field_index(key), key, pc.coalesce(own, batch[key]))
    return batch


def _own_ids(batch: pa.RecordBatch) -> pa.Array:
    return pa.array(batch["object_id"].to_numpy() % ID_STEP)


def _typed(batch: pa.RecordBatch, field: Field, layer: str, ids: dict[str, pa.Array], review: Review) -> pa.Array:
    target = geofiles.FIELD_TYPES[field.type]
    if field.key not in batch.schema.names:
        return pa.nulls(batch.num_rows, target)
    text = batch.column(field.key)
    values = geofiles.converted(text, target)
    if field.type == "text":
        doubtful = pc.greater(pc.utf8_length(text), field.width or 2**31 - 1)
        reason, message = "too-long", f"It is kept whole, but is longer than {field.width} characters. Shorten it."
    else:
        doubtful = pc.and_(pc.is_null(values), pc.is_valid(blank_to_null(text)))
        reason, message = "cleared", f"It is not {_KINDS[field.type]}, so the field was left empty. Correct it."
    if pc.any(doubtful).as_py():
        rows = pa.table({**ids, "value": text}).filter(doubtful)
        words = {"reason": reason, "message": message}
        review.add(
            layer,
            field.name,
            pa.table({**rows.to_pydict(), **{name: [each] * len(rows) for name, each in words.items()}}),
        )
    return values


def _note_the_rest(intake: Intake, profile: Profile, keys: list[str], review: Review) -> None:
    file, converted = (
        intake.file(keys[0]),
        {intake.match(part).layer.name for key in keys for part in intake.parts(key)},
    )
    for name in (name for name in file.layers if name not in converted):
        review.note(name, "left-out", "This layer is not one of the standard's map layers, so it is not in the copy.")
    for layer in (each for key, each in profile.layers.items() if each.required and key not in intake.layers):
        review.note(layer.name, "empty", "The standard requires this layer, and your file has none.")
    for note in (*file.notes, *intake.selection_notes, NOT_CARRIED):
        review.note("", "source", note)
