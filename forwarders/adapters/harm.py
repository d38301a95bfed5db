from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import psycopg
import shapely

from qc.engine import Neighbor, Request, StoredLayer, elsewhere
from qc.engine.gate import Gate
from qc.engine.plan import Plan
from qc.profiles.model import Profile
from qc.routing import aspects, gate, outcomes

ELSEWHERE = "elsewhere"
MOST_PLACES = 1_000
FEW_STREETS, MANY_STREETS = 3, 0.1
MUNICIPAL_LIMIT = 0.1
UNCOVERED = {
    key: aspects.effect(key, None, "", is_loss=True).removeprefix("would ")
    for key in ("provisioning", "esz", "psap", "police", "fire", "ems", "municipal")
}
Layers = Mapping[str, StoredLayer]
Fetch = Callable[..., list[Any]]


@dataclass(frozen=True)
class Replacement:
    profile: Profile
    day: date
    before: Layers
    after: Layers
    county: str = ""
    nguid_domains: Sequence[str] = ()
    neighbors: Sequence[Neighbor] = ()


@dataclass(frozen=True)
class Loss:
    layer: str
    kind: str
    sentence: str
    places: str
    unless: str = ""


def measure(connection: psycopg.Connection[Any], replacement: Replacement) -> list[Loss]:
    profile, before, after = replacement.profile, replacement.before, replacement.after
    known = {name: getattr(replacement, name) for name in ("county", "nguid_domains", "neighbors")}
    drawn = [key for key in after if profile.layers[key].geometry != "table"]
    strays = elsewhere.strays(connection, Request([], profile, previous=before, **known), after, drawn)
    found = [Loss(key, ELSEWHERE, sentence, places) for key, sentence, places in strays]
    trying = gate.Replacement(profile, replacement.day, before, after)
    with trying.compared(connection) as comparison:
        waits = outcomes.waits(comparison, profile.tolerances.harm_percent)
    for key, hold in trying.holds(connection, comparison, outcomes.Findings()).items():
        for change in hold.changes if hold.reasons else ():
            places = shapely.to_wkb(shapely.set_srid(shapely.MultiPoint(change.places), 4326), True, include_srid=True)
            found.append(Loss(key, change.aspect, change.message, places))
    return found + [Loss(key, "range", why, "", other) for key, its in waits.items() for other, why in its.items()]


def add_step(plan: Plan) -> None:
    Gate(plan).add_decision()
