"""The county's own points and roads, in memory and in meters, as a comparison asks about them."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import shapely

from qc.addresses import Known, take_unit
from qc.errors import CannotCheck
from qc.leads.model import Place
from qc.leads.numbers import numbers_named
from qc.spellings import street_key
from qc.text import compared, tidy

METERS_IN_A_DEGREE = 111_000
MARGIN_DEGREES = 0.02
OUTLINE_LAYERS = ("provisioning", "county", "esz")
"""The first that the data has says what is in the county."""
_AROUND_THE_DATA_METERS = 300
_TOWN_KEYS = ("community", "postal_community", "municipality", "unincorporated", "postal_code")

_POINTS = """
SELECT street, legacy_street, number, attributes ->> 'number_suffix', attributes ->> 'placement', label, {towns},
    ST_X(ST_Centroid(geom)), ST_Y(ST_Centroid(geom))
FROM ({features}) AS f WHERE NOT ST_IsEmpty(geom)
"""
_UNPLACED = "SELECT street, legacy_street, number FROM ({features}) AS f WHERE geom IS NULL OR ST_IsEmpty(geom)"
_ROADS = """
SELECT street, legacy_street,
    attributes ->> 'from_l', attributes ->> 'to_l', attributes ->> 'from_r', attributes ->> 'to_r',
    {towns}, ST_AsBinary(ST_Force2D(ST_GeometryN(ST_Multi(ST_LineMerge(geom)), 1)))
FROM ({features}) AS f WHERE ST_Dimension(geom) = 1 AND NOT ST_IsEmpty(geom)
"""
_OUTLINE = "SELECT ST_AsBinary(ST_Force2D(geom)) FROM ({features}) AS f WHERE ST_Dimension(geom) = 2"


class Point(NamedTuple):
    street: str
    legacy_street: str
    number: int | None
    suffix: str | None
    placement: str | None
    label: str
    towns: str
    longitude: float
    latitude: float


class Road(NamedTuple):
    street: str
    legacy_street: str
    left: tuple[int, int]
    right: tuple[int, int]
    towns: str
    line: Any


class County:
    def __init__(
        self,
        points: Sequence[Point],
        roads: Sequence[Road],
        outline: Sequence[Any] = (),
        unplaced: Iterable[tuple[str, str, int | None]] = (),
    ) -> None:
        """Shapes are given in degrees. `unplaced` gives the two street names and number of each point with no shape."""
        self.roads = roads
        self.unplaced = {
            (street_key(name), number) for street, legacy, number in unplaced for name in (street, legacy) if name
        }
        self.known = Known.of({name for each in roads for name in (each.street, each.legacy_street) if name})
        self.points = _without_units(points, self.known)
        places = shapely.points(np.array([each[-2:] for each in points], float).reshape(-1, 2))
        lines = np.array([each.line for each in roads], object)
        middles = shapely.bounds(np.concatenate([places, lines]))
        if not len(middles):
            raise CannotCheck("The data has no road or address point with a place, so there is nothing to compare.")
        self._shrink = math.cos(math.radians(np.median(middles[:, 1])))
        self.places, self.lines = self.in_meters(places), self.in_meters(lines)
        self.point_tree, self.road_tree = shapely.STRtree(self.places), shapely.STRtree(self.lines)
        self._outline = shapely.make_valid(self.in_meters(np.array(outline, object)))

    @classmethod
    def read(cls, fetch: Callable[[str], Iterable[Any]], features: dict[str, str]) -> Self:
        """`features` has each layer's SELECT, as `Run.features_sql` gives it."""

        def rows(statement: str, layer: str, sides: tuple[str, ...] = ("",)) -> Iterable[Any]:
            towns = ", ".join(f"attributes ->> '{key}{side}'" for key in _TOWN_KEYS for side in sides)
            whole = statement.format(features=features.get(layer), towns=f"concat_ws('|', {towns})")
            return fetch(whole) if layer in features else ()

        roads = [
            Road(street, legacy, _range(from_l, to_l), _range(from_r, to_r), towns, shapely.from_wkb(bytes(line)))
            for street, legacy, from_l, to_l, from_r, to_r, towns, line in rows(_ROADS, "rcl", ("_l", "_r"))
            if line
        ]
        outlines = ([shapely.from_wkb(bytes(each)) for (each,) in rows(_OUTLINE, key)] for key in OUTLINE_LAYERS)
        points = [Point(*row) for row in rows(_POINTS, "ssap")]
        return cls(points, roads, next(filter(None, outlines), ()), rows(_UNPLACED, "ssap"))

    def in_meters(self, shapes: np.ndarray) -> np.ndarray:
        return shapely.transform(shapes, lambda xy: xy * (self._shrink * METERS_IN_A_DEGREE, METERS_IN_A_DEGREE))

    def place_of(self, shape: Any) -> Place:
        """A spot on a shape that is in meters."""
        spot = shape.point_on_surface() if shape.is_valid else shape.centroid
        return round(spot.x / self._shrink / METERS_IN_A_DEGREE, 7), round(spot.y / METERS_IN_A_DEGREE, 7)

    @cached_property
    def ground(self) -> Any:
        """With no boundary in the data, it is the hull of the roads and points."""
        if len(self._outline):
            ground = shapely.union_all(self._outline)
        else:
            xy = np.concatenate([shapely.get_coordinates(each) for each in (self.places, self.lines)])
            cells = np.unique((xy / _AROUND_THE_DATA_METERS).round(), axis=0) * _AROUND_THE_DATA_METERS
            ground = shapely.concave_hull(shapely.multipoints(cells), 0.2).buffer(_AROUND_THE_DATA_METERS)
        shapely.prepare(ground)
        return ground

    @property
    def box(self) -> tuple[float, float, float, float]:
        """In degrees, around the county and a little beyond."""
        west, south, east, north = np.array(self.ground.bounds) / METERS_IN_A_DEGREE
        return (
            west / self._shrink - MARGIN_DEGREES,
            south - MARGIN_DEGREES,
            east / self._shrink + MARGIN_DEGREES,
            north + MARGIN_DEGREES,
        )

    def holds(self, shapes: np.ndarray) -> np.ndarray:
        """By their middles, so that a neighbor's parcel on the county line is not the county's."""
        return np.asarray(shapely.intersects(self.ground, shapely.centroid(shapes)))

    @cached_property
    def numbers(self) -> dict[str, dict[int, list[int]]]:
        """By street key and house number, the points' places in `points`. A point 12-14 is under 12, 13 and 14."""
        found: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for at, point in enumerate(self.points):
            for street in _keys(point):
                on_street = found[street]
                for number in numbers_named(point.number, point.suffix or "") if point.number else ():
                    on_street[number].append(at)
        return dict(found)

    @cached_property
    def roads_called(self) -> dict[str, list[int]]:
        found = defaultdict(list)
        for at, road in enumerate(self.roads):
            for street in _keys(road):
                found[street].append(at)
        return dict(found)

    @cached_property
    def spellings(self) -> dict[str, str]:
        """By street key, the name as the county writes it."""
        named = {(each.street, each.legacy_street) for features in (self.points, self.roads) for each in features}
        return {
            street_key(name): legacy or street for street, legacy in sorted(named) for name in (street, legacy) if name
        }

    @cached_property
    def towns(self) -> set[str]:
        """Its communities of every kind, and its ZIP codes."""
        joined = {each.towns for features in (self.points, self.roads) for each in features}
        return {town for each in joined for town in towns_in(each)}

    def range_holding(self, street: str, number: int) -> tuple[int, int] | None:
        sides = (
            side for at in self.roads_called.get(street, ()) for side in (self.roads[at].left, self.roads[at].right)
        )
        return next((side for side in sides if _holds(side, number)), None)

    def roads_holding(self, street: str, number: int) -> list[int]:
        called = self.roads_called.get(street, ())
        return [at for at in called if _holds(self.roads[at].left, number) or _holds(self.roads[at].right, number)]


def towns_in(joined: str) -> set[str]:
    """The communities and ZIP codes of one of the county's features, or of a source's record."""
    names = {tidy(name) for name in re.split("[|,]", joined)} - {""}
    return {compared("postal_code", name) if name[0].isdigit() else name for name in names}


def _without_units(points: Sequence[Point], known: Known) -> list[Point]:
    """A county may have a unit in its street's name, as in ELM ST UNIT 2."""
    names = {name for each in points for name in (each.street, each.legacy_street)}
    plain = {name: street for name in names if (street := take_unit(name, known)[0]) != name}
    return [
        each._replace(street=plain[each.street], legacy_street=plain.get(each.legacy_street, each.legacy_street))
        if each.street in plain
        else each
        for each in points
    ]


def _keys(feature: Point | Road) -> set[str]:
    return {street_key(name) for name in (feature.street, feature.legacy_street) if name}


def _range(first: str | None, last: str | None) -> tuple[int, int]:
    try:
        return int(float(first or 0)), int(float(last or 0))
    except (ValueError, OverflowError):
        return 0, 0


def _holds(side: tuple[int, int], number: int) -> bool:
    has_both_parities = (side[0] - side[1]) % 2 == 1
    return min(side) <= number <= max(side) and (has_both_parities or (number - side[0]) % 2 == 0)
