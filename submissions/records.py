"""What the models of several apps share."""

from typing import Any, Self

from django.conf import settings
from django.db import models

from portal.accounts.models import Visitor
from portal.tenancy.models import Agency, Region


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
