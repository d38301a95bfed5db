"""What the agreement asks of a county besides its data, and the evidence that it was done."""

from typing import Self

from django.db import models
from django.db.models import Q

from portal.accounts.models import Visitor
from portal.tenancy.models import Agency, Region
from submissions.records import OfAgencyQuerySet, actor


class When(models.TextChoices):
    ONCE = "once"
    MONTHLY = "monthly"
    QUARTERLY = "quarterly"
    YEARLY = "yearly"
    ANNOUNCED = "announced", "When staff announce it"
    NOTICE = "notice", "Whenever it arises"


MONTHS_APART: dict[str, int] = {When.MONTHLY: 1, When.QUARTERLY: 3, When.YEARLY: 12}


class Needs(models.TextChoices):
    CHECK = "check", "A check mark"
    NOTE = "note", "A note or a file"
    FILE = "file", "A file"
    SEEN = "seen", "The portal sees it"


class DutyRuleQuerySet(models.QuerySet["DutyRule"]):
    def visible_to(self, user: Visitor) -> Self:
        agencies = Agency.objects.visible_to(user)
        theirs = Q(agencies=None, region__in=agencies.values("region")) | Q(agencies__in=agencies)
        return self.filter(pk__in=self.filter(theirs | Q(region__in=Region.objects.overseen_by(user))).values("pk"))


class DutyRule(models.Model):
    """A duty that staff added. The profile's are unsaved ones, and have a row only to say that they have ended."""

    region = models.ForeignKey(Region, models.CASCADE, related_name="duty_rules")
    key = models.SlugField(max_length=60)
    kind = models.SlugField(max_length=60, blank=True, help_text="The key of the profile's duty that it announces.")
    title = models.CharField(max_length=200)
    text = models.TextField(blank=True)
    clause = models.CharField(max_length=100, blank=True)
    when = models.CharField(max_length=20, choices=When, default=When.ONCE)
    due = models.DateField(null=True, help_text="The first time that it is due.")
    days_before = models.PositiveSmallIntegerField(default=0)
    needs = models.CharField(max_length=20, choices=Needs, default=Needs.CHECK)
    agencies = models.ManyToManyField(Agency, blank=True, related_name="+", help_text="None means all.")
    file = models.FileField(max_length=500, blank=True)
    file_name = models.CharField(max_length=255, blank=True)
    created_by = actor()
    created_at = models.DateTimeField(null=True)
    ended_on = models.DateField(null=True, help_text="Nothing is due from this day on.")

    objects = DutyRuleQuerySet.as_manager()

    class Meta:
        ordering = ("id",)
        constraints = (models.UniqueConstraint(fields=["region", "key"], name="one_duty_per_key"),)

    def __str__(self) -> str:
        return self.title


class EvidenceQuerySet(OfAgencyQuerySet):
    def standing(self) -> Self:
        return self.filter(returned_at=None)


class Evidence(models.Model):
    agency = models.ForeignKey(Agency, models.CASCADE, related_name="duty_evidence")
    key = models.SlugField(max_length=60, help_text="Of its rule.")
    due = models.DateField(help_text="Which time of a duty that repeats. A notice's follows from its event.")
    note = models.TextField(blank=True)
    file = models.FileField(max_length=500, blank=True)
    file_name = models.CharField(max_length=255, blank=True)
    given_by = actor()
    given_at = models.DateTimeField()
    confirmed_by = actor()
    confirmed_at = models.DateTimeField(null=True)
    returned_by = actor()
    returned_at = models.DateTimeField(
        null=True, help_text="Once it is returned or taken back, the duty is to do again."
    )
    return_reason = models.TextField(blank=True)

    objects = EvidenceQuerySet.as_manager()

    class Meta:
        ordering = ("given_at", "id")
        verbose_name_plural = "evidence"

    def __str__(self) -> str:
        return f"{self.key} of {self.agency}, due {self.due}"


class Tracking(models.Model):
    """A region that is older than the portal's record of duties owes none from before it."""

    region = models.OneToOneField(Region, models.CASCADE, primary_key=True, related_name="+")
    since = models.DateField()

    def __str__(self) -> str:
        return f"Duties of {self.region} since {self.since}"
