"""Months and quarters, each held as the date of its first day."""

import re
from datetime import date

from django.contrib.humanize.templatetags.humanize import apnumber

# Wide enough for any record, and narrow enough that date arithmetic never overflows.
FIRST_YEAR, LAST_YEAR = 2000, 2099


def parse_month(text: str) -> date:
    """Read a month written as 2025-09."""
    found = re.fullmatch(r"([0-9]{4})-([0-9]{2})", text)
    if not found or not 1 <= int(found[2]) <= 12 or not FIRST_YEAR <= int(found[1]) <= LAST_YEAR:
        raise ValueError(f"Write the month as YYYY-MM, from {FIRST_YEAR}-01 to {LAST_YEAR}-12, not as “{text[:20]}”.")
    return date(int(found[1]), int(found[2]), 1)


def parse_quarter(text: str) -> date:
    """Read a quarter written as its first month."""
    month = parse_month(text)
    if month != quarter_of(month):
        raise ValueError("A quarter starts in January, April, July or October.")
    return month


def add_months(month: date, count: int) -> date:
    year, index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return date(year, index + 1, 1)


def months_between(first: date, last: date) -> list[date]:
    """Every month from the first to the last, both included."""
    return [add_months(first, n) for n in range((last.year - first.year) * 12 + last.month - first.month + 1)]


def quarter_of(day: date) -> date:
    return date(day.year, day.month - (day.month - 1) % 3, 1)


def quarter_months(quarter: date) -> list[date]:
    return months_between(quarter, add_months(quarter, 2))


def quarter_name(quarter: date) -> str:
    """Named by its months, because a fiscal year's first quarter differs between regions."""
    return f"{quarter:%B} to {add_months(quarter, 2):%B %Y}"


def long_date(day: date) -> str:
    return f"{day:%A, %B} {day.day}, {day.year}"


def short_date(day: date) -> str:
    return f"{day:%b} {day.day}, {day.year}"


def days_text(count: int, unit: str = "day") -> str:
    """As in "one business day", "seven days" or "30 days"."""
    return f"{apnumber(count)} {unit}{'' if count == 1 else 's'}"
