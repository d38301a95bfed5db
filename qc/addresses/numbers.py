"""A house number's prefix, figures and suffix."""

import re
from typing import NamedTuple

from qc.addresses import vocabulary
from qc.addresses.known import NOTHING, Known
from qc.spellings import FRACTIONS
from qc.text import trimmed

# Wisconsin's N95W18020 and W18020, Puerto Rico's C121, and northern Illinois's 25W123.
_PREFIX = r"[A-Z][0-9]+[ -]?[A-Z]|[0-9]{1,2}[NSEW](?=[0-9]{3})|[A-Z]{1,2}"
_NUMBER = re.compile(rf"(?i)(?:(?P<prefix>{_PREFIX})[ -]?|-)?(?P<number>[0-9]+)(?P<suffix>.*)")
_HYPHENATED = re.compile(r"(?P<prefix>[0-9]+)- ?(?P<number>[0-9]+)(?P<suffix>(?![0-9/]).*)")
_GRID_IN_TWO_WORDS = re.compile(r"(?i)[NSEW][0-9]+ [NSEW][0-9]+[A-Z]?")
_ROUNDED = re.compile(r"(?i)[0-9][.,][0-9]+E\+?[0-9]+")
"""What a spreadsheet makes of a long number."""
_ORDINAL = re.compile(r"(?i)[0-9]+(?:ST|ND|RD|TH)\.?")
_RUN_TOGETHER = re.compile(r"(?i)([0-9]+)([A-Z]{3,})")
"""As in 147ACORN. Two letters may be an ordinal's, and one a suffix."""


class HouseNumber(NamedTuple):
    prefix: str = ""
    number: str = ""
    suffix: str = ""


def parse_number(text: str, known: Known = NOTHING) -> HouseNumber:
    """What is no number stays whole in `number`, and so becomes a finding."""
    text = re.sub(r"^([0-9]+)\.0+$", r"\1", trimmed(text))
    # 12-14 is the house at 12 and 14, unless the county's roads have prefixes such as 83-.
    if (found := _HYPHENATED.fullmatch(text)) and known.has_numeric_prefixes:
        prefix = found["prefix"] if known.has_prefix(found["prefix"]) else f"{found['prefix']}-"
    elif (found := _NUMBER.fullmatch(text)) and not _ROUNDED.fullmatch(text):
        prefix = re.sub("[ -]", "", found["prefix"] or "")
    else:
        return HouseNumber(number=text)
    return HouseNumber(prefix, found["number"], re.sub(r"^[- ]+(?=\D|\d/)", "", found["suffix"]).strip())


def take_number(words: list[str], known: Known) -> tuple[HouseNumber, list[str]]:
    """The number that an address begins with, if any, and the words after it."""
    words = _with_number_in_one_word(words, known)
    number = parse_number(words[0], known) if len(words) > 1 else HouseNumber()
    if not number.number.isdigit() or _begins_a_street(number, words, known):
        return HouseNumber(), words
    if len(words) > 2 and re.fullmatch(vocabulary.FRACTION, words[1]) and not known.is_street(words[1:]):
        return parse_number(" ".join(words[:2]), known), words[2:]
    return number, words[1:]


def _with_number_in_one_word(words: list[str], known: Known) -> list[str]:
    first = words[0] if words else ""
    together = _RUN_TOGETHER.fullmatch(first)
    if together and not (vocabulary.is_unit_word(together[2]) or together[2].upper() in FRACTIONS):
        return [*together.groups(), *words[1:]]
    if len(words) < 3:
        return words
    has_prefix_apart = not first.isdigit() and words[1].isdigit() and known.is_street(words[2:])
    if _GRID_IN_TWO_WORDS.fullmatch(" ".join(words[:2])) or (has_prefix_apart and known.has_prefix(first)):
        return [first + words[1], *words[2:]]
    if suffix := re.match(r"(?i)([0-9]+)(?: - ?|- )([A-Z]) (?=\S)", " ".join(words)):
        return [suffix[1] + suffix[2], *suffix.string[suffix.end() :].split()]
    return words


def _begins_a_street(number: HouseNumber, words: list[str], known: Known) -> bool:
    """As 1ST does, the FM12 of FM12 W, and the 12 of 12 MILE RD where no road is called MILE RD."""
    if _ORDINAL.fullmatch(words[0]):
        return True
    if number.prefix.isalpha() and vocabulary.is_route_type(number.prefix) and not known.has_prefix(number.prefix):
        return True
    return not known.is_street(words[1:]) and known.is_street(words)
