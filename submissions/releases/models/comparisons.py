"""What is found when an upload or a release is compared with the neighbors' data, or with the data in use."""

from typing import Self

from django.contrib.gis.db import models
from django.db.models import Exists, OuterRef, Q

from portal.accounts.models import Visitor
from portal.tenancy.models import Agency
from qc.checks import CATALOGUE
from submissions.records import actor
from submissions.releases.models.releases import Release, Work
from submissions.results.models import Severity
from submissions.uploads.models import Upload


def _of_upload_or_release(name: str) -> models.CheckConstraint:
    return models.CheckConstraint(condition=Q(upload=None) ^ Q(release=None), name=name)


class EdgeCheck(Work):
    """That an upload was compared with its neighbors. Until it is ready, having no edge findings means nothing."""

    class Status(models.TextChoices):
        BUILDING = "building"
        FAILED = "failed"
        READY = "ready"

    made_from_upload = True

    upload = models.OneToOneField(Upload, models.CASCADE, related_name="edge_check")
    status = models.CharField(max_length=20, choices=Status, default=Status.BUILDING)
    versions = models.JSONField(help_text="The IDs of the neighbors' layer versions that it is compared with.")
    as_of = models.DateTimeField()

    def __str__(self) -> str:
        return f"Edge check of {self.upload_id}"


class EdgeFindingQuerySet(models.QuerySet["EdgeFinding"]):
    def visible_to(self, user: Visitor) -> Self:
        """Both counties see a conflict in a release. One in an upload is, like the upload, its county's alone."""
        agencies = Agency.objects.visible_to(user)
        party = Q(agency__in=agencies) | Q(neighbour__in=agencies)
        in_release = party & Q(release__in=Release.objects.visible_to(user))
        return self.filter(in_release | Q(upload__in=Upload.objects.visible_to(user)))

    def unsettled(self) -> Self:
        """Less the border roads whose keeper the two counties have recorded."""
        ours, theirs = (OuterRef("agency"), OuterRef("nguid")), (OuterRef("neighbour"), OuterRef("neighbour_nguid"))
        names = ("keeper", "keeper_nguid", "other", "other_nguid")
        either = [Q(**dict(zip(names, pair, strict=True))) for pair in (ours + theirs, theirs + ours)]
        return self.exclude(Exists(BorderRoad.objects.filter(either[0] | either[1])), check_id=BorderRoad.CHECK)


class BorderRoadQuerySet(models.QuerySet["BorderRoad"]):
    def visible_to(self, user: Visitor) -> Self:
        agencies = Agency.objects.visible_to(user)
        return self.filter(Q(keeper__in=agencies) | Q(other__in=agencies))


class BorderRoad(models.Model):
    """Which of two counties keeps a road that both carry along their common line."""

    CHECK = "edge-road-duplicate"

    keeper = models.ForeignKey(Agency, models.CASCADE, related_name="+")
    keeper_nguid = models.TextField()
    other = models.ForeignKey(Agency, models.CASCADE, related_name="+")
    other_nguid = models.TextField()
    name = models.TextField(help_text="The road's.")
    recorded_by = actor()
    recorded_at = models.DateTimeField()
    evidence = models.JSONField(default=list, help_text="The IDs of both counties' evidence for the duty.")

    objects = BorderRoadQuerySet.as_manager()

    class Meta:
        ordering = ("name", "id")

    def __str__(self) -> str:
        return f"{self.keeper} keeps {self.name}, on its line with {self.other}."


class EdgeFinding(models.Model):
    """A conflict between two counties. It holds no more of either's data than the conflict."""

    made_from_upload = True

    upload = models.ForeignKey(Upload, models.CASCADE, null=True, related_name="edge_findings")
    release = models.ForeignKey(Release, models.CASCADE, null=True, related_name="edge_findings")
    check_id = models.TextField()
    severity = models.TextField(choices=Severity)
    layer = models.CharField(max_length=40)
    agency = models.ForeignKey(Agency, models.PROTECT, related_name="+")
    object_id = models.BigIntegerField(null=True)
    nguid = models.TextField(blank=True)
    neighbour = models.ForeignKey(Agency, models.PROTECT, related_name="+")
    neighbour_layer = models.CharField(max_length=40)
    neighbour_object_id = models.BigIntegerField(null=True)
    neighbour_nguid = models.TextField(blank=True)
    message = models.TextField()
    geom = models.PointField(null=True, spatial_index=False)
    shape = models.GeometryField(null=True, spatial_index=False)

    objects = EdgeFindingQuerySet.as_manager()

    class Meta:
        ordering = ("id",)
        constraints = (_of_upload_or_release("edge_finding_has_one_owner"),)

    def __str__(self) -> str:
        return self.message

    @property
    def title(self) -> str:
        return CATALOGUE[self.check_id].title


class ImpactQuerySet(models.QuerySet["Impact"]):
    def visible_to(self, user: Visitor) -> Self:
        releases = Release.objects.visible_to(user).filter(region__in=Agency.objects.visible_to(user).values("region"))
        return self.filter(Q(upload__in=Upload.objects.visible_to(user)) | Q(release__in=releases))


class Impact(Work):
    """What an upload or a release would do to calls, against the data in use."""

    class Status(models.TextChoices):
        BUILDING = "building"
        FAILED = "failed"
        READY = "ready"

    made_from_upload = True

    upload = models.OneToOneField(Upload, models.CASCADE, null=True, related_name="impact")
    release = models.OneToOneField(Release, models.CASCADE, null=True, related_name="impact")
    status = models.CharField(max_length=20, choices=Status, default=Status.BUILDING)
    baseline = models.ForeignKey(
        Release, models.PROTECT, null=True, related_name="+", help_text="With none, the county's accepted layers."
    )
    as_of = models.DateTimeField()

    objects = ImpactQuerySet.as_manager()

    class Meta:
        constraints = (_of_upload_or_release("impact_has_one_owner"),)

    def __str__(self) -> str:
        return f"Routing impact of {self.upload or self.release}"


class AffectedAddressQuerySet(models.QuerySet["AffectedAddress"]):
    def visible_to(self, user: Visitor) -> Self:
        return self.filter(impact__in=Impact.objects.visible_to(user), agency__in=Agency.objects.visible_to(user))


class AffectedAddress(models.Model):
    """One difference in the answer that an address point or an ALI record gets."""

    class Cause(models.TextChoices):
        HELD = "held", "Held back with no stand-in"
        EXPIRED = "expired", "Expired"
        DELETED = "deleted", "Address point deleted"
        READDRESSED = "readdressed", "Address point given another address"
        ROAD = "road", "Road changed or deleted"
        BOUNDARY = "boundary", "Boundary changed"
        MOVED = "moved", "Address located elsewhere"

    class Kind(models.TextChoices):
        ADDRESS = "address", "Address point"
        ALI = "ali", "ALI record"
        AREA = "area", "A place in a polygon whose URI changes"

    impact = models.ForeignKey(Impact, models.CASCADE, related_name="addresses", db_constraint=False, db_index=False)
    group = models.IntegerField(help_text="Shared by the rows with one cause, aspect and pair of values.")
    cause = models.CharField(max_length=20, choices=Cause)
    layer = models.CharField(max_length=40, blank=True, db_default="", help_text="The one that made the difference.")
    aspect = models.CharField(max_length=80, blank=True, db_default="", help_text="Which part of the answer differs.")
    is_loss = models.BooleanField(db_default=False)
    service = models.CharField(
        max_length=80,
        blank=True,
        help_text="The aspect or, for a service's URI, its layer. Empty when it stops validating.",
    )
    before = models.TextField(blank=True)
    after = models.TextField(blank=True)
    agency = models.ForeignKey(Agency, models.PROTECT, related_name="+", db_constraint=False, db_index=False)
    kind = models.CharField(max_length=20, choices=Kind)
    subject = models.IntegerField(help_text="Shared by the rows of one address point or ALI record.")
    label = models.TextField()
    community = models.TextField(blank=True)
    nguid = models.TextField(blank=True)
    geom = models.PointField(spatial_index=False)

    objects = AffectedAddressQuerySet.as_manager()

    class Meta:
        ordering = ("id",)
        verbose_name_plural = "affected addresses"
        indexes = (models.Index(fields=["impact", "group", "id"], name="affected_address_in_order"),)

    def __str__(self) -> str:
        return self.label
