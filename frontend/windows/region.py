"""Where each user starts, and the board on which staff see who is late or failing."""

from typing import Any

from django.db.models import F, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.views.decorators.http import require_safe

from frontend.forms import SignedInRequest
from frontend.windows.pages import overseen_region
from portal.tenancy.models import Agency, Region
from portal.tenancy.permissions import is_staff
from submissions.calendar.months import add_months, months_between
from submissions.discrepancies.models import Discrepancy
from submissions.discrepancies.privacy import urgent_with_places
from submissions.duties.models import Evidence
from submissions.grading.models import BoundaryChange
from submissions.grading.standing import Ledger, Standing
from submissions.grading.verdicts import month_verdicts
from submissions.releases.models import Release
from submissions.reports.models import PerformanceReport, QuarterlyReport
from submissions.reports.quarterly.state import Quarter
from submissions.results.models import FindingException
from submissions.results.verdicts import verdicts
from submissions.uploads.models import Upload
from submissions.windows.duties import duties
from submissions.windows.outlines import outlines
from submissions.windows.sheet import Sheet

MONTHS = 6


@require_safe
def home(request: SignedInRequest) -> HttpResponse:
    user = request.user
    if region := Region.objects.overseen_by(user).first():
        return redirect("windows:region", region.slug)
    if agency := Agency.objects.visible_to(user).first():
        return redirect("windows:county", agency.slug)
    if Region.objects.visible_to(user).exists():
        return redirect("discrepancies:list")
    return redirect("manage:installation") if user.is_superuser else render(request, "windows/no_role.html")


@require_safe
def board(request: SignedInRequest, slug: str) -> HttpResponse:
    region = overseen_region(request, slug)
    context = {"region": region, "is_staff": is_staff(request.user, region), "places": places_of(request)}
    if not (agencies := list(region.agencies.all())):
        return render(request, "windows/region.html", context)
    ledger = Ledger(agencies)
    last = ledger.calendar.last_opened(ledger.now)
    # Until a county's first window has opened, the month to look at is the coming one.
    current = max(last, min(map(ledger.first_month, agencies)))
    months = months_between(add_months(current, 1 - MONTHS), current)
    standings, owed = ledger.standings(months), duties(ledger, current)
    # A retired county goes once none of these months is its own.
    agencies = [each for each in agencies if not ledger.last_month(each) or any(its.owed for its in standings[each])]
    uploads = Upload.objects.checked().filter(region=region, kind=Upload.Kind.DATA).defer("profile_snapshot", "mapping")
    latest = {each.agency_id: each for each in uploads.order_by("agency_id", "-received_at").distinct("agency_id")}
    summaries = verdicts(latest.values())
    now = [standings[agency][-1] for agency in agencies]
    rates = month_verdicts([each.graded for its in standings.values() for each in its if each.graded], ledger)
    reports = Discrepancy.objects.visible_to(request.user).filter(region=region)
    context |= {
        "urgent": urgent_with_places(request.user, reports),
        "months": months,
        "window": ledger.calendar.window(current),
        "coming": ledger.calendar.window(add_months(current, 1)),
        "rows": [
            {"agency": each, "standings": standings[each], "duties": owed[each], "upload": upload}
            | {"months": [(month, month.graded and rates[month.graded]) for month in standings[each]]}
            | {"summary": upload and summaries[upload]}
            for each in agencies
            for upload in [latest.get(each.pk)]
        ],
        "behind": [each for each in now if each.needs_attention],
        "waiting": [each for each in now if each.owed and not each.submissions and not each.needs_attention],
        "tasks": _tasks(request, ledger),
        "map": _map(now),
    }
    return render(request, "windows/region.html", context)


def places_of(request: SignedInRequest) -> list[tuple[str, str]]:
    """The home pages of someone with several roles."""
    regions = Region.objects.overseen_by(request.user)
    counties = Agency.objects.visible_to(request.user).exclude(region__in=regions)
    return [
        *((each.name, reverse("windows:region", args=[each.slug])) for each in regions),
        *((each.name, reverse("windows:county", args=[each.slug])) for each in counties),
    ]


def _tasks(request: SignedInRequest, ledger: Ledger) -> list[tuple[str, int, str]]:
    """What waits for staff: what to do, to how many, and where."""
    region = ledger.calendar.region
    user, here = request.user, {"agency__region": region}
    changes = BoundaryChange.objects.filter(**here, status=BoundaryChange.Status.PENDING).order_by("due_at")
    reports = Discrepancy.objects.visible_to(user).filter(region=region)
    drafts = PerformanceReport.objects.visible_to(user).filter(region=region, issued_at=None)
    asked = FindingException.objects.filter(**here).waiting()
    queue, reports_page = reverse("discrepancies:list"), reverse("reports:region", args=[region.slug])
    first_change, first_draft = changes.first(), drafts.values_list("month", flat=True).last()
    quarterly = QuarterlyReport.objects.filter(**here).defer("figures")
    owing = Q(paid_on=None) | Q(paid_amount__lt=F("invoice_amount"))
    invoiced = quarterly.filter(owing, stage="accepted").exclude(invoiced_on=None).order_by("invoiced_on")
    unpaid = invoiced.filter(pk__in=[each.pk for each in invoiced if Quarter(each, ledger).bill().balance > 0])
    first_unpaid, unconfirmed = unpaid.first(), Evidence.objects.standing().filter(**here, confirmed_at=None)
    tasks = [
        ("Decide {} exception request|s", asked.values("batch").distinct(), reverse("results:exceptions")),
        ("Decide {} boundary change|s", changes, first_change.upload.get_absolute_url() if first_change else ""),
        ("Issue {} performance report|s", drafts, f"{reports_page}?month={str(first_draft)[:7]}"),
        ("Review {} quarterly report|s", quarterly.filter(stage="submitted"), reverse("reports:list")),
        ("Pay {} invoice|s", unpaid, first_unpaid.get_absolute_url() if first_unpaid else ""),
        ("Confirm {} dut|y|ies", unconfirmed, reverse("duties:region", args=[region.slug])),
        ("Hand on {} unplaced discrepanc|y|ies", reports.unresolved().filter(agency=None), f"{queue}?agency=-"),
        ("Follow up {} overdue discrepanc|y|ies", reports.overdue(), f"{queue}?show=overdue"),
        ("Review {} draft release|s", region.releases.filter(status=Release.Status.DRAFT), reverse("releases:list")),
    ]  # fmt: skip
    return [(_in_words(task, count), count, url) for task, waiting, url in tasks if (count := waiting.count())]


def _in_words(task: str, count: int) -> str:
    """After the bars stand the endings, as for the filter `pluralize`."""
    text, *endings = task.split("|")
    return text.format(f"{count:,}") + pluralize(count, ",".join(endings))


def _map(standings: list[Standing]) -> dict[str, Any] | None:
    if not (shapes := outlines(each.agency for each in standings)):
        return None
    sheet = Sheet((shape.extent for shape in shapes.values()), 440, 400)
    areas = [
        sheet.area(shapes[each.agency.pk], each.agency.name.partition(" County")[0]) | {"standing": each}
        for each in standings
        if each.agency.pk in shapes
    ]
    return {"width": sheet.width, "height": sheet.height, "areas": areas}
