"""What was added, changed and removed since a receiver's last delivery, in the receiver's own rows."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

CHANGE = pa.field("CHANGE", pa.string(), metadata={"GDAL:OGR:width": "10"})
_ID, _HASH = "__id", "__hash"


def kept_schema(finished: pa.Schema) -> pa.Schema:
    return finished.append(pa.field(_ID, pa.string())).append(pa.field(_HASH, pa.binary()))


def to_keep(finished: pa.RecordBatch, nguids: pa.Array) -> pa.RecordBatch:
    """A row is known by our NGUID, which the receiver's fields may not hold. With none, it is known by its content."""
    rows = zip(*(column.to_pylist() for column in finished.columns), strict=True)
    hashes = [hashlib.md5(repr(row).encode(), usedforsecurity=False).digest() for row in rows]
    ids = pc.coalesce(nguids, pa.array([each.hex() for each in hashes], pa.string()))
    return pa.RecordBatch.from_arrays(
        [*finished.columns, ids, pa.array(hashes, pa.binary())], schema=kept_schema(finished.schema)
    )


def read_kept(path: Path) -> pa.Table:
    return pa.ipc.open_stream(pa.memory_map(str(path))).read_all()


def as_finished(kept: pa.Table) -> list[pa.RecordBatch]:
    return list(kept.drop_columns([_ID, _HASH]).to_batches())


def changed_rows(old: pa.Table, new: pa.Table) -> Iterator[pa.RecordBatch]:
    """With `CHANGE` first. A removed row is as it was last delivered."""
    is_known = pc.is_in(new[_ID], old[_ID])
    kinds = {
        "added": new.filter(pc.invert(is_known)),
        "changed": new.filter(pc.and_not(is_known, pc.is_in(_version(new), _version(old)))),
        "removed": old.filter(pc.invert(pc.is_in(old[_ID], new[_ID]))),
    }
    for kind, rows in kinds.items():
        for batch in as_finished(rows):
            yield batch.add_column(0, CHANGE, pa.repeat(kind, batch.num_rows))


def _version(rows: pa.Table) -> pa.ChunkedArray:
    return pc.binary_join_element_wise(rows[_ID].cast(pa.binary()), rows[_HASH], b"")
