"""Builds an export while the request waits or, when it is large, has a worker do it."""

import logging
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from uuid import UUID

from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files import File
from django.db import connection
from django.db.models import F
from django.http import FileResponse, Http404
from django.utils import timezone

from portal.accounts.models import Visitor
from portal.audit.log import record
from qc.errors import CannotCheck
from submissions.exports import formats, tables
from submissions.exports.corrected import write_corrected_copy
from submissions.exports.models import Content, Export, Format
from submissions.results.filters import FindingFilter, filtered_findings
from submissions.uploads import files
from submissions.uploads.models import Upload
from submissions.uploads.queue import queue_for, send_task
from submissions.uploads.services import READ_ONLY

logger = logging.getLogger(__name__)

BUILD = "exports.build"
FAULT = "The portal could not build this file; ask for it again, and tell the portal's operator if it recurs."


def ask_for(
    upload: Upload, user: Visitor, content: str, format_: str, params: Mapping[str, str], now: datetime | None = None
) -> FileResponse | Export:
    """The file at once, or the export that will hold it. `params` may hold any of the findings filters."""
    if content not in Content.values or format_ not in Format.values:
        raise Http404("There is no such export.")
    if content == Content.CORRECTED:
        if format_ != Format.GEODATABASE:
            raise Http404("A corrected copy is always a file geodatabase.")
        if not Upload.objects.editable_by(user).contains(upload):
            raise PermissionDenied(READ_ONLY)
    if upload.status != Upload.Status.CHECKED:
        raise ValidationError("This upload has not been checked, so it has no findings to export.")
    if upload.pruned_at:
        raise ValidationError("This old trial's findings have been cleared away; upload the file again to get them.")
    now = now or timezone.now()
    filters = {name: params[name] for name in FindingFilter.base_filters if params.get(name)}
    findings = filtered_findings(upload, filters)
    export = Export(upload=upload, content=content, format=format_, filters=filters, requested_at=now, queued_at=now)
    counted = findings if content == Content.FINDINGS else tables.fixable(findings)
    if content != Content.CORRECTED and counted.count() <= settings.EXPORT_INLINE_FINDINGS:
        Path(settings.SCRATCH_DIR).mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="export_", dir=settings.SCRATCH_DIR) as folder:
            path = _write(export, Path(folder))
            _note_download(upload, path.name, user)
            return files.download(path.open("rb"), path.name)  # An open file outlives its folder.
    same = upload.exports.filter(content=content, format=format_, filters=filters, status=Export.Status.BUILDING)
    if under_way := same.first():
        return under_way
    export.save()
    _queue(export)
    return export


def download(export: Export, user: Visitor) -> FileResponse:
    if export.status != Export.Status.READY:
        raise Http404("This export is not ready.")
    _note_download(export.upload, export.file_name, user)
    return files.attachment(export.file, export.file_name)


def build(export_id: UUID | str) -> None:
    """Does nothing if the export is built, or another worker is at it."""
    waiting = Export.objects.filter(pk=export_id, status=Export.Status.BUILDING)
    with _alone(UUID(str(export_id))) as ours:
        if not (ours and waiting.update(attempts=F("attempts") + 1)):
            return
        export = waiting.get()
        folder = Path(settings.SCRATCH_DIR) / f"export_{export.pk.hex}"
        shutil.rmtree(folder, ignore_errors=True)
        try:
            if export.attempts > settings.CHECK_ATTEMPTS:
                raise CannotCheck(FAULT)
            folder.mkdir(parents=True)
            path = _write(export, folder)
            with files.all_or_nothing(f"exports/{export.pk}") as stored, path.open("rb") as content:
                key = stored.put("export", File(content, path.name))
                waiting.update(status=Export.Status.READY, file=key, file_name=path.name, size=path.stat().st_size)
        except Exception as error:
            logger.exception("Could not build export %s", export.pk)
            waiting.update(status=Export.Status.FAILED, error=str(error) if isinstance(error, CannotCheck) else FAULT)
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def sweep(now: datetime | None = None) -> None:
    """Queues again what may have been lost, and removes exports that have had their time."""
    now = now or timezone.now()
    stale = now - timedelta(seconds=settings.STALE_SECONDS)
    for export in Export.objects.filter(status=Export.Status.BUILDING, queued_at__lt=stale):
        Export.objects.filter(pk=export.pk).update(queued_at=now)
        _queue(export)
    for export in Export.objects.filter(requested_at__lt=now - timedelta(days=settings.KEEP_EXPORT_DAYS)):
        if export.file:
            files.discard(str(export.file.name))
        export.delete()


def _write(export: Export, folder: Path) -> Path:
    upload = export.upload
    findings = filtered_findings(upload, export.filters)
    if export.content == Content.CORRECTED:
        return write_corrected_copy(upload, findings, folder)
    if export.content == Content.SUGGESTIONS:
        contents = tables.suggestion_tables(upload, findings, as_one=export.format == Format.CSV)
    else:
        spatial = export.format in (Format.GEODATABASE, Format.GEOPACKAGE)
        contents = tables.finding_tables(upload, findings, spatial=spatial)
        if upload.agency.discrepancies.unresolved().exists():
            contents.append(tables.discrepancy_table(upload, spatial=spatial))
    day = upload.received_at.astimezone(upload.region.zone)
    stem = f"{upload.agency.slug}-{day:%Y-%m-%d}-{export.content}{'-filtered' if export.filters else ''}"
    return formats.write(folder / stem, export.format, contents)


def _queue(export: Export) -> None:
    # Only a corrected copy of a large file takes long enough to hold up a small county's check.
    queue = queue_for(export.upload) if export.content == Content.CORRECTED else "small-checks"
    send_task(BUILD, export.pk, queue)


def _note_download(upload: Upload, name: str, user: Visitor) -> None:
    record(user, "download", upload.region, f"Downloaded {name}", agency=upload.agency)


@contextmanager
def _alone(export_id: UUID) -> Iterator[bool]:
    """PostgreSQL frees this lock when its holder dies, so an export needs no heartbeat."""
    key = export_id.int >> 65
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s)", [key])
        (held,) = cursor.fetchone()
    try:
        yield held
    finally:
        if held:
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [key])
