"""A county's home page, one of its months, and its accepted layers."""

from collections.abc import Iterable
from datetime import date
from functools import partial

from django import forms
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_http_methods, require_safe

from frontend.actions import Action, day, take, text
from frontend.forms import SignedInRequest
from frontend.windows.pages import county_of
from frontend.windows.region import places_of
from portal.tenancy.models import Agency
from submissions.discrepancies.privacy import urgent_with_places
from submissions.duties.schedule import pressing
from submissions.features.models import LayerVersion
from submissions.profiles import profile_for
from submissions.reports.models import PerformanceReport
from submissions.reports.quarterly.state import quarters
from submissions.uploads.models import Upload
from submissions.windows import acceptance, extracts, services
from submissions.windows.duties import duties
from submissions.windows.grading import month_verdict
from submissions.windows.models import AliExtract
from submissions.windows.months import add_months, months_between, short_date
from submissions.windows.next_step import next_step
from submissions.windows.permissions import is_staff, may_edit, require_editor
from submissions.windows.standing import Ledger, Standing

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
    standings = [
        each for each in ledger.standings(months_between(first, month))[agency] if each.owed or each.submissions
    ]
    current, window = standings[-1], standings[-1].window
    deadline = window.closes_at if ledger.now <= window.closes_at else window.correction_closes_at
    issued = PerformanceReport.objects.visible_to(user).issued().filter(agency=agency).defer("figures")
    reports = {report.month: report for report in issued.order_by("revision")}
    context = {
        "agency": agency,
        "places": places_of(request),
        "can_edit": may_edit(user, agency),
        "actions": actions,
        "standing": current,
        "step": next_step(ledger, current),
        "deadline": deadline,
        "deadline_text": ledger.calendar.deadline_text(deadline),
        "days_left": (ledger.calendar.day_of(deadline) - ledger.calendar.day_of(ledger.now)).days,
        "duties": [*duties(ledger, month)[agency], *pressing(ledger)],
        "urgent": urgent_with_places(request.user, agency.discrepancies.all()),
        "requests_to_do": agency.change_requests.filter(ended_at=None, sent_at=None).count(),
        "history": [
            (each, month_verdict(each.graded, ledger) if each.graded else None, reports.get(each.month))
            for each in reversed(standings)
        ],
        "quarters": [each for each in quarters(ledger) if each.awaits_county],
        "discrepancies": agency.discrepancies.unresolved().count(),
        "overdue": agency.discrepancies.overdue().count(),
        "extracts": agency.ali_extracts.all()[:3],
        "changes": agency.boundary_changes.select_related("upload")[:3],
    }
    return render(request, "windows/county.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def month_page(request: SignedInRequest, slug: str, month: date) -> HttpResponse:
    agency = county_of(request, slug)
    ledger = Ledger([agency])
    standing = ledger.standing(agency, month)
    actions = _staff_actions(request, standing) if is_staff(request.user, agency.region) else {}
    if response := take(request, actions):
        return response
    layers = profile_for(agency.region).layers
    context = {
        "agency": agency,
        "standing": standing,
        "actions": actions,
        "submissions": [
            (each, standing.timing(each), month_verdict(each, ledger)) for each in reversed(standing.submissions)
        ],
        "used": [
            (layer.label, standing.used.get(key))
            for key, layer in layers.items()
            if key in standing.used or key in ("rcl", "ssap")
        ],
        "duties": duties(ledger, month)[agency],
        "report": PerformanceReport.objects.visible_to(request.user).filter(agency=agency, month=month).first(),
    }
    return render(request, "windows/month.html", context)


def _staff_actions(request: SignedInRequest, standing: Standing) -> dict[str, Action]:
    agency, user, latest, dates = standing.agency, request.user, standing.latest, standing.window.dates
    actions = {}
    if latest and not latest.returned_at:
        taken = list(dict.fromkeys(latest.acceptances.in_force().values_list("layer", flat=True)))
        withdraw = forms.MultipleChoiceField(
            label="Layers that are no longer accepted",
            choices=list(zip(taken, acceptance.layer_labels(latest.upload.profile, taken), strict=True)),
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )
        fields = {"note": text("What must the county correct?"), **({"withdraw": withdraw} if taken else {})}
        send_back = partial(services.return_submission, latest, user)
        actions["return"] = Action(
            "Return for correction", send_back, "It is returned, and the county is told.", fields
        )
    if latest and not latest.recheck_id:
        failing = LayerVersion.objects.filter(uses__upload=latest.upload, layer__in=latest.failing)
        if unaccepted := failing.exclude(pk__in=latest.acceptances.in_force().values("version")):
            actions["accept"] = _accepting(request, "Accept a failing layer", unaccepted)
    if latest and standing.now > standing.window.correction_closes_at:
        help_text = "The month is judged again by today’s exceptions and accepted layers. Its payment may change."
        actions["reopen"] = Action(
            "Reopen the month",
            partial(services.reopen_month, agency, standing.month, user),
            "The month was judged again, and the county is told.",
            {"reason": text("Reason", help_text=help_text)},
        )
    actions["extend"] = Action(
        "Grant an extension",
        partial(services.grant_extension, agency, standing.month, user),
        "The extension is granted, and the county is told.",
        {
            "closes": day("The window closes on", initial=dates.closes),
            "correction_closes": day("Corrections close on", initial=dates.correction_closes),
            "reason": text("Reason", help_text="It goes into the month’s report."),
        },
    )
    return actions


@require_http_methods(["GET", "HEAD", "POST"])
def layers(request: SignedInRequest, slug: str) -> HttpResponse:
    agency = county_of(request, slug)
    in_use = acceptance.acceptances(agency)
    actions = {}
    if is_staff(request.user, agency.region) and (others := _other_versions(agency, in_use)):
        actions["accept"] = _accepting(request, "Put another version into use", others)
    if response := take(request, actions):
        return response
    rows = [(layer.label, in_use[key]) for key, layer in profile_for(agency.region).layers.items() if key in in_use]
    return render(request, "windows/layers.html", {"agency": agency, "rows": rows, "actions": actions})


def _other_versions(agency: Agency, in_use: dict) -> list[LayerVersion]:
    submitted = agency.layer_versions.filter(uses__upload__monthly_submissions__isnull=False)
    versions = (submitted | agency.layer_versions.filter(acceptances__isnull=False)).distinct()
    others = versions.exclude(pk__in=[each.version_id for each in in_use.values()]).exclude(layer__in=("ali", "msag"))
    return sorted(others.order_by("-id")[:MOST_VERSIONS], key=lambda version: version.layer)


def _accepting(request: SignedInRequest, label: str, versions: Iterable[LayerVersion]) -> Action:
    by_id = {str(version.pk): version for version in versions}
    uploads = Upload.objects.select_related("region").in_bulk({version.upload_id for version in by_id.values()})
    choices = [
        (pk, f"{name}, from {short_date(upload.received_at.astimezone(upload.region.zone))} ({upload.file_name})")
        for pk, version in by_id.items()
        for upload in [uploads[version.upload_id]]
        for name in acceptance.layer_labels(upload.profile, [version.layer])
    ]
    return Action(
        label,
        lambda version, reason: acceptance.accept(by_id[version], request.user, reason),
        "That version is now in use, and the county is told why.",
        {"version": forms.ChoiceField(label="Layer", choices=choices), "reason": text("Reason, which the county sees")},
    )


@require_safe
def download_extract(request: SignedInRequest, pk: int) -> FileResponse:
    extract = get_object_or_404(AliExtract.objects.visible_to(request.user), pk=pk)
    return extracts.download(extract, require_editor(request.user, extract.agency))
