"""A region's calendar: the profile's rule with staff's edits, in the region's time zone."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, tzinfo

from portal.tenancy.models import Region
from submissions.calendar.models import CalendarSettings, Extension, HolidayEdit, PublishedDates, QuarterlyDueDate
from submissions.calendar.months import add_months, long_date
from submissions.calendar.rule import DATE_NAMES, DAY, Calendar, MonthDates
from submissions.profiles import profile_for


@dataclass(frozen=True)
class Window:
    """A month's dates as moments. Each end is the last moment that still counts."""

    dates: MonthDates
    opens_at: datetime
    closes_at: datetime
    correction_closes_at: datetime
    extension: Extension | None = None

    @property
    def month(self) -> date:
        return self.dates.month


def window_of(dates: MonthDates, zone: tzinfo, close_of_business: time | None, extension: Extension | None) -> Window:
    if extension:
        dates = replace(
            dates,
            closes=max(dates.closes, extension.closes),
            correction_closes=max(dates.correction_closes, extension.correction_closes),
        )
    return Window(
        dates,
        opens_at=datetime.combine(dates.opens, time.min, zone),
        closes_at=datetime.combine(dates.closes, close_of_business or time.max, zone),
        correction_closes_at=datetime.combine(dates.correction_closes, close_of_business or time.max, zone),
        extension=extension,
    )


class RegionCalendar:
    def __init__(self, region: Region) -> None:
        self.region = region
        profile = profile_for(region)
        self.deadlines = profile.deadlines
        self.rule = Calendar.from_table(profile.calendar)
        self.rule.edited_days = {edit.day: edit.name or None for edit in HolidayEdit.objects.filter(region=region)}
        for row in PublishedDates.objects.filter(region=region):
            dates = {name: getattr(row, name) for name in DATE_NAMES if getattr(row, name)}
            self.rule.published[row.month] = self.rule.published.get(row.month, {}) | dates
        self.rule.quarterly_due.update(QuarterlyDueDate.objects.filter(region=region).values_list("quarter", "due"))
        chosen = CalendarSettings.objects.filter(region=region).first()
        self.close_of_business = chosen.close_of_business if chosen else None

    def day_of(self, moment: datetime) -> date:
        return moment.astimezone(self.region.zone).date()

    def start_of(self, day: date) -> datetime:
        return datetime.combine(day, time.min, self.region.zone)

    def end_of(self, day: date) -> datetime:
        return datetime.combine(day, self.close_of_business or time.max, self.region.zone)

    def add_business_days(self, moment: datetime, count: int) -> datetime:
        return self.end_of(self.rule.add_business_days(self.day_of(moment), count))

    def window(self, month: date, extension: Extension | None = None) -> Window:
        return window_of(self.rule.dates(month), self.region.zone, self.close_of_business, extension)

    def last_opened(self, moment: datetime) -> date:
        """The month whose window opened last. What is submitted at that moment is for this month."""
        month = add_months(self.day_of(moment), 1)
        while self.window(month).opens_at > moment:
            month = add_months(month, -1)
        return month

    def next_closing(self, moment: datetime) -> date:
        month = self.last_opened(moment)
        return month if moment <= self.window(month).closes_at else add_months(month, 1)

    def quarterly_cutoff(self, quarter: date) -> date:
        """The last day on which the region must take the quarter's report and invoice."""
        last_day = add_months(quarter, 3) - DAY
        return last_day + self.deadlines.cutoff_days * DAY

    def is_near(self, deadline: datetime, now: datetime, business_days: int = 1) -> bool:
        """From the start of that business day before the deadline, until the deadline."""
        return self.start_of(self.rule.add_business_days(self.day_of(deadline), -business_days)) <= now <= deadline

    def deadline_text(self, moment: datetime) -> str:
        """As in "the end of Monday, December 2, 2024", or "5:00 PM on Monday, December 2, 2024"."""
        local = moment.astimezone(self.region.zone)
        if local.time() == time.max:
            return f"the end of {long_date(local.date())}"
        return f"{local:%I:%M %p} on {long_date(local.date())}".lstrip("0")
