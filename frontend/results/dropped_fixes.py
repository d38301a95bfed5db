"""The proposals that failed their proof, each with the reason."""

from django import forms
from django.core.paginator import Paginator
from django.db.models import Count, OuterRef, Q, Subquery
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from frontend.forms import SignedInRequest
from frontend.results.pages import frame, with_findings
from qc.fixes import RULES
from submissions.fixes.models import Proof
from submissions.fixes.preview import in_standard_fields
from submissions.results.models import Finding
from submissions.uploads.models import Upload

PAGE_SIZE = 50


class SearchForm(forms.Form):
    q = forms.CharField(required=False, max_length=200)
    rule = forms.CharField(required=False)


@require_safe
@with_findings
def page(request: SignedInRequest, upload: Upload) -> HttpResponse:
    form = SearchForm(request.GET)
    if not form.is_valid():
        raise forms.ValidationError({name: list(errors) for name, errors in form.errors.items()})
    text, rule = form.cleaned_data["q"], form.cleaned_data["rule"]
    dropped = upload.dropped_fixes.filter(rule=rule) if rule else upload.dropped_fixes.all()
    if text:
        dropped = dropped.filter(Q(reason__icontains=text) | Q(evidence__icontains=text) | _changing(text))
    finding = Finding.objects.filter(upload=upload, fingerprint=OuterRef("first")).values("id")[:1]
    listed = dropped.annotate(finding=Subquery(finding)).order_by("id")
    counts = upload.dropped_fixes.values_list("rule").annotate(count=Count("id")).order_by("-count", "rule")
    shown = Paginator(listed, PAGE_SIZE).get_page(request.GET.get("page"))
    context = {
        "proof": Proof.objects.filter(upload=upload, status=Proof.Status.READY).first(),
        "page": shown,
        "rows": [(fix, in_standard_fields(upload, fix.proposed_changes[0])) for fix in shown],
        "rules": [(each, RULES.get(each, each), count) for each, count in counts],
        "text": text,
        "rule": rule,
    }
    return render(request, "results/dropped_fixes.html", frame(request, upload) | context)


def _changing(text: str) -> Q:
    """Those that change a feature with that OBJECTID, or with that text in its address, NGUID or values."""
    if text.isascii() and text.isdigit():
        return Q(changes__contains=[{"object_id": int(text)}])
    return Q(changes__icontains=text)
