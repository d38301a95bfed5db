"""The addresses of a list or of parcels that the county has no point for."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
import shapely

from qc.addresses import address_parser
from qc.leads.county import County, towns_in
from qc.leads.model import Records
from qc.leads.numbers import numbers_named
from qc.leads.streets import Streets
from qc.spellings import street_key
from qc.text import tidy

SAME_SITE_METERS = 30
ANOTHER_TOWN_METERS = 1_600
_NO_PLACE = re.compile(r"(?i)^\W*(p\W*o\W*b(ox)?|box|rr|hcr?|rural route|general delivery)\b|\bp\W*o\W*box\b")
_LEGAL_DESCRIPTION = re.compile(r"(?i)\.\d+ *ac(res?)?\b|\b(abs|abst|abstract)\W*\d")
"""A tax roll gives one where land has no address, as in 12.5 ACRES ABS 123."""
_LONGEST_NUMBER = 9
_towns_in = lru_cache(maxsize=10_000)(towns_in)


@dataclass(slots=True)
class Listed:
    """One address of a source."""

    at: int
    """Its place among the records."""
    text: str
    prefix: str
    number: int
    suffix: str
    street: str
    """Its key. That is the county's own, if the county has the street under any spelling."""
    written_street: str
    shape: Any
    town: str
    """As `Records.towns` has it."""
    is_lacking: bool = False

    @property
    def key(self) -> str:
        return f"address|{self.street}|{self.prefix}{self.number}|{self.suffix}"

    @property
    def house(self) -> str:
        return f"{self.prefix}{self.number}{'' if self.suffix.isalpha() else ' '}{self.suffix}".strip()


def listed_in(records: Records, shapes: np.ndarray, county: County, streets: Streets) -> list[Listed]:
    """Those that are street addresses in the county. `shapes` are in meters."""
    by_street: dict[str, list[Listed]] = defaultdict(list)
    for each in _parsed(records, shapes, county):
        by_street[each.street].append(each)
    has_a_point = np.zeros(len(shapes), bool)
    if records.kind == "parcels":
        has_a_point[county.point_tree.query(shapes, "intersects")[0]] = True
    for key, on_street in by_street.items():
        meant = streets.meant(key, {each.number for each in on_street})
        for each in on_street:
            is_own_lot = records.kind == "parcels" and not has_a_point[each.at]
            each.street = meant[0] if len(meant) == 1 else key
            each.is_lacking = not _has_point(county, each, meant, is_own_lot)
    return [each for on_street in by_street.values() for each in on_street]


def _parsed(records: Records, shapes: np.ndarray, county: County) -> Iterator[Listed]:
    parse, is_inside = address_parser(county.known), county.holds(shapes)
    is_elsewhere = cache(_elsewhere(county))
    for at, text in enumerate(records.texts):
        if not text or (shapes[at] is not None and not is_inside[at]) or _NO_PLACE.search(text):
            continue
        if _LEGAL_DESCRIPTION.search(text):
            continue
        found = parse(text)
        if not (found.street and 0 < len(found.number.lstrip("0")) <= _LONGEST_NUMBER):
            continue
        town = records.towns[at] or f"{found.community},{found.postal_code}"
        if shapes[at] is None and is_elsewhere(town):
            continue
        number, suffix = int(found.number[-_LONGEST_NUMBER:]), found.suffix.upper()
        street = _without_town(found.street, county)
        yield Listed(at, text, found.prefix.upper(), number, suffix, street_key(street), street, shapes[at], town)


def _without_town(street: str, county: County) -> str:
    """As in ELM ST BLANCO, with no comma."""
    if street_key(street) in county.spellings:
        return street
    words = street.split()
    ends = (at for at in range(2, len(words)) if tidy(" ".join(words[at:])) in county.towns)
    return " ".join(words[: next(ends, len(words))])


def _elsewhere(county: County) -> Callable[[str], bool]:
    """A test of an address with no place, by its ZIP code and town. Each counts only if the county's data has such."""
    has_codes, has_names = (any(each.isdigit() == is_code for each in county.towns) for is_code in (True, False))

    def is_elsewhere(town: str) -> bool:
        said = [each[:5] if each[0].isdigit() else each for each in map(tidy, town.split(",")) if each]
        telling = [each for each in said if (has_codes if each.isdigit() else has_names)]
        return bool(telling) and county.towns.isdisjoint(telling)

    return is_elsewhere


def _has_point(county: County, listed: Listed, streets: list[str], is_own_lot: bool) -> bool:
    numbers = numbers_named(listed.number, listed.suffix)
    same = [at for street in streets for number in numbers for at in county.numbers.get(street, {}).get(number, ())]
    if any((street, number) in county.unplaced for street in (listed.street, *streets) for number in numbers):
        return True  # The county has the record, and a check already asks for its shape.
    if listed.shape is None:
        return bool(same) and not _is_a_namesake(county, listed, same)
    if not same:  # A house on a corner, or on a street with two names, has its point under another street.
        near = county.point_tree.query(listed.shape, "dwithin", 0 if listed.shape.area else SAME_SITE_METERS)
        is_unnamed_here = not streets or listed.shape.area
        return bool(is_unnamed_here) and any(county.points[at].number in numbers for at in near)
    away = [listed.shape.distance(county.places[at]) for at in same]
    if min(away) > ANOTHER_TOWN_METERS and _passes_by(county, streets, listed.shape):
        return False
    # 12A is a unit of 12, unless it has a lot or a place of its own.
    is_apart = len(numbers) == 1 and (is_own_lot or (not listed.shape.area and min(away) > SAME_SITE_METERS))
    return not is_apart or any(_letters(county.points[at].suffix or "") == _letters(listed.suffix) for at in same)


def _is_a_namesake(county: County, listed: Listed, same: list[int]) -> bool:
    """Whether the points with this address are all in other towns, while its own town has a road for it.

    A mailing town often differs from the county's community, so a name that differs is not enough.
    """
    towns = _towns_in(listed.town)
    if not towns or any(towns & _towns_in(county.points[at].towns) for at in same):
        return False
    holding = county.roads_holding(listed.street, listed.number)
    own = [county.lines[at] for at in holding if towns & _towns_in(county.roads[at].towns)]
    return bool(own) and all(line.distance(county.places[at]) > ANOTHER_TOWN_METERS for line in own for at in same)


def _letters(suffix: str) -> str:
    return re.sub(r"\W", "", suffix.upper())


def _passes_by(county: County, streets: list[str], shape: Any) -> bool:
    lines = county.lines[[at for street in streets for at in county.roads_called.get(street, ())]]
    return bool(shapely.dwithin(lines, shape, ANOTHER_TOWN_METERS / 4).any())
