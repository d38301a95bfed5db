"""Compares a county's latest upload with its sources, after the upload's results are shown."""

from dataclasses import asdict
from typing import Any

import numpy as np
import shapely
from django.contrib.gis.geos import Point
from django.db import connection

import qc.leads
from portal.tenancy.models import Agency
from qc.leads import County, Records, compare
from qc.leads.addresses import SAME_SITE_METERS
from qc.leads.comparing import is_supplied
from qc.leads.county import OUTLINE_LAYERS
from submissions.leads.models import Comparison, Lead, Record, Source, Status
from submissions.leads.work import Attempt
from submissions.releases.datasets import Dataset
from submissions.uploads.models import Upload

MOST_LEADS = 5_000
"""The strongest are kept. More come as these are settled."""
_SHOWN = ("key", "kind", "address", "message", "sources", "addresses", "to_add", "is_suggested")
_RECORDS = f"""
SELECT text, town, ST_AsBinary(geom) FROM {Record._meta.db_table}
WHERE source_id = %s AND layer = %s AND (geom IS NULL OR geom && ST_MakeEnvelope(%s, %s, %s, %s, 4326)) ORDER BY id
"""


def latest_upload(agency: Agency) -> Upload | None:
    return agency.uploads.checked().filter(kind=Upload.Kind.DATA, pruned_at=None).first()


def follow_upload(upload: Upload, spare_layers: list[str]) -> None:
    if upload.kind == Upload.Kind.DATA:
        Comparison.objects.create(upload=upload, spare_layers=spare_layers)
        if Source.objects.serving(upload.agency).filter(status=Status.READY).exists():
            ask_for(upload.agency)


def ask_for(agency: Agency) -> None:
    """A comparison that is running loses its hold, since it may have read a source that has changed."""
    if upload := latest_upload(agency):
        Attempt.queue_afresh(Comparison, upload=upload)


def run(comparison_id: int) -> None:
    Attempt.run(Comparison, comparison_id, _compare)


def _compare(attempt: Attempt[Comparison]) -> None:
    upload = attempt.job.upload
    if upload != latest_upload(upload.agency):
        return attempt.end(Status.READY)
    dataset = Dataset.of_upload(upload)
    county = County.read(_fetch, {key: dataset.sql(key) for key in ("rcl", "ssap", *OUTLINE_LAYERS)})
    sources = Source.objects.serving(upload.agency).filter(status=Status.READY)
    result = compare(county, [each for source in sources for each in _records(source, county)])
    with attempt.ending():
        Agency.objects.select_for_update(no_key=True).get(pk=upload.agency_id)
        if upload == latest_upload(upload.agency):
            _keep(upload, county, result.leads)
        attempt.end(Status.READY, coverage=[asdict(each) for each in result.coverage])


def _fetch(statement: str, values: list[Any] | None = None) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(statement, values)
        return cursor.fetchall()


def _records(source: Source, county: County) -> list[Records]:
    found = []
    for place, layer in enumerate(source.layers):
        if rows := _fetch(_RECORDS, [source.pk, place, *map(float, county.box)]):
            texts, towns, wkbs = zip(*rows, strict=True)
            shapes = shapely.from_wkb(np.array(wkbs, object), on_invalid="ignore")
            found.append(Records(layer["name"], layer["kind"], list(texts), list(towns), shapes))
    return found


def _keep(upload: Upload, county: County, leads: list[qc.leads.Lead]) -> None:
    """A lead that has gone is found if the county now has it. One that was dismissed is never touched."""
    stored = list(upload.agency.leads.select_for_update())
    dismissed = [each for each in stored if each.state == Lead.State.DISMISSED]
    earlier = {each.key: each for each in stored if each.state != Lead.State.DISMISSED}
    rows = []
    for rank, lead in enumerate(_less_dismissed(county, leads, dismissed)[:MOST_LEADS]):
        old = earlier.pop(lead.key, None)
        shown = {name: getattr(lead, name) for name in _SHOWN}
        geom = Point(*lead.place, srid=4326) if lead.place else None
        rows.append(Lead(pk=old.pk if old else None, agency=upload.agency, rank=rank, geom=geom, **shown))
    changed = [*_SHOWN, "rank", "geom", "state", "settled_at"]
    Lead.objects.bulk_create(rows, 1000, update_conflicts=True, update_fields=changed, unique_fields=["id"])

    gone = [each for each in earlier.values() if each.state == Lead.State.OPEN]
    found = {each.pk for each in gone if is_supplied(county, each.key, each.geom.coords if each.geom else None)}
    Lead.objects.filter(pk__in=found).update(state=Lead.State.FOUND, settled_at=upload.received_at)
    Lead.objects.filter(pk__in={each.pk for each in gone} - found).delete()


def _less_dismissed(county: County, leads: list[qc.leads.Lead], dismissed: list[Lead]) -> list[qc.leads.Lead]:
    """A building has no name to be known by, and a newer source draws it a little differently."""
    keys = {each.key for each in dismissed}
    spots = [shapely.Point(each.geom.coords) for each in dismissed if each.geom and each.kind != "misplaced"]
    tree = shapely.STRtree(county.in_meters(np.array(spots, object)))

    def is_at_one(lead: qc.leads.Lead) -> bool:
        spot = county.in_meters(np.array([shapely.Point(lead.place)]))[0]
        return len(tree.query(spot, "dwithin", SAME_SITE_METERS / 2)) > 0

    return [each for each in leads if each.key not in keys and not (each.kind == "building" and is_at_one(each))]
