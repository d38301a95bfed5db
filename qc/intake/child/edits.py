"""Changes values in the unpacked copy of a geodatabase, or in a new one made from another format's layer.

A request with no `changes` asks whether the layer can be edited where it lies. Otherwise `changes` lists
`[object ID, field, new value]`, and the answer's `refused` lists `[index, why]` for those that GDAL did not take.
The caller sees to it that each value fits its field: see `storing`.
The field "" is the shape, as WKB in hexadecimal. `added` lists `[object ID, that of the feature to copy]` for new
features that `changes` goes on to edit, and `deleted` those to remove. A request with `curved` lists object IDs, and is
answered with those whose shapes cannot be written back as they are.
With `copy_to` and `copy_as`, the layer is first added to that geodatabase under that name, and edited there.
The answer's `renumbered` lists `[object ID, OBJECTID as written]` where those differ.
A request with `finish` readies the unpacked geodatabase to be handed back; it cannot be read after that.
"""

import contextlib
import ctypes
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from qc.intake.child import copies, curves, indexes, integrity, readonly, spatial
from qc.intake.child.gdal import OPEN_VECTOR_FOR_UPDATE, Handle, library, opened
from qc.intake.storing import keep_global_ids

MULTIPOINT = 4
RETURN_POINTERS = ("GDALDatasetGetLayerByName", "OGR_L_GetFeature", "OGR_G_ForceToMultiPoint")


def edit(request: dict[str, Any]) -> Any:
    path, name = request["path"], request["how"]["layer"]
    if "finish" in request:
        return readonly.relock(Path(path))
    if "curved" in request:
        return sorted(curves.with_other_curves(integrity.table_file(Path(path), name), request["curved"]))
    if "changes" not in request:
        with _layer(path, name) as layer:
            return layer is not None
    changes, added, deleted = request["changes"], dict(request.get("added", ())), request.get("deleted", ())
    fields: Mapping[str, str] = {
        field: spatial.stored_name(request["how"], field) for field in {change[1] for change in changes}
    }
    ids: dict[int, int] = {}
    if "copy_to" in request:
        copy = copies.copy_layer(request)
        path, name, fields, ids = request["copy_to"], copy.layer, copy.fields, copy.renumbered
    by_feature: dict[int, list[tuple[int, str, str | None]]] = {object_id: [] for object_id in added}
    for index, (object_id, field, value) in enumerate(changes):
        by_feature.setdefault(object_id, []).append((index, fields.get(field, field), value))
    keep_global_ids()
    refused = []
    # Asked again for the row that it read last, GDAL 3.6 gives what it has written since, to whichever row.
    # So the new features all start from rows that are read first, and the layer is then opened afresh.
    with _editing(path, name) as layer:
        models = {object_id: _feature(layer, ids.get(sent_id, sent_id)) for object_id, sent_id in added.items()}
        for object_id, feature in models.items():
            written_id, its_refusals = _change(layer, feature, by_feature.pop(object_id), as_new=True)
            refused += its_refusals
            if written_id is not None:
                ids[object_id] = written_id
    with _editing(path, name) as layer:
        for object_id, its_changes in by_feature.items():
            feature = _feature(layer, ids.get(object_id, object_id))
            refused += _change(layer, feature, its_changes, as_new=False)[1]
        for object_id in deleted:
            if _gdal().OGR_L_DeleteFeature(layer, ctypes.c_int64(ids.pop(object_id, object_id))):
                raise OSError(f"A feature of {name} could not be deleted")
    indexes.restore(integrity.table_file(Path(path), name))
    return {"refused": refused, "renumbered": list(ids.items())}


@cache
def _gdal() -> ctypes.CDLL:
    gdal = library()
    for function in RETURN_POINTERS:
        getattr(gdal, function).restype = Handle
    gdal.OGR_F_GetFID.restype = ctypes.c_int64
    return gdal


@contextlib.contextmanager
def _layer(path: str, name: str) -> Iterator[Handle | None]:
    """None where GDAL can only read: a geodatabase of version 9, or a table with 64-bit OBJECTIDs."""
    gdal = _gdal()
    with opened(path, OPEN_VECTOR_FOR_UPDATE) as dataset:
        layer = gdal.GDALDatasetGetLayerByName(dataset, name.encode()) if dataset else None
        yield layer if layer and gdal.OGR_L_TestCapability(layer, b"RandomWrite") else None


@contextlib.contextmanager
def _editing(path: str, name: str) -> Iterator[Handle]:
    with _layer(path, name) as layer:
        if layer is None:
            raise OSError(f"{name} cannot be edited")
        yield layer


def _feature(layer: Handle, fid: int) -> Handle | None:
    return _gdal().OGR_L_GetFeature(layer, ctypes.c_int64(fid)) or None


def _change(
    layer: Handle, feature: Handle | None, changes: list[tuple[int, str, str | None]], *, as_new: bool
) -> tuple[int | None, list[tuple[int, str]]]:
    """The feature's OBJECTID if it was written, and the refused changes. The feature is destroyed."""
    gdal = _gdal()
    if not feature:
        return None, [(index, "The layer has no such feature.") for index, _, _ in changes]
    refused = []
    for index, name, value in changes:
        if not name:
            refused += [(index, why)] if (why := _set_shape(layer, feature, bytes.fromhex(value or ""))) else []
            continue
        field = gdal.OGR_F_GetFieldIndex(feature, name.encode())
        if field < 0:
            refused.append((index, "The layer has no such field."))
        elif value:
            gdal.OGR_F_SetFieldString(feature, field, value.encode())
        else:
            gdal.OGR_F_SetFieldNull(feature, field)
    if as_new:
        gdal.OGR_F_SetFID(feature, ctypes.c_int64(-1))
    written_id = None
    if len(refused) < len(changes) or not changes:
        if (gdal.OGR_L_CreateFeature if as_new else gdal.OGR_L_SetFeature)(layer, feature):
            refused = [(index, "The geodatabase did not take the edit, so make it by hand.") for index, _, _ in changes]
        else:
            written_id = gdal.OGR_F_GetFID(feature)
    gdal.OGR_F_Destroy(feature)
    return written_id, refused


def _set_shape(layer: Handle, feature: Handle, wkb: bytes) -> str:
    gdal, shape = _gdal(), Handle()
    kind = gdal.OGR_L_GetGeomType(layer)
    if gdal.OGR_G_CreateFromWkb(wkb, None, ctypes.byref(shape), len(wkb)):
        return "The new shape cannot be stored."
    if gdal.OGR_GT_Flatten(kind) == MULTIPOINT:
        shape = gdal.OGR_G_ForceToMultiPoint(shape)
    gdal.OGR_G_Set3D(shape, gdal.OGR_GT_HasZ(kind))
    gdal.OGR_F_SetGeometryDirectly(feature, shape)
    return ""
