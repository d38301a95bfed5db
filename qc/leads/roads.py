"""The roads of another source that the county lacks, by place and by name."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import shapely

from qc.leads.county import County
from qc.leads.model import Lead, Records
from qc.leads.streets import Streets
from qc.spellings import street_key

SAME_ROAD_METERS = 30
"""TIGER's lines are often half as far off as this."""
SHORTEST_METERS = 75
FEET = 0.3048


def road_leads(records: Records, lines: np.ndarray, county: County, streets: Streets) -> tuple[int, list[Lead]]:
    """How many names were compared, and the leads. A line with no name is most often a driveway, and is passed over."""
    named = np.flatnonzero([bool(text) for text in records.texts])
    xy, line = shapely.get_coordinates(shapely.segmentize(lines[named], SAME_ROAD_METERS), return_index=True)
    spots = shapely.points(xy)
    meters = (shapely.length(lines[named]) / np.bincount(line, minlength=len(named)).clip(1))[line]
    beside = np.full(len(spots), -1)
    at, road = county.road_tree.query_nearest(spots, SAME_ROAD_METERS, all_matches=False)
    beside[at] = road
    by_name: dict[str, list[int]] = defaultdict(list)
    for spot in np.flatnonzero(county.holds(spots)).tolist():
        by_name[street_key(records.texts[named[line[spot]]])].append(spot)

    def leads() -> Iterator[Lead]:
        for key, its in by_name.items():
            own, name = np.array(its), records.texts[named[line[its[0]]]]
            off = own[beside[own] < 0]
            missing, whole = meters[off].sum(), meters[own].sum()
            is_known = key in county.roads_called or any(each in county.roads_called for each in streets.alike(key))
            # Two drawings of one long road part here and there.
            if missing >= max(SHORTEST_METERS, whole / 4) or (not is_known and missing > whole / 2):
                where = (
                    "The county has a road of that name elsewhere, but no road"
                    if is_known
                    else "The county has no road"
                )
                message = f"{name} is in {records.name}. {where} along about {round(missing / FEET, -1):,.0f} ft of it."
                spot, strength = spots[off[len(off) // 2]], 1.0 if is_known else 2.0
            elif not is_known and whole >= SHORTEST_METERS:
                road = county.roads[int(np.bincount(beside[own][beside[own] >= 0]).argmax())]
                called = f"calls it {road.legacy_street or road.street}" if road.street else "gives it no name"
                message = f"{name} is in {records.name}. The county has the road, but {called}."
                spot, strength = spots[own[len(own) // 2]], 0.3 if road.street else 1.5
            else:
                continue
            yield Lead(f"road|{key}", "road", name, county.place_of(spot), message, [records.name], strength)

    return len(by_name), list(leads())
