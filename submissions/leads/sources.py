"""Adding a source, reading it, and removing it."""

import uuid
from datetime import datetime

import numpy as np
import shapely
from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import connection, transaction
from django.utils import timezone

import qc.intake
from portal.accounts.models import User
from portal.audit.log import record
from portal.tenancy.models import Agency, Region
from portal.tenancy.permissions import require_editor, require_staff
from qc.errors import CannotCheck
from qc.leads import Records, read_records
from qc.leads.county import MARGIN_DEGREES
from submissions.features.models import LayerVersion, StreetLine
from submissions.leads import comparing
from submissions.leads.models import Record, Source, Status
from submissions.leads.work import Attempt, forget_file
from submissions.results.history import versions_of
from submissions.uploads import files
from submissions.uploads.models import Upload

NO_DATA = "Upload the county's own data first. The portal needs it to tell what lies near the county."


def add_file(region: Region, agency: Agency | None, user: User, file: File, now: datetime | None = None) -> Source:
    """With no county, it is for the whole region. Once it is read, it replaces any source of the same name."""
    try:
        with files.all_or_nothing(f"sources/{uuid.uuid4()}") as folder, transaction.atomic():
            return _add(region, agency, user, files.display_name(file), now, file=folder.put("source", file))
    except files.StorageUnavailable as error:
        raise ValidationError(str(error)) from None


@transaction.atomic
def add_layer(upload: Upload, user: User, name: str, now: datetime | None = None) -> Source:
    """One that came along in an upload."""
    if name not in upload.comparison.spare_layers:
        raise ValidationError(f"{upload.file_name} has no spare layer named {name}.")
    return _add(upload.region, upload.agency, user, name[:255], now, upload=upload)


def _add(region: Region, agency: Agency | None, user: User, name: str, now: datetime | None, **where: object) -> Source:
    _require_right(user, region, agency)
    source = Source(region=region, agency=agency, name=name, added_by=user, added_at=now or timezone.now(), **where)
    if not _versions(source):
        raise ValidationError(NO_DATA)
    source.save()
    record(user, "source-added", region, f"Added the source {name}.", agency, now=source.added_at)
    Attempt(source).send()
    return source


@transaction.atomic
def remove(source: Source, user: User) -> None:
    _require_right(user, source.region, source.agency)
    record(user, "source-removed", source.region, f"Removed the source {source}.", source.agency)
    _delete(source)
    for agency in _counties(source):
        comparing.ask_for(agency)


def _require_right(user: User, region: Region, agency: Agency | None) -> None:
    if agency:
        require_editor(user, agency)
    else:
        require_staff(user, region)


def _delete(source: Source) -> None:
    forget_file(source)
    Record.objects.filter(source=source).delete()
    Source.objects.filter(pk=source.pk).delete()


def _counties(source: Source) -> list[Agency]:
    return [source.agency] if source.agency else list(source.region.agencies.all())


def _versions(source: Source) -> list[LayerVersion]:
    uploads = filter(None, map(comparing.latest_upload, _counties(source)))
    return [each for upload in uploads for each in versions_of(upload).values() if each.extent]


def read(source_id: int) -> None:
    Attempt.run(Source, source_id, _read)


def _read(attempt: Attempt[Source]) -> None:
    source, upload = attempt.job, attempt.job.upload
    if not (versions := _versions(source)):
        raise CannotCheck(NO_DATA)
    corners = np.array([each.extent for each in versions])
    west, south = corners[:, :2].min(axis=0) - MARGIN_DEGREES
    east, north = corners[:, 2:].max(axis=0) + MARGIN_DEGREES
    streets = set(StreetLine.objects.filter(version__in=versions).exclude(street="").values_list("street", flat=True))
    path = files.fetch((upload or source).file, attempt.folder)
    sent = qc.intake.Source(path, upload.file_name if upload else source.name, dataset=upload.dataset if upload else "")
    layers = read_records(sent, (west, south, east, north), streets, attempt.folder, [source.name] if upload else ())
    with attempt.ending():
        for place, records in enumerate(layers):
            _store(source, place, records)
        described = [
            {
                "name": source.name if upload else each.name,
                "kind": each.kind,
                "records": len(each.texts),
                "example": next(filter(None, each.texts), ""),
            }
            for each in layers
        ]
        attempt.end(Status.READY, layers=described)
        forget_file(source)
        for earlier in Source.objects.filter(
            region=source.region, agency=source.agency, name=source.name, pk__lt=source.pk
        ):
            _delete(earlier)
        for agency in _counties(source):
            comparing.ask_for(agency)


def _store(source: Source, layer: int, records: Records) -> None:
    shapes = shapely.to_wkb(shapely.set_srid(records.shapes, 4326), hex=True, include_srid=True)
    with connection.cursor() as cursor:
        with cursor.copy(f"COPY {Record._meta.db_table} (source_id, layer, text, town, geom) FROM STDIN") as copy:
            for row in zip(records.texts, records.towns, shapes, strict=True):
                copy.write_row((source.pk, layer, *row))
        cursor.execute(f"ANALYZE {Record._meta.db_table}")
