"""A layer's columns while their roles are worked out."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from qc.addresses import Known
from qc.addresses.known import NOTHING
from qc.intake.deriving import Setting, mapped_columns
from qc.intake.guesser import naming
from qc.intake.matching import Match
from qc.intake.model import CloseCall, Guess, SourceField, SourceLayer
from qc.intake.restoring import restored_names
from qc.intake.rules import STREET_KEYS, Rule
from qc.intake.values import TRANSFORMS, by_distinct_value, join
from qc.profiles.model import Layer
from qc.spellings import street_key

Test = Callable[[str], bool]
Rules = Mapping[str, Rule]

COMMONEST = 3000
"""Tests see so many of a column's distinct values."""
TRIED_ROWS = 1500
"""A candidate is tried on so many rows, spread over the layer."""
NO_VALUE = r"0+|-1|-9+"
"""How counties write "none" in a field of numbers."""


def pattern(regex: str) -> Test:
    return lambda text: re.fullmatch(regex, text.strip(), re.IGNORECASE) is not None


@dataclass(eq=False)
class Column:
    field: SourceField
    values: pa.Array | None
    restored: str = ""
    """Its name without a table's in front, or before a shapefile cut it."""

    @property
    def name(self) -> str:
        return self.field.name

    @property
    def label(self) -> str:
        return self.restored or self.name

    @cached_property
    def counts(self) -> Counter[str]:
        if self.values is None:
            return Counter(each.strip() for each in self.field.samples)
        counted = self.values.drop_null().value_counts()
        commonest = counted.take(pc.array_sort_indices(counted.field("counts"), "descending")[:COMMONEST])
        return Counter(dict(zip(*(each.to_pylist() for each in commonest.flatten()), strict=True)))

    @cached_property
    def filled(self) -> int:
        return len(self.counts) if self.values is None else len(self.values) - self.values.null_count

    @property
    def fill(self) -> float:
        return self.filled / len(self.values) if self.values else float(self.filled > 0)

    @cached_property
    def use(self) -> float:
        """The share of the rows with a value that says something, as a 0 does not."""
        nothing = sum(count for value, count in self.counts.items() if re.fullmatch(NO_VALUE, value))
        return self.fill * (1 - nothing / self.filled) if self.filled else 0

    @cached_property
    def distinct(self) -> int:
        return len(self.counts) if self.values is None else int(pc.count_distinct(self.values).as_py())

    @cached_property
    def numbers(self) -> np.ndarray:
        """The whole number that each value begins with, or 0."""
        assert self.values is not None
        digits = pc.extract_regex(self.values, r"^(?P<number>[0-9]{1,9})(?:\.0*$|[^0-9.]|$)").flatten()[0]
        return digits.cast(pa.int64()).fill_null(0).to_numpy()

    def share(self, test: Test) -> float:
        """Of the rows that have a value."""
        return sum(count for value, count in self.counts.items() if test(value)) / (self.counts.total() or 1)

    def mostly(self, test: Test, share: float = 0.7) -> bool:
        """An empty column passes, so that a name alone maps it for the day that it is filled."""
        return not self.counts or self.share(test) >= share

    def fit(self, key: str) -> float:
        """How well its name or its alias says that it holds this key."""
        return max(naming.fit(each, key) for each in (self.name, self.label, self.field.alias))


class Sheet:
    """`other` is the sheet of the file's roads if this one has points, and of its points if this one has roads."""

    def __init__(
        self,
        layer: SourceLayer,
        rows: Mapping[str, pa.Array] | None,
        shapes: pa.Table | None = None,
        other: "Sheet | None" = None,
    ) -> None:
        self.layer, self.has_rows, self.shapes, self.other = layer, bool(rows), shapes, other
        restored = _best_restored_names(layer)
        self.columns = {
            each.name: Column(each, rows[each.name] if rows else None, restored[each.name]) for each in layer.fields
        }
        self.table = pa.record_batch(dict(rows or {}))
        self.guesses: dict[str, Guess] = {}
        self.close_calls: list[CloseCall] = []
        self.remarks: dict[str, str] = {}
        """By the name of a field that is left unused."""

    @property
    def free(self) -> list[Column]:
        return [each for each in self.unused if not naming.is_of_another(each.label)]

    @property
    def unused(self) -> list[Column]:
        used = {name for guess in self.guesses.values() for name in guess.rule.sources}
        return [each for each in self.columns.values() if each.name not in used]

    def column(self, key: str) -> Column | None:
        sources = self.guesses[key].rule.sources if key in self.guesses else ()
        return self.columns[sources[0]] if sources else None

    def position(self, column: Column) -> int:
        return list(self.columns).index(column.name)

    def rules(self, keys: Iterable[str]) -> dict[str, Rule]:
        """Of those keys that have a guess."""
        return {key: self.guesses[key].rule for key in keys if key in self.guesses}

    def guess(self, key: str, rule: Rule, doubt: str = "") -> Guess:
        counts = self.columns[rule.sources[0]].counts
        changes = {name: change for name, change in TRANSFORMS.items() if name not in ("date", "nguid")}
        changed_by = [name for name, change in changes.items() if any(change(each) != each for each in counts)]
        if "mixed" in changed_by and self.columns[rule.sources[0]].share(lambda text: text == text.upper()) < 0.5:
            changed_by.remove("mixed")
        return Guess(key, rule, doubt, tuple(changed_by))

    def take(self, key: str, column: Column | None, doubt: str = "", rule: Rule | None = None) -> None:
        """`rule` gives all but the sources, unless it has those too."""
        if column:
            rule = Rule() if rule is None else rule
            self.guesses[key] = self.guess(key, replace(rule, sources=rule.sources or (column.name,)), doubt)

    def doubt(self, key: str, why: str) -> None:
        self.guesses[key] = replace(self.guesses[key], doubt=why)

    def sample(self, *having: Column | None) -> np.ndarray:
        """The places of some rows, spread over those that have a value in all these columns."""
        if not self.has_rows or not all(having):
            return np.empty(0, int)
        filled = np.ones(self.table.num_rows, bool)
        for column in filter(None, having):
            filled &= pc.is_valid(column.values).to_numpy(zero_copy_only=False)
        places = np.flatnonzero(filled)
        return places[:: len(places) // TRIED_ROWS + 1]

    def rows(self, columns: Sequence[Column | None], filled: int = 1) -> list[tuple[str, ...]]:
        """Some rows of these columns, with "" for a null, of those in which the first `filled` have a value."""
        if not len(places := self.sample(*columns[:filled])):
            return []
        blank = [""] * len(places)
        lists = [self.table[each.name].take(places).fill_null("").to_pylist() if each else blank for each in columns]
        return list(zip(*lists, strict=True))

    def read(self, rules: Rules, places: np.ndarray | None = None) -> dict[str, pa.Array]:
        """Those rows or all, as an upload would be read by these rules."""
        match = Match(Layer("", "", "", self.layer.geometry, ()), self.layer, dict(rules))
        rows = self.table.select(sorted({name for rule in rules.values() for name in rule.sources}))
        known = self.other.known if self.other and self.layer.geometry == "point" else NOTHING
        return mapped_columns(match, rows if places is None else rows.take(places), Setting(known=known))

    def street_keys(self, rules: Rules, places: np.ndarray | None = None) -> pa.Array:
        """Of the streets that these rules give, without any unit that is in the same field."""
        own = {key: rule for key, rule in rules.items() if key in STREET_KEYS}
        parts = self.read(own | ({"unit": own["name"]} if own["name"].derive else {}), places)
        whole = join([parts[key] for key in STREET_KEYS if key in parts])
        return by_distinct_value(whole, lambda street: street and street_key(street))

    @cached_property
    def streets(self) -> pa.Array:
        """The key of each row's street. Ask only once the street is chosen."""
        is_known = self.has_rows and "name" in self.guesses
        rules = self.rules(STREET_KEYS)
        return self.street_keys(rules) if is_known else pa.nulls(self.table.num_rows, pa.string())

    @cached_property
    def known(self) -> Known:
        """What a sheet of roads can tell the address parser."""
        prefixes = [each for column in map(self.column, ("prefix_l", "prefix_r")) if column for each in column.counts]
        return Known.of(self.streets.unique().drop_null().to_pylist(), prefixes)


def _best_restored_names(layer: SourceLayer) -> dict[str, str]:
    """By the standard that explains the most of them."""
    key = {"line": "rcl", "point": "ssap"}.get(layer.geometry, "fire")
    tried = [restored_names(layer, each.layers[key]) for each in naming.known_profiles() if each.key.startswith("nena")]
    return max(tried, key=lambda names: sum(name != restored for name, restored in names.items()))


def share_of(results: Iterable[object]) -> float:
    counted = Counter(map(bool, results))
    return counted[True] / (counted.total() or 1)
