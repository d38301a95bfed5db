"""Findings are written once, by `store.store_run`, and never change. Exceptions do.

Their big table has no foreign key constraints, whose triggers would fire once per row, and few indexes.
"""

import uuid
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Self

from django.conf import settings
from django.contrib.gis.db import models
from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import Case, Exists, F, Func, OuterRef, Q, Value, When
from django.db.models.lookups import GreaterThan
from django.utils import timezone

from portal.accounts.models import Visitor
from portal.tenancy.models import Agency
from submissions.features.models import LayerVersion, OfUploadQuerySet
from submissions.uploads.models import Upload

SECOND_THOUGHTS = timedelta(days=14)
"""For so long, withdrawing an exception that was approved after its month closed takes it out of that month too."""


@dataclass(frozen=True)
class ForMonth:
    """Asks for the exceptions that count for a submission, in place of those that are in force at one time."""

    now: datetime
    sent_at: datetime
    """An exception that had not expired by then counts."""
    closed_at: datetime | None = None
    """Once the month has closed, one that was asked for later does not count, and one that is withdrawn still does."""


Moment = datetime | ForMonth | None


class Severity(models.TextChoices):
    CRITICAL = "critical"
    SIGNIFICANT = "significant"
    OTHER = "other"


class UploadLayer(models.Model):
    """A layer that an upload was checked with: its own, or an earlier one carried forward."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="layers")
    layer = models.CharField(max_length=40)
    version = models.ForeignKey(LayerVersion, models.RESTRICT, related_name="uses")
    carried = models.BooleanField(default=False)

    objects = OfUploadQuerySet.as_manager()

    class Meta:
        constraints = (models.UniqueConstraint(fields=["upload", "layer"], name="one_use_per_upload_and_layer"),)

    def __str__(self) -> str:
        return f"{self.layer} of {self.upload_id}"


class History(models.Model):
    """What an upload's findings were compared with, and what came of it."""

    upload = models.OneToOneField(Upload, models.CASCADE, primary_key=True, related_name="history")
    previous = models.ForeignKey(Upload, models.SET_NULL, null=True, related_name="+")
    """The agency's last checked upload before this one."""
    graded = models.ForeignKey(Upload, models.SET_NULL, null=True, related_name="+")
    """The previous month's graded submission, against which findings count as fixed."""
    appeared = models.PositiveIntegerField(default=0)
    remained = models.PositiveIntegerField(default=0)
    fixed = models.PositiveIntegerField(default=0)
    legacy = models.PositiveIntegerField(default=0)

    objects = OfUploadQuerySet.as_manager()

    def __str__(self) -> str:
        return f"History of {self.upload_id}"


class Comparison(models.Model):
    """Two versions of a layer, matched feature by feature the first time someone asks."""

    before = models.ForeignKey(LayerVersion, models.CASCADE, related_name="+", db_index=False)
    after = models.ForeignKey(LayerVersion, models.CASCADE, related_name="+")
    added = models.PositiveIntegerField(default=0)
    removed = models.PositiveIntegerField(default=0)
    moved = models.PositiveIntegerField(default=0)
    edited = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["before", "after"], name="one_comparison_per_pair"),)

    def __str__(self) -> str:
        return f"Version {self.before_id} against {self.after_id}"


class Change(models.Model):
    """A feature that differs between two versions. One that was added or removed has only one OBJECTID."""

    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="changes", db_constraint=False)
    before_object_id = models.BigIntegerField(null=True)
    after_object_id = models.BigIntegerField(null=True)
    moved = models.BooleanField()
    edited = models.BooleanField()

    def __str__(self) -> str:
        return f"OBJECTID {self.before_object_id} to {self.after_object_id}"


class FindingQuerySet(OfUploadQuerySet):
    def of(self, upload: Upload, at: Moment = None) -> Self:
        """The upload's findings, worst first, with `excepted` and `status` as they stand at that time."""
        theirs = FindingException.objects.filter(agency=upload.agency_id)
        same = theirs.for_outer_finding()
        # PostgreSQL answers this from one hash table, which spares most findings the lookups after it.
        is_named = Q(fingerprint__in=theirs.values("fingerprint"))
        excepted = ~Q(waived_by="") | (is_named & Q(Exists(same.in_force(at))))
        return (
            self.filter(upload=upload)
            .annotate(
                excepted=models.ExpressionWrapper(excepted, models.BooleanField()),
                status=Case(
                    When(excepted, then=Value(Finding.Status.EXCEPTED.value)),
                    When(is_named & Q(Exists(same.waiting())), then=Value(Finding.Status.REQUESTED.value)),
                    default=Value(Finding.Status.OPEN.value),
                ),
            )
            .order_by("id")
        )


class Finding(models.Model):
    """One fault. An upload's findings are stored worst first, so their IDs are also their order."""

    class Status(models.TextChoices):
        OPEN = "open"
        REQUESTED = "requested", "Exception requested"
        EXCEPTED = "excepted"

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="findings", db_constraint=False, db_index=False)
    object_id = models.BigIntegerField(null=True)
    """Empty for a finding about the whole layer."""
    first_seen = models.DateTimeField()
    fingerprint = models.UUIDField()
    """The same for the same fault in every upload."""
    basis = models.UUIDField()
    """Changes when the feature changes in the way that matters to this finding."""
    legacy = models.BooleanField(default=False)
    """It was in a submission of an earlier month."""
    remained = models.BooleanField(default=False)
    """It was in the agency's last upload."""
    check_id = models.TextField(db_collation="C")
    severity = models.TextField(db_collation="C", choices=Severity)
    layer = models.TextField(db_collation="C")
    cause = models.TextField(db_collation="C")
    """Shared by the findings that one fix cures. sql/shared_causes.sql describes its forms."""
    waived_by = models.TextField(blank=True)
    """The exception code in the data that waives it."""
    geom = models.PointField(null=True, spatial_index=False)
    label = models.TextField(blank=True)
    street = models.TextField(db_collation="C", blank=True)
    nguid = models.TextField(blank=True)
    identity = models.TextField(blank=True)
    field = models.TextField(blank=True)
    value = models.TextField(blank=True)
    reason = models.TextField(blank=True)
    message = models.TextField()
    suggestion = models.TextField(blank=True)
    fix = models.JSONField(null=True)
    """New values by field name, where they keep the meaning. They are applied only once they are proven."""
    related = models.JSONField(null=True)
    shape = models.GeometryField(null=True, spatial_index=False)
    spread = models.FloatField(null=True)
    """Of a duplicate address: the meters to the farthest of its twins."""
    crosses_zones = models.BooleanField(null=True)
    """Of a duplicate address: a twin has another ESN."""

    objects = FindingQuerySet.as_manager()
    excepted: bool

    class Meta:
        indexes = (
            models.Index(fields=["upload", "id"], name="finding_in_order"),
            models.Index(fields=["upload", "fingerprint"], name="finding_by_fingerprint"),
            models.Index(fields=["upload", "object_id"], name="finding_by_feature"),
        )

    def __str__(self) -> str:
        return self.message


class FindingNoteQuerySet(models.QuerySet["FindingNote"]):
    def visible_to(self, user: Visitor) -> Self:
        return self.filter(agency__in=Agency.objects.visible_to(user))


class FindingNote(models.Model):
    """A county's own word on one finding. It holds in every upload that has the finding, and changes no rate."""

    agency = models.ForeignKey(Agency, models.CASCADE, related_name="finding_notes", db_index=False)
    fingerprint = models.UUIDField()
    text = models.TextField(blank=True)
    assignee = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    needs_field_check = models.BooleanField(default=False)
    changed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    changed_at = models.DateTimeField()

    objects = FindingNoteQuerySet.as_manager()

    class Meta:
        constraints = (models.UniqueConstraint(fields=["agency", "fingerprint"], name="one_note_per_finding"),)

    def __str__(self) -> str:
        return self.text

    @property
    def version(self) -> str:
        """A form sends it back, to say what the person was looking at."""
        return self.changed_at.isoformat()


class FindingExceptionQuerySet(models.QuerySet):
    def visible_to(self, user: Visitor) -> Self:
        return self.filter(agency__in=Agency.objects.visible_to(user))

    def in_force(self, at: Moment = None) -> Self:
        at = at or timezone.now()
        at = at if isinstance(at, ForMonth) else ForMonth(at, at)
        standing = Q(withdrawn_at=None) | Q(withdrawn_at__gt=at.now)
        if at.closed_at:
            settled = Q(decided_at__lte=at.closed_at) | Q(withdrawn_at__gt=F("decided_at") + SECOND_THOUGHTS)
            standing = (standing | settled & Q(withdrawn_at__gt=at.closed_at)) & Q(requested_at__lte=at.closed_at)
        unexpired = Q(expires_at=None) | Q(expires_at__gt=at.sent_at)
        return self.filter(standing, unexpired, approved=True, decided_at__lte=at.now)

    def for_outer_finding(self) -> Self:
        """In a subquery of findings: those for the same fault, on a feature that has not changed in what matters."""
        moved = Func(F("place"), OuterRef("geom"), function="ST_DistanceSphere", output_field=models.FloatField())
        unchanged = Case(
            When(GreaterThan(moved, F("leeway")), then=False),
            When(spread__lt=OuterRef("spread") - F("leeway"), then=False),
            When(crosses_zones__lt=OuterRef("crosses_zones"), then=False),
            default=True,
        )
        return self.filter(unchanged, fingerprint=OuterRef("fingerprint"), basis=OuterRef("basis"))

    def fitting(self, findings: models.QuerySet["Finding"]) -> set[int]:
        """The IDs of those that are for one of these findings, as it now stands."""
        ids = ArraySubquery(self.for_outer_finding().order_by().values("pk"))
        return {pk for found in findings.order_by().values_list(ids, flat=True) for pk in found}

    def waiting(self) -> Self:
        return self.filter(decided_at=None, withdrawn_at=None)

    def with_status(self) -> Self:
        status = FindingException.Status
        return self.annotate(
            status=Case(
                When(withdrawn_at__isnull=False, then=Value(status.WITHDRAWN.value)),
                When(decided_at=None, then=Value(status.REQUESTED.value)),
                When(approved=False, then=Value(status.REFUSED.value)),
                When(expires_at__lte=timezone.now(), then=Value(status.EXPIRED.value)),
                default=Value(status.APPROVED.value),
            )
        )


def _actor() -> Any:
    return models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+", db_index=False)


class FindingException(models.Model):
    """A request not to count one finding, and what became of it. It holds in every upload that has the finding."""

    class Status(models.TextChoices):
        REQUESTED = "requested", "Waiting"
        APPROVED = "approved"
        REFUSED = "refused"
        WITHDRAWN = "withdrawn"
        EXPIRED = "expired"

    agency = models.ForeignKey(Agency, models.CASCADE, related_name="exceptions", db_index=False)
    batch = models.UUIDField(default=uuid.uuid4, db_index=True)
    """Shared by those that were asked for together."""
    fingerprint = models.UUIDField()
    basis = models.UUIDField()

    # The finding as it stood, which stays readable after its upload is gone.
    upload = models.ForeignKey(Upload, models.SET_NULL, null=True, related_name="+")
    finding_id = models.BigIntegerField()
    check_id = models.TextField()
    severity = models.TextField(choices=Severity)
    layer = models.TextField()
    label = models.TextField(blank=True)
    message = models.TextField()
    place = models.PointField(null=True, spatial_index=False)
    leeway = models.FloatField(null=True)
    """It ends when its road or point, or a twin of its address, moves by more than so many meters."""
    spread = models.FloatField(null=True)
    crosses_zones = models.BooleanField(null=True)

    reason = models.TextField()
    requested_by = _actor()
    requested_at = models.DateTimeField()
    approved = models.BooleanField(default=False)
    decided_by = _actor()
    decided_at = models.DateTimeField(null=True)
    decision_note = models.TextField(blank=True)
    expires_at = models.DateTimeField(null=True)
    withdrawn_by = _actor()
    withdrawn_at = models.DateTimeField(null=True)
    withdrawal_note = models.TextField(blank=True)

    objects = FindingExceptionQuerySet.as_manager()

    class Meta:
        indexes = (models.Index(fields=["agency", "fingerprint"], name="exception_by_finding"),)

    def __str__(self) -> str:
        return f"Exception for {self.label or self.layer}: {self.check_id}"
