"""A layer of the standard may come from several of the file's layers, such as a county's points and a city's.

Each is a part, with a key of its own: `ssap`, then `ssap.source2`. No two features of a layer may have one ID, so the
features of source 2 are read with IDs from 20,000,000,000 on, and those of source 3 from 30,000,000,000.
"""

import re
from collections.abc import Container, Iterable, Mapping
from typing import Any

from qc.intake.edits import ADDED_FROM

ID_STEP = 10**10
MOST_SOURCES = 50


def part_key(key: str, number: int) -> str:
    return key if number < 2 else f"{key}.source{number}"


def layer_key(part: str) -> str:
    return part.partition(".")[0]


def source_number(part: str) -> int:
    found = re.fullmatch(r".*\.source([0-9]+)", part)
    return int(found[1]) if found else 1


def id_offset(part: str) -> int:
    return 0 if part == layer_key(part) else source_number(part) * ID_STEP


def parts_among(key: str, parts: Iterable[str]) -> list[str]:
    """Those of one layer, in order."""
    return sorted((each for each in parts if layer_key(each) == key), key=source_number)


def part_with(key: str, object_id: int, parts: Container[str]) -> str:
    """The part that a feature of the layer is from. An added feature goes to the part of the one it is made from."""
    part = part_key(key, object_id % ADDED_FROM // ID_STEP)
    return part if part in parts else key


def in_source(summary: Mapping[str, Any], key: str, object_id: int) -> tuple[str, int]:
    """By a run's summary, the name of the feature's source and its OBJECTID there. A lone source needs no name."""
    sources = summary["layers"].get(key, {}).get("sources", ())
    own = [each for each in sources if each["id_offset"] <= object_id % ADDED_FROM]
    return (own[-1]["name"], object_id - own[-1]["id_offset"]) if own else ("", object_id)
