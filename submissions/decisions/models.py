from typing import Self

from django.db import models
from django.db.models import Q
from django.urls import reverse

from portal.accounts.models import Visitor
from portal.tenancy.models import Agency, Region
from submissions.records import actor


class DecisionQuerySet(models.QuerySet["Decision"]):
    def visible_to(self, user: Visitor) -> Self:
        """A decision for the whole region names every county, so it is for those who see them all."""
        return self.filter(
            Q(agency__in=Agency.objects.visible_to(user)) | Q(region__in=Region.objects.overseen_by(user))
        )

    def standing(self) -> Self:
        return self.filter(undoing=None, undoes=None)


class Decision(models.Model):
    """One thing that staff or a county decided: what it changed, and what it takes to go back."""

    class WayBack(models.TextChoices):
        STAFF = "staff", "Region staff can take it back"
        COUNTY = "county", "The county or region staff can take it back"
        REVISION = "revision", "An issued report never changes. To correct it, start a revision"
        RELEASE = "release", "To stop using a release, go back to another one"
        NONE = "none", "It cannot be taken back"

    goes_with_its_county = Q()

    region = models.ForeignKey(Region, models.CASCADE, related_name="+")
    agency = models.ForeignKey(Agency, models.CASCADE, null=True, related_name="decisions")
    topic = models.CharField(max_length=100, help_text="Of its `Subject`.")
    kind = models.CharField(max_length=60, help_text="Its action in the audit log, such as `extension-granted`.")
    summary = models.TextField()
    link = models.CharField(max_length=300, blank=True, help_text="The page of the record that it is about.")
    months = models.JSONField(default=list, help_text="The months that it is about, as ISO dates.")
    effects = models.JSONField(default=list, help_text="What it changed, as people were shown.")
    changed_facts = models.JSONField(default=list, help_text="The rows that it wrote, before and after.")
    changed_results = models.JSONField(default=list, help_text="The same for the stored results that followed.")
    way_back = models.CharField(max_length=10, choices=WayBack, default=WayBack.STAFF)
    made_by = actor()
    made_at = models.DateTimeField()
    undoes = models.OneToOneField("self", models.CASCADE, null=True, related_name="undoing")

    objects = DecisionQuerySet.as_manager()

    class Meta:
        ordering = ("-id",)

    def __str__(self) -> str:
        return self.summary

    def get_absolute_url(self) -> str:
        return reverse("decisions:detail", args=[self.pk])

    @property
    def can_be_undone(self) -> bool:
        return self.way_back in (self.WayBack.STAFF, self.WayBack.COUNTY)

    @property
    def is_taken_back(self) -> bool:
        return hasattr(self, "undoing")
