"""Compares the names that people give to layers and fields."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=8192)
def plain(name: str) -> str:
    """Lower-case letters and digits alone, so that "St Name" and "ST_NAME" compare equal."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", name).lower())


def words(name: str) -> list[str]:
    """ "BlancoRCL_2024" gives blanco, rcl, 2024."""
    return [word.lower() for word in re.findall(r"[A-Z]{2,}s\b|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", name)]
