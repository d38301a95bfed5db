"""The address points and road sides that an address could mean."""

import json
import math
from dataclasses import dataclass, replace

from qc.text import compared
from submissions.locator.parsing import Address, Spot
from submissions.locator.statements import fetch
from submissions.locator.surroundings import value_of
from submissions.releases.datasets import Dataset

LOCALITY_FIELDS = {
    "country": ("country",),
    "state": ("state",),
    "county": ("county",),
    "municipality": ("municipality",),
    "postal_community": ("postal_community",),
    "postal_code": ("postal_code",),
    "community": ("community", "municipality", "postal_community", "unincorporated", "neighborhood"),
}
"""Each part of an address that says where its street is, and the fields of which one must agree with it."""
_TOWNS = {"community", "municipality", "postal_community", "postal_code"}
SAME_TOWN_DEGREES = 0.007
"""About half a mile. A range that near a point is its own, even if they disagree on the community."""


@dataclass(frozen=True)
class Match:
    layer: str
    agency_id: int
    object_id: int
    nguid: str
    label: str
    side: str
    range: str
    validates: bool
    """False for a road side whose Valid_L or Valid_R is N."""
    spot: Spot
    msag_street: str
    attributes: dict[str, str]
    prefix: str = ""
    """Of the number, as the N of N123."""

    def value(self, key: str) -> str:
        """A road's is that of the matched side."""
        return value_of(self.attributes, f"{key}_{self.side[:1]}") or value_of(self.attributes, key)

    @property
    def community(self) -> str:
        return next(filter(None, map(self.value, LOCALITY_FIELDS["community"])), "")

    def agrees(self, part: str, given: str) -> bool | None:
        """None where the feature has nothing to compare it with."""
        known = {compared(part, value) for key in LOCALITY_FIELDS[part] if (value := self.value(key))}
        return compared(part, given) in known if known else None

    def faults(self, address: Address) -> list[str]:
        localities = [part for part, given in address.localities.items() if self.agrees(part, given) is False]
        return localities if self.prefix == address.prefix else ["prefix", *localities]


def matches(dataset: Dataset, streets: list[str], address: Address) -> list[Match]:
    """One for each community and prefix, of those that fit the address best.

    A point is better than a range around it. A range in another town is another place, whose point may be missing.
    """
    if not (streets and address.number):
        return []
    points = holding("ssap", dataset, streets, address)
    fitting = [each for each in points if not each.faults(address)]
    sides = [] if fitting and _TOWNS & address.localities.keys() else holding("rcl", dataset, streets, address)
    found = points + [
        side for side in sides if all(math.dist(side.spot, each.spot) > SAME_TOWN_DEGREES for each in fitting)
    ]

    def rank(match: Match) -> tuple[int, bool]:
        return len(match.faults(address)), not match.validates

    best, by_community = min(map(rank, found), default=None), dict[tuple[int, str, str], Match]()
    for match in found:
        if rank(match) == best:
            by_community.setdefault((match.agency_id, match.community.upper(), match.prefix), match)
    return list(by_community.values())


def holding(layer: str, dataset: Dataset, streets: list[str], address: Address) -> list[Match]:
    """All the points, or all the road sides, that have the number, whatever their town or prefix."""
    rows = fetch("points" if layer == "ssap" else "sides", dataset=dataset, streets=streets, wanted=address)
    return [
        Match(
            layer=row[0],
            agency_id=row[1],
            object_id=row[2],
            nguid=row[3],
            label=label if row[0] == "ssap" else f"{replace(address, prefix=prefix).house} {label}",
            side=side,
            range=f"{first}–{last}" if side else "",
            validates=validates,
            spot=Spot(longitude, latitude),
            msag_street=legacy,
            attributes=json.loads(attributes),
            prefix=prefix,
        )
        for *row, label, legacy, side, first, last, validates, prefix, attributes, longitude, latitude in rows
    ]
