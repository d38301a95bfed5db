"""Lays places out on a flat sheet, for the maps that are drawn as SVG."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from django.contrib.gis.geos import GEOSGeometry, MultiPolygon, Polygon

from submissions.results.maps import Box

MARGIN = 24
MILES_PER_DEGREE = 69.05


class Sheet:
    def __init__(self, boxes: Iterable[Box], width: int = 880, height: int = 560) -> None:
        """Just large enough for all the boxes."""
        wests, souths, easts, norths = zip(*boxes, strict=True)
        west, south, east, north = min(wests), min(souths), max(easts), max(norths)
        self.width, self.height = width, height
        self.longitude, self.latitude = (west + east) / 2, (south + north) / 2
        squeeze = math.cos(math.radians(self.latitude))
        self.down = min(
            (width - 2 * MARGIN) / max((east - west) * squeeze, 0.002),
            (height - 2 * MARGIN) / max(north - south, 0.002),
        )
        self.across = self.down * squeeze

    @property
    def box(self) -> Box:
        half_width, half_height = self.width / 2 / self.across, self.height / 2 / self.down
        x, y = self.longitude, self.latitude
        return x - half_width, y - half_height, x + half_width, y + half_height

    def place(self, longitude: float, latitude: float) -> tuple[float, float]:
        x, y = (longitude - self.longitude) * self.across, (self.latitude - latitude) * self.down
        return round(self.width / 2 + x, 1), round(self.height / 2 + y, 1)

    def path(self, lines: Iterable[Sequence[Sequence[float]]], end: str = "") -> str:
        return "".join("M" + " ".join("{:g} {:g}".format(*self.place(*at)) for at in line) + end for line in lines)

    def area(self, shape: GEOSGeometry, name: str) -> dict[str, Any]:
        assert isinstance(shape, Polygon | MultiPolygon)
        polygons = shape.coords if shape.geom_type == "MultiPolygon" else [shape.coords]
        x, y = self.place(*shape.point_on_surface.coords)
        return {"path": self.path((ring for rings in polygons for ring in rings), "Z"), "name": name, "x": x, "y": y}

    def scale_bar(self) -> dict[str, float]:
        per_mile = self.down / MILES_PER_DEGREE
        miles = max((n for n in (0.1, 0.25, 0.5, 1, 2, 5, 10, 20, 50, 100) if n * per_mile <= 150), default=0.02)
        return {"miles": miles, "length": round(miles * per_mile)}
