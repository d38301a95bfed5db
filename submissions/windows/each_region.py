"""The scheduler's walk over every region."""

import logging
from collections.abc import Callable
from datetime import datetime

from django.db import transaction

from portal.tenancy.models import Region
from submissions.calendar.participation import enrol
from submissions.grading.settling import store_closed_months
from submissions.grading.standing import Ledger

logger = logging.getLogger(__name__)


def in_each_region(work: Callable[[Ledger], None], now: datetime | None = None) -> None:
    """A fault in one region, such as a broken profile, is logged and holds up no other."""
    for region in Region.objects.prefetch_related("agencies"):
        if agencies := list(region.agencies.all()):
            try:
                _close_months(region, now)
                work(Ledger(agencies, now))
            except Exception:
                logger.exception("%s failed for the region %s", work.__name__, region.slug)


def _close_months(region: Region, now: datetime | None) -> None:
    """A county that is locked is in the middle of a decision, which has closed its months already."""
    with transaction.atomic():
        free = region.agencies.select_for_update(no_key=True, skip_locked=True)
        if agencies := list(free):
            ledger = Ledger(agencies, now)
            enrol(ledger)
            ledger.keep_closed_windows()
            store_closed_months(ledger)
