"""Cuts streets into numbered segments, and puts addresses along them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from qc.synthetic.layout import Array
from qc.synthetic.streets import Street
from qc.synthetic.territory import Zone

METRES_PER_HUNDRED = 161
"""A thousand numbers to the mile."""
COUNTRY_KINDS = ("highway", "rural", "lane")
MONTHS = 36
"""For how long a county can grow."""
GROWTH = 0.003
"""The share of addresses that a month adds."""


@dataclass(frozen=True)
class Segments:
    """Arrays with a place for each segment. Even numbers are on the right, from `low` to `high` - 1."""

    line: Array
    street: Array
    zone: Array
    low: Array
    high: Array
    in_country: Array
    born: Array
    """The month of growth in which it is built; 0 for one that is there from the start."""


@dataclass(frozen=True)
class Addresses:
    place: Array
    segment: Array
    number: Array
    born: Array


def cut_segments(streets: list[Street], zones: list[Zone], random: np.random.Generator) -> Segments:
    pieces = [street.line[first : last + 1] for street in streets for first, last in pairwise(street.nodes)]
    line = shapely.linestrings(np.concatenate(pieces), indices=np.repeat(np.arange(len(pieces)), [*map(len, pieces)]))
    counts = np.array([len(street.nodes) - 1 for street in streets])
    street = np.repeat(np.arange(len(streets)), counts)

    span = 100 * np.maximum(1, np.round(shapely.length(line) / METRES_PER_HUNDRED)).astype(int)
    before = span.cumsum() - span
    low = 100 + before - before[counts.cumsum() - counts][street]

    zone = np.zeros(len(line), int)
    middles = shapely.get_coordinates(shapely.line_interpolate_point(line, 0.5, normalized=True))
    for number, each in enumerate(zones):
        zone[shapely.contains_xy(each.polygon, *middles.T)] = number

    # Nothing else hangs on a lane or a connector, so these are the streets that can be built later.
    kinds = np.array([each.kind for each in streets])
    later = random.permutation(np.flatnonzero(np.isin(kinds, ("lane", "connector"))))
    later = later[: len(later) // 4]
    born = np.zeros(len(streets), int)
    born[later] = 1 + np.arange(len(later)) % MONTHS
    return Segments(line, street, zone, low, low + span - 1, np.isin(kinds, COUNTRY_KINDS)[street], born[street])


def place_addresses(segments: Segments, zones: list[Zone], wanted: int, random: np.random.Generator) -> Addresses:
    """So many addresses at the start, and more for each month of growth, on lots chosen at random."""
    length = shapely.length(segments.line)
    country = segments.in_country
    rural_lots = min(0.55 * wanted, length[country].sum() / 300)
    lots = np.where(
        country,
        length * rural_lots / length[country].sum(),
        length * (1.5 * wanted + 40 - rural_lots) / length[~country].sum(),
    )
    per_side = np.floor(np.repeat(lots / 2, 2) + random.random(2 * len(lots))).astype(int).clip(0, None)
    per_side = np.minimum(per_side, np.repeat(length / 6, 2).astype(int))
    side = np.repeat(np.arange(len(per_side)), per_side)
    segment, left = side // 2, side % 2
    lot = np.arange(len(side)) - (per_side.cumsum() - per_side)[side]
    corner = np.minimum(0.25, 25 / length[segment])
    share = corner + (1 - 2 * corner) * (lot + random.uniform(0.3, 0.7, len(side))) / per_side[side]
    number = segments.low[segment] + 2 * (share * (segments.high - segments.low)[segment] / 2).astype(int) + left
    setback = np.where(country[segment], random.uniform(25, 55, len(side)), random.uniform(17, 22, len(side)))
    place = _beside(segments.line, segment, share * length[segment], np.where(left, setback, -setback))

    usable = np.zeros(len(side), bool)
    usable[np.unique(segment.astype(np.int64) * 1_000_000 + number, return_index=True)[1]] = True
    # Towns and subdivisions leave room for their lots. A country lot may fall over a boundary or by another road.
    rural = np.flatnonzero(country[segment])
    spots = shapely.points(place[rural])
    usable[rural] &= shapely.STRtree(segments.line).nearest(spots) == segment[rural]
    for index, zone in enumerate(zones):
        here = rural[segments.zone[segment[rural]] == index]
        usable[here] &= shapely.contains_xy(zone.polygon.buffer(-10, quad_segs=2), *place[here].T)

    order = random.permutation(np.flatnonzero(usable))
    born = segments.born[segment[order]]
    old_streets = np.flatnonzero(born == 0)
    if len(old_streets) < wanted:
        raise ValueError(f"This county has room for {len(old_streets):,} address points, not {wanted:,}.")
    born[old_streets[wanted:]] = 1 + np.arange(len(old_streets) - wanted) // max(1, round(wanted * GROWTH))
    chosen = np.flatnonzero(born <= MONTHS)
    chosen = chosen[np.lexsort((order[chosen], born[chosen]))]
    return Addresses(place[order[chosen]], segment[order[chosen]], number[order[chosen]], born[chosen])


def _beside(lines: Array, line: Array, distance: Array, offset: Array) -> Array:
    """The places so far along their lines, and so far to the left."""
    vertices, owner = shapely.get_coordinates(lines, return_index=True)
    travelled = np.concatenate([[0], np.hypot(*np.diff(vertices, axis=0).T).cumsum()])
    at = travelled[np.searchsorted(owner, line)] + distance
    step = np.searchsorted(travelled, at, side="right") - 1
    heading = vertices[step + 1] - vertices[step]
    heading /= np.hypot(*heading.T)[:, None]
    return vertices[step] + heading * (at - travelled[step])[:, None] + heading[:, ::-1] * [-1, 1] * offset[:, None]
