"""Closes the loop: makes each report's test call on the county's uploads, and on the region's releases."""

import logging
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q

from submissions.discrepancies import places
from submissions.discrepancies.models import Discrepancy, Event, Resolution
from submissions.discrepancies.retesting import Outcome, baseline, retest
from submissions.discrepancies.timeline import step
from submissions.releases.datasets import Dataset
from submissions.releases.models import Release
from submissions.uploads.models import Upload

logger = logging.getLogger(__name__)

WATCHED = timedelta(days=180)
"""For so long after a fix is published, each release is tested for it again."""


def follow_upload(upload: Upload, now: datetime) -> None:
    """Shows the county the first upload in which a report's call succeeds. The call taker hears only of releases."""
    dataset = Dataset.of_upload(upload)
    waiting = upload.agency.discrepancies.filter(created_at__lt=upload.received_at, published_at=None)
    for pk in waiting.filter(resolution__in=("", Resolution.CORRECTED)).values_list("pk", flat=True):
        try:
            with transaction.atomic():
                _note_fix(Discrepancy.objects.select_for_update(no_key=True).get(pk=pk), upload, dataset, now)
        except Exception:  # A county's check must not fail over a report.
            logger.exception("Could not test discrepancy %s on upload %s", pk, upload.pk)


def _note_fix(report: Discrepancy, upload: Upload, dataset: Dataset, now: datetime) -> None:
    if report.changes or not (outcome := retest(report, dataset)).succeeds:
        return
    before, after = (
        dict(places.what_is_there(each, report.spot, report.address)) for each in (baseline(report), dataset)
    )
    changes = [[name, was, after[name]] for name, was in before.items() if after.get(name, was) != was]
    report.changes = changes or [["The test call", outcome.before, outcome.after]]
    report.changed_at = upload.received_at
    report.save(update_fields=["changes", "changed_at"])
    if not report.is_resolved:
        note = "\n".join(f"{name}: {was} → {is_now}" for name, was, is_now in report.changes)
        step(report, Event.Kind.DATA_CHANGED, None, now, detail=upload.file_name[:300], note=note)


def follow_release(release: Release, now: datetime, only: Discrepancy | None = None) -> None:
    """Says of each corrected report that its fix is published, or that the county's newer data does not show it."""
    corrected = release.region.discrepancies.filter(resolution=Resolution.CORRECTED)
    # One that was published since this release first was is looked at again, as the region has gone back.
    first_live = release.published_at or now
    due = corrected.filter(Q(published_at=None) | Q(published_at__gt=min(first_live, now - WATCHED)))
    dataset = Dataset.of_release(release)
    for pk in (due.filter(pk=only.pk) if only else due).values_list("pk", flat=True):
        try:
            with transaction.atomic():
                for report in due.filter(pk=pk).select_for_update(no_key=True, of=["self"]):
                    _tell(report, retest(report, dataset), release, dataset, now)
        except Exception:  # Nor must a release.
            logger.exception("Could not test discrepancy %s on release %s", pk, release.pk)
    if only:
        only.refresh_from_db()


def _tell(report: Discrepancy, outcome: Outcome, release: Release, dataset: Dataset, now: datetime) -> None:
    was_published = report.published_at is not None
    # What was confirmed before release 1.2.0 stands, unless a test call shows that it is wrong.
    if was_published and (outcome.succeeds or (outcome.succeeds is None and not report.asked)):
        return
    if outcome.succeeds:
        kind, detail = Event.Kind.PUBLISHED, f"in the release for {release}"
    elif was_published or (outcome.succeeds is False and _is_due_word(report, dataset)):
        kind, detail = Event.Kind.UNCONFIRMED, f"test the place in the one for {release}"
    elif _is_due_word(report, dataset):
        kind, detail = Event.Kind.UNTESTED, f"look at the place in the release for {release}"
    else:
        return
    report.published_at = now if outcome.succeeds else None
    report.save(update_fields=["published_at"])
    step(report, kind, None, now, detail=detail)


def _is_due_word(report: Discrepancy, dataset: Dataset) -> bool:
    """The reporter hears once, when data that the county sent after resolving the report is released."""
    versions = dataset.only([report.agency]).versions if report.agency else dataset.versions
    uploads = Upload.objects.filter(pk__in=[version.upload_id for version in versions])
    told = report.events.filter(kind__in=(Event.Kind.UNCONFIRMED, Event.Kind.UNTESTED), at__gte=report.resolved_at)
    return uploads.filter(received_at__gt=report.resolved_at).exists() and not told.exists()
