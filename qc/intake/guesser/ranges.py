"""A road's ranges and parity, and how it is driven."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations, product

import numpy as np

from qc.intake.guesser import naming
from qc.intake.guesser.choosing import CLOSE, Candidate, choose, holds, named
from qc.intake.guesser.columns import Column, Sheet, pattern, share_of
from qc.intake.guesser.naming import HALF, RANGE_KEYS
from qc.intake.guesser.neighbors import Neighbors
from qc.intake.names import plain
from qc.intake.rules import Rule
from qc.intake.synonyms import ONE_WAY, PARITY

is_number = pattern(r"-?\d+.{0,4}")
_LONGEST_BLOCK = 2000
_MOST_COLUMNS, _MOST_SIDES = 24, 4
"""Of the columns of numbers, and of the pairs of them that are tried for each side."""
_UNNAMED = 2.5
"""The evidence that ranges must make up when their names do not say what they are. Any four IDs have this much."""
_FEWEST_ROWS = 20
"""With fewer, values alone prove nothing."""


def is_one_way(text: str) -> bool:
    return plain(text) in ONE_WAY or text in ONE_WAY


@dataclass(frozen=True)
class _Side:
    first: Column
    last: Column
    name: float

    @property
    def has_range(self) -> np.ndarray:
        return np.asarray((self.first.numbers > 0) & (self.last.numbers > 0))

    def ends(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.first.numbers[places], self.last.numbers[places]

    def holds(self, places: np.ndarray, numbers: np.ndarray) -> np.ndarray:
        first, last = self.ends(places)
        is_between = (np.minimum(first, last) <= numbers) & (numbers <= np.maximum(first, last))
        return np.asarray(is_between & ((numbers % 2 == first % 2) | (numbers % 2 == last % 2)))


def find_ranges(sheet: Sheet) -> None:
    choose(sheet, _RangeFinder(sheet).candidates())
    choose(sheet, _parities(sheet), ask=False)
    choose(sheet, _prefixes(sheet), ask=False)
    one_ways = [_coded(sheet, each, ONE_WAY) for each in named("one_way", sheet.free, is_one_way, 0.95)]
    choose(sheet, map(_with_warning_of_signs, one_ways), ask=False)
    choose(sheet, named("speed_limit", sheet.free, pattern(r"\d{1,3}")), ask=False)


class _RangeFinder:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._places, self._neighbors = sheet, sheet.sample(), Neighbors(sheet)
        numeric = [each for each in sheet.unused if each.mostly(is_number, 0.5)]
        self._fits = {each: naming.range_fits(each.label) or naming.range_fits(each.field.alias) for each in numeric}
        varied = (each for each in numeric if self._fits[each] or (sheet.has_rows and each.distinct > _FEWEST_ROWS / 2))
        self._columns = sorted(varied, key=lambda each: not self._fits[each])[:_MOST_COLUMNS]

    def candidates(self) -> Iterator[Candidate]:
        for left, right in product(self._sides("_l"), self._sides("_r")):
            columns = (left.first, left.last, right.first, right.last)
            if len(set(columns)) == len(columns):
                is_named = (
                    min(self._fits[each].get(key, 0) for each, key in zip(columns, RANGE_KEYS, strict=True)) > HALF
                )
                is_one_set = len({naming.range_family(each.label) for each in columns}) == 1
                name = (left.name + right.name) / 2 - _UNNAMED * (not is_named)
                evidence = self._evidence(left, right)
                evidence += CLOSE * (is_named and is_one_set and evidence > 0)
                rules = dict(zip(RANGE_KEYS, map(_rule, columns), strict=True))
                yield Candidate(rules, name, evidence, self._caveat(left, right, is_named=is_named))

    def _sides(self, suffix: str) -> list[_Side]:
        """A column that is named for one end of one side is tried as no other."""
        sides = []
        for first, last in permutations(self._columns, 2):
            fits = [
                self._fits[each].get(end + suffix, -1) if self._fits[each] else 0
                for each, end in ((first, "from"), (last, "to"))
            ]
            if min(fits) >= 0:
                sides.append(_Side(first, last, sum(fits) / 2))
        return sorted(sides, key=lambda each: -each.name - self._use(each) * self._soundness(each))[:_MOST_SIDES]

    def _use(self, *sides: _Side) -> float:
        """From 0.3 for ranges that hardly any road has, to 1."""
        if not self._sheet.has_rows:
            return min(each.first.fill for each in sides)
        share = np.any([each.has_range[self._places] for each in sides], axis=0).mean()
        return float(0.3 + 0.7 * share) if share else 0

    def _soundness(self, side: _Side) -> float:
        """Up to 2.5: the ends have one parity, lie in one block, and rise."""
        if not self._sheet.has_rows:
            return 1
        first, last = side.ends(self._places[side.has_range[self._places]])
        in_one_block = _share((first != last) & (abs(last - first) < _LONGEST_BLOCK))
        return _over_chance(first % 2 == last % 2) + in_one_block + 0.5 * _over_chance(first <= last)

    def _evidence(self, left: _Side, right: _Side) -> float:
        quality = (self._soundness(left) + self._soundness(right)) / 2
        if self._sheet.has_rows:
            counts = sorted(int(each.has_range.sum()) for each in (left, right))
            both = self._places[(left.has_range & right.has_range)[self._places]]
            opposite = _over_chance(left.first.numbers[both] % 2 != right.first.numbers[both] % 2)
            quality += opposite + counts[0] / (counts[1] or 1) + (self._adjoin(left) + self._adjoin(right)) / 2
            quality += 2 * self._held(left, right)
        return self._use(left, right) * quality

    def _adjoin(self, side: _Side) -> float:
        """Where one road follows another, its numbers go on from where that one's ended."""
        earlier, later = self._neighbors.earlier, self._neighbors.later
        both = side.has_range[earlier] & side.has_range[later]
        (first, last), (next_first, next_last) = side.ends(earlier[both]), side.ends(later[both])
        return _over_chance(abs(next_first - last) < abs(next_last - first))

    def _held(self, left: _Side, right: _Side) -> float:
        """The share of the points whose number is in the range of the side that they stand on."""
        houses = self._neighbors.houses
        on_left, on_right = (each.holds(houses.road, houses.number) for each in (left, right))
        return _share(np.where(houses.is_left, on_left, on_right))

    def _caveat(self, left: _Side, right: _Side, *, is_named: bool) -> str:
        name = plain(left.first.label)
        if not is_named:
            return (
                "The field names do not say that these are ranges, but the values look like ranges. "
                "Check which side is the left."
            )
        if "odd" in name:
            return "These are the odd and the even numbers. The odd ones were put on the left."
        if self._sheet.has_rows and self._held(right, left) > max(0.5, self._held(left, right)):
            return "Most address points stand on the other side of the road. Check that left and right are not swapped."
        if re.search("lo|min", name.replace("block", "")):
            return (
                "Low and high were read as FROM and TO. "
                "That is right if each line is drawn in the direction in which its numbers rise."
            )
        return ""


def _share(results: np.ndarray) -> float:
    return float(results.mean()) if len(results) else 0


def _over_chance(results: np.ndarray) -> float:
    """For what is true of half of any numbers: 0 at half or less, and 1 for all."""
    return max(0, 2 * _share(results) - 1)


def _rule(column: Column) -> Rule:
    """A blank or a negative number is how many counties write "no addresses", which the standards write as 0."""
    none = {value: "0" for value in sorted(column.counts) if re.fullmatch(r"-(1|9+)", value)}
    return Rule((column.name,), replace=none, default="0" if column.fill < 1 else "")


def _pairs(sheet: Sheet) -> Iterator[tuple[str, Column, Column]]:
    by_label = {each.label: each for each in sheet.free}
    return ((base, by_label[left], by_label[right]) for base, left, right in naming.side_pairs(list(by_label)))


def _parities(sheet: Sheet) -> Iterator[Candidate]:
    """The county's own must be there for the sides with a range. Otherwise it is derived from the ranges."""
    for base, left, right in _pairs(sheet):
        if all(each.filled and each.mostly(lambda text: plain(text) in PARITY, 0.9) for each in (left, right)):
            rules = {"parity_l": Rule((left.name,)), "parity_r": Rule((right.name,))}
            rules = {key: replace(rule, default="Z" * (left.fill + right.fill < 2)) for key, rule in rules.items()}
            given = min(_given_with_range(sheet, left, "from_l"), _given_with_range(sheet, right, "from_r"))
            if given > 0.9:
                yield _coded(sheet, Candidate(rules, naming.fit(base, "parity"), 2 * given), PARITY)


def _given_with_range(sheet: Sheet, parity: Column, key: str) -> float:
    rows = [value for start, value in sheet.rows([sheet.column(key), parity]) if re.match("0*[1-9]", start)]
    return share_of(rows) if rows else parity.fill


def _prefixes(sheet: Sheet) -> Iterator[Candidate]:
    is_short = pattern(r"\S{1,8}")
    for base, left, right in _pairs(sheet):
        if name := max(naming.fit(base, "prefix"), naming.fit(base, "number_prefix")):
            yield Candidate(
                {"prefix_l": Rule((left.name,)), "prefix_r": Rule((right.name,))}, name, holds(left, is_short)
            )


def _coded(sheet: Sheet, candidate: Candidate, codes: dict[str, str]) -> Candidate:
    def with_codes(rule: Rule) -> Rule:
        swaps = {
            each: codes.get(each) or codes.get(plain(each)) for each in sorted(sheet.columns[rule.sources[0]].counts)
        }
        return replace(rule, replace={old: new for old, new in swaps.items() if new and old != new})

    return replace(candidate, rules={key: with_codes(rule) for key, rule in candidate.rules.items()})


def _with_warning_of_signs(candidate: Candidate) -> Candidate:
    is_signed = "-1" in candidate.rules["one_way"].replace
    return replace(
        candidate,
        caveat="The value 1 was read as one-way in the line's direction, -1 as one-way against it, and 0 as two-way."
        * is_signed,
    )
