"""Claiming an empty installation.

Only someone who can read the server's output gets the link, so a stranger who finds the address first cannot.
"""

from django.core import signing
from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.urls import reverse

from portal.accounts.models import User
from portal.audit.log import record
from portal.mail.notify import absolute_url

VALID_SECONDS = 24 * 60 * 60
_SALT = "ng911qc.first-run"


def is_claimed() -> bool:
    return User.objects.filter(is_superuser=True).exists()


def set_up_link() -> str | None:
    """The address at which to make the administrator, or None once there is one."""
    if is_claimed():
        return None
    return absolute_url(reverse("accounts:set-up", args=[signing.dumps(0, salt=_SALT)]))


def opens_set_up(key: str) -> bool:
    try:
        signing.loads(key, salt=_SALT, max_age=VALID_SECONDS)
    except signing.BadSignature:
        return False
    return not is_claimed()


@transaction.atomic
def claim(user: User) -> None:
    """Save a new user as the administrator. Of two who try at once, one is refused."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [_SALT])
    if is_claimed():
        raise ValidationError("This installation has an administrator already.")
    user.is_superuser = True
    user.save()
    record(user, "set-up", None, "Became the installation's administrator.")
