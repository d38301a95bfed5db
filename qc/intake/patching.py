"""Reads a layer as it will be after some edits, so that they can be checked before anything is written."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely
import shapely.ops

from qc import geofiles
from qc.intake.edits import Edit, Grid, Operation
from qc.intake.model import GEOMETRY, OBJECT_ID


def patched(batches: Iterable[pa.RecordBatch], edits: Mapping[int, Edit]) -> Iterator[pa.RecordBatch]:
    """A new feature follows the batch of the one that it is made from."""
    copies: dict[int, list[Edit]] = {}
    for edit in edits.values():
        if edit.copy_of is not None:
            copies.setdefault(edit.copy_of, []).append(edit)
    touched = pa.array([*edits, *copies], pa.int64())
    for batch in batches:
        rows = pc.indices_nonzero(pc.is_in(batch.column(OBJECT_ID), touched)).to_pylist()
        ids = dict(zip(rows, batch.column(OBJECT_ID).take(pa.array(rows, pa.int64())).to_pylist(), strict=True))
        own = {row: edits[object_id] for row, object_id in ids.items() if object_id in edits}
        kept = np.ones(batch.num_rows, bool)
        kept[[row for row, edit in own.items() if edit.deleted]] = False
        yield _with_shapes(_with_values(batch, own), own).filter(pa.array(kept))
        if added := [(row, edit) for row, object_id in ids.items() for edit in copies.get(object_id, ())]:
            new = dict(enumerate(edit for _, edit in added))
            new_ids = pa.array([edit.object_id for edit in new.values()], pa.int64())
            copied = batch.take([row for row, _ in added]).set_column(0, batch.schema.field(0), new_ids)
            yield _with_shapes(_with_values(copied, new), new)


def _with_values(batch: pa.RecordBatch, edits: Mapping[int, Edit]) -> pa.RecordBatch:
    for name in {name for edit in edits.values() for name in edit.values} & set(batch.schema.names):
        texts = {row: edit.values[name] or None for row, edit in edits.items() if name in edit.values}
        kind = batch.schema.field(name).type
        through = pa.timestamp("ms") if pa.types.is_date(kind) else kind
        batch = _replaced(
            batch,
            name,
            texts,
            geofiles.converted(pa.array(texts.values(), pa.string()), through).cast(kind, safe=False),
        )
    return batch


def _with_shapes(batch: pa.RecordBatch, edits: Mapping[int, Edit]) -> pa.RecordBatch:
    if GEOMETRY not in batch.schema.names:
        return batch
    column = batch.column(GEOMETRY)
    shapes = {
        row: reshaped(column[row].as_py(), edit.operations, edit.grid) for row, edit in edits.items() if edit.operations
    }
    return _replaced(batch, GEOMETRY, shapes, pa.array(shapes.values(), column.type)) if shapes else batch


def _replaced(batch: pa.RecordBatch, name: str, rows: Iterable[int], values: pa.Array) -> pa.RecordBatch:
    order = np.arange(batch.num_rows)
    order[list(rows)] = np.arange(len(values)) + batch.num_rows
    index = batch.schema.get_field_index(name)
    return batch.set_column(
        index,
        batch.schema.field(index).with_nullable(True),
        pa.concat_arrays([batch.column(index), values]).take(order),
    )


SAME_VERTEX = 1e-5
"""As a share of the line's length, whatever its units: under an inch in a mile."""


def reshaped(wkb: bytes | None, operations: Sequence[tuple[Operation, bytes]], grid: Grid | None = None) -> bytes:
    """The vertices that an operation does not concern stay where they are, if they are on the grid."""
    is_replaced = bool(operations) and operations[0][0] == "place"
    shape = shapely.from_wkb(None if is_replaced else wkb, on_invalid="ignore")
    for operation, operand in operations:
        other = shapely.from_wkb(operand or None)
        if operation == "place":
            shape = other
        elif operation in ("add", "cut"):
            shape = _redrawn(shape, other, operation, grid)
        elif operation == "reverse":
            shape = shapely.MultiLineString(list(shapely.reverse(shapely.get_parts(shape))[::-1]))
        elif operation == "keep_part":
            shape = shapely.MultiLineString([min(shapely.get_parts(shape), key=other.distance)])
        else:
            shape = shapely.MultiLineString([_changed_line(shapely.get_geometry(shape, 0), other, operation)])
    if grid and shapely.get_dimensions(shape) < 2:
        shape = shapely.remove_repeated_points(_rounded(shape, grid))
    return bytes(shapely.to_wkb(shape, flavor="iso"))


def _rounded(shape: shapely.Geometry, grid: Grid) -> shapely.Geometry:
    """Halves round up, as in a geodatabase."""
    return _from_steps(_moved(_in_steps(shape, grid), lambda steps: np.floor(steps + 0.5)), grid)


def _in_steps(shape: shapely.Geometry, grid: Grid) -> shapely.Geometry:
    return _moved(shape, lambda places: (places - grid[:2]) / grid[2])


def _from_steps(shape: shapely.Geometry, grid: Grid) -> shapely.Geometry:
    return _moved(shape, lambda places: places * grid[2] + grid[:2])


def _moved(shape: shapely.Geometry, move: Callable[[np.ndarray], np.ndarray]) -> shapely.Geometry:
    """Heights stay as they are."""
    return shapely.transform(shape, lambda rows: np.hstack([move(rows[:, :2]), rows[:, 2:]]), include_z=shape.has_z)


def _redrawn(
    polygon: shapely.Geometry, ground: shapely.Geometry, operation: Operation, grid: Grid | None
) -> shapely.Geometry:
    overlay = shapely.union if operation == "add" else shapely.difference
    both = [shapely.make_valid(each, method="structure", keep_collapsed=False) for each in (polygon, ground)]
    if grid:
        # Rounding afterward could push a vertex across an edge. An overlay on the grid cannot.
        drawn = _from_steps(overlay(*(_in_steps(each, grid) for each in both), grid_size=1), grid)
    else:
        drawn = overlay(*both)
    drawn = shapely.MultiPolygon([part for part in shapely.get_parts(drawn) if part.geom_type == "Polygon"])
    if not polygon.has_z:
        return drawn
    return shapely.transform(shapely.force_3d(drawn), np.nan_to_num, include_z=True)


def _changed_line(line: shapely.Geometry, point: shapely.Geometry, operation: Operation) -> shapely.Geometry:
    if operation in ("keep_start", "keep_end"):
        along = line.project(point)
        # A cut a hair from a vertex is made at the vertex, or it would leave two in one place.
        stops = line.project(shapely.points(shapely.get_coordinates(line)))
        nearest = stops[np.abs(stops - along).argmin()]
        along = nearest if abs(nearest - along) < line.length * SAME_VERTEX else along
        piece = shapely.ops.substring(line, *((0, along) if operation == "keep_start" else (along, line.length)))
        return shapely.remove_repeated_points(piece, line.length * 1e-9)
    vertices = shapely.get_coordinates(line, include_z=line.has_z)[:: 1 if operation == "move_end" else -1]
    # An end that ran past the junction loses the vertices beyond it.
    flat = shapely.LineString(vertices[:, :2])
    steps = np.hypot(*np.diff(vertices[:, :2], axis=0).T).cumsum()
    beyond = np.flatnonzero(steps[:-1] >= flat.project(point))
    kept = vertices[: beyond[0] + 2 if len(beyond) else None].copy()
    kept[-1, :2] = point.x, point.y
    return shapely.LineString(kept[:: 1 if operation == "move_end" else -1])
