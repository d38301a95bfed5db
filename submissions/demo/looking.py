"""Blanco looks for missing addresses in a list from its electric company."""

from django.core.files.base import ContentFile

from qc.synthetic import to_lonlat
from submissions.demo.counties import MONTHS, Edition, county_of
from submissions.demo.stage import Stage
from submissions.leads import comparing, sources


def add_meters(stage: Stage, county: str) -> None:
    """It lists the houses that the county will have a month after the story ends."""
    lines = ["CUSTOMER,SERVICE_ADDRESS,LONGITUDE,LATITUDE"]
    for number, house in enumerate(county_of(Edition(county, MONTHS + 1, 0)).layers["ssap"], 1):
        parts = (house[key] for key in ("number", "legacy_pre_dir", "legacy_name", "legacy_type", "legacy_post_dir"))
        place = to_lonlat(house["geom"])
        lines.append(f"Account {number},{' '.join(str(part) for part in parts if part)},{place.x:.6f},{place.y:.6f}")
    file = ContentFile("\n".join(lines).encode(), "synthetic-electric-meters.csv")
    agency = stage.agency(county)
    sources.read(sources.add_file(stage.region, agency, stage.user(county), file, stage.now).pk)
    if upload := comparing.latest_upload(agency):
        comparing.run(upload.comparison.pk)
