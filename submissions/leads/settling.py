"""What people decide about a lead, and what the leads add up to."""

from datetime import datetime

from django.db import transaction
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record
from portal.tenancy.models import Agency
from portal.tenancy.permissions import require_editor
from submissions.leads.models import Lead


@transaction.atomic
def dismiss(lead: Lead, user: User, reason: str = "") -> None:
    require_editor(user, lead.agency)
    settled = {"reason": reason.strip(), "settled_by": user, "settled_at": timezone.now()}
    if Lead.objects.filter(pk=lead.pk, state=Lead.State.OPEN).update(state=Lead.State.DISMISSED, **settled):
        record(user, "lead-dismissed", lead.agency.region, f"Dismissed the lead “{lead}”.", lead.agency)


@transaction.atomic
def bring_back(lead: Lead, user: User) -> None:
    require_editor(user, lead.agency)
    unsettled = {"reason": "", "settled_by": None, "settled_at": None}
    if Lead.objects.filter(pk=lead.pk, state=Lead.State.DISMISSED).update(state=Lead.State.OPEN, **unsettled):
        record(user, "lead-brought-back", lead.agency.region, f"Brought back the lead “{lead}”.", lead.agency)


def found_between(agency: Agency, start: datetime, end: datetime) -> int:
    return agency.leads.filter(state=Lead.State.FOUND, settled_at__gte=start, settled_at__lt=end).count()
