"""Turns batches of our values into a receiver's rows, and writes those in its file format."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import pyarrow as pa
import pyogrio
import pyproj
import shapely

from qc import geofiles
from qc.deliver.filling import Filler
from qc.deliver.fitting import Misfits, fitted, for_format
from qc.deliver.forms import FileFormat, FormLayer
from qc.errors import CannotCheck
from qc.geofiles import GEOMETRY_COLUMN
from qc.intake import crs, datums

_MEASURES = {"length": shapely.length, "area": shapely.area}


class Finisher:
    """For one layer. `source_crs` is that of the batches, and `near` a longitude and a latitude among the data."""

    def __init__(
        self, layer: FormLayer, format_: FileFormat, source_crs: str, near: tuple[float, float], misfits: Misfits
    ) -> None:
        self.layer = replace(layer, fields=tuple(for_format(each, format_) for each in layer.fields))
        self.format, self._source_crs, self._near, self._misfits = format_, source_crs, near, misfits
        self._is_drawn = layer.geometry != "table"
        shape = [pa.field(GEOMETRY_COLUMN, pa.binary())] * self._is_drawn
        self.schema = pa.schema([*(each.column for each in self.layer.fields), *shape])

    @cached_property
    def _route(self) -> datums.Route:
        source, target = crs.identify(self._source_crs), crs.identify(self.layer.crs)
        if not source or not target:
            raise CannotCheck(f"{self.layer.name} cannot be projected, because a coordinate system is not known.")
        return datums.best_route(source, target, *self._near)

    @property
    def lineage(self) -> str:
        """For the layer's metadata."""
        if not self._is_drawn:
            return ""
        source, target = (pyproj.CRS(each).name for each in (self._source_crs, self.layer.crs))
        shifts = ", then ".join(each.name for each in self._route if each.name) or "none"
        return f"Projected from {source} to {target}. Datum transformation: {shifts}."

    def finished(self, batch: pa.RecordBatch) -> pa.RecordBatch:
        filler, shapes = Filler(self.layer, batch), self._shapes(batch) if self._is_drawn else None
        arrays = []
        for field in self.layer.fields:
            if field.fill in _MEASURES and shapes is not None:
                text = pa.array(_MEASURES[field.fill](shapes), from_pandas=True).cast(pa.string())
            else:
                text = filler.text(field)
            arrays.append(
                fitted(text, field, self.layer.name, filler.own("nguid"), self._misfits, self.format == "shp")
            )
        if shapes is not None:
            arrays.append(pa.array(shapely.to_wkb(shapes, flavor="iso"), pa.binary()))
        return pa.RecordBatch.from_arrays(arrays, schema=self.schema)

    def _shapes(self, batch: pa.RecordBatch) -> np.ndarray:
        shapes = shapely.from_wkb(batch[GEOMETRY_COLUMN].to_numpy(zero_copy_only=False), on_invalid="ignore")
        shapes = shapely.transform(shapes, partial(datums.follow, self._route))
        if self.layer.geometry_type and "Multi" not in self.layer.geometry_type:
            shapes = np.where(shapely.get_num_geometries(shapes) == 1, shapely.get_geometry(shapes, 0), shapes)
        elif self.layer.geometry_type.startswith("MultiPoint"):
            shapes = np.array([each and shapely.multipoints(shapely.get_parts(each)) for each in shapes], object)
        return np.asarray(shapely.force_3d(shapes) if self.layer.geometry_type.endswith(" Z") else shapes)

    def write(self, dataset: Path, batches: Iterable[pa.RecordBatch], schema: pa.Schema | None = None) -> int:
        """Adds the finished rows to a geodatabase, a GeoPackage or a folder of shapefiles, as `dataset_at` names it."""
        layer, path = self.layer, dataset
        said = escape(self.lineage)
        metadata = (
            f"<metadata><dataqual><lineage><procstep><procdesc>{said}</procdesc></procstep></lineage></dataqual>"
            f"<dataIdInfo><idAbs>{said}</idAbs></dataIdInfo></metadata>"
        )
        options = {
            "gdb": {"DOCUMENTATION": metadata},
            "gpkg": {"DESCRIPTION": self.lineage},
            "shp": {"ENCODING": "UTF-8"},
        }[self.format]
        if self.format == "gdb" and any(each == pa.int64() for each in self.schema.types):
            options["TARGET_ARCGIS_VERSION"] = "ARCGIS_PRO_3_2_OR_LATER"
        if self.format == "shp":
            dataset.mkdir(exist_ok=True)
            path = dataset / (re.sub(r"[^\w -]", "_", layer.name) + ".shp")
            path.with_suffix(".shp.xml").write_text(metadata, encoding="utf-8")
        try:
            return geofiles.write_batches(
                path,
                layer.name,
                schema or self.schema,
                batches,
                layer.geometry,
                layer.crs or None,
                options,
                geometry_type=layer.geometry_type,
                in_utc=True,
            )
        except (pyogrio.errors.DataLayerError, pyogrio.errors.DataSourceError, pyogrio.errors.FieldError) as error:
            raise CannotCheck(f"{layer.name} cannot be written in this format: {error}") from None


def dataset_at(folder: Path, stem: str, format_: FileFormat) -> Path:
    return folder / (stem if format_ == "shp" else f"{stem}.{format_}")


def as_one_file(dataset: Path) -> Path:
    return geofiles.zip_dataset(dataset, dataset.with_name(f"{dataset.name}.zip")) if dataset.is_dir() else dataset
