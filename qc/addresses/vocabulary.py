"""What kind of word a word of an address is. Case and periods make no difference."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache

from qc import streets
from qc.profiles import load_profile
from qc.profiles.loader import state_names
from qc.spellings import DESIGNATORS, LISTS, PLAIN_TYPES, ROUTES, street_key

FRACTION = r"\d/\d|[½¼¾]"
_NUMBERED_ROADS = frozenset(
    {*ROUTES, *(street_key(f"{each} 1").removesuffix(" 1") for each in LISTS["numbered_roads"])}
)
_UNIT_VALUE = re.compile(r"#?(?:[A-Z]{0,2}-?\d[\w/.-]*|[A-Z](?:-[A-Z])?|[½¼¾])")


def bare(word: str) -> str:
    return word.upper().strip(".,:")


@cache
def states() -> frozenset[str]:
    return frozenset(load_profile("nena-v2").domains["state"].values)


def state_of(word: str) -> str:
    """Its two letters, or nothing if it is no state. Only a state that has a profile is known by its full name."""
    letters = state_names().get(bare(word), bare(word))
    return letters if letters in states() else ""


@lru_cache(maxsize=16_384)
def is_directional(word: str) -> bool:
    return streets.expand(word).upper() in streets.DIRECTIONAL_ABBREVIATIONS


@lru_cache(maxsize=16_384)
def is_street_type(word: str) -> bool:
    return streets.expand(word).upper() in streets.TYPE_ABBREVIATIONS


@lru_cache(maxsize=16_384)
def is_plain_type(word: str) -> bool:
    """A type that hardly ever ends a street's own name, as Creek and Park do."""
    return streets.abbreviate(word).upper() in PLAIN_TYPES


def is_route_type(text: str) -> bool:
    """A number or a letter after it is the road's name, as after COUNTY ROAD, FM or AVENUE."""
    return street_key(f"{text} 1").removesuffix(" 1") in _NUMBERED_ROADS


def awaits_a_name(words: Sequence[str]) -> bool:
    """These words are only the start of a street, as N, OLD HWY and VZ COUNTY ROAD are. LINCOLN HWY is a street."""
    if street_key(" ".join([*words[-2:], "1"])) == "CR 1":
        return True
    start = 0
    while start < len(words) and (is_directional(words[start]) or bare(words[start]) in LISTS["before_a_route"]):
        start += 1
    return start == len(words) or is_route_type(" ".join(words[start:]))


def is_designator(word: str) -> bool:
    """As APT, SUITE and CABIN are."""
    return bare(word) in DESIGNATORS


def is_whole_unit(word: str) -> bool:
    return bare(word) in LISTS["whole_units"]


def is_unit_word(word: str) -> bool:
    return is_designator(word) or is_whole_unit(word) or bare(word) in LISTS["parts_of_a_lot"]


def is_unit_value(word: str) -> bool:
    """As 4, 12B, K-6 and C are."""
    return bool(_UNIT_VALUE.fullmatch(bare(word)))
