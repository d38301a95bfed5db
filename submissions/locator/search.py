"""Finds the places that someone may mean, forgiving abbreviations and typing mistakes."""

from dataclasses import dataclass, replace

from submissions.locator import parsing
from submissions.locator.matching import matches
from submissions.locator.names import Names
from submissions.locator.parsing import Address, Spot
from submissions.locator.statements import fetch
from submissions.releases.datasets import Dataset

MOST, MOST_STREETS = 6, 4


@dataclass(frozen=True)
class Place:
    label: str
    kind: str
    """coordinates, address, range, intersection or street."""
    note: str
    spot: Spot


def search(dataset: Dataset, text: str) -> list[Place]:
    if spot := parsing.coordinates(text):
        return [Place(str(spot), "coordinates", "Coordinates", spot)]
    names = Names(dataset)
    # "AND" and "AT" are also words in streets' names.
    return corners(dataset, names, text) or addresses(dataset, names, with_street_apart(names, parsing.address(text)))


def with_street_apart(names: Names, address: Address) -> Address:
    """Tells the street from a community that follows with no comma, and a number from a name's first word."""
    if address.number and not address.suffix and names.exactly(whole := f"{address.number} {address.street}"):
        return replace(address, number=None, street=whole)
    street, rest = names.split(address.street)
    return replace(address, street=street, localities=parsing.place_names(rest) | address.localities)


def corners(dataset: Dataset, names: Names, text: str, *, exact: bool = False) -> list[Place]:
    if not (pair := parsing.corner(text)):
        return []
    first, second = (
        [street for each in ([name] if exact else names.like(name, MOST_STREETS)) for street in names.exactly(each)]
        for name in pair
    )
    rows = fetch("corners", dataset=dataset, first=first, second=second, most=MOST) if first and second else []
    return [Place(f"{a} & {b}", "intersection", "Intersection", Spot(*at)) for a, b, *at in rows]


def addresses(dataset: Dataset, names: Names, address: Address) -> list[Place]:
    """Those that the data has come first, then the streets that lack the number."""
    found: list[Place] = []
    lacking: list[Place] = []
    for name in names.like(address.street, MOST_STREETS) or _without_last_words(names, address.street):
        streets = names.exactly(name)
        if held := matches(dataset, streets, address):
            for match in held:
                kind, note = (
                    ("address", "Address point") if match.layer == "ssap" else ("range", "Estimated along the road")
                )
                found.append(Place(", ".join(filter(None, [match.label, match.community])), kind, note, match.spot))
        else:
            note = f"The map has no number {address.number} on this road" if address.number else "Road"
            rows = fetch("street", dataset=dataset, streets=streets, number=address.number)
            # The very street that was asked for is likelier than a number on one that only resembles it.
            (found if streets == names.exactly(address.street) else lacking).extend(
                Place(name, "street", note, Spot(*row)) for row in rows
            )
    return list({(each.label, each.spot): each for each in found + lacking}.values())[:MOST]


def _without_last_words(names: Names, text: str) -> list[str]:
    """A misspelt street may be followed by its town."""
    words = text.split()
    tries = (names.like(" ".join(words[:-dropped]), MOST_STREETS) for dropped in range(1, min(len(words), 4)))
    return next(filter(None, tries), [])
