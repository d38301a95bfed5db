"""The calendar's part in every decision: closed months keep their dates, and deadlines that move are shown."""

from collections.abc import Iterator
from datetime import datetime

from portal.tenancy.models import Agency, Region
from submissions.calendar import editing
from submissions.calendar.counties import CountyCalendars
from submissions.calendar.models import ClosedWindow
from submissions.calendar.months import add_months, months_between, quarter_name, quarter_of, short_date
from submissions.calendar.participation import enrol
from submissions.calendar.rule import MonthDates
from submissions.calendar.windows import RegionCalendar
from submissions.decisions.effects import Aspect
from submissions.decisions.parts import Draft, Part
from submissions.decisions.rows import Rows
from submissions.decisions.subjects import BEARING_ON_MONTHS, CALENDAR, Subject

_MONTHS_BACK, _MONTHS_AHEAD = 12, 24
"""How far from today a date that moves is listed."""


class CalendarPart(Part):
    topics = BEARING_ON_MONTHS

    def __init__(self, subject: Subject, now: datetime) -> None:
        super().__init__(subject, now)
        self._counties = subject.counties()
        calendars = self._calendars()
        enrol(calendars)
        calendars.keep_closed_windows()
        self._months = months_between(add_months(now, -_MONTHS_BACK), add_months(now, _MONTHS_AHEAD))
        # Where the region's month has closed, what counts is each county's own dates.
        is_open = {month: now <= calendars.calendar.window(month).correction_closes_at for month in self._months}
        self._region_months = [month for month in self._months if is_open[month] and not subject.agency]

    def results(self) -> list[Rows]:
        return [Rows(ClosedWindow.objects.filter(agency__in=self._counties))]

    def follow(self, draft: Draft) -> None:
        if self.subject.topic != CALENDAR:
            return
        if draft.undoes:
            editing.require_order(self.subject.region, self._months[0], self._months[-1])
        calendars = self._calendars()
        for agency in self._counties:
            for month in draft.months:
                # An undo has itself put back the dates of a month that had closed before the decision.
                if not draft.undoes or calendars.window(agency, month).correction_closes_at > draft.undoes.made_at:
                    calendars.take_later_dates(agency, month)
        calendars.keep_closed_windows()

    def aspects(self) -> Iterator[Aspect]:
        calendars = self._calendars()
        if not self.subject.agency:
            yield from self._of_the_region(calendars.calendar)
        for agency in self._counties:
            last = calendars.last_month(agency)
            yield Aspect("last-month", agency, "Last month owed", last, f"{last:%B %Y}" if last else "No end")
            for month in self._months:
                if month not in self._region_months:
                    yield from _dates(calendars.window(agency, month).dates, agency)

    def _of_the_region(self, calendar: RegionCalendar) -> Iterator[Aspect]:
        closing = f"{editing.closing_text(calendar.close_of_business)}, {calendar.region.time_zone} time"
        yield Aspect("close-of-business", None, "Deadlines of the months that have not closed end at", closing, closing)
        for month in self._region_months:
            yield from _dates(calendar.rule.dates(month), None)
        for quarter in sorted({quarter_of(month) for month in self._months}):
            due = calendar.rule.quarterly_report_due(quarter)
            heading = f"The report for {quarter_name(quarter)} is due"
            yield Aspect("date", None, heading, due, short_date(due), due.toordinal())

    def _calendars(self) -> CountyCalendars:
        region = Region.objects.get(pk=self.subject.region.pk)
        return CountyCalendars(self._counties, self.now, RegionCalendar(region))


def _dates(dates: MonthDates, agency: Agency | None) -> Iterator[Aspect]:
    for name, label in editing.DATE_LABELS.items():
        day = getattr(dates, name)
        worth = day.toordinal() if name in ("closes", "correction_closes") else 0
        yield Aspect("date", agency, f"{dates.month:%B %Y}", day, short_date(day), worth, label, dates.month)
