"""The lists of reports, and a performance report as a page."""

from contextlib import suppress
from datetime import date
from functools import partial

from django import forms
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from frontend.actions import Action, take, text
from frontend.forms import SignedInRequest
from frontend.windows.pages import overseen_region
from portal.accounts.models import User
from portal.tenancy.models import Agency, Region
from portal.tenancy.permissions import is_staff, require_staff
from submissions.calendar.models import Participation
from submissions.calendar.months import add_months, parse_month
from submissions.calendar.windows import RegionCalendar
from submissions.decisions import trying
from submissions.decisions.subjects import Subject
from submissions.reports.models import PerformanceReport
from submissions.reports.performance import services
from submissions.reports.performance.contents import document_of
from submissions.reports.quarterly.state import visible_quarters

PAGE_SIZE = 24


@require_safe
def index(request: SignedInRequest) -> HttpResponse:
    agencies = Agency.objects.visible_to(request.user)
    if not agencies:
        raise Http404
    agency = get_object_or_404(agencies, slug=request.GET["agency"]) if request.GET.get("agency") else None
    reports = PerformanceReport.objects.visible_to(request.user).with_superseded().select_related("agency", "region")
    reports = (reports.filter(agency=agency) if agency else reports).defer("figures", "document")
    quarters = [each for each in visible_quarters(request.user) if agency in (None, each.report.agency)]
    context = {
        "agencies": agencies,
        "agency": agency,
        "managed": Region.objects.managed_by(request.user),
        "page": Paginator(reports, PAGE_SIZE).get_page(request.GET.get("page")),
        "quarters": quarters if agency else quarters[: 4 * len(agencies)],
    }
    return render(request, "reports/list.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def of_month(request: SignedInRequest, slug: str) -> HttpResponse:
    """Where staff draft and issue a month's reports."""
    region = overseen_region(request, slug)
    user = require_staff(request.user, region)
    month = RegionCalendar(region).last_opened(timezone.now())
    with suppress(ValueError):
        month = parse_month(request.GET.get("month", ""))
    subjects: list[Agency | None] = [*_counties_reported_on(region, month), None]
    of_the_month = region.performance_reports.filter(month=month).order_by("revision")
    latest = {report.agency_id: report for report in of_the_month}
    rows = [(subject or region, latest.get(subject.pk if subject else None)) for subject in subjects]
    unissued = [
        subject for subject, (_, report) in zip(subjects, rows, strict=True) if not report or not report.issued_at
    ]
    drafts = [report for _, report in rows if report and not report.issued_at]

    def draft_all() -> None:
        refusals = []
        for subject in unissued:
            try:
                services.draft(region, subject, month)
            except ValidationError as refusal:  # A county that joined later owes nothing.
                refusals.append(refusal)
        if len(refusals) == len(unissued):
            raise refusals[0]

    actions = {}
    if drafts:
        actions["issue"] = Action(
            "Issue all the drafts",
            partial(services.issue_all, region, month, user),
            "The drafts that were ready are issued.",
            style="primary",
            subject=Subject.of_reports(region, month),
            asks=trying.always,
            notes=lambda waiting: waiting,
        )
    if unissued:
        actions["draft"] = Action("Draft from the record now", draft_all, "The drafts are up to date.")
    if response := take(request, actions):
        return response
    context = {"region": region, "month": month, "before": add_months(month, -1), "after": add_months(month, 1)}
    shown = [(subject, report, report and document_of(report).verdict) for subject, report in rows]
    return render(request, "reports/month.html", context | {"rows": shown, "actions": actions})


def _counties_reported_on(region: Region, month: date) -> list[Agency]:
    """All but those that were retired by then."""
    return list(region.agencies.exclude(pk__in=Participation.objects.filter(last_month__lt=month).values("agency")))


@require_http_methods(["GET", "HEAD", "POST"])
def page(request: SignedInRequest, pk: int) -> HttpResponse:
    visible = PerformanceReport.objects.visible_to(request.user)
    report = get_object_or_404(visible.with_superseded(), pk=pk)
    actions = _actions(report, request.user) if is_staff(request.user, report.region) else {}
    if response := take(request, actions):
        return response
    context = {
        "report": report,
        "document": document_of(report),
        "actions": actions,
        "revisions": visible.filter(pk__in=report.revisions()).defer("figures", "document"),
    }
    return render(request, "reports/performance.html", context)


def _actions(report: PerformanceReport, user: User) -> dict[str, Action]:
    if report.issued_at:
        revise, reason = partial(services.revise, report, user), text("What is being corrected?")
        done = "This is the draft of the new revision."
        return {"revise": Action("Start a revision", revise, done, {"reason": reason}, then=lambda revision: revision)}
    comment: dict[str, forms.Field] = {"text": text("Comment", required=False, rows=5, initial=report.comment)}
    if report.agency:
        label = "The county must answer it in its quarterly report"
        comment["needs_answer"] = forms.BooleanField(label=label, required=False, initial=report.needs_answer)
    subject = Subject.of_reports(report.region, report.month, report.agency)
    refresh = partial(services.draft, report.region, report.agency, report.month)
    actions = {
        "issue": Action(
            "Issue",
            partial(services.issue, report, user),
            "It is issued.",
            style="primary",
            subject=subject,
            asks=trying.always,
        ),
        "comment": Action("Comment", partial(services.comment, report), "The comment is saved.", comment),
        "refresh": Action("Bring the figures up to date", refresh, "The figures are up to date."),
    }
    if report.revision > 1:
        discard, then = partial(services.discard, report), lambda _: reverse("reports:list")
        actions["discard"] = Action("Discard this revision", discard, "It is discarded.", style="danger", then=then)
    return actions
