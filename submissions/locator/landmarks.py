"""Landmarks and mile markers, where the data has them."""

import re
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz import fuzz

from submissions.features.models import LayerVersion
from submissions.locator import names, parsing
from submissions.locator.parsing import Spot
from submissions.locator.places import MOST, Place, in_town
from submissions.locator.statements import fetch
from submissions.releases.datasets import Dataset
from submissions.results.verdicts import remembered

LAYERS = ("ssap", "location_marker", "distance_marker")
LEAST_LIKENESS = 85
_FIGURES = re.compile(r"\d+(?:\.\d+)?", re.ASCII)
_INITIALS = re.compile(r"\b[A-Z](?:[-.][A-Z])+\b")
_SHORT = {"HS": "HIGH SCHOOL", "ELEM": "ELEMENTARY", "VFD": "VOLUNTEER FIRE DEPARTMENT", "DEPT": "DEPARTMENT"}


class _Mark(NamedTuple):
    name: str
    key: str
    mile: float | None
    route: str
    address: str
    community: str
    spot: Spot


@lru_cache(maxsize=64)
def _of_version(version: LayerVersion, upload: object) -> list[_Mark]:
    rows = remembered(f"landmarks:{upload}:{version.pk}", lambda: fetch("landmarks", version=version))
    return [
        _Mark(name, _key(name), _mile(mile), route, address, community, Spot(*at))
        for name, mile, route, address, community, *at in rows
    ]


def _key(name: str) -> str:
    """H-E-B is typed as HEB, and a high school as HS."""
    joined = _INITIALS.sub(lambda found: re.sub(r"\W", "", found[0]), parsing.tidy(name))
    return names.key(" ".join(_SHORT.get(word, word) for word in joined.split())).removeprefix("THE ") if name else ""


def _mile(text: str) -> float | None:
    if marker := parsing.mile_marker(text):
        return marker[0]
    return float(found[0]) if (found := _FIGURES.search(text)) else None


def _marks(dataset: Dataset) -> list[_Mark]:
    return [mark for each in dataset.versions if each.layer in LAYERS for mark in _of_version(each, each.upload_id)]


def landmarks(dataset: Dataset, text: str) -> list[Place]:
    name, _, town = (part.strip() for part in parsing.tidy(text).partition(","))
    wanted, found = _key(name), dict[tuple[str, str, str], tuple[float, _Mark]]()
    words, figures = wanted.split(), set(_FIGURES.findall(wanted))
    for mark in (each for each in _marks(dataset) if each.key and words):
        with_town = f" {mark.key} {mark.community.upper()}"
        has_the_words = f" {words[0]}" in f" {mark.key}" and all(f" {word}" in with_town for word in words)
        likeness = fuzz.ratio(wanted, mark.key)
        if (has_the_words or likeness >= LEAST_LIKENESS) and figures <= set(_FIGURES.findall(mark.key)):
            found.setdefault((mark.key, mark.address, mark.community), (likeness, mark))
    return [
        Place(
            in_town(mark.name, mark.community),
            "landmark",
            f"Landmark at {mark.address}" if mark.address else "Landmark",
            mark.spot,
            (mark.key == wanted and town in ("", mark.community.upper()))
            or wanted == _key(f"{mark.name} {mark.community}"),
        )
        for _, mark in sorted(found.values(), key=lambda each: -each[0])[:MOST]
    ]


def mile_markers(dataset: Dataset, text: str) -> list[Place]:
    if not (typed := parsing.mile_marker(text)):
        return []
    mile, route = typed
    return [
        Place(
            in_town(f"Mile {mile:g} on {mark.route or 'an unnamed road'}", mark.community),
            "mile_marker",
            "Mile marker",
            mark.spot,
            not route or names.may_be_called(mark.route, route),
        )
        for mark in _marks(dataset)
        if mark.mile == mile and set(_FIGURES.findall(route)) <= set(_FIGURES.findall(mark.route))
    ]
