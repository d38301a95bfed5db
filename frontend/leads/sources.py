"""The sources of a county, and of the region with each county's coverage."""

from functools import partial
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods

from frontend.actions import Action, take
from frontend.forms import SignedInRequest
from frontend.uploads.sending import takes_files
from frontend.windows.pages import county_of, overseen_region
from portal.accounts.models import User
from portal.tenancy.models import Agency, Region
from portal.tenancy.permissions import is_staff, may_edit
from submissions.leads import comparing, sources
from submissions.leads.models import Comparison, Lead, Source, Status

_READING = "It is being read. The leads follow when that is done."


@takes_files
@require_http_methods(["GET", "HEAD", "POST"])
def of_county(request: SignedInRequest, slug: str) -> HttpResponse:
    agency, user = county_of(request, slug), request.user
    listed, offers = list(Source.objects.serving(agency)), {}
    comparison = Comparison.objects.filter(upload=comparing.latest_upload(agency)).first()
    can_edit = may_edit(user, agency)
    for place, name in enumerate(comparison.spare_layers if comparison and can_edit else ()):
        assert comparison
        label = f"Read {name} again" if any(each.name == name for each in listed) else f"Use {name}"
        offers[f"layer-{place}"] = Action(label, partial(sources.add_layer, comparison.upload, user, name), _READING)
    actions = _actions(agency.region, agency, user, listed) if can_edit else {}
    context = {"agency": agency, "offers": offers, "counties": [_coverage(agency)]}
    return take(request, actions | offers) or _show(request, listed, actions, context)


@takes_files
@require_http_methods(["GET", "HEAD", "POST"])
def of_region(request: SignedInRequest, slug: str) -> HttpResponse:
    region = overseen_region(request, slug)
    listed = list(Source.objects.filter(region=region, agency=None))
    actions = _actions(region, None, request.user, listed) if is_staff(request.user, region) else {}
    context = {"region": region, "counties": [_coverage(each) for each in region.agencies.all()]}
    return take(request, actions) or _show(request, listed, actions, context)


def _actions(region: Region, agency: Agency | None, user: User, listed: list[Source]) -> dict[str, Action]:
    file = forms.FileField(
        label="An address list, parcels, buildings or roads",
        help_text="CSV, Excel, GeoPackage, GeoJSON, GeoParquet, or a zipped geodatabase or shapefile.",
    )
    add = Action("Add the source", partial(sources.add_file, region, agency, user), _READING, {"file": file}, "primary")
    removals = {
        f"remove-{each.pk}": Action(
            "Remove",
            partial(sources.remove, each, user),
            "It is removed.",
            style="small",
            confirm=f"Remove {each} and its open leads? To use it again, you would add the file again.",
        )
        for each in listed
        if each.agency == agency
    }
    return {"add": add, **removals}


def _show(
    request: SignedInRequest, listed: list[Source], actions: dict[str, Action], context: dict[str, Any]
) -> HttpResponse:
    is_busy = any(each.status == Status.BUILDING for each in listed) or any(
        each["is_busy"] for each in context["counties"]
    )
    rows = [(each, actions.get(f"remove-{each.pk}")) for each in listed]
    return render(
        request, "leads/sources.html", context | {"rows": rows, "add": actions.get("add"), "is_busy": is_busy}
    )


def _coverage(agency: Agency) -> dict[str, Any]:
    comparison = Comparison.objects.filter(upload=comparing.latest_upload(agency)).first()
    compared = [each for each in comparison.coverage if each["compared"]] if comparison else []
    leads = agency.leads.exclude(kind="misplaced")
    return {
        "agency": agency,
        "is_busy": comparison is not None and comparison.status == Status.BUILDING,
        "sources": [
            each | {"percent": 1000 * (each["compared"] - each["lacking"]) // each["compared"] / 10}
            for each in compared
        ],
        **{state: leads.filter(state=state).count() for state in Lead.State.values},
    }
