"""The files of one run, matched to a profile and ready to load."""

import contextlib
import copy
import shutil
from collections.abc import Collection, Generator, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import psycopg
import pyarrow as pa

from qc.errors import CannotCheck
from qc.intake import crs, loading
from qc.intake.deriving import Setting, road_spellings
from qc.intake.edits import Edits
from qc.intake.errors import ZIP_AGAIN, NeedsMapping, listed
from qc.intake.files import SourceFile, scratch_folder
from qc.intake.limits import LIMITS, Limits
from qc.intake.mapping import parse_mapping
from qc.intake.matching import Match, find_layers, fits_geometry, sounds_like_layer
from qc.intake.model import FoundLayer, Source
from qc.intake.reader import Closed, Reader
from qc.intake.recognition import recognise
from qc.intake.records import RECORD_LAYERS
from qc.intake.splitting import Parts
from qc.profiles.model import Profile

HOLDS = {"point": "points", "line": "lines", "polygon": "polygons", "table": "no geometry"}
SENT_AS = {"geopackage": "a GeoPackage", "shapefile": "shapefiles", "geojson": "GeoJSON"}
DEFINE = "set the right one with the Define Projection tool"


def open_sources(sources: Sequence[Source], profile: Profile, folder: Path, limits: Limits = LIMITS) -> "Intake":
    """Unpacks under `folder` and matches layers and fields. The caller must `close()` the result."""
    intake = Intake(profile, folder, limits)
    try:
        for source in sources:
            with _blaming(source):
                intake.add(source)
    except BaseException:
        intake.close()
        raise
    return intake


class Intake:
    def __init__(self, profile: Profile, folder: Path, limits: Limits) -> None:
        self.layers: dict[str, FoundLayer] = {}
        self._profile = profile
        self._folder = scratch_folder(folder)
        self._reader = Reader(self._folder, limits)
        self._files: list[SourceFile] = []
        self._matches: dict[str, tuple[SourceFile, Match]] = {}
        self._notes: list[str] = []
        self._closed = False

    @property
    def notes(self) -> list[str]:
        """What the sender should know about how the files were read. Loading may add to it."""
        return list(dict.fromkeys([*(note for file in self._files for note in file.notes), *self._notes]))

    def add(self, source: Source) -> None:
        """Takes from a source the layers that no earlier one has supplied."""
        wanted = {key for key in self._profile.layers if key not in self.layers or not self.layers[key].features}
        if source.layers is not None and not wanted & source.layers:
            return
        file = SourceFile(source, self._folder / str(len(self._files)), self._reader)
        self._files.append(file)
        layers = list(file.layers.values())
        _refuse_incomplete(file, self._profile)
        if source.layers is None and all(layer.geometry == "table" for layer in layers):
            raise CannotCheck(f"{source.name} holds no layer with geometry; send the roads and address points, zipped.")
        try:
            matches, notes = recognise(source, layers, self._profile)
        except NeedsMapping:
            file.sample_widely()
            matches, notes = recognise(source, list(file.layers.values()), self._profile)
        self._notes += notes
        found = _judge(source, matches)
        for key, match in matches.items():
            if source.layers is not None and key in RECORD_LAYERS and not match.layer.features:
                self._notes.append(f"{source.name} has column names but no records; export it again with its rows.")
            if key in wanted and (match.layer.features or key not in self.layers):
                if key in self.layers and key not in RECORD_LAYERS:
                    self._notes.append(
                        f"{self._profile.layers[key].label} has no features in {self.layers[key].source.name}, so the "
                        "earlier version was checked in its place. Clear any selection, and export it again."
                    )
                self.layers[key], self._matches[key] = found[key], (file, match)
        self.layers = {key: self.layers[key] for key in self._profile.layers if key in self.layers}
        formats = {match.layer.format for key, match in matches.items() if key not in RECORD_LAYERS} & set(SENT_AS)
        if self._profile.geodatabase_required and source.layers is None and formats:
            self._notes.append(
                f"The data came as {SENT_AS[min(formats)]} and was checked, but {self._profile.title} "
                "asks for a file geodatabase."
            )

    def file(self, key: str) -> SourceFile:
        """The file that supplies a layer, for its other layers and its rows as sent."""
        return self._matches[key][0]

    def batches(self, key: str) -> Generator[pa.RecordBatch, None, None]:
        """What `load` loads: `object_id`, `geom` (WKB, if usable) and a text column for each key that is supplied."""
        drawn = self._system(key) is not None
        return loading.mapped_batches(*self._matches[key], self._reader.limits, drawn, self._setting(key))

    def match(self, key: str) -> Match:
        return self._matches[key][1]

    def excerpt(self, only: Mapping[str, Collection[int]], source: Source, edits: Edits) -> "Intake":
        """Loads as if `source` had these edits, and the layers in `only` had just those features. Do not close it."""
        files = {}
        for file in self._files:
            own = {self.match(key).layer.name: ids for key, ids in only.items() if self.file(key) is file}
            files[file] = file.excerpt(own, edits if file.source is source else {})
        excerpt = copy.copy(self)
        excerpt._matches = {
            key: (files[file], replace(match, layer=files[file].layers[match.layer.name]))
            for key, (file, match) in self._matches.items()
        }
        return excerpt

    def load(self, key: str, dsn: str, schema: str) -> int | None:
        """Fills `<schema>.raw_<key>` and returns the SRID of its geometry, if it has any. Safe to call from threads."""
        with psycopg.connect(dsn, autocommit=True) as connection:
            return self.load_on(connection, key, schema)

    def load_on(
        self, connection: psycopg.Connection[Any], key: str, schema: str, shared_keys: Sequence[str] | None = None
    ) -> int | None:
        """The same on the caller's own connection. `shared_keys` are as for `loading.load`."""
        if self._closed:
            raise Closed("Reading was stopped.")
        system = self._system(key)
        with _blaming(self.layers[key].source):
            file, match = self._matches[key]
            drawn, setting = system is not None, self._setting(key)
            loading.load(file, match, self._reader.limits, drawn, connection, schema, setting, shared_keys)
            return crs.srid(system, connection) if system else None

    def close(self) -> None:
        """Ends the reading processes, even in mid-load, and removes what was unpacked."""
        self._closed = True
        self._reader.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _setting(self, key: str) -> Setting:
        roads: dict[str, Parts] = {}
        splits = any(rule.derive in ("street", "address") for rule in self.match(key).rules.values())
        if splits and key != "rcl" and "rcl" in self._matches:
            with contextlib.closing(self.batches("rcl")) as batches:
                for batch in batches:
                    roads = road_spellings(dict(zip(batch.schema.names, batch.columns, strict=True))) | roads
        return Setting(self._profile, roads)

    def _system(self, key: str) -> crs.System | None:
        match = self._matches[key][1]
        usable = match.spec.geometry != "table" and not self.layers[key].unusable
        return crs.identify(match.layer.crs) if usable else None


@contextlib.contextmanager
def _blaming(source: Source) -> Iterator[None]:
    """Gives a refusal the attribute `source`, so that a caller can tell a new file's fault from an old one's."""
    try:
        yield
    except CannotCheck as error:
        vars(error)["source"] = source
        raise


def _refuse_incomplete(file: SourceFile, profile: Profile) -> None:
    """ArcGIS itself leaves entries with no file behind, so one that cannot matter is only noted."""
    if not file.missing:
        return
    found, _ = find_layers(profile, profile.layers, list(file.layers.values()))
    mapped = {key: entry.layer for key, entry in parse_mapping(file.source.mapping, profile).layers.items()}
    lacks_layer = any(spec.required and key not in found and key not in mapped for key, spec in profile.layers.items())
    if lacks_layer or any(name in mapped.values() or sounds_like_layer(name, profile) for name in file.missing):
        tables = listed(f"{name} ({part})" for name, part in file.missing.items())
        raise CannotCheck(f"The geodatabase in {file.source.name} is missing the file of {tables}; {ZIP_AGAIN}.")


def _judge(source: Source, matches: dict[str, Match]) -> dict[str, FoundLayer]:
    found = {key: _judge_layer(source, match) for key, match in matches.items()}
    placed = {
        key: (match.layer, system)
        for key, match in matches.items()
        if match.spec.geometry != "table" and not found[key].unusable and (system := crs.identify(match.layer.crs))
    }
    for key in crs.strays(placed):
        why = f"{matches[key].layer.name} is marked as {found[key].crs}, which puts it far from the others; {DEFINE}."
        found[key] = replace(found[key], unusable=why, unusable_reason="wrong-crs", definition="")
    return found


def _judge_layer(source: Source, match: Match) -> FoundLayer:
    spec, layer = match.spec, match.layer
    found = FoundLayer(spec.key, source, layer.name, layer.format, layer.geometry, layer.features, match.fields)
    if spec.geometry == "table":
        return replace(found, geometry="table")
    if not fits_geometry(spec, layer):
        why = f"{layer.name} holds {HOLDS[layer.geometry]}, not {HOLDS[spec.geometry]}; send the right layer."
        return replace(found, unusable=why, unusable_reason="geometry-type")
    system = crs.identify(layer.crs)
    if system is None:
        cure = "send its .prj file with it" if layer.format == "shapefile" and not layer.crs else DEFINE
        return replace(found, unusable=f"{layer.name} has no coordinate system; {cure}.", unusable_reason="no-crs")
    found = replace(found, crs=system.name)
    if why := crs.contradiction(layer, system):
        why = f"{layer.name} is marked as {system.name}, but {why}; {DEFINE}."
        return replace(found, unusable=why, unusable_reason="wrong-crs")
    return replace(found, definition=layer.crs)
