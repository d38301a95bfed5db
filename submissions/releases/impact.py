"""Routing impact: keeps and sums up the differences that `qc.routing` finds for an upload or a release."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import connection, transaction
from django.db.models import Case, Count, Max, Min, Q, QuerySet, TextField, When
from django.db.models.lookups import Exact
from django.utils import timezone

from qc.routing import aspects
from qc.routing.comparison import Features, comparing
from submissions.features.models import LayerVersion
from submissions.grading import gate
from submissions.grading.models import Acceptance, MonthlySubmission
from submissions.releases import work
from submissions.releases.datasets import Dataset
from submissions.releases.models import AffectedAddress, Impact, Release
from submissions.releases.statements import SERVICE_NAMES, SERVICES, ZONED, execute, render
from submissions.uploads.models import Upload

_OLD_EFFECTS = {"": "No longer validates", "range": "Loses its road range"}


@dataclass(frozen=True)
class Group:
    """The addresses that fare alike for one cause."""

    number: int
    cause: str
    service: str
    before: str | None
    """None, like `after`, where its addresses have several values."""
    after: str | None
    addresses: int
    ali_records: int
    layer: str = ""
    """The one that made the difference. Like `aspect`, it is empty in an impact from before release 1.2.0."""
    aspect: str = ""
    is_loss: bool = False

    @property
    def is_severe(self) -> bool:
        return self.is_loss if self.aspect else not self.after

    @property
    def cause_label(self) -> str:
        return AffectedAddress.Cause(self.cause).label

    @property
    def effect(self) -> str:
        name = {**SERVICE_NAMES, "esz": "Zone"}.get(self.aspect or self.service)
        if name and self.before is not None and self.after is not None:
            nobody = "none" if self.service == "esz" else "nobody"
            return f"{name}: from {self.before or nobody} to {self.after or nobody}"
        if self.service in _OLD_EFFECTS and self.is_severe:
            return _OLD_EFFECTS[self.service]
        return "W" + aspects.effect(self.aspect, self.before, self.after, is_loss=self.is_loss)[1:]


def groups(rows: QuerySet[AffectedAddress]) -> list[Group]:
    def shared(name: str) -> Case:
        return Case(When(Exact(Min(name), Max(name)), then=Min(name)), output_field=TextField())

    counts = {kind: Count("id", filter=Q(kind=kind)) for kind in ("address", "ali")}
    counted = rows.order_by("group").values("group", "cause", "service", "layer", "aspect", "is_loss")
    columns = ("group", "cause", "service", "old", "new", "address", "ali", "layer", "aspect", "is_loss")
    return [
        Group(*row)
        for row in counted.annotate(old=shared("before"), new=shared("after"), **counts).values_list(*columns)
    ]


def totals(rows: QuerySet[AffectedAddress]) -> dict[str, int]:
    """Each address counts once, however much of its answer changes."""

    def distinct(condition: Q) -> Any:
        return Count("subject", distinct=True, filter=condition)

    return rows.exclude(kind=AffectedAddress.Kind.AREA).aggregate(
        addresses=distinct(Q(kind=AffectedAddress.Kind.ADDRESS)),
        ali_records=distinct(Q(kind=AffectedAddress.Kind.ALI)),
        invalid=distinct(Q(service="")),
        rerouted=distinct(Q(service__in=SERVICES) | Q(service__startswith="esz.")),
        rezoned=distinct(Q(service="esz")),
        unserved=distinct(Q(service__in=ZONED, after="")),
        rangeless=distinct(Q(service="range")),
        without_point=distinct(Q(service="point")),
        readdressed=distinct(Q(service__in=aspects.PARTS)),
        moved=distinct(Q(service__in=("place", "range_place", "side"))),
    )


def keep_from_check(upload: Upload, table: str, now: datetime) -> None:
    """An upload's impact is the very table by which its check judged it."""
    Impact.objects.filter(upload=upload).delete()
    _keep(Impact.objects.create(upload=upload, as_of=now, status=Impact.Status.READY), table)


def follow_submission(submission: MonthlySubmission) -> None:
    """If it was tried again because the data in use had changed, its impact is worked out again too."""
    if submission.compared_with not in (None, submission.upload.summary.get("compared_with")):
        request_for_upload(submission.upload, submission.submitted_at)


@transaction.atomic
def request_for_upload(upload: Upload, now: datetime | None = None) -> Impact | None:
    """Queue a comparison of a checked upload with the data in use. There is none for a county's first data."""
    now = now or timezone.now()
    Upload.objects.select_for_update(no_key=True).get(pk=upload.pk)
    earlier = Impact.objects.filter(upload=upload)
    if waiting := earlier.filter(status=Impact.Status.BUILDING).first():
        return waiting
    if not _in_use(upload, now):
        return None
    earlier.delete()
    impact = Impact.objects.create(upload=upload, as_of=now)
    work.send_on_commit(impact)
    return impact


def assess(impact_id: int) -> None:
    """Work out an upload's impact, if it is waiting."""
    work.Attempt.run(Impact, impact_id, _assess_upload)


def assess_release(release: Release) -> None:
    """A first release has no impact."""
    if not release.previous:
        return
    impact = Impact.objects.create(
        release=release, baseline=release.previous, as_of=release.created_at, status=Impact.Status.READY
    )
    before, after = Dataset.of_release(release.previous), Dataset.of_release(release)
    # Accepted or not: the telephones are there whether or not the roads match them.
    extracts = LayerVersion.objects.filter(agency__region=release.region, layer="ali", feature_count__gt=0)
    extracts = extracts.filter(upload__received_at__lte=release.created_at).order_by(
        "agency_id", "-upload__received_at", "-id"
    )
    after = after.with_versions(extracts.distinct("agency_id"))
    old = {key: _features(before, key) for key in before.layers}
    new = {key: _features(after, key) for key in (*before.layers, *after.layers)}
    with comparing(connection.connection, release.profile, old, new, day=None):
        _keep(impact, "difference")


def _features(dataset: Dataset, key: str) -> Features:
    select = render(
        "compared", versions=[each.pk for each in dataset.versions if each.layer == key], release=dataset.release_id
    )
    return Features(select, select, select)


def _assess_upload(attempt: work.Attempt[Impact]) -> None:
    impact = attempt.job
    attempt.update(step="Comparing with the data in use")
    upload = Upload.objects.get(impact=impact)
    with attempt.ending(), gate.replacement(upload, _in_use(upload, impact.as_of)).compared(connection.connection):
        _keep(impact, "difference")
        attempt.end(Impact.Status.READY, baseline=None)


def _keep(impact: Impact, table: str) -> None:
    execute("affected", impact=impact, table=table, readdressing=(*aspects.PARTS, "point", "valid", "range"))


def _in_use(upload: Upload, at: datetime) -> dict[str, LayerVersion]:
    """What the gate tried a submission against or, for a trial, the layers that are accepted at that time."""
    if submission := upload.monthly_submissions.exclude(compared_with=None).last():
        return {each.layer: each for each in LayerVersion.objects.filter(pk__in=submission.compared_with.values())}
    accepted = Acceptance.objects.filter(agency=upload.agency).exclude(version__upload=upload).in_force(at)
    return {each.layer: each.version for each in accepted.select_related("version")}
