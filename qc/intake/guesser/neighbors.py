"""What the shapes say of streets and ranges: which roads follow each other, and beside which side each point stands."""

from dataclasses import dataclass

import numpy as np
import shapely

from qc.intake.degrees import in_degrees, only, only_lines
from qc.intake.guesser.columns import Sheet

_MOST_ROADS = 30_000
_FARTHEST_DEGREES = 0.003
"""Of a point from its road: about 1,000 ft."""


@dataclass(frozen=True)
class Houses:
    """Some address points, each with the nearest road, which is on its street."""

    road: np.ndarray
    """The place of that road among the sheet's rows."""
    is_left: np.ndarray
    number: np.ndarray


class Neighbors:
    def __init__(self, roads: Sheet) -> None:
        self._lines = _lines(roads)
        self._streets = roads.streets[: len(self._lines)].to_pylist()
        self.earlier, self.later = self._links()
        """The places of roads that end where the next of their street begins, and of those next ones."""
        self.houses = self._houses(roads.other)

    def _links(self) -> tuple[np.ndarray, np.ndarray]:
        def ends(vertex: int) -> dict[tuple[object, ...], int]:
            points = shapely.get_point(self._lines, vertex)
            spots = zip(self._streets, shapely.get_x(points).round(6), shapely.get_y(points).round(6), strict=True)
            return {spot: place for place, spot in enumerate(spots) if spot[0] and np.isfinite(spot[1])}

        starts = ends(0)
        links = [(place, starts[spot]) for spot, place in ends(-1).items() if starts.get(spot, place) != place]
        earlier, later = np.array(links, int).reshape(-1, 2).T
        return earlier, later

    def _houses(self, points: Sheet | None) -> Houses:
        if not (points and points.shapes and "number" in points.guesses and len(self._lines)):
            return Houses(np.empty(0, int), np.empty(0, bool), np.empty(0, int))
        places = points.sample()
        shapes = _points(points, places)
        numbers = points.read(points.rules(["number_prefix", "number"]), places)["number"].fill_null("").to_pylist()
        streets = points.streets.take(places).to_pylist()
        pairs = [
            (point, road, int(numbers[point]))
            for point, road in _nearest(self._lines, shapes)
            if streets[point] == self._streets[road] and numbers[point].isdecimal() and 0 < len(numbers[point]) < 10
        ]
        point, road, number = np.array(pairs, int).reshape(-1, 3).T
        return Houses(road, _is_left(self._lines[road], shapes[point]), number)


def nearest_streets(points: Sheet, places: np.ndarray) -> list[str]:
    """For these points, the street of the nearest road, or "" if none is near."""
    streets = [""] * len(places)
    if (roads := points.other) and roads.shapes and points.shapes:
        for point, road in _nearest(_lines(roads), _points(points, places)):
            streets[point] = roads.streets[road].as_py() or ""
    return streets


def _lines(roads: Sheet) -> np.ndarray:
    shapes = in_degrees(roads.shapes.slice(0, _MOST_ROADS), roads.layer) if roads.shapes else np.empty(0, object)
    return np.asarray(shapely.get_geometry(only_lines(shapes), 0))


def _points(points: Sheet, places: np.ndarray) -> np.ndarray:
    assert points.shapes
    shapes = shapely.get_geometry(in_degrees(points.shapes.take(places), points.layer), 0)
    return only(shapely.get_type_id(shapes) == 0, shapes)


def _nearest(lines: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Pairs of a point's place and its nearest line's."""
    return np.asarray(shapely.STRtree(lines).query_nearest(points, _FARTHEST_DEGREES, all_matches=False).T)


def _is_left(lines: np.ndarray, points: np.ndarray) -> np.ndarray:
    along = shapely.line_locate_point(lines, points, normalized=True)
    behind, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, np.clip(along + step, 0, 1), normalized=True))
        for step in (-0.01, 0.01)
    )
    forward, aside = ahead - behind, shapely.get_coordinates(points) - behind
    return np.asarray(forward[:, 0] * aside[:, 1] > forward[:, 1] * aside[:, 0])
