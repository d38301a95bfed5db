"""Reads a source with no mapping. It keeps only the address and the shape of each record near the county."""

from collections.abc import Collection, Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import shapely

from qc.errors import CannotCheck
from qc.intake import Source, SourceFile, SourceLayer, crs, open_file
from qc.intake.degrees import in_degrees, only
from qc.intake.errors import listed
from qc.leads import kinds
from qc.leads.columns import Columns, as_text_table, find_columns, find_degrees
from qc.leads.model import Records

Box = tuple[float, float, float, float]
SAMPLE_ROWS = 8_000


def read_records(
    source: Source, box: Box, streets: Collection[str] = (), folder: Path | None = None, names: Collection[str] = ()
) -> list[Records]:
    """Each usable layer, or only those in `names`. The county's `streets` tell a site's address from an owner's."""
    with open_file(replace(source, is_for_comparing=True), folder) as file:
        layers = [each for each in file.layers.values() if not names or each.name in names]
        found, faults = [], []
        for layer in layers:
            name = source.name if len(file.layers) == 1 else f"{layer.name} in {source.name}"
            try:
                found.append(_read(file, layer, name, box, streets))
            except _Unusable as fault:
                faults.append(f"{name} {fault}.")
    if not found:
        raise CannotCheck(" ".join(faults[:3]) or f"{source.name} has no layer named {listed(names)}.")
    return found


class _Unusable(Exception):
    """Why a layer is no source, as the rest of a sentence that begins with its name."""


def _read(file: SourceFile, layer: SourceLayer, name: str, box: Box, streets: Collection[str]) -> Records:
    if not layer.features:
        raise _Unusable("has no records")
    system = crs.identify(layer.crs)
    if layer.geometry != "table" and (not system or crs.contradiction(layer, system)):
        raise _Unusable("has a missing or wrong coordinate system. Define it with Define Projection, and add it again")
    texts, towns, shapes = list[str](), list[str](), list[np.ndarray]()
    columns: Columns | None = None
    for rows, own in _runs(file, layer, box):
        columns = columns or find_columns(layer, rows, streets)
        texts += columns.texts(rows)
        towns += columns.towns(rows)
        shapes.append(own)
    if not texts:
        raise _Unusable("has nothing in or near the county. Check that it is the right file")
    placed = np.concatenate(shapes)
    kind = kinds.kind_of(layer, placed, any(texts))
    if not kind:
        raise _Unusable("holds large areas, and not parcels or buildings")
    if kind in ("addresses", "roads") and not any(texts):
        example = "STREET_NAME" if kind == "roads" else "SITE_ADDRESS, or HOUSE_NUMBER and STREET_NAME"
        raise _Unusable(
            f"has no column that seems to hold {'road names' if kind == 'roads' else 'addresses'}. Name it {example}"
        )
    return Records(name, kind, texts, towns, placed)


def _runs(file: SourceFile, layer: SourceLayer, box: Box) -> Iterator[tuple[pa.Table, np.ndarray]]:
    """The rows near the county with their shapes, in runs that are long enough to tell what each column holds."""
    rows, shapes = list[pa.RecordBatch](), list[np.ndarray]()
    degrees = None
    with closing(file.batches(layer.name)) as batches:
        for batch in batches:
            if layer.geometry == "table":
                degrees = degrees or find_degrees(layer, as_text_table(layer, pa.Table.from_batches([batch])))
                own = degrees.points(batch) if degrees else np.full(batch.num_rows, None, object)
            else:
                own = in_degrees(file.straightened(layer.name, batch), layer)
                own = shapely.force_2d(only(~shapely.is_empty(own), own))
            west, south, east, north = shapely.bounds(own).T
            is_kept = (west <= box[2]) & (east >= box[0]) & (south <= box[3]) & (north >= box[1])
            if layer.geometry in ("table", "point"):
                is_kept |= shapely.is_missing(own)
            rows.append(batch.filter(is_kept))
            shapes.append(own[is_kept])
            if sum(map(len, shapes)) >= SAMPLE_ROWS:
                yield pa.Table.from_batches(rows), np.concatenate(shapes)
                rows, shapes = [], []
    if sum(map(len, shapes)):
        yield pa.Table.from_batches(rows), np.concatenate(shapes)
