"""The terms of CAPCOG's agreement under the names that they had before profiles held them."""

from datetime import date, datetime, timedelta

from portal.tenancy.models import Region
from qc.profiles.model import Deadlines
from submissions.calendar.months import add_months
from submissions.calendar.windows import RegionCalendar

RESOLVE_DAYS = Deadlines.discrepancy_business_days
ACKNOWLEDGE_DAYS = Deadlines.acknowledge_business_days
DECISION_DAYS = Deadlines.boundary_business_days
CONCURRENCE_DAYS = Deadlines.concurrence_business_days
ANSWER_DAYS = Deadlines.answer_business_days
FETCH_DAYS = Deadlines.ali_fetch_days
CUTOFF_DAYS = Deadlines.cutoff_days
PAYMENT_DAYS = Deadlines.payment_days
PAID_LAYERS = {"rcl": "Road centerlines", "ssap": "Address points"}


def quarterly_cutoff(quarter: date) -> date:
    return add_months(quarter, 3) + timedelta(days=CUTOFF_DAYS - 1)


def add_business_days(region: Region, moment: datetime, count: int) -> datetime:
    """The end of the business day that is `count` after the moment's own day."""
    return RegionCalendar(region).add_business_days(moment, count)
