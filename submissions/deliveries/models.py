import uuid
from functools import cached_property, partial
from typing import Any, Self

from django.db import models, transaction
from django.db.models import Q
from django.db.models.signals import post_delete
from django.dispatch import receiver
from django.urls import reverse

from portal.accounts.models import Visitor
from portal.jobs import Build
from portal.tenancy.models import Agency, Psap, Region
from portal.tenancy.scopes import held_by
from qc.deliver.forms import Form
from submissions.releases.models import Publication, Release
from submissions.uploads import files


class DeliveryQuerySet(models.QuerySet["Delivery"]):
    def visible_to(self, user: Visitor) -> Self:
        return self.filter(Q(region__in=Region.objects.overseen_by(user)) | Q(psap__in=held_by(user).values("psap")))


class Delivery(models.Model):
    """What one receiver gets of every release."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    region = models.ForeignKey(Region, models.CASCADE, related_name="deliveries")
    name = models.CharField(max_length=100)
    psap = models.ForeignKey(
        Psap, models.SET_NULL, null=True, blank=True, related_name="deliveries", help_text="Its staff are told of each."
    )
    profile = models.CharField(max_length=40, blank=True, help_text="Empty if its form comes from a sample.")
    stored_form = models.JSONField()

    counties = models.ManyToManyField(Agency, blank=True, related_name="+")
    boundary = models.CharField(max_length=200, blank=True, help_text="The name of a polygon in the PSAP layer.")
    margin_miles = models.FloatField(default=0)

    is_public = models.BooleanField(default=False)
    token_digest = models.CharField(max_length=64, blank=True)

    objects = DeliveryQuerySet.as_manager()

    class Meta:
        ordering = ("name", "id")
        verbose_name_plural = "deliveries"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("deliveries:detail", args=[self.pk])

    @cached_property
    def form(self) -> Form:
        return Form.from_stored(self.stored_form)

    def latest_url(self, part: str = "data") -> str:
        """It always gives the release in use."""
        return reverse("deliveries:latest", args=[self.pk, part])


class Package(Build):
    """One release as one delivery. While it is being built again, its earlier files still stand."""

    class Status(models.TextChoices):
        BUILDING = "building"
        READY = "ready"
        FAILED = "failed"

    delivery = models.ForeignKey(Delivery, models.CASCADE, related_name="packages")
    release = models.ForeignKey(Release, models.CASCADE, related_name="packages")
    status = models.CharField(max_length=10, choices=Status, default=Status.BUILDING)
    data = models.FileField(max_length=500, blank=True)
    changes = models.FileField(max_length=500, blank=True)
    misfits = models.FileField(max_length=500, blank=True, help_text="Each value that did not fit.")
    rows = models.FileField(max_length=500, blank=True, help_text="Its rows, for the next one's changes.")
    names = models.JSONField(default=dict, help_text="By part, what its file is called.")
    sha256 = models.CharField(max_length=64, blank=True)
    changes_since = models.ForeignKey(Release, models.SET_NULL, null=True, related_name="+")
    features = models.JSONField(default=dict, help_text="By the receiver's layer name.")
    notes = models.JSONField(default=list, help_text="What did not fit, as sentences.")
    lineage = models.TextField(blank=True)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["delivery", "release"], name="one_package_per_release"),)

    @property
    def stored_keys(self) -> list[str]:
        return [str(each.name) for each in (self.data, self.changes, self.misfits, self.rows) if each]


@receiver(post_delete, sender=Package)
def _discard_files(instance: Package, **_: Any) -> None:
    for key in instance.stored_keys:
        transaction.on_commit(partial(files.discard, key))


class Fetch(models.Model):
    """The last time that someone fetched a package."""

    package = models.ForeignKey(Package, models.CASCADE, related_name="fetches")
    by = models.CharField(max_length=300)
    at = models.DateTimeField()

    class Meta:
        ordering = ("-at",)
        constraints = (models.UniqueConstraint(fields=["package", "by"], name="one_fetch_per_receiver"),)


class Webhook(models.Model):
    delivery = models.ForeignKey(Delivery, models.CASCADE, related_name="webhooks")
    url = models.URLField(max_length=500)
    secret = models.CharField(max_length=100)

    def __str__(self) -> str:
        return self.url


class Call(models.Model):
    """One message to a webhook. It keeps its ID and its body however often it is tried."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="calls")
    publication = models.ForeignKey(Publication, models.CASCADE, related_name="+")
    body = models.TextField()
    tries = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField(null=True, help_text="Empty once it has arrived, or is given up.")
    arrived_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    class Meta:
        ordering = ("-publication",)
        constraints = (models.UniqueConstraint(fields=["webhook", "publication"], name="one_call_per_publication"),)
