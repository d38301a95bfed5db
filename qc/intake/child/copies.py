"""Copies a layer that cannot be edited where it lies into a new geodatabase, so that it reads as it did before."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from qc.intake.child import originals, spatial
from qc.intake.child.gdal import pyogrio
from qc.intake.model import OBJECT_ID, SourceField, SourceLayer
from qc.intake.storing import write_like

SHAPEFILE_NAME_LENGTH = 10
LARGEST_OBJECT_ID = 2**31 - 1


@dataclass(frozen=True)
class Copy:
    layer: str
    fields: Mapping[str, str]
    """Each field's name in the copy, by the name with which it is read."""
    renumbered: dict[int, int]
    """The OBJECTID in the copy of each feature that is read with another."""


def copy_layer(request: dict[str, Any]) -> Copy:
    path, how, target = request["path"], request["how"], Path(request["copy_to"])
    old_ids = np.concatenate([np.empty(0, "int64"), *(batch[0] for batch in spatial.read(path, "", how, []))])
    new_ids, id_shift = _object_ids(old_ids)

    def batches() -> Iterator[pa.RecordBatch]:
        done = 0
        for batch in spatial.read(path, "", how, None):
            yield batch.set_column(0, OBJECT_ID, pa.array(new_ids[done : done + batch.num_rows]))
            done += batch.num_rows

    layer = _layer(request)
    names = write_like(layer, target, layer.name, spatial.schema(path, how), batches(), OBJECT_ID)
    may_be_cut = any(len(name) == SHAPEFILE_NAME_LENGTH for name in names.fields)
    original = originals.Original(
        name=layer.name,
        fields={new: old for old, new in names.fields.items() if new != old},
        cut_names=layer.format == "shapefile" and may_be_cut,
        id_shift=id_shift,
    )
    originals.record(target, names.layer, original)
    moved = old_ids != new_ids
    return Copy(names.layer, names.fields, dict(zip(old_ids[moved].tolist(), new_ids[moved].tolist(), strict=True)))


def _layer(request: dict[str, Any]) -> SourceLayer:
    info = pyogrio.read_info(request["path"], layer=request["how"]["layer"])
    layer = SourceLayer(request["copy_as"], request["format"], request["geometry"], info["features"])
    return replace(
        layer,
        fields=tuple(SourceField(name, storage=storage) for name, storage in request.get("storage", {}).items()),
        geometry_type=info["geometry_type"] or "",
        crs=info["crs"] or "",
        grid=request.get("grid"),
        has_m=request.get("has_m", False),
    )


def _object_ids(sent: np.ndarray) -> tuple[np.ndarray, int]:
    """The copy's OBJECTIDs, and how much higher all of them are than those sent.

    A shapefile counts from 0 and ArcGIS Pro may count past 2**31. A geodatabase that GDAL writes can do neither.
    """
    if not len(sent) or (sent.min() > 0 and sent.max() <= LARGEST_OBJECT_ID):
        return sent, 0
    shift = 1 - int(sent.min())
    if int(sent.max()) + shift <= LARGEST_OBJECT_ID:
        return sent + shift, shift
    return np.arange(1, len(sent) + 1), 0
