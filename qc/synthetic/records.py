"""Turns a county's plan into the attributes of its layers, by canonical key."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import shapely

from qc.profiles.model import Profile
from qc.synthetic.addressing import Addresses, Segments
from qc.synthetic.layout import Array
from qc.synthetic.names import Parts, legacy_street
from qc.synthetic.table import Table
from qc.synthetic.territory import Zone

LABEL = "SYNTHETIC DATA"
LAST_EDIT = datetime(2021, 6, 30, 9)
"""Everything that is there from the start was last edited before this, and each month of growth follows it."""
SERVICES = {
    "police": "urn:emergency:service:responder.police",
    "fire": "urn:emergency:service:responder.fire",
    "ems": "urn:emergency:service:responder.ems",
    "psap": "urn:emergency:service:sos.psap",
}
# The class of road, its short code and its speed limit.
ROAD_KINDS = {"highway": ("Secondary", "FM", 60), "rural": ("Local", "LS", 45), "lane": ("Private", "PVT", 20)}
FICTIONAL_NUMBERS = 80_000
"""555-0100 to 555-0199 are set aside for fiction in each of 800 area codes."""


def nguids(profile: Profile, layer: str, local_ids: Any, domain: str) -> list[str]:
    indicator = next(iter(profile.layers[layer].indicators), layer) if layer in profile.layers else layer
    if profile.nguid_form == "urn":
        return [f"urn:emergency:uid:gis:{indicator}:{layer}{each}:{domain}" for each in local_ids]
    return [f"{each}{layer.upper()}@{domain}" for each in local_ids]


class Records:
    """Each table has every month's features, and the month in the column `born`."""

    def __init__(self, profile: Profile, county: str, zones: list[Zone], random: np.random.Generator) -> None:
        self.profile, self.county, self.zones, self.random = profile, county, zones, random
        self.domain = f"{county.lower()}.example"

    def roads(self, segments: Segments, names: list[Parts], kinds: list[str]) -> Table:
        columns = _spread(names, segments.street)
        place = self._place(segments.zone) | {"county": self.county, "state": "TX", "country": "US", "valid": "Y"}
        columns |= {f"{key}_{side}": values for key, values in place.items() for side in "lr"}
        classes = [ROAD_KINDS.get(kind, ("Local", "LS", 30)) for kind in kinds]
        keys = ("road_class", "road_class_code", "speed_limit")
        columns |= _spread([dict(zip(keys, each, strict=True)) for each in classes], segments.street)
        ranges = {"from_l": segments.low + 1, "to_l": segments.high, "from_r": segments.low, "to_r": segments.high - 1}
        fixed = {"parity_l": "O", "parity_r": "E", "one_way": "B"}
        return self._table("rcl", segments.line, columns | ranges | fixed, segments.born)

    def points(self, addresses: Addresses, segments: Segments, names: list[Parts]) -> Table:
        columns = _spread(names, segments.street[addresses.segment]) | self._place(segments.zone[addresses.segment])
        columns |= {"number": addresses.number, "placement": "Structure"}
        return self._table("ssap", shapely.points(addresses.place), columns, addresses.born)

    def boundaries(self) -> dict[str, Table]:
        zones = self.zones
        responders = {key: [getattr(zone, key) for zone in zones] for key in ("esn", "police", "fire", "ems")}
        routing = {
            "service_uri": [self._uri(zone.psap) for zone in zones],
            "service_urn": SERVICES["psap"],
            "tandem": "AUS",
        }
        layers = {"esz": self._table("esz", [zone.polygon for zone in zones], responders | routing)}
        for key, urn in SERVICES.items():
            names, areas = self._merged(lambda zone, key=key: getattr(zone, key))  # type: ignore[misc]
            columns = {
                "display_name": names,
                "agency_id": [self._host(name) for name in names],
                "service_uri": [self._uri(name) for name in names],
                "service_urn": urn,
                "service_number": "911",
            }
            layers[key] = self._table(key, areas, columns)
        names, areas = self._merged(lambda zone: zone.community if zone.incorporated else "")
        layers["municipal"] = self._table("municipal", areas, {"municipality": names})
        _, whole = self._merged(lambda zone: self.county)
        for key, layer in self.profile.layers.items():
            if key == "provisioning" or (layer.geometry == "polygon" and layer.required and key not in layers):
                layers[key] = self._table(key, whole, {})
        return layers

    def ali(self, addresses: Addresses, segments: Segments, names: list[Parts], records: int, first: int) -> Table:
        """Landlines at so many of the first addresses, and at the same share of the later ones."""
        at_start = int((addresses.born == 0).sum())
        later = np.arange(at_start, len(addresses.born))
        chosen = np.concatenate(
            [
                np.sort(self.random.permutation(at_start)[:records]),
                later[self.random.random(len(later)) < records / at_start],
            ]
        )[:FICTIONAL_NUMBERS]
        lines = (first + np.arange(len(chosen))) % FICTIONAL_NUMBERS
        columns = self._legacy(segments, addresses.segment[chosen], names) | {
            "tn": [f"{200 + line // 100}55501{line % 100:02d}" for line in lines.tolist()],
            "number": addresses.number[chosen],
            "service_class": np.where(self.random.random(len(chosen)) < 0.2, "2", "1"),
            "born": addresses.born[chosen],
        }
        return Table(len(chosen), columns)

    def msag(self, segments: Segments, names: list[Parts]) -> Table:
        """A record for each stretch of a street within one zone."""
        first = np.flatnonzero(np.diff(segments.street, prepend=-1) | np.diff(segments.zone, prepend=-1))
        last = np.append(first[1:], len(segments.street)) - 1
        ranges = {"low": segments.low[first], "high": segments.high[last], "parity": "B", "born": segments.born[first]}
        return Table(len(first), self._legacy(segments, first, names) | ranges)

    def _table(self, key: str, geometries: Any, columns: dict[str, Any], born: Array | None = None) -> Table:
        size = len(geometries)
        born = np.zeros(size, int) if born is None else born
        days = np.where(born, 30 * born, -self.random.integers(1500, size=size))
        distinct, which = np.unique(days, return_inverse=True)
        common = {
            "nguid": nguids(self.profile, key, range(1, size + 1), self.domain),
            "source_agency": self._source(key),
            "updated": np.array([LAST_EDIT + timedelta(days=each) for each in distinct.tolist()])[which],
            "country": "US",
            "state": "TX",
            "county": self.county,
            "notes": LABEL,
        }
        return Table(size, common | columns | {"geom": geometries, "born": born})

    def _source(self, key: str) -> str:
        """CAPCOG wants the county's name here, and the other standards its domain name."""
        field = self.profile.layers[key].field("source_agency") if key in self.profile.layers else None
        return self.domain if field and field.format == "domain" else self.county

    def _place(self, zone: Array) -> dict[str, Any]:
        places = [
            {
                "esn": each.esn,
                "community": each.community.upper(),
                "municipality": each.community if each.incorporated else "Unincorporated",
                "postal_code": each.postal_code,
                "postal_community": each.community,
            }
            for each in self.zones
        ]
        return _spread(places, zone)

    def _legacy(self, segments: Segments, segment: Array, names: list[Parts]) -> dict[str, Any]:
        place = self._place(segments.zone[segment])
        streets = np.array([legacy_street(parts) for parts in names], object)[segments.street[segment]]
        return {"street": streets, "community": place["community"], "esn": place["esn"], "state": "TX"}

    def _merged(self, name_of: Callable[[Zone], str]) -> tuple[list[str], list[shapely.Geometry]]:
        names = list(dict.fromkeys(filter(None, map(name_of, self.zones))))
        return names, [shapely.union_all([z.polygon for z in self.zones if name_of(z) == name]) for name in names]

    def _host(self, name: str) -> str:
        return f"{name.lower().replace(' ', '-')}.{self.domain}"

    def _uri(self, name: str) -> str:
        return f"sip:sos@{self._host(name)}"


def _spread(records: list[Any], which: Array) -> dict[str, Any]:
    """The columns of a table whose rows are the chosen ones of a few records."""
    return {key: np.array([record[key] for record in records], object)[which] for key in records[0]}
