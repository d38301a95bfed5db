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
from portal.mail.notify import notify
from portal.tenancy import people
from portal.tenancy.models import Agency, Region
from qc.profiles import to_snapshot
from submissions.discrepancies import following
from submissions.duties.services import note_boundaries_downloaded
from submissions.profiles import profile_for
from submissions.releases import building, impact, neighbours, verification, work
from submissions.releases.datasets import Dataset
from submissions.releases.models import Adjustment, Publication, Release, ReleaseFile
from submissions.releases.signals import release_went_live
from submissions.uploads import files
from submissions.uploads.models import Upload
from submissions.windows.acceptance import TELEPHONE_TABLES, accepted_versions
from submissions.windows.calendar import RegionCalendar
from submissions.windows.models import Acceptance, Confirmation, OfAgencyQuerySet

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
    _take_turn(region)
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
    _take_turn(release.region, release)
    if release.published_at:
        raise ValidationError("A published release is kept for good. To stop using it, go back to an earlier one.")
    record(user, "release-discarded", release.region, f"Discarded the draft release for {release}", now=now)
    _delete(release)


@transaction.atomic
def publish(release: Release, user: User | None, now: datetime | None = None, *, override: str = "") -> None:
    """`override` is the reason for publishing a release that fails its verification."""
    now = now or timezone.now()
    _take_turn(release.region, release)
    if release.status != Release.Status.DRAFT:
        raise ValidationError("Only a finished draft can be published.")
    if release.previous != Release.objects.current(release.region):
        raise ValidationError("The release in use has changed since this draft was built. Build the draft again.")
    release.verification = verification.findings(release, now)
    if failures := " ".join(each for of_test in (release.verification or {}).values() for each in of_test):
        if not override.strip():
            raise ValidationError(f"This release fails its verification. {failures} To publish it, give a reason.")
        release.override = override.strip()
        overridden = f"Overrode the verification of the release for {release}: {release.override} It failed: {failures}"
        record(user, "release-overridden", release.region, overridden, now=now)
    release.published_by, release.published_at = user, now
    release.save(update_fields=["verification", "override"])
    _put_into_use(release, user, "", now)
    record(user, "release-published", release.region, f"Published the release for {release}", now=now)
    if release.override:
        building.rewrite_manifest(release)


@transaction.atomic
def go_back(release: Release, user: User | None, reason: str, now: datetime | None = None) -> None:
    """Put a release that was published before into use again. Those published after it are withdrawn."""
    now, reason = now or timezone.now(), reason.strip()
    _take_turn(release.region, release)
    if not release.published_at:
        raise ValidationError("This release was never published.")
    if release.is_current:
        raise ValidationError("This release is already the one in use.")
    if not reason:
        raise ValidationError({"reason": "Give a reason; the counties and PSAPs will see it."})
    release.region.releases.filter(published_at__gte=release.published_at, pk__gt=release.pk).update(
        status=Release.Status.WITHDRAWN
    )
    _put_into_use(release, user, reason, now)
    record(user, "release-reinstated", release.region, f"Went back to the release for {release}: {reason}", now=now)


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
    unseen = release.region.agencies.filter(monthly_submissions__submitted_at__gt=release.created_at)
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


def _take_turn(region: Region, release: Release | None = None) -> None:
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


def _put_into_use(release: Release, user: User | None, reason: str, now: datetime) -> None:
    region = release.region
    region.releases.filter(is_current=True).update(is_current=False)
    release.status, release.is_current = Release.Status.PUBLISHED, True
    release.save(update_fields=["status", "is_current", "published_by", "published_at"])
    Publication.objects.create(release=release, at=now, by=user, reason=reason)

    subject = f"{region} has {'gone back to' if reason else 'published'} the release for {release}"
    tell = partial(notify, topic="releases", subject=subject, link=release.get_absolute_url(), now=now)
    why = f"Reason: {reason}\n\n" if reason else ""
    if release.override:
        why += f"It did not pass its verification. Region staff published it for this reason: {release.override}\n\n"
    call_takers = [person for psap in region.psaps.all() for person in people.call_takers(psap)]
    tell([*people.staff(region), *call_takers], body=f"{why}It is now the map data in use, and can be downloaded.")
    for agency in region.agencies.all():
        own = release.adjustments.filter(agency=agency)
        held, other = own.filter(reason=Adjustment.Reason.HELD).count(), own.filter(reason__in=LEFT_OUT[1:]).count()
        edges = release.edge_findings.unsettled().filter(Q(agency=agency) | Q(neighbour=agency)).count()
        tell(
            people.coordinators(agency),
            body=f"{why}Download the authoritative boundaries of {agency} before you edit them again.\n\n"
            f"Roads and points held back: {held:,}\nLeft out by their dates or exception codes: {other:,}\n"
            f"Conflicts with neighbors: {edges:,}"
            if release.layers.filter(agency=agency).exists()
            else f"{why}{agency} had no accepted data, and is not in it.",
        )
    following.follow_release(release, now)
    release_went_live.send(Release, release=release, now=now)
