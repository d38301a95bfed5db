"""Street types and directionals, spelled out and abbreviated as in USPS Publication 28."""

import tomllib
from pathlib import Path

TYPE_SPELLINGS: dict[str, list[str]] = tomllib.loads(Path(__file__).with_name("street_types.toml").read_text("utf-8"))
"""From the spelled-out type to all its abbreviations, the standard one first."""

TYPE_ABBREVIATIONS = {name: spellings[0] for name, spellings in TYPE_SPELLINGS.items()}
"""From the spelled-out type to its standard abbreviation, both in upper case."""

DIRECTIONAL_ABBREVIATIONS = {
    "NORTH": "N",
    "SOUTH": "S",
    "EAST": "E",
    "WEST": "W",
    "NORTHEAST": "NE",
    "NORTHWEST": "NW",
    "SOUTHEAST": "SE",
    "SOUTHWEST": "SW",
}

TRAVEL_DIRECTIONS = {"NB": "Northbound", "SB": "Southbound", "EB": "Eastbound", "WB": "Westbound"}

LOCAL_TYPES = {
    "AL": "Alley",
    "BL": "Boulevard",
    "BV": "Boulevard",
    "CI": "Circle",
    "CRSG": "Crossing",
    "EXPWY": "Expressway",
    "FY": "Freeway",
    "HW": "Highway",
    "HY": "Highway",
    "LA": "Lane",
    "PK": "Park",
    "PW": "Parkway",
    "PY": "Parkway",
    "TE": "Terrace",
    "TL": "Trail",
    "TP": "Turnpike",
    "TPK": "Turnpike",
    "WK": "Walk",
}
"""Short forms of older dispatch systems, which USPS does not list. CR and TR each stand for more than one type."""

ROUTE_TYPES = {
    "CR": "County Road",
    "FM": "Farm to Market Road",
    "IH": "Interstate Highway",
    "PR": "Private Road",
    "RM": "Ranch to Market Road",
    "RR": "Ranch Road",
    "SH": "State Highway",
    "SL": "State Loop",
    "SR": "State Route",
    "US": "United States Highway",
}
"""The usual short forms of the types that come before a route's number."""

_ABBREVIATIONS = TYPE_ABBREVIATIONS | DIRECTIONAL_ABBREVIATIONS

# Later entries win. USPS gives some plurals the singular's abbreviation, which is then read as the singular.
_SPELLED_OUT = (
    {spelling: name for name, spellings in reversed(TYPE_SPELLINGS.items()) for spelling in spellings}
    | {short: name for name, short in reversed(_ABBREVIATIONS.items())}
    | {name: name for name in _ABBREVIATIONS}
)

_EXPANSIONS = ROUTE_TYPES | TRAVEL_DIRECTIONS | {short: name.title() for short, name in _SPELLED_OUT.items()}
_SHORT_ROUTES = {name.upper(): short for short, name in (ROUTE_TYPES | TRAVEL_DIRECTIONS).items()}


def expand(text: str) -> str:
    """Spell out a street type or directional: "St." gives "Street". Unknown words stay as they are."""
    if short := _SHORT_ROUTES.get(" ".join(text.upper().split())):
        return (ROUTE_TYPES | TRAVEL_DIRECTIONS)[short]
    return " ".join(_EXPANSIONS.get(_bare(word), word) for word in text.split())


def abbreviate(text: str) -> str:
    """Abbreviate a street type or directional: "Street" and "Str" give "ST". Unknown words stay as they are."""
    if short := _SHORT_ROUTES.get(" ".join(text.upper().split())):
        return short
    return " ".join(_ABBREVIATIONS.get(_SPELLED_OUT.get(_bare(word), ""), word) for word in text.split())


def _bare(word: str) -> str:
    return word.replace(".", "").upper()
