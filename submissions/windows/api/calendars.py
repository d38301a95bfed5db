"""A region's calendar, and staff's edits to it."""

from datetime import date
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts.models import User
from portal.api import validated
from portal.mail.notify import absolute_url
from portal.tenancy.models import Region
from submissions.windows import editing
from submissions.windows.api.fields import MONTH_SCHEMA, MonthField
from submissions.windows.calendar import RegionCalendar
from submissions.windows.feed import feed_path
from submissions.windows.months import FIRST_YEAR, LAST_YEAR
from submissions.windows.permissions import require_staff


class MonthDatesSerializer(serializers.Serializer):
    month = MonthField(read_only=True)
    opens = serializers.DateField(required=False)
    closes = serializers.DateField(required=False)
    correction_opens = serializers.DateField(read_only=True)
    correction_closes = serializers.DateField(required=False)
    push = serializers.DateField(required=False)


class HolidaySerializer(serializers.Serializer):
    day = serializers.DateField()
    name = serializers.CharField(max_length=100, allow_blank=True, help_text="Empty for a day that is worked.")


class QuarterDueSerializer(serializers.Serializer):
    quarter = MonthField(read_only=True)
    due = serializers.DateField(allow_null=True, help_text="Null goes back to the usual day.")
    cutoff = serializers.DateField(read_only=True)


class CalendarSerializer(serializers.Serializer):
    time_zone = serializers.CharField(read_only=True)
    close_of_business = serializers.TimeField(allow_null=True, help_text="Null means that days end at midnight.")
    feed = serializers.URLField(read_only=True, help_text="Your own iCalendar address, which needs no sign-in.")
    months = MonthDatesSerializer(many=True, read_only=True)
    holidays = HolidaySerializer(many=True, read_only=True)
    quarters = QuarterDueSerializer(many=True, read_only=True)


class YearSerializer(serializers.Serializer):
    year = serializers.IntegerField(min_value=FIRST_YEAR, max_value=LAST_YEAR, required=False)


def _region(request: Request, slug: str) -> Region:
    return get_object_or_404(Region.objects.visible_to(request.user), slug=slug)


def _as_staff(request: Request, slug: str) -> tuple[Region, User]:
    region = _region(request, slug)
    return region, require_staff(request.user, region)


class CalendarView(APIView):
    @extend_schema(parameters=[YearSerializer], responses=CalendarSerializer)
    def get(self, request: Any, region: str) -> Response:
        """A year's windows, holidays and quarterly due dates; by default, this year's."""
        calendar = RegionCalendar(_region(request, region))
        year = validated(YearSerializer, request.query_params).get("year") or calendar.day_of(timezone.now()).year
        found = {
            "time_zone": calendar.region.time_zone,
            "close_of_business": calendar.close_of_business,
            "feed": absolute_url(feed_path(request.user, calendar.region)),
            **editing.year_of(calendar, year),
        }
        return Response(CalendarSerializer(found).data)

    @extend_schema(request=CalendarSerializer, responses={204: None})
    def put(self, request: Request, region: str) -> Response:
        """Set the time at which a deadline's day ends. For region staff."""
        editing.set_close_of_business(*_as_staff(request, region), **validated(CalendarSerializer, request.data))
        return Response(status=status.HTTP_204_NO_CONTENT)


class MonthDatesView(APIView):
    @extend_schema(
        parameters=[OpenApiParameter("month", MONTH_SCHEMA, "path")],
        request=MonthDatesSerializer,
        responses=MonthDatesSerializer,
    )
    def put(self, request: Request, region: str, month: date) -> Response:
        """Publish a month's dates. Those left out follow the rule. For region staff."""
        found, user = _as_staff(request, region)
        editing.set_dates(found, user, month, validated(MonthDatesSerializer, request.data))
        return Response(MonthDatesSerializer(RegionCalendar(found).rule.dates(month)).data)


class HolidayView(APIView):
    @extend_schema(request=HolidaySerializer, responses={204: None})
    def post(self, request: Request, region: str) -> Response:
        """Add or remove a holiday. For region staff."""
        editing.set_holiday(*_as_staff(request, region), **validated(HolidaySerializer, request.data))
        return Response(status=status.HTTP_204_NO_CONTENT)


class QuarterDueView(APIView):
    @extend_schema(
        parameters=[OpenApiParameter("quarter", MONTH_SCHEMA, "path")],
        request=QuarterDueSerializer,
        responses={204: None},
    )
    def put(self, request: Request, region: str, quarter: date) -> Response:
        """Set the day on which a quarter's reports are due. For region staff."""
        editing.set_quarterly_due(*_as_staff(request, region), quarter, **validated(QuarterDueSerializer, request.data))
        return Response(status=status.HTTP_204_NO_CONTENT)
