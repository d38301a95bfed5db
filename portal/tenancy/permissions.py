"""For someone who can see a thing but may not act on it. Outsiders never get this far: they get 404."""

from django.core.exceptions import PermissionDenied

from portal.accounts.models import User, Visitor
from portal.tenancy.models import Agency, Region


def is_staff(user: Visitor, region: Region) -> bool:
    return Region.objects.managed_by(user).contains(region)


def may_edit(user: Visitor, agency: Agency) -> bool:
    return Agency.objects.editable_by(user).contains(agency)


def require_staff(user: Visitor, region: Region) -> User:
    if not isinstance(user, User) or not is_staff(user, region):
        raise PermissionDenied("Only region staff can do this.")
    return user


def require_editor(user: Visitor, agency: Agency) -> User:
    if not isinstance(user, User) or not may_edit(user, agency):
        raise PermissionDenied("Only the county's coordinators and region staff can do this.")
    return user
