"""Each county's shape, light enough for a map of a whole region."""

from collections.abc import Iterable
from functools import partial

from django.contrib.gis.db.models import Union
from django.contrib.gis.geos import GEOSGeometry
from django.db.models import Exists, OuterRef

from portal.tenancy.models import Agency
from submissions.features.models import Feature, LayerVersion
from submissions.grading.models import Acceptance
from submissions.results.verdicts import remembered

DETAIL = 1 / 600
"""Of the county's width."""


def outlines(agencies: Iterable[Agency]) -> dict[int, GEOSGeometry]:
    """By agency ID: its newest provisioning boundary or, with none, its zones merged. Accepted ones come first."""
    versions = LayerVersion.objects.filter(
        agency__in=list(agencies), layer__in=("provisioning", "esz"), extent__isnull=False
    ).annotate(accepted=Exists(Acceptance.objects.filter(version=OuterRef("pk"))))
    best = (
        versions.order_by("agency_id", "-accepted", "-layer", "-id").distinct("agency_id").values_list("agency", "pk")
    )
    shapes = {agency: remembered(f"outline:{version}", partial(_merged, version)) for agency, version in best}
    return {agency: GEOSGeometry(shape) for agency, shape in shapes.items() if shape}


def _merged(version: int) -> str:
    merged = Feature.objects.filter(version=version).aggregate(shape=Union("geom"))["shape"]
    if not merged or not merged.area:
        return ""
    west, _, east, _ = merged.extent
    # The buffer keeps only areas, and closes hairline gaps between zones.
    step = (east - west) * DETAIL
    return str(merged.simplify(step / 4, preserve_topology=True).buffer(step / 2, 2).simplify(step / 2, True).wkt)
