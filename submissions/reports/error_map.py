"""The report's map of errors, worked out once and kept in its figures as SVG paths."""

import math
from collections.abc import Sequence
from typing import Any

from django.contrib.gis.db.models import LineStringField
from django.db.models import Avg, Count, F, FloatField, Func, Q, Value
from django.db.models.functions import Floor

from portal.tenancy.models import Agency
from submissions.features.models import StreetLine
from submissions.grading.acceptance import TELEPHONE_TABLES
from submissions.reports.performance.errors import open_errors
from submissions.results.history import versions_of
from submissions.results.maps import envelope, extent_of
from submissions.results.models import Moment
from submissions.uploads.models import Upload
from submissions.windows.outlines import outlines
from submissions.windows.sheet import Sheet

CELL = 22
"""Errors within a square of this side are drawn as one mark."""
MOST_ROADS = 1500


def error_map(agencies: Sequence[Agency], uploads: Sequence[Upload], at: Moment) -> dict[str, Any] | None:
    """The open errors of these uploads, on one county's roads or on the outlines of several. None with no shapes."""
    shapes = outlines(agencies)
    versions = [version for upload in uploads for version in versions_of(upload).values()]
    boxes = [shape.extent for shape in shapes.values()] or list(filter(None, [extent_of(versions)]))
    if not boxes:
        return None
    view = Sheet(boxes)
    alone = len(agencies) == 1
    return {
        "width": view.width,
        "height": view.height,
        "areas": [view.area(shapes[each.pk], "" if alone else each.name) for each in agencies if each.pk in shapes],
        "roads": _roads(view, [version.pk for version in versions if version.layer == "rcl"]) if alone else "",
        "marks": sorted((mark for upload in uploads for mark in _marks(view, upload, at)), key=lambda m: m["critical"]),
        "scale": view.scale_bar(),
    }


def _roads(view: Sheet, versions: list[int]) -> str:
    light = Func("geom", Value(0.5 / view.down), Value(True), function="ST_Simplify", output_field=LineStringField())
    lines = StreetLine.objects.filter(version__in=versions, geom__contained=envelope(view.box)).order_by("-reach", "id")
    return view.path(line.coords for line in lines.values_list(light, flat=True)[:MOST_ROADS] if line)


def _marks(view: Sheet, upload: Upload, at: Moment) -> list[dict[str, Any]]:
    x, y = (Func("geom", function=name, output_field=FloatField()) for name in ("ST_X", "ST_Y"))
    placed = open_errors(upload, at).filter(geom__contained=envelope(view.box)).exclude(layer__in=TELEPHONE_TABLES)
    cells = (
        placed.alias(x=x, y=y)
        .values(column=Floor(F("x") * view.across / CELL), row=Floor(F("y") * view.down / CELL))
        .annotate(errors=Count("id"), critical=Count("id", Q(severity="critical")), east=Avg(x), north=Avg(y))
        .order_by("column", "row")
    )
    return [
        {
            "at": view.place(cell["east"], cell["north"]),
            "errors": cell["errors"],
            "critical": bool(cell["critical"]),
            "size": round(min(1 + math.log10(cell["errors"]) / 2, 2), 2),
        }
        for cell in cells
    ]
