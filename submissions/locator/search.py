"""Finds the places that someone may mean, and says which of them are what was typed."""

import re
from collections.abc import Iterator
from dataclasses import replace

from submissions.locator import landmarks, parsing
from submissions.locator.matching import matches
from submissions.locator.names import Names
from submissions.locator.parsing import Address, Spot
from submissions.locator.places import MOST, Place, in_town, listed
from submissions.locator.statements import fetch
from submissions.releases.datasets import Dataset

MOST_STREETS = 4
LONGEST_TOWN = 3
"""In words."""


def search(dataset: Dataset, text: str) -> list[Place]:
    spot = parsing.coordinates(text)
    found = [Place(str(spot), "coordinates", "Coordinates", spot, exact=True)] if spot else []
    # 50 N 100 W is a place on the globe, and an address on a grid.
    if spot and not (spot.longitude.is_integer() and spot.latitude.is_integer()):
        return found
    names = Names(dataset)
    found += landmarks.mile_markers(dataset, text) + corners(dataset, names, text)
    if block := parsing.block(text):
        found += blocks(dataset, names, with_street_apart(names, block, loosely=True))
    elif spot or not any(each.exact for each in found):
        address = with_street_apart(names, parsing.address(text, names.known), loosely=True)
        others = [*addresses(dataset, names, address), *landmarks.landmarks(dataset, text)]
        found += [each for each in others if each.exact or each.kind != "street" or not found]
    return listed(found or _roads_apart(dataset, names, text))


def with_street_apart(names: Names, address: Address, *, loosely: bool = False) -> Address:
    """Tells the street from a community that follows with no comma, and a number from a name's first word."""
    if address.number and not address.suffix and names.exactly(whole := f"{address.house} {address.street}"):
        return replace(address, number=None, prefix="", street=whole)
    street, rest = names.split(address.street)
    if (loosely and rest and names.called(address.street)) or not may_be_its_town(rest, address):
        return address
    return replace(address, street=street, localities=parsing.place_names(rest) | address.localities)


def may_be_its_town(rest: str, address: Address) -> bool:
    """Of the words after a known street. In OAK ST CUTOFF, BLANCO they are more of the street's name."""
    return _is_in(address.localities["community"], rest) if "community" in address.localities else True


def _candidates(names: Names, typed: str) -> Iterator[tuple[str, str, bool]]:
    """Each street that may be meant, the town that then follows it, and whether it is called what was typed."""
    street, rest = names.split(typed, loosely=True)
    called = names.called(street)
    guesses = names.like(typed, MOST_STREETS) or _without_last_words(names, typed)
    # OAK HILL is more likely the start of OAK HILL DR than OAK ST in a town called Hill.
    yield from ((name, "", False) for name in guesses if rest and name not in called)
    yield from ((name, rest, True) for name in called[:MOST])
    yield from ((name, "", False) for name in guesses if not rest and name not in called)


def _is_in(community: str, town: str) -> bool:
    return parsing.place_names(town.removeprefix("IN ")).get("community", "") in ("", community.upper())


def corners(dataset: Dataset, names: Names, text: str, *, exact: bool = False) -> list[Place]:
    """With `exact`, only those that are."""
    found, after_comma = [], parsing.tidy(text).partition(",")[2].replace(",", " ").strip()
    joined = parsing.corners(text)
    for pair in joined or _side_by_side(names, text):
        first, second = (
            {
                street: (town, is_called)
                for name, town, is_called in _candidates(names, typed)
                for street in names.exactly(name)
            }
            for typed in pair
        )
        rows = fetch("corners", dataset=dataset, first=list(first), second=list(second)) if first and second else []
        for a, b, a_label, b_label, community, *at in rows:
            town, is_called = second[b]
            is_exact = bool(joined) and first[a] == ("", True) and is_called and _is_in(community, after_comma or town)
            label = in_town(f"{a_label} & {b_label}", community)
            found.append(Place(label, "intersection", "Intersection", Spot(*at), is_exact, community))
    return listed([each for each in found if each.exact] or ([] if exact else found))


def _side_by_side(names: Names, text: str) -> list[tuple[str, str]]:
    """Two streets with no word between them. It is only a guess, since the second may be the town."""
    first, rest = names.split(" ".join(re.split(r"[\s,-]+", parsing.tidy(text))), loosely=True)
    return [(first, rest)] if rest and names.called(names.split(rest, loosely=True)[0]) else []


def known_streets(names: Names, text: str) -> tuple[str, str] | None:
    """The two streets of a corner as they were typed, if the data has both."""
    pair = parsing.corner(text)
    return pair if pair and all(names.called(names.split(typed, loosely=True)[0]) for typed in pair) else None


def _roads_apart(dataset: Dataset, names: Names, text: str) -> list[Place]:
    """Those of a corner that is not on the map, near which the missing one can be pinned."""
    return [
        Place(in_town(name, community), "street", "Road. The map has no such intersection.", Spot(*at))
        for typed in parsing.corner(text) or ()
        for name in names.called(names.split(typed, loosely=True)[0])[:MOST_STREETS]
        for community, *at in fetch("street", dataset=dataset, streets=names.exactly(name), number=None)
    ]


def addresses(dataset: Dataset, names: Names, address: Address) -> list[Place]:
    """The streets that were named come first, with the number or without, and then others that have the number."""
    found: list[Place] = []
    lacking: list[Place] = []
    candidates = [
        (name, town, is_called and may_be_its_town(town, address))
        for name, town, is_called in _candidates(names, address.street)
    ]
    # Of N MAIN ST and S MAIN ST, "MAIN" names neither: the number may be missing from the one that was meant.
    is_plain = sum(is_called for *_, is_called in candidates) == 1
    for name, town, is_called in candidates:
        streets, localities = names.exactly(name), parsing.place_names(town) | address.localities
        wanted, is_exact = replace(address, localities=localities), is_called and is_plain
        held = matches(dataset, streets, wanted)
        if wanted.prefix:  # Another prefix is another number, and a number is never taken for a typing mistake.
            held = [match for match in held if "prefix" not in match.faults(wanted)]
        for match in held:
            kind, note = (
                ("address", "Address point") if match.layer == "ssap" else ("range", "Estimated along the road")
            )
            fits = is_exact and not match.faults(wanted)
            found.append(Place(in_town(match.label, match.community), kind, note, match.spot, fits))
        if any(each.exact for each in found):
            break
        if not held or (is_called and all(match.faults(wanted) for match in held)):
            note = f"The map has no number {address.number} on this road" if address.number else "Road"
            for community, *at in fetch("street", dataset=dataset, streets=streets, number=address.number):
                # Somewhere on the road is not the address that was typed, and may be miles from it.
                fits = is_exact and not address.number and _is_in(community, localities.get("community", ""))
                if not any(community.upper() == match.community.upper() for match in held):
                    place = Place(in_town(name, community), "street", note, Spot(*at), fits)
                    (found if is_called else lacking).append(place)
    return listed(found + lacking)


def blocks(dataset: Dataset, names: Names, first: Address) -> list[Place]:
    found = []
    candidates = list(_candidates(names, first.street))
    is_plain = sum(is_called for *_, is_called in candidates) == 1
    for name, town, is_called in candidates:
        for community, *at in fetch("block", dataset=dataset, streets=names.exactly(name), number=first.number):
            fits = is_called and is_plain and _is_in(community, first.localities.get("community", town))
            label = in_town(f"{first.number} block of {name}", community)
            found.append(Place(label, "block", "Estimated along the road", Spot(*at), fits, community))
    return found or [replace(each, exact=False) for each in addresses(dataset, names, first)]


def _without_last_words(names: Names, text: str) -> list[str]:
    """A misspelled street may be followed by its town, which has no number in it."""
    words = text.split()
    tries = (
        names.like(" ".join(words[:-dropped]), MOST_STREETS)
        for dropped in range(1, min(len(words), LONGEST_TOWN + 1))
        if not any(character.isdigit() for character in "".join(words[-dropped:]))
    )
    return next(filter(None, tries), [])
