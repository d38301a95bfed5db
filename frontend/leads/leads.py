"""A county's leads, as a tab of its latest upload, and on the workbench's map."""

import json
from functools import partial

from django.contrib.gis.db.models.functions import AsGeoJSON
from django.contrib.gis.geos import Polygon
from django.core.paginator import Paginator
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

import qc.leads
from frontend.actions import Action, take, text
from frontend.forms import SignedInRequest
from frontend.results import pages
from frontend.results.edit_links import link_for_lead
from frontend.results.maps import MapViewForm, geojson
from frontend.windows.pages import county_of
from portal.accounts.models import User
from portal.tenancy.permissions import may_edit
from qc.outputs.leads import write_leads
from submissions.leads import comparing, settling
from submissions.leads.models import Comparison, Lead, Record, Source, Status

_PAGE_SIZE = 25
_SHAPES_FROM_ZOOM = 16
_MOST_SHAPES, _MOST_PINS = 3_000, 500


@require_http_methods(["GET", "HEAD", "POST"])
def page(request: SignedInRequest, slug: str) -> HttpResponse:
    agency = county_of(request, slug)
    upload = comparing.latest_upload(agency)
    if not upload or not (Source.objects.serving(agency).exists() or agency.leads.exists()):
        return redirect("leads:sources", slug)
    lists = {
        "open": agency.leads.filter(state=Lead.State.OPEN).exclude(kind="misplaced"),
        "misplaced": agency.leads.filter(state=Lead.State.OPEN, kind="misplaced"),
        "found": agency.leads.filter(state=Lead.State.FOUND).order_by("-settled_at", "id"),
        "dismissed": agency.leads.filter(state=Lead.State.DISMISSED).order_by("-settled_at", "id"),
    }
    show = request.GET.get("show", "") if request.GET.get("show") in lists else "open"
    shown = Paginator(lists[show], _PAGE_SIZE).get_page(request.GET.get("page"))
    can_edit = may_edit(request.user, agency)
    actions = {f"lead-{each.pk}": action for each in shown if can_edit and (action := _action(each, request.user))}
    if response := take(request, actions):
        return response
    context = {
        "lists": [(name, each.count()) for name, each in lists.items()],
        "show": show,
        "page": shown,
        "rows": [
            (each, link_for_lead(upload, each) if can_edit else None, actions.get(f"lead-{each.pk}")) for each in shown
        ],
        "drawn": [{"kind": _pin_kind(each), "after": geojson(each.geom)} for each in shown],
        "work": Comparison.objects.filter(upload=upload).first(),
        "is_reading": Source.objects.serving(agency).filter(status=Status.BUILDING).exists(),
    }
    return render(request, "leads/list.html", pages.frame(request, upload) | context)


def _action(lead: Lead, user: User) -> Action | None:
    if lead.state == Lead.State.DISMISSED:
        return Action("Bring it back", partial(settling.bring_back, lead, user), "It is open again.", style="small")
    if lead.state == Lead.State.OPEN:
        fields = {"reason": text("Why? (optional)", required=False, rows=1)}
        return Action(
            "Dismiss",
            partial(settling.dismiss, lead, user),
            "It will not be shown as a lead again.",
            dict(fields),
            "small",
        )
    return None


def _pin_kind(lead: Lead) -> str:
    return "done" if lead.state == Lead.State.FOUND else "note"


@require_safe
def download(request: SignedInRequest, slug: str) -> HttpResponse:
    response = HttpResponse(content_type="text/csv; charset=utf-8")
    response["Content-Disposition"] = 'attachment; filename="missing.csv"'
    leads = [
        qc.leads.Lead(
            each.key, each.kind, each.address, each.geom.coords if each.geom else None, each.message, each.sources
        )  # type: ignore[arg-type]
        for each in county_of(request, slug).leads.filter(state=Lead.State.OPEN)
    ]
    write_leads(leads, response)  # type: ignore[arg-type]
    return response


@require_safe
def on_map(request: SignedInRequest, slug: str) -> HttpResponse:
    """For static/leads/overlay.js: the open leads in a view and, from close enough, its parcels and buildings."""
    agency, form = county_of(request, slug), MapViewForm(request.GET)
    if not form.is_valid():
        return JsonResponse(form.errors, status=400)
    view, upload = Polygon.from_bbox(form.cleaned_data["view"]), comparing.latest_upload(agency)
    in_view = agency.leads.filter(state=Lead.State.OPEN, geom__bboverlaps=view).exclude(kind="misplaced")
    can_edit = may_edit(request.user, agency)
    pins = [
        {
            "at": each.geom.coords[::-1],
            "title": str(each),
            "message": each.message,
            "link": vars(link) if upload and can_edit and (link := link_for_lead(upload, each)) else None,
        }
        for each in in_view[:_MOST_PINS]
        if each.geom
    ]
    shapes: dict[str, list[object]] = {"parcels": [], "buildings": []}
    for source in Source.objects.serving(agency) if form.cleaned_data["zoom"] >= _SHAPES_FROM_ZOOM else ():
        for place, layer in enumerate(source.layers):
            if layer["kind"] in shapes:
                records = Record.objects.filter(source=source, layer=place, geom__bboverlaps=view)
                drawn = records.values_list(AsGeoJSON("geom", precision=6), flat=True)[:_MOST_SHAPES]
                shapes[layer["kind"]] += map(json.loads, drawn)
    return JsonResponse({"leads": pins, **shapes})
