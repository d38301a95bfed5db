"""An upload's edits as the Fixes page lists them, and the decisions on them."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from frontend.forms import SignedInRequest
from frontend.results.pages import ids_in, require_editor, with_findings
from submissions.fixes import review
from submissions.fixes.models import Edit, Fix, FixQuerySet, State
from submissions.uploads.models import Upload

_PAGE_SIZE = 25
_MOST_EARLIER = 200
_LARGE = ("changes", "edit__traces", "edit__drawn")
_CHANGED = (
    "Someone made, undid or discarded one of these edits after you opened the page, so nothing was done. "
    "Look at them again."
)


def offered(upload: Upload) -> FixQuerySet:
    """The edits of earlier uploads that this file lacks, and that nobody has made again or discarded."""
    return Fix.objects.of(upload).edits().filter(Q(state=State.UNDECIDED), edit__is_carried=True)


def listed(request: SignedInRequest, upload: Upload) -> dict[str, Any]:
    """The context of results/edit_list.html. The newest come first."""
    edits = Fix.objects.of(upload).edits().select_related("edit__made_by", "edit__followed_in").order_by("-id")
    page = Paginator(edits.defer(*_LARGE), _PAGE_SIZE).get_page(request.GET.get("page"))
    earlier = upload.earlier_edits.select_related("fix").defer("traces", "drawn", "fix__changes").order_by("fix")
    return {
        "edits": page,
        "edit_rows": [(each, state_in_words(each)) for each in page],
        "offered": list(offered(upload).values_list("pk", flat=True)),
        "done_earlier": earlier.filter(fate=Edit.Fate.DONE)[:_MOST_EARLIER],
        "not_offered": earlier.filter(fate=Edit.Fate.CHANGED)[:_MOST_EARLIER],
    }


def state_in_words(fix: Fix) -> str:
    if fix.state == State.UNDECIDED:
        return "Offered again" if fix.edit.is_carried else "Undone"
    return "Made" if fix.state == State.ACCEPTED else "Discarded"


@require_POST
@with_findings
def decide(request: SignedInRequest, upload: Upload) -> HttpResponse:
    """The form names the edits, and the state that the page showed them in."""
    require_editor(request, upload)
    ids = ids_in(request.POST.get("edits", ""))
    action, edits = request.POST.get("action", ""), Fix.objects.of(upload).edits().filter(pk__in=ids)
    try:
        if action not in review.ACTIONS:
            raise ValidationError("Choose to make, to undo or to discard.")
        if edits.exclude(Q(state=request.POST.get("seen", ""))).exists():
            raise ValidationError(_CHANGED)
        if left := len(ids) - review.decide(upload, edits, action, request.user):
            messages.info(request, f"{left:,} could not be made. Press “Make it” beside each to see why.")
    except ValidationError as refusal:
        messages.warning(request, " ".join(refusal.messages))
        return redirect("results:fixes", upload.pk)
    return redirect(f"{reverse('results:fixes', args=[upload.pk])}{'' if left else '#edits'}")
