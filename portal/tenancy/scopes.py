"""Who may see and change each region, agency and PSAP. Every other model's `visible_to` builds on these."""

from typing import TYPE_CHECKING, Self

from django.apps import apps
from django.db import models
from django.db.models import Q

from portal.accounts.models import Visitor

if TYPE_CHECKING:
    from portal.tenancy.models import Agency, Membership, Psap, Region  # noqa: F401


class Role(models.TextChoices):
    COORDINATOR = "coordinator", "County coordinator"
    STAFF = "staff", "Region staff"
    PSAP = "psap", "PSAP staff"
    VIEWER = "viewer", "Viewer"


def held_by(user: Visitor) -> "models.QuerySet[Membership]":
    """The user's memberships, as a subquery: nothing is cached, so a removal holds from the next query on."""
    memberships = apps.get_model("tenancy", "Membership").objects
    return memberships.filter(user=user) if user.is_active else memberships.none()


def _region_wide(user: Visitor) -> "models.QuerySet[Membership]":
    return held_by(user).filter(agency=None, psap=None)


class RegionQuerySet(models.QuerySet["Region"]):
    def visible_to(self, user: Visitor) -> Self:
        """Regions in which the user has any role."""
        return self.filter(pk__in=held_by(user).values("region"))

    def overseen_by(self, user: Visitor) -> Self:
        """Regions of which the user sees every agency: as staff, or as a viewer of the whole region."""
        return self.filter(pk__in=_region_wide(user).values("region"))

    def managed_by(self, user: Visitor) -> Self:
        return self.filter(pk__in=held_by(user).filter(role=Role.STAFF).values("region"))


class AgencyQuerySet(models.QuerySet["Agency"]):
    def visible_to(self, user: Visitor) -> Self:
        """Agencies whose uploads, results and reports the user may read. PSAP staff read none."""
        return self.filter(self._visible(user))

    def editable_by(self, user: Visitor) -> Self:
        held = held_by(user)
        return self.filter(
            Q(pk__in=held.filter(role=Role.COORDINATOR).values("agency"))
            | Q(region__in=held.filter(role=Role.STAFF).values("region"))
        )

    def managed_by(self, user: Visitor) -> Self:
        return self.filter(region__in=held_by(user).filter(role=Role.STAFF).values("region"))

    def served_by(self, user: Visitor) -> Self:
        """Agencies whose published map the user may see: the visible ones, and those that their PSAP serves."""
        return self.filter(self._visible(user) | Q(pk__in=held_by(user).values("psap__agencies")))

    @staticmethod
    def _visible(user: Visitor) -> Q:
        return Q(pk__in=held_by(user).values("agency")) | Q(region__in=_region_wide(user).values("region"))


class PsapQuerySet(models.QuerySet["Psap"]):
    def visible_to(self, user: Visitor) -> Self:
        """The user's own PSAPs, and those that serve an agency or lie in a region that the user sees."""
        held = held_by(user)
        return self.filter(
            Q(pk__in=held.values("psap"))
            | Q(pk__in=held.values("agency__psaps"))
            | Q(region__in=_region_wide(user).values("region"))
        )

    def managed_by(self, user: Visitor) -> Self:
        return self.filter(region__in=held_by(user).filter(role=Role.STAFF).values("region"))


class StaffOnlyQuerySet(models.QuerySet):
    """For records of a region that only its staff see."""

    def visible_to(self, user: Visitor) -> Self:
        return self.filter(region__in=held_by(user).filter(role=Role.STAFF).values("region"))
