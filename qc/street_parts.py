"""Judges how the parts of a street's name fit together. Each function takes tidied text, and None for a null."""

import re
from collections import Counter
from itertools import pairwise

from qc.addresses import take_unit
from qc.spellings import DIRECTIONALS, LISTS, PLAIN_TYPES, ROUTES, TYPES, street_key
from qc.streets import ROUTE_TYPES, expand

_ANY_ROUTE = frozenset(["HWY", "RTE"])
_SHORT_WORDS = frozenset(["I", "CO", "CNTY", "CTY", "PVT"])
_PRE_TYPES = ROUTES | {"AVE"}


def other_street(street: str, name: str, legacy_name: str, legacy_type: str | None) -> str | None:
    """ "name" if the legacy name is no way of writing the street's. It may hold other parts, as the MSAG's often do."""
    whole, own, legacy = (street_key(each).split() for each in (street, name, legacy_name))
    if "".join(legacy) in ("".join(own), "".join(whole)):
        return None
    missing = [word for word in (Counter(own) - Counter(legacy)).elements() if word not in LISTS["minor_words"]]
    extra = list((Counter(legacy) - Counter(whole)).elements())
    if len(missing) > 1 and (initials := "".join(word[0] for word in missing)) in extra:
        missing, extra = [], [word for word in extra if word != initials]
    for word in missing:
        short = next((each for each in extra if _stands_for(each, word, among_others=len(own) > 1)), None)
        if short:
            extra.remove(short)
        elif not (word in ROUTES and _routes_agree([word], legacy)) and word not in DIRECTIONALS:
            return "name"
    extra = [word for word in extra if not _stands_for_several(word, whole)]
    harmless = {*DIRECTIONALS, *LISTS["minor_words"], "NB", "SB", "EB", "WB"}
    if not legacy_type:
        harmless |= TYPES.intersection(legacy[-2:] if legacy[-1] in harmless else legacy[-1:])
    if _routes_agree(whole, legacy):
        harmless |= ROUTES
    if set(own) <= DIRECTIONALS and not set(own) <= set(legacy):
        return "name"
    return None if harmless.issuperset(extra) else "name"


def _routes_agree(one: list[str], other: list[str]) -> bool:
    """HWY 71 may be State Highway 71, and FM 71 is not."""
    first, second = (ROUTES.intersection(words) - _ANY_ROUTE for words in (one, other))
    return not first or not second or first == second


def _stands_for(short: str, word: str, *, among_others: bool) -> bool:
    """As DRVW does for DRIVEWAY or, in a name of several words, GEN for GENERAL."""
    if not (short.isalpha() and word.isalpha()) or short[0] != word[0]:
        return False
    if among_others and word.startswith(short):
        return True
    if word.startswith(short) or short in TYPES:  # Elm is not Elmwood, nor Mill Miller.
        return False
    return len(short) > 1 and not re.search("[AEIOU]", short[1:]) and bool(re.match(".*".join(short), word))


def _stands_for_several(short: str, words: list[str]) -> bool:
    """As SVRD does for SERVICE RD."""
    return any(
        _stands_for(short, first + second, among_others=False) and second[0] in short[1:] and short[-1] == second[-1]
        for first, second in pairwise(words)
    )


def stray_part(
    name: str, pre_dir: str | None, pre_type: str | None, post_type: str | None, post_dir: str | None
) -> str | None:
    """The key of the field in which a word of the name belongs, a space, and that word spelled out."""
    written, words = name.split(), street_key(name).split()
    if len(written) < 2 or len(words) < 2:
        return None
    first, last = (street_key(written[end]) for end in (0, -1))
    if not pre_type and words[0] in _PRE_TYPES and re.fullmatch(r"[A-Z]?[0-9]+[A-Z]?|[A-Z]", words[1]):
        return f"pre_type {expand(words[0])}"
    if last in PLAIN_TYPES and not pre_type and (not post_type or street_key(post_type) == last):
        return f"post_type {expand(last)}"
    if last in DIRECTIONALS and not post_dir and (len(written[-1]) <= 2 or words[-2] in PLAIN_TYPES):
        return f"post_dir {expand(last)}"
    if first in DIRECTIONALS and (not pre_dir or street_key(pre_dir) == first):
        own_name = len(written[0]) > 2 and (words[1] in TYPES or written[1] in LISTS["after_a_direction"])
        is_initial = len(written[0]) <= 2 and len(written[1].rstrip(".")) == 1
        if pre_dir or not (own_name or is_initial):
            return f"pre_dir {expand(first)}"
    return None


def unit_in_street(street: str) -> str | None:
    """ "ELM ST APT 4" gives the key of Elm Street, a bar, and "APT 4"."""
    found = take_unit(street)
    return f"{street_key(found.street)}|{found.unit}" if found.unit and not found.rest else None


def spelled_out(pre_type: str) -> str | None:
    """The pre type in full, if it is abbreviated."""
    route = street_key(f"{pre_type} 1").removesuffix(" 1")
    words = pre_type.replace(".", "").split()
    # Via is a word, although USPS makes it short for Viaduct.
    if not any(word in _SHORT_WORDS or (word != "VIA" and expand(word).upper() != word) for word in words):
        return None
    return ROUTE_TYPES.get(route) or expand(pre_type)
