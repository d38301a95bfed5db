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
from qc.intake.deriving import Setting
from qc.intake.edits import Edits
from qc.intake.errors import ZIP_AGAIN, NeedsMapping, listed
from qc.intake.files import SourceFile, scratch_folder
from qc.intake.judging import as_one, is_same_system, judge
from qc.intake.known_roads import KnownRoads
from qc.intake.limits import LIMITS, Limits
from qc.intake.mapping import parse_mapping
from qc.intake.matching import Match, find_layers, sounds_like_layer
from qc.intake.model import FoundLayer, Source
from qc.intake.parts import id_offset, layer_key, part_with, parts_among
from qc.intake.reader import Closed, Reader
from qc.intake.recognition import recognise
from qc.intake.records import RECORD_LAYERS
from qc.intake.selecting import Selection
from qc.profiles.model import Profile

SENT_AS = {"geopackage": "a GeoPackage", "shapefile": "shapefiles", "geojson": "GeoJSON"}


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
        self.selection_notes: list[str] = []
        """Those of `notes` that say which features the mapping leaves out or dissolves."""
        self._profile = profile
        self._folder = scratch_folder(folder)
        self._reader = Reader(self._folder, limits)
        self._files: list[SourceFile] = []
        self._matches: dict[str, tuple[SourceFile, Match]] = {}
        self._notes: list[str] = []
        self._roads = KnownRoads(self._read_roads)
        self._closed = False

    @property
    def notes(self) -> list[str]:
        """What the sender should know about how the files were read. Loading may add to it."""
        return list(
            dict.fromkeys([*(note for file in self._files for note in file.notes), *self._notes, *self.selection_notes])
        )

    def spare_layers(self, source: Source) -> list[str]:
        """The names of a source's map layers that supply none of the profile's."""
        used = {part.source_name for each in self.layers.values() for part in (each, *each.parts)}
        layers = [each for file in self._files if file.source is source for each in file.layers.values()]
        return [each.name for each in layers if each.name not in used and each.geometry != "table" and each.features]

    def add(self, source: Source) -> None:
        """Takes from a source the layers that no earlier one has supplied."""
        wanted = {key for key in self._profile.layers if key not in self.layers or not self.layers[key].features}
        if source.layers is not None and not wanted & source.layers:
            return
        file = SourceFile(source, self._folder / str(len(self._files)), self._reader)
        self._files.append(file)
        _refuse_incomplete(file, self._profile)
        file.survey(
            {each.area.layer for each in parse_mapping(source.mapping, self._profile).layers.values() if each.area}
        )
        layers = list(file.layers.values())
        if source.layers is None and all(layer.geometry == "table" for layer in layers):
            raise CannotCheck(f"{source.name} holds no layer with geometry; send the roads and address points, zipped.")
        try:
            matches, notes = recognise(source, layers, self._profile)
        except NeedsMapping:
            file.sample_widely()
            matches, notes = recognise(source, list(file.layers.values()), self._profile)
        self._notes += notes
        found = judge(source, matches)
        for key in (key for key in matches if key in self._profile.layers):
            match, parts = matches[key], parts_among(key, matches)
            if source.layers is not None and key in RECORD_LAYERS and not match.layer.features:
                self._notes.append(f"{source.name} has column names but no records; export it again with its rows.")
            if key in wanted and (any(matches[each].layer.features for each in parts) or key not in self.layers):
                if key in self.layers and key not in RECORD_LAYERS:
                    self._notes.append(
                        f"{self._profile.layers[key].label} has no features in {self.layers[key].source.name}, so the "
                        "earlier version was checked in its place. Clear any selection, and export it again."
                    )
                self._take(file, {part: (matches[part], found[part]) for part in parts})
        self.layers = {key: self.layers[key] for key in self._profile.layers if key in self.layers}
        formats = {match.layer.format for key, match in matches.items() if key not in RECORD_LAYERS} & set(SENT_AS)
        if self._profile.geodatabase_required and source.layers is None and formats:
            self._notes.append(
                f"The data came as {SENT_AS[min(formats)]} and was checked, but {self._profile.title} "
                "asks for a file geodatabase."
            )

    def _take(self, file: SourceFile, parts: Mapping[str, tuple[Match, FoundLayer]]) -> None:
        """One layer, from all its sources."""
        key, (first, _) = next(iter(parts.items()))
        self._matches = {part: each for part, each in self._matches.items() if layer_key(part) != key}
        taken = []
        for part, (match, found) in parts.items():
            if len(parts) > 1:
                file.id_offsets[match.layer.name] = id_offset(part)
            if not found.unusable and match.layer.crs != first.layer.crs:
                match.project_to = "" if is_same_system(match.layer.crs, first.layer.crs) else first.layer.crs
            self._matches[part] = file, match
            taken.append(replace(self._counted(file, match, found), id_offset=id_offset(part)))
        self.layers[key] = taken[0] if len(taken) == 1 else as_one(taken)

    def _counted(self, file: SourceFile, match: Match, found: FoundLayer) -> FoundLayer:
        if not match.takes_all:
            selection = Selection(file, match)
            counts = selection.count()
            self.selection_notes += selection.notes(*counts)
            found = replace(found, features=found.features - sum(counts), left_out=sum(counts))
        if match.dissolve:
            features = sum(each.num_rows for each in loading.taken_batches(file, match))
            found = replace(found, features=features, dissolved_by=match.dissolve)
            self.selection_notes.append(f"{match.spec.label}: dissolved from {match.layer.name} by {match.dissolve}.")
        return found

    def parts(self, key: str) -> list[str]:
        """The keys of a layer's sources, which `file` and `match` take too. The first is the layer's own."""
        return parts_among(key, self._matches)

    def part_with(self, key: str, object_id: int) -> str:
        return part_with(key, object_id, self._matches)

    @property
    def written_parts(self) -> list[str]:
        """Those of all layers, but for the dissolved ones: no change is written to them."""
        return [part for key, layer in self.layers.items() if not layer.dissolved_by for part in self.parts(key)]

    def file(self, key: str) -> SourceFile:
        """The file that supplies a layer, for its other layers and its rows as sent."""
        return self._matches[key][0]

    def batches(self, key: str) -> Generator[pa.RecordBatch, None, None]:
        """What `load` loads: `object_id`, `geom` (WKB, if usable) and a text column for each key that is supplied."""
        drawn = self._system(key) is not None
        for part in self.parts(key):
            reading = loading.mapped_batches(*self._matches[part], self._reader.limits, drawn, self._setting(key))
            with contextlib.closing(reading) as batches:
                keys = self.layers[key].fields if self.layers[key].parts else ()
                yield from (loading.with_columns(each, keys) for each in batches)

    def match(self, key: str) -> Match:
        return self._matches[key][1]

    def excerpt(
        self, only: Mapping[str, Collection[int]], source: Source, edits: Edits, *, take_all: bool = False
    ) -> "Intake":
        """Loads as if `source` had these edits, and the layers in `only` had just those features. Do not close it.

        With `take_all` it leaves out no feature, even if an edit has given one a value that the mapping leaves out.
        """
        files = {}
        for file in self._files:
            own = {
                self.match(part).layer.name: [each for each in ids if self.part_with(key, each) == part]
                for key, ids in only.items()
                for part in self.parts(key)
                if self.file(key) is file
            }
            files[file] = file.excerpt(own, edits if file.source is source else {})
        excerpt = copy.copy(self)
        excerpt._matches = {
            key: (files[file], replace(match, layer=files[file].layers[match.layer.name]))
            for key, (file, match) in self._matches.items()
        }
        for _, match in excerpt._matches.values() if take_all else ():
            match.leave_out, match.area, match.ceded = {}, None, ()
        excerpt._roads = KnownRoads(excerpt._read_roads)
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
            further = list(map(self.match, self.parts(key)[1:]))
            loading.load(file, match, self._reader.limits, drawn, connection, schema, setting, shared_keys, further)
            return crs.srid(system, connection) if system else None

    def close(self) -> None:
        """Ends the reading processes, even in mid-load, and removes what was unpacked."""
        self._closed = True
        self._reader.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _setting(self, key: str) -> Setting:
        if key == "rcl" or "rcl" not in self._matches:
            return Setting(self._profile)
        return Setting(self._profile, self._roads, known=self._roads.known)

    def _read_roads(self, keys: Collection[str]) -> Iterator[pa.RecordBatch]:
        for file, match in map(self._matches.__getitem__, self.parts("rcl")):
            if rules := {key: rule for key, rule in match.rules.items() if key in keys}:
                wanted = replace(match, rules=rules)
                yield from loading.mapped_batches(file, wanted, self._reader.limits, False, self._setting("rcl"))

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
