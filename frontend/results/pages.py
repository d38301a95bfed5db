"""What the pages about one checked upload share."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django_htmx.http import HttpResponseClientRedirect

from frontend.forms import SignedInRequest
from frontend.results.maps import map_options
from portal.refusals import refuse
from portal.tenancy.permissions import is_staff
from submissions.results.history import versions_of
from submissions.results.standings import standings
from submissions.results.verdicts import verdict
from submissions.uploads.models import CLEARED_AWAY, Upload
from submissions.uploads.services import READ_ONLY
from submissions.workbench.filters import FindingFilter

View = Callable[..., HttpResponse]
TABS = {
    "Results": "results:overview",
    "Findings": "results:workbench",
    "Fixes": "results:fixes",
    "Changes": "results:changes",
    "Neighbors": "releases:neighbours",
    "Routing impact": "releases:upload-impact",
    "Test a call": "calls:upload",
}


def visible_upload(request: SignedInRequest, pk: UUID) -> Upload:
    upload = get_object_or_404(Upload.objects.visible_to(request.user).select_related("agency", "region"), pk=pk)
    timezone.activate(upload.region.zone)
    return upload


def with_findings(view: View) -> View:
    """Gives the view the upload in place of its key, if it has findings to show, and answers a bad filter with 400."""

    @wraps(view)
    def wrapper(request: SignedInRequest, pk: UUID, **arguments: Any) -> HttpResponse:
        upload = visible_upload(request, pk)
        if upload.status != Upload.Status.CHECKED:
            return redirect(upload)
        if upload.pruned_at:
            return _cleared_away(request, upload)
        try:
            return view(request, upload, **arguments)
        except Exception as error:
            if upload.why_cleared_away():  # Retention took the findings while the view was reading them.
                return _cleared_away(request, upload)
            if not isinstance(error, ValidationError):
                raise
            faults = (f"{name}: {' '.join(texts)}" for name, texts in error.message_dict.items())
            return refuse(request, 400, f"The address has a filter that cannot be used. {' '.join(faults)}")

    return wrapper


def _cleared_away(request: SignedInRequest, upload: Upload) -> HttpResponse:
    """The upload's own page says so. A page that is still open is told in the form that its script reads."""
    if request.headers.get("HX-Request"):
        return HttpResponseClientRedirect(upload.get_absolute_url())
    if request.method == "POST" and request.headers.get("X-Requested-With"):
        return HttpResponse(CLEARED_AWAY, "text/plain", status=400)
    return redirect(upload)


def can_edit(request: SignedInRequest, upload: Upload) -> bool:
    return Upload.objects.editable_by(request.user).contains(upload)


def require_editor(request: SignedInRequest, upload: Upload) -> None:
    if not can_edit(request, upload):
        raise PermissionDenied(READ_ONLY)


def roles(request: SignedInRequest, upload: Upload) -> dict[str, Any]:
    return {"upload": upload, "can_edit": can_edit(request, upload), "is_staff": is_staff(request.user, upload.region)}


def filters_in(request: SignedInRequest) -> dict[str, str]:
    return {name: request.GET[name] for name in FindingFilter.base_filters if request.GET.get(name)}


def ids_in(text: str) -> list[int]:
    """From a form's list with commas. What is no ID is left out."""
    return [int(each) for each in text.split(",") if each.isascii() and each.isdigit() and len(each) < 19]


def upload_map(upload: Upload) -> dict[str, str]:
    return map_options(reverse("results:base-map", args=[upload.pk]), versions_of(upload).values(), upload.region)


def frame(request: SignedInRequest, upload: Upload) -> dict[str, Any]:
    """The context of results/base.html."""
    summary = verdict(upload)
    return {
        **roles(request, upload),
        "summary": summary,
        "standings": list(standings(summary).values()),
        "open_findings": sum(summary["findings"].values()),
        "all_findings": sum(summary["findings"].values()) + summary["excepted"],
        "map": upload_map(upload),
        "tabs": [(label, reverse(route, args=[upload.pk])) for label, route in TABS.items()]
        + [("Leads", reverse("leads:list", args=[upload.agency.slug]))],
    }
