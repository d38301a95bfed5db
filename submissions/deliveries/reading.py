"""Reads a release's own files as our values, for a delivery's area."""

import math
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyogrio
import shapely

from qc.errors import CannotCheck
from qc.geofiles import GEOMETRY_COLUMN
from qc.profiles import load_profile
from qc.profiles.model import Layer, Profile
from qc.text import tidy
from submissions.deliveries.models import Delivery
from submissions.features.models import Feature
from submissions.releases.datasets import Dataset
from submissions.releases.models import Release
from submissions.releases.populating import COPIES
from submissions.results.maps import extent_of
from submissions.uploads import files

_MILES_IN_A_DEGREE = 69
_BATCH_ROWS = 20_000


class Released:
    """The release's GeoPackages have the same features in the same order, so their columns can stand side by side."""

    def __init__(self, delivery: Delivery, release: Release, folder: Path) -> None:
        self._delivery, self._release, self._folder = delivery, release, folder
        self.dataset = Dataset.of_release(release)
        west, south, east, north = extent_of(self.dataset.versions) or (0, 0, 0, 0)
        self.middle = (west + east) / 2, (south + north) / 2

    @cached_property
    def _copies(self) -> list[tuple[Profile, Path]]:
        """The first one's values go before the other's. Another standard than the region's starts from NENA's form."""
        wanted, own = self._delivery.profile, self._release.profile
        stored = {each.key: each for each in self._release.files.all()}
        others = [(load_profile(key), f"{schema}_gpkg") for schema, key in COPIES.items() if f"{schema}_gpkg" in stored]
        nena = sorted(others, key=lambda each: each[0].key != wanted)[:1]
        in_order = [(own, "gpkg"), *nena] if wanted in ("", own.key) else [*nena, (own, "gpkg")]
        return [(profile, files.fetch(stored[key].file, self._folder)) for profile, key in in_order]

    def batches(self, key: str) -> Iterator[pa.RecordBatch]:
        """With columns that are named by canonical key."""
        with ExitStack() as stack:
            layers, readers = list[Layer](), []
            for profile, path in self._copies if key in self.dataset.layers else ():
                if (layer := profile.layers.get(key)) and layer.name in pyogrio.list_layers(path)[:, 0]:
                    opened = pyogrio.open_arrow(path, layer=layer.name, batch_size=_BATCH_ROWS, use_pyarrow=True)
                    layers.append(layer)
                    readers.append(stack.enter_context(opened)[1])
            for together in zip(*readers, strict=True):
                columns: dict[str, pa.Array] = {}
                for layer, batch in reversed(list(zip(layers, together, strict=True))):
                    columns |= {each.key: batch[each.name] for each in layer.fields}
                    if layer.geometry != "table":
                        shapes = batch.column(batch.num_columns - 1)
                        columns[GEOMETRY_COLUMN] = getattr(shapes, "storage", shapes)
                yield self._in_area(pa.record_batch(columns))

    def _in_area(self, batch: pa.RecordBatch) -> pa.RecordBatch:
        """A feature that reaches into the area is delivered whole."""
        if self._area is None or GEOMETRY_COLUMN not in batch.schema.names:
            return batch
        shapes = shapely.from_wkb(batch[GEOMETRY_COLUMN].to_numpy(zero_copy_only=False))
        return batch.filter(shapely.intersects(self._area, shapes))

    @cached_property
    def _area(self) -> Any:
        """None for the whole region."""
        delivery, shapes = self._delivery, []
        for agency in delivery.counties.all():
            own = self.dataset.only([agency])
            shapes += _polygons(own, "provisioning") or _polygons(own, "esz") or _polygons(own, "psap")
            if not own.versions:
                raise CannotCheck(f"This delivery is for {agency}, but the release has no data from that county.")
        if delivery.boundary:
            if not (
                named := [each for each in _polygons(self.dataset, "psap") if tidy(each[0]) == tidy(delivery.boundary)]
            ):
                raise CannotCheck(f"The release has no PSAP boundary named {delivery.boundary}. Choose the area again.")
            shapes += named
        if not shapes and delivery.counties.exists():
            raise CannotCheck("The release has no boundary of this delivery's counties. Choose the area again.")
        if not shapes:
            return None
        squeeze = math.cos(math.radians(self.middle[1])), 1
        even = shapely.transform(
            shapely.union_all(shapely.make_valid([each for _, each in shapes])), lambda xy: xy * squeeze
        )
        area = shapely.transform(even.buffer(delivery.margin_miles / _MILES_IN_A_DEGREE), lambda xy: xy / squeeze)
        shapely.prepare(area)
        return area


def _polygons(dataset: Dataset, layer: str) -> list[tuple[str, Any]]:
    found = Feature.objects.filter(
        version__in=[each for each in dataset.versions if each.layer == layer], removed=False
    )
    return [(label, shapely.from_wkb(bytes(geom.wkb))) for label, geom in found.values_list("label", "geom") if geom]


def psap_boundaries(dataset: Dataset) -> list[str]:
    versions = [each for each in dataset.versions if each.layer == "psap"]
    return sorted(
        set(Feature.objects.filter(version__in=versions, removed=False).values_list("label", flat=True)) - {""}
    )
