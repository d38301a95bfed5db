"""A region's calendar, and staff's edits to it."""

from datetime import date
from functools import partial
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts.models import User
from portal.api import validated
from portal.mail.notify import absolute_url
from portal.tenancy.models import Agency, Region
from portal.tenancy.permissions import require_staff
from submissions.calendar import editing, participation
from submissions.calendar.api.fields import MONTH_SCHEMA, MonthField
from submissions.calendar.counties import CountyCalendars
from submissions.calendar.feed_keys import feed_path
from submissions.calendar.months import FIRST_YEAR, LAST_YEAR
from submissions.calendar.windows import RegionCalendar
from submissions.decisions.api.trying import decided, is_a_decision
from submissions.decisions.subjects import CALENDAR, Subject


class MonthDatesSerializer(serializers.Serializer):
    month = MonthField(read_only=True)
    opens = serializers.DateField(required=False, allow_null=True)
    closes = serializers.DateField(required=False, allow_null=True)
    correction_opens = serializers.DateField(read_only=True)
    correction_closes = serializers.DateField(required=False, allow_null=True)
    push = serializers.DateField(required=False, allow_null=True)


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

    @is_a_decision
    @extend_schema(request=CalendarSerializer, responses={204: None})
    def put(self, request: Request, region: str) -> Response:
        """Set the time at which a deadline's day ends. Months that have closed keep theirs. For region staff."""
        found, user = _as_staff(request, region)
        edit = partial(editing.set_close_of_business, found, user, **validated(CalendarSerializer, request.data))
        return decided(request, Subject(found, CALENDAR), edit)


@is_a_decision
@extend_schema(
    parameters=[OpenApiParameter("month", MONTH_SCHEMA, "path")],
    request=MonthDatesSerializer,
    responses=MonthDatesSerializer,
)
class MonthDatesView(APIView):
    def put(self, request: Request, region: str, month: date) -> Response:
        """Publish all of a month's dates. Those left out follow the rule. For region staff."""
        return self._set(request, region, month, keep_others=False)

    def patch(self, request: Request, region: str, month: date) -> Response:
        """Change some of a month's dates. Those left out stay, and null follows the rule. For region staff."""
        return self._set(request, region, month, keep_others=True)

    def _set(self, request: Request, region: str, month: date, *, keep_others: bool) -> Response:
        def shown(_: None) -> Response:
            return Response(MonthDatesSerializer(RegionCalendar(found).rule.dates(month)).data)

        found, user = _as_staff(request, region)
        dates = validated(MonthDatesSerializer, request.data)
        edit = partial(editing.set_dates, found, user, month, dates, keep_others=keep_others)
        return decided(request, Subject(found, CALENDAR), edit, shown)


class HolidayView(APIView):
    @is_a_decision
    @extend_schema(request=HolidaySerializer, responses={204: None})
    def post(self, request: Request, region: str) -> Response:
        """Add or remove a holiday. Months that have closed keep their dates. For region staff."""
        found, user = _as_staff(request, region)
        edit = partial(editing.set_holiday, found, user, **validated(HolidaySerializer, request.data))
        return decided(request, Subject(found, CALENDAR), edit)


class QuarterDueView(APIView):
    @is_a_decision
    @extend_schema(
        parameters=[OpenApiParameter("quarter", MONTH_SCHEMA, "path")],
        request=QuarterDueSerializer,
        responses={204: None},
    )
    def put(self, request: Request, region: str, quarter: date) -> Response:
        """Set the day on which a quarter's reports are due. For region staff."""
        found, user = _as_staff(request, region)
        edit = partial(editing.set_quarterly_due, found, user, quarter, **validated(QuarterDueSerializer, request.data))
        return decided(request, Subject(found, CALENDAR), edit)


class ParticipationSerializer(serializers.Serializer):
    first_month = MonthField(read_only=True)
    last_month = MonthField(allow_null=True, help_text="Null unless the county is retired.")
    reason = serializers.CharField(max_length=4_000, write_only=True)


class ParticipationView(APIView):
    serializer_class = ParticipationSerializer

    def get(self, request: Request, agency: str) -> Response:
        """The months for which a county owes a submission."""
        county = get_object_or_404(Agency.objects.visible_to(request.user), slug=agency)
        calendars = CountyCalendars([county])
        months = {"first_month": calendars.first_month(county), "last_month": calendars.last_month(county)}
        return Response(ParticipationSerializer(months).data)

    @is_a_decision
    def put(self, request: Request, agency: str) -> Response:
        """Retire a county after its last month, or bring it back. For region staff."""
        county = get_object_or_404(Agency.objects.visible_to(request.user), slug=agency)
        user = require_staff(request.user, county.region)
        retire = partial(participation.retire, county, user, **validated(ParticipationSerializer, request.data))
        return decided(request, Subject.of(county), retire, lambda _: self.get(request, agency))
