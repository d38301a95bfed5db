"""Routing impact: the addresses whose calls an upload or a release would send elsewhere, or no longer validate."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import Count, Q, QuerySet
from django.utils import timezone

from portal.tenancy.models import Agency
from qc.engine.templates import ADDRESSED
from qc.profiles.model import Profile
from submissions.features.models import LayerVersion
from submissions.releases import work
from submissions.releases.datasets import Dataset
from submissions.releases.models import AffectedAddress, Impact, Release
from submissions.releases.statements import SERVICE_NAMES, SERVICES, ZONED, execute, workspace
from submissions.uploads.models import Upload
from submissions.windows.models import Acceptance


@dataclass(frozen=True)
class Group:
    """The addresses that fare alike for one cause."""

    number: int
    cause: str
    service: str
    before: str
    after: str
    addresses: int
    ali_records: int

    @property
    def is_severe(self) -> bool:
        return not self.after

    @property
    def cause_label(self) -> str:
        return AffectedAddress.Cause(self.cause).label

    @property
    def effect(self) -> str:
        if not self.service:
            return "No longer validates"
        if self.service == "range":
            return "Loses its road range"
        if self.service == "esz":
            return f"Zone: from {self.before or 'none'} to {self.after or 'none'}"
        return f"{SERVICE_NAMES[self.service]}: from {self.before or 'nobody'} to {self.after or 'nobody'}"


def groups(rows: QuerySet[AffectedAddress]) -> list[Group]:
    counted = rows.order_by("group").values_list("group", "cause", "service", "before", "after")
    kinds = {kind: Count("id", filter=Q(kind=kind)) for kind in AffectedAddress.Kind.values}
    return [Group(*each) for each in counted.annotate(**kinds)]


def totals(rows: QuerySet[AffectedAddress]) -> dict[str, int]:
    """Each address counts once, however many of its responders change."""

    def distinct(condition: Q) -> Any:
        return Count("subject", distinct=True, filter=condition)

    return rows.aggregate(
        addresses=distinct(Q(kind=AffectedAddress.Kind.ADDRESS)),
        ali_records=distinct(Q(kind=AffectedAddress.Kind.ALI)),
        invalid=distinct(Q(service="")),
        rerouted=distinct(Q(service__in=SERVICES)),
        rezoned=distinct(Q(service="esz")),
        unserved=distinct(Q(service__in=ZONED, after="")),
        rangeless=distinct(Q(service="range")),
    )


@transaction.atomic
def request_for_upload(upload: Upload, now: datetime | None = None) -> Impact | None:
    """Queue a comparison of a checked upload with the data in use. There is none for a county's first data."""
    now = now or timezone.now()
    Upload.objects.select_for_update(no_key=True).get(pk=upload.pk)
    earlier = Impact.objects.filter(upload=upload)
    if waiting := earlier.filter(status=Impact.Status.BUILDING).first():
        return waiting
    baseline = Release.objects.filter(is_current=True, layers__agency=upload.agency).first()
    if not baseline and not _accepted_before(upload, now):
        return None
    earlier.delete()
    impact = Impact.objects.create(upload=upload, baseline=baseline, as_of=now)
    work.send_on_commit(impact)
    return impact


def assess(impact_id: int) -> None:
    """Work out an upload's impact, if it is waiting."""
    work.Attempt.run(Impact, impact_id, _assess_upload)


def assess_release(release: Release) -> None:
    """A first release has no impact. Call it within `workspace`, after the statement `redrawn`."""
    if not release.previous:
        return
    impact = Impact.objects.create(
        release=release, baseline=release.previous, as_of=release.created_at, status=Impact.Status.READY
    )
    telephones = _latest_ali(release.region.agencies.all(), release.created_at)
    _compare(impact, Dataset.of_release(release.previous), Dataset.of_release(release), telephones, release.profile)


def _compare(impact: Impact, before: Dataset, after: Dataset, telephones: Dataset, profile: Profile) -> None:
    before.key_streets()
    after.key_streets()
    execute("impact", impact=impact, before=before, after=after, telephones=telephones, profile=profile)


def _assess_upload(attempt: work.Attempt[Impact]) -> None:
    impact = attempt.job
    attempt.update(step="Comparing with the data in use")
    upload = Upload.objects.get(impact=impact)
    in_use = Dataset.of_release(impact.baseline) if impact.baseline else Dataset(_accepted_before(upload, impact.as_of))
    # The neighbors' boundaries stay, since they may answer for ground that this county gives up.
    kept = [each for each in in_use.versions if each.agency_id == upload.agency_id or each.layer not in ADDRESSED]
    before = Dataset(tuple(kept), in_use.release_id)
    sent = [each for each in Dataset.of_upload(upload).versions if each.feature_count]
    if upload.kind != Upload.Kind.DATA:
        sent = [each for each in sent if each.upload_id == upload.pk]
    after = before.with_versions(sent)
    telephones = _latest_ali([upload.agency], impact.as_of).with_versions(sent)
    with attempt.ending(), workspace():
        execute("redrawn", before=before, after=after)
        _compare(impact, before, after, telephones, upload.profile)
        attempt.end(Impact.Status.READY)


def _accepted_before(upload: Upload, at: datetime) -> tuple[LayerVersion, ...]:
    """The county's accepted layers, as they would be without this upload."""
    accepted = Acceptance.objects.filter(agency=upload.agency).exclude(version__upload=upload).in_force(at)
    return tuple({each.layer: each.version for each in accepted.select_related("version")}.values())


def _latest_ali(agencies: Iterable[Agency], at: datetime) -> Dataset:
    """Accepted or not: the telephones are there whether or not the roads match them."""
    sent = LayerVersion.objects.filter(
        agency__in=agencies, layer="ali", feature_count__gt=0, upload__received_at__lte=at
    )
    return Dataset(tuple(sent.order_by("agency_id", "-upload__received_at", "-id").distinct("agency_id")))
