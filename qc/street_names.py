"""Upper-case, abbreviated names, as CAPCOG's version 1 has them, in NENA's form, one distinct value at a time."""

import re
from dataclasses import dataclass, field

from qc import streets

STREET_KEYS = ("pre_mod", "legacy_pre_dir", "pre_type", "legacy_name", "legacy_type", "legacy_post_dir", "post_mod")
SPELLED_KEYS = ("pre_mod", "pre_dir", "pre_type", "pre_sep", "name", "post_type", "post_dir", "post_mod")

_SMALL_WORDS = {"AND", "AT", "DE", "DEL", "IN", "OF", "ON", "THE", "TO"}
_ROMAN_NUMERALS = {"II", "III", "IV", "VI", "VII", "VIII"}
_MODIFIERS = {"ALT": "ALTERNATE", "BUS": "BUSINESS", "BYP": "BYPASS", "EXT": "EXTENSION", "SVRD": "SERVICE ROAD"} | {
    short: name.upper() for short, name in streets.TRAVEL_DIRECTIONS.items()
}
_ROUTES = (
    {name.upper(): name for name in streets.ROUTE_TYPES.values()}
    | {name.upper(): name for name in ("Highway", "Interstate", "Loop", "Park Road", "Spur")}
    | streets.ROUTE_TYPES
    | {
        "CO RD": "County Road",
        "COUNTY RD": "County Road",
        "FARM TO MARKET": "Farm to Market Road",
        "FM RD": "Farm to Market Road",
        "HWY": "Highway",
        "I": "Interstate",
        "PARK RD": "Park Road",
        "PVT RD": "Private Road",
        "RANCH RD": "Ranch Road",
        "RANCH TO MARKET": "Ranch to Market Road",
        "STATE HWY": "State Highway",
        "US HIGHWAY": "United States Highway",
        "US HWY": "United States Highway",
    }
)
_ROUTE_NAME = re.compile(rf"({'|'.join(_ROUTES)})[ -]?#?(\d+[A-Z]?)")
_LETTERED_AVENUE = re.compile(r"AVE(?:NUE)? ([A-Z])")
_AVENUE_OF = re.compile(r"(AVENUE|BOULEVARD) (OF THE|OF) (.+)")
# Short forms such as ST (Saint or Street) and CRK. Those with a vowel are too often words: Bot, Cent, Via.
_ABBREVIATED = {short for short in streets.TYPE_ABBREVIATIONS.values() if not re.search("[AEIOU]", short)}


@dataclass
class Street:
    parts: dict[str, str]
    """By version 2's keys."""
    doubts: dict[str, tuple[str, str]] = field(default_factory=dict)
    """A reason and a sentence, by the key that they are about."""


def route_parts(name: str) -> tuple[str, str]:
    """ "HWY 99" gives "Highway" and "99". Any other name has no pre type, and stays as it is."""
    route = _ROUTE_NAME.fullmatch(" ".join(name.upper().split()))
    return (_ROUTES[route[1]], route[2]) if route else ("", name)


def mixed_case(text: str) -> str:
    """ "MCKINNEY FALLS" gives "McKinney Falls". Text that has lower-case letters is someone's choice, and stays."""
    words = text.split()
    if text != text.upper():
        return " ".join(words)
    return " ".join(
        word.lower() if word in _SMALL_WORDS and 0 < index < len(words) - 1 else re.sub(r"[\w'’]+", _capitalised, word)
        for index, word in enumerate(words)
    )


def _capitalised(match: re.Match[str]) -> str:
    word = match[0]
    if re.fullmatch(r"\d+(ST|ND|RD|TH)", word):
        return word.lower()
    initials = word.isascii() and not re.search("[AEIOUY]", word) and word not in _ABBREVIATED | {"MC", "JR", "SR"}
    if initials or word in _ROMAN_NUMERALS or re.search(r"\d", word):
        return word
    if prefixed := re.fullmatch(r"(MC|[ODL]['’])(\w{2,}.*)", word):
        return prefixed[1].capitalize() + prefixed[2].capitalize()
    return word.capitalize()


def spell_out(written: dict[str, str]) -> Street:
    """Version 2's street fields from those of version 1, which come by `STREET_KEYS`, with "" for null."""
    old = {key: " ".join(value.upper().split()) for key, value in written.items()}
    street = Street(
        {
            "pre_mod": _modifier(old["pre_mod"]),
            "pre_dir": streets.expand(old["legacy_pre_dir"]),
            "pre_type": _pre_type(old["pre_type"]),
            "pre_sep": "",
            "name": mixed_case(written["legacy_name"]),
            "post_type": mixed_case(streets.expand(old["legacy_type"])),
            "post_dir": streets.expand(old["legacy_post_dir"]),
            "post_mod": _modifier(old["post_mod"]),
        }
        | {key: value for key, value in old.items() if key.startswith("legacy_")}
    )
    _parse_name(street, old)
    if old["legacy_post_dir"] in streets.TRAVEL_DIRECTIONS:
        _move_travel_direction(street, old)
    return street


def _modifier(text: str) -> str:
    return mixed_case(" ".join(_MODIFIERS.get(word, word) for word in text.split()))


def _pre_type(text: str) -> str:
    # Before a name, VIA is the Spanish word and no viaduct.
    return _ROUTES.get(text) or mixed_case(text if text == "VIA" else streets.expand(text))


def _parse_name(street: Street, old: dict[str, str]) -> None:
    """Version 2's street name holds no type, so one that was written into the name moves out."""
    name, parts = old["legacy_name"], street.parts
    untyped = not old["pre_type"] and not old["legacy_type"]
    route = _ROUTE_NAME.fullmatch(name)
    if name == "DRVW":
        parts["name"] = "Driveway"
    elif route and (not old["pre_type"] or parts["pre_type"] == _ROUTES[route[1]]):
        parts |= {"pre_type": _ROUTES[route[1]], "name": route[2]}
    elif untyped and (avenue := _LETTERED_AVENUE.fullmatch(name)):
        parts |= {"pre_type": "Avenue", "name": avenue[1]}
    elif untyped and (avenue := _AVENUE_OF.fullmatch(name)):
        parts |= {"pre_type": avenue[1].title(), "pre_sep": avenue[2].lower(), "name": mixed_case(avenue[3])}
    elif re.search(rf"\b(?:{_ROUTE_NAME.pattern})\b", name):
        street.doubts["name"] = "street-name", "The name holds a route among other words. Split it into its parts."
    elif short := _ABBREVIATED.intersection(name.replace(".", "").split()):
        street.doubts["name"] = "street-name", f"{min(short)} looks abbreviated. Spell it out as the legal name does."
    elif re.search(r"\bMAC[B-DFGJ-NP-TW]\w\w", name):
        street.doubts["name"] = "street-name", "Check the capitals: the name may have one after Mac."
    if "PR" in (old["pre_type"], route and route[1]):
        street.doubts["pre_type"] = "street-name", "PR was read as Private Road. Change it if this is a Park Road."


def _move_travel_direction(street: Street, old: dict[str, str]) -> None:
    """NB is no directional in version 2. The legacy name takes it in, so that FULL_NAME and the ALI still match."""
    parts, short = street.parts, old["legacy_post_dir"]
    direction = streets.TRAVEL_DIRECTIONS[short]
    parts |= {
        "post_dir": "",
        "post_mod": parts["post_mod"] if direction in parts["post_mod"] else f"{parts['post_mod']} {direction}".strip(),
        "legacy_name": " ".join(filter(None, (old["legacy_name"], old["legacy_type"], short))),
        "legacy_type": "",
        "legacy_post_dir": "",
    }
    street.doubts["legacy_name"] = (
        "travel-direction",
        f"{short} is no directional in version 2. It became the post modifier {direction}, and stays at the end of "
        "the legacy name. Check that the MSAG writes it so.",
    )
