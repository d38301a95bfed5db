"""An upload's fixes by cause, the decisions on them, and the check of a copy that has them."""

from collections import Counter
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from frontend.forms import SignedInRequest
from frontend.results import edit_list
from frontend.results.fix_panel import ROW_TAGS
from frontend.results.pages import frame, require_editor, roles, with_findings
from qc.intake.rules import ORIGINS
from submissions.exports import services as exports
from submissions.fixes import benches, review
from submissions.fixes.editing import field_label
from submissions.fixes.effects import as_edited
from submissions.fixes.models import CHOSEN, Fix, Proof, State
from submissions.fixes.tally import Tally
from submissions.results.models import Finding
from submissions.results.standings import LayerScore
from submissions.runs import proving
from submissions.uploads.models import Upload

VALUE = "value:"
DECIDED_FROM = {
    "accept": (State.UNDECIDED,),
    "reject": (State.UNDECIDED, State.SAFE),
    "undo": (State.ACCEPTED, State.REJECTED),
}
"""A decision on a whole cause leaves alone what was decided one by one, unless it takes all back."""
_MOST_MARKED = 1000
"""Of the edited features, and of the findings that edits cause."""
_FIX_CHANGED = "Someone accepted or rejected this fix after you opened it, so nothing was saved. Look at it again."
_CAUSE_CHANGED = "Decisions on these fixes changed after you opened the page, so nothing was done. Look at them again."


class CauseForm(forms.Form):
    action = forms.ChoiceField(choices=[(each, each) for each in (*review.ACTIONS, "prove", "check")])
    rule = forms.CharField(required=False)
    layer = forms.CharField(required=False)
    seen = forms.CharField(required=False)
    edits = forms.ChoiceField(choices=[("keep", "Keep"), ("lose", "Lose")], required=False)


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
    context = frame(request, upload) | {"proof": proof} | edit_list.listed(request, upload)
    if (proof and proof.status == Proof.Status.READY) or context["edits"]:
        tally = Tally(upload)
        causes = tally.causes()
        layers = (each for key, each in upload.summary["layers"].items() if key in {cause.layer for cause in causes})
        pairs = list(zip(tally.gains(*CHOSEN), tally.gains(*CHOSEN, State.UNDECIDED), strict=True))
        telling = [
            pair for pair in pairs if not all(map(_is_faultless, (pair[0].before, pair[0].after, pair[1].after)))
        ]
        rules = Counter(cause.rule for cause in causes)
        context |= {
            "causes": causes,
            "effects": tally.edits,
            "is_recounting": benches.is_recounting(upload),
            "rules_in_several_layers": [rule for rule, count in rules.items() if count > 1],
            "lacks_ids": any(ORIGINS["object_id"] in each.get("derived", {}).values() for each in layers),
            "totals": {state: tally.count(state) for state in State.values},
            "rates": telling,
            "faultless": len(pairs) - len(telling),
            "chosen_were_checked": tally.was_checked(*CHOSEN),
            "all_were_checked": tally.was_checked(*CHOSEN, State.UNDECIDED),
        }
    return render(request, "results/fixes.html", context)


def _is_faultless(score: LayerScore) -> bool:
    return score.passed and not score.errors


def _act(request: SignedInRequest, upload: Upload) -> HttpResponse:
    require_editor(request, upload)
    form = CauseForm(request.POST)
    try:
        if not form.is_valid():
            raise ValidationError("Choose what to do.")
        if form.cleaned_data["action"] == "check":
            return redirect(exports.check_with_fixes(upload, request.user))
        if form.cleaned_data["action"] == "prove":
            proving.ask_for(upload)
        elif question := _decide_cause(request, upload, **form.cleaned_data):
            return question
    except ValidationError as refusal:
        messages.info(request, " ".join(refusal.messages))
    return redirect("results:fixes", upload.pk)


def _decide_cause(
    request: SignedInRequest, upload: Upload, *, action: str, rule: str, layer: str, seen: str, edits: str
) -> HttpResponse | None:
    """Returns a question, if typed values would be lost and the person has not said what to do about them."""
    cause = next((each for each in Tally(upload).causes() if (each.rule, each.layer) == (rule, layer)), None)
    fixes = Fix.objects.of(upload).filter(Q(state__in=DECIDED_FROM[action]), rule=rule, layer=layer)
    edited = list(fixes.filter(Q(edited__isnull=False))) if action == "undo" else []
    counts = cause.version if cause else ""
    with_edits = " ".join([counts, *(each.version for each in edited)])
    if (seen or edits) and seen != (with_edits if edits else counts):
        raise ValidationError(_CAUSE_CHANGED)
    if edited and not edits:
        context = {"rule": rule, "layer": layer, "seen": with_edits, **_about_edits(upload, edited, fixes.count())}
        return render(request, "results/undo_edits.html", frame(request, upload) | context)
    fixes = fixes.filter(Q(edited__isnull=True)) if edits == "keep" else fixes
    decided = review.decide(upload, fixes, action, request.user)
    if action == "accept" and cause and (left := cause.counts[State.UNDECIDED] - decided) > 0:
        messages.info(request, f"{decided:,} were accepted. {left:,} conflict with an edit, and are left to review.")
    return None


def _about_edits(upload: Upload, edited: list[Fix], decided: int) -> dict[str, Any]:
    listed = []
    for fix in edited:
        fix.upload = upload
        values = [(field_label(fix, name), value) for name, value in (fix.edited or {}).items()]
        listed.append((fix.as_proposed().changes[0], values))
    return {"title": edited[0].title, "edited": listed, "decided": decided, "others": decided - len(edited)}


@require_POST
@with_findings
def decide(request: SignedInRequest, upload: Upload, fix_id: int) -> HttpResponse:
    """The workbench's script is answered with the rates that the decisions now reach."""
    require_editor(request, upload)
    fixes = Fix.objects.of(upload).filter(pk=fix_id)
    fix, action = get_object_or_404(fixes), request.POST.get("action", "")
    if request.POST.get("seen", fix.version) != fix.version:
        return HttpResponse(_FIX_CHANGED, "text/plain", status=409)
    values = {name.removeprefix(VALUE): request.POST[name] for name in request.POST if name.startswith(VALUE)}
    try:
        if action not in review.ACTIONS:
            raise ValidationError("Choose to accept, to reject or to undo.")
        review.decide(upload, fixes.all(), action, request.user, values)
    except ValidationError as refusal:
        return HttpResponse(" ".join(refusal.messages), "text/plain", status=400)
    if request.headers.get("X-Requested-With"):
        response = render(request, "results/fix_rates.html", {"upload": upload, "can_edit": True, **rates(upload)})
        fix = get_object_or_404(fixes)
        response["X-Fix-Version"], response["X-Fix-Tag"] = fix.version, ROW_TAGS[fix.state]
        return response
    finding = Finding.objects.of(upload).filter(fingerprint=fix.first).first()
    return redirect(f"{reverse('results:workbench', args=[upload.pk])}?finding={finding and finding.pk}")


@require_safe
@with_findings
def rates_bar(request: SignedInRequest, upload: Upload) -> HttpResponse:
    return render(request, "results/fix_rates.html", roles(request, upload) | rates(upload))


def rates(upload: Upload) -> dict[str, Any]:
    """The context of results/fix_rates.html."""
    is_recounting = benches.is_recounting(upload)  # Read first, so that a recount that ends now is not missed.
    tally = Tally(upload)
    gains = [each for each in tally.gains(*CHOSEN) if each.after.layer in ("rcl", "ssap") or each.cleared]
    placed = [each for each in tally.edits.caused if each.longitude is not None]
    marked = {  # For static/results/progress.js.
        "version": tally.edits.version if tally.edits.count else "",
        "is_recounting": is_recounting,
        "shapes": [each["shape"] for each in as_edited(upload) if each["shape"]][-_MOST_MARKED:]
        if tally.edits.count
        else [],
        "caused": [vars(each) for each in placed[:_MOST_MARKED]],
    }
    is_proven = Proof.objects.filter(upload=upload, status=Proof.Status.READY).exists()
    undecided = tally.count(State.UNDECIDED)
    return {"gains": gains, "is_proven": is_proven, "undecided": undecided, "effects": tally.edits, "marked": marked}
