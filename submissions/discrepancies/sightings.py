"""Where one set of layers puts the place that a report asks about."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum

from submissions.discrepancies.questions import Question
from submissions.locator import matching, parsing, search
from submissions.locator.matching import Match
from submissions.locator.names import Names
from submissions.locator.parsing import Address, Spot
from submissions.locator.places import in_town
from submissions.locator.statements import fetch
from submissions.releases.datasets import Dataset

FEET_IN_A_DEGREE = 364_000
MILE = 5_280


class Fit(IntEnum):
    """How closely the data has what was asked for."""

    RANGE = 1
    BUILDING = 2
    """Its point, but not the unit that was named."""
    WHOLE = 3


@dataclass(frozen=True)
class Sighting:
    label: str
    spot: Spot
    fit: Fit = Fit.WHOLE


def feet_between(a: Spot, b: Spot) -> float:
    east = (a.longitude - b.longitude) * math.cos(math.radians(a.latitude))
    return math.hypot(east, a.latitude - b.latitude) * FEET_IN_A_DEGREE


def sighting(dataset: Dataset, question: Question, pin: Spot | None, *, on_roads: bool = False) -> Sighting | None:
    """The best one, and of those the nearest to the pin. With `on_roads`, address points do not count."""
    if not question.address:
        found = _places(dataset, question.place)
    elif question.address.number:
        found = list(_addresses(dataset, question.address, pin, ("rcl",) if on_roads else ("ssap", "rcl")))
    else:
        found = list(_roads(dataset, question.address, pin)) or _places(dataset, question.address.street)
    return min(found, key=lambda each: (-each.fit, feet_between(each.spot, pin) if pin else 0), default=None)


def _places(dataset: Dataset, text: str) -> list[Sighting]:
    found = search.search(dataset, text) if text else []
    return [Sighting(each.label, each.spot) for each in found if each.exact and each.kind != "street"]


def _readings(dataset: Dataset, address: Address) -> Iterator[tuple[list[str], Address]]:
    """Each street that the address may name. A town that follows a new street's name is only now told from it."""
    names = Names(dataset)
    street, town = names.split(address.street, loosely=True)
    for name in names.called(street) if search.may_be_its_town(town, address) else ():
        yield names.exactly(name), replace(address, localities=parsing.place_names(town) | address.localities)


def _roads(dataset: Dataset, address: Address, pin: Spot | None) -> Iterator[Sighting]:
    for streets, wanted in _readings(dataset, address):
        town = wanted.localities.get("community", "")
        in_towns = fetch("street", dataset=dataset, streets=streets, number=None)
        for community, *middle in in_towns:
            if town in ("", community.upper()):
                near = pin if pin and not town else Spot(*middle)
                for label, its_town, *at in fetch("nearest_stretch", dataset=dataset, streets=streets, spot=near):
                    yield Sighting(in_town(label, its_town), Spot(*at))


def _addresses(dataset: Dataset, address: Address, pin: Spot | None, layers: tuple[str, ...]) -> Iterator[Sighting]:
    for streets, wanted in _readings(dataset, address):
        stretch = fetch("nearest_stretch", dataset=dataset, streets=streets, spot=pin) if pin else []
        for layer in layers:
            for match in matching.holding(layer, dataset, streets, wanted):
                is_near = pin is not None and feet_between(match.spot, pin) < MILE
                # The pin says which town was meant. Near it, a slip in a town's name or a ZIP code is forgiven.
                is_elsewhere = any(town and match.agrees("community", town) is False for _, town, *_ in stretch)
                forgiven = address.localities if is_near else {}
                if set(match.faults(wanted)) <= forgiven.keys() and (is_near or not is_elsewhere):
                    yield Sighting(in_town(match.label, match.community), match.spot, _fit(match, wanted))


def _fit(match: Match, address: Address) -> Fit:
    if match.layer == "rcl":
        return Fit.RANGE
    units = " ".join(match.value(key) for key in ("unit", "unit_value", "room")).upper().replace("#", " ").split()
    return Fit.WHOLE if address.unit in ("", *units) else Fit.BUILDING
