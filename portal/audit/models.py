from django.conf import settings
from django.db import models
from django.utils import timezone

from portal.tenancy.models import Agency, Region
from portal.tenancy.scopes import StaffOnlyQuerySet


class Event(models.Model):
    """One thing that someone did. Events are never changed."""

    at = models.DateTimeField(default=timezone.now)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    username = models.CharField(max_length=150, blank=True, help_text="Empty when the portal itself acted.")
    action = models.CharField(max_length=60)
    region = models.ForeignKey(Region, models.PROTECT, null=True, related_name="+")
    agency = models.ForeignKey(Agency, models.SET_NULL, null=True, related_name="+")
    description = models.TextField()
    address = models.GenericIPAddressField(null=True, help_text="The IP address of the request.")

    objects = StaffOnlyQuerySet.as_manager()

    class Meta:
        ordering = ["-at", "-pk"]
        indexes = [models.Index(fields=["region", "-at"])]

    def __str__(self) -> str:
        return self.description

    @property
    def action_label(self) -> str:
        return action_label(self.action)


def action_label(action: str) -> str:
    return action.translate(str.maketrans("._-", "   ")).capitalize().replace("Psap", "PSAP")
