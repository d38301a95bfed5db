"""Takes apart an address that is written on one line. No word is dropped, and each keeps its case."""

import re
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from qc.addresses import vocabulary
from qc.addresses.known import NOTHING, Known
from qc.addresses.numbers import take_number
from qc.addresses.units import length_of_unit, take_unit
from qc.addresses.vocabulary import is_directional, is_plain_type, state_of
from qc.text import trimmed

_THOUSANDS = re.compile(r"^([0-9]{1,3}),(?=[0-9]{3}\b)")
_COMMA_AFTER_NUMBER = re.compile(r"^([0-9]+[A-Za-z]?), ?(?=\S)")
_COUNTRY = re.compile(r"(?i),? (?:USA|UNITED STATES)$")
_POSTAL_CODE = re.compile(r"(?P<before>.*[^ ,])(?P<gap>[ ,]+)(?P<code>[0-9]{5})(?:-[0-9]{4})?")
_LAST_WORD = re.compile(r"(?P<before>.*[^ ,])(?P<gap>[ ,]+)(?P<word>[^ ,]+)")


class Address(NamedTuple):
    prefix: str = ""
    number: str = ""
    suffix: str = ""
    street: str = ""
    unit: str = ""
    """With its designator, as in APT 4."""
    rest: str = ""
    """Words that follow the unit with no comma. They may be a town."""
    community: str = ""
    state: str = ""
    postal_code: str = ""


def parse_address(text: str, known: Known = NOTHING) -> Address:
    return _parse(text, known, _after_number)


def address_parser(known: Known) -> Callable[[str], Address]:
    """The same for many addresses. They have few different endings, and it works out each only once."""
    return partial(_parse, known=known, after_number=cache(_after_number))


def _parse(text: str, known: Known, after_number: Callable[[str, Known, bool], Address]) -> Address:
    text = _COMMA_AFTER_NUMBER.sub(r"\1 ", _THOUSANDS.sub(r"\1", trimmed(text)))
    line, comma, after = text.partition(",")
    number, words = take_number(line.split(), known)
    found = after_number(" ".join(words) + comma + after, known, bool(number.number) and not number.suffix)
    return Address(number.prefix, number.number, number.suffix or found.suffix, *found[3:])


def _after_number(text: str, known: Known, may_begin_with_suffix: bool) -> Address:
    text, postal_code = _without_postal_code(_COUNTRY.sub("", text), known)
    text, state = _without_state(text, has_postal_code=bool(postal_code))
    line, *later = [each for each in map(trimmed, text.split(",")) if each] or [""]
    community = later.pop() if later and not _is_unit(later[-1]) else ""
    if (state or postal_code) and not (community or later):
        line, community = _without_town(line, known)
    street, unit, rest = take_unit(line, known)
    letter, _, named = street.partition(" ")
    has_suffix = may_begin_with_suffix and _is_suffix(letter, named.split(), known)
    return Address(
        suffix=letter if has_suffix else "",
        street=named if has_suffix else street,
        unit=" ".join([unit, *later]).strip(),
        rest=rest,
        community=community,
        state=state,
        postal_code=postal_code,
    )


def _without_postal_code(text: str, known: Known) -> tuple[str, str]:
    """The 12345 of COUNTY ROAD 12345 is the road's name, and that of ELM ST UNIT 12345 is the unit's."""
    if not (found := _POSTAL_CODE.fullmatch(text)):
        return text, ""
    before = found["before"].replace(",", " ").split()
    if "," not in found["gap"]:
        is_a_name = known.is_street([text]) or (vocabulary.awaits_a_name(before) and not known.is_street(before))
        if is_a_name or before[-1:] == ["#"] or vocabulary.is_designator("".join(before[-1:])):
            return text, ""
    return found["before"], found["code"]


def _without_state(text: str, *, has_postal_code: bool) -> tuple[str, str]:
    """CT, NE and WY end streets too, so a state needs a comma before it or a ZIP code after it."""
    found = _LAST_WORD.fullmatch(text)
    if not found or not (state := state_of(found["word"])):
        return text, ""
    ends_a_street = vocabulary.is_street_type(found["word"]) or is_directional(found["word"])
    if "," in text or (has_postal_code and not ends_a_street):
        return found["before"], state
    return text, ""


def _is_unit(text: str) -> bool:
    words = text.split()
    return bool(re.search("[0-9]", text)) or length_of_unit(words) == len(words) or vocabulary.is_whole_unit(words[0])


def _without_town(line: str, known: Known) -> tuple[str, str]:
    """In a line with no commas, the town follows the street, its directional and a unit."""
    words = line.split()
    lengths = range(1, len(words) + 1)
    end = max((length for length in lengths if known.is_street(words[:length])), default=0)
    end = end or next((length for length in lengths[1:] if _may_end_street(words[:length])), len(words))
    if end < len(words) and len(words[end]) < 3 and is_directional(words[end]):
        end += 1
    end += length_of_unit(words[end:])
    return " ".join(words[:end]), " ".join(words[end:])


def _may_end_street(words: list[str]) -> bool:
    return words[-1].isdigit() or is_plain_type(words[-1])


def _is_suffix(letter: str, street: list[str], known: Known) -> bool:
    """The A of 12 A MAIN ST is, and that of 12 A ST NE is not. Only the roads can tell about 12 K BAR RD."""
    if not re.fullmatch("[A-Za-z]", letter) or is_directional(letter):
        return False
    if known.has_street:
        return known.is_street(street) and not known.is_street([letter, *street])
    return len(street) > 1 and len(street[0]) > 1 and not is_plain_type(street[0])
