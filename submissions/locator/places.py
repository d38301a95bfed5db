"""A place that a search finds."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

from submissions.locator.parsing import Spot

MOST = 6
SAME_PLACE_DEGREES = 0.0005
"""About 160 ft, which takes in both roadways of a divided road."""
ORDINALS = ("", "2nd ", "3rd ", "4th ", "5th ", "6th ")


@dataclass(frozen=True)
class Place:
    label: str
    kind: str
    """coordinates, address, range, block, intersection, landmark, mile_marker or street."""
    note: str
    spot: Spot
    exact: bool = False
    """It is what was typed, or an equivalent spelling. Any other is only a guess at what was meant."""
    town: str = ""


def in_town(name: str, community: str) -> str:
    return ", ".join(filter(None, [name, community]))


def listed(places: list[Place]) -> list[Place]:
    """The exact ones first, each place once, and no two that read alike."""
    kept: list[Place] = []
    for place in sorted(places, key=lambda each: not each.exact):
        if len(kept) < MOST and not any(_is_same(place, each) for each in kept):
            kept.append(place)
    alike: dict[str, list[int]] = defaultdict(list)
    for at, place in enumerate(kept):
        alike[place.label].append(at)
    for group in (each for each in alike.values() if len(each) > 1):
        for at, where in zip(group, _compass([kept[at].spot for at in group]), strict=True):
            kept[at] = replace(kept[at], label=f"{kept[at].label} ({where})")
    return kept


def _is_same(a: Place, b: Place) -> bool:
    """Where N MAIN turns into S MAIN, the corner has two names."""
    is_alike = a.label == b.label or a.kind == b.kind == "intersection"
    return is_alike and math.dist(a.spot, b.spot) < SAME_PLACE_DEGREES


def _compass(spots: list[Spot]) -> list[str]:
    east, north = (max(axis) - min(axis) for axis in zip(*spots, strict=True))
    first, last = ("west", "east") if east > north else ("north", "south")
    order = sorted(range(len(spots)), key=lambda at: spots[at].longitude if east > north else -spots[at].latitude)
    words = [first, *(f"{nth}from the {first}" for nth in ORDINALS[1 : len(spots) - 1]), last]
    return [words[order.index(at)] for at in range(len(spots))]
