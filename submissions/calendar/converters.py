"""Months and quarters in addresses, as `<month:name>` and `<quarter:name>`. Importing this registers them."""

from datetime import date

from django.urls import register_converter

from submissions.calendar.months import parse_month, parse_quarter


class MonthConverter:
    regex = "[0-9]{4}-[0-9]{2}"

    def to_python(self, text: str) -> date:
        return parse_month(text)

    def to_url(self, month: date | str) -> str:
        return str(month)[:7]


class QuarterConverter(MonthConverter):
    def to_python(self, text: str) -> date:
        return parse_quarter(text)


register_converter(MonthConverter, "month")
register_converter(QuarterConverter, "quarter")
