"""Map data drawn from the counties' own layers. The ALI and MSAG never go to a map."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.contrib.gis.geos import Polygon

from submissions.features.models import LayerVersion
from submissions.results.statements import fetch

Box = tuple[float, float, float, float]
"""West, south, east and north, in degrees."""

BOUNDARIES = {
    "esz": "Emergency service zones",
    "psap": "PSAP",
    "police": "Police",
    "fire": "Fire",
    "ems": "EMS",
    "municipal": "Municipalities",
}
# The zoom levels from which each detail shows.
POINTS_ZOOM, RANGES_ZOOM, NUMBERS_ZOOM = 16, 18, 18
MOST_LINES, MOST_POINTS, MOST_DETAILS = 20_000, 12_000, 3_000


def envelope(box: Box) -> Polygon:
    area = Polygon.from_bbox(box)
    area.srid = 4326
    return area


@dataclass(frozen=True)
class MapView:
    box: Box
    zoom: int
    boundary: str = ""
    """The one layer of `BOUNDARIES` to draw. The provisioning boundary is always drawn."""

    @property
    def pixel_degrees(self) -> float:
        """A pixel's width in longitude."""
        return 360 / (256 * 2**self.zoom)

    @property
    def squeeze(self) -> float:
        """A degree of longitude, as a share of a degree of latitude."""
        return max(math.cos(math.radians((self.box[1] + self.box[3]) / 2)), 0.01)

    @property
    def pixel_metres(self) -> float:
        return self.pixel_degrees * self.squeeze * 111_320

    def widened(self, pixels: int) -> Box:
        margin = pixels * self.pixel_degrees
        west, south, east, north = self.box
        return west - margin, south - margin, east + margin, north + margin


def base_map(versions: Iterable[LayerVersion], view: MapView, edited: Iterable[Mapping[str, Any]] = ()) -> str:
    """The JSON from which static/maps/base.js draws these versions, of one county or of many.

    `edited` are drawn in place of one county's features, each as `Edit.drawn` has it.
    """
    ids: dict[str, list[int]] = {}
    for version in versions:
        ids.setdefault(version.layer, []).append(version.pk)
    drawn = ["provisioning", *([view.boundary] if view.boundary in BOUNDARIES else [])]
    [(drawing,)] = fetch(
        "base_map",
        box=envelope(view.box).ewkt,
        # The cut edges of clipped polygons must fall outside the picture.
        clip=envelope(view.widened(8)).ewkt,
        tolerance=view.pixel_degrees * 0.4,
        digits=6 if view.zoom >= 15 else 5 if view.zoom >= 12 else 4,
        roads=ids.get("rcl", []),
        drawn_reach=int(view.pixel_metres * 1.5),
        named_reach=int(view.pixel_metres * 50),
        segments=ids.get("rcl", []) if view.zoom >= RANGES_ZOOM else [],
        points=ids.get("ssap", []) if view.zoom >= POINTS_ZOOM else [],
        numbered=view.zoom >= NUMBERS_ZOOM,
        boundaries=[pk for layer in drawn for pk in ids.get(layer, [])],
        choices=json.dumps([[layer, label] for layer, label in BOUNDARIES.items() if layer in ids]),
        edited=json.dumps(list(edited)),
        most_lines=MOST_LINES,
        most_points=MOST_POINTS,
        most_details=MOST_DETAILS,
    )
    return str(drawing)


def extent_of(versions: Iterable[LayerVersion]) -> Box | None:
    """The box that a map of these versions opens on. Each county is framed by its roads where it has any."""
    order = {"rcl": 0, "provisioning": 1, "ssap": 2}
    boxes: dict[int, Box] = {}
    for version in sorted(versions, key=lambda each: order.get(each.layer, len(order))):
        if version.extent:
            boxes.setdefault(version.agency_id, version.extent)
    if not boxes:
        return None
    west, south, east, north = zip(*boxes.values(), strict=True)
    return min(west), min(south), max(east), max(north)
