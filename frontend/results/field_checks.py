"""The findings that need a field check, each with a small map. The page prints, and works on a phone."""

import math
from dataclasses import dataclass

import shapely
from django.contrib.gis.geos import Point
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from shapely.affinity import affine_transform

from frontend.forms import SignedInRequest
from frontend.results import notes
from frontend.results.pages import filters_in, roles, with_findings
from submissions.features.models import Feature, LayerVersion
from submissions.results.history import versions_of
from submissions.results.maps import envelope
from submissions.uploads.models import Upload
from submissions.workbench.filters import filtered_findings

_PAGE_SIZE = 60
_WIDTH, _HEIGHT = 300, 200
_METERS_IN_A_PIXEL = 0.6
"""A map is then about 600 ft across."""
_METERS_IN_A_DEGREE = 111_320
_MOST_FEATURES = 400
_LABEL_ROOM = (24, 11)
"""The width and the height, in pixels, that one house number keeps free of others."""

Pixel = tuple[float, float]


@dataclass(frozen=True)
class SmallMap:
    """In pixels, with north up and the finding in the middle."""

    lines: list[str]
    names: list[tuple[Pixel, float, str]]
    """Each street's name, with its place and its angle."""
    points: list[tuple[Pixel, str]]


@require_safe
@with_findings
def page(request: SignedInRequest, upload: Upload) -> HttpResponse:
    filters = filters_in(request) | {"status": "field_check", "sort": "street"}
    listed = Paginator(filtered_findings(upload, filters), _PAGE_SIZE).get_page(request.GET.get("page"))
    versions = versions_of(upload)
    stops = [
        {"finding": each, "map": each.geom and _small_map(versions, each.geom), **notes.of_finding(upload, each)}
        for each in listed
    ]
    context = {"page": listed, "stops": stops, "assignee": filters.get("assignee")}
    return render(request, "results/field_checks.html", roles(request, upload) | context)


def _small_map(versions: dict[str, LayerVersion], middle: Point) -> SmallMap:
    north = _METERS_IN_A_DEGREE / _METERS_IN_A_PIXEL
    east = north * math.cos(math.radians(middle.y))
    across, up = _WIDTH / 2 / east, _HEIGHT / 2 / north
    box = envelope((middle.x - across, middle.y - up, middle.x + across, middle.y + up))

    def in_view(layer: str) -> list[tuple[Feature, shapely.Geometry]]:
        """Each feature with its shape in pixels."""
        features = Feature.objects.filter(version=versions.get(layer), geom__bboverlaps=box, removed=False)
        to_pixels = [east, 0, 0, -north, _WIDTH / 2 - middle.x * east, _HEIGHT / 2 + middle.y * north]
        return [
            (each, affine_transform(shapely.from_wkb(bytes(each.geom.wkb)), to_pixels))
            for each in features.defer("attributes")[:_MOST_FEATURES]
            if each.geom
        ]

    lines = [
        (road.legacy_street, _pixels(part))
        for road, shape in in_view("rcl")
        for part in shapely.get_parts(shapely.clip_by_rect(shape, 0, 0, _WIDTH, _HEIGHT))
        if part.length
    ]
    points = [(_pixels(shape)[0], point.number) for point, shape in in_view("ssap")]
    return SmallMap([" ".join(f"{x},{y}" for x, y in line) for _, line in lines], _names(lines), _numbered(points))


def _pixels(shape: shapely.Geometry) -> list[Pixel]:
    return [(x, y) for x, y in shapely.get_coordinates(shape).round(1).tolist()]


def _names(lines: list[tuple[str, list[Pixel]]]) -> list[tuple[Pixel, float, str]]:
    """Each street is named once, along the longest of its lines, if that has room."""
    names = {}
    for name, line in sorted(lines, key=lambda each: math.dist(each[1][0], each[1][-1])):
        (x0, y0), (x1, y1) = sorted((line[0], line[-1]))
        if name and math.dist(line[0], line[-1]) > 4 * len(name):
            angle = round(math.degrees(math.atan2(y1 - y0, x1 - x0)))
            names[name] = ((round((x0 + x1) / 2), round((y0 + y1) / 2)), angle, name)
    return list(names.values())


def _numbered(points: list[tuple[Pixel, int | None]]) -> list[tuple[Pixel, str]]:
    """Where numbers would cover each other, the one nearer to the finding is written."""
    written: list[tuple[Pixel, str]] = []
    for (x, y), number in sorted(points, key=lambda each: math.dist(each[0], (_WIDTH / 2, _HEIGHT / 2))):
        is_crowded = any(
            text and abs(x - a) < _LABEL_ROOM[0] and abs(y - b) < _LABEL_ROOM[1] for (a, b), text in written
        )
        written.append(((x, y), "" if is_crowded or not number else str(number)))
    return written
