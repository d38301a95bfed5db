"""A report that is referred to the telephone company, and the ALI change request that is drafted for it."""

from datetime import datetime

from submissions.discrepancies.models import Discrepancy

NO_COUNTY = (
    "no request was drafted, because only a county can send one and this report has no county. "
    "To draft one, reopen the report, transfer it to its county and refer it again"
)


def draft_for(discrepancy: Discrepancy, now: datetime) -> None:
    """A report that is referred to the telephone company. The coordinator completes it."""
    if discrepancy.agency and not discrepancy.change_requests.filter(agency=discrepancy.agency, ended_at=None).exists():
        reason = f"Reported by a call taker: {discrepancy.get_problem_display()}."
        discrepancy.change_requests.create(agency=discrepancy.agency, reason=reason, created_at=now)


def drop_draft(discrepancy: Discrepancy) -> None:
    discrepancy.change_requests.filter(status="draft").delete()
