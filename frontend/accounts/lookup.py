from django.core.management import CommandError
from django.db.models import Q

from portal.accounts.models import User


def user_named(name: str) -> User:
    """The account that a command's argument names."""
    user = User.objects.filter(Q(username__iexact=name) | Q(email__iexact=name), is_active=True).first()
    if not name or user is None:
        raise CommandError(f"There is no user named “{name}”.", returncode=2)
    return user
