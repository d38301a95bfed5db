"""Tells a street from the unit that follows it."""

import re
from typing import NamedTuple

from qc.addresses import vocabulary
from qc.addresses.known import NOTHING, Known
from qc.addresses.vocabulary import bare, is_designator, is_directional, is_plain_type, is_unit_value
from qc.spellings import DESIGNATORS
from qc.text import trimmed

_ANY_DESIGNATOR = "|".join(DESIGNATORS)
_GLUED = re.compile(rf"(?:{_ANY_DESIGNATOR})[.#-]*\d.*|(?:{_ANY_DESIGNATOR})[.#-]+[A-Z]|#.+|\(.*")
"""A whole unit in one word: APT4, LOT-B, #4 or (REAR)."""
_FLOOR = re.compile(r"\d+(?:ST|ND|RD|TH) (?:FL|FLR|FLOOR)")
_BARE_UNIT = re.compile(r"[A-Z]?-?\d+-?[A-Z]?|[A-Z]")
_NUMBER_WORDS = ("#", "NO")
_JOINING_WORDS = ("&", "AND", "-", *_NUMBER_WORDS)
_BEFORE_A_UNIT = re.compile(rf"(?i)(?<=[^\s(])(?=\()|(?<=\w)-(?=(?:{_ANY_DESIGNATOR})\b\W*\d)| - ?|- ")


class StreetAndUnit(NamedTuple):
    street: str
    unit: str = ""
    rest: str = ""
    """Words after the unit that are no part of one. They may be a town."""


def take_unit(text: str, known: Known = NOTHING) -> StreetAndUnit:
    """The FRONT of WATER FRONT RD is no unit, nor is the #4 of COUNTY ROAD #4."""
    text = trimmed(text)
    words = _words(text)
    start = next((place for place in range(1, len(words)) if _begins_unit(words[:place], words[place:], known)), 0)
    if not start or known.is_street([text]):
        return StreetAndUnit(text)
    end = start + length_of_unit(words[start:])
    return StreetAndUnit(" ".join(words[:start]).rstrip(","), " ".join(words[start:end]), " ".join(words[end:]))


def length_of_unit(words: list[str]) -> int:
    """How many of these words, from the first on, can be a unit's."""
    is_in_brackets = False
    for place, word in enumerate(words):
        is_in_brackets = is_in_brackets or word.startswith("(")
        is_its_value = place > 0 and _is_value_of(words[place - 1], word)
        if not (is_in_brackets or is_its_value or _is_of_a_unit(word)):
            return place
        is_in_brackets = is_in_brackets and not word.endswith(")")
    return len(words)


def _words(text: str) -> list[str]:
    """ELM ST#4, ELM ST(REAR) and ELM ST-APT 4 have a street's last word and a unit's first."""
    words = _BEFORE_A_UNIT.sub(" ", text).split()
    return [
        part for word in words for part in ([word] if _GLUED.fullmatch(bare(word)) else re.split("(?<=.)(?=#)", word))
    ]


def _is_of_a_unit(word: str) -> bool:
    return (
        vocabulary.is_unit_word(word)
        or is_unit_value(word)
        or bare(word) in _JOINING_WORDS
        or bool(_GLUED.fullmatch(bare(word)))
    )


def _is_value_of(designator: str, word: str) -> bool:
    """After a designator, two letters are a value too: APT AB."""
    is_marked = is_designator(designator) or bare(designator) in _NUMBER_WORDS
    return is_marked and (is_unit_value(word) or (is_designator(designator) and len(word) == 2))


def _begins_unit(before: list[str], rest: list[str], known: Known) -> bool:
    first, following = bare(rest[0]), rest[1:]
    names_itself = _names_itself(rest)
    if not (names_itself or vocabulary.is_unit_word(first) or _BARE_UNIT.fullmatch(first)):
        return False
    # What follows is still the street, as in VACANT LOT RD. After a whole street it may be a town: ST MARYS.
    if any(map(is_plain_type, following)) and not (names_itself and len(before) > 1 and is_plain_type(before[-1])):
        return False
    if vocabulary.awaits_a_name(before):
        return not _BARE_UNIT.fullmatch(first) and known.is_street(before)
    if names_itself or vocabulary.is_whole_unit(first):
        return True
    if _BARE_UNIT.fullmatch(first):
        is_last = not following and not is_directional(first)
        return is_last and (_has_type(before) or (_is_named_by_number(before) and known.is_street(before)))
    return _is_whole_street(before) or known.is_street(before)


def _names_itself(words: list[str]) -> bool:
    """Its first words can only be a unit: APT 4, APT NO 4, #4, NO 4 or 2ND FLOOR."""
    first, second = bare(words[0]), "".join(words[1:2])
    if _GLUED.fullmatch(first) or _FLOOR.fullmatch(f"{first} {bare(second)}"):
        return True
    if first == "NO":
        return second[:1].isdigit()
    return _is_value_of(first, second) or (is_designator(first) and bare(second) in _NUMBER_WORDS)


def _has_type(street: list[str]) -> bool:
    """It has a name and then a plain type, perhaps with a directional on either side."""
    start = is_directional(street[0]) and len(street) > 2
    end = len(street) - (is_directional(street[-1]) and len(street) > 2)
    return end - start > 1 and is_plain_type(street[end - 1])


def _is_named_by_number(street: list[str]) -> bool:
    return street[-1].isdigit()


def _is_whole_street(street: list[str]) -> bool:
    last = street[-1]
    return len(street) > 1 and (is_plain_type(last) or is_directional(last) or _is_named_by_number(street))
