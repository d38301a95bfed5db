"""An upload's fixes by cause, the decisions on them, and the check of a copy that has them."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST
from django_htmx.http import HttpResponseClientRefresh

from frontend.forms import SignedInRequest
from frontend.results.pages import can_edit, frame, with_findings
from qc.intake.rules import ORIGINS
from submissions.exports import services as exports
from submissions.fixes import review
from submissions.fixes.models import CHOSEN, Fix, Proof, State
from submissions.fixes.tally import Tally
from submissions.pipeline import proving
from submissions.results.models import Finding
from submissions.uploads.models import Upload
from submissions.uploads.services import READ_ONLY

VALUE = "value:"
MOST_SHOWN = 6
"""Of the features that one fix changes."""
DECIDED_FROM = {
    "accept": (State.UNDECIDED,),
    "reject": (State.UNDECIDED, State.SAFE),
    "undo": (State.ACCEPTED, State.REJECTED),
}
"""A decision on a whole cause leaves alone what was decided one by one, unless it takes all back."""


class CauseForm(forms.Form):
    action = forms.ChoiceField(choices=[(each, each) for each in (*review.ACTIONS, "prove", "check")])
    rule = forms.CharField(required=False)
    layer = forms.CharField(required=False)


@require_http_methods(["GET", "HEAD", "POST"])
@with_findings
def page(request: SignedInRequest, upload: Upload) -> HttpResponse:
    if request.method == "POST":
        return _act(request, upload)
    proof = Proof.objects.filter(upload=upload).first()
    if request.headers.get("HX-Request"):
        return (
            HttpResponse(status=204) if proof and proof.status == Proof.Status.BUILDING else HttpResponseClientRefresh()
        )
    context = frame(request, upload) | {"proof": proof}
    if proof and proof.status == Proof.Status.READY:
        tally = Tally(upload)
        causes = tally.causes()
        layers = (each for key, each in upload.summary["layers"].items() if key in {cause.layer for cause in causes})
        chosen, possible = tally.gains(*CHOSEN), tally.gains(*CHOSEN, State.UNDECIDED)
        context |= {
            "causes": causes,
            "lacks_ids": any(ORIGINS["object_id"] in each.get("derived", {}).values() for each in layers),
            "totals": {state: tally.count(state) for state in State.values},
            "rates": [
                pair
                for pair in zip(chosen, possible, strict=True)
                if pair[0].before.errors or not pair[0].before.passed
            ],
        }
    return render(request, "results/fixes.html", context)


def _act(request: SignedInRequest, upload: Upload) -> HttpResponse:
    _require_editor(request, upload)
    form = CauseForm(request.POST)
    try:
        if not form.is_valid():
            raise ValidationError("Choose what to do.")
        action, rule, layer = (form.cleaned_data[name] for name in ("action", "rule", "layer"))
        if action == "check":
            return redirect(exports.check_with_fixes(upload, request.user))
        if action == "prove":
            proving.ask_for(upload)
        else:
            fixes = Fix.objects.of(upload).filter(Q(state__in=DECIDED_FROM[action]), rule=rule, layer=layer)
            review.decide(upload, fixes, action, request.user)
    except ValidationError as refusal:
        messages.info(request, " ".join(refusal.messages))
    return redirect("results:fixes", upload.pk)


@require_POST
@with_findings
def decide(request: SignedInRequest, upload: Upload, fix_id: int) -> HttpResponse:
    """The workbench's script is answered with the rates that the decisions now reach."""
    _require_editor(request, upload)
    fixes = Fix.objects.of(upload).filter(pk=fix_id)
    fix, action = get_object_or_404(fixes), request.POST.get("action", "")
    values = {name.removeprefix(VALUE): request.POST[name] for name in request.POST if name.startswith(VALUE)}
    try:
        if action not in review.ACTIONS:
            raise ValidationError("Choose to accept, to reject or to undo.")
        review.decide(upload, fixes, action, request.user, values)
    except ValidationError as refusal:
        return HttpResponse(" ".join(refusal.messages), "text/plain", status=400)
    if request.headers.get("X-Requested-With"):
        return render(request, "results/fix_rates.html", {"upload": upload, "can_edit": True, **rates(upload)})
    finding = Finding.objects.of(upload).filter(fingerprint=fix.first).first()
    return redirect(f"{reverse('results:workbench', args=[upload.pk])}?finding={finding and finding.pk}")


def rates(upload: Upload) -> dict[str, Any]:
    """The context of results/fix_rates.html."""
    tally = Tally(upload)
    gains = [each for each in tally.gains(*CHOSEN) if each.after.layer in ("rcl", "ssap") or each.cleared]
    return {"gains": gains, "undecided": tally.count(State.UNDECIDED)}


def of_finding(upload: Upload, finding: Finding) -> dict[str, Any]:
    """The context of results/fix.html."""
    curing = Fix.objects.of(upload).filter(cures__contains=[finding.fingerprint])
    fix = Fix.objects.of(upload).filter(first=finding.fingerprint).first() or curing.first()
    if fix is None:
        is_proven = Proof.objects.filter(upload=upload, status=Proof.Status.READY).exists()
        return {"is_unproven": bool(finding.fix) and not is_proven}
    changes, own_names = (
        fix.as_decided().changes,
        (upload.summary or {})["layers"].get(fix.layer, {}).get("own_names", {}),
    )
    fix.upload = upload
    following = fix.derived if fix.editable else set()
    shown = [
        (
            each,
            [(own_names.get(name, name), old, new) for name, old, new in each.differences() if name not in following],
        )
        for each in changes[:MOST_SHOWN]
    ]
    editable = [
        (name, own_names.get(name, name), (fix.edited or {}).get(name, new)) for name, new in fix.editable.items()
    ]
    return {
        "fix": fix,
        "changes": shown,
        "more": len(changes) - len(shown),
        "editable": editable,
        "state": State(fix.state).label,
    }


def _require_editor(request: SignedInRequest, upload: Upload) -> None:
    if not can_edit(request, upload):
        raise PermissionDenied(READ_ONLY)
