"""Reads what someone typed as coordinates, an intersection, a block, a mile marker or an address."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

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
_NUMBER = re.compile(r"0*(\d{1,9})(?:-?([A-Z])|[ -](\d/\d))?\s+(.+)", re.ASCII)
_UNIT = re.compile(r"[\s,]+(?:(?:APT|APARTMENT|UNIT|STE|SUITE|LOT|RM|ROOM)\b\.?\s*#?|#)\s*(\w*\d[\w-]*|[A-Z])\b")
_NO_STREET = re.compile(r"[\d/ -]*[A-Z]?(?: ?(?:[NSEW]{1,2}|NORTH|SOUTH|EAST|WEST|OLD)\.?)*")
_THOUSANDS = re.compile(r"^(\d{1,3}),(?=\d{3} )")
_RUN_TOGETHER = re.compile(r"^(\d+)(?=[A-Z]{3})")
"""As in 147ACORN. Two letters may be an ordinal's, and one a suffix."""
_COUNTRY = re.compile(r",? (?:USA|UNITED STATES)$")
_STATES = {"TEXAS": "TX", "IOWA": "IA", "GEORGIA": "GA"}
"""Those with a profile. Any other is known by its two letters."""
_POSTAL_CODE = re.compile(r"[\s,]+(\d{5})(?:-\d{4})?$", re.ASCII)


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

    @property
    def house(self) -> str:
        return f"{self.number}{' ' * ('/' in self.suffix)}{self.suffix}"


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


def address(text: str) -> Address:
    text = _RUN_TOGETHER.sub(r"\1 ", _COUNTRY.sub("", _THOUSANDS.sub(r"\1", tidy(text))))
    localities, unit = {}, ""
    # A road's own number, as in "100 CR 12345", is no ZIP code.
    if (code := _POSTAL_CODE.search(text)) and ("," in text or len(text.split()) > 3):
        text, localities["postal_code"] = text[: code.start()], code[1]
    # In "100 N RM 620" no street comes before RM, which is then a ranch road and no room.
    if found := next((each for each in _UNIT.finditer(text) if not _NO_STREET.fullmatch(text[: each.start()])), None):
        text, unit = text[: found.start()] + text[found.end() :], found[1]
    line, *tail = (part.strip() for part in text.split(","))
    localities |= place_names(" ".join(tail))
    if numbered := _NUMBER.fullmatch(line):
        return Address(numbered[4], int(numbered[1]), numbered[2] or numbered[3] or "", unit, localities)
    return Address(line, None, "", unit, localities)


def place_names(text: str) -> dict[str, str]:
    """What follows the street: a community, a state's two letters, or both."""
    words = _POSTAL_CODE.sub("", f" {text}").split()
    words[-1:] = [_STATES.get(word, word) for word in words[-1:]]
    state = words.pop() if words and len(words[-1]) == 2 and words[-1].isalpha() else ""
    return {name: value for name, value in (("community", " ".join(words)), ("state", state)) if value}
