"""Keeps a file's layers on disk as they were read, so that a few of their rows can be had again at once."""

import threading
from collections.abc import Callable, Collection, Generator
from contextlib import closing
from itertools import chain
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from qc.intake.model import OBJECT_ID

_BATCH_ROWS = 8_192


class Spool:
    """A layer is read when it is first asked for. Safe to use from threads."""

    def __init__(self, folder: Path, read: Callable[[str], Generator[pa.RecordBatch, None, None]]) -> None:
        self._folder, self._read = folder, read
        self._tables: dict[str, pa.Table | None] = {}
        self._lock = threading.Lock()

    def batches(self, name: str, only: Collection[int] | None = None) -> Generator[pa.RecordBatch, None, None]:
        """All of the layer's columns, for the features with those IDs or for all."""
        with self._lock:
            if name not in self._tables:
                self._tables[name] = self._keep(name)
        if (table := self._tables[name]) is None:
            return
        if only is not None:
            table = table.filter(pc.is_in(table[OBJECT_ID], pa.array(list(only), pa.int64()))).combine_chunks()
        yield from (batch for batch in table.to_batches(_BATCH_ROWS) if batch.num_rows)

    def _keep(self, name: str) -> pa.Table | None:
        self._folder.mkdir(parents=True, exist_ok=True)
        path = str(self._folder / f"{len(self._tables)}.arrows")
        with closing(self._read(name)) as batches:
            if (first := next(batches, None)) is None:
                return None
            with pa.ipc.new_stream(path, first.schema) as file:
                for batch in chain([first], batches):
                    file.write_batch(batch)
        return pa.ipc.open_stream(pa.memory_map(path)).read_all()
