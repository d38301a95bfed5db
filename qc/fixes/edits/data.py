"""A county's features as some fixes leave them, and the ground that they lie on."""

import copy
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Literal

import pyarrow as pa
import shapely

from qc.engine import Run
from qc.engine.plan import Skip
from qc.fixes.edits.asked import Place, Refused
from qc.fixes.edits.fields import OwnFields
from qc.fixes.model import Fix
from qc.fixes.writing import Writer
from qc.intake import GEOMETRY, OBJECT_ID, Source
from qc.intake.edits import ADDED_FROM
from qc.intake.records import RECORD_LAYERS
from qc.intake.values import column_text

System = Literal["file", "metric", "degrees"]
Values = dict[str, str | None]

_MOST_NEAR = 30
_FARTHEST_DEGREES = 2
"""From the middle of the data. No county is that large, so a place beyond is a slip, such as a missing minus sign."""


@dataclass(frozen=True)
class Row:
    """One feature."""

    layer: str
    object_id: int
    own: Values
    """By the file's field name."""
    values: Values
    """What the mapping makes of them, by canonical key."""
    wkb: bytes | None
    """Its shape, in the layer's own coordinate system."""

    @property
    def sent_id(self) -> int:
        return self.object_id % ADDED_FROM


@dataclass(frozen=True)
class Near:
    row: Row
    shape: shapely.Geometry
    """In the metric projection."""
    meters: float


class EditedData:
    """The file `source` of a finished run, which must stay open, with these proposed fixes and no edit yet."""

    def __init__(self, run: Run, source: Source) -> None:
        assert run.intake and run.profile
        self.run, self.profile, self.writer = run, run.profile, Writer(run.intake)
        self.proposed: Sequence[Fix] = ()
        self.edits: Sequence[Fix] = ()
        self._intake, self._source = run.intake, source
        self._fields: dict[str, OwnFields] = {}
        self._parts: dict[str, str] = {}
        self._proposed_for: dict[tuple[str, int], list[Fix]] = {}

    def with_proposed(self, fixes: Sequence[Fix]) -> "EditedData":
        data = copy.copy(self)
        data.proposed, data._proposed_for = fixes, defaultdict(list)
        for fix in fixes:
            for change in fix.changes:
                data._proposed_for[change.layer, change.sent_id].append(fix)
        return data

    def with_edits(self, edits: Sequence[Fix]) -> "EditedData":
        data = copy.copy(self)
        data.edits = edits
        return data

    def in_source_of(self, layer: str, object_id: int) -> "EditedData":
        """An edit is of one source's features. This has `fields` give those of that feature's source."""
        data = copy.copy(self)
        data._parts = {layer: self._intake.part_with(layer, object_id)}
        return data

    def is_in_source(self, layer: str, object_id: int) -> bool:
        return self._intake.part_with(layer, object_id) == self._parts.get(layer, layer)

    def after(self, edit: Fix) -> "EditedData":
        return self.with_edits([*self.edits, edit])

    @property
    def editable(self) -> list[str]:
        """The keys of the layers that came in the file."""
        own = (key for key, layer in self.run.layers.items() if layer.source is self._source and layer.features)
        return [key for key in own if key not in RECORD_LAYERS and not self.run.layers[key].dissolved_by]

    def fields(self, layer: str, object_id: int | None = None) -> OwnFields:
        """Of that feature's source, or else of the one that is being edited."""
        if layer in self.run.layers and (zones := self.run.layers[layer]).dissolved_by:
            raise Refused(f"This boundary is dissolved from {zones.source_name}, so change it there.")
        if layer not in self.editable:
            label = self.profile.layers[layer].label if layer in self.profile.layers else layer
            raise Refused(f"{label} cannot be edited here. Only the map layers of this upload's own file can.")
        part = self._parts.get(layer, layer) if object_id is None else self._intake.part_with(layer, object_id)
        if part not in self._fields:
            self._fields[part] = OwnFields(self._intake, part, self.profile, self.writer)
        return self._fields[part]

    def fixes_for(self, layer: str, object_ids: Iterable[int]) -> list[Fix]:
        """The proposed fixes that change these features, or the features that they were made from."""
        found = (self._proposed_for.get((layer, each % ADDED_FROM), ()) for each in object_ids)
        return list(dict.fromkeys(fix for fixes in found for fix in fixes))

    def rows(self, layer: str, object_ids: Iterable[int]) -> dict[int, Row]:
        """By ID, those that are there, with the features that were made from them."""
        sent_ids = {each % ADDED_FROM for each in object_ids}
        edits = self.writer.edits([*self.fixes_for(layer, sent_ids), *self.edits])
        excerpt = self._intake.excerpt({layer: sent_ids}, self._source, edits, take_all=True)
        with closing(excerpt.batches(layer)) as batches:
            mapped = {row.pop("object_id"): row for batch in batches for row in batch.to_pylist()}
        rows = {}
        for part in excerpt.parts(layer):
            with closing(excerpt.file(part).batches(excerpt.match(part).layer.name)) as batches:
                for own in (row for batch in batches for row in _as_text(batch).to_pylist()):
                    object_id, wkb = own.pop(OBJECT_ID), own.pop(GEOMETRY, None)
                    values = mapped[object_id]
                    rows[object_id] = Row(layer, object_id, own, values, values.pop("geom", wkb))
        return rows

    def nearest(self, layer: str, place: shapely.Point) -> list[Near]:
        """The roads or points around a place in the metric projection, the nearest first."""
        if not self.is_drawn(layer):
            return []
        sent = self.run.fetch("sql/nearest.sql", layer=layer, place=place.wkb_hex, most=_MOST_NEAR)
        rows = list(self.rows(layer, [*(each for (each,) in sent), *self.drawn_ids(layer)]).values())
        found = [
            Near(row, shape, shape.distance(place))
            for row, shape in zip(rows, self.shapes(rows, "metric"), strict=True)
            if shape
        ]
        return sorted(found, key=lambda each: (each.meters, each.row.object_id))

    def at_places(self, layer: str, places: Sequence[Place]) -> list[Row]:
        """The features at these places, and perhaps a few others."""
        if not self.is_drawn(layer):
            return []
        points = [shapely.Point(each).wkb_hex for each in places]
        sent = self.run.fetch("sql/at_places.sql", layer=layer, places=points)
        return list(self.rows(layer, [*(each for (each,) in sent), *self.drawn_ids(layer)]).values())

    def drawn_ids(self, layer: str) -> set[int]:
        """Of the features whose shapes people have changed, and which the run has somewhere else."""
        changes = (change for edit in self.edits for change in edit.changes)
        return {change.sent_id for change in changes if change.layer == layer and change.operand}

    def is_drawn(self, layer: str) -> bool:
        assert self.run.plan
        return layer in self.run.layers and self.run.plan.layers[layer].drawn

    def zones_at(self, place: shapely.Point) -> Values:
        """What the polygons say of a place in the metric projection, by canonical key."""
        try:
            zones = dict(self.run.fetch("sql/zones_at.sql", place=place.wkb_hex))
        except Skip:
            return {}
        return ({"municipality": "Unincorporated"} if self.is_drawn("municipal") else {}) | zones

    def shapes(self, rows: Sequence[Row], system: System) -> list[shapely.Geometry | None]:
        """The rows must be of one layer."""
        return self._transformed(rows[0].layer, [row.wkb for row in rows], "file", system) if rows else []

    def in_file(self, layer: str, shape: shapely.Geometry) -> shapely.Geometry:
        """From the metric projection."""
        return self._transformed(layer, [shape.wkb], "metric", "file")[0]

    def measured(self, places: Sequence[Place]) -> list[shapely.Point]:
        """From degrees to the metric projection."""
        [(longitude, latitude)] = self.run.fetch("sql/middle.sql")
        for x, y in places:
            if max(abs(x - longitude), abs(y - latitude)) > _FARTHEST_DEGREES:
                raise Refused(
                    f"Latitude {y:g}, longitude {x:g} is far from your data, which lies around latitude "
                    f"{latitude:.2f}, longitude {longitude:.2f}."
                )
        return self._transformed("", [shapely.Point(each).wkb for each in places], "degrees", "metric")

    def _transformed(
        self, layer: str, shapes: Sequence[bytes | None], source: System, target: System
    ) -> list[shapely.Geometry | None]:
        """By PostGIS, so that a place is where the checks and the map have it."""
        texts = [each.hex() if each else "" for each in shapes]
        found = self.run.fetch("sql/transformed.sql", layer=layer, shapes=texts, source=source, target=target)
        return [shapely.from_wkb(wkb and bytes(wkb), on_invalid="ignore") for (wkb,) in found]


def _as_text(batch: pa.RecordBatch) -> pa.Table:
    kept = (OBJECT_ID, GEOMETRY)
    return pa.table({name: batch[name] if name in kept else column_text(batch, name) for name in batch.schema.names})
