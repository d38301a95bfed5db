"""The business-day rule that gives each month its dates. It needs no database."""

import calendar
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

import holidays

from qc.errors import CannotCheck
from submissions.calendar.months import add_months, parse_month

DAY = timedelta(days=1)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
DATE_NAMES = ("opens", "closes", "correction_closes", "push")


@dataclass(frozen=True)
class MonthDates:
    month: date
    opens: date
    closes: date
    correction_closes: date
    push: date

    @property
    def correction_opens(self) -> date:
        return self.closes + DAY

    @property
    def in_order(self) -> bool:
        return self.opens <= self.closes <= self.correction_closes <= self.push


@dataclass(frozen=True)
class HolidayRule:
    """A fixed day of a month, or its nth weekday (-1 is the last)."""

    name: str
    month: int
    day: int | None = None
    weekday: str | None = None
    nth: int = 1
    days_after: int = 0
    observed: bool = False
    """A Saturday moves to the Friday before, and a Sunday to the Monday after."""

    def falls_on(self, year: int) -> date:
        if self.day is not None:
            day = date(year, self.month, self.day)
        elif self.weekday in WEEKDAYS and self.nth in (1, 2, 3, 4, -1):
            column = WEEKDAYS.index(self.weekday)
            days = [week[column] for week in calendar.Calendar().monthdayscalendar(year, self.month) if week[column]]
            day = date(year, self.month, days[self.nth - 1 if self.nth > 0 else -1])
        else:
            raise ValueError(f"{self.name} needs a day, or a weekday such as Monday with nth 1 to 4 or -1")
        day += self.days_after * DAY
        return day + {5: -DAY, 6: DAY}.get(day.weekday(), 0 * DAY) if self.observed else day


@dataclass
class Calendar:
    """A profile's `[calendar]` table, and what a region's staff changed in it."""

    opens_days_before: int = 5
    closes_day: int = 1
    correction_closes_day: int = 5
    push_day: int = 7
    quarterly_due_day: int = 5
    """The business day, after a quarter, on which its report is due where no date is published."""
    holidays: tuple[HolidayRule, ...] = ()
    country: str | None = None
    subdivision: str | None = None
    published: dict[date, dict[str, date]] = field(default_factory=dict)
    quarterly_due: dict[date, date] = field(default_factory=dict)
    edited_days: dict[date, str | None] = field(default_factory=dict)
    """A day off by its name, or None for a holiday that is worked."""
    _years: dict[int, dict[date, str]] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> "Calendar":
        """Read a profile's table. With no holidays of its own it has the US federal ones."""
        try:
            made = cls(
                **{
                    "country": None if "holidays" in table else "US",
                    **table,
                    "holidays": tuple(HolidayRule(**rule) for rule in table.get("holidays", ())),
                    "published": {
                        parse_month(month): {name: date.fromisoformat(str(day)) for name, day in days.items()}
                        for month, days in table.get("published", {}).items()
                    },
                    "quarterly_due": {
                        parse_month(quarter): date.fromisoformat(str(day))
                        for quarter, day in table.get("quarterly_due", {}).items()
                    },
                }
            )
            made._validate()
        except (TypeError, ValueError, AttributeError, NotImplementedError) as error:
            cause = str(error).split("__init__() got an ")[-1].replace("keyword argument", "key").rstrip(".")
            raise CannotCheck(f"The profile's [calendar] table is not valid: {cause}.") from error
        return made

    def _validate(self) -> None:
        days = (self.opens_days_before, self.closes_day, self.correction_closes_day, self.push_day)
        if not all(isinstance(day, int) and 0 <= day <= 20 for day in (*days, self.quarterly_due_day)):
            raise ValueError("business days are whole numbers up to 20")
        if not 1 <= self.closes_day <= self.correction_closes_day <= self.push_day:
            raise ValueError("closes_day, correction_closes_day and push_day must be in that order, from 1")
        # A common year, so that February 29 is refused.
        self.usual_holidays(2023)
        for month in self.published:
            if not self.dates(month).in_order:
                raise ValueError(f"the dates published for {month:%Y-%m} are out of order")

    def usual_holidays(self, year: int) -> dict[date, str]:
        """The year's holidays before any edit."""
        if year not in self._years:
            days: dict[date, str] = {}
            if self.country:
                days.update(holidays.country_holidays(self.country, subdiv=self.subdivision, years=year))
            # Next year's January 1 may be observed on this year's December 31.
            days.update((rule.falls_on(year + n), rule.name) for rule in self.holidays for n in (-1, 0, 1))
            self._years[year] = {day: name for day, name in days.items() if day.year == year}
        return self._years[year]

    def holiday(self, day: date) -> str | None:
        return self.edited_days.get(day, self.usual_holidays(day.year).get(day))

    def add_business_days(self, day: date, count: int) -> date:
        step = DAY if count > 0 else -DAY
        for _ in range(abs(count)):
            day += step
            while day.weekday() >= 5 or self.holiday(day):
                day += step
        return day

    def business_day(self, month: date, number: int) -> date:
        return self.add_business_days(month - DAY, number)

    def dates(self, month: date) -> MonthDates:
        computed = MonthDates(
            month=month,
            opens=self.add_business_days(self.business_day(month, 1), -self.opens_days_before),
            closes=self.business_day(month, self.closes_day),
            correction_closes=self.business_day(month, self.correction_closes_day),
            push=self.business_day(month, self.push_day),
        )
        return replace(computed, **self.published.get(month, {}))

    def quarterly_report_due(self, quarter: date) -> date:
        return self.quarterly_due.get(quarter) or self.business_day(add_months(quarter, 3), self.quarterly_due_day)
