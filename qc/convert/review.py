"""The list of what needs a person, written as it is found."""

import csv
from collections import Counter
from typing import TextIO

import pyarrow as pa

from qc.spreadsheets import as_text

COLUMNS = ("layer", "object_id", "source_object_id", "field", "value", "reason", "message")


class Review:
    def __init__(self, file: TextIO) -> None:
        self.counts: Counter[str] = Counter()
        """Rows by reason."""
        self._writer = csv.writer(file)
        self._writer.writerow(COLUMNS)

    def note(self, layer: str, reason: str, message: str, field: str = "") -> None:
        """About a whole layer or field."""
        self.counts[reason] += 1
        self._writer.writerow(map(as_text, (layer, "", "", field, "", reason, message)))

    def add(self, layer: str, field: str, rows: pa.Table) -> None:
        """About features. `rows` has the columns object_id, source_object_id, value, reason and message."""
        for row in rows.to_pylist():
            self.counts[row["reason"]] += 1
            row |= {"layer": layer, "field": field}
            self._writer.writerow(as_text(row[name]) for name in COLUMNS)
