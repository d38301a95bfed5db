"""The address points and road sides that an address could mean."""

import json
import math
from dataclasses import dataclass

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
        return [part for part, given in address.localities.items() if self.agrees(part, given) is False]


def matches(dataset: Dataset, streets: list[str], address: Address) -> list[Match]:
    """One for each community, of those that fit the address best.

    A point is better than a range around it. A range in another town is another place, whose point may be missing.
    """
    if not (streets and address.number):
        return []
    points = _found("points", dataset, streets, address)
    fitting = [each for each in points if not each.faults(address)]
    sides = [] if fitting and _TOWNS & address.localities.keys() else _found("sides", dataset, streets, address)
    found = points + [
        side for side in sides if all(math.dist(side.spot, each.spot) > SAME_TOWN_DEGREES for each in fitting)
    ]

    def rank(match: Match) -> tuple[int, bool]:
        return len(match.faults(address)), not match.validates

    best, by_community = min(map(rank, found), default=None), dict[tuple[int, str], Match]()
    for match in found:
        if rank(match) == best:
            by_community.setdefault((match.agency_id, match.community.upper()), match)
    return list(by_community.values())


def _found(statement: str, dataset: Dataset, streets: list[str], address: Address) -> list[Match]:
    rows = fetch(statement, dataset=dataset, streets=streets, wanted=address)
    return [
        Match(
            layer=row[0],
            agency_id=row[1],
            object_id=row[2],
            nguid=row[3],
            label=label if row[0] == "ssap" else f"{address.house} {label}",
            side=side,
            range=f"{first}–{last}" if side else "",
            validates=validates,
            spot=Spot(longitude, latitude),
            msag_street=legacy,
            attributes=json.loads(attributes),
        )
        for *row, label, legacy, side, first, last, validates, attributes, longitude, latitude in rows
    ]
