"""Reads whole layers for someone who is to map them: what each field holds, guesses, and a few rows to show."""

import math
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace

import pyarrow as pa
import pyarrow.compute as pc

from qc.errors import CannotCheck
from qc.intake.child.samples import SAMPLE_LENGTH, SAMPLE_VALUES
from qc.intake.guesser import read_layer
from qc.intake.guesser.columns import Sheet
from qc.intake.model import GEOMETRY, SourceLayer
from qc.intake.values import NULL, blank_to_null, column_text
from qc.text import TYPED_NULL

KEPT_VALUES = 12_000_000
"""Of a larger layer, runs of rows are kept from all through it. Neighbors stay together, since duplicates often are."""
RARE = 500
"""The first so many values of each field are kept wherever they are, so that one that is seldom filled is seen."""
EXAMPLES = 5
POLYGON_NAMES = 100
"""A person may be asked for a value for each of so many."""
_SHOWN_OFF = ("pre_dir", "post_dir", "number_suffix", "unit", "pre_type", "name")


@dataclass(frozen=True)
class _Kept:
    """A layer's rows as text, with their shapes."""

    layer: SourceLayer
    table: pa.Table
    filled: dict[str, int]

    def guessed(self, other: Sheet | None = None) -> Sheet:
        rows = {each.name: self.table[each.name].combine_chunks() for each in self.layer.fields}
        shapes = self.table.select([GEOMETRY]) if GEOMETRY in self.table.schema.names else None
        return read_layer(self.layer, rows, shapes, other)


def survey(layer: SourceLayer, batches: Iterable[pa.RecordBatch]) -> SourceLayer:
    kept = _keep(layer, batches)
    return _surveyed(kept, kept.guessed())


def survey_together(
    layers: Sequence[SourceLayer], read: Callable[[str], Generator[pa.RecordBatch, None, None]]
) -> Iterator[SourceLayer]:
    """The roads help to read the points, and the points then show which of the roads' ranges hold them.

    So the roads come twice, and the second is the better. A layer that cannot be read is left out: it is refused when
    it is loaded, if it is wanted at all.
    """
    largest: dict[str, tuple[_Kept, Sheet]] = {}
    for layer in sorted(layers, key=lambda each: (each.geometry != "line", -each.features)):
        with suppress(CannotCheck), closing(read(layer.name)) as batches:
            kept = _keep(layer, batches)
            sheet = kept.guessed(largest["line"][1] if layer.geometry == "point" and "line" in largest else None)
            if "name" in sheet.guesses and {"from_l", "number"} & sheet.guesses.keys():
                largest.setdefault(layer.geometry, (kept, sheet))
            yield _surveyed(kept, sheet)
    if {"line", "point"} <= largest.keys():
        roads, _ = largest["line"]
        yield _surveyed(roads, roads.guessed(largest["point"][1]))


def _keep(layer: SourceLayer, batches: Iterable[pa.RecordBatch]) -> _Kept:
    names = [each.name for each in layer.fields]
    filled, kept = dict.fromkeys(names, 0), []
    every = max(1, math.ceil(layer.features * len(names) / KEPT_VALUES))
    for number, batch in enumerate(batches):
        columns = {name: cell_texts(batch, name) for name in names}
        wanted = pa.repeat(number % every == 0, batch.num_rows)
        for name, values in columns.items():
            if filled[name] < RARE:
                wanted = pc.or_(wanted, pc.is_valid(values))
            filled[name] += len(values) - values.null_count
        if layer.geometry != "polygon" and GEOMETRY in batch.schema.names:
            columns[GEOMETRY] = batch[GEOMETRY]
        kept.append(pa.record_batch(columns).filter(wanted))
    return _Kept(layer, pa.Table.from_batches(kept), filled)


def _surveyed(kept: _Kept, sheet: Sheet) -> SourceLayer:
    samples = POLYGON_NAMES if kept.layer.geometry == "polygon" else SAMPLE_VALUES
    fields = tuple(
        replace(
            each,
            samples=tuple(value for value, _ in sheet.columns[each.name].counts.most_common(samples)),
            filled=kept.filled[each.name],
            remark=sheet.remarks.get(each.name, ""),
        )
        for each in kept.layer.fields
    )
    guesses, close_calls = tuple(sheet.guesses.values()), tuple(sheet.close_calls)
    return replace(kept.layer, fields=fields, guesses=guesses, close_calls=close_calls, examples=_examples(sheet))


def cell_texts(batch: pa.RecordBatch, name: str) -> pa.Array:
    kind = batch.schema.field(name).type
    if pa.types.is_binary(kind) or pa.types.is_large_binary(kind) or pa.types.is_nested(kind):
        return pa.nulls(batch.num_rows, pa.string())
    values = blank_to_null(pc.utf8_slice_codeunits(column_text(batch, name), 0, SAMPLE_LENGTH))
    return pc.if_else(
        pc.match_substring_regex(values, f"^{TYPED_NULL}$"), NULL, pc.replace_substring(values, "\x00", "")
    )


def _examples(sheet: Sheet) -> tuple[dict[str, str], ...]:
    """Rows that have the rarer parts, where a wrong guess shows best."""
    rows, table = [], sheet.table
    for column in filter(None, map(sheet.column, _SHOWN_OFF)):
        having = pc.indices_nonzero(pc.is_valid(column.values))
        rows += [having[len(having) // 2].as_py()] if len(having) else []
    rows += range(0, table.num_rows, table.num_rows // EXAMPLES + 1)
    chosen = table.take(list(dict.fromkeys(rows))[:EXAMPLES])
    return tuple({name: value for name, value in row.items() if value} for row in chosen.to_pylist())
