"""What the routes of the monthly cycle share."""

from datetime import date
from typing import Any

import django_filters
from django import forms
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from submissions.calendar.months import parse_month

MONTH_SCHEMA = {"type": "string", "pattern": "^20[0-9]{2}-(0[1-9]|1[0-2])$", "example": "2025-09"}


@extend_schema_field(MONTH_SCHEMA)
class MonthField(serializers.Field):
    def to_representation(self, month: date) -> str:
        return f"{month:%Y-%m}"

    def to_internal_value(self, text: Any) -> date:
        try:
            return parse_month(str(text))
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from error


class MonthFormField(forms.CharField):
    def to_python(self, value: Any) -> Any:
        try:
            return parse_month(text) if (text := super().to_python(value)) else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error

    def prepare_value(self, value: Any) -> Any:
        return f"{value:%Y-%m}" if isinstance(value, date) else value


class MonthFilter(django_filters.CharFilter):
    field_class = MonthFormField


class OfAgencyFilter(django_filters.FilterSet):
    agency = django_filters.CharFilter("agency__slug", help_text="A county's slug.")


class OfMonthFilter(OfAgencyFilter):
    month = MonthFilter(help_text="As in 2025-09.")
