from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from portal.tenancy.scopes import AgencyQuerySet, PsapQuerySet, RegionQuerySet, Role, StaffOnlyQuerySet
from portal.tenancy.validators import validate_domains, validate_tile_url, validate_time_zone

__all__ = ["Agency", "Invitation", "Membership", "Psap", "Region", "Role"]


class Region(models.Model):
    """A 9-1-1 authority. Regions never see each other."""

    slug = models.SlugField("short name", unique=True, help_text="Used in addresses and file names.")
    name = models.CharField(max_length=120)
    profile = models.CharField("standard", max_length=200, default="capcog-v2")
    time_zone = models.CharField(max_length=64, default="America/Chicago", validators=[validate_time_zone])
    overrides = models.JSONField(
        default=dict, blank=True, help_text="Severities, tolerances, domain values and exception codes."
    )
    require_two_factor = models.BooleanField("require two-factor sign-in", default=False)
    imagery_url = models.CharField(
        "imagery tiles",
        max_length=500,
        blank=True,
        validators=[validate_tile_url],
        help_text="An address with {z}, {x} and {y} in it. Users can switch this layer on under any map.",
    )

    objects = RegionQuerySet.as_manager()

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)


class Agency(models.Model):
    """A county, or any other body that submits data."""

    region = models.ForeignKey(Region, models.PROTECT, related_name="agencies")
    slug = models.SlugField("short name", unique=True, help_text="Used in addresses, file names and the API.")
    name = models.CharField(max_length=120)
    nguid_domains = models.JSONField(
        "NGUID domains",
        default=list,
        blank=True,
        validators=[validate_domains],
        help_text="The domain names that its NGUIDs may end in. With none, any is accepted.",
    )

    objects = AgencyQuerySet.as_manager()

    class Meta:
        ordering = ["name", "pk"]
        verbose_name = "county"
        verbose_name_plural = "counties"

    def __str__(self) -> str:
        return self.name


class Psap(models.Model):
    """A public safety answering point."""

    region = models.ForeignKey(Region, models.PROTECT, related_name="psaps")
    slug = models.SlugField("short name", help_text="Used in addresses and the API.")
    name = models.CharField(max_length=120)
    agencies = models.ManyToManyField(Agency, related_name="psaps", blank=True, verbose_name="counties served")

    objects = PsapQuerySet.as_manager()

    class Meta:
        ordering = ["name", "pk"]
        verbose_name = "PSAP"
        constraints = [models.UniqueConstraint(fields=["region", "slug"], name="psap_unique_slug")]

    def __str__(self) -> str:
        return self.name


class Grant(models.Model):
    """A role, and the part of a region that it is for."""

    role = models.CharField(max_length=20, choices=Role)
    region = models.ForeignKey(Region, models.CASCADE, related_name="%(class)ss")
    agency = models.ForeignKey(Agency, models.CASCADE, null=True, blank=True, related_name="%(class)ss")
    psap = models.ForeignKey(Psap, models.CASCADE, null=True, blank=True, related_name="%(class)ss")

    objects = StaffOnlyQuerySet.as_manager()

    class Meta:
        abstract = True
        constraints = [
            # The scopes read "no agency and no PSAP" as the whole region, so a coordinator must never be left so.
            models.CheckConstraint(
                name="%(class)s_role_fits_scope",
                condition=Q(role=Role.COORDINATOR, agency__isnull=False, psap=None)
                | Q(role=Role.STAFF, agency=None, psap=None)
                | Q(role=Role.PSAP, agency=None, psap__isnull=False)
                | Q(role=Role.VIEWER, psap=None),
            )
        ]

    @property
    def scope(self) -> Region | Agency | Psap:
        return self.agency or self.psap or self.region

    @property
    def title(self) -> str:
        return f"{self.get_role_display()}, {self.scope}"


class Membership(Grant):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")

    class Meta(Grant.Meta):
        ordering = ["user__username", "pk"]
        constraints = [
            *Grant.Meta.constraints,
            models.UniqueConstraint(
                fields=["user", "role", "region", "agency", "psap"], nulls_distinct=False, name="membership_unique"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.user}: {self.title}"


class Invitation(Grant):
    """A membership on offer to whoever holds the link. Accepting or withdrawing it deletes it."""

    email = models.EmailField()
    key_hash = models.CharField(max_length=64, unique=True)
    invited_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="invitations_sent")
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()

    class Meta(Grant.Meta):
        ordering = ["-created_at", "pk"]

    def __str__(self) -> str:
        return f"{self.email}: {self.title}"

    @property
    def expired(self) -> bool:
        return self.expires_at <= timezone.now()
