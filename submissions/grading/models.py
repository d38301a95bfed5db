"""The facts that `decide` is given, and what is written of its outcome. A month is the date of its first day."""

from datetime import datetime
from typing import Any, Self

from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Coalesce

from portal.tenancy.models import Agency
from submissions.features.models import LayerVersion
from submissions.grading.facts import Key, MonthResult
from submissions.grading.states import LayerState, Reason, Status
from submissions.records import OfAgencyQuerySet, actor
from submissions.uploads.models import Upload


class Reopening(models.Model):
    """Staff have a closed month judged again, by the exceptions and acceptances of this moment."""

    agency = models.ForeignKey(Agency, models.CASCADE, related_name="reopenings")
    month = models.DateField()
    reason = models.TextField()
    reopened_by = actor()
    reopened_at = models.DateTimeField()

    objects = OfAgencyQuerySet.as_manager()

    class Meta:
        db_table = "windows_reopening"
        ordering = ("reopened_at", "id")

    def __str__(self) -> str:
        return f"Reopening for {self.agency}, {self.month:%B %Y}"


class SubmitRequest(models.Model):
    """Asks that an upload be submitted as soon as its check ends."""

    upload = models.OneToOneField(Upload, models.CASCADE, primary_key=True, related_name="submit_request")
    requested_by = actor()
    requested_at = models.DateTimeField()
    confirm = models.TextField(blank=True, db_default="", help_text="Why its changes are meant, if the county says so.")

    class Meta:
        db_table = "windows_submitrequest"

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
    returned_by = actor()
    returned_at = models.DateTimeField(null=True)
    return_note = models.TextField(blank=True)
    ranked_at = models.DateTimeField(null=True, help_text="Its place, where it overtakes a file that arrived later.")
    # What its trial against the data in use found. `trials.py` writes these.
    compared_with = models.JSONField(null=True, help_text="By layer, the IDs of the versions it was tried against.")
    harms = models.JSONField(
        default=dict, help_text="By layer, what it would cost: without each other layer, or under '' in any case."
    )
    held = models.JSONField(default=dict, help_text="By layer, the changes that the county is asked to confirm.")
    came_back = models.JSONField(
        default=dict, help_text="By the ID of each `LayerDecision` that set content aside, whether it brings that back."
    )
    recheck = models.ForeignKey(
        Upload, models.PROTECT, null=True, related_name="+", help_text="A check under newer rules, which it waits for."
    )
    original = models.ForeignKey(
        Upload, models.PROTECT, null=True, related_name="+", help_text="The trial that such a check has replaced."
    )
    # Its grade for its month. Only `settling.py` writes these.
    states = models.JSONField(default=dict, help_text="By layer, its `LayerState`.")
    passed = models.BooleanField(default=False, help_text="With the exceptions in force when it was last graded.")
    failing = models.JSONField(default=list, help_text="The keys of the layers that do not pass.")
    to_confirm = models.JSONField(default=list, help_text="The layers that wait for nothing but that confirmation.")
    withheld = models.JSONField(default=dict, help_text="By layer, why it is not accepted though its check passed.")

    objects = OfAgencyQuerySet.as_manager()

    class Meta:
        db_table = "windows_monthlysubmission"
        ordering = (Coalesce("ranked_at", "counts_at").asc(), "id")
        constraints = (models.UniqueConstraint(fields=["upload", "month"], name="submitted_once_per_month"),)

    def __str__(self) -> str:
        return f"{self.agency}, {self.month:%B %Y}"

    @property
    def rank(self) -> datetime:
        """Of a county's submissions, the one that ranks last counts."""
        return self.ranked_at or self.counts_at

    @property
    def has_stalled_recheck(self) -> bool:
        """The check that it waits for has failed, was canceled or asks a question, and needs a person to go on."""
        return bool(self.recheck and not self.recheck.in_progress)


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
        db_table = "windows_confirmation"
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
        db_table = "windows_boundarychange"
        ordering = ("-due_at", "-id")

    def __str__(self) -> str:
        return f"Boundary change of {self.agency}"


class LayerDecision(models.Model):
    """Staff's word on one version of a layer: they accept it, or they set it aside."""

    class Kind(models.TextChoices):
        ACCEPTED = "accepted"
        WITHDRAWN = "withdrawn", "Withdrawn from its submission"
        DECLINED = "declined", "Declined as a boundary change"
        REPLACED = "replaced", "Replaced by a boundary change or an earlier version"

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="layer_decisions")
    kind = models.CharField(max_length=20, choices=Kind)
    version = models.ForeignKey(LayerVersion, models.PROTECT, related_name="+")
    instead = models.ForeignKey(
        LayerVersion, models.PROTECT, null=True, related_name="+", help_text="Of one set aside: what staff preferred."
    )
    submission = models.ForeignKey(MonthlySubmission, models.PROTECT, null=True, related_name="layer_decisions")
    as_of = models.DateTimeField(
        help_text="An acceptance ranks here. What is set aside waits for staff in any file submitted from then on."
    )
    reason = models.TextField(blank=True)
    made_by = actor()
    made_at = models.DateTimeField()

    objects = OfAgencyQuerySet.as_manager()

    class Meta:
        ordering = ("made_at", "id")

    def __str__(self) -> str:
        return f"{self.version}: {self.kind}"


class ClosedMonth(models.Model):
    """A month's result, stored when it closes. Only a decision about that month changes it."""

    goes_with_its_county = Q()

    agency = models.ForeignKey(Agency, models.CASCADE, related_name="closed_months")
    month = models.DateField()
    stored = models.JSONField(null=True, help_text="The `MonthResult`. Null while later dates have it open again.")
    judged_at = models.DateTimeField(help_text="When it closed, or was last judged again.")

    objects = OfAgencyQuerySet.as_manager()

    class Meta:
        constraints = (models.UniqueConstraint(fields=["agency", "month"], name="one_result_per_month"),)

    def __str__(self) -> str:
        return f"Result of {self.agency}, {self.month:%B %Y}"

    @property
    def result(self) -> MonthResult | None:
        if not self.stored:
            return None
        return MonthResult(
            status=Status(self.stored["status"]),
            reason=Reason(self.stored["reason"]),
            graded=self.stored["graded"],
            unaccepted=tuple(self.stored["unaccepted"]),
            paid=tuple(Key(*key) for key in self.stored["paid"]),
        )


class AcceptanceQuerySet(OfAgencyQuerySet):
    def in_force(self, at: Any = None) -> Self:
        """Oldest data first, so that the last of a layer is the one in use."""
        standing = Q(withdrawn_at=None)
        if at:
            standing = (standing | Q(withdrawn_at__gt=at)) & Q(accepted_at__lte=at)
        return self.filter(standing).order_by("current_from", "id")


class Acceptance(models.Model):
    """The region takes one version of one layer: because it was submitted and passes, or because staff say so.

    Only `settling.py` writes these, from what `decide` returns.
    """

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="acceptances")
    layer = models.CharField(max_length=40)
    version = models.ForeignKey(LayerVersion, models.PROTECT, related_name="acceptances")
    submission = models.ForeignKey(MonthlySubmission, models.SET_NULL, null=True, related_name="acceptances")
    staff_decision = models.BigIntegerField(
        null=True,
        help_text="The ID of its `LayerDecision`, even once that is taken back. Null for a layer that passed.",
    )
    accepted_at = models.DateTimeField(help_text="The time that is held against the deadline for being usable.")
    current_from = models.DateTimeField(help_text="Its place among the layer's versions: the latest is in use.")
    accepted_by = actor()
    reason = models.TextField(blank=True, help_text="Why staff accepted it.")
    withdrawn_at = models.DateTimeField(null=True)
    ended_as = models.CharField(
        max_length=20, blank=True, choices=LayerState, help_text="The state that ended it. Empty if it was undone."
    )
    lapsed = models.BooleanField(default=False, help_text="The portal withdrew it, because it no longer passes.")
    still_counts = models.BooleanField(default=False, help_text="It lapsed after its month closed, and is still paid.")

    objects = AcceptanceQuerySet.as_manager()

    class Meta:
        db_table = "windows_acceptance"
        ordering = (F("current_from").desc(), "-id")

    def __str__(self) -> str:
        return f"{self.layer} of {self.agency}"

    @property
    def key(self) -> Key:
        return Key(self.layer, self.version_id, self.submission_id, self.staff_decision)
