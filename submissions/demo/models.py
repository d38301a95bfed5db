from typing import Self

from django.db import models

from portal.accounts.models import Visitor
from portal.tenancy.models import Membership, Region


class DemoQuerySet(models.QuerySet["Demo"]):
    def visible_to(self, user: Visitor) -> Self:
        return self.filter(region__in=Membership.objects.filter(user=user.pk).values("region"))


class Demo(models.Model):
    """Marks a region as the demo's, and keeps its place in the story."""

    region = models.OneToOneField(Region, models.CASCADE, primary_key=True, related_name="+")
    ends_at = models.DateTimeField(help_text="The first start, up to which the history runs.")
    played_to = models.DateTimeField(null=True, help_text="The time of the last scene that was played.")

    objects = DemoQuerySet.as_manager()

    @property
    def complete(self) -> bool:
        return self.played_to == self.ends_at
