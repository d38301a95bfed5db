"""Table, map and the selected finding, side by side. The page's script asks for each part again as it changes."""

from typing import Any
from urllib.parse import urlencode

from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from frontend.forms import SignedInRequest
from frontend.results import fix_panel, fixes, notes
from frontend.results.edit_links import address_to_add, editable_layers
from frontend.results.filter_bar import filter_bar
from frontend.results.maps import MapViewForm, base_map_response, geojson
from frontend.results.pages import filters_in, frame, roles, with_findings
from submissions.fixes.effects import as_edited, effects
from submissions.fixes.models import Proof
from submissions.fixes.own_edits import can_take_suggestion
from submissions.fixes.tally import Tally
from submissions.leads.models import Source
from submissions.results.exceptions import NEVER_EXCEPTED
from submissions.results.fix_first import fix_first
from submissions.results.history import versions_of
from submissions.results.maps import BOUNDARIES
from submissions.results.markers import markers
from submissions.results.models import Finding
from submissions.results.notes import notes_for
from submissions.results.paging import list_page
from submissions.uploads.models import Upload
from submissions.workbench.details import Details, details
from submissions.workbench.filters import filtered_findings

PAGE_SIZE = 50
UNGROUPED = {"row", "batch", "object_id", "fix", "fix_rule", "fix_layer"}
_MOST_CAUSED = 30


@require_safe
@with_findings
def page(request: SignedInRequest, upload: Upload) -> HttpResponse:
    filters, selected = filters_in(request), _selected(request, upload)
    context = frame(request, upload) | _rows(request, upload, selected)
    context["plan"] = plan = fix_first(upload)
    context["bar"] = filter_bar(upload, filters, plan)
    context["cause"] = next((each for each in plan.causes if each.key == filters.get("cause")), None)
    context["own_layers"] = editable_layers(upload)
    context["has_sources"] = Source.objects.serving(upload.agency).exists()
    context["is_review"] = _is_review(filters)
    if context["is_review"] or upload.edits.exists():
        context |= fixes.rates(upload)
    if selected:
        context |= _panel(request, upload, selected)
    return render(request, "results/workbench.html", context)


@require_safe
@with_findings
def rows(request: SignedInRequest, upload: Upload) -> HttpResponse:
    context = _rows(request, upload, _selected(request, upload))
    return render(request, "results/rows.html", context | roles(request, upload))


@require_safe
@with_findings
def finding_panel(request: SignedInRequest, upload: Upload, finding_id: int) -> HttpResponse:
    context = _panel(request, upload, get_object_or_404(Finding.objects.of(upload), pk=finding_id))
    return render(request, "results/finding.html", context | roles(request, upload))


@require_safe
@with_findings
def markers_in_view(request: SignedInRequest, upload: Upload) -> HttpResponse:
    form = MapViewForm(request.GET)
    if not form.is_valid():
        return JsonResponse(form.errors, status=400)
    findings = filtered_findings(upload, _without_cleared(upload, filters_in(request)))
    return HttpResponse(markers(findings, form.map_view()), content_type="application/json")


@require_safe
@with_findings
def base_map(request: SignedInRequest, upload: Upload) -> HttpResponse:
    """With `edits`, which the page changes along with them, it shows the data as edited."""
    edited = as_edited(upload) if request.GET.get("edits") else []
    return base_map_response(request, versions_of(upload).values(), edited)


def _without_cleared(upload: Upload, filters: dict[str, str]) -> dict[str, str]:
    """A finding that an edit clears leaves the list and the map, unless it is asked for."""
    return {"cleared": "false"} | filters if effects(upload).count and not _is_review(filters) else filters


def _is_review(filters: dict[str, str]) -> bool:
    return any(name in filters for name in ("fix", "fix_rule", "fix_layer"))


def _number(request: SignedInRequest, name: str) -> int | None:
    text = request.GET.get(name, "")
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else None


def _selected(request: SignedInRequest, upload: Upload) -> Finding | None:
    chosen = _number(request, "finding")
    return Finding.objects.of(upload).filter(pk=chosen).first() if chosen else None


def _rows(request: SignedInRequest, upload: Upload, selected: Finding | None) -> dict[str, Any]:
    """With no page asked for, the one that holds the selected finding."""
    filters, number = _without_cleared(upload, filters_in(request)), _number(request, "page")
    listed = list_page(
        upload,
        filtered_findings(upload, filters),
        PAGE_SIZE,
        number or 1,
        None if number else selected,
        grouped=not UNGROUPED & set(filters),
    )
    fixable = [line.finding.pk for line in listed.lines if line.count == 1 and not line.finding.excepted]
    tags = {
        finding: {"fix": fix, "text": fix_panel.ROW_TAGS[state]}
        for finding, (fix, state) in Tally(upload).fixes_for(fixable).items()
    }
    edits, noted = effects(upload), notes_for(upload, listed.findings)
    context: dict[str, Any] = {
        "listed": listed,
        "selected": selected,
        "query": urlencode(filters_in(request), safe=","),
    }
    context |= {"listed_query": urlencode(filters, safe=","), "effects": edits, "caused": edits.caused[:_MOST_CAUSED]}
    context["hides_cleared"] = filters.get("cleared") == "false" and len(edits.cleared) > 0
    if not listed.count and _is_review(filters):
        context["proof"] = Proof.objects.filter(upload=upload).first()
    lines = [(line, tags.get(line.finding.pk), noted.get(line.finding.fingerprint)) for line in listed.lines]
    return context | {"lines": lines}


def _panel(request: SignedInRequest, upload: Upload, finding: Finding) -> dict[str, Any]:
    known = details(upload, finding, request.user)
    fixing = fix_panel.of_finding(upload, finding)
    in_row = filtered_findings(upload, {"row": finding.pk}).count()
    return {
        **fixing,
        **notes.of_finding(upload, finding),
        "in_row": in_row,
        "is_cleared": finding.pk in effects(upload).cleared,
        "can_take_suggestion": can_take_suggestion(finding),
        "own_layers": editable_layers(upload),
        "address_to_add": address_to_add(finding),
        "details": known,
        "drawing": _drawing(known) | (fix_panel.drawing(upload, fixing["fix"]) if "fix" in fixing else {}),
        "may_be_excepted": finding.check_id not in NEVER_EXCEPTED,
    }


def _drawing(known: Details) -> dict[str, Any]:
    """For static/results/selection.js."""
    finding = known.finding
    layers = [finding.layer, *(each.layer for each in known.related)]
    return {
        "severity": finding.severity,
        "place": geojson(finding.geom),
        "fault": geojson(finding.shape),
        "subject": geojson(known.subject.feature.geom if known.subject else None),
        "related": [geojson(each.feature.geom) for each in known.related if each.feature.geom],
        "boundary": next((layer for layer in layers if layer in BOUNDARIES), ""),
    }
