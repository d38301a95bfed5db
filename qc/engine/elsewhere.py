"""Tells a layer that is another county's."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import psycopg

from qc.engine import templates
from qc.engine.request import Neighbor, Request, StoredLayer
from qc.text import compared

_HOMES = ("provisioning", "esz", "psap", "police", "fire", "ems", "rcl", "ssap")
"""The layers that show where the county lies, the best first."""
_MOST = 0.5

Stray = tuple[str, str, str]
"""A layer's key, a sentence, and a sample of its places as hexadecimal EWKB."""


def strays(
    connection: psycopg.Connection[Any], request: Request, sent: Mapping[str, StoredLayer], doubtful: Collection[str]
) -> list[Stray]:
    """Of the `doubtful` layers, those that lie outside the data in use or, with none, seem to be a neighbor's."""
    layers = {key: sent[key].bound(connection) for key in doubtful if request.profile.layers[key].confined}
    before = {key: each.bound(connection) for key, each in request.previous.items()}

    def shares(grounds: Mapping[str, StoredLayer]) -> list[Any]:
        statement = templates.render("grounds.sql", layers=layers, before=before, grounds=grounds)
        return connection.execute(statement.encode()).fetchall() if layers and grounds else []

    if home := next((key for key in _HOMES if key in before), None):
        # A layer that reaches over the ground in use is no stray, since that ground may have been only a part.
        return [
            (
                key,
                f"{1 - inside:.0%} of its features lie outside the area that the county's accepted data covers.",
                places,
            )
            for key, _, inside, reached, places in shares({"": before[home]})
            if inside < _MOST and reached < _MOST
        ]
    county, domain = None, None
    if telling := sent.get("rcl") or sent.get("ssap"):
        statement = templates.render("owner.sql", features=telling.bound(connection).sql)
        [(county, domain)] = connection.execute(statement.encode())
    if not request.county or county == compared("county", request.county):
        return []
    if evidence := _evidence(county, domain, request.nguid_domains, request.neighbors):
        return [(key, f"The roads or points in this file {evidence}.", "") for key in doubtful]
    grounds = {each.name: each.ground.bound(connection) for each in request.neighbors if each.ground}
    return [
        (key, f"{inside:.0%} of its features lie in {name}.", places)
        for key, name, inside, _, places in shares(grounds)
        if inside > _MOST
    ]


def _evidence(county: str | None, domain: str | None, own_domains: Sequence[str], neighbors: Sequence[Neighbor]) -> str:
    """What the features say that makes them another's, given the county and the NGUID domain that most of them name."""
    for neighbor in neighbors:
        if county == compared("county", neighbor.name):
            return f"name {neighbor.name} as their county"
    own = {each.lower() for each in own_domains}
    theirs = {each.lower() for neighbor in neighbors for each in neighbor.nguid_domains}
    is_foreign = domain and domain not in own and (domain in theirs or (own and county))
    return f"have NGUIDs of {domain}" if is_foreign else ""
