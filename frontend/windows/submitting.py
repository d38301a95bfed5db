"""The buttons on an upload's results: submit it for the month, confirm its changes, and decide on a boundary change."""

from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from frontend.forms import SignedInRequest, refusal_as_message
from frontend.results import held
from frontend.results.pages import visible_upload
from submissions.releases import impact
from submissions.results.confirmations import unconfirmed
from submissions.uploads.models import Upload
from submissions.windows import boundaries, confirming, services
from submissions.windows.models import BoundaryChange
from submissions.windows.permissions import require_editor, require_staff


@require_POST
def submit(request: SignedInRequest, pk: UUID) -> HttpResponse:
    upload = visible_upload(request, pk)
    with refusal_as_message(request):
        user = require_editor(request.user, upload.agency)
        is_confirming = "confirm" in request.POST and "later" not in request.POST
        submission = services.submit(upload, user, confirm=_reason(request, upload) if is_confirming else "")
        impact.follow_submission(submission)
        again = " It is being checked again, under the rules now in force." if submission.recheck_id else ""
        messages.success(request, f"It is submitted for {submission.month:%B %Y}.{again}")
    return redirect(upload)


@require_POST
def confirm(request: SignedInRequest, pk: UUID) -> HttpResponse:
    upload = visible_upload(request, pk)
    with refusal_as_message(request):
        confirming.confirm(upload, require_editor(request.user, upload.agency), _reason(request, upload))
        messages.success(request, "The changes are confirmed.")
    return redirect(upload)


def _reason(request: SignedInRequest, upload: Upload) -> str:
    """Why the changes are meant. They must be the ones that the page showed."""
    if (waiting := unconfirmed(upload)) and request.POST.get("seen") != held.seal(waiting):
        raise ValidationError(
            "The changes are no longer those that the page showed, so nothing was done. Look at them again."
        )
    if waiting and not request.POST.get("confirm", "").strip():
        raise ValidationError("Say in a few words why the changes are meant.")
    return request.POST.get("confirm", "")[:4_000]


@require_POST
def decide(request: SignedInRequest, pk: UUID) -> HttpResponse:
    upload = visible_upload(request, pk)
    user, change = require_staff(request.user, upload.region), get_object_or_404(BoundaryChange, upload=upload)
    with refusal_as_message(request):
        boundaries.decide(change, user, accepted="accept" in request.POST, note=request.POST.get("note", "")[:4_000])
        messages.success(request, f"The boundary change is {change.status}.")
    return redirect(upload)
