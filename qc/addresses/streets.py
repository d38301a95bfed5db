"""Takes a street's name apart, into NENA's parts and the legacy ones."""

from collections.abc import Mapping

from qc import streets
from qc.addresses.vocabulary import is_directional, is_plain_type, is_route_type, is_street_type
from qc.spellings import LISTS
from qc.street_names import STREET_KEYS as WRITTEN_KEYS
from qc.street_names import spell_out
from qc.text import tidy, trimmed

Parts = Mapping[str, str]
"""By canonical key."""

LEGACY_KEYS = ("legacy_pre_dir", "legacy_name", "legacy_type", "legacy_post_dir")
_MODIFIERS = {"EXT": "EXT", "EXTENSION": "EXT"} | {short: short for short in streets.TRAVEL_DIRECTIONS}


def split_street(text: str, roads: Mapping[str, Parts]) -> Parts:
    """As the county's roads have it, where one is spelled just so."""
    if known := roads.get(tidy(text)):
        return known
    words = trimmed(text).split()
    modifier = _MODIFIERS.get(words[-1].upper(), "") if len(words) > 2 else ""
    parts = _ends(words[:-1] if modifier else words)
    spelled = spell_out({key: parts.get(key, "") for key in WRITTEN_KEYS} | {"post_mod": modifier}).parts
    written = {
        key: parts.get(legacy, "")
        for key, legacy in zip(("pre_dir", "name", "post_type", "post_dir"), LEGACY_KEYS, strict=True)
    }
    return spelled | legacy_parts(written | {"post_mod": words[-1] if modifier else ""})


def _ends(words: list[str]) -> dict[str, str]:
    """Takes parts off the ends while a name is left: N ST NE, COUNTY ROAD E, E AVENUE N and NORTH ST keep theirs."""
    parts = {}
    if (
        len(words) > 1
        and is_directional(words[-1])
        and not _is_lettered(words)
        and (len(words) > 2 or len(words[-1]) < 3)
    ):
        parts["legacy_post_dir"], words = words[-1], words[:-1]
    direction_and_name = (
        len(words) == 2 and len(words[0]) < 3 and is_directional(words[0]) and not is_plain_type(words[1])
    )
    if len(words) > 1 and is_street_type(words[-1]) and not direction_and_name:
        parts["legacy_type"], words = words[-1], words[:-1]
    if len(words) > 1 and is_directional(words[0]) and not _begins_name(words, parts.get("legacy_type", "")):
        parts["legacy_pre_dir"], words = words[0], words[1:]
    return parts | {"legacy_name": " ".join(words)}


def _is_lettered(words: list[str]) -> bool:
    """Its last letter is its name, as in COUNTY ROAD E."""
    rest = words[1:-1] if len(words) > 2 and is_directional(words[0]) else words[:-1]
    return len(words[-1]) == 1 and is_route_type(" ".join(rest))


def _begins_name(words: list[str], post_type: str) -> bool:
    """A direction that is spelled out is part of the name in SOUTH FORK ROAD, and wherever the type is abbreviated."""
    own = is_street_type(words[1]) or words[1].upper() in LISTS["after_a_direction"]
    return len(words[0].strip(".")) > 2 and (own or streets.expand(post_type).upper() != post_type.upper())


def legacy_parts(written: Parts) -> dict[str, str]:
    """The MSAG's four parts, from NENA's as the county writes them. What has no place of its own joins the name."""

    def text(*keys: str) -> str:
        return tidy(" ".join(written.get(key) or "" for key in keys))

    name, tail = text("pre_mod", "pre_type", "pre_sep", "name"), text("post_mod", "travel_direction")
    if not name:
        return dict.fromkeys(LEGACY_KEYS, "")
    before, kind, after = (streets.abbreviate(text(key)) for key in ("pre_dir", "post_type", "post_dir"))
    if before and not is_directional(before):
        before, name = "", f"{before} {name}"
    if tail or (after and not is_directional(after)):
        name, kind, after = tidy(f"{name} {kind} {after} {tail}"), "", ""
    elif kind and not is_street_type(kind):
        name, kind = f"{name} {kind}", ""
    return dict(zip(LEGACY_KEYS, (before, name, kind, after), strict=True))
