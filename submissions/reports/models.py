from datetime import date, timedelta
from decimal import Decimal
from typing import Self

from django.db import models
from django.db.models import Exists, F, OuterRef, Q
from django.db.models.functions import Coalesce
from django.urls import reverse

from portal.accounts.models import Visitor
from portal.tenancy.models import Agency, Region
from submissions.calendar.months import quarter_name
from submissions.profiles import profile_for
from submissions.records import OfAgencyQuerySet, actor


class PerformanceReportQuerySet(models.QuerySet["PerformanceReport"]):
    def visible_to(self, user: Visitor) -> Self:
        """Drafts are for staff. The region's own report is for those who see every county."""
        readable = Q(agency__in=Agency.objects.visible_to(user)) | Q(region__in=Region.objects.overseen_by(user))
        return self.filter(readable & Q(issued_at__isnull=False) | Q(region__in=Region.objects.managed_by(user)))

    def issued(self) -> Self:
        return self.filter(issued_at__isnull=False)

    def with_superseded(self) -> Self:
        later = PerformanceReport.objects.issued().alias(
            subject=Coalesce("agency_id", 0, output_field=models.BigIntegerField())
        )
        later = later.filter(
            region=OuterRef("region"),
            subject=Coalesce(OuterRef("agency_id"), 0, output_field=models.BigIntegerField()),
            month=OuterRef("month"),
            revision__gt=OuterRef("revision"),
        )
        return self.annotate(superseded=Exists(later))


class PerformanceReport(models.Model):
    """One revision of a month's report. Once it is issued, only its two files are ever filled in."""

    goes_with_its_county = Q(issued_at=None)

    region = models.ForeignKey(Region, models.PROTECT, related_name="performance_reports")
    agency = models.ForeignKey(
        Agency, models.PROTECT, null=True, related_name="performance_reports", help_text="Empty for the whole region."
    )
    month = models.DateField()
    revision = models.PositiveSmallIntegerField(default=1)
    revision_reason = models.TextField(blank=True)
    figures = models.JSONField(help_text="Everything that the report says of the record, with a `format_version`.")
    figures_at = models.DateTimeField()
    document = models.JSONField(null=True, help_text="Once it is issued: its words, tables and pictures, as rendered.")
    comment = models.TextField(blank=True)
    needs_answer = models.BooleanField(
        default=False, help_text="The county's quarterly report must answer the comment."
    )
    issued_by = actor()
    issued_at = models.DateTimeField(null=True)
    issuer = models.CharField(max_length=300, blank=True, help_text="As they were named at the time.")
    pdf = models.FileField(max_length=500, blank=True)
    xlsx = models.FileField(max_length=500, blank=True)

    objects = PerformanceReportQuerySet.as_manager()

    class Meta:
        ordering = ("-month", F("agency__name").asc(nulls_last=True), "-revision", "id")
        constraints = (
            models.UniqueConstraint(
                fields=["region", "agency", "month", "revision"], nulls_distinct=False, name="one_report_per_revision"
            ),
        )

    def __str__(self) -> str:
        return f"{self.agency or self.region}, {self.month:%B %Y}"

    def get_absolute_url(self) -> str:
        return reverse("reports:performance", args=[self.pk])

    @property
    def status(self) -> str:
        return "issued" if self.issued_at else "draft"

    def revisions(self) -> PerformanceReportQuerySet:
        """Every revision of this report, newest first."""
        return PerformanceReport.objects.filter(region=self.region_id, agency=self.agency_id, month=self.month)


class QuarterlyAmount(models.Model):
    """What a county is paid for a full quarter, from one quarter until the next amount."""

    goes_with_its_county = Q()

    agency = models.ForeignKey(Agency, models.CASCADE, related_name="quarterly_amounts")
    quarter = models.DateField()
    amount = models.DecimalField(max_digits=12, decimal_places=2)

    objects = OfAgencyQuerySet.as_manager()

    class Meta:
        ordering = ("quarter", "id")
        constraints = (models.UniqueConstraint(fields=["agency", "quarter"], name="one_amount_per_quarter"),)

    def __str__(self) -> str:
        return f"${self.amount:,} from {self.quarter:%B %Y}"


class QuarterlyReport(models.Model):
    """What a county adds to the record of a quarter. The row is made when someone first writes in it."""

    class Stage(models.TextChoices):
        DRAFT = "draft"
        SUBMITTED = "submitted"
        RETURNED = "returned"
        ACCEPTED = "accepted"

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="quarterly_reports")
    quarter = models.DateField(help_text="Its first month.")
    stage = models.CharField(max_length=20, choices=Stage, default=Stage.DRAFT)
    backups = models.JSONField(default=list, help_text="When the county backed up its database, as ISO times.")
    boundary_work = models.TextField(blank=True)
    other_work = models.TextField(blank=True)
    explanations = models.JSONField(default=dict, help_text="By month, as in 2025-09: `explanation` and `action`.")
    answer = models.TextField(blank=True, help_text="To the note with which it was returned, until that is sent.")
    figures = models.JSONField(null=True, help_text="The record as it was submitted, with a `format_version`.")
    first_submitted_at = models.DateTimeField(null=True)
    answer_due_at = models.DateTimeField(null=True)
    cutoff_waived = models.BooleanField(default=False)
    invoice_number = models.CharField(max_length=60, blank=True)
    invoice_amount = models.DecimalField(max_digits=12, decimal_places=2, null=True)
    invoiced_on = models.DateField(null=True, help_text="When the region received the correct invoice.")
    paid_amount = models.DecimalField(max_digits=12, decimal_places=2, null=True)
    paid_on = models.DateField(null=True)

    objects = OfAgencyQuerySet.as_manager()

    class Meta:
        ordering = ("-quarter", "agency__name", "id")
        constraints = (models.UniqueConstraint(fields=["agency", "quarter"], name="one_report_per_quarter"),)

    def __str__(self) -> str:
        return f"{self.agency}, {quarter_name(self.quarter)}"

    def get_absolute_url(self) -> str:
        return reverse("reports:quarterly", args=[self.agency.slug, self.quarter])

    @property
    def with_county(self) -> bool:
        return self.stage in (self.Stage.DRAFT, self.Stage.RETURNED)

    @property
    def payment_due(self) -> date | None:
        if not self.invoiced_on:
            return None
        return self.invoiced_on + timedelta(days=profile_for(self.agency.region).deadlines.payment_days)

    @property
    def balance(self) -> Decimal:
        """What is still to be paid of the invoice."""
        return max((self.invoice_amount or Decimal()) - (self.paid_amount or 0), Decimal())

    @property
    def is_paid(self) -> bool:
        return bool(self.paid_on) and not self.balance

    @property
    def history(self) -> list["QuarterlyEvent"]:
        return list(self.events.all()) if self.pk else []


class QuarterlyEvent(models.Model):
    class Kind(models.TextChoices):
        SUBMITTED = "submitted"
        RETURNED = "returned"
        ANSWERED = "answered"
        ANSWERED_LATE = "answered_late", "Answered late"
        ACCEPTED = "accepted"
        WAIVED = "waived", "Cutoff waived"
        REOPENED = "reopened"

    report = models.ForeignKey(QuarterlyReport, models.CASCADE, related_name="events")
    kind = models.CharField(max_length=20, choices=Kind)
    user = actor()
    by = models.CharField(max_length=300, help_text="As they were named at the time.")
    at = models.DateTimeField()
    note = models.TextField(blank=True)

    class Meta:
        ordering = ("at", "id")

    def __str__(self) -> str:
        return f"{self.get_kind_display()} by {self.by}"
