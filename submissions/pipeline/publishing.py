"""Putting a release into use, and all that follows from that."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial

from django.core.exceptions import ValidationError
from django.db.models import Q

from portal.accounts.models import User
from portal.audit.log import record
from portal.mail.notify import notify
from portal.tenancy import people
from submissions.decisions.making import WayBack, deciding
from submissions.decisions.parts import Draft
from submissions.decisions.subjects import RELEASES, Subject
from submissions.deliveries import packages as deliveries
from submissions.discrepancies import following
from submissions.releases import building, verification
from submissions.releases.models import Adjustment, Publication, Release
from submissions.releases.services import LEFT_OUT, take_turn
from submissions.releases.signals import release_went_live


def publish(release: Release, user: User | None, now: datetime | None = None, *, override: str = "") -> None:
    """`override` is the reason for publishing a release that fails its verification."""
    with _deciding_on(release, user, "release-published", now) as draft:
        now = draft.now
        if release.status != Release.Status.DRAFT:
            raise ValidationError("Only a finished draft can be published.")
        if release.previous != Release.objects.current(release.region):
            raise ValidationError("The release in use has changed since this draft was built. Build the draft again.")
        release.verification = verification.findings(release, now)
        if failures := " ".join(each for of_test in (release.verification or {}).values() for each in of_test):
            if not override.strip():
                raise ValidationError(f"This release fails its verification. {failures} To publish it, give a reason.")
            release.override = override.strip()
            why = f"Overrode the verification of the release for {release}: {release.override} It failed: {failures}"
            record(user, "release-overridden", release.region, why, now=now)
        release.published_by, release.published_at = user, now
        release.save(update_fields=["verification", "override"])
        _put_into_use(release, user, "", now)
        draft.summary = f"Published the release for {release}"
        if release.override:
            building.rewrite_manifest(release)


def go_back(release: Release, user: User | None, reason: str, now: datetime | None = None) -> None:
    """Put a release that was published before into use again. Those published after it are withdrawn."""
    with _deciding_on(release, user, "release-reinstated", now) as draft:
        if not release.published_at:
            raise ValidationError("This release was never published.")
        if release.is_current:
            raise ValidationError("This release is already the one in use.")
        if not reason.strip():
            raise ValidationError({"reason": "Give a reason; the counties and PSAPs will see it."})
        later = release.region.releases.filter(published_at__gte=release.published_at, pk__gt=release.pk)
        later.update(status=Release.Status.WITHDRAWN)
        _put_into_use(release, user, reason.strip(), draft.now)
        draft.summary = f"Went back to the release for {release}: {reason.strip()}"


@contextmanager
def _deciding_on(release: Release, user: User | None, kind: str, now: datetime | None) -> Iterator[Draft]:
    with deciding(Subject(release.region, RELEASES), user, kind, now=now, way_back=WayBack.RELEASE) as draft:
        take_turn(release.region, release)
        draft.link = release.get_absolute_url()
        yield draft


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
    deliveries.follow_release(release)
    release_went_live.send(Release, release=release, now=now)
