"""An upload against any other of its county: the findings that came and went, and the features that changed."""

from typing import Any
from urllib.parse import urlencode

from django import forms
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from frontend.forms import SignedInRequest
from frontend.results.maps import geojson
from frontend.results.pages import filters_in, frame, with_findings
from submissions.results import comparisons, history
from submissions.uploads.models import Upload
from submissions.workbench.filters import narrowed

PAGE_SIZE = 50
MOST_UPLOADS = 60
FINDING_LISTS = {"fixed": history.fixed_findings, "appeared": history.appeared_findings}


class ChangesForm(forms.Form):
    show = forms.ChoiceField(choices=[(name, name) for name in (*FINDING_LISTS, *comparisons.KINDS)], required=False)

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.fields["with"] = forms.UUIDField(required=False)


@require_safe
@with_findings
def page(request: SignedInRequest, upload: Upload) -> HttpResponse:
    form = ChangesForm(request.GET)
    if not form.is_valid():
        raise ValidationError(form.errors.as_data())
    others = list(history.checked_uploads(upload).only("file_name", "received_at")[:MOST_UPLOADS])
    earlier = history.upload_to_compare(upload, form.cleaned_data["with"])
    if not earlier and form.cleaned_data["with"]:
        raise Http404("The county has no such upload, or its findings were removed to save space.")
    context = frame(request, upload) | {"earlier": earlier, "others": others}
    if earlier:
        context |= _comparison(request, upload, earlier, form.cleaned_data["show"] or "fixed")
        context["others"] = others if earlier in others else [*others, earlier]
    return render(request, "results/changes.html", context)


def _comparison(request: SignedInRequest, upload: Upload, earlier: Upload, show: str) -> dict[str, Any]:
    filters, layers = filters_in(request), comparisons.compare_uploads(upload, earlier)
    compared = [each.comparison for each in layers if each.comparison]
    counts = {name: findings(upload, earlier).count() for name, findings in FINDING_LISTS.items()}
    counts |= {kind: sum(getattr(each, kind) for each in compared) for kind in comparisons.KINDS}
    context = {"layers": layers, "counts": counts, "show": show, "filters": urlencode(filters, safe=",")}
    if show in FINDING_LISTS:
        findings = narrowed(FINDING_LISTS[show](upload, earlier), filters).defer("shape")
        page = Paginator(findings, PAGE_SIZE).get_page(request.GET.get("page"))
        drawn = [{"kind": "done" if show == "fixed" else each.severity, "after": geojson(each.geom)} for each in page]
        return context | {"page": page, "findings": page, "drawn": drawn}
    changed = Paginator(comparisons.changes_in(layers, show, filters.get("layer", "")), PAGE_SIZE)
    changes_page = changed.get_page(request.GET.get("page"))
    changes = comparisons.described(list(changes_page), layers, upload, request.user)
    drawn = [
        {
            "before": geojson(each.before.geom) if each.before and (each.moved or not each.after) else None,
            "after": geojson(each.after.geom if each.after else None),
        }
        for each in changes
    ]
    return context | {"page": changes_page, "changes": changes, "drawn": drawn}
