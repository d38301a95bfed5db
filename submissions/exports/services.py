"""Builds an export while the request waits or, when it is large, has a worker do it."""

import tempfile
from collections.abc import Mapping
from contextlib import ExitStack
from datetime import datetime, timedelta
from pathlib import Path
from uuid import UUID

from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files import File
from django.db.models import QuerySet
from django.http import FileResponse, Http404
from django.utils import timezone

from portal import jobs
from portal.accounts.models import User, Visitor
from portal.audit.log import record
from portal.mail.notify import notify
from qc.errors import CannotCheck
from submissions.exports import formats, tables
from submissions.exports.corrected import write_changes, write_corrected_copy
from submissions.exports.models import COPIES, Content, Export, Format
from submissions.features import allowance
from submissions.fixes.models import Fix, Proof
from submissions.mappings.converted import write_converted_copy
from submissions.runs import proving
from submissions.uploads import files
from submissions.uploads.models import Upload
from submissions.uploads.queue import queue_for
from submissions.uploads.services import READ_ONLY, receive
from submissions.workbench.filters import FindingFilter, filtered_findings

BUILD = "exports.build"
TOO_SLOW = "The work took longer than the portal allows; try again, and tell the portal's operator if it recurs."
FAULT = "The portal could not build this file; ask for it again, and tell the portal's operator if it recurs."
NO_STORAGE = "The portal's storage is full or out of reach; tell the portal's operator, then ask for the file again."
_NEED_FIXES = (Content.CORRECTED, Content.CHANGED, Content.FIXES)


class _Attempt(jobs.Attempt[Export]):
    reasons = jobs.Reasons(NO_STORAGE, NO_STORAGE, too_slow=TOO_SLOW, interrupted=FAULT, unexpected=FAULT)
    refusals = (CannotCheck,)
    storage_errors = (files.StorageUnavailable,)

    def send(self) -> None:
        """An export that needs the fixes takes up no worker until their proof has ended. See `follow_proof`."""
        export = self.job
        if waits_for_proof(export):
            return
        # Only a copy of a large file takes long enough to need a large county's worker.
        is_heavy = export.content in (*COPIES, Content.FIXES)
        self.send_to(queue_for(export.upload) if is_heavy else "small-checks", BUILD)

    def seconds_allowed(self) -> float:
        return allowance.seconds_allowed([self.job.upload.agency])

    def obstacle(self) -> str:
        failed = _proof_needed_by(self.job).filter(status=Proof.Status.FAILED).first()
        return self.job.upload.why_cleared_away() or (failed.error if failed else "")

    def tell_of_failure(self) -> None:
        export = self.job
        if (user := export.requested_by) and Export.objects.visible_to(user).contains(export):
            subject = f"{export.upload.agency}: {export} could not be built"
            notify([user], "checks", subject, export.error, link=export.get_absolute_url())


def ask_for(
    upload: Upload, user: Visitor, content: str, format_: str, params: Mapping[str, str], now: datetime | None = None
) -> FileResponse | Export:
    """The file at once, or the export that will hold it. `params` may hold any of the findings filters."""
    if content not in Content.values or format_ not in Format.values:
        raise Http404("There is no such export.")
    if content in COPIES:
        if format_ != Format.GEODATABASE:
            raise Http404(f"A {content} copy is always a file geodatabase.")
        if not Upload.objects.editable_by(user).contains(upload):
            raise PermissionDenied(READ_ONLY)
    if upload.status != Upload.Status.CHECKED:
        raise ValidationError("This upload has not been checked, so it has no findings to export.")
    _require_findings(upload)
    now = now or timezone.now()
    filters = {
        name: params[name] for name in FindingFilter.base_filters if params.get(name) and content != Content.CONVERTED
    }
    findings = filtered_findings(upload, filters)
    export = Export(upload=upload, content=content, format=format_, filters=filters, requested_at=now, queued_at=now)
    counted = findings if content == Content.FINDINGS else tables.fixable(findings)
    if content not in (*COPIES, Content.FIXES) and counted.count() <= settings.EXPORT_INLINE_FINDINGS:
        Path(settings.SCRATCH_DIR).mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="export_", dir=settings.SCRATCH_DIR) as folder:
            path = _write(export, Path(folder))
            _require_findings(upload)  # Or the file may lack some of them.
            _note_download(upload, path.name, user)
            return files.download(path.open("rb"), path.name)  # An open file outlives its folder.
    same = upload.exports.filter(
        content=content, format=format_, filters=filters, status=Export.Status.BUILDING, to_check=False
    )
    if content in _NEED_FIXES:  # One that a worker has begun would lack the decisions made since.
        same = same.filter(**_Attempt.waiting)
    if under_way := same.first():
        return under_way
    export.requested_by_id = user.pk
    export.save()
    _queue(export)
    return export


def check_with_fixes(upload: Upload, user: User, now: datetime | None = None) -> Export:
    """Has a worker make the corrected copy, and send it in as a new upload that arrived now."""
    if not Upload.objects.editable_by(user).contains(upload):
        raise PermissionDenied(READ_ONLY)
    _require_findings(upload)
    if not Fix.objects.of(upload).chosen().exists():
        raise ValidationError(
            "There is no safe or accepted fix yet, and no edit, so the copy would be the same as this upload."
        )
    now = now or timezone.now()
    asked = {"requested_by": user, "requested_at": now, "queued_at": now}
    export = upload.exports.create(content=Content.CORRECTED, format=Format.GEODATABASE, to_check=True, **asked)
    _queue(export)
    return export


def follow_proof(upload: Upload) -> None:
    """Queues the exports that waited for the upload's proof, if that has ended."""
    for export in upload.exports.filter(**_Attempt.waiting, content__in=_NEED_FIXES):
        _Attempt(export).send()


def _require_findings(upload: Upload) -> None:
    if reason := upload.why_cleared_away():
        raise ValidationError(reason)


def _proof_needed_by(export: Export) -> QuerySet[Proof]:
    return Proof.objects.filter(upload=export.upload_id) if export.content in _NEED_FIXES else Proof.objects.none()


def _send_in(export: Export, copy: Path) -> Upload:
    upload = export.upload
    with ExitStack() as stack:
        tables = {
            part: File(stack.enter_context(stored.open("rb")), name)
            for part, (stored, name) in upload.sent_files.items()
            if part != "file"
        }
        return receive(
            upload.agency,
            export.requested_by,
            File(stack.enter_context(copy.open("rb")), copy.name),
            ali=tables.get("ali"),
            msag=tables.get("msag"),
            mapping=upload.mapping,
            kind=upload.kind,
            now=export.requested_at,
            fixed_from=upload.pk,
        )


def download(export: Export, user: Visitor) -> FileResponse:
    if export.status != Export.Status.READY:
        raise Http404("This export is not ready.")
    _note_download(export.upload, export.file_name, user)
    return files.attachment(export.file, export.file_name)


def build(export_id: UUID | str) -> None:
    """Does nothing if the export is built, or another worker is at it."""
    _Attempt.run(Export, export_id, _build)


def _build(attempt: _Attempt) -> None:
    export = attempt.job
    attempt.update(step="Writing the file")
    path = _write(export, attempt.folder)
    attempt.update(step="Storing the file")
    with (
        files.all_or_nothing(f"exports/{export.pk}/{attempt.number}") as stored,
        path.open("rb") as content,
        attempt.ending(),
    ):
        key = stored.put("export", File(content, path.name))
        sent = _send_in(export, path).pk if export.to_check else None
        attempt.end(Export.Status.READY, checked_as=sent, file=key, file_name=path.name, size=path.stat().st_size)


def sweep(now: datetime | None = None) -> None:
    """Queues again what may have been lost, and removes exports that have had their time."""
    _Attempt.sweep(Export, now)
    now = now or timezone.now()
    for export in Export.objects.filter(requested_at__lt=now - timedelta(days=settings.KEEP_EXPORT_DAYS)):
        if export.file:
            files.discard(str(export.file.name))
        export.delete()


def _write(export: Export, folder: Path) -> Path:
    upload = export.upload
    findings = filtered_findings(upload, export.filters)
    if export.content == Content.CORRECTED:
        return write_corrected_copy(upload, findings, folder)
    if export.content == Content.CONVERTED:
        return write_converted_copy(upload, folder)
    if export.content == Content.CHANGED:
        return write_changes(upload, findings, folder)
    spatial = export.format in (Format.GEODATABASE, Format.GEOPACKAGE)
    if export.content == Content.FIXES:
        proving.ensure(upload)
        contents = tables.fix_tables(upload, findings, spatial=spatial)
    elif export.content == Content.SUGGESTIONS:
        contents = tables.suggestion_tables(upload, findings, as_one=export.format == Format.CSV)
    else:
        contents = tables.finding_tables(upload, findings, spatial=spatial)
        if upload.agency.discrepancies.unresolved().exists():
            contents.append(tables.discrepancy_table(upload, spatial=spatial))
    day = upload.received_at.astimezone(upload.region.zone)
    stem = f"{upload.agency.slug}-{day:%Y-%m-%d}-{export.content}{'-filtered' if export.filters else ''}"
    return formats.write(folder / stem, export.format, contents)


def _queue(export: Export) -> None:
    if export.content in _NEED_FIXES:
        proving.ask_for(export.upload)
    _Attempt(export).send()


def waits_for_proof(export: Export) -> bool:
    return _proof_needed_by(export).filter(status=Proof.Status.BUILDING).exists()


def _note_download(upload: Upload, name: str, user: Visitor) -> None:
    record(user, "download", upload.region, f"Downloaded {name}", agency=upload.agency)
