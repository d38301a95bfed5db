"""Comparing a county with as many parcels and buildings as it has points, against checking it."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from django.conf import settings
from django.core.files import File

from frontend.benchmarks import stage
from frontend.benchmarks.bench import measured
from portal.accounts.models import User
from portal.tenancy.models import Agency
from submissions import pipeline
from submissions.features.models import Feature
from submissions.leads import comparing, sources
from submissions.uploads.models import Upload
from submissions.uploads.services import receive

_METER = 1 / 111_000


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--points", type=int, nargs="+", default=[100_000, 400_000], help="each size of county")


def run(options: dict[str, Any]) -> None:
    staff = stage.make_region()
    written = stage.write_counties(dict(zip(stage.SHARES, options["points"], strict=False)), mistakes=0.002)
    for slug, (data, *_) in written.items():
        agency = Agency.objects.get(slug=slug)
        with data.open("rb") as file:
            upload = receive(agency, staff, File(file, data.name), queue=False)
        with measured() as check:
            pipeline.process(upload.pk)
        points, reading = _add_sources(upload, staff)
        with measured() as comparison:
            comparing.run(Upload.objects.get(pk=upload.pk).comparison.pk)
        print(
            f"{points:,} points: check {check.seconds:.1f} s, comparison {comparison.seconds:.1f} s "
            f"({comparison.seconds / check.seconds:.2f} times the check, {comparison.megabytes:,.0f} MB), "
            f"{agency.leads.count():,} leads. Reading the two sources, once: {reading:.1f} s.",
            flush=True,
        )


def _add_sources(upload: Upload, staff: User) -> tuple[int, float]:
    """A parcel and a building for each point. One in 200 has another number, and lies away from its point."""
    points = list(Feature.objects.filter(version__upload=upload, version__layer="ssap").values_list("label", "geom"))
    labels = np.array([label if at % 200 else f"9{label}" for at, (label, _) in enumerate(points)], object)
    xy = np.array([geom.centroid.coords if geom else (0, 0) for _, geom in points])
    xy[::200] += 70 * _METER
    seconds = 0.0
    for name, meters, fields in (("parcels", 12, {"SITE_ADDR": labels}), ("buildings", 6, {})):
        path = Path(settings.HOME, f"{name}.gpkg")
        path.unlink(missing_ok=True)
        shapes = shapely.to_wkb(shapely.buffer(shapely.points(xy), meters * _METER, quad_segs=2))
        pyogrio.raw.write(path, shapes, list(fields.values()), list(fields), geometry_type="Polygon", crs="EPSG:4326")
        with path.open("rb") as file, measured() as reading:
            sources.read(sources.add_file(upload.region, upload.agency, staff, File(file, path.name)).pk)
        seconds += reading.seconds
    return len(points), seconds
