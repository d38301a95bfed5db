from datetime import timedelta

from django.db import transaction

from portal.accounts.models import ApiToken, User
from portal.audit.log import record_for_account

DEFAULT_DAYS = 365
MAX_DAYS = 730


@transaction.atomic
def create_token(user: User, name: str, days: int = DEFAULT_DAYS) -> str:
    """Gives the token itself, which cannot be read again."""
    _, token = ApiToken.objects.create(user, expiry=timedelta(days=days), name=name)
    record_for_account(user, "token-created", f"The API token “{name}” was made, for {days} days.")
    return token


@transaction.atomic
def revoke_token(token: ApiToken) -> None:
    token.delete()
    record_for_account(token.user, "token-revoked", f"Revoked the API token “{token.name}”.")
