"""A region's calendar by the year, and staff's changes to it."""

from collections.abc import Mapping
from datetime import date, time
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from portal.accounts.models import User
from portal.audit.log import record
from portal.tenancy.models import Region
from submissions.windows.calendar import RegionCalendar
from submissions.windows.models import CalendarSettings, HolidayEdit, PublishedDates, QuarterlyDueDate
from submissions.windows.months import FIRST_YEAR, LAST_YEAR, add_months, long_date, months_between, quarter_name
from submissions.windows.rule import DATE_NAMES, DAY

CUTOFF_DAYS = 90
"""After a quarter's end, how long the region must still take its report and invoice."""


def year_of(calendar: RegionCalendar, year: int) -> dict[str, list[Any]]:
    """What there is to read and edit in a year: its months, holidays and quarters."""
    rule = calendar.rule
    months = months_between(date(year, 1, 1), date(year, 12, 1))
    days = sorted({*rule.usual_holidays(year), *(day for day in rule.edited_days if day.year == year)})
    return {
        "months": [rule.dates(month) for month in months],
        "holidays": [{"day": day, "name": name} for day in days if (name := rule.holiday(day))],
        "quarters": [
            {"quarter": quarter, "due": rule.quarterly_report_due(quarter), "cutoff": quarterly_cutoff(quarter)}
            for quarter in months[::3]
        ],
    }


@transaction.atomic
def set_holiday(region: Region, user: User, day: date, name: str) -> None:
    """Make a day a holiday or, with no name, a day that is worked."""
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValidationError({"day": f"Choose a day from {FIRST_YEAR} to {LAST_YEAR}."})
    name = name.strip()
    HolidayEdit.objects.filter(region=region, day=day).delete()
    if name != RegionCalendar(region).rule.usual_holidays(day.year).get(day, ""):
        HolidayEdit.objects.create(region=region, day=day, name=name)
    _require_order(region, day)
    record(user, "calendar-changed", region, f"{long_date(day)} is {f'a holiday: {name}' if name else 'worked'}")


@transaction.atomic
def set_dates(region: Region, user: User, month: date, dates: Mapping[str, date | None]) -> None:
    """Publish a month's dates. One that is left out, or is what the rule gives, goes on following the rule."""
    PublishedDates.objects.filter(region=region, month=month).delete()
    usual = RegionCalendar(region).rule.dates(month)
    changed = {name: day for name in DATE_NAMES if (day := dates.get(name)) and day != getattr(usual, name)}
    for name, day in changed.items():
        if not add_months(month, -1) <= day < add_months(month, 1):
            raise ValidationError({name: f"Choose a day in {add_months(month, -1):%B} or {month:%B %Y}."})
    if changed:
        PublishedDates.objects.create(region=region, month=month, **changed)
    _require_order(region, month)
    told = ", ".join(f"{name.replace('_', ' ')} {day}" for name, day in changed.items()) or "by the rule"
    record(user, "calendar-changed", region, f"Dates of {month:%B %Y}: {told}")


@transaction.atomic
def set_quarterly_due(region: Region, user: User, quarter: date, due: date | None) -> None:
    if due and not add_months(quarter, 3) <= due <= quarterly_cutoff(quarter):
        raise ValidationError({"due": f"Choose a day within {CUTOFF_DAYS} days after the quarter ends."})
    QuarterlyDueDate.objects.filter(region=region, quarter=quarter).delete()
    if due:
        QuarterlyDueDate.objects.create(region=region, quarter=quarter, due=due)
    record(user, "calendar-changed", region, f"Report for {quarter_name(quarter)} due {due or 'by the rule'}")


@transaction.atomic
def set_close_of_business(region: Region, user: User, close_of_business: time | None) -> None:
    # People write midnight as 00:00, which would otherwise end each day as it begins.
    closing = None if close_of_business == time.min else close_of_business
    CalendarSettings.objects.update_or_create(region=region, defaults={"close_of_business": closing})
    record(user, "calendar-changed", region, f"Deadlines end at {closing or 'midnight'}")


def quarterly_cutoff(quarter: date) -> date:
    return add_months(quarter, 3) - DAY + CUTOFF_DAYS * DAY


def _require_order(region: Region, near: date) -> None:
    rule = RegionCalendar(region).rule
    for month in months_between(add_months(near, -1), add_months(near, 1)):
        dates, following = rule.dates(month), rule.dates(add_months(month, 1))
        if not dates.in_order:
            raise ValidationError(
                f"That would put the dates of {month:%B %Y} out of order. The window opens, then closes, "
                "then corrections close, and then the map update goes out."
            )
        if following.opens <= dates.correction_closes:
            raise ValidationError(
                f"That would open the {following.month:%B} window before corrections for {month:%B} have closed."
            )
