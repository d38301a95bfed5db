"""One page for a test call, against the accepted data, an upload or a release."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from frontend.forms import SignedInRequest
from frontend.releases import views as releases
from frontend.results import pages
from frontend.results.maps import base_map_response, map_options
from portal.tenancy.models import Region
from submissions.locator import calls, sources
from submissions.releases.datasets import Dataset
from submissions.releases.models import Release
from submissions.uploads.models import Upload


def accepted_map(request: SignedInRequest, dataset: Dataset) -> dict[str, str]:
    if not (region := Region.objects.visible_to(request.user).first()):
        raise Http404
    return map_options(reverse("calls:base-map"), dataset.versions, region)


def _page(request: SignedInRequest, dataset: Dataset, source: str, context: dict[str, Any]) -> HttpResponse:
    text = request.GET.get("q", "").strip()[:200]
    context |= {
        "q": text,
        "answer": calls.answer(dataset, text) if text else None,
        "has_data": bool(dataset.versions),
        "search_url": f"{reverse('api:places')}?{source}",
    }
    return render(request, "calls/call.html", context)


@require_safe
def accepted(request: SignedInRequest) -> HttpResponse:
    dataset = sources.accepted_for(request.user)
    in_use = Release.objects.visible_to(request.user).filter(is_current=True).first()
    context = {"frame": "calls/base.html", "map": accepted_map(request, dataset), "in_use": in_use}
    return _page(request, dataset, "accepted=true", context)


@require_safe
def accepted_base_map(request: SignedInRequest) -> HttpResponse:
    return base_map_response(request, sources.accepted_for(request.user).versions)


@require_safe
@pages.with_findings
def of_upload(request: SignedInRequest, upload: Upload) -> HttpResponse:
    context = pages.frame(request, upload) | {"frame": "results/base.html"}
    return _page(request, Dataset.of_upload(upload), f"submission={upload.pk}", context)


@require_safe
def of_release(request: SignedInRequest, pk: int) -> HttpResponse:
    release, dataset = sources.release_for(request.user, pk)
    return _page(request, dataset, f"release={pk}", releases.frame(request, release) | {"frame": "releases/base.html"})
