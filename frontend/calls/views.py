"""One page for a test call, against the accepted data, an upload or a release."""

from dataclasses import replace
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from frontend.forms import SignedInRequest
from frontend.releases import views as releases
from frontend.results import pages
from frontend.results.maps import base_map_response, map_options
from portal.tenancy.models import Agency, Region
from submissions.discrepancies.models import Discrepancy
from submissions.discrepancies.privacy import rights
from submissions.discrepancies.retesting import retest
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
    defaults = {
        "q": text,
        "answer": calls.answer(dataset, text) if text and "outcome" not in context else None,
        "has_data": bool(dataset.versions),
        "search_url": f"{reverse('api:places')}?{source}",
    }
    return render(request, "calls/call.html", defaults | context)


@require_safe
def accepted(request: SignedInRequest) -> HttpResponse:
    """A call taker tests the release in use, which routes her calls, unless she asks for the accepted data."""
    in_use = Release.objects.visible_to(request.user).filter(is_current=True).first()
    is_call_taker = not Agency.objects.visible_to(request.user).exists()
    context = {"frame": "calls/base.html", "in_use": in_use, "kept": "accepted" in request.GET}
    if in_use and is_call_taker and "accepted" not in request.GET:
        dataset = sources.release_for(request.user, in_use.pk)[1]
        context |= {"map": releases.frame(request, in_use)["map"], "on_release": True}
        return _page(request, dataset, f"release={in_use.pk}", context)
    dataset = sources.accepted_for(request.user)
    return _page(request, dataset, "accepted=true", context | {"map": accepted_map(request, dataset)})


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
    context = releases.frame(request, release) | {"frame": "releases/base.html"}
    return _page(request, dataset, f"release={pk}", context | _retested(request, release, dataset))


def _retested(request: SignedInRequest, release: Release, dataset: Dataset) -> dict[str, Any]:
    """The test call of the report that the link names, if its county is on the user's map."""
    named = request.GET.get("report", "")
    reports = Discrepancy.objects.visible_to(request.user).filter(region=release.region)
    on_their_map = reports.filter(agency__in=Agency.objects.served_by(request.user))
    if not (named.isdecimal() and (report := on_their_map.filter(pk=int(named)).first())):
        return {}
    outcome, may = retest(report, dataset), rights(request.user, report)
    if not outcome.after:  # Nothing could be compared, so the plain test call is shown.
        return {}
    return {
        "report": report,
        "outcome": replace(outcome, before=may.text(outcome.before), after=may.text(outcome.after)),
        "answer": calls.answer_spot(dataset, outcome.spot) if outcome.spot else None,
    }
