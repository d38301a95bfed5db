from functools import partial

from django import forms
from django.contrib import messages
from django.db.models import Count, Prefetch
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from frontend.actions import Action, take, text
from frontend.forms import SignedInRequest, posted, refusal_as_message, refusal_on
from frontend.manage.forms import CountyForm, PsapForm
from frontend.manage.pages import for_staff, region_page
from portal.accounts.models import User
from portal.tenancy import places
from portal.tenancy.models import Agency, Membership, Psap, Region, Role
from submissions.calendar import participation
from submissions.calendar.counties import CountyCalendars
from submissions.calendar.months import add_months, months_between, parse_month
from submissions.decisions.subjects import Subject
from submissions.uploads.models import Upload

_MONTHS_AHEAD = 3


@for_staff("GET")
def counties(request: SignedInRequest, region: Region) -> HttpResponse:
    coordinators = Membership.objects.filter(role=Role.COORDINATOR).select_related("user")
    invited = region.invitations.filter(role=Role.COORDINATOR, expires_at__gt=timezone.now())
    agencies = (
        region.agencies.prefetch_related("psaps")
        .prefetch_related(Prefetch("memberships", coordinators, "coordinators"))
        .prefetch_related(Prefetch("invitations", invited, "invited"))
    )
    return region_page(
        request,
        region,
        "counties",
        "counties",
        counties=agencies,
        has_uploads=Upload.objects.filter(region=region).exists(),
        has_coordinator=invited.exists() or coordinators.filter(region=region).exists(),
    )


@for_staff("GET", "POST")
def county(request: SignedInRequest, region: Region, slug: str = "") -> HttpResponse:
    agency = get_object_or_404(region.agencies, slug=slug) if slug else Agency(region=region)
    context = _about(agency)
    actions = {"retire": _retiring(agency, request.user)} if slug else {}
    is_action = "action" in request.POST
    if response := take(request, actions, has_own_form=True):
        return response
    form = CountyForm(None if is_action else posted(request), instance=agency)
    if form.is_valid():
        with refusal_on(form):
            agency.nguid_domains = form.cleaned_data["nguid_domains"]
            places.save_agency(request.user, agency)
            messages.success(request, f"{agency} is saved.")
            return redirect("manage:counties", region.slug)
    return region_page(request, region, "place", "counties", form=form, noun="county", actions=actions, **context)


def _retiring(agency: Agency, user: User) -> Action:
    calendars = CountyCalendars([agency])
    first, last = calendars.first_month(agency), calendars.last_month(agency)
    coming = add_months(calendars.calendar.last_opened(calendars.now), _MONTHS_AHEAD)
    choices = [(f"{month:%Y-%m}", f"{month:%B %Y}") for month in reversed(months_between(first, coming))]
    choices += [(f"{add_months(first, -1):%Y-%m}", "None: it was added by mistake")]
    last_month = forms.TypedChoiceField(
        label="The last month that it owes",
        choices=[("", "No end: it takes part"), *choices],
        coerce=parse_month,
        empty_value=None,
        required=False,
        initial=f"{last:%Y-%m}" if last else "",
        help_text="Its records are kept, and its accepted layers stay in the releases.",
    )
    return Action(
        "Change its last month" if last else "Retire this county",
        partial(participation.retire, agency, user),
        "It is recorded, and the county is told.",
        {"last_month": last_month, "reason": text("Reason")},
        subject=Subject.of(agency),
    )


@for_staff("GET")
def psaps(request: SignedInRequest, region: Region) -> HttpResponse:
    listed = region.psaps.annotate(people=Count("memberships")).order_by("name", "pk").prefetch_related("agencies")
    return region_page(request, region, "psaps", "psaps", psaps=listed)


@for_staff("GET", "POST")
def psap(request: SignedInRequest, region: Region, slug: str = "") -> HttpResponse:
    place = get_object_or_404(region.psaps, slug=slug) if slug else Psap(region=region)
    context = _about(place)
    form = PsapForm(posted(request), instance=place)
    if form.is_valid():
        with refusal_on(form):
            places.save_psap(request.user, place, form.cleaned_data["agencies"])
            messages.success(request, f"{place} is saved.")
            return redirect("manage:psaps", region.slug)
    return region_page(request, region, "place", "psaps", form=form, noun="PSAP", **context)


@for_staff("POST")
def delete_county(request: SignedInRequest, region: Region, slug: str) -> HttpResponse:
    _delete(request, get_object_or_404(region.agencies, slug=slug))
    return redirect("manage:counties", region.slug)


@for_staff("POST")
def delete_psap(request: SignedInRequest, region: Region, slug: str) -> HttpResponse:
    _delete(request, get_object_or_404(region.psaps, slug=slug))
    return redirect("manage:psaps", region.slug)


def _about(place: Agency | Psap) -> dict[str, object]:
    return {"name": place.name, "deletable": bool(place.pk) and not places.has_records(place)}


def _delete(request: SignedInRequest, place: Agency | Psap) -> None:
    with refusal_as_message(request):
        places.delete_place(request.user, place)
        messages.success(request, f"{place} is deleted.")
