"""The queue of reports, and one report with its timeline."""

from functools import partial
from urllib.parse import urlencode

from django import forms
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.text import Truncator
from django.views.decorators.http import require_http_methods, require_safe

from frontend.actions import Action, take, text
from frontend.calls.views import accepted_map
from frontend.forms import SignedInRequest
from frontend.results.edit_links import link_for_report
from frontend.results.maps import geojson
from frontend.windows.pages import county_of
from portal.accounts.models import User
from portal.tenancy.models import Agency, Region
from submissions.discrepancies import filing, handling, referring
from submissions.discrepancies.models import Discrepancy, Resolution, Status
from submissions.discrepancies.privacy import Rights, masked, rights, rights_to
from submissions.locator.sources import accepted_for
from submissions.releases.models import Release

PAGE_SIZE = 50


@require_safe
def queue(request: SignedInRequest) -> HttpResponse:
    user, slug = request.user, request.GET.get("agency", "")
    if not Region.objects.visible_to(user).exists():
        raise Http404
    agencies, reports = Agency.objects.visible_to(user), Discrepancy.objects.visible_to(user)
    agency = get_object_or_404(agencies, slug=slug) if slug not in ("", "-") else None
    reports = reports.filter(agency=agency) if slug else reports
    lists = {
        "open": reports.unresolved().urgent_first(),
        "overdue": reports.overdue().urgent_first(),
        "resolved": reports.filter(status=Status.RESOLVED).order_by("-resolved_at", "id"),
        "all": reports.order_by("-created_at", "id"),
    }
    # A call taker asks what became of their reports. A county asks what is due.
    show = request.GET.get("show", "")
    show = show if show in lists else "open" if agencies else "all"
    listed = lists[show].select_related("agency", "assignee", "region").prefetch_related("events")
    page = Paginator(listed, PAGE_SIZE).get_page(request.GET.get("page"))
    context = {
        "agencies": agencies,
        "agency": agency,
        "can_file": filing.regions_of(user).exists(),
        "tabs": [(name, each.count()) for name, each in lists.items()],
        "show": show,
        "page": page,
        "rows": [(each, may, may.text(each.address)) for each, may in rights_to(user, page).items()],
        "map": accepted_map(request, accepted_for(user)),
        "drawn": [{"kind": _kind(each), "after": geojson(each.geom)} for each in page],
    }
    return render(request, "discrepancies/queue.html", context)


def _kind(report: Discrepancy) -> str:
    return "done" if report.is_resolved else "critical" if report.is_overdue else "note"


@require_http_methods(["GET", "HEAD", "POST"])
def detail(request: SignedInRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(Discrepancy.objects.visible_to(request.user), pk=pk)
    timezone.activate(report.region.zone)
    may = rights(request.user, report)
    actions = _actions(report, request.user, may)
    if response := take(request, actions):
        return response
    report.refresh_from_db()  # A refused action may have changed it in memory.
    context = {
        "report": report,
        "may": may,
        "typed": {
            name: may.text(getattr(report, name)) for name in ("description", "address", "incident", "right_responder")
        },
        "test_url": _test_url(report, may),
        "edit_link": link_for_report(report, may.text(report.address)) if may.handles else None,
        "change_request": report.change_requests.last(),
        "timeline": [
            (event, note, may.details(event), may.sees_picture(event)) for event, note in may.timeline(report)
        ],
        "no_county": referring.NO_COUNTY if report.resolution == Resolution.REFERRED and not report.agency else "",
        "accept_changes": actions.pop("accept-changes", None),
        "actions": actions,
        "map": accepted_map(request, accepted_for(request.user)),
        "drawn": [{"kind": _kind(report), "after": geojson(report.geom)}],
    }
    return render(request, "discrepancies/detail.html", context)


def _test_url(report: Discrepancy, may: Rights) -> str:
    """The report's test call, on the release that is in use."""
    release = Release.objects.current(report.region)
    place = may.text(report.address) or str(report.spot or "")
    if not (release and place and report.resolution == Resolution.CORRECTED):
        return ""
    return f"{reverse('calls:release', args=[release.pk])}?{urlencode({'q': place, 'report': report.pk})}"


def _actions(report: Discrepancy, user: User, may: Rights) -> dict[str, Action]:
    def action(label: str, service: object, done: str, style: str = "", **fields: forms.Field) -> Action:
        assert callable(service)
        return Action(label, partial(service, report, user), done, fields, style)

    actions = {}
    if may.handles and not report.is_resolved:
        if report.status in (Status.OPEN, Status.REOPENED):
            actions["acknowledge"] = action("Acknowledge", handling.acknowledge, "The reporter is told.", "primary")
        if report.status != Status.IN_PROGRESS:
            actions["start"] = action("Start work", handling.start, "It is in progress.")
        if report.changes:
            corrected = partial(handling.resolve, resolution=Resolution.CORRECTED)
            actions["accept-changes"] = action("Resolve as corrected", corrected, "It is resolved.", "primary")
        resolution = forms.ChoiceField(choices=Resolution.choices, widget=forms.RadioSelect)
        note = text("Note to the reporter", required=False, help_text="Needed unless it was corrected.")
        assignee = forms.ModelChoiceField(handling.assignable(report), required=False, empty_label="Nobody")
        others = report.region.agencies.exclude(pk=report.agency_id or 0)
        county = forms.ModelChoiceField(others, label="To", required=False, empty_label="Region staff")
        actions |= {
            "resolve": action("Resolve", handling.resolve, "It is resolved.", resolution=resolution, note=note),
            "ask": action("Ask the reporter", handling.ask, "The reporter is asked.", note=text("Question")),
            "assign": action("Assign", handling.assign, "It is assigned.", assignee=assignee),
            "transfer": action("Transfer", handling.transfer, "It is transferred.", agency=county, note=text("Why")),
        }
        actions["transfer"].then = lambda _: reverse("discrepancies:list")
    if may.answers or may.joined:
        asked = report.status == Status.NEEDS_INFORMATION and not may.handles
        label, style = ("Answer", "primary") if asked else ("Comment", "")
        actions["comment"] = action(label, handling.comment, "It is added.", style, note=text(label))
        if report.is_resolved and may.answers:
            actions["reopen"] = action(
                "Reopen", handling.reopen, "It is open again.", note=text("What is still wrong?")
            )
    return actions


@require_safe
def open_on_map(request: SignedInRequest, slug: str) -> HttpResponse:
    """For static/results/places.js."""
    reports = county_of(request, slug).discrepancies.unresolved()
    pins = [
        {
            "at": [each.geom.y, each.geom.x],
            "title": str(each),
            "description": Truncator(masked(each.description)).chars(200),
            "url": each.get_absolute_url(),
        }
        for each in reports
        if each.geom
    ]
    return JsonResponse(pins, safe=False)
