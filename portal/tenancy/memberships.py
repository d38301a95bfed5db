"""Giving and taking away roles."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet

from portal.accounts.models import User
from portal.audit.log import record
from portal.tenancy import people
from portal.tenancy.models import Agency, Grant, Membership, Psap, Region, Role


def members(region: Region) -> QuerySet[User]:
    return User.objects.filter(pk__in=region.memberships.values("user"))


def check_scope(wanted: Grant) -> None:
    """Refuse a role whose county or PSAP does not fit it, or lies in another region."""
    needs: dict[str, str] = {Role.COORDINATOR: "agency", Role.PSAP: "psap"}
    takes = {**needs, Role.VIEWER: "agency"}
    for field, noun, place in (("agency", "county", wanted.agency), ("psap", "PSAP", wanted.psap)):
        if place is None and needs.get(wanted.role) == field:
            raise ValidationError({field: f"Choose the {noun} that this role is for."})
        if place is not None and takes.get(wanted.role) != field:
            raise ValidationError({field: f"This role is not tied to a {noun}. Leave it empty."})
        if place is not None and place.region_id != wanted.region_id:
            raise ValidationError({field: f"That {noun} is not in {wanted.region}."})


@transaction.atomic
def grant(
    by: User, user: User, region: Region, role: str, agency: Agency | None = None, psap: Psap | None = None
) -> Membership:
    check_scope(Membership(role=role, region=region, agency=agency, psap=psap))
    membership, created = Membership.objects.get_or_create(
        user=user, region=region, role=role, agency=agency, psap=psap
    )
    if created:
        record(by, "role-granted", region, f"Gave {user.username} the role {membership.title}.", agency)
    return membership


@transaction.atomic
def revoke(by: User, membership: Membership) -> None:
    """Take a role away. It stops working with the user's next request, by page or by token."""
    user = membership.user
    # The lock keeps the last two staff from removing each other at the same moment.
    region = Region.objects.select_for_update(no_key=True).get(pk=membership.region_id)
    if membership.role == Role.STAFF:
        if not people.staff(region).exclude(pk=user.pk).exists():
            raise ValidationError(f"{user} is the only staff member of {region}. Add another first.")
        # They may have kept the links, which would let them back in.
        region.invitations.filter(invited_by=user).delete()
    region.invitations.filter(email__iexact=user.email).delete()
    membership.delete()
    record(by, "role-removed", region, f"Took the role {membership.title} from {user.username}.", membership.agency)
    if not user.memberships.exists():
        user.auth_token_set.all().delete()


@transaction.atomic
def remove_from_region(by: User, user: User, region: Region) -> None:
    for membership in region.memberships.filter(user=user):
        revoke(by, membership)
