"""Each county's own calendar: the region's, with its extensions and the dates that its closed months keep."""

from collections.abc import Iterable
from datetime import date, datetime, time
from zoneinfo import ZoneInfo

from django.utils import timezone

from portal.tenancy.models import Agency
from submissions.calendar.models import ClosedWindow, Extension, Participation
from submissions.calendar.months import add_months, months_between
from submissions.calendar.rule import DATE_NAMES, MonthDates
from submissions.calendar.windows import RegionCalendar, Window, window_of


class CountyCalendars:
    """For some counties of one region, read in a fixed number of queries."""

    def __init__(
        self, agencies: Iterable[Agency], now: datetime | None = None, calendar: RegionCalendar | None = None
    ) -> None:
        self.agencies = list(agencies)
        self.now = now or timezone.now()
        self.calendar = calendar or RegionCalendar(self.agencies[0].region)
        theirs = {"agency__in": self.agencies}
        self._extensions = {(each.agency_id, each.month): each for each in Extension.objects.filter(**theirs)}
        self._closed = {(each.agency_id, each.month): each for each in ClosedWindow.objects.filter(**theirs)}
        self._participation = {each.agency_id: each for each in Participation.objects.filter(**theirs)}

    def first_month(self, agency: Agency) -> date:
        if participation := self._participation.get(agency.pk):
            return participation.first_month
        return self.calendar.next_closing(self.now)

    def last_month(self, agency: Agency) -> date | None:
        """None unless the county is retired."""
        participation = self._participation.get(agency.pk)
        return participation.last_month if participation else None

    def owes(self, agency: Agency, month: date) -> bool:
        return self.first_month(agency) <= month <= (self.last_month(agency) or month)

    def months_owed(self, agency: Agency, last: date) -> list[date]:
        return months_between(self.first_month(agency), min(last, self.last_month(agency) or last))

    def window(self, agency: Agency, month: date) -> Window:
        extension = self._extensions.get((agency.pk, month))
        if not (kept := self._closed.get((agency.pk, month))):
            return self.calendar.window(month, extension)
        dates = MonthDates(month, kept.opens, kept.closes, kept.correction_closes, kept.push)
        return window_of(dates, ZoneInfo(kept.time_zone), kept.close_of_business, extension)

    def working_month(self, agency: Agency, moment: datetime | None = None) -> date:
        """The month that work done at that moment is for: it turns when a correction window closes."""
        moment = moment or self.now
        month = self.calendar.last_opened(moment)
        return month if moment <= self.window(agency, month).correction_closes_at else add_months(month, 1)

    def period(self, agency: Agency, month: date) -> tuple[datetime, datetime]:
        """The time whose working month this is: after the first moment, up to and including the second."""
        before, during = self.window(agency, add_months(month, -1)), self.window(agency, month)
        return before.correction_closes_at, during.correction_closes_at

    def closed_months(self, agency: Agency) -> list[date]:
        months = self.months_owed(agency, self.calendar.last_opened(self.now))
        return [month for month in months if self.now > self.window(agency, month).correction_closes_at]

    def keep_closed_windows(self) -> None:
        """Stores the dates of each month that has closed since the last call."""
        newly_closed = [
            ClosedWindow(
                agency=agency,
                month=month,
                close_of_business=self.calendar.close_of_business,
                time_zone=self.calendar.region.time_zone,
                **{name: getattr(self.calendar.rule.dates(month), name) for name in DATE_NAMES},
            )
            for agency in self.agencies
            for month in self.closed_months(agency)
            if (agency.pk, month) not in self._closed
        ]
        ClosedWindow.objects.bulk_create(newly_closed, ignore_conflicts=True)

    def take_later_dates(self, agency: Agency, month: date) -> None:
        """A closed month takes today's dates where they are later. So no decision makes a county late afterward."""
        if not (kept := self._closed.get((agency.pk, month))):
            return
        dates = self.calendar.rule.dates(month)
        kept.closes = max(kept.closes, dates.closes)
        kept.correction_closes = max(kept.correction_closes, dates.correction_closes)
        kept.push = max(kept.push, dates.push)
        closings = (kept.close_of_business, self.calendar.close_of_business)
        kept.close_of_business = max(closings, key=lambda closing: closing or time.max)
        kept.save()
