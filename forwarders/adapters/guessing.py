"""The tables that fields were guessed from before `qc.intake.guesser`."""

from collections.abc import Callable

from qc.addresses.vocabulary import is_directional, is_street_type
from qc.intake.guesser import identity, places, ranges, streets

STREET_KEYS = {
    "name": ("name", "legacy_name"),
    "type": ("post_type", "legacy_type"),
    "pre_dir": ("pre_dir", "legacy_pre_dir"),
    "post_dir": ("post_dir", "legacy_post_dir"),
}
SIDES = {"_l": ("l", "left", "lt", "lf"), "_r": ("r", "right", "rt")}


LOOKS_LIKE: dict[str, Callable[[str], bool]] = {
    **dict.fromkeys(("from", "to", "number", "esn", "speed_limit"), ranges.is_number),
    **dict.fromkeys(("pre_dir", "post_dir", "legacy_pre_dir", "legacy_post_dir"), is_directional),
    **dict.fromkeys(("post_type", "legacy_type"), is_street_type),
    "number_suffix": lambda text: len(text) < 8 and not is_street_type(text),
    "postal_code": places.is_postal_code,
    "one_way": ranges.is_one_way,
    "updated": identity.is_date,
}
"""A test of one value, by key, for callers that sort fields themselves."""

UNMISTAKABLE: dict[str, Callable[[str], bool]] = {
    **places.LINKS,
    "nguid": identity.is_nguid,
    "post_type": is_street_type,
    "full_address": streets.is_full_address,
    "full_name": streets.is_full_name,
}
"""The same for the values that tell a field whatever its name."""
