"""A point's house number, its landmark and its coordinates."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from qc.addresses.vocabulary import is_plain_type
from qc.intake.guesser.choosing import Candidate, choose, holds, named
from qc.intake.guesser.columns import Column, Rules, Sheet, pattern, share_of
from qc.intake.guesser.naming import HALF, RANGE_KEYS
from qc.intake.rules import NUMBER_KEYS, Rule

is_house_number = pattern(r"[a-z]{0,2}\d+( ?[a-z]\d+)?.{0,6}")
is_fraction = pattern(r"\W?_?(\d/\d|[½¼¾]|0?\.5)")
_NO_HOUSE_NUMBER = pattern(r".*(id|oid|key|zip|code)_?\d?")
_DEGREES = {"longitude": (-180, -50), "latitude": (13, 72)}
_MANY = 100
"""Among so many addresses, some house numbers repeat."""


def find_address(sheet: Sheet) -> None:
    finder = _NumberFinder(sheet)
    choose(sheet, finder.numbers())
    if "number" in sheet.guesses:
        finder.add_affixes()
    choose(sheet, named("landmark", sheet.free, pattern(r".*[a-z]{2}.*")), ask=False)
    for key, (low, high) in _DEGREES.items():
        in_range = lambda text, low=low, high=high: bool(re.fullmatch(r"-?\d+\.\d+", text)) and low < float(text) < high  # noqa: E731
        choose(sheet, named(key, [each for each in sheet.free if each.fill > 0.95], in_range, 0.95), ask=False)


class _NumberFinder:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._places, self._address = sheet, sheet.sample(), sheet.column("full_address")

    def numbers(self) -> Iterator[Candidate]:
        if self._address:
            rules = dict.fromkeys(NUMBER_KEYS, Rule((self._address.name,), derive="address"))
            yield Candidate(rules, HALF, 2 * self._address.fill + self._evidence(rules))
        for column in self._sheet.free:
            name = column.fit("number")
            can_be_shown = self._sheet.has_rows and "name" in self._sheet.guesses and not _NO_HOUSE_NUMBER(column.label)
            if column.field.type != "date" and column.mostly(is_house_number, 0.5) and (name or can_be_shown):
                yield self._from_column(column, name)

    def _from_column(self, column: Column, name: float) -> Candidate:
        rules = self._rules(column)
        agrees = self._agrees(rules, "number", column)
        is_shown = agrees is not None and agrees > 0.5
        is_an_id = column.filled > _MANY and column.distinct == column.filled and not (name or is_shown)
        evidence = holds(column, is_house_number) * bool(name or is_shown) - 2 * is_an_id
        evidence += column.use * (self._evidence(rules) + 0.5 * self._stands_before_street(column))
        if agrees is not None:
            evidence += column.use * (4 * agrees - 2)
        caveat = "" if name or is_shown else "This is a guess from the values and the order of the fields. Check it."
        return Candidate(rules, name, evidence, caveat)

    def _rules(self, column: Column) -> Rules:
        """It is split only if some of its values have a prefix or a suffix."""
        split = dict.fromkeys(NUMBER_KEYS, Rule((column.name,), derive="number"))
        none = {value: "" for value in sorted(column.counts) if re.fullmatch(r"-(1|9+)", value)}
        whole = {"number": Rule((column.name,), replace=none)}
        if not self._sheet.has_rows or all(each.isdigit() or each in none for each in column.counts):
            return whole
        within = [key for key, values in self._sheet.read(split).items() if values.null_count < len(values)]
        return {key: split[key] for key in within} if len(within) > 1 else whole

    def _evidence(self, rules: Rules) -> float:
        """Up to 2.5: a street's points have different numbers, which lie within its roads' ranges."""
        if not self._sheet.has_rows:
            return 0
        numbers = self._sheet.read(rules, self._places)["number"].to_pylist()
        streets = self._sheet.streets.take(self._places).to_pylist()
        addresses = [(street, int(each)) for street, each in zip(streets, numbers, strict=True) if _is_whole(each)]
        ranged = [(self._ranges[street], number) for street, number in addresses if street in self._ranges]
        different = len(set(addresses)) / (len(addresses) or 1)
        return different + 1.5 * share_of(low <= number <= high for (low, high), number in ranged)

    @cached_property
    def _ranges(self) -> dict[str, tuple[int, int]]:
        """The lowest and the highest number of each street that has roads."""
        roads = self._sheet.other
        if not roads or "from_l" not in roads.guesses:
            return {}
        ends = np.array([column.numbers for column in map(roads.column, RANGE_KEYS) if column])
        lows, highs = np.where(ends > 0, ends, ends.max()).min(axis=0).tolist(), ends.max(axis=0).tolist()
        ranges: dict[str, tuple[int, int]] = {}
        for street, low, high in zip(roads.streets.to_pylist(), lows, highs, strict=True):
            if street and high:
                lowest, highest = ranges.get(street, (low, high))
                ranges[street] = min(low, lowest), max(high, highest)
        return ranges

    def _stands_before_street(self, column: Column) -> bool:
        name = self._sheet.column("name")
        return (
            name is not None and 0 < self._sheet.position(name) - self._sheet.position(column) <= len(NUMBER_KEYS) + 1
        )

    def _agrees(self, rules: Rules, key: str, column: Column) -> float | None:
        """The share of the column's values that the full address has too. None where it cannot show."""
        if not (self._address and len(places := self._sheet.sample(column, self._address))):
            return None
        whole = dict.fromkeys(NUMBER_KEYS, Rule((self._address.name,), derive="address"))
        own, its = (self._sheet.read(each, places)[key].fill_null("").to_pylist() for each in (rules, whole))
        return share_of(one.upper() == other.upper() for one, other in zip(own, its, strict=True))

    def add_affixes(self) -> None:
        """A prefix or a suffix in a column of its own. What the number's own column has of it is kept too."""
        sheet, number = self._sheet, self._sheet.guesses["number"].rule
        if number.derive == "address":
            return
        within = sheet.rules(NUMBER_KEYS)
        choose(sheet, (each for key in ("number_prefix", "number_suffix") for each in self._affixes(key)))
        for key, rule in sheet.rules(("number_prefix", "number_suffix")).items():
            if key in within and (rule.derive == "address" or not sheet.columns[rule.sources[0]].filled):
                sheet.guesses[key] = replace(sheet.guesses[key], rule=within[key], doubt="")
            elif key == "number_suffix" and key in within and rule != within[key]:
                together = Rule((*number.sources, *rule.sources), derive="number")
                sheet.guesses |= {each: replace(sheet.guesses[each], rule=together) for each in within}

    def _affixes(self, key: str) -> Iterator[Candidate]:
        def is_affix(text: str) -> bool:
            return len(text) < 9 and not is_plain_type(text)

        is_the_unit = False
        for column in (each for each in self._sheet.free if each.mostly(is_affix)):
            rules = {key: Rule((column.name,))}
            name = column.fit(key)
            is_rare = 0 < column.fill < 0.5
            shown = (is_rare and self._agrees(rules, key, column)) or 0
            halves = column.share(is_fraction) if key == "number_suffix" and is_rare else 0
            if column.fit("unit") > name:
                is_the_unit |= shown > 0  # The full address has the unit B as 12 B.
            else:
                yield Candidate(rules, name, 0.5 * bool(name and column.use) + 1.5 * max(shown, halves))
        if self._address and self._sheet.has_rows and not is_the_unit:
            rules = {key: Rule((self._address.name,), derive="address")}
            if len(self._sheet.read(rules, self._places)[key].drop_null()):
                yield Candidate(
                    rules, 0, 1.05
                )  # More than an empty field with the right name, and less than a filled one.


def _is_whole(text: str | None) -> bool:
    return bool(text and re.fullmatch("0*[1-9][0-9]{0,8}", text))
