"""A region's calendar by the year, and staff's changes to it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, datetime, time
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from portal.accounts.models import User
from portal.tenancy.models import Region
from submissions.calendar.models import CalendarSettings, HolidayEdit, PublishedDates, QuarterlyDueDate
from submissions.calendar.months import (
    FIRST_YEAR,
    LAST_YEAR,
    add_months,
    days_text,
    long_date,
    months_between,
    quarter_name,
    short_date,
)
from submissions.calendar.rule import DATE_NAMES
from submissions.calendar.windows import RegionCalendar
from submissions.decisions.making import deciding
from submissions.decisions.parts import Draft
from submissions.decisions.rows import Rows
from submissions.decisions.subjects import CALENDAR, Subject

DATE_LABELS = {
    "opens": "The window opens",
    "closes": "The window closes",
    "correction_closes": "Corrections close",
    "push": "The map is updated",
}


def year_of(calendar: RegionCalendar, year: int) -> dict[str, list[Any]]:
    """What there is to read and edit in a year: its months, holidays and quarters."""
    rule = calendar.rule
    months = months_between(date(year, 1, 1), date(year, 12, 1))
    days = sorted({*rule.usual_holidays(year), *(day for day in rule.edited_days if day.year == year)})
    return {
        "months": [rule.dates(month) for month in months],
        "holidays": [{"day": day, "name": name} for day in days if (name := rule.holiday(day))],
        "quarters": [
            {
                "quarter": quarter,
                "due": rule.quarterly_report_due(quarter),
                "cutoff": calendar.quarterly_cutoff(quarter),
            }
            for quarter in months[::3]
        ],
    }


@contextmanager
def _editing(region: Region, user: User, rows: QuerySet[Any], now: datetime | None) -> Iterator[Draft]:
    with deciding(Subject(region, CALENDAR), user, "calendar-changed", [Rows(rows)], now) as draft:
        yield draft
        draft.link = f"/calendar/{region.slug}/"
        draft.notice = ("the calendar has changed", draft.summary)


def set_holiday(region: Region, user: User, day: date, name: str, now: datetime | None = None) -> None:
    """Make a day a holiday or, with no name, a day that is worked."""
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValidationError({"day": f"Choose a day from {FIRST_YEAR} to {LAST_YEAR}."})
    name, edit = name.strip(), HolidayEdit.objects.filter(region=region, day=day)
    with _editing(region, user, edit, now) as draft:
        edit.delete()
        if name != RegionCalendar(region).rule.usual_holidays(day.year).get(day, ""):
            HolidayEdit.objects.create(region=region, day=day, name=name)
        require_order(region, day)
        draft.summary = f"{long_date(day)} is {f'a holiday: {name}' if name else 'worked'}."


def set_dates(
    region: Region,
    user: User,
    month: date,
    dates: Mapping[str, date | None],
    now: datetime | None = None,
    *,
    keep_others: bool = False,
) -> None:
    """Publish a month's dates. One that is None, or is what the rule gives, goes on following the rule.

    So does one that is left out, unless the earlier edits are to be kept.
    """
    published = PublishedDates.objects.filter(region=region, month=month)
    with _editing(region, user, published, now) as draft:
        had_closed = draft.now > RegionCalendar(region).window(month).correction_closes_at
        if keep_others:
            dates = {**(published.values(*DATE_NAMES).first() or {}), **dates}
        published.delete()
        usual = RegionCalendar(region).rule.dates(month)
        changed = {name: day for name in DATE_NAMES if (day := dates.get(name)) and day != getattr(usual, name)}
        for name, day in changed.items():
            if not add_months(month, -1) <= day < add_months(month, 1):
                raise ValidationError({name: f"Choose a day in {add_months(month, -1):%B} or {month:%B %Y}."})
        if changed:
            PublishedDates.objects.create(region=region, month=month, **changed)
        require_order(region, month)
        told = " ".join(f"{DATE_LABELS[name]} on {short_date(day)}." for name, day in changed.items())
        draft.summary = f"The dates of {month:%B %Y} are set. {told or 'They all follow the rule.'}"
        if had_closed:
            draft.summary += " The month has closed, so each county keeps any later deadline that it had."
        elif draft.now > RegionCalendar(region).window(month).correction_closes_at:
            draft.summary += " These dates have passed, so the month closes at once."
        draft.months = {month}


def set_quarterly_due(region: Region, user: User, quarter: date, due: date | None, now: datetime | None = None) -> None:
    calendar = RegionCalendar(region)
    if due and not add_months(quarter, 3) <= due <= calendar.quarterly_cutoff(quarter):
        allowed = days_text(calendar.deadlines.cutoff_days)
        raise ValidationError({"due": f"Choose a day within {allowed} after the quarter ends."})
    chosen = QuarterlyDueDate.objects.filter(region=region, quarter=quarter)
    with _editing(region, user, chosen, now) as draft:
        chosen.delete()
        if due:
            QuarterlyDueDate.objects.create(region=region, quarter=quarter, due=due)
        draft.summary = (
            f"The report for {quarter_name(quarter)} is due on {short_date(due) if due else 'the usual day'}."
        )


def set_close_of_business(
    region: Region, user: User, close_of_business: time | None, now: datetime | None = None
) -> None:
    # People write midnight as 00:00, which would otherwise end each day as it begins.
    closing = None if close_of_business == time.min else close_of_business
    with _editing(region, user, CalendarSettings.objects.filter(region=region), now) as draft:
        CalendarSettings.objects.update_or_create(region=region, defaults={"close_of_business": closing})
        draft.summary = f"Deadlines end at {closing_text(closing)}."


def closing_text(close_of_business: time | None) -> str:
    return f"{close_of_business:%I:%M %p}".lstrip("0") if close_of_business else "midnight"


def require_order(region: Region, first: date, last: date | None = None) -> None:
    """Of the months from the first day to the last, and those beside them."""
    rule = RegionCalendar(region).rule
    for month in months_between(add_months(first, -1), add_months(last or first, 1)):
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
