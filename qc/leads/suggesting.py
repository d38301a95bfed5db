"""A house number for a building that no source gives one, from its road's range and its neighbors."""

from collections.abc import Container
from typing import Any

import numpy as np

from qc.leads.county import County
from qc.spellings import street_key

_FARTHEST_METERS = 300


def suggested_address(county: County, shape: Any, promised: Container[str] = ()) -> str:
    """Empty if no road near it has a number to spare there. `promised` are addresses that other leads have."""
    spot = shape.centroid
    near = [at for at in county.road_tree.query(spot, "dwithin", _FARTHEST_METERS) if county.roads[at].street]
    ranged = [at for at in near if any(county.roads[at].left + county.roads[at].right)]
    if not ranged:
        return ""
    at = min(ranged, key=lambda each: spot.distance(county.lines[each]))
    road, line = county.roads[at], county.lines[at]
    first, last = road.left if _is_left(line, spot) else road.right
    taken = county.numbers.get(street_key(road.street), {})
    low, high = min(first, last), max(first, last)

    def is_of_this_side(number: int) -> bool:
        return 0 < low <= number <= high and (number - first) % 2 == 0

    along = line.project(spot, normalized=True)
    marks = [
        (line.project(county.places[taken[each][0]], normalized=True), each) for each in taken if is_of_this_side(each)
    ]
    before = max((each for each in marks if each[0] <= along), default=(0, first))
    after = min((each for each in marks if each[0] > along), default=(1, last))
    wanted = float(np.interp(along, (before[0], after[0]), (before[1], after[1])))
    least, most = sorted((before[1], after[1]))
    around = range(max(least, int(wanted) - 50), min(most, int(wanted) + 50) + 1)
    street = road.legacy_street or road.street
    unused = [number for number in around if is_of_this_side(number) and number not in taken]
    free = [number for number in unused if f"{number} {street}" not in promised]
    return f"{min(free, key=lambda each: abs(each - wanted))} {street}" if free else ""


def _is_left(line: Any, spot: Any) -> bool:
    along = line.project(spot)
    a, b = line.interpolate(max(along - 1, 0)), line.interpolate(along + 1)
    return bool((b.x - a.x) * (spot.y - a.y) - (b.y - a.y) * (spot.x - a.x) > 0)
