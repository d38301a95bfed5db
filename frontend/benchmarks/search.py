"""A call taker's searches in the accepted data of ten counties."""

import random
from argparse import ArgumentParser
from typing import Any

from django.urls import reverse

from frontend.benchmarks import stage
from submissions.features.models import Feature, LayerVersion


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--points", type=int, default=300_000, help="address points in all (default: 300000)")
    parser.add_argument("--searches", type=int, default=1000, help="searches, one after another (default: 1000)")


def run(options: dict[str, Any]) -> None:
    staff = stage.make_region()
    counties = stage.write_counties(stage.shared_out(options["points"]), mistakes=0.002)
    with stage.running_portal(proving=False) as url:
        visitor = stage.Visitor(url, staff)
        stage.submit_all(visitor, counties)
        _search(visitor, options["searches"])
    stage.print_times(visitor.seconds)


def _search(visitor: stage.Visitor, searches: int) -> None:
    """As a call taker types: in the whole region's accepted data, and often unfinished or misspelled."""
    chance = random.Random(911)
    points = Feature.objects.filter(version__layer="ssap", number__gt=0).exclude(geom=None)
    for point in points.order_by("digest")[:searches]:
        assert point.geom
        street = (point.legacy_street or point.street).lower()
        slip = chance.randrange(len(street))
        forms = {
            "address": f"{point.number} {street}",
            "unfinished": f"{point.number} {street[: chance.randint(3, 8)]}",
            "misspelled": f"{point.number} {street[:slip]}{street[slip + 1 :]}",
            "block": f"{point.number} block of {street}",
            "intersection": f"{street}/",
        }
        kind = chance.choice(list(forms))
        text = forms[kind] + (_cross_street(point) if kind == "intersection" else "")
        visitor.get(kind, reverse("api:places"), q=text, accepted="true")


def _cross_street(point: Feature) -> str:
    """Any near the point. Asking for the first in some order can have PostgreSQL go through the whole county."""
    roads = LayerVersion.objects.get(upload=point.version.upload_id, layer="rcl")
    near = Feature.objects.filter(version=roads, geom__dwithin=(point.geom, 0.01)).order_by()
    return min(
        (label for label, street in near.values_list("label", "street") if street != point.street), default="main"
    ).lower()
