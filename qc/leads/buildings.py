"""The buildings that no address point stands for, and the points that stand on no building."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from qc.fixes.partition import Partition
from qc.leads.county import County

ON_A_BUILDING_METERS = 7.62
"""25 ft, which is CAPCOG's rule for the position of a structure's point."""
SMALLEST_HOUSE = 55
"""In square meters: about 600 sq ft, which is more than a garage for two cars."""
YARD_METERS = 40, 150
"""How far from a house its barns stand: as far as the next address, within these bounds."""
ONE_SITE_METERS = 60
_ELSEWHERE = ("PARCEL", "PROPERTY", "SITE", "GEOCOD")
"""How the placements begin that do not claim to be on a structure."""


@dataclass(frozen=True)
class Site:
    """Some buildings that would share one address."""

    largest: Any
    buildings: int
    parcel: int | None


class Ground:
    """Buildings, and the parcels that they stand on if there are any. All are in meters."""

    def __init__(self, county: County, buildings: np.ndarray, parcels: np.ndarray) -> None:
        self._county, self._parcels, self.buildings = county, parcels, buildings
        self._areas = shapely.area(buildings)
        self._tree = shapely.STRtree(buildings)
        self._parcel_tree = shapely.STRtree(parcels)
        self._middles = shapely.point_on_surface(buildings)
        self._parcel_of = np.full(len(buildings), -1)
        on, parcel = self._parcel_tree.query(self._middles, "intersects")
        self._parcel_of[on] = parcel
        (points, nearest), meters = self._tree.query_nearest(
            county.places, YARD_METERS[1], return_distance=True, all_matches=False
        )
        self._off = {
            int(at): float(away) for at, away in zip(points, meters, strict=True) if away > ON_A_BUILDING_METERS
        }
        self._is_addressed = np.zeros(len(buildings), bool)
        self._is_addressed[nearest[meters <= ON_A_BUILDING_METERS]] = True
        # A point at a gate stands for the nearest building, unless a parcel says which is its own.
        self._is_addressed[nearest[self._parcel_of[nearest] < 0]] = True

    def largest_in(self, shape: Any) -> Any:
        """Of the buildings near a spot that have no point yet, or of the parts of buildings that stand on a parcel."""
        if shape.area:
            near = shapely.make_valid(self.buildings[self._tree.query(shape, "intersects")])
            parts = shapely.intersection(near, shapely.make_valid(shape))
            own = parts[shapely.area(parts) >= np.minimum(shapely.area(near), SMALLEST_HOUSE) / 2]
        else:
            at = self._tree.query(shape, "dwithin", ON_A_BUILDING_METERS * 2)
            own = self.buildings[at[~self._is_addressed[at]]]
        return max(own, key=shapely.area, default=None)

    def sites(self, explained: list[Any]) -> list[Site]:
        """`explained` are the parcels and spots whose addresses are known, or are leads already."""
        has_point = np.zeros(len(self._parcels) + 1, bool)
        has_point[self._parcel_tree.query(self._county.places, "intersects")[1]] = True
        is_open = ~self._is_addressed & ~has_point[self._parcel_of] & self._county.holds(self._middles)
        is_open[shapely.STRtree(self._middles).query(np.array(explained, object), "intersects")[1]] = False
        left = np.flatnonzero(is_open)
        left = left[~self._is_in_a_yard(left)]

        groups: Partition[int] = Partition()
        off_parcels = left[self._parcel_of[left] < 0]
        shapes = self.buildings[off_parcels]
        for a, b in shapely.STRtree(shapes).query(shapes, "dwithin", ONE_SITE_METERS).T:
            groups.join([int(off_parcels[a]), int(off_parcels[b])])
        members: dict[tuple[int, int], list[int]] = defaultdict(list)
        for at in map(int, left):
            parcel = int(self._parcel_of[at])
            members[parcel, groups.leader(at) if parcel < 0 else 0].append(at)
        return [
            Site(self.buildings[largest], len(group), parcel if parcel >= 0 else None)
            for (parcel, _), group in members.items()
            if self._areas[largest := max(group, key=self._areas.__getitem__)] >= SMALLEST_HOUSE
        ]

    def _is_in_a_yard(self, chosen: np.ndarray) -> np.ndarray:
        """Beside an address. On a parcel of its own, a building must also be smaller than that house."""
        county, shapes = self._county, self.buildings[chosen]
        found = np.zeros(len(chosen), bool)
        (at, point), meters = county.point_tree.query_nearest(
            shapes, YARD_METERS[1], return_distance=True, all_matches=False
        )
        (apart, _), spacing = county.point_tree.query_nearest(
            county.places[point], return_distance=True, exclusive=True, all_matches=False
        )
        reach = np.full(len(at), float(YARD_METERS[1]))
        reach[apart] = np.clip(spacing, *YARD_METERS)
        found[at] = (meters <= reach) & (self._parcel_of[chosen[at]] < 0)

        houses = np.flatnonzero(self._is_addressed)
        at, house = shapely.STRtree(self.buildings[houses]).query_nearest(shapes, YARD_METERS[0], all_matches=False)
        is_smaller = self._areas[chosen[at]] < self._areas[houses[house]] / 2
        found[at] |= is_smaller | (self._parcel_of[chosen[at]] < 0)
        return found

    def points_off_buildings(self) -> dict[int, float]:
        """By the point's place, the meters to its nearest building. One with none near lies beyond the source."""
        return {
            at: meters
            for at, meters in self._off.items()
            if not (self._county.points[at].placement or "").upper().startswith(_ELSEWHERE)
        }
