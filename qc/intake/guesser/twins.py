"""The features that the guesses so far would make duplicates, and how well a column tells them apart."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qc.intake.guesser.columns import Column, Sheet
from qc.intake.rules import NUMBER_KEYS, STREET_KEYS

_PLACE_KEYS = tuple(key + side for key in ("community", "municipality", "postal_code") for side in ("", "_l"))
_ADDRESS_KEYS = (
    *STREET_KEYS,
    *NUMBER_KEYS,
    "building",
    "floor",
    "unit",
    "room",
    "location",
    "seat",
    "from_l",
    "from_r",
)


class Twins:
    def __init__(self, sheet: Sheet) -> None:
        number = sheet.column("number" if sheet.layer.geometry == "point" else "from_l")
        self._groups = self._is_numbered = self.rows = np.zeros(sheet.table.num_rows, bool)
        if sheet.has_rows and number and "name" in sheet.guesses:
            has_number = pc.match_substring_regex(number.values, r"^[^-]*[1-9]").fill_null(False)
            self._is_numbered = has_number.to_numpy(zero_copy_only=False)
            names = {name for rule in sheet.rules((*_ADDRESS_KEYS, *_PLACE_KEYS)).values() for name in rule.sources}
            self._groups = groups(*(sheet.table[name] for name in sorted(names)))
            self.rows = _repeated(self._groups) & self._is_numbered
        self.count = int(self.rows.sum())

    def told_apart(self, values: pa.Array | None) -> int:
        if not self.count or values is None:
            return 0
        return self.count - int((_repeated(groups(pa.array(self._groups), values)) & self._is_numbered).sum())

    def fills(self, values: pa.Array) -> tuple[float, float]:
        """The share of the duplicates that have a value, and the share of the other features."""
        filled = pc.is_valid(values).to_numpy(zero_copy_only=False)
        among, elsewhere = (float(filled[rows].mean()) if rows.any() else 0 for rows in (self.rows, ~self.rows))
        return among, elsewhere

    def sentence(self, column: Column) -> str:
        apart = self.told_apart(column.values)
        return f"{column.name} tells apart {apart:,} of the {self.count:,} features that would otherwise be duplicates."


def groups(first: pa.Array, *others: pa.Array) -> np.ndarray:
    """A number for each row, the same for those that agree in all these columns."""
    found = _codes(first)
    for values in others:
        found = _codes(pa.array(found * len(found) + _codes(values)))
    return found


def _codes(values: pa.Array) -> np.ndarray:
    return np.asarray(pc.dictionary_encode(values, null_encoding="encode").indices, np.int64)


def _repeated(numbered: np.ndarray) -> np.ndarray:
    return np.asarray(np.bincount(numbered)[numbered] > 1)
