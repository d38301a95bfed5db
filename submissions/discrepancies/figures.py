"""What the monthly and quarterly reports say of discrepancies."""

import statistics
from datetime import datetime
from typing import Any

from django.db.models import F, Q, QuerySet

from submissions.discrepancies.models import Discrepancy


def figures(discrepancies: QuerySet[Discrepancy], since: datetime, until: datetime) -> dict[str, Any]:
    """For the time after `since`, up to and including `until`."""
    known = discrepancies.filter(created_at__lte=until)
    resolved = known.filter(resolved_at__gt=since, resolved_at__lte=until)
    still_open = known.filter(Q(resolved_at=None) | Q(resolved_at__gt=until))
    spans = resolved.values_list("created_at", "resolved_at")
    days = [(end - start).total_seconds() / 86_400 for start, end in spans if end]
    return {
        "filed": known.filter(created_at__gt=since).count(),
        "resolved": len(days),
        "resolved_late": resolved.filter(resolved_at__gt=F("due_at")).count(),
        "median_days": round(statistics.median(days), 1) if days else None,
        "open": still_open.count(),
        "overdue": still_open.filter(due_at__lt=until).count(),
    }
