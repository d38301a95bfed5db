"""Writes a release's files. Each layer is read from the database once, and never held in memory whole."""

import csv
import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from django.db.models import Count

from portal import __version__
from portal.tenancy.models import Agency
from qc import geofiles
from qc.deliver.fitting import Misfits, check_lists
from qc.deliver.forms import Form, FormLayer
from qc.profiles.model import Field, Layer
from qc.spreadsheets import as_text
from submissions.features.models import LayerVersion
from submissions.releases.blanks import count_blanks
from submissions.releases.datasets import Dataset
from submissions.releases.models import Release, ReleaseFile
from submissions.releases.populating import COPIES, Values, layers_with_responders
from submissions.releases.statements import execute, fetch

MANIFEST_FORMAT = 1
MSAG_COLUMNS = (
    "LOW_HOUSE_NUMBER", "HIGH_HOUSE_NUMBER", "ODD_EVEN_INDICATOR", "STREET_NAME", "COMMUNITY_NAME", "STATE", "ESN",
    "COUNTY",
)  # fmt: skip
FORMATS = {"gdb": "File geodatabase", "gpkg": "GeoPackage"}


@dataclass(frozen=True)
class Output:
    key: str
    title: str
    path: Path
    agency: Agency | None = None


class Packager:
    """Use it within `workspace`, after the statement `redrawn`."""

    def __init__(self, release: Release, folder: Path) -> None:
        self.release, self.folder = release, folder
        self.dataset, self.previous = Dataset.of_release(release), Dataset.of_release(release.previous)
        self.layers = [key for key in release.profile.layers if key in self.dataset.layers]
        self.values = Values(release, self.dataset)
        self.blanks: dict[str, Counter[tuple[int, str]]] = defaultdict(Counter)
        """By layer, the required values that are empty."""
        self._misfits = {schema: Misfits() for schema in self.values.schemas if schema in COPIES}

    def write(self, meanwhile: Callable[[], None]) -> list[Output]:
        """`meanwhile` is other work for the database, which is free while the large files are written."""
        for key in self.layers:
            self._spool(key)
        for schema, misfits in self._misfits.items():
            title = self.values.schemas[schema].title
            self.release.notes += [f"In the copy for {title}: {each}" for each in misfits.sentences()]
        kinds = [(schema, suffix) for schema in self.values.schemas for suffix in FORMATS]
        with ThreadPoolExecutor(2) as pool:
            whole = pool.map(lambda kind: self._whole(*kind), kinds)
            meanwhile()
            msag = self._geo_msag()
            changes = [self._changes()] if self.release.previous else []
            agencies = Agency.objects.filter(pk__in=self.release.layers.values("agency")).order_by("name")
            counties = [self._county(agency) for agency in agencies]
            return [*whole, *changes, *msag, *counties]

    def _spool(self, key: str) -> None:
        """Keep the layer's columns on disk, and count on the way what each county has and what stayed unfilled."""
        schema, batches = self.values.batches(self.dataset, key)
        layer = self.values.layer("region", key)
        needed = [f for f in (layer.fields if layer else ()) if f.key.startswith("populated_") and f.required == "yes"]
        features, unfilled = Counter[int](), Counter[str]()
        options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
        with closing(batches), pa.ipc.new_stream(self.folder / f"{key}.arrows", schema, options=options) as spool:
            for batch in batches:
                spool.write_batch(batch)
                features.update(
                    {each["values"]: each["counts"] for each in batch["agency_id"].value_counts().to_pylist()}
                )
                if layer:
                    self.blanks[key] += count_blanks(batch, layer)
                self._verify_copies(key, batch)
                unfilled.update({field.name: batch[field.key].null_count for field in needed})
        for agency, total in features.items():
            self.release.layers.filter(agency=agency, layer=key).update(features=total)
        if empty := [f"{name} ({total:,})" for name, total in unfilled.items() if total]:
            label = self.release.profile.layers[key].label
            self.release.notes.append(f"{label}: the region has no value to fill in for {', '.join(empty)}.")

    def _verify_copies(self, key: str, batch: pa.RecordBatch) -> None:
        """Against each one's own lists and required fields. The region's copy is what the counties' checks judged."""
        for schema, misfits in self._misfits.items():
            layer, form = self.values.layer(schema, key), self._forms[schema].get(key)
            for field, target in zip(layer.fields, form.fields, strict=True) if layer and form else ():
                if target.allowed or target.is_required:
                    text = batch[field.key] if field.key in batch.schema.names else pa.nulls(len(batch), pa.string())
                    check_lists(text, target, self.release.profile.layers[key].label, text, misfits)

    @cached_property
    def _forms(self) -> dict[str, dict[str, FormLayer]]:
        return {
            schema: {each.key: each for each in Form.of_profile(profile).layers}
            for schema, profile in self.values.schemas.items()
        }

    def _spooled(self, key: str) -> Iterator[pa.RecordBatch]:
        with pa.OSFile(str(self.folder / f"{key}.arrows")) as file:
            yield from pa.ipc.open_stream(file, options=pa.ipc.IpcReadOptions(use_threads=False))

    def _whole(self, schema: str, suffix: str) -> Output:
        is_a_copy = schema in COPIES
        path = self.folder / f"{self.release.stem}{f'-{schema}' * is_a_copy}.{suffix}"
        for key in self.layers:
            if layer := self.values.layer(schema, key):
                geofiles.write_layer(path, layer, self._spooled(key), widen=True, in_utc=True)
        title = f"{FORMATS[suffix]}, {self.values.schemas[schema].title}"
        return Output(f"{f'{schema}_' * is_a_copy}{suffix}", title, _zipped(path) if suffix == "gdb" else path)

    def _county(self, agency: Agency) -> Output:
        path = self.folder / f"{self.release.stem}-{agency.slug}-boundaries.gdb"
        for key in self.dataset.only([agency]).layers:
            layer = self.values.layer("region", key)
            if layer and layer.geometry == "polygon":
                own = (batch.filter(pc.equal(batch["agency_id"], agency.pk)) for batch in self._spooled(key))
                geofiles.write_layer(path, layer, own, widen=True, in_utc=True)
        msag = self._msag_file(f"{agency.slug}-geo-msag", agency=agency.pk)
        archive = _zipped(path, msag) if path.exists() else _zipped(msag)
        return Output(f"county_{agency.slug}", f"{agency}: authoritative boundaries and Geo-MSAG", archive, agency)

    def _changes(self) -> Output:
        responders = layers_with_responders(self.release.profile)
        execute("changes", before=self.previous, after=self.dataset, layers=self.layers, with_responders=responders)
        path = self.folder / f"{self.release.stem}-changes.gpkg"
        for key in self.layers:
            if layer := self.values.layer("region", key):
                _, present = self.values.batches(self.dataset, key, ("added", "changed"))
                _, removed = self.values.batches(self.previous, key, ("removed",))
                with closing(present), closing(removed):
                    geofiles.write_layer(path, _with_change(layer), chain(present, removed), in_utc=True)
        return Output("changes", f"Changes since {self.release.previous}, as a GeoPackage", path)

    def _geo_msag(self) -> list[Output]:
        execute("geo_msag", name="msag_after", dataset=self.dataset, profile=self.release.profile)
        outputs = [Output("geo_msag", "Geo-MSAG", self._msag_file("geo-msag"))]
        if self.release.previous:
            execute("geo_msag", name="msag_before", dataset=self.previous, profile=self.release.previous.profile)
            title = f"Geo-MSAG changes since {self.release.previous}"
            outputs.append(Output("geo_msag_changes", title, self._msag_file("geo-msag-changes", changes=True)))
        return outputs

    def _msag_file(self, name: str, *, agency: int | None = None, changes: bool = False) -> Path:
        path = self.folder / f"{self.release.stem}-{name}.csv"
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(["CHANGE"] * changes + [*MSAG_COLUMNS])
            writer.writerows(map(as_text, row) for row in fetch("geo_msag_records", agency=agency, changes=changes))
        return path


def write_manifest(release: Release, files: list[ReleaseFile], folder: Path) -> list[Output]:
    """What the release holds and where each layer came from, with the checksums also as `sha256sum` reads them."""
    adjusted = release.adjustments.order_by().values_list("version", "reason").annotate(Count("id"))
    manifest: dict[str, Any] = {
        "format": MANIFEST_FORMAT,
        "region": release.region.slug,
        "month": f"{release.month:%Y-%m}",
        "edition": release.edition,
        "previous": release.previous and release.previous.stem,
        "built_at": release.created_at.isoformat(),
        "effective_on": release.effective_on.isoformat(),
        "profile": release.profile.key,
        "crs": "EPSG:4326",
        "product_version": __version__,
        "notes": release.notes,
        "verification": release.verification,
        "override": {"reason": release.override, "by": str(release.published_by or "")} if release.override else None,
        "layers": [
            {
                "agency": each.agency.slug,
                **{
                    name: getattr(each, name) for name in ("layer", "is_new", "features", "added", "changed", "removed")
                },
                "adjusted": {reason: total for version, reason, total in adjusted if version == each.version_id},
                "submission": str(each.version.upload_id),
                "submission_sha256": each.version.upload.sha256,
                **_projection(each.version),
            }
            for each in release.layers.select_related("agency", "version").prefetch_related("version__upload")
        ],
        "files": [{"name": each.name, "size": each.size, "sha256": each.sha256} for each in files],
    }
    described, checksums = folder / f"{release.stem}-manifest.json", folder / f"{release.stem}.sha256"
    described.write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")
    checksums.write_text("".join(f"{each.sha256}  {each.name}\n" for each in files), encoding="utf-8")
    return [Output("manifest", "Manifest", described), Output("checksums", "SHA-256 checksums", checksums)]


def _projection(version: LayerVersion) -> dict[str, str | None]:
    """The coordinate system that the layer was sent in, and how it was brought into the release's."""
    layer = version.upload.summary["layers"].get(version.layer, {})
    return {"source_crs": layer.get("crs"), "transformation": layer.get("transformation")}


def _zipped(path: Path, *beside: Path) -> Path:
    return geofiles.zip_dataset(path, path.with_name(f"{path.name}.zip"), *beside)


def _with_change(layer: Layer) -> Layer:
    """OLD_NGUID is for a receiver that knows a feature by its NGUID, where the county has changed that."""
    change, old_nguid = Field("CHANGE", "change", width=10), Field("OLD_NGUID", "old_nguid", width=254)
    return replace(layer, fields=(change, *layer.fields, old_nguid))
