from contextvars import ContextVar
from datetime import datetime

from django.utils import timezone

from portal.accounts.models import User, Visitor
from portal.audit.models import Event
from portal.tenancy.models import Agency, Region

client_address: ContextVar[str | None] = ContextVar("client_address", default=None)
"""Set for the length of a request, so that services need not be handed one."""


def record(
    user: Visitor | None,
    action: str,
    region: Region | None,
    description: str,
    agency: Agency | None = None,
    *,
    now: datetime | None = None,
) -> Event:
    """Log an action, named as in "upload" or "exception-approved". With no user, the portal itself acted."""
    actor = user if isinstance(user, User) else None
    return Event.objects.create(
        at=now or timezone.now(),
        user=actor,
        username=actor.username if actor else "",
        action=action,
        region=region,
        agency=agency,
        description=description,
        address=client_address.get(),
    )


def record_for_account(user: User, action: str, description: str) -> None:
    """Log something about an account, such as a sign-in, in each region that the account can reach."""
    regions: list[Region | None] = [*Region.objects.visible_to(user)]
    for region in regions or [None]:
        record(user, action, region, description)
