"""Answers a test call as a location validation function and a call routing function would."""

from dataclasses import dataclass, field, replace

from submissions.locator import parsing, search
from submissions.locator.matching import Match, matches
from submissions.locator.names import Names
from submissions.locator.parsing import Address, Spot
from submissions.locator.surroundings import Surroundings, surroundings
from submissions.releases.datasets import Dataset

PART_NAMES = {"postal_code": "ZIP code", "postal_community": "postal community", "prefix": "number’s prefix"}
UNADDRESSED = ("block", "landmark", "mile_marker")


@dataclass(frozen=True)
class Answer:
    message: str
    valid: bool | None = None
    """None for coordinates and intersections, which are routed but not validated."""
    invalid_parts: list[str] = field(default_factory=list)
    """`street`, `number`, `prefix`, or names in `matching.LOCALITY_FIELDS`."""
    match: Match | None = None
    place: Surroundings | None = None
    """None when the call cannot be placed, and so cannot be routed."""
    msag: str = ""
    """The address in its legacy form."""
    suggestions: list[search.Place] = field(default_factory=list)
    question: str = ""
    """What the caller must say before the call can be placed. The data is not at fault."""
    name: str = ""
    """Of the intersection, block or landmark that was found."""

    @property
    def headline(self) -> str:
        if self.question:
            return self.question
        if self.valid is None:
            return self.name or (str(self.place.spot) if self.place else self.message)
        parts = " and ".join(f"the {PART_NAMES.get(part, part)}" for part in self.invalid_parts)
        return "The address is valid" if self.valid else f"Not valid: check {parts}"


def answer(dataset: Dataset, text: str) -> Answer:
    if spot := parsing.coordinates(text):
        return answer_spot(dataset, spot)
    names = Names(dataset)
    if corners := search.corners(dataset, names, text, exact=True):
        return _answer_one_of(dataset, corners)
    found = answer_address(dataset, search.with_street_apart(names, parsing.address(text, names.known)))
    if found.valid or (found.suggestions and not parsing.block(text)):
        return found
    places = search.search(dataset, text)
    if (exact := [each for each in places if each.exact]) and all(each.kind in UNADDRESSED for each in exact):
        return _answer_one_of(dataset, exact)
    if not names.called(parsing.tidy(text)) and (pair := search.known_streets(names, text)):
        message = f"{pair[0]} and {pair[1]} are both on the map, but the map has no such intersection."
        return Answer(message, False, ["street"], suggestions=places)
    return replace(found, suggestions=places)


def _answer_one_of(dataset: Dataset, places: list[search.Place]) -> Answer:
    """For places of one name. It asks which, unless they are in one town and a call goes the same way from each."""
    answers = [answer_spot(dataset, each.spot) for each in places]
    services = [each.place.services for each in answers if each.place]
    if len({each.town.upper() for each in places}) == 1 and all(each == services[0] for each in services):
        return replace(answers[0], suggestions=places[1:], name=places[0].label)
    message = f"The map has {len(places)} places of that name. Choose one."
    return Answer(message, False, ["community"], suggestions=places, question="Which one?")


def answer_spot(dataset: Dataset, spot: Spot) -> Answer:
    place = surroundings(dataset, spot)
    inside = any(place.responders.values())
    return Answer("Routed by its coordinates." if inside else "No service boundary covers this place.", place=place)


def answer_address(dataset: Dataset, address: Address, *, forgiving: bool = False) -> Answer:
    """With `forgiving`, an address that is right but for its ZIP code, city or county is routed, though not valid."""
    if not (streets := Names(dataset).exactly(address.street)):
        return Answer(f"No road or address point is on a street named {address.street}.", False, ["street"])
    if address.number is None:
        message = f"{address.street} is a street in the data. To test a call, add a house number or choose a place."
        return Answer(message, False, ["number"], question="The road is on the map. Which number?")
    number = address.house
    if not (found := matches(dataset, streets, address)):
        return Answer(f"No address point or road range on {address.street} has the number {number}.", False, ["number"])
    match = found[0]
    offers = [search.Place(f"{each.label}, {each.community}", "address", "", each.spot) for each in found]
    faults = match.faults(address)
    if faults and not (forgiving and len(found) == 1 and _is_a_slip(address, faults)):
        return Answer(_what_differs(address, found, faults), False, faults, suggestions=offers)
    if len(found) > 1:
        message = f"{number} {address.street} is in more than one community. Add the community."
        return Answer(message, False, ["community"], suggestions=offers, question="Which one?")
    place = surroundings(dataset, match.spot)
    esn = match.value("esn") or place.esn
    msag = ", ".join(
        filter(
            None,
            [
                f"{replace(address, prefix=match.prefix).house} {match.msag_street}",
                match.value("community"),
                esn and f"ESN {esn}",
            ],
        )
    )
    if not match.validates:
        message = "Only a road range that is marked as not for validation holds this number. A call still routes by it."
        return Answer(message, False, ["number", *faults], match, place, msag)
    message = (
        "Matched an address point." if match.layer == "ssap" else "Matched a road range; there is no address point."
    )
    return Answer(message, not faults, faults, match, place, msag)


def _what_differs(address: Address, found: list[Match], faults: list[str]) -> str:
    if "prefix" in faults:
        others = " and ".join(dict.fromkeys(each.label for each in found))
        return f"The data has {others}, but not {address.house} {address.street}."
    given = " or ".join(f"the {PART_NAMES.get(part, part)} {address.localities[part]}" for part in faults)
    return f"The data has {address.house} {address.street}, but not in {given}."


def _is_a_slip(address: Address, faults: list[str]) -> bool:
    """It is another address in another state, with another prefix, or if its county, city and ZIP code all differ."""
    if address.prefix and "prefix" in faults:
        return False
    return {"country", "state"}.isdisjoint(faults) and not {"county", "municipality", "postal_code"} <= set(faults)
