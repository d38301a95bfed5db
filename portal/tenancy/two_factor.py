from django.core.exceptions import ValidationError
from django.db import transaction

from portal.accounts.models import User, Visitor
from portal.audit.log import record
from portal.mail.notify import send_account_mail
from portal.tenancy.models import Region


def two_factor_required(user: Visitor) -> bool:
    return Region.objects.visible_to(user).filter(require_two_factor=True).exists()


def must_set_up_two_factor(user: Visitor) -> bool:
    return user.is_authenticated and two_factor_required(user) and not user.has_two_factor


def may_reset_two_factor(by: User, user: User) -> bool:
    """Staff may weaken only an account that reaches nothing beyond their own regions."""
    beyond = user.memberships.exclude(region__in=Region.objects.managed_by(by))
    return by != user and not user.is_superuser and user.memberships.exists() and not beyond.exists()


@transaction.atomic
def reset_two_factor(by: User | None, user: User) -> None:
    """For someone who has lost both phone and recovery codes. With no `by`, the operator did it."""
    if by and not may_reset_two_factor(by, user):
        raise ValidationError(f"Only the portal's operator can reset two-factor sign-in for {user}.")
    user.authenticator_set.all().delete()
    for region in Region.objects.visible_to(user) or [None]:
        record(by, "two-factor-reset", region, f"Reset two-factor sign-in for {user.username}.")
    if user.email:
        body = f"{by or 'The operator'} turned off two-factor sign-in for your account, {user.username}.\n"
        send_account_mail(user.email, "Two-factor sign-in was reset", body)
