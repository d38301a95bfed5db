from typing import Self

from django.db import models
from django.urls import reverse

from portal.tenancy.models import Agency
from submissions.ali.records import FIELDS, address_of
from submissions.discrepancies.models import Discrepancy
from submissions.records import OfAgencyQuerySet, actor


class ChangeRequestQuerySet(OfAgencyQuerySet):
    def open(self) -> Self:
        return self.filter(ended_at=None)

    def waiting(self) -> Self:
        return self.filter(status=ChangeRequest.Status.SENT)


class ChangeRequest(models.Model):
    """Asks the 9-1-1 database provider to correct one telephone record. It holds no telephone number."""

    class Status(models.TextChoices):
        DRAFT = "draft"
        APPROVED = "approved", "To send"
        SENT = "sent"
        CORRECTED = "corrected"
        GONE = "gone", "Gone from the extract"
        WITHDRAWN = "withdrawn", "Closed"

    agency = models.ForeignKey(Agency, models.CASCADE, related_name="change_requests")
    discrepancy = models.ForeignKey(Discrepancy, models.SET_NULL, null=True, related_name="change_requests")
    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT)
    line = models.CharField(max_length=64, blank=True, help_text="A keyed hash of the record's telephone number.")
    old = models.JSONField(default=dict, help_text="The record's address. Empty where it is to be added.")
    new = models.JSONField(default=dict, help_text="The values that are to change.")
    already_there = models.PositiveIntegerField(default=0, help_text="Other records that had the proposed address.")
    reason = models.TextField(blank=True)
    created_at = models.DateTimeField()
    approved_by = actor()
    approved_at = models.DateTimeField(null=True)
    downloaded_at = models.DateTimeField(null=True)
    sent_at = models.DateTimeField(null=True)
    still_wrong_at = models.DateTimeField(null=True, help_text="When the last extract without the change arrived.")
    ended_at = models.DateTimeField(null=True)
    note = models.TextField(blank=True, help_text="Why it was closed.")

    objects = ChangeRequestQuerySet.as_manager()

    class Meta:
        ordering = ("id",)

    def __str__(self) -> str:
        return address_of(self.old or self.new) or f"The record of report #{self.discrepancy_id}"

    def get_absolute_url(self) -> str:
        return reverse("ali:request", args=[self.pk])

    @property
    def record_key(self) -> tuple[str, ...]:
        return (self.line, *(self.old.get(key, "").upper() for key in FIELDS))

    @property
    def changes(self) -> list[tuple[str, str, str]]:
        """Each field's name, with its old and its proposed value."""
        return [(label, self.old.get(key, ""), self.new[key]) for key, label in FIELDS.items() if key in self.new]

    @property
    def days_wrong(self) -> int | None:
        """From when it was sent to the last extract that lacked the change."""
        if (
            self.status == self.Status.SENT
            and self.sent_at
            and self.still_wrong_at
            and self.still_wrong_at > self.sent_at
        ):
            return (self.still_wrong_at - self.sent_at).days
        return None

    @property
    def state(self) -> str:
        days = self.days_wrong
        return (
            self.get_status_display()
            if days is None
            else "Still wrong" + f" after {days} day{'s' * (days > 1)}" * (days > 0)
        )

    @property
    def tone(self) -> str:
        tones = {"draft": "warn", "approved": "warn", "sent": "info", "corrected": "good"}
        return "warn" if self.days_wrong is not None else tones.get(self.status, "")
