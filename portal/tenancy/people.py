"""The people to tell about something."""

from django.db.models import QuerySet

from portal.accounts.models import User
from portal.tenancy.models import Agency, Membership, Psap, Region, Role


def coordinators(agency: Agency) -> QuerySet[User]:
    return _holders(role=Role.COORDINATOR, agency=agency)


def staff(region: Region) -> QuerySet[User]:
    return _holders(role=Role.STAFF, region=region)


def call_takers(psap: Psap) -> QuerySet[User]:
    return _holders(role=Role.PSAP, psap=psap)


def _holders(**grant: object) -> QuerySet[User]:
    return User.objects.filter(is_active=True, pk__in=Membership.objects.filter(**grant).values("user"))
