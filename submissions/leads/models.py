from typing import Self

from django.contrib.gis.db import models
from django.db.models import Q

from portal.accounts.models import Visitor
from portal.jobs import Build
from portal.tenancy.models import Agency, Region
from submissions.records import OfAgencyQuerySet, actor
from submissions.uploads.models import Upload


class Status(models.TextChoices):
    BUILDING = "building"
    READY = "ready"
    FAILED = "failed"


class SourceQuerySet(models.QuerySet["Source"]):
    def visible_to(self, user: Visitor) -> Self:
        counties = Agency.objects.visible_to(user)
        return self.filter(Q(agency__in=counties) | Q(agency=None, region__in=counties.values("region")))

    def serving(self, agency: Agency) -> Self:
        return self.filter(Q(agency=agency) | Q(agency=None, region=agency.region_id))


class Source(Build):
    """An address list, parcels, buildings or roads. The job is reading it."""

    region = models.ForeignKey(Region, models.CASCADE, related_name="+")
    agency = models.ForeignKey(
        Agency, models.CASCADE, null=True, related_name="sources", help_text="Empty for the whole region."
    )
    name = models.CharField(max_length=255)
    status = models.CharField(max_length=10, choices=Status, default=Status.BUILDING)
    file = models.FileField(max_length=500, blank=True, help_text="Only until it has been read.")
    upload = models.ForeignKey(
        Upload, models.CASCADE, null=True, related_name="+", help_text="Until it is read, one that has it as a layer."
    )
    layers = models.JSONField(default=list, help_text="Each one's name, kind, count of records and an example.")
    added_by = actor()
    added_at = models.DateTimeField()

    objects = SourceQuerySet.as_manager()

    class Meta:
        ordering = ("name", "id")

    def __str__(self) -> str:
        return self.name


class Record(models.Model):
    """All that is kept of a row of a source."""

    source = models.ForeignKey(Source, models.DO_NOTHING, db_constraint=False, related_name="records")
    layer = models.PositiveSmallIntegerField(help_text="Its place in the source's `layers`.")
    text = models.TextField()
    town = models.TextField()
    geom = models.GeometryField(null=True)


class Comparison(Build):
    """Of one upload with its county's sources."""

    made_from_upload = True

    upload = models.OneToOneField(Upload, models.CASCADE, related_name="comparison")
    status = models.CharField(max_length=10, choices=Status, default=Status.READY)
    spare_layers = models.JSONField(
        default=list, help_text="The names of the upload's map layers that were not checked."
    )
    coverage = models.JSONField(default=list, help_text="As `qc.leads.Coverage`, for each source.")


class Lead(models.Model):
    """It belongs to the county and not to an upload, so a decision on it lasts."""

    class State(models.TextChoices):
        OPEN = "open"
        DISMISSED = "dismissed"
        FOUND = "found"

    agency = models.ForeignKey(Agency, models.CASCADE, related_name="leads")
    key = models.TextField()
    kind = models.CharField(max_length=10)
    address = models.TextField(blank=True)
    geom = models.PointField(null=True)
    message = models.TextField()
    sources = models.JSONField(default=list)
    rank = models.PositiveIntegerField()
    addresses = models.PositiveIntegerField(default=1)
    to_add = models.TextField(blank=True)
    is_suggested = models.BooleanField(default=False)

    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    reason = models.TextField(blank=True, help_text="Why it was dismissed.")
    settled_by = actor()
    settled_at = models.DateTimeField(null=True, help_text="When it was dismissed, or when an upload first had it.")

    objects = OfAgencyQuerySet.as_manager()

    class Meta:
        ordering = ("rank", "id")

    def __str__(self) -> str:
        return self.address or ("A building" if self.kind == "building" else "Many points")
