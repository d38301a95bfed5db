"""The workbench's editor: a form for each kind of edit, and what it would do. static/results/editor.js drives it."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods, require_POST
from rest_framework.exceptions import ValidationError as InvalidInput

from frontend.forms import SignedInRequest
from frontend.results import edit_forms
from frontend.results.pages import require_editor, with_findings
from qc.rows import counted
from submissions.fixes import benches, own_edits
from submissions.fixes.preview import commonest_first
from submissions.uploads.models import Upload

_MOST_SHOWN = 4
"""An edit of more features than this is summed up."""
_MOST_SUMMED = 30
_MOST_CAUSED = 20
_MOST_DRAWN = 1000


@require_POST
@with_findings
def open_ahead(request: SignedInRequest, upload: Upload) -> HttpResponse:
    """A coordinator has opened the workbench, and will want the first edit's answer at once."""
    require_editor(request, upload)
    benches.open_for(upload)
    return HttpResponse(status=204)


@require_http_methods(["GET", "HEAD", "POST"])
@with_findings
def form(request: SignedInRequest, upload: Upload) -> HttpResponse:
    """202 means that the upload is still being opened, and that the same is to be asked again."""
    require_editor(request, upload)
    try:
        if request.method == "POST":
            return _try_or_save(request, upload)
        return render(request, "results/editor.html", {"upload": upload} | edit_forms.context(upload, request.GET))
    except benches.NotReady:
        return HttpResponse(status=202)
    except benches.Unavailable as error:
        return _refused(request, str(error))
    except ValidationError as error:
        return _refused(request, " ".join(error.messages), getattr(error, "code", None) or "")
    except InvalidInput as error:
        return _refused(request, _in_words(error.detail))


def _try_or_save(request: SignedInRequest, upload: Upload) -> HttpResponse:
    asked = edit_forms.asked_in(upload, request.POST)
    if seen := request.POST.get("seen", ""):
        # What was seen names the conflicts too, so saving it is agreeing to them.
        tried = own_edits.save_edit(upload, request.user, asked, edit_forms.WAIT_SECONDS, seen=seen, overwrite=True)
    else:
        tried = own_edits.try_edit(upload, request.user, asked, edit_forms.WAIT_SECONDS)
    if tried.saved:
        return render(request, "results/edit_saved.html", {"upload": upload, "tried": tried}, status=201)
    features = tried.features
    summed = commonest_first(features) if len(features) > _MOST_SHOWN else []
    context = {
        "upload": upload,
        "tried": tried,
        "caused": tried.caused[:_MOST_CAUSED],
        "extent": counted(len(features), asked.layer),
        "summed": summed[:_MOST_SUMMED],
        "more": summed[_MOST_SUMMED:],
        "drawing": {
            "before": [each["shape"] for each in tried.answer["was_drawn"] if each["shape"]],
            "after": [each["shape"] for each in tried.answer["drawn"] if each["shape"]][:_MOST_DRAWN],
            "is_reshaped": any(each.change.operand for each in features),
            "caused": [vars(each) for each in tried.caused[:_MOST_DRAWN] if each.longitude is not None],
        },
    }
    return render(request, "results/edit_outcome.html", context, status=409 if tried.why_not_saved else 200)


def _refused(request: SignedInRequest, message: str, field: str = "") -> HttpResponse:
    context = {"message": message, "field": field, "is_whole": request.method != "POST"}
    return render(request, "results/edit_refused.html", context, status=400)


def _in_words(detail: Any) -> str:
    if isinstance(detail, dict):
        return " ".join(map(_in_words, detail.values()))
    return " ".join(map(_in_words, detail)) if isinstance(detail, list) else str(detail)
