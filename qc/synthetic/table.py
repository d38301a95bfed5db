"""A layer in memory: columns by canonical key, which can also be read and changed a feature at a time."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from qc.synthetic.layout import Array


class Row:
    """One feature. Assigning to it changes its table. Removing features from the table makes it stale."""

    def __init__(self, table: "Table", index: int) -> None:
        self.table, self.index = table, index

    @property
    def object_id(self) -> int:
        """The OBJECTID that it is written with."""
        return self.index + 1

    def __getitem__(self, key: str) -> Any:
        return self.table.columns[key][self.index] if key in self.table.columns else None

    def __setitem__(self, key: str, value: Any) -> None:
        self.table.column(key)[self.index] = value

    def keys(self) -> list[str]:
        return list(self.table.columns)

    def update(self, values: Mapping[str, Any] | None = None, /, **more: Any) -> None:
        for key, value in {**(values or {}), **more}.items():
            self[key] = value

    def __repr__(self) -> str:
        return f"Row({dict(self)})"


class Table:
    def __init__(self, size: int, columns: Mapping[str, Any]) -> None:
        """Each column is a sequence of `size` values, or one value for all."""
        self.size = size
        self.columns: dict[str, Array] = {}
        for key, values in columns.items():
            self.column(key)[:] = values

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, index: int) -> Row:
        return Row(self, range(self.size)[index])

    def __iter__(self) -> Iterator[Row]:
        return (Row(self, index) for index in range(self.size))

    def column(self, key: str) -> Array:
        """The column itself, which starts out null if it is new."""
        if key not in self.columns:
            self.columns[key] = np.full(self.size, None, object)
        return self.columns[key]

    def find(self, **values: Any) -> list[Row]:
        matches = np.ones(self.size, bool)
        for key, value in values.items():
            matches &= self.column(key) == value
        return [Row(self, index) for index in np.flatnonzero(matches).tolist()]

    def add(self, like: Row | Mapping[str, Any], /, **changes: Any) -> Row:
        """Append a copy of a feature, with changes."""
        self.extend([{**dict(like), **changes}])
        return self[-1]

    def extend(self, features: list[dict[str, Any]]) -> None:
        first, self.size = self.size, self.size + len(features)
        self.columns = {key: np.append(old, [None] * len(features)) for key, old in self.columns.items()}
        for index, values in enumerate(features, first):
            Row(self, index).update(values)

    def remove(self, *rows: Row) -> None:
        self.keep(np.delete(np.arange(self.size), [row.index for row in rows]))

    def keep(self, which: Array | slice) -> None:
        """Keep only the features that a mask, a list of positions or a slice picks."""
        self.columns = {key: values[which] for key, values in self.columns.items()}
        self.size = len(np.arange(self.size)[which])
