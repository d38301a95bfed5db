"""A release, what it holds and holds back, and its files."""

from functools import cached_property
from typing import Any, Self

from django.conf import settings
from django.contrib.gis.db import models
from django.db.models import Q
from django.urls import reverse

from portal.accounts.models import Visitor
from portal.jobs import Build
from portal.tenancy.models import Agency, Psap, Region
from qc.profiles import from_snapshot
from qc.profiles.model import Profile
from submissions.features.models import LayerVersion


def _actor() -> Any:
    return models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")


class Work(Build):
    """Something that a worker makes. This row is the record; the queue only points at it."""

    class Status(models.TextChoices):
        BUILDING = "building"
        FAILED = "failed"

    class Meta:
        abstract = True


class ReleaseQuerySet(models.QuerySet["Release"]):
    def visible_to(self, user: Visitor) -> Self:
        """Every member sees what was published. Drafts are for those who oversee the region."""
        public = Q(region__in=Region.objects.visible_to(user), published_at__isnull=False)
        return self.filter(public | Q(region__in=Region.objects.overseen_by(user)))

    def editable_by(self, user: Visitor) -> Self:
        return self.filter(region__in=Region.objects.managed_by(user))

    def wanted_by_receivers(self) -> Self:
        """The one in use, and the draft that may be next."""
        return self.filter(Q(is_current=True) | Q(status="draft"))

    def current(self, region: Region) -> "Release | None":
        return self.filter(region=region, is_current=True).first()


class Release(Work):
    class Status(models.TextChoices):
        BUILDING = "building"
        FAILED = "failed"
        DRAFT = "draft"
        PUBLISHED = "published"
        WITHDRAWN = "withdrawn"

    region = models.ForeignKey(Region, models.PROTECT, related_name="releases")
    month = models.DateField()
    edition = models.PositiveIntegerField(default=1, help_text="Above 1 when the month was published before.")
    status = models.CharField(max_length=20, choices=Status, default=Status.BUILDING)
    is_current = models.BooleanField(default=False, help_text="It is the one in use.")
    previous = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", help_text="The one in use when it was built."
    )
    effective_on = models.DateField(help_text="The day that effective and expiry dates are held against.")
    profile_snapshot = models.JSONField()
    notes = models.JSONField(default=list, help_text="What to know before publishing, as sentences.")
    verification = models.JSONField(
        null=True, help_text="By each test of the whole release, what fails it. Empty if it was built without them."
    )
    override = models.TextField(blank=True, help_text="Why staff published it although it fails.")
    created_by = _actor()
    created_at = models.DateTimeField()
    published_by = _actor()
    published_at = models.DateTimeField(null=True)

    objects = ReleaseQuerySet.as_manager()

    class Meta:
        ordering = ("-created_at", "-id")
        constraints = (
            models.UniqueConstraint(fields=["region", "month", "edition"], name="one_release_per_edition"),
            models.UniqueConstraint(fields=["region"], condition=Q(is_current=True), name="one_current_release"),
            models.UniqueConstraint(fields=["region"], condition=Q(published_at=None), name="one_draft_release"),
        )

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("releases:detail", args=[self.pk])

    @property
    def name(self) -> str:
        return f"{self.month:%B %Y}" + (f", edition {self.edition}" if self.edition > 1 else "")

    @property
    def stem(self) -> str:
        """How its files' names begin."""
        return f"{self.region.slug}-{self.month:%Y-%m}" + (f"-{self.edition}" if self.edition > 1 else "")

    @property
    def is_built(self) -> bool:
        return self.status not in (self.Status.BUILDING, self.Status.FAILED)

    @cached_property
    def profile(self) -> Profile:
        return from_snapshot(self.profile_snapshot)


class Publication(models.Model):
    """Each time that a release became the one in use."""

    release = models.ForeignKey(Release, models.PROTECT, related_name="publications")
    at = models.DateTimeField()
    by = _actor()
    reason = models.TextField(blank=True, help_text="Why the region went back to it.")

    class Meta:
        ordering = ("-at", "-id")

    def __str__(self) -> str:
        return f"{self.release} at {self.at}"


class CountyPartQuerySet(models.QuerySet):
    def visible_to(self, user: Visitor) -> Self:
        return self.filter(release__in=Release.objects.visible_to(user), agency__in=Agency.objects.visible_to(user))


class ReleasedLayer(models.Model):
    """The version of one county's layer that a release holds."""

    release = models.ForeignKey(Release, models.CASCADE, related_name="layers")
    agency = models.ForeignKey(Agency, models.PROTECT, related_name="+")
    layer = models.CharField(max_length=40)
    version = models.ForeignKey(LayerVersion, models.PROTECT, related_name="+")
    is_new = models.BooleanField(help_text="False where the last released version stays.")
    note = models.TextField(blank=True)
    features = models.PositiveIntegerField(default=0, help_text="How many go out.")
    added = models.PositiveIntegerField(default=0)
    changed = models.PositiveIntegerField(default=0)
    removed = models.PositiveIntegerField(default=0)

    objects = CountyPartQuerySet.as_manager()

    class Meta:
        ordering = ("agency__name", "id")
        constraints = (models.UniqueConstraint(fields=["release", "agency", "layer"], name="one_released_version"),)

    def __str__(self) -> str:
        return f"{self.layer} of {self.agency}"

    @property
    def label(self) -> str:
        return self.release.profile.layers[self.layer].label


class Adjustment(models.Model):
    """A feature that does not go out as the county sent it, and what goes out in its place, if anything."""

    class Reason(models.TextChoices):
        HELD = "held", "Held back"
        NOT_YET = "not_yet", "Not yet effective"
        EXPIRED = "expired", "Expired"
        CODED = "coded", "Left out by its exception code"
        SIDE_CLEARED = "side_cleared", "Outer side cleared"
        KEPT = "kept", "Kept from the last release"

    release = models.ForeignKey(Release, models.CASCADE, related_name="adjustments", db_index=False)
    agency = models.ForeignKey(Agency, models.PROTECT, related_name="+", db_index=False)
    layer = models.CharField(max_length=40)
    version = models.ForeignKey(LayerVersion, models.PROTECT, related_name="+")
    object_id = models.BigIntegerField(null=True, help_text="Empty for a road that the county no longer sends.")
    identity = models.TextField(db_collation="C")
    nguid = models.TextField(blank=True)
    label = models.TextField(blank=True)
    geom = models.PointField(null=True, spatial_index=False)
    reason = models.CharField(max_length=20, choices=Reason)
    check_id = models.TextField(blank=True)
    message = models.TextField()
    substitute_version = models.ForeignKey(LayerVersion, models.PROTECT, null=True, related_name="+")
    substitute_object_id = models.BigIntegerField(null=True)
    patch = models.JSONField(default=dict, help_text="The values that the release changes in the substitute.")

    objects = CountyPartQuerySet.as_manager()

    class Meta:
        ordering = ("agency__name", "layer", "object_id", "id")
        constraints = (models.UniqueConstraint(fields=["release", "version", "object_id"], name="one_adjustment"),)

    def __str__(self) -> str:
        return f"{self.label}: {self.message}"

    @property
    def has_stand_in(self) -> bool:
        return self.substitute_version_id is not None and self.reason in (self.Reason.HELD, self.Reason.NOT_YET)


class ReleaseFileQuerySet(models.QuerySet["ReleaseFile"]):
    def visible_to(self, user: Visitor) -> Self:
        """A county's own file is for that county. The region's are for its overseers and its PSAPs."""
        psaps = Psap.objects.visible_to(user).filter(memberships__user=user.pk)
        region_wide = Q(release__region__in=Region.objects.overseen_by(user)) | Q(
            release__region__in=psaps.values("region"), release__status=Release.Status.PUBLISHED
        )
        allowed = Q(agency__in=Agency.objects.visible_to(user)) | (Q(agency=None) & region_wide)
        return self.filter(allowed, release__in=Release.objects.visible_to(user))


class ReleaseFile(models.Model):
    release = models.ForeignKey(Release, models.CASCADE, related_name="files")
    key = models.CharField(max_length=100, help_text="What the API calls it, such as gdb.")
    agency = models.ForeignKey(Agency, models.PROTECT, null=True, related_name="+")
    title = models.CharField(max_length=300)
    name = models.CharField(max_length=255)
    file = models.FileField(max_length=500)
    size = models.BigIntegerField()
    sha256 = models.CharField(max_length=64)

    objects = ReleaseFileQuerySet.as_manager()

    class Meta:
        ordering = ("id",)
        constraints = (models.UniqueConstraint(fields=["release", "key"], name="one_file_per_key"),)

    def __str__(self) -> str:
        return self.name


class PopulatedValues(models.Model):
    """What only the region knows, of the values that it fills in."""

    region = models.OneToOneField(Region, models.CASCADE, primary_key=True, related_name="+")
    provider = models.CharField(max_length=75, blank=True)
    tandem_codes = models.JSONField(default=dict, help_text="The ESSID of each tandem.")
    county_codes = models.JSONField(default=dict, help_text="The FIPS code or county ID, by agency ID.")
    psap_uris = models.JSONField(default=dict, help_text="For service boundaries that have no URI, by agency ID.")

    class Meta:
        verbose_name_plural = "populated values"

    def __str__(self) -> str:
        return f"Populated values of {self.region}"


class AssignedId(models.Model):
    """The number that the region gives a road or point, where its standard has one. It is never given to another."""

    pk = models.CompositePrimaryKey("agency_id", "layer", "identity")
    region = models.ForeignKey(Region, models.CASCADE, related_name="+", db_constraint=False, db_index=False)
    agency = models.ForeignKey(Agency, models.CASCADE, related_name="+", db_constraint=False, db_index=False)
    layer = models.TextField(db_collation="C")
    identity = models.TextField(db_collation="C")
    number = models.IntegerField()

    class Meta:
        constraints = (models.UniqueConstraint(fields=["region", "layer", "number"], name="one_feature_per_id"),)

    def __str__(self) -> str:
        return str(self.number)
