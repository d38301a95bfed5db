"""Frees the space of trial uploads that nothing needs any more.

What is needed is read from the foreign keys: an upload stays whole while a window, report, release or any other record
points at it or at one of its layers. A model added later is thus safe without being listed here. One that only
holds what was made from an upload says so with `made_from_upload = True`, and its rows go with the findings.
"""

import logging
from datetime import datetime, timedelta
from functools import partial
from uuid import UUID

from django.conf import settings
from django.db import models, transaction
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from portal.audit.log import record
from portal.tenancy.models import Agency
from submissions.exports import services as exports
from submissions.features import keeping
from submissions.features.models import LayerVersion
from submissions.results.models import Finding, History, UploadLayer
from submissions.uploads import files
from submissions.uploads.models import Upload, UploadQuerySet

logger = logging.getLogger(__name__)

# These hold only what was made from the upload.
DERIVED_APPS = ("features", "results", "mappings", "exports", "fixes")


def prune(now: datetime | None = None) -> None:
    now = now or timezone.now()
    if settings.KEEP_TRIAL_DAYS:
        old = _unneeded(now - timedelta(days=settings.KEEP_TRIAL_DAYS)).checked().filter(pruned_at=None)
        for pk in old.values_list("pk", flat=True):
            with transaction.atomic():
                if upload := _lock(old, pk):
                    _unload(upload, now)
    if settings.KEEP_UPLOAD_YEARS:
        old = _unneeded(now - timedelta(days=366 * settings.KEEP_UPLOAD_YEARS))
        for pk in old.values_list("pk", flat=True):
            with transaction.atomic():
                if upload := _lock(old, pk):
                    _remove(upload, now)
    # Also what a check that failed or was canceled had kept ahead. A county that is busy now has its turn next time.
    for agency in Agency.objects.all():
        keeping.collect(agency)


def _unneeded(before: datetime) -> UploadQuerySet:
    later = Upload.objects.checked().filter(agency=OuterRef("agency"), received_at__gt=OuterRef("received_at"))
    carried = UploadLayer.objects.filter(version__upload=OuterRef("pk"), carried=True)
    unused = (
        Upload.objects.filter(Exists(later.filter(kind=Upload.Kind.DATA)), received_at__lt=before)
        .exclude(status__in=(Upload.Status.QUEUED, Upload.Status.RUNNING))
        .exclude(Exists(carried))
    )
    for model, path in ((Upload, ""), (LayerVersion, "__upload"), (UploadLayer, "__upload"), (Finding, "__upload")):
        for key in _keys_to(model):
            if not _is_derived(key.model):
                unused = unused.exclude(Exists(key.model._base_manager.filter(**{key.name + path: OuterRef("pk")})))
    # An upload that stays lists what was fixed since the one before it.
    compared = History.objects.filter(Q(previous=OuterRef("pk")) | Q(graded=OuterRef("pk")))
    return unused.exclude(Exists(compared.exclude(upload__in=unused.values("pk"))))


def _keys_to(model: type[models.Model]) -> list[models.Field]:
    return [
        relation.field
        for relation in model._meta.get_fields(include_hidden=True)
        if isinstance(relation, models.ManyToOneRel)
    ]


def _is_derived(model: type[models.Model]) -> bool:
    return model._meta.app_label in DERIVED_APPS or getattr(model, "made_from_upload", False)


def _lock(unneeded: UploadQuerySet, pk: UUID) -> Upload | None:
    """Asks again under the lock, since someone may have submitted it in the meantime."""
    upload = Upload.objects.select_for_update(skip_locked=True).filter(pk=pk).first()
    return upload if upload and unneeded.filter(pk=pk).exists() else None


def _unload(upload: Upload, now: datetime) -> None:
    """Its file and its summary stay."""
    for key in _keys_to(Upload):
        if key.name == "upload" and getattr(key.model, "made_from_upload", False):
            key.model._base_manager.filter(upload=upload).delete()
    Finding.objects.filter(upload=upload).delete()
    UploadLayer.objects.filter(upload=upload).delete()
    LayerVersion.objects.filter(upload=upload).delete()
    Upload.objects.filter(pk=upload.pk).update(pruned_at=now)
    exports.follow_proof(upload)  # Those that waited for its proof fail now, and say why.
    logger.info("Pruned the features and findings of upload %s", upload.pk)


def _remove(upload: Upload, now: datetime) -> None:
    description = f"Removed {upload.file_name} of {upload.received_at:%Y-%m-%d}, as the retention setting asks"
    record(None, "upload-removed", upload.region, description, agency=upload.agency, now=now)
    # An upload that was checked again shares its files with the later one.
    if not Upload.objects.filter(agency=upload.agency, file=upload.file.name).exclude(pk=upload.pk).exists():
        for stored, _ in upload.sent_files.values():
            transaction.on_commit(partial(files.discard, str(stored.name)))
    for export in upload.exports.exclude(file=""):
        transaction.on_commit(partial(files.discard, str(export.file.name)))
    upload.delete()
