"""An upload's results: whether it passes, and if not, what to fix first."""

from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from frontend.forms import SignedInRequest
from frontend.results import held
from frontend.results.advice import advice
from frontend.results.pages import frame, visible_upload
from submissions.ali.models import ChangeRequest
from submissions.results.fix_first import fix_first
from submissions.results.models import Finding, History, Severity, UploadLayer
from submissions.results.paging import list_page
from submissions.results.standings import LayerScore, judged_ali_checks, standings
from submissions.results.tallies import check_tallies
from submissions.uploads.models import Upload

LACKS = ("layer-missing", "field-missing")
MOST_LACKS = 20


@dataclass(frozen=True)
class LayerRow:
    standing: LayerScore
    without_exceptions: LayerScore
    scores: dict[str, Any]
    carried_from: Upload | None
    errors_filter: dict[str, str]
    """Chooses the findings that count against it."""


@require_safe
def page(request: SignedInRequest, pk: UUID) -> HttpResponse:
    upload = visible_upload(request, pk)
    if upload.status != Upload.Status.CHECKED:
        return redirect(upload)
    context = frame(request, upload)
    summary, can_edit = context["summary"], context["can_edit"]
    layers: list[LayerScore] = context["standings"]
    tallies = [] if upload.pruned_at else check_tallies(upload)
    checks = {
        status: [each for each in tallies if each.status == status]
        for status in ("errored", "findings", "passed", "skipped")
    }
    lowest = min((min(each.accuracy, each.standard) for each in layers if not each.missing), default=90)
    lacks = Finding.objects.of(upload).filter(Q(excepted=False), check_id__in=LACKS, severity=Severity.CRITICAL)
    failing = [each for each in layers if each.required and not each.passed]
    lacks_fields = any(each.unchecked for each in layers) and lacks.filter(check_id="field-missing").exists()
    context |= {
        "advice": advice(upload, summary, layers, checks["errored"], lacks_fields=lacks_fields, can_edit=can_edit),
        "lacks_fields": lacks_fields,
        "rows": _layer_rows(upload, summary, layers),
        "scale_from": min(90, int(lowest // 10 * 10)),
        "failing": failing,
        "plan": None if upload.pruned_at else fix_first(upload),
        "lacks": list_page(upload, lacks, MOST_LACKS, 1, grouped=True),
        "requests_waiting": ChangeRequest.objects.filter(agency=upload.agency_id).waiting().count(),
        "history": History.objects.filter(upload=upload).select_related("previous", "graded").first(),
        "checks_run": [each for each in tallies if each.status != "skipped"],
        "checks": checks,
    }
    return render(request, "results/overview.html", context | held.context(upload, summary))


def _layer_rows(upload: Upload, summary: dict[str, Any], layers: list[LayerScore]) -> list[LayerRow]:
    bare = standings(upload.summary)
    uses = UploadLayer.objects.filter(upload=upload, carried=True).select_related("version__upload")
    carried = {use.layer: use.version.upload for use in uses.defer("version__upload__profile_snapshot")}
    rows = []
    for each in layers:
        if each.layer == "ali":
            scores, errors = {}, {"check": ",".join(judged_ali_checks(summary))}
        else:
            scores = summary["layers"][each.layer]
            errors = {"layer": each.layer, "severity": ",".join(upload.profile.layers[each.layer].scored)}
        rows.append(LayerRow(each, bare[each.layer], scores, carried.get(each.layer), errors | {"status": "open"}))
    return rows
