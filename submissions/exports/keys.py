"""Keys for the live layers. Only a hash is stored, so a key is shown once."""

import hashlib
import secrets
from datetime import datetime, timedelta

from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record_for_account
from submissions.exports.models import LayerKey

LIFETIME = timedelta(days=365)


def issue(user: User, now: datetime | None = None) -> tuple[LayerKey, str]:
    """Makes a key, in place of the one that the user had."""
    now, secret = now or timezone.now(), secrets.token_hex(24)
    fresh = {"digest": _digest(secret), "created_at": now, "expires_at": now + LIFETIME}
    key, _ = LayerKey.objects.update_or_create(user=user, defaults=fresh)
    record_for_account(user, "layer-key-made", "Made a key for the live layers")
    return key, secret


def revoke(user: User) -> None:
    if LayerKey.objects.filter(user=user).delete()[0]:
        record_for_account(user, "layer-key-revoked", "Revoked the key for the live layers")


def owner_of(secret: str) -> User | None:
    valid = LayerKey.objects.filter(digest=_digest(secret), expires_at__gt=timezone.now(), user__is_active=True)
    return key.user if (key := valid.select_related("user").first()) else None


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
