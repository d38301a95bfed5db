"""What the call takers report, and what the counties do about it."""

from collections.abc import Callable
from typing import Any
from uuid import NAMESPACE_URL, uuid5

from qc.synthetic import to_lonlat
from submissions.demo.counties import Edition, county_of
from submissions.demo.stage import Stage
from submissions.discrepancies import filing
from submissions.discrepancies.models import Discrepancy, Problem
from submissions.locator.parsing import Spot
from submissions.releases.datasets import Dataset


def report(stage: Stage, name: str, county: str, problem: str, description: str, point: int, **details: Any) -> None:
    """It is about one of the county's address points, by its position in the layer."""
    points = next(each for each in Dataset.accepted([stage.agency(county)], stage.now).versions if each.layer == "ssap")
    feature = points.features.exclude(geom=None).order_by("object_id")[point]
    _file(
        stage,
        name,
        county,
        problem,
        description,
        spot=Spot(*feature.geom.centroid.coords),
        address=feature.label,
        **details,
    )


def report_new_house(stage: Stage, name: str, county: str, month: int) -> None:
    """It is about an address that the county adds in that month."""
    known = set(county_of(Edition(county, month - 1, 0)).layers["ssap"].column("nguid"))
    house = next(each for each in county_of(Edition(county, month, 0)).layers["ssap"] if each["nguid"] not in known)
    spot = Spot(*to_lonlat(house["geom"]).coords[0])
    parts = (house[key] for key in ("number", "legacy_pre_dir", "legacy_name", "legacy_type"))
    address = " ".join(str(part) for part in parts if part)
    description = "The caller is in a new house that the map does not show."
    _file(stage, name, county, Problem.MISSING_ADDRESS, description, spot=spot, address=address)


def report_unplaced(stage: Stage, name: str, county: str, description: str) -> None:
    _file(stage, name, county, Problem.NO_RECORD, description)


def _file(stage: Stage, name: str, county: str, problem: str, description: str, **details: Any) -> None:
    user = stage.user(f"{county}-psap")
    filing.file(user, problem, description, key=uuid5(NAMESPACE_URL, name), now=stage.now, **details)


def handle(stage: Stage, name: str, service: Callable[..., None], **details: Any) -> None:
    found = Discrepancy.objects.get(region=stage.region, key=uuid5(NAMESPACE_URL, name))
    service(found, stage.user(found.agency.slug) if found.agency else stage.staff, now=stage.now, **details)
