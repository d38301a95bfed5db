"""Writes one release as one delivery: the whole data, its changes, and the list of values that did not fit."""

import csv
import zipfile
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import pyarrow as pa
from django.utils.text import slugify

from qc import geofiles
from qc.deliver.filling import Filler
from qc.deliver.fitting import Misfits
from qc.deliver.forms import FormLayer
from qc.deliver.writing import Finisher, as_one_file, dataset_at
from qc.spreadsheets import as_text
from submissions.deliveries import changes
from submissions.deliveries.models import Delivery, Package
from submissions.deliveries.reading import Released
from submissions.releases.models import Release
from submissions.uploads import files

RELEASE_CRS = "EPSG:4326"


@dataclass
class Built:
    paths: dict[str, Path] = field(default_factory=dict)
    """By the names of `Package`'s files."""
    features: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    lineage: str = ""


def layers_of(delivery: Delivery, held: list[str]) -> list[FormLayer]:
    """A sample's receiver expects every one of its layers. Of a standard's many, only those in the release go out."""
    return [each for each in delivery.form.layers if each.key in held or not delivery.profile]


def build(package: Package, earlier: Package | None, folder: Path) -> Built:
    delivery, built = package.delivery, Built()
    released, format_ = Released(delivery, package.release, folder), delivery.form.format
    stem = f"{package.release.stem}-{slugify(delivery.name) or 'delivery'}"
    data, kept, listed = dataset_at(folder, stem, format_), folder / "new" / "rows", folder / f"{stem}-misfits.csv"
    kept.mkdir(parents=True)
    with listed.open("w", encoding="utf-8", newline="") as text:
        writer = csv.writer(text)
        writer.writerow(["layer", "field", "nguid", "value", "reason"])
        misfits = Misfits(lambda *cells: writer.writerow(map(as_text, cells)))
        layers = layers_of(delivery, released.dataset.layers)
        finishers = [Finisher(each, format_, RELEASE_CRS, released.middle, misfits) for each in layers]
        for finisher in finishers:
            rows = _finish(finisher, released, kept / _file_of(finisher))
            built.features[finisher.layer.name] = finisher.write(data, changes.as_finished(rows))
    built.lineage = " ".join(dict.fromkeys(each.lineage for each in finishers)).strip()
    built.notes = misfits.sentences()
    built.paths = {"data": as_one_file(data), "rows": geofiles.zip_dataset(kept, folder / "rows.zip")}
    if misfits.counts:
        built.paths["misfits"] = listed
    if earlier:
        with zipfile.ZipFile(files.fetch(earlier.rows, folder)) as archive:
            archive.extractall(folder / "old")
        if _write_changes(
            finishers, folder / "old" / "rows", kept, path := dataset_at(folder, f"{stem}-changes", format_)
        ):
            built.paths["changes"] = as_one_file(path)
        else:
            built.notes.append(
                "The fields have changed since the last delivery, so there is no file of changes. Load the whole data."
            )
    return built


def _file_of(finisher: Finisher) -> str:
    return f"{finisher.layer.name.encode().hex()[:200]}.arrows"


def _finish(finisher: Finisher, released: Released, path: Path) -> pa.Table:
    with pa.ipc.new_stream(path, changes.kept_schema(finisher.schema)) as stream:
        for batch in released.batches(finisher.layer.key):
            stream.write_batch(changes.to_keep(finisher.finished(batch), Filler(finisher.layer, batch).own("nguid")))
    return changes.read_kept(path)


def _write_changes(finishers: list[Finisher], before: Path, after: Path, dataset: Path) -> bool:
    for finisher in finishers:
        new, old_file = changes.read_kept(after / _file_of(finisher)), before / _file_of(finisher)
        old = changes.read_kept(old_file) if old_file.exists() else new.slice(0, 0)
        if old.schema != new.schema:
            return False
        finisher.write(dataset, changes.changed_rows(old, new), finisher.schema.insert(0, changes.CHANGE))
    return True


def examples(
    delivery: Delivery, release: Release, layer: FormLayer, folder: Path, count: int = 3
) -> list[dict[str, object]]:
    """A few finished rows, spread over the first of the release's."""
    released = Released(delivery, release, folder)
    finisher = Finisher(layer, delivery.form.format, RELEASE_CRS, released.middle, Misfits())
    for batch in islice(filter(len, released.batches(layer.key)), 1):
        return list(finisher.finished(batch.take(list(range(0, len(batch), len(batch) // count + 1)))).to_pylist())
    return []
