"""A county's home page, one of its months, and its accepted layers."""

from functools import partial

from django import forms
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_http_methods, require_safe

from frontend.actions import Action, take
from frontend.forms import SignedInRequest
from frontend.windows.accepting import accepting
from frontend.windows.pages import county_of
from frontend.windows.region import places_of
from portal.tenancy.models import Agency
from portal.tenancy.permissions import is_staff, may_edit, require_editor
from submissions.calendar.months import add_months, days_text, months_between
from submissions.decisions.subjects import Subject
from submissions.discrepancies.privacy import urgent_with_places
from submissions.duties.schedule import pressing
from submissions.features.models import LayerVersion
from submissions.grading import acceptance
from submissions.grading.standing import Ledger
from submissions.grading.verdicts import month_verdict
from submissions.profiles import profile_for
from submissions.reports.models import PerformanceReport
from submissions.reports.quarterly.state import quarters
from submissions.windows import extracts
from submissions.windows.duties import duties
from submissions.windows.models import AliExtract
from submissions.windows.next_step import next_step

MONTHS, MOST_VERSIONS = 12, 120


@require_http_methods(["GET", "HEAD", "POST"])
def overview(request: SignedInRequest, slug: str) -> HttpResponse:
    agency, user = county_of(request, slug), request.user
    actions = {}
    if is_staff(user, agency.region):
        post, file = partial(extracts.post_extract, agency, user), forms.FileField(label="ALI extract")
        actions["extract"] = Action(
            "Post an ALI extract", post, "It is posted, and the county is told.", {"file": file}
        )
    if response := take(request, actions):
        return response
    ledger = Ledger([agency])
    month = max(ledger.working_month(agency), ledger.first_month(agency))
    first = min(max(add_months(month, 1 - MONTHS), ledger.first_month(agency)), ledger.calendar.last_opened(ledger.now))
    standings = ledger.standings(months_between(first, month))[agency]
    current, window = standings[-1], standings[-1].window
    deadline = window.closes_at if ledger.now <= window.closes_at else window.correction_closes_at
    issued = PerformanceReport.objects.visible_to(user).issued().filter(agency=agency).defer("figures", "document")
    reports = {report.month: report for report in issued.order_by("revision")}
    context = {
        "agency": agency,
        "places": places_of(request),
        "can_edit": may_edit(user, agency),
        "actions": actions,
        "standing": current,
        "step": next_step(ledger, current),
        "deadline": deadline,
        "boundary_days": days_text(ledger.calendar.deadlines.boundary_business_days, "business day"),
        "deadline_text": ledger.calendar.deadline_text(deadline),
        "days_left": (ledger.calendar.day_of(deadline) - ledger.calendar.day_of(ledger.now)).days,
        "duties": [*(duties(ledger, month)[agency] if current.owed else ()), *pressing(ledger)],
        "urgent": urgent_with_places(request.user, agency.discrepancies.all()),
        "requests_to_do": agency.change_requests.filter(ended_at=None, sent_at=None).count(),
        "history": [
            (each, month_verdict(each.graded, ledger) if each.graded else None, reports.get(each.month))
            for each in reversed(standings)
            if each.owed or each.submissions
        ],
        "quarters": [each for each in quarters(ledger) if each.awaits_county],
        "discrepancies": agency.discrepancies.unresolved().count(),
        "overdue": agency.discrepancies.overdue().count(),
        "extracts": agency.ali_extracts.all()[:3],
        "changes": agency.boundary_changes.select_related("upload")[:3],
    }
    return render(request, "windows/county.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def layers(request: SignedInRequest, slug: str) -> HttpResponse:
    agency = county_of(request, slug)
    in_use = acceptance.acceptances(agency)
    actions = {}
    if is_staff(request.user, agency.region) and (others := _other_versions(agency, in_use)):
        actions["accept"] = accepting(request, agency, "Put another version into use", others)
    if response := take(request, actions):
        return response
    rows = [(layer.label, in_use[key]) for key, layer in profile_for(agency.region).layers.items() if key in in_use]
    return render(
        request,
        "windows/layers.html",
        {"agency": agency, "rows": rows, "actions": actions, "subject": Subject.of(agency)},
    )


def _other_versions(agency: Agency, in_use: dict) -> list[LayerVersion]:
    submitted = agency.layer_versions.filter(uses__upload__monthly_submissions__isnull=False)
    versions = (submitted | agency.layer_versions.filter(acceptances__isnull=False)).distinct()
    others = versions.exclude(pk__in=[each.version_id for each in in_use.values()]).exclude(layer__in=("ali", "msag"))
    return sorted(others.order_by("-id")[:MOST_VERSIONS], key=lambda version: version.layer)


@require_safe
def download_extract(request: SignedInRequest, pk: int) -> FileResponse:
    extract = get_object_or_404(AliExtract.objects.visible_to(request.user), pk=pk)
    return extracts.download(extract, require_editor(request.user, extract.agency))
