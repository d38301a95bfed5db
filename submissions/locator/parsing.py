"""Reads what someone typed as coordinates, an intersection, a block, a mile marker or an address."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

from qc.addresses import Known, parse_address
from qc.addresses.vocabulary import state_of
from qc.text import tidy as compared_text
from submissions.locator.degrees import longitude_and_latitude

MOST_READINGS = 3
_CORNER = re.compile(
    r"\s*(?:[&@+\\]|(?<!\b\d)/|/(?!\d\b))+\s*|\s+(?:AND|AT|BY|WITH|NEAR|X|-|CROSS OF|CROSS STREET|CROSS ST|XST)\s+"
)
"""The stroke of a fraction, as in 38 1/2 ST, parts no streets."""
_BEFORE_A_CORNER = re.compile(
    r"^(?:(?:AT|ON|NEAR) )?(?:THE )?(?:(?:[NS][EW] )?(?:CORNER|INTERSECTION|JUNCTION|JCT|INT)(?: OF|:)? )?"
)
_BLOCK = re.compile(r"(?:(?:IN )?THE )?(\d{1,9}|\d{1,7}XX)(?:[ -]?(?:BLOCK|BLK)\.?|(?<=XX))(?: OF)? (.+)", re.ASCII)
_BLOCK_LAST = re.compile(r"^([^,]+?),? (?:IN THE )?(\d*00 (?:BLOCK|BLK))$", re.ASCII)
_HUNDREDS = re.compile(r"^(\d{1,7})00 ?- ?\1(?:98|99) ", re.ASCII)
_MILE = re.compile(r"\b(?:MILE ?(?:MARKER|POST)?|MM|MP|MARKER)[ .#:]*(\d{1,4}(?:\.\d+)?)\b", re.ASCII)
_MILE_AFTER = re.compile(r"\b(\d{1,4}(?:\.\d+)?) ?(?:MILE ?(?:MARKER|POST)|MM|MP)\b", re.ASCII)
_AROUND_A_ROUTE = re.compile(r"^(?:(?:ON|OF|AT|THE) )+|(?: (?:AT|NEAR|THE|[NSEW]B))+$")
_LONGEST_NUMBER = 9
_NO_STREETS = Known(lambda street: False)
"""Without the map, the K of 12 K BAR RD stays with the street."""


class Spot(NamedTuple):
    longitude: float
    latitude: float

    def __str__(self) -> str:
        return f"{self.latitude:.6f}, {self.longitude:.6f}"


@dataclass(frozen=True)
class Address:
    street: str
    """Typed without commas, it may go on with a community's name."""
    number: int | None = None
    suffix: str = ""
    unit: str = ""
    localities: dict[str, str] = field(default_factory=dict)
    """By the names in `calls.LOCALITY_FIELDS`."""
    prefix: str = ""

    @property
    def house(self) -> str:
        return f"{self.prefix}{self.number}{' ' * ('/' in self.suffix)}{self.suffix}"


def tidy(text: str) -> str:
    return compared_text(text.replace("−", "-"))


def coordinates(text: str) -> Spot | None:
    return Spot(*found) if (found := longitude_and_latitude(text)) else None


def corners(text: str) -> list[tuple[str, str]]:
    """Each way in which the text could name two streets. AND and AT are also words in streets' names."""
    line = _BEFORE_A_CORNER.sub("", tidy(text).partition(",")[0])
    pairs = [(line[: found.start()], line[found.end() :]) for found in _CORNER.finditer(line)]
    # As it is said: "Main n Commerce". After a house number it is a directional.
    pairs += [(first, rest) for first, said, rest in [line.partition(" N ")] if said and not first[:1].isdigit()]
    return [pair for pair in pairs if all(pair)][:MOST_READINGS]


def corner(text: str) -> tuple[str, str] | None:
    return next(iter(corners(text)), None)


def block(text: str) -> Address | None:
    """The first number of a hundred block, as in "200 block of Main St", and its street."""
    found = _BLOCK.fullmatch(_BLOCK_LAST.sub(r"\2 \1", _HUNDREDS.sub(r"\g<1>00 BLOCK ", tidy(text))))
    return address(f"{int(found[1].replace('X', '0')) // 100 * 100} {found[2]}") if found else None


def mile_marker(text: str) -> tuple[float, str] | None:
    """The mile, and the route if one is named."""
    text = tidy(text)
    if not (found := _MILE.search(text) or _MILE_AFTER.search(text)):
        return None
    rest = " ".join(re.sub("[,@&]", " ", text[: found.start()] + " " + text[found.end() :]).split())
    return float(found[1]), _AROUND_A_ROUTE.sub("", rest)


def address(text: str, known: Known = _NO_STREETS) -> Address:
    found = parse_address(tidy(text), known)
    # The words after a unit go on with the street, where the search tells a town from it.
    street = f"{found.street} {found.rest}".strip()
    localities = {part: getattr(found, part) for part in ("postal_code", "community", "state") if getattr(found, part)}
    unit = found.unit.split()[-1].strip("#().") if found.unit else ""
    if not found.number or len(found.number.lstrip("0")) > _LONGEST_NUMBER:
        return Address(f"{found.number} {street}".strip(), None, "", unit, localities)
    suffix = unicodedata.normalize("NFKC", found.suffix).replace("\u2044", "/")
    return Address(street, int(found.number[-_LONGEST_NUMBER:]), suffix, unit, localities, found.prefix)


def place_names(text: str) -> dict[str, str]:
    """What follows the street: a community, a state, or both."""
    words = [word for word in text.split() if not re.fullmatch(r"[0-9]{5}(-[0-9]{4})?", word)]
    state = state_of(words[-1]) if words else ""
    community = " ".join(words[:-1] if state else words)
    return {name: value for name, value in (("community", community), ("state", state)) if value}
