"""A region's calendar by the year, staff's edits to it, and its feed."""

from collections.abc import Callable
from datetime import date
from functools import partial

from django import forms
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from frontend.actions import Action, day, take
from frontend.forms import SignedInRequest
from portal.accounts.models import User
from portal.mail.notify import absolute_url
from portal.tenancy.models import Region
from portal.tenancy.permissions import is_staff
from submissions.calendar import editing
from submissions.calendar.feed_keys import feed_path, subscriber
from submissions.calendar.months import FIRST_YEAR, LAST_YEAR, months_between, parse_month, quarter_name
from submissions.calendar.windows import RegionCalendar
from submissions.decisions import trying
from submissions.decisions.subjects import CALENDAR, Subject
from submissions.duties.feed import calendar_feed


@require_safe
def first(request: SignedInRequest) -> HttpResponse:
    if not (region := Region.objects.visible_to(request.user).first()):
        raise Http404
    return redirect("windows:calendar", region.slug)


@require_http_methods(["GET", "HEAD", "POST"])
def page(request: SignedInRequest, slug: str) -> HttpResponse:
    regions = Region.objects.visible_to(request.user)
    region = get_object_or_404(regions, slug=slug)
    calendar = RegionCalendar(region)
    current = calendar.next_closing(timezone.now())
    years = {str(year): year for year in range(FIRST_YEAR, LAST_YEAR + 1)}
    year = years.get(request.GET.get("year", ""), current.year)
    actions = _edits(calendar, request.user, year) if is_staff(request.user, region) else {}
    if response := take(request, actions):
        return response
    context = {
        "region": region,
        "places": [(each.name, f"../{each.slug}/") for each in regions],
        "year": year,
        "current": current,
        "close_of_business": calendar.close_of_business,
        "feed": absolute_url(feed_path(request.user, region)),
        "actions": actions,
        "subject": Subject(region, CALENDAR),
    }
    return render(request, "windows/calendar.html", context | editing.year_of(calendar, year))


def _edits(calendar: RegionCalendar, user: User, year: int) -> dict[str, Action]:
    region, months = calendar.region, months_between(date(year, 1, 1), date(year, 12, 1))

    def choice(label: str, named: dict[date, str]) -> forms.Field:
        choices = [(f"{month:%Y-%m}", name) for month, name in named.items()]
        return forms.TypedChoiceField(label=label, choices=choices, coerce=parse_month)

    holiday = forms.CharField(
        label="Holiday",
        max_length=100,
        required=False,
        help_text="Leave it empty to make the day a working day. Months that have closed keep their dates.",
    )
    closing = forms.TimeField(
        label="Deadlines end at",
        required=False,
        initial=calendar.close_of_business,
        widget=forms.TimeInput({"type": "time"}, "%H:%M"),
        help_text="Leave it empty for midnight. Months that have closed keep their deadlines.",
    )

    def set_dates(month: date, by_the_rule: bool, **dates: date | None) -> None:
        given = {name: chosen for name, chosen in dates.items() if chosen}
        editing.set_dates(region, user, month, given, keep_others=not by_the_rule)

    dates = {
        "month": choice("Month", {month: f"{month:%B %Y}" for month in months}),
        **{name: day(label, required=False) for name, label in editing.DATE_LABELS.items()},
        "by_the_rule": forms.BooleanField(
            label="Put the dates that I left empty back to the usual rule",
            required=False,
            help_text="Otherwise a date that is left empty stays as it is.",
        ),
    }
    quarter = {
        "quarter": choice("Quarter", {month: quarter_name(month) for month in months[::3]}),
        "due": day("Due on", required=False, help_text="A date that is left empty follows the rule."),
    }
    edits: dict[str, tuple[str, Callable[..., None], dict[str, forms.Field]]] = {
        "dates": ("Set a month’s dates", set_dates, dates),
        "holiday": (
            "Add or remove a holiday",
            partial(editing.set_holiday, region, user),
            {"day": day("Day"), "name": holiday},
        ),
        "quarter": ("Set a quarterly due date", partial(editing.set_quarterly_due, region, user), quarter),
        "closing": (
            "Set the close of business",
            partial(editing.set_close_of_business, region, user),
            {"close_of_business": closing},
        ),
    }
    subject = Subject(region, CALENDAR)
    return {
        name: Action(label, edit, "The calendar is changed.", fields, subject=subject, asks=trying.always)
        for name, (label, edit, fields) in edits.items()
    }


@login_not_required
@require_safe
def feed(request: HttpRequest, key: str) -> HttpResponse:
    if not (found := subscriber(key)):
        raise Http404
    return HttpResponse(calendar_feed(*found), content_type="text/calendar; charset=utf-8")
