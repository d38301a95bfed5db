"""Answers a test call as a location validation function and a call routing function would."""

from dataclasses import dataclass, field, replace

from submissions.locator import parsing, search
from submissions.locator.matching import Match, matches
from submissions.locator.names import Names
from submissions.locator.parsing import Address, Spot
from submissions.locator.surroundings import Surroundings, surroundings
from submissions.releases.datasets import Dataset

PART_NAMES = {"postal_code": "ZIP code", "postal_community": "postal community"}
UNADDRESSED = ("block", "landmark", "mile_marker")


@dataclass(frozen=True)
class Answer:
    message: str
    valid: bool | None = None
    """None for coordinates and intersections, which are routed but not validated."""
    invalid_parts: list[str] = field(default_factory=list)
    """`street`, `number`, or names in `matching.LOCALITY_FIELDS`."""
    match: Match | None = None
    place: Surroundings | None = None
    """None when the call cannot be placed, and so cannot be routed."""
    msag: str = ""
    """The address in its legacy form."""
    suggestions: list[search.Place] = field(default_factory=list)


def answer(dataset: Dataset, text: str) -> Answer:
    if spot := parsing.coordinates(text):
        return answer_spot(dataset, spot)
    names = Names(dataset)
    if corners := search.corners(dataset, names, text, exact=True):
        return replace(answer_spot(dataset, corners[0].spot), suggestions=corners[1:])
    found = answer_address(dataset, search.with_street_apart(names, parsing.address(text, names.known)))
    if found.valid or found.suggestions:
        return found
    places = search.search(dataset, text)
    if len(exact := [each for each in places if each.exact]) == 1 and exact[0].kind in UNADDRESSED:
        return answer_spot(dataset, exact[0].spot)
    return replace(found, suggestions=places)


def answer_spot(dataset: Dataset, spot: Spot) -> Answer:
    place = surroundings(dataset, spot)
    inside = any(place.responders.values())
    return Answer("Routed by its coordinates." if inside else "No service boundary covers this place.", place=place)


def answer_address(dataset: Dataset, address: Address, *, forgiving: bool = False) -> Answer:
    """With `forgiving`, an address that is right but for its ZIP code, city or county is routed, though not valid."""
    if not (streets := Names(dataset).exactly(address.street)):
        return Answer(f"No road or address point is on a street named {address.street}.", False, ["street"])
    if address.number is None:
        return Answer(f"{address.street} is a street in the data, but the address has no number.", False, ["number"])
    number = address.house
    if not (found := matches(dataset, streets, address)):
        return Answer(f"No address point or road range on {address.street} has the number {number}.", False, ["number"])
    match = found[0]
    offers = [search.Place(f"{each.label}, {each.community}", "address", "", each.spot) for each in found]
    faults = match.faults(address)
    if faults and not (forgiving and len(found) == 1 and _is_a_slip(faults)):
        given = " or ".join(f"the {PART_NAMES.get(part, part)} {address.localities[part]}" for part in faults)
        return Answer(f"The data has {number} {address.street}, but not in {given}.", False, faults, suggestions=offers)
    if len(found) > 1:
        message = f"{number} {address.street} is in more than one community. Say which."
        return Answer(message, False, ["community"], suggestions=offers)
    place = surroundings(dataset, match.spot)
    esn = match.value("esn") or place.esn
    msag = ", ".join(filter(None, [f"{number} {match.msag_street}", match.value("community"), esn and f"ESN {esn}"]))
    if not match.validates:
        message = "Only a road range that is marked as not for validation holds this number. A call still routes by it."
        return Answer(message, False, ["number", *faults], match, place, msag)
    message = (
        "Matched an address point." if match.layer == "ssap" else "Matched a road range; there is no address point."
    )
    return Answer(message, not faults, faults, match, place, msag)


def _is_a_slip(faults: list[str]) -> bool:
    """In another state, or with its county, city and ZIP code all different, it is another address."""
    return {"country", "state"}.isdisjoint(faults) and not {"county", "municipality", "postal_code"} <= set(faults)
