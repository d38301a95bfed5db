"""Puts text into a field's type and width, and notes every value that does not fit."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import pyarrow as pa
import pyarrow.compute as pc

from qc import geofiles
from qc.deliver.forms import FormField
from qc.intake.values import by_distinct_value

_WHAT_HAPPENS = {
    "too-long": "longer than the field's {width} characters, and cut to fit",
    "cleared": "not of the field's type, and left empty",
    "not-listed": "not on the standard's list, and sent as {it}",
    "empty": "required, and empty",
}
_WIDEST_IN_A_SHAPEFILE = 254


@dataclass
class Misfits:
    on_each: Callable[[str, str, str, str, str], None] | None = None
    """Is given the layer, the field, the feature's NGUID, the value and the reason."""
    counts: Counter[tuple[str, FormField, str]] = field(default_factory=Counter)
    examples: dict[tuple[str, FormField, str], str] = field(default_factory=dict)

    def add(self, layer: str, target: FormField, reason: str, where: pa.Array, values: pa.Array, ids: pa.Array) -> None:
        if not (count := (where := where.fill_null(False)).true_count):
            return
        self.counts[layer, target, reason] += count
        self.examples.setdefault((layer, target, reason), values.filter(where)[0].as_py() or "")
        if self.on_each and reason != "empty":
            for nguid, value in zip(ids.filter(where).to_pylist(), values.filter(where).to_pylist(), strict=True):
                self.on_each(layer, target.name, nguid or "", value, reason)

    def sentences(self) -> list[str]:
        found = []
        for (layer, target, reason), count in self.counts.items():
            what = _WHAT_HAPPENS[reason].format(width=target.width, it="it is" if count == 1 else "they are")
            example = f" For example: {value}" if (value := self.examples[layer, target, reason]) else ""
            found.append(
                f"{layer}, {target.name}: {count:,} {'value is' if count == 1 else 'values are'} {what}.{example}"
            )
        return found


def for_format(target: FormField, format_: str) -> FormField:
    """A shapefile has no longer text than this."""
    if format_ == "shp" and target.type == "string":
        return replace(target, width=min(target.width or _WIDEST_IN_A_SHAPEFILE, _WIDEST_IN_A_SHAPEFILE))
    return target


def fitted(text: pa.Array, target: FormField, layer: str, ids: pa.Array, misfits: Misfits, in_bytes: bool) -> pa.Array:
    """A shapefile's widths are `in_bytes`."""
    check_lists(text, target, layer, ids, misfits)
    kind = target.column.type
    if kind != pa.string():
        values = _typed(text, kind)
        misfits.add(layer, target, "cleared", pc.and_(text.is_valid(), values.is_null()), text, ids)
        return values
    if not (width := target.width):
        return text
    is_long = pc.greater((pc.binary_length if in_bytes else pc.utf8_length)(text), width)
    misfits.add(layer, target, "too-long", is_long, text, ids)
    if in_bytes and is_long.true_count:
        return by_distinct_value(text, lambda each: each and each.encode()[:width].decode(errors="ignore"))
    return pc.utf8_slice_codeunits(text, 0, width)


def check_lists(text: pa.Array, target: FormField, layer: str, ids: pa.Array, misfits: Misfits) -> None:
    """What a standard asks of a value, beyond its type and width."""
    if target.is_required:
        misfits.add(layer, target, "empty", text.is_null(), text, ids)
    if allowed := set(target.allowed):
        # Some lists allow several of their values in a row, as in Avenue Extension.
        odd = [
            each
            for each in text.drop_null().unique().to_pylist()
            if each.upper() not in allowed and not allowed.issuperset(each.upper().split())
        ]
        misfits.add(layer, target, "not-listed", pc.is_in(text, pa.array(odd, pa.string())), text, ids)


def _typed(text: pa.Array, kind: pa.DataType) -> pa.Array:
    if pa.types.is_temporal(kind) and not pa.types.is_time(kind):
        return geofiles.converted(text, pa.timestamp("ms")).cast(kind, safe=False)
    if not (pa.types.is_integer(kind) or pa.types.is_floating(kind)):
        return pa.nulls(len(text), kind)
    numbers = geofiles.converted(text, pa.float64())
    if pa.types.is_floating(kind):
        return numbers.cast(kind, safe=False)
    fits = pc.and_(pc.equal(numbers, pc.trunc(numbers)), pc.less(pc.abs(numbers), 2.0 ** min(kind.bit_width - 1, 53)))
    return pc.if_else(fits, numbers, None).cast(kind)
