"""What the data says of one place: who answers there, and the nearest address and road."""

import json
from dataclasses import dataclass
from typing import Any

from submissions.locator.parsing import Spot
from submissions.locator.statements import fetch
from submissions.releases.datasets import Dataset
from submissions.releases.statements import SERVICE_NAMES, SERVICES


@dataclass(frozen=True)
class Responder:
    name: str
    uri: str
    urn: str
    number: str
    nguid: str
    updated: str


@dataclass(frozen=True)
class Nearest:
    label: str
    feet: int
    side: str = ""
    range: str = ""
    estimate: str = ""
    """The address that the road's range gives to the place."""


@dataclass(frozen=True)
class Surroundings:
    spot: Spot
    responders: dict[str, list[Responder]]
    """By service, for those that the data has a layer of. In a gap there is none, and in an overlap several."""
    esn: str
    municipality: str
    address: Nearest | None
    road: Nearest | None

    @property
    def services(self) -> dict[str, str]:
        return {
            SERVICE_NAMES[service]: " or ".join(each.name for each in found) or "Nobody"
            for service, found in self.responders.items()
        }

    def facts(self) -> dict[str, str]:
        """In words. Distances are rounded, so that two exports of the same data read alike."""
        address, road = self.address, self.road
        return {
            "Nearest address": f"{address.label}{_away(address)}" if address else "None within a mile",
            "Nearest road": f"{road.label} {road.range}".strip() + _away(road) if road else "None within a mile",
            "ESN": self.esn or "None",
            **self.services,
        }


def surroundings(dataset: Dataset, spot: Spot) -> Surroundings:
    polygons = [layer for layer in (*SERVICES, "esz", "municipal") if layer in dataset.layers]
    found = json.loads(fetch("surroundings", dataset=dataset, spot=spot, polygons=polygons)[0][0])
    layers = {each.pk: each.layer for each in dataset.versions}

    def around(layer: str) -> list[dict[str, Any]]:
        return [area for area in found["areas"] if layers[area["version"]] == layer]

    def values(key: str, features: list[dict[str, Any]]) -> str:
        return " or ".join(dict.fromkeys(filter(None, (value_of(each["attributes"], key) for each in features))))

    point, road = found["address"], found["road"]
    return Surroundings(
        spot=spot,
        responders={service: _responders(around(service)) for service in SERVICES if service in polygons},
        # NENA's own model has no zone layer, and keeps the ESN on the points.
        esn=values("esn", around("esz") if "esz" in polygons else [point] * bool(point)),
        municipality=values("municipality", around("municipal")),
        address=Nearest(point["label"], round(point["feet"])) if point else None,
        road=_road(road, found["side"]) if road else None,
    )


def value_of(attributes: dict[str, str], key: str) -> str:
    return " ".join(attributes.get(key, "").split())


def _responders(areas: list[dict[str, Any]]) -> list[Responder]:
    """Two counties may each carry a piece of one responder's area."""
    found: dict[tuple[str, str], Responder] = {}
    for area in areas:
        keys = ("display_name", "service_uri", "service_urn", "service_number", "updated")
        name, uri, urn, number, updated = (value_of(area["attributes"], key) for key in keys)
        found.setdefault(
            (name.upper(), uri), Responder(name or area["label"], uri, urn, number, area["nguid"], updated)
        )
    return list(found.values())


def _road(road: dict[str, Any], side: dict[str, Any] | None) -> Nearest:
    if not side:
        return Nearest(road["label"], round(road["feet"]))
    first, last = side["first"], side["last"]
    number = round(first + (last - first) * side["share"])
    if not side["odd" if number % 2 else "even"]:
        number += 1 if number < max(first, last) else -1
    return Nearest(road["label"], round(road["feet"]), side["side"], f"{first}–{last}", f"{number} {road['label']}")


def _away(nearest: Nearest) -> str:
    feet = round(nearest.feet, -1)
    return f", {feet:,} ft away" if feet else ""
