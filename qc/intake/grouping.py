"""Sets apart the values that neighbors share, such as their street and place, so that each set is handled once."""

from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

SHARED_ID = "shared_id"
MOST_REMEMBERED = 100_000
"""Past this many sets the earlier ones are forgotten, to bound the memory. A set may then get a second number."""
# No UTF-8 text has either byte.
_BETWEEN, _NULL = pa.scalar(b"\xff"), b"\xfe"


class Grouper:
    """Numbers the distinct sets of values that some text columns have, over all of a layer's batches."""

    def __init__(self, keys: Sequence[str]) -> None:
        self._keys = list(keys)
        self._numbers: dict[bytes, int] = {}
        self._count = 0

    def split(self, batch: pa.RecordBatch) -> tuple[pa.RecordBatch, pa.RecordBatch]:
        """The batch with `SHARED_ID` in place of those columns, and the sets that no earlier batch had."""
        if len(self._numbers) > MOST_REMEMBERED:
            self._numbers.clear()
        shared = batch.select(self._keys)
        encoded = pc.dictionary_encode(_joined(shared, batch.num_rows))
        sets = encoded.dictionary.to_pylist()
        new = [place for place, values in enumerate(sets) if values not in self._numbers]
        for place in new:
            self._count += 1
            self._numbers[sets[place]] = self._count
        numbers = pa.array([self._numbers[values] for values in sets], pa.int32()).take(encoded.indices)
        first_rows = pc.index_in(pa.array(new, pa.int32()), encoded.indices)
        own = batch.drop_columns(self._keys).append_column(SHARED_ID, numbers)
        return own, batch.append_column(SHARED_ID, numbers).select([SHARED_ID, *self._keys]).take(first_rows)


def _joined(columns: pa.RecordBatch, rows: int) -> pa.Array:
    parts = [pa.repeat(b"", rows), *(each.cast(pa.binary()).fill_null(_NULL) for each in columns.columns)]
    return pc.binary_join_element_wise(*parts, _BETWEEN)
