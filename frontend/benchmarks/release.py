"""A release of ten counties, against the time that ogr2ogr takes to load it; then test calls."""

import random
import statistics
from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError
from django.urls import reverse
from django.utils import timezone

from frontend.benchmarks import stage
from frontend.benchmarks.bench import measured, ogr2ogr_seconds
from portal.accounts.models import User
from portal.operations.trial import wait_until
from portal.tenancy.models import Region
from submissions.features.models import Feature
from submissions.pipeline import publishing
from submissions.releases import services


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--points", type=int, default=1_200_000, help="address points in all (default: 1200000)")
    parser.add_argument("--calls", type=int, default=500, help="test calls, one after another (default: 500)")


def run(options: dict[str, Any]) -> None:
    staff, points = stage.make_region(), stage.shared_out(options["points"])
    months = {
        "First release": stage.write_counties(points, mistakes=0.002),
        "Next release, with changes and routing impact": stage.write_counties(points, mistakes=0.002, growth=1),
    }
    with stage.running_portal(proving=False) as url:
        visitor = stage.Visitor(url, staff)
        for name, counties in months.items():
            stage.submit_all(visitor, counties)
            _release(name, staff)
        _call(visitor, options["calls"])
    stage.print_times(visitor.seconds)


def _release(name: str, staff: User) -> None:
    with measured() as building:
        release = services.start_draft(Region.objects.get(), timezone.localdate().replace(day=1), staff)
        wait_until(stage.is_idle, 3600, "the release")
    release.refresh_from_db()
    if release.error:
        raise CommandError(release.error)
    publishing.publish(release, staff)
    yardstick = statistics.median(ogr2ogr_seconds(release.files.get(key="gdb").file.path) for _ in range(3))
    released = sum(release.layers.filter(layer="ssap").values_list("features", flat=True))
    print(
        f"{name}: {released:,} points, {release.files.count()} files\n"
        f"  built in {building.seconds:.1f} s, ogr2ogr {yardstick:.1f} s: {building.seconds / yardstick:.2f} times. "
        f"Largest Python process {building.megabytes:.0f} MB.",
        flush=True,
    )


def _call(visitor: stage.Visitor, calls: int) -> None:
    chance = random.Random(911)
    points = Feature.objects.filter(version__layer="ssap", number__gt=0).exclude(geom=None)
    for point in points.order_by("digest")[:calls]:
        assert point.geom
        kind, text = chance.choice(
            [
                ("address", f"{point.label}, {point.attributes.get('community', '')}"),
                ("coordinates", f"{point.geom.centroid.y}, {point.geom.centroid.x}"),
            ]
        )
        visitor.get(kind, reverse("api:test-call"), q=text)
