import uuid
from functools import cached_property
from typing import Self

from django.conf import settings
from django.db import models
from django.db.models.fields.files import FieldFile
from django.urls import reverse

from portal.accounts.models import Visitor
from portal.tenancy.models import Agency, Region
from qc.profiles import from_snapshot
from qc.profiles.model import Profile
from submissions.profiles import profile_for

SCRATCH_PREFIX = "qc_run_"
CLEARED_AWAY = "This old trial's findings have been cleared away to save space; upload the file again to get them."


class Job(models.Model):
    """A stored file and the state of its check. This row is the record; the queue only points at it."""

    class Status(models.TextChoices):
        QUEUED = "queued", "Waiting"
        RUNNING = "running", "Checking"
        NEEDS_MAPPING = "needs_mapping", "Needs your answer"
        CHECKED = "checked", "Checked"
        FAILED = "failed", "Not checked"
        CANCELLED = "cancelled", "Canceled"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    file = models.FileField(max_length=500)
    file_name = models.CharField(max_length=255)
    size = models.BigIntegerField(default=0, help_text="Bytes, of all its files together.")
    sha256 = models.CharField(max_length=64)
    mapping = models.TextField(blank=True, help_text="The text of the mapping file that it is read with.")
    dataset = models.TextField(blank=True, help_text="Which geodatabase, where the archive holds several.")
    received_at = models.DateTimeField(help_text="When the last byte arrived. Deadlines go by this.")

    status = models.CharField(max_length=20, choices=Status, default=Status.QUEUED)
    attempt = models.PositiveIntegerField(default=0, help_text="Rises with each claim. Only its holder may finish.")
    interruptions = models.PositiveIntegerField(default=0, help_text="Attempts lost to faults since a person asked.")
    queued_at = models.DateTimeField(null=True, help_text="When it was last sent to the queue.")
    started_at = models.DateTimeField(null=True)
    heartbeat_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)
    progress = models.JSONField(default=dict, blank=True)
    error = models.TextField(blank=True, help_text="One sentence on why it was not checked.")
    our_fault = models.BooleanField(default=False, help_text="The portal failed, not the file: a retry may work.")

    class Meta:
        abstract = True

    @property
    def in_progress(self) -> bool:
        return self.status in (self.Status.QUEUED, self.Status.RUNNING)

    @property
    def scratch_name(self) -> str:
        """Of this attempt's schema and folder. A later attempt never meets what an earlier one left."""
        return f"{SCRATCH_PREFIX}{self.id.hex}_{self.attempt}"


class RegionBoundariesQuerySet(models.QuerySet["RegionBoundaries"]):
    def visible_to(self, user: Visitor) -> Self:
        """Counties see the versions that took effect; those who oversee the region also see the failed tries."""
        published = models.Q(region__in=Agency.objects.visible_to(user).values("region"), version__isnull=False)
        return self.filter(published | models.Q(region__in=Region.objects.overseen_by(user)))

    def editable_by(self, user: Visitor) -> Self:
        return self.filter(region__in=Region.objects.managed_by(user))

    def in_effect(self, region: Region) -> "RegionBoundaries | None":
        return self.filter(region=region, version__isnull=False).order_by("-version").first()


class RegionBoundaries(Job):
    """The region's own provisioning and PSAP boundaries, which override a county's copy."""

    region = models.ForeignKey(Region, models.PROTECT, related_name="boundaries")
    version = models.PositiveIntegerField(null=True, help_text="Given when it passes its check and takes effect.")
    package = models.FileField(max_length=500, blank=True, help_text="Every county's cut in one GeoPackage.")
    notes = models.JSONField(default=list, blank=True, help_text="What the check noticed, as sentences.")

    objects = RegionBoundariesQuerySet.as_manager()

    class Meta:
        ordering = ("-received_at", "id")
        verbose_name_plural = "region boundaries"
        constraints = (models.UniqueConstraint(fields=("region", "version"), name="one_boundary_version"),)

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("uploads:boundaries", args=[self.region.slug])


class CountyBoundariesQuerySet(models.QuerySet["CountyBoundaries"]):
    def visible_to(self, user: Visitor) -> Self:
        return self.filter(agency__in=Agency.objects.visible_to(user))


class CountyBoundaries(models.Model):
    """One county's cut of a version of the region's boundaries, as a GeoPackage in the region's profile."""

    boundaries = models.ForeignKey(RegionBoundaries, models.CASCADE, related_name="counties")
    agency = models.ForeignKey(Agency, models.CASCADE, related_name="region_boundaries")
    file = models.FileField(max_length=500)
    layers = models.JSONField(help_text="The number of polygons, by layer key.")
    matched_by = models.CharField(max_length=200)

    objects = CountyBoundariesQuerySet.as_manager()

    class Meta:
        ordering = ("agency__name", "id")
        verbose_name_plural = "county boundaries"
        constraints = (models.UniqueConstraint(fields=("boundaries", "agency"), name="one_cut_per_county"),)

    def __str__(self) -> str:
        return f"{self.agency}, version {self.boundaries.version}"


class UploadQuerySet(models.QuerySet["Upload"]):
    def visible_to(self, user: Visitor) -> Self:
        return self.filter(agency__in=Agency.objects.visible_to(user))

    def editable_by(self, user: Visitor) -> Self:
        return self.filter(agency__in=Agency.objects.editable_by(user))

    def checked(self) -> Self:
        return self.filter(status=Job.Status.CHECKED)


class Upload(Job):
    """A county's file and its check. The API calls it a submission."""

    class Kind(models.TextChoices):
        DATA = "data", "County data"
        BOUNDARIES = "boundaries", "Boundary change"
        ADJUSTED = "adjusted", "Adjusted boundaries"

    region = models.ForeignKey(Region, models.PROTECT, related_name="uploads")
    agency = models.ForeignKey(Agency, models.PROTECT, related_name="uploads")
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.DATA)
    ali_file = models.FileField(max_length=500, blank=True)
    ali_name = models.CharField(max_length=255, blank=True)
    msag_file = models.FileField(max_length=500, blank=True)
    msag_name = models.CharField(max_length=255, blank=True)

    summary = models.JSONField(null=True, blank=True)
    profile_snapshot = models.JSONField(null=True, blank=True)
    product_version = models.CharField(max_length=40, blank=True)
    region_boundaries = models.ForeignKey(RegionBoundaries, models.PROTECT, null=True, blank=True, related_name="+")
    pruned_at = models.DateTimeField(null=True, blank=True, help_text="When its features and findings were removed.")
    fixed_from = models.UUIDField(
        null=True, blank=True, help_text="The upload of which this is a copy with fixes made."
    )

    objects = UploadQuerySet.as_manager()

    class Meta:
        ordering = ("-received_at", "id")
        indexes = (
            models.Index(fields=("agency", "-received_at"), name="upload_by_agency"),
            models.Index(
                fields=("status",), name="upload_in_progress", condition=models.Q(status__in=("queued", "running"))
            ),
        )

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("uploads:detail", args=[self.pk])

    def why_cleared_away(self) -> str:
        """Empty while it has its findings. It asks the database, since retention may have run since this was read."""
        return "" if Upload.objects.filter(pk=self.pk, pruned_at=None).exists() else CLEARED_AWAY

    @property
    def sent_files(self) -> dict[str, tuple[FieldFile, str]]:
        """Each stored file with the name that its sender knows, by the part of the form that it came in."""
        parts = {
            "file": (self.file, self.file_name),
            "ali": (self.ali_file, self.ali_name),
            "msag": (self.msag_file, self.msag_name),
        }
        return {part: each for part, each in parts.items() if each[0]}

    @cached_property
    def profile(self) -> Profile:
        """The profile that it was checked against or, until then, the region's current one."""
        return from_snapshot(self.profile_snapshot) if self.profile_snapshot else profile_for(self.region)
