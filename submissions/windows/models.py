"""A month is stored as the date of its first day."""

from datetime import datetime
from typing import Any, Self

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Coalesce

from portal.accounts.models import Visitor
from portal.tenancy.models import Agency, Region
from submissions.features.models import LayerVersion
from submissions.uploads.models import Upload


class OfAgencyQuerySet(models.QuerySet):
    def visible_to(self, user: Visitor) -> Self:
        return self.filter(agency__in=Agency.objects.visible_to(user))

    def editable_by(self, user: Visitor) -> Self:
        return self.filter(agency__in=Agency.objects.editable_by(user))

    def managed_by(self, user: Visitor) -> Self:
        return self.filter(agency__in=Agency.objects.managed_by(user))


class OfRegionQuerySet(models.QuerySet):
    def visible_to(self, user: Visitor) -> Self:
        return self.filter(region__in=Region.objects.visible_to(user))


def actor() -> Any:
    """Who did it. Empty when it is not done yet, or the portal did it."""
    return models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+", db_index=False)


class CalendarSettings(models.Model):
    region = models.OneToOneField(Region, models.CASCADE, primary_key=True, related_name="+")
    close_of_business = models.TimeField(null=True, help_text="When a deadline's day ends. Empty means midnight.")

    objects = OfRegionQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Calendar of {self.region}"


class HolidayEdit(models.Model):
    """A day off that the profile lacks, or one of the profile's holidays that is worked."""

    region = models.ForeignKey(Region, models.CASCADE, related_name="+")
    day = models.DateField()
    name = models.CharField(max_length=100, blank=True, help_text="Empty for a holiday that is worked.")

    objects = OfRegionQuerySet.as_manager()

    class Meta:
        constraints = (models.UniqueConstraint(fields=["region", "day"], name="one_edit_per_day"),)

    def __str__(self) -> str:
        return f"{self.day}: {self.name or 'worked'}"


class PublishedDates(models.Model):
    """Those dates of a month that staff set, in place of the rule's."""

    region = models.ForeignKey(Region, models.CASCADE, related_name="+")
    month = models.DateField()
    opens = models.DateField(null=True)
    closes = models.DateField(null=True)
    correction_closes = models.DateField(null=True)
    push = models.DateField(null=True)

    objects = OfRegionQuerySet.as_manager()

    class Meta:
        constraints = (models.UniqueConstraint(fields=["region", "month"], name="one_set_of_dates_per_month"),)

    def __str__(self) -> str:
        return f"Dates of {self.month:%B %Y}"


class QuarterlyDueDate(models.Model):
    region = models.ForeignKey(Region, models.CASCADE, related_name="+")
    quarter = models.DateField(help_text="Its first month.")
    due = models.DateField()

    objects = OfRegionQuerySet.as_manager()

    class Meta:
        constraints = (models.UniqueConstraint(fields=["region", "quarter"], name="one_due_date_per_quarter"),)

    def __str__(self) -> str:
        return f"Quarterly report due {self.due}"


class Participation(models.Model):
    """A county owes nothing for the months before its first."""

    agency = models.OneToOneField(Agency, models.CASCADE, primary_key=True, related_name="+")
    first_month = models.DateField()

    objects = OfAgencyQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.agency} from {self.first_month:%B %Y}"


class Extension(models.Model):
    """Later deadlines for one county and month. The newest holds."""

    agency = models.ForeignKey(Agency, models.CASCADE, related_name="extensions")
    month = models.DateField()
    closes = models.DateField()
    correction_closes = models.DateField()
    reason = models.TextField()
    granted_by = actor()
    granted_at = models.DateTimeField()

    objects = OfAgencyQuerySet.as_manager()

    class Meta:
        ordering = ("granted_at", "id")

    def __str__(self) -> str:
        return f"Extension for {self.agency}, {self.month:%B %Y}"


class Reopening(models.Model):
    """Staff have a closed month judged again, by the exceptions and acceptances of this moment."""

    agency = models.ForeignKey(Agency, models.CASCADE, related_name="reopenings")
    month = models.DateField()
    reason = models.TextField()
    reopened_by = actor()
    reopened_at = models.DateTimeField()

    objects = OfAgencyQuerySet.as_manager()

    class Meta:
        ordering = ("reopened_at", "id")

    def __str__(self) -> str:
        return f"Reopening for {self.agency}, {self.month:%B %Y}"


class SubmitRequest(models.Model):
    """Asks that an upload be submitted as soon as its check ends."""

    upload = models.OneToOneField(Upload, models.CASCADE, primary_key=True, related_name="submit_request")
    requested_by = actor()
    requested_at = models.DateTimeField()
    confirm = models.TextField(blank=True, db_default="", help_text="Why its changes are meant, if the county says so.")

    def __str__(self) -> str:
        return f"Submit {self.upload} once checked"


class MonthlySubmission(models.Model):
    """An upload that a county put forward for a month. Every other upload is a trial."""

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="monthly_submissions")
    upload = models.ForeignKey(Upload, models.PROTECT, related_name="monthly_submissions")
    month = models.DateField()
    counts_at = models.DateTimeField(help_text="The time that is held against the deadlines.")
    submitted_by = actor()
    submitted_at = models.DateTimeField()
    passed = models.BooleanField(default=False, help_text="With the exceptions in force when it was last graded.")
    failing = models.JSONField(default=list, help_text="The keys of the layers that do not pass.")
    returned_by = actor()
    returned_at = models.DateTimeField(null=True)
    return_note = models.TextField(blank=True)
    ranked_at = models.DateTimeField(null=True, help_text="Its place, where it overtakes a file that arrived later.")
    compared_with = models.JSONField(null=True, help_text="By layer, the IDs of the versions it was tried against.")
    harms = models.JSONField(
        default=dict, help_text="By layer, what it would cost: without each other layer, or under '' in any case."
    )
    held = models.JSONField(default=dict, help_text="By layer, the changes that the county is asked to confirm.")
    to_confirm = models.JSONField(default=list, help_text="The layers that wait for nothing but that confirmation.")
    withheld = models.JSONField(default=dict, help_text="By layer, why it is not accepted though its check passed.")
    recheck = models.ForeignKey(
        Upload, models.PROTECT, null=True, related_name="+", help_text="A check under newer rules, which it waits for."
    )
    original = models.ForeignKey(
        Upload, models.PROTECT, null=True, related_name="+", help_text="The trial that such a check has replaced."
    )

    objects = OfAgencyQuerySet.as_manager()

    class Meta:
        ordering = (Coalesce("ranked_at", "counts_at").asc(), "id")
        constraints = (models.UniqueConstraint(fields=["upload", "month"], name="submitted_once_per_month"),)

    def __str__(self) -> str:
        return f"{self.agency}, {self.month:%B %Y}"

    @property
    def rank(self) -> datetime:
        """Of a county's submissions, the one that ranks last counts."""
        return self.ranked_at or self.counts_at


class Confirmation(models.Model):
    """A county's word that an upload's changes in how calls are answered are meant."""

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="confirmations")
    upload = models.ForeignKey(Upload, models.PROTECT, related_name="confirmations")
    held = models.JSONField(help_text="By layer, the changes that it agreed to, as a summary lists them.")
    reason = models.TextField()
    confirmed_by = actor()
    confirmed_at = models.DateTimeField()

    objects = OfAgencyQuerySet.as_manager()

    class Meta:
        ordering = ("confirmed_at", "id")

    def __str__(self) -> str:
        return f"Confirmation of {self.upload}"


class BoundaryChange(models.Model):
    """Boundaries sent on their own, or declined ones that came back in a monthly file, and the decision on them."""

    class Status(models.TextChoices):
        PENDING = "pending", "Waiting for a decision"
        ACCEPTED = "accepted"
        DECLINED = "declined"
        ADJUSTED = "adjusted", "Adjusted by the region"

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="boundary_changes")
    upload = models.OneToOneField(Upload, models.PROTECT, related_name="boundary_change")
    layers = models.JSONField(default=list, help_text="The keys of the boundary layers in it.")
    due_at = models.DateTimeField()
    status = models.CharField(max_length=20, choices=Status, default=Status.PENDING)
    decided_by = actor()
    decided_at = models.DateTimeField(null=True)
    note = models.TextField(blank=True)
    adjustment = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")

    objects = OfAgencyQuerySet.as_manager()

    class Meta:
        ordering = ("-due_at", "-id")

    def __str__(self) -> str:
        return f"Boundary change of {self.agency}"


class AcceptanceQuerySet(OfAgencyQuerySet):
    def in_force(self, at: Any = None) -> Self:
        """Oldest data first, so that the last of a layer is the one in use."""
        standing = Q(withdrawn_at=None)
        if at:
            standing = (standing | Q(withdrawn_at__gt=at)) & Q(accepted_at__lte=at)
        return self.filter(standing).order_by("current_from", "id")


class Acceptance(models.Model):
    """The region takes one version of one layer: because it was submitted and passes, or because staff say so."""

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="acceptances")
    layer = models.CharField(max_length=40)
    version = models.ForeignKey(LayerVersion, models.PROTECT, related_name="acceptances")
    submission = models.ForeignKey(MonthlySubmission, models.PROTECT, null=True, related_name="acceptances")
    accepted_at = models.DateTimeField(help_text="The time that is held against the deadline for being usable.")
    current_from = models.DateTimeField(help_text="Its place among the layer's versions: the latest is in use.")
    accepted_by = actor()
    reason = models.TextField(blank=True, help_text="Why staff accepted it. Empty when it simply passed.")
    withdrawn_at = models.DateTimeField(null=True)
    lapsed = models.BooleanField(default=False, help_text="The portal withdrew it, because it no longer passes.")
    still_counts = models.BooleanField(default=False, help_text="It lapsed after its month closed, and is still paid.")

    objects = AcceptanceQuerySet.as_manager()

    class Meta:
        ordering = (F("current_from").desc(), "-id")

    def __str__(self) -> str:
        return f"{self.layer} of {self.agency}"


class AliExtract(models.Model):
    """The telephone records that staff post for a county to check its data against."""

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="ali_extracts")
    month = models.DateField()
    file = models.FileField(max_length=500)
    file_name = models.CharField(max_length=255)
    size = models.BigIntegerField()
    posted_by = actor()
    posted_at = models.DateTimeField()
    due_at = models.DateTimeField()
    fetched_by = actor()
    fetched_at = models.DateTimeField(null=True)
    records = models.PositiveIntegerField(null=True, help_text="Counted when first needed; 0 if it cannot be read.")

    objects = OfAgencyQuerySet.as_manager()

    class Meta:
        ordering = ("-posted_at", "-id")

    def __str__(self) -> str:
        return self.file_name

    @property
    def fetched_in_time(self) -> bool:
        return self.fetched_at is not None and self.fetched_at <= self.due_at
