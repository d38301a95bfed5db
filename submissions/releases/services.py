"""What staff do with releases. Once published, a release's contents and files never change."""

from datetime import date, datetime
from functools import partial

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.http import FileResponse
from django.utils import timezone

from portal.accounts.models import User, Visitor
from portal.audit.log import record
from portal.tenancy.models import Agency, Region
from qc.profiles import to_snapshot
from submissions.calendar.windows import RegionCalendar
from submissions.duties.services import note_boundaries_downloaded
from submissions.grading.acceptance import TELEPHONE_TABLES, accepted_versions
from submissions.grading.models import Acceptance, Confirmation
from submissions.profiles import profile_for
from submissions.records import OfAgencyQuerySet
from submissions.releases import impact, neighbours, work
from submissions.releases.datasets import Dataset
from submissions.releases.models import Adjustment, Publication, Release, ReleaseFile
from submissions.uploads import files
from submissions.uploads.models import Upload

LEFT_OUT = (Adjustment.Reason.HELD, Adjustment.Reason.EXPIRED, Adjustment.Reason.NOT_YET, Adjustment.Reason.CODED)


def month_in_hand(region: Region, now: datetime | None = None) -> date:
    """The month that staff most likely want to release."""
    month = RegionCalendar(region).last_opened(now or timezone.now())
    current = Release.objects.current(region)
    return max(month, current.month) if current else month


@transaction.atomic
def start_draft(
    region: Region, month: date, user: User | None, *, now: datetime | None = None, queue: bool = True
) -> Release:
    """Begin a draft from what is accepted now. It replaces the region's earlier draft."""
    now = now or timezone.now()
    take_turn(region)
    current = Release.objects.current(region)
    if current and month < current.month:
        raise ValidationError(
            {"month": f"The release in use is for {current.month:%B %Y}. Choose that month or a later one."}
        )
    accepted = Acceptance.objects.filter(agency__region=region).exclude(layer__in=TELEPHONE_TABLES).in_force(now)
    if not current and not accepted.exists():
        raise ValidationError("No county has an accepted layer yet, so there is nothing to release.")
    for draft in region.releases.filter(published_at=None):
        _delete(draft)
    release = Release.objects.create(
        region=region,
        month=month,
        edition=region.releases.filter(month=month).count() + 1,
        previous=current,
        effective_on=max(RegionCalendar(region).window(month).dates.push, now.astimezone(region.zone).date()),
        profile_snapshot=to_snapshot(profile_for(region)),
        created_by=user,
        created_at=now,
    )
    record(user, "release-built", region, f"Began a draft release for {release}", now=now)
    if queue:
        work.send_on_commit(release)
    return release


@transaction.atomic
def discard(release: Release, user: User | None, now: datetime | None = None) -> None:
    take_turn(release.region, release)
    if release.published_at:
        raise ValidationError("A published release is kept for good. To stop using it, go back to an earlier one.")
    record(user, "release-discarded", release.region, f"Discarded the draft release for {release}", now=now)
    _delete(release)


@transaction.atomic
def compare_upload(upload: Upload, now: datetime | None = None) -> None:
    """Queue an upload's comparisons with its neighbors and with the data in use, in place of any earlier ones."""
    if upload.status != Upload.Status.CHECKED or upload.pruned_at:
        raise ValidationError("Only an upload whose checked features are still kept can be compared.")
    neighbours.request_for_upload(upload, now)
    impact.request_for_upload(upload, now)


def accepted_since(release: Release) -> list[Agency]:
    """The counties whose accepted layers are no longer those that the draft was built from."""

    def layers(agency: Agency, at: datetime | None) -> dict[str, object]:
        return {key: each for key, each in accepted_versions(agency, at).items() if key not in TELEPHONE_TABLES}

    # An acceptance is dated by when its file arrived, so one that was made since may seem older than the draft.
    unseen = release.region.agencies.filter(
        Q(monthly_submissions__submitted_at__gt=release.created_at) | Q(decisions__made_at__gt=release.created_at)
    ).distinct()
    return [
        each
        for each in release.region.agencies.all()
        if layers(each, None) != layers(each, release.created_at)
        or (each in unseen and not set(layers(each, None).values()) <= set(Dataset.of_release(release).versions))
    ]


def confirmations(release: Release) -> OfAgencyQuerySet:
    """What the counties confirmed since the last release was built, in files of which some layer was accepted."""
    made = Confirmation.objects.filter(agency__region=release.region, confirmed_at__lte=release.created_at)
    accepted = Acceptance.objects.filter(agency__region=release.region).in_force()
    made = made.filter(upload__in=accepted.values("submission__upload"))
    return made.filter(confirmed_at__gt=release.previous.created_at) if release.previous else made


def download(file: ReleaseFile, user: Visitor) -> FileResponse:
    response = files.attachment(file.file, file.name)
    record(user, "download", file.release.region, f"Downloaded {file.name}", file.agency)
    if file.agency and file.release.is_current:
        note_boundaries_downloaded(file.release.region, user, file.agency)
    return response


def take_turn(region: Region, release: Release | None = None) -> None:
    """One change to a region's releases at a time, each seeing what the last one left."""
    Region.objects.select_for_update(no_key=True).get(pk=region.pk)
    if release:
        try:
            release.refresh_from_db()
        except Release.DoesNotExist:
            raise ValidationError("This draft has been discarded or built again.") from None


def _delete(draft: Release) -> None:
    if draft.status == Release.Status.BUILDING:
        raise ValidationError(f"The draft for {draft} is still being built. Wait until it is done.")
    for key in draft.files.values_list("file", flat=True):
        transaction.on_commit(partial(files.discard, key))
    draft.delete()


def withdrawal_of(release: Release) -> Publication | None:
    """When staff went back from a withdrawn release, and why."""
    last = release.publications.order_by("id").last()
    if release.status != Release.Status.WITHDRAWN or not last:
        return None
    since = Publication.objects.filter(release__region=release.region, pk__gt=last.pk, release__lt=release.pk)
    return since.order_by("id").first()
