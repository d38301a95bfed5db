"""The address of a person's calendar feed. Calendar programs cannot sign in, so it carries a signed key."""

from django.core import signing

from portal.accounts.models import User
from portal.tenancy.models import Region

SALT = "calendar-feed"


def feed_path(user: User, region: Region) -> str:
    return f"/calendar/{signing.Signer(salt=SALT, sep='.').sign(f'{user.pk}-{region.pk}')}.ics"


def subscriber(key: str) -> tuple[User, Region] | None:
    """Whose feed this is, for as long as they have a role in the region."""
    try:
        user_id, region_id = signing.Signer(salt=SALT, sep=".").unsign(key).split("-")
    except signing.BadSignature:
        return None
    user = User.objects.filter(pk=user_id, is_active=True).first()
    region = Region.objects.visible_to(user).filter(pk=region_id).first() if user else None
    return (user, region) if user and region else None
