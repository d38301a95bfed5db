"""`convert --like`: writes data with the layers, fields, coordinate system and file format of another file."""

import tempfile
from contextlib import closing
from pathlib import Path

import pyarrow as pa

from qc import geofiles
from qc.convert.dataset import Conversion, ConvertedLayer
from qc.convert.output import review_path, stem
from qc.convert.review import Review
from qc.deliver.fitting import Misfits
from qc.deliver.forms import FORMAT_NAMES, Form, FormLayer
from qc.deliver.samples import form_of_sample
from qc.deliver.writing import Finisher, dataset_at
from qc.errors import CannotCheck
from qc.intake import GEOMETRY, OBJECT_ID, Intake, Source, crs, open_sources
from qc.profiles.model import Profile

_CURES = {
    "too-long": "It is longer than the field, and was cut to fit.",
    "cleared": "It is not of the field's type, so the field was left empty.",
}


def convert_like(source: Source, profile: Profile, sample: Source, out: Path) -> Conversion:
    """`out` ends in `.zip` or in the suffix of the sample's format, or is a folder to write into."""
    form = form_of_sample(sample, profile)
    out = _named(out, f"{stem(source.name)}-like-{stem(sample.name)}", form)
    listed = review_path(out)
    if taken := [each for each in (out, listed) if each.exists()]:
        raise CannotCheck(f"{taken[0]} exists already; remove it or choose another name.")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with (
            tempfile.TemporaryDirectory(prefix=".convert-", dir=out.parent) as folder,
            closing(open_sources([source], profile, Path(folder))) as intake,
        ):
            built = dataset_at(Path(folder), stem(out.name), form.format)
            with Path(folder, listed.name).open("w", encoding="utf-8", newline="") as text:
                review = Review(text)
                layers = tuple(_write(intake, each, form, built, review) for each in form.layers)
            if out.suffix.lower() == ".zip":
                built = geofiles.zip_dataset(built, Path(folder, "whole.zip"))
            built.rename(out)
            Path(folder, listed.name).rename(listed)
    except OSError as error:
        raise CannotCheck(f"{out} cannot be written ({error.strerror or error}); choose another place.") from None
    return Conversion(out, listed, layers, dict(review.counts))


def _named(out: Path, name: str, form: Form) -> Path:
    suffix = out.suffix.lower()
    if suffix == ".zip" or (suffix == f".{form.format}" and form.format != "shp"):
        return out
    if suffix[1:] in FORMAT_NAMES:
        endings = ".zip" if form.format == "shp" else f".zip or .{form.format}"
        raise CannotCheck(f"The sample's format is {FORMAT_NAMES[form.format]}, so end --out in {endings}.")
    return out / (name + {"gdb": ".gdb.zip", "gpkg": ".gpkg", "shp": ".zip"}[form.format])


def _write(intake: Intake, layer: FormLayer, form: Form, built: Path, review: Review) -> ConvertedLayer:
    def note(name: str, field: str, nguid: str, value: str, reason: str) -> None:
        row = {"object_id": "", "source_object_id": nguid, "value": value, "reason": reason, "message": _CURES[reason]}
        review.add(name, field, pa.Table.from_pylist([row]))

    found = intake.layers.get(layer.key)
    if not found or not found.features:
        review.note(layer.name, "empty", "Your data has nothing for this layer, so it is empty.")
        Finisher(layer, form.format, layer.crs, (0, 0), Misfits()).write(built, [])
        return ConvertedLayer("(none)", layer.name, 0, converted=True)
    if found.unusable:
        raise CannotCheck(found.unusable)
    own, system = intake.match(layer.key).layer, crs.identify(found.definition)
    near = system.to_degrees.transform(*own.positions[0]) if system and own.positions else (0, 0)
    finisher = Finisher(layer, form.format, found.definition, near, Misfits(note))
    with closing(intake.batches(layer.key)) as batches:
        straight = (_straightened(intake, layer.key, each) for each in batches)
        rows = finisher.write(built, map(finisher.finished, straight))
    if finisher.lineage:
        review.note(layer.name, "projected", finisher.lineage)
    for field in (each for each in layer.fields if not each.fill):
        review.note(layer.name, "empty", "None of your fields seems to match this field, so it is empty.", field.name)
    return ConvertedLayer(found.source_name, layer.name, rows, converted=True)


def _straightened(intake: Intake, key: str, batch: pa.RecordBatch) -> pa.RecordBatch:
    """With short straight pieces in place of true curves, which cannot be projected."""
    if "geom" not in batch.schema.names or intake.layers[key].parts or intake.layers[key].dissolved_by:
        return batch
    shapes = pa.record_batch({OBJECT_ID: batch["object_id"], GEOMETRY: batch["geom"]})
    straight = intake.file(key).straightened(intake.match(key).layer.name, shapes)
    return batch.set_column(batch.schema.get_field_index("geom"), "geom", straight[GEOMETRY])
