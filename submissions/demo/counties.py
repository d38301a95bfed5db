"""Each county's data as it stood in each month, and the sample files that a visitor can upload."""

import tempfile
from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache
from itertools import islice
from pathlib import Path

import shapely
import shapely.ops
from django.conf import settings

from qc.profiles import load_profile
from qc.synthetic import County, generate

POINTS = {"blanco": 2500, "hays": 4000, "burnet": 2000}
MONTHS = 6
"""Of finished history. The month after them is the one in hand."""
REDRAWN_FROM = MONTHS - 1
"""The month in which Hays moves a zone to another ambulance service, which gives the draft release a routing impact."""


@dataclass(frozen=True)
class Edition:
    county: str
    month: int
    """Counted from 0. Each adds a few streets and addresses."""
    mistakes: float
    """Up to 0.006 meets the standard, and from 0.02 does not."""
    lost_ranges: bool = False
    """A field calculation has zeroed the ranges of one zone's roads."""
    border_road: bool = False
    """It carries a stretch of road on the county line that Hays carries too."""


@dataclass(frozen=True)
class Sample:
    name: str
    edition: Edition
    about: str

    @property
    def zip(self) -> Path:
        return samples_folder() / f"{self.name}.gdb.zip"

    @property
    def ali(self) -> Path:
        return samples_folder() / f"{self.name}-ali.csv"


SAMPLES = (
    Sample("synthetic-blanco-with-mistakes", Edition("blanco", MONTHS, 0.05), "Blanco, with mistakes of many kinds."),
    Sample("synthetic-blanco-corrected", Edition("blanco", MONTHS, 0), "Blanco, with every mistake fixed."),
    Sample("synthetic-hays-corrected", Edition("hays", MONTHS, 0), "Hays, with every mistake fixed."),
)


@lru_cache(maxsize=2)
def county_of(edition: Edition) -> County:
    points = POINTS[edition.county]
    county = generate(
        edition.county, load_profile("capcog-v2"), points=points, mistakes=edition.mistakes, growth=edition.month
    )
    _name_landmarks(county)
    if edition.county == "hays" and edition.month >= REDRAWN_FROM:
        _move_a_zone(county)
    if edition.lost_ranges:
        for road in county.layers["rcl"].find(esn_l=county.layers["esz"][-1]["esn"]):
            road.update(from_l=0, to_l=0, from_r=0, to_r=0, parity_l="Z", parity_r="Z")
    if edition.border_road:
        _copy_a_border_road(county, county_of(Edition("hays", 0, 0)))
    return county


def _copy_a_border_road(county: County, neighbor: County) -> None:
    ground = county.layers["provisioning"][0]["geom"]
    road = min(
        (each for each in neighbor.layers["rcl"] if each["to_l"]), key=lambda each: each["geom"].distance(ground)
    )
    line = road["geom"]
    starts_there = shapely.Point(line.coords[0]).distance(ground) < shapely.Point(line.coords[-1]).distance(ground)
    stretch = shapely.ops.substring(line, *((20, 160) if starts_there else (-160, -20)))
    county.layers["rcl"].add(road, nguid=county.nguid("rcl", "border"), geom=stretch)


def _name_landmarks(county: County) -> None:
    """For the call taker's search."""
    points = county.layers["ssap"]
    for place, kind in enumerate(("High School", "County Courthouse", "Public Library"), start=1):
        points[place * 40]["landmark"] = f"{county.slug.title()} {kind}"
    on_routes = (each for each in points if (each["legacy_name"] or "").startswith(("FM ", "RM ", "US ")))
    for mile, point in enumerate(islice(on_routes, 0, 50, 10), start=1):
        point["milepost"] = mile


def _move_a_zone(county: County) -> None:
    zones, services = county.layers["esz"], county.layers["ems"]
    giver, taker = sorted(services, key=lambda service: -len(zones.find(ems=service["display_name"])))
    along_the_line = [zone for zone in zones.find(ems=giver["display_name"]) if zone["geom"].touches(taker["geom"])]
    moved = along_the_line[-1]
    moved["ems"] = taker["display_name"]
    for service in (giver, taker):
        service["geom"] = shapely.union_all([zone["geom"] for zone in zones.find(ems=service["display_name"])])
    for edited in (moved, giver, taker):
        edited["updated"] += timedelta(days=30 * REDRAWN_FROM)


def samples_folder() -> Path:
    return Path(settings.HOME) / "samples"


def write_samples() -> None:
    """Writes those that are missing. A file gets its name only once it is whole."""
    samples_folder().mkdir(exist_ok=True)
    for sample in SAMPLES:
        if not (sample.zip.exists() and sample.ali.exists()):
            with tempfile.TemporaryDirectory(dir=samples_folder(), prefix=".") as folder:
                files = county_of(sample.edition).write(Path(folder))
                files.ali.replace(sample.ali)
                files.zip.replace(sample.zip)
