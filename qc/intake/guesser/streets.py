"""A feature's street: from a name and its parts, or split from a whole street or a whole address."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qc.addresses.vocabulary import is_directional, is_plain_type
from qc.intake.guesser import street_parts
from qc.intake.guesser.choosing import ENOUGH, VALUES_ALONE, Candidate, Choice, adopt, choices, choose, named
from qc.intake.guesser.columns import Column, Rules, Sheet, pattern, share_of
from qc.intake.guesser.naming import is_legacy
from qc.intake.guesser.neighbors import nearest_streets
from qc.intake.guesser.street_parts import LEGACY_OF, TESTS, PartFinder, places_in
from qc.intake.rules import LEGACY_KEYS, STREET_KEYS, Rule
from qc.street_names import route_parts
from qc.street_parts import stray_part
from qc.text import tidy

_MOST_TRIED = 5
"""Of the columns that could hold the names."""
_LOST_PART = 20
"""The weight of a directional or a type that a reading loses. One in twenty rows outweighs the county's own parts."""
_REBUILT = 0.9
"""The parts should give the full name in this share of the rows. The rest are the county's own slips."""
_SPLIT_KEYS = (*STREET_KEYS[1:], *LEGACY_KEYS)


def is_full_name(text: str) -> bool:
    return street_parts.ends_in_a_type(text) and not is_full_address(text)


def is_full_address(text: str) -> bool:
    """Not "100 W" or "12 MILE RD", since one of these among many changes nothing."""
    words = text.split()
    return (
        len(words) > 1 and pattern(r"[a-z]?\d+[-a-z/\d]*(?<!st|nd|rd|th)")(words[0]) and len(text) - len(words[0]) > 4
    )


@dataclass(frozen=True)
class _Reading:
    candidate: Candidate
    parts: Sequence[Choice]
    """How its directionals and types were chosen, where it reads them from columns of their own."""
    whole: Column | None
    rebuilt: float


def find_street(sheet: Sheet) -> None:
    finder = _StreetFinder(sheet)
    readings = {each.candidate: each for each in finder.readings()}
    for choice in choices(readings)[:1]:
        best = readings[choice.best]
        adopt(sheet, [choice])
        adopt(sheet, [each for each in best.parts if each.best.caveat or each.rivals])
        sheet.take("full_address", finder.address_with(choice.best.rules))
        if best.whole:
            _report_rebuilding(sheet, best.whole, best.rebuilt, is_address=best.whole in finder.addresses)
        if not choice.best.rules["name"].derive:
            _find_legacy_parts(sheet)


def _report_rebuilding(sheet: Sheet, whole: Column, rebuilt: float, *, is_address: bool) -> None:
    if rebuilt >= _REBUILT:
        sheet.remarks[whole.name] = f"The parts give the same street in {math.floor(100 * rebuilt)}% of the rows."
        sheet.take("full_name", None if is_address else whole)
    elif not is_address:
        sheet.doubt("name", f"The parts give the same street as {whole.name} in only {rebuilt:.0%} of the rows.")


def _find_legacy_parts(sheet: Sheet) -> None:
    legacy = [each for each in sheet.free if is_legacy(each.label) and each.filled]
    tests = {legacy_key: TESTS.get(key, _is_name) for key, legacy_key in LEGACY_OF.items()}
    choose(
        sheet,
        (each for key, test in tests.items() for each in _legacy_candidates(sheet, key, named(key, legacy, test))),
    )


def _legacy_candidates(sheet: Sheet, key: str, candidates: list[Candidate]) -> Iterator[Candidate]:
    """A legacy part says what NENA's does, which tells those apart whose names were cut."""
    own = sheet.column(next(part for part, legacy in LEGACY_OF.items() if legacy == key))
    for each in candidates:
        rows = sheet.rows([sheet.columns[each.sources[0]], own])
        yield replace(each, evidence=each.evidence + 2 * share_of(places_in(part, legacy) for legacy, part in rows))


def _is_name(text: str) -> bool:
    return not (is_directional(text) or is_plain_type(text) or is_full_address(text))


class _StreetFinder:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._places = sheet, sheet.sample()
        texts = [each for each in sheet.free if each.field.type == "text"]
        is_point = sheet.layer.geometry == "point"
        self.addresses = [each for each in texts if is_point and each.share(is_full_address) > 0.5]
        self.addresses.sort(key=lambda each: (-round(each.fill), -each.fit("full_address"), _length(each)))
        self._full_names = [each for each in texts if each.share(is_full_name) > 0.4 or each.fit("full_name") == 1]
        self._names = [each for each in texts if each.mostly(_is_name, 0.5) and self._promise(each)]
        self._names.sort(key=lambda each: -self._promise(each))
        self._other_streets = set(sheet.other.streets.unique().drop_null().to_pylist()) if sheet.other else set()
        self._beside = nearest_streets(sheet, self._places) if is_point else []

    def readings(self) -> Iterator[_Reading]:
        for name in self._names[:_MOST_TRIED]:
            whole = self._whole_for(name)
            parts = PartFinder(self._sheet, name, whole).choose()
            columns = {key: rule for each in parts for key, rule in each.best.rules.items()}
            has_types = any(self._sheet.columns[columns[key].sources[0]].filled for key in columns if "type" in key)
            if has_types or not name.filled:
                yield self._tried(self._of_parts(name, columns), name, whole, parts)
            if name.filled:
                yield self._tried(self._split(name, columns), name, whole)
        for address in self.addresses[:_MOST_TRIED]:
            yield self._tried(_out_of(address, "address"), address, None)

    def address_with(self, rules: Rules) -> Column | None:
        """The column of whole addresses that are on the streets which these rules read. An owner's are elsewhere."""
        if rules["name"].derive == "address":
            return self._sheet.columns[rules["name"].sources[0]]
        if len(self.addresses) < 2 or not self._sheet.has_rows:
            return next(iter(self.addresses), None)
        streets = self._streets(rules)
        return max(self.addresses, key=lambda each: round(each.fill * self._against_whole(streets, each)[0], 1))

    def _streets(self, rules: Rules) -> list[str]:
        return list(self._sheet.street_keys(rules, self._places).fill_null("").to_pylist())

    def _fit(self, column: Column) -> float:
        if column in self.addresses:
            # The name ADDRESS says no more than the values did. It may as well be the owner's.
            return ENOUGH + (1 - ENOUGH) * column.fit("full_address")
        return max(street_parts.fit(column, "name"), column.fit("full_name"))

    def _promise(self, column: Column) -> float:
        """By which the few columns are picked that are tried in full."""
        is_worded = column.share(pattern(r"(?!\{?[0-9a-f]{8}-).*[a-z]{2}.*|\d{1,4}")) > 0.5
        has_words = any(re.search("[A-Za-z]", each) for each in column.counts)
        if not (self._sheet.has_rows and is_worded and has_words):
            return self._fit(column) or float(column in self._full_names)
        return self._fit(column) + column.fill * (self._variety(column) + (column in self._full_names))

    def _variety(self, column: Column) -> float:
        """A county has many streets, each on several features. It has few towns, and an ID for every feature."""
        if column.filled < 100:
            return min(1, column.distinct / math.sqrt(column.filled or 1))
        return min(1, column.distinct / math.sqrt(column.filled), 10 * (1 - column.distinct / column.filled))

    def _whole_for(self, name: Column) -> Column | None:
        """Of the columns with full names or addresses, the one that most often has this name and more."""

        def has_more(whole: Column) -> float:
            rows = self._sheet.rows([name, whole])
            return share_of(places_in(part, text) for part, text in rows) * (_length(whole) > _length(name))

        wholes = [each for each in (*self._full_names, *self.addresses) if each is not name and each.filled]
        shares = {each: round(has_more(each), 1) for each in wholes}
        best = max(
            shares, key=lambda each: (shares[each], each in self._full_names, each.fit("full_name")), default=None
        )
        return best if best and shares[best] > 0.5 else None

    def _of_parts(self, name: Column, parts: Rules) -> Rules:
        """Where no column has pre types, the HWY of HWY 99 is taken out of the name."""
        pre_types = self._sheet.columns[parts["pre_type"].sources[0]] if "pre_type" in parts else None
        if (pre_types and pre_types.filled) or not any(route_parts(each)[0] for each in name.counts):
            return {**parts, "name": Rule((name.name,))}
        return {
            **parts,
            "name": Rule((name.name,), part="route_name"),
            "pre_type": Rule((name.name,), part="route_type"),
        }

    def _split(self, name: Column, parts: Rules) -> Rules:
        """The street is in one column, perhaps with some of its parts beside it."""

        def is_beside(key: str) -> bool:
            column = self._sheet.columns[parts[key].sources[0]]
            return (
                bool(column.filled) and share_of(places_in(*row) for row in self._sheet.rows([column, name], 2)) < 0.5
            )

        columns = {key: parts[key].sources[0] for key in parts if is_beside(key)} | {"name": name.name}
        sources = tuple(columns[key] for key in STREET_KEYS if key in columns)
        return dict.fromkeys(_SPLIT_KEYS, Rule(sources, derive="street"))

    def _tried(self, rules: Rules, name: Column, whole: Column | None, parts: Sequence[Choice] = ()) -> _Reading:
        fit, rebuilt = self._fit(name), 0.0
        has_own_parts = not rules["name"].derive
        if not self._sheet.has_rows:
            evidence = name.fill * (1 + has_own_parts * (1 - name.share(is_full_name)))
        else:
            with_unit = {**rules, "unit": rules["name"]} if rules["name"].derive else rules
            streets = self._streets(rules)
            rebuilt, lost = self._against_whole(streets, whole)
            shared = share_of(each in self._other_streets for each in streets if each)
            by_its_road = share_of(own == its for own, its in zip(streets, self._beside, strict=False) if own and its)
            variety = 1 if name in self.addresses else self._variety(name)
            quality = self._soundness(with_unit) + 2 * variety + rebuilt + 2 * (shared + by_its_road) + has_own_parts
            evidence = name.fill * (quality - _LOST_PART * lost - 4 * (not fit))
            evidence += name.fill * 4 * (not fit) * max(rebuilt, shared, self._looks_like_streets(name, parts))
        is_shown = fit or rebuilt >= _REBUILT or name in self.addresses
        return _Reading(Candidate(rules, fit, evidence, "" if is_shown else VALUES_ALONE), parts, whole, rebuilt)

    def _looks_like_streets(self, name: Column, parts: Sequence[Choice]) -> float:
        """For a column that its name says nothing of: it has whole streets, or each of its values has one type."""
        if name in self.addresses:
            return 1
        kinds = [self._sheet.columns[each.best.sources[0]] for each in parts if "post_type" in each.best.rules]
        rows = Counter(self._sheet.rows([name, *kinds], 2)) if kinds else Counter()
        return self._variety(name) * max(name.share(is_full_name), _sameness_of_types(rows))

    def _soundness(self, rules: Rules) -> float:
        """Up to 4: streets have a type, their parts are on the lists, and no part is left in the name."""
        read = self._sheet.read(rules, self._places)
        keys = ("name", "pre_dir", "pre_type", "post_type", "post_dir")
        columns = [read[key].to_pylist() if key in read else [None] * len(self._places) for key in keys]
        rows = Counter(row for row in zip(*columns, strict=True) if row[0])
        return float(np.average([_score_of_parts(*row) for row in rows], weights=[*rows.values()])) if rows else 0

    def _against_whole(self, streets: list[str], whole: Column | None) -> tuple[float, float]:
        """The shares of the rows in which the parts give the full name, and lack a directional or a type of it."""
        if whole is None:
            return 0, 0
        full = self._streets(_out_of(whole, "address" if whole in self.addresses else "street"))
        pairs = [(set(own.split()), set(its.split())) for own, its in zip(streets, full, strict=True) if own and its]
        lost = (
            own < its and all(is_directional(each) or is_plain_type(each) for each in its - own) for own, its in pairs
        )
        return share_of(own == its for own, its in pairs), share_of(lost)


def _out_of(column: Column, derive: str) -> Rules:
    return dict.fromkeys(_SPLIT_KEYS, Rule((column.name,), derive=derive))


def _score_of_parts(
    name: str, pre_dir: str | None, pre_type: str | None, post_type: str | None, post_dir: str | None
) -> float:
    parts = {"pre_dir": pre_dir, "pre_type": pre_type, "post_type": post_type, "post_dir": post_dir}
    is_listed = all(TESTS[key](value) for key, value in parts.items() if value)
    is_bare = not (stray_part(tidy(name), *(each and tidy(each) for each in parts.values())) or is_full_address(name))
    hides_directional = street_parts.is_type_and_direction(post_type or "")
    return bool(pre_type or post_type) + is_listed + 2 * is_bare - _LOST_PART * hides_directional


def _sameness_of_types(rows: Counter[tuple[str, ...]]) -> float:
    """From 0 to 1, how far a name tells its type. A name that is seen once shows nothing, and nor does a lone type."""
    with_usual_type = sum({name: count for (name, *_), count in reversed(rows.most_common())}.values())
    types = Counter(tuple(kinds) for _, *kinds in rows.elements())
    by_chance = max([len({name for name, *_ in rows}), *types.values()])
    return (with_usual_type - by_chance) / (rows.total() - by_chance or 1)


def _length(column: Column) -> float:
    return sum(len(value) * count for value, count in column.counts.items()) / (column.counts.total() or 1)
