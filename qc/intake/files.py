"""A sender's file, unpacked: its layers as they are, and their rows."""

import contextlib
import copy
import shutil
import tempfile
from collections import Counter
from collections.abc import Collection, Generator, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from qc.errors import CannotCheck
from qc.intake.datasets import Dataset, unpack
from qc.intake.edits import Edits
from qc.intake.encoding import as_utf8
from qc.intake.headers import TELEPHONE_NUMBER, TELEPHONE_ROLES, find_roles, is_personal
from qc.intake.limits import LIMITS, Limits
from qc.intake.model import GEOMETRY, OBJECT_ID, Source, SourceField, SourceLayer
from qc.intake.parts import ID_STEP
from qc.intake.patching import patched
from qc.intake.reader import Reader, Unreadable
from qc.intake.spool import Spool
from qc.intake.survey import survey_together

FIRST_ROWS = 200
MANY_ROWS = 25_000


class SourceFile:
    def __init__(self, source: Source, folder: Path, reader: Reader) -> None:
        self.source = source
        self.layers: dict[str, SourceLayer] = {}
        """By name, in the file's order."""
        self.missing: dict[str, str] = {}
        """The tables in a geodatabase's catalog that lack a file, with that file's name."""
        self.id_offsets: dict[str, int] = {}
        """By name, how much higher than its OBJECTIDs a layer's IDs are read: see `qc.intake.parts`."""
        self._reader = reader
        self._straight_shapes = cache(self._read_straight_shapes)
        self._stored: dict[str, int] = {}
        self._requests: dict[str, dict[str, Any]] = {}
        self.spool = Spool(folder / "spool", lambda name: self._as_stored(name, None))
        self._only: Mapping[str, Collection[int]] | None = None
        self._datasets, self.notes = unpack(source, folder, reader.limits)
        self._list_layers(FIRST_ROWS)

    def sample_widely(self) -> None:
        """Surveys each map layer whole, and samples tables from far more rows, for a person who is to map them."""
        self._list_layers(MANY_ROWS)
        self.survey(self.layers)
        self.notes[:] = dict.fromkeys(self.notes)

    def survey(self, names: Collection[str]) -> None:
        """Those of the named layers that are drawn."""
        drawn = [each for each in self.layers.values() if each.geometry != "table" and each.features and each.fields]
        for layer in survey_together([each for each in drawn if each.name in names], self.batches):
            self.layers[layer.name] = _without_private_values(layer)

    def _list_layers(self, rows: int) -> None:
        described = [(dataset, layer) for dataset in self._datasets for layer in self._describe(dataset, rows)]
        counts = Counter(layer["name"].casefold() for _, layer in described)
        for dataset, layer in described:
            name = layer["name"]
            if counts[name.casefold()] > 1 and dataset.format != "geodatabase":
                name = dataset.name if PurePosixPath(dataset.name).stem == name else f"{dataset.name}/{name}"
            more = _growth(self.source.edits, name)
            self.layers[name] = _layer(name, dataset, layer | {"features": layer["features"] + more})
            self._stored[name] = layer["features"]
            self._requests[name] = {"path": str(dataset.path), "format": dataset.format, "how": layer["how"]}

    def batches(self, name: str, columns: Sequence[str] | None = None) -> Generator[pa.RecordBatch, None, None]:
        """A layer's rows as sent: OBJECT_ID, the fields (all, or at least `columns`), then GEOMETRY if it has one.

        A coded field holds its codes, and a date with a time is text: see `values.column_text`.
        Raises CannotCheck unless it yields every row that the file says the layer has.
        """
        rows = self._as_stored(name, columns) if self._only is None else self.spool.batches(name, self._only.get(name))
        with contextlib.closing(rows) as stored:
            yield from patched(stored, self.source.edits[name]) if name in self.source.edits else stored

    def excerpt(self, only: Mapping[str, Collection[int]], edits: Edits) -> "SourceFile":
        """The same file as if it had these edits, and of the layers in `only` just the features with those IDs."""
        excerpt = copy.copy(self)
        excerpt.source, excerpt._only, excerpt.layers = replace(self.source, edits=edits), only, dict(self.layers)
        for name in {*only, *edits}:
            features = len(only[name]) if name in only else self._stored[name]
            excerpt.layers[name] = replace(self.layers[name], features=features + _growth(edits, name))
        return excerpt

    def straightened(self, name: str, batch: pa.RecordBatch) -> pa.RecordBatch:
        """A batch of the layer with short straight pieces in place of its true curves, which GEOS cannot read."""
        if GEOMETRY not in batch.schema.names or not pc.any(curved := _is_curved(batch[GEOMETRY])).as_py():
            return batch
        straight = self._straight_shapes(name)
        shapes = straight[GEOMETRY].take(pc.index_in(batch[OBJECT_ID], straight[OBJECT_ID]))
        return batch.set_column(batch.num_columns - 1, GEOMETRY, pc.if_else(curved, shapes, batch[GEOMETRY]))

    def _read_straight_shapes(self, name: str) -> pa.RecordBatch:
        return pa.concat_batches(list(self._as_stored(name, [], straight=True)))

    def _as_stored(
        self, name: str, columns: Sequence[str] | None, *, straight: bool = False
    ) -> Generator[pa.RecordBatch, None, None]:
        layer, limits = replace(self.layers[name], features=self._stored[name]), self._reader.limits
        subject = f"{name} in {self.source.name}"
        for what, count, most in (
            ("features", layer.features, limits.features),
            ("fields", len(layer.fields), limits.fields),
        ):
            if count > most:
                raise CannotCheck(
                    f"{subject} has {count:,} {what}, over the limit of {most:,}; send only this county's 9-1-1 data."
                )
        request = {"action": "read", "columns": None if columns is None else list(columns), **self._requests[name]}
        request["how"] = request["how"] | {"straight": straight}
        rows, damaged = 0, False
        try:
            with contextlib.closing(self._reader.stream(request, subject)) as stream:
                for batch in stream:
                    rows += batch.num_rows
                    if rows > layer.features:
                        break
                    yield self._numbered(name, self._decoded(name, batch))
        except Unreadable:
            damaged = True
        if damaged or rows != layer.features:
            raise CannotCheck(
                f"{subject} is damaged: it should have {layer.features:,} features and {rows:,} could be read; "
                "export it to a new file and send that."
            )

    def edit(self, name: str, instructions: dict[str, Any]) -> Any:
        """Has the reading process change the unpacked copy that holds a layer: see `child.edits`."""
        request = {"action": "edit", **self._requests[name], **instructions}
        subject = f"{name} in {self.source.name}"
        try:
            return self._reader.ask(request, subject)
        except Unreadable:
            raise CannotCheck(f"{subject} cannot be written to a geodatabase; make the changes by hand.") from None

    def path_of(self, name: str) -> Path:
        return Path(self._requests[name]["path"])

    def _numbered(self, name: str, batch: pa.RecordBatch) -> pa.RecordBatch:
        if name not in self.id_offsets:
            return batch
        if not 0 <= (pc.min(batch[OBJECT_ID]).as_py() or 0) <= (pc.max(batch[OBJECT_ID]).as_py() or 0) < ID_STEP:
            raise CannotCheck(f"The OBJECTIDs of {name} are too large for one of several sources; export it again.")
        return batch.set_column(0, batch.schema.field(0), pc.add(batch[OBJECT_ID], self.id_offsets[name]))

    def _decoded(self, name: str, batch: pa.RecordBatch) -> pa.RecordBatch:
        columns = [as_utf8(column) for column in batch.columns]
        if not any(repaired for _, repaired in columns):
            return batch
        note = (
            f"Text in {name} is not in UTF-8 and was read as Windows-1252; if accents look wrong, export it as UTF-8."
        )
        if note not in self.notes:
            self.notes.append(note)
        return pa.RecordBatch.from_arrays([column for column, _ in columns], schema=batch.schema)

    def _describe(self, dataset: Dataset, rows: int) -> list[dict[str, Any]]:
        request = {"action": "describe", "path": str(dataset.path), "name": dataset.name, "format": dataset.format}
        sent = self.source.name
        subject = sent if dataset.name in sent else f"the {dataset.format} {dataset.name} in {sent}"
        try:
            try:
                answer = self._reader.ask({**request, "sample_rows": rows}, subject)
            except Unreadable:
                raise CannotCheck(
                    f"{subject[0].upper() if subject != sent else subject[0]}{subject[1:]} is damaged or incomplete "
                    "and cannot be opened; export the data to a new file and send that."
                ) from None
        except CannotCheck as error:
            if not dataset.optional:
                raise
            self.notes.append(f"{dataset.name} was not read: {error}")
            return []
        self.notes += answer.get("notes", [])
        for name, file in answer.get("missing", {}).items():
            self.missing[name] = file
            self.notes.append(f"The geodatabase lists the table {name}, but its file ({file}) is missing.")
        return answer["layers"]


@contextlib.contextmanager
def open_file(source: Source, folder: Path | None = None, limits: Limits = LIMITS) -> Iterator[SourceFile]:
    """Opens a file with no profile. What it unpacks, under `folder` or the system's own, is removed on exit."""
    scratch = scratch_folder(folder)
    reader = Reader(scratch, limits)
    try:
        yield SourceFile(source, scratch, reader)
    finally:
        reader.close()
        shutil.rmtree(scratch, ignore_errors=True)


def scratch_folder(parent: Path | None) -> Path:
    if parent:
        parent.mkdir(parents=True, exist_ok=True)
    return Path(tempfile.mkdtemp(prefix="intake-", dir=parent)).resolve()


def _is_curved(wkbs: pa.Array) -> pa.Array:
    """By the type that follows the byte order, which has 1000 added for Z values and 2000 for M values."""
    heads = pc.binary_slice(wkbs, 1, 5)
    types = [(kind + more).to_bytes(4, "little") for kind in range(8, 13) for more in range(0, 4000, 1000)]
    return pc.is_in(heads, pa.array(types, heads.type))


def _growth(edits: Edits, name: str) -> int:
    return sum((each.copy_of is not None) - each.deleted for each in edits.get(name, {}).values())


def _layer(name: str, dataset: Dataset, described: dict[str, Any]) -> SourceLayer:
    fields = [
        SourceField(**{**each, "samples": tuple(each["samples"]), "codes": tuple(each.get("codes", ()))})
        for each in described["fields"]
    ]
    return SourceLayer(
        name=name,
        format=dataset.format,
        geometry=described["geometry"],
        features=described["features"],
        fields=_without_subscribers(fields, described["geometry"] == "table"),
        geometry_type=described.get("geometry_type", ""),
        crs=described.get("crs", ""),
        positions=tuple((x, y) for x, y in described.get("positions", ())),
        bounds=tuple(described["bounds"]) if described.get("bounds") else None,
        grid=tuple(described["grid"]) if described.get("grid") else None,
        has_m=described.get("has_m", False),
        cut_names=described.get("cut_names", False),
        id_shift=described.get("id_shift", 0),
    )


def _without_private_values(layer: SourceLayer) -> SourceLayer:
    fields = _without_subscribers(list(layer.fields), False)
    shown = {each.name for each in fields if each.samples}

    def public(rows: Sequence[dict[str, str]]) -> tuple[dict[str, str], ...]:
        return tuple(
            {name: value for name, value in row.items() if name in shown and not TELEPHONE_NUMBER.search(value)}
            for row in rows
        )

    close_calls = tuple(replace(each, examples=public(each.examples)) for each in layer.close_calls)
    return replace(layer, fields=fields, examples=public(layer.examples), close_calls=close_calls)


def _without_subscribers(fields: list[SourceField], is_table: bool) -> tuple[SourceField, ...]:
    """Any table may be an ALI extract, as may a layer with telephone numbers: only address columns show samples."""
    roles = find_roles((each.name for each in fields), {each.name: each.samples for each in fields})
    guarded = is_table or "tn" in roles or "npa" in roles
    address_columns = {name for role, name in roles.items() if role not in TELEPHONE_ROLES}

    def private(field: SourceField) -> bool:
        return (
            (guarded and field.name not in address_columns)
            or is_personal(field.name)
            or any(TELEPHONE_NUMBER.search(sample) for sample in field.samples)
        )

    return tuple(replace(each, samples=()) if private(each) else each for each in fields)
