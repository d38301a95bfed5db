"""The buttons on an upload's results: submit it for the month, confirm its changes, and decide on a boundary change."""

from functools import partial
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from frontend.decisions.asking import attempt, preview
from frontend.forms import SignedInRequest, refusal_as_message
from frontend.results import held
from frontend.results.pages import visible_upload
from portal.tenancy.permissions import require_editor, require_staff
from submissions.decisions import trying
from submissions.decisions.subjects import Subject
from submissions.grading import boundaries, confirming, submitting
from submissions.grading.models import BoundaryChange
from submissions.results.confirmations import unconfirmed
from submissions.uploads.models import Upload


@require_POST
def submit(request: SignedInRequest, pk: UUID) -> HttpResponse:
    """The results page has said what submitting does. It stops to ask only if the county would lose something."""
    upload = visible_upload(request, pk)
    with refusal_as_message(request):
        user = require_editor(request.user, upload.agency)
        is_confirming = "confirm" in request.POST and "later" not in request.POST
        perform = partial(submitting.submit, upload, user, confirm=_reason(request, upload) if is_confirming else "")
        trial = attempt(request, Subject.of(upload.agency), perform, trying.if_anything_is_lost)
        if not trial.is_kept:
            return preview(request, trial, "Submit this file", upload.get_absolute_url())
        again = " It is being checked again, under the rules now in force." if trial.result.recheck_id else ""
        messages.success(request, f"It is submitted for {trial.result.month:%B %Y}.{again}")
    return redirect(upload)


@require_POST
def confirm(request: SignedInRequest, pk: UUID) -> HttpResponse:
    upload = visible_upload(request, pk)
    with refusal_as_message(request):
        perform = partial(
            confirming.confirm, upload, require_editor(request.user, upload.agency), _reason(request, upload)
        )
        trial = attempt(request, Subject.of(upload.agency), perform, trying.if_anything_is_lost)
        if not trial.is_kept:
            return preview(request, trial, "Confirm the changes", upload.get_absolute_url())
        messages.success(request, "The changes are confirmed.")
    return redirect(upload)


def _reason(request: SignedInRequest, upload: Upload) -> str:
    """Why the changes are meant. They must be the ones that the page showed."""
    if (waiting := unconfirmed(upload)) and request.POST.get("seen") != held.seal(waiting):
        raise ValidationError("Nothing was confirmed, because the list of changes is different now. Read it again.")
    if waiting and not request.POST.get("confirm", "").strip():
        raise ValidationError("Give a short reason for the changes.")
    return request.POST.get("confirm", "")[:4_000]


@require_POST
def decide(request: SignedInRequest, pk: UUID) -> HttpResponse:
    upload = visible_upload(request, pk)
    user, change = require_staff(request.user, upload.region), get_object_or_404(BoundaryChange, upload=upload)
    accepted, note = "accept" in request.POST, request.POST.get("note", "")[:4_000]
    with refusal_as_message(request):
        perform = partial(boundaries.decide, change, user, accepted=accepted, note=note)
        if not (trial := attempt(request, Subject.of(upload.agency), perform)).is_kept:
            label = f"{'Accept' if accepted else 'Decline'} the boundary change"
            return preview(request, trial, label, upload.get_absolute_url())
        messages.success(request, f"The boundary change is {change.status}.")
    return redirect(upload)
