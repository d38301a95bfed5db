"""Conflicts with neighbors and routing impact, for an upload and for a release."""

from functools import partial
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from frontend.actions import Action, take
from frontend.forms import SignedInRequest
from frontend.releases import views
from frontend.results import pages
from frontend.results.maps import geojson
from submissions.grading.layers import layer_labels
from submissions.releases import border_roads, impact, services
from submissions.releases.models import AffectedAddress, BorderRoad, EdgeCheck, EdgeFinding, Impact
from submissions.uploads.models import Upload

PAGE_SIZE = 100


def _edges(request: SignedInRequest, **owner: object) -> dict[str, Any]:
    found = EdgeFinding.objects.visible_to(request.user).unsettled().filter(**owner)
    page = Paginator(found, PAGE_SIZE).get_page(request.GET.get("page"))
    settling = {
        f"settle-{each.pk}": _settling(request, each)
        for each in page
        if each.check_id == BorderRoad.CHECK and border_roads.may_settle(request.user, each.agency, each.neighbour)
    }
    return {
        "page": page,
        "row_actions": settling,
        "rows": [(each, settling.get(f"settle-{each.pk}")) for each in page],
        "drawn": [{"kind": each.severity, "after": geojson(each.shape or each.geom)} for each in page],
    }


def _settling(request: SignedInRequest, finding: EdgeFinding) -> Action:
    keeper = forms.ChoiceField(
        label="The two counties have agreed that it is kept by",
        choices=[(each.slug, each.name) for each in (finding.agency, finding.neighbour)],
        widget=forms.RadioSelect,
    )
    settle = partial(border_roads.settle, finding, request.user)
    return Action(
        "Record who keeps it", settle, "It is recorded, and both counties are told.", {"keeper": keeper}, "small"
    )


def _impact(request: SignedInRequest, **owner: object) -> dict[str, Any]:
    work = Impact.objects.visible_to(request.user).filter(**owner).first()
    rows: QuerySet[AffectedAddress] = AffectedAddress.objects.visible_to(request.user).filter(impact=work)
    groups = impact.groups(rows)
    chosen = next(
        (each for each in groups if str(each.number) == request.GET.get("group")), groups[0] if groups else None
    )
    page = Paginator(rows.filter(group=chosen.number if chosen else 0), PAGE_SIZE).get_page(request.GET.get("page"))
    kind = "critical" if chosen and chosen.is_severe else "significant"
    owner_of_work = work and (work.upload or work.release)
    labels = layer_labels(owner_of_work.profile, [each.layer for each in groups]) if owner_of_work else []
    return {
        "work": work,
        "labeled_groups": list(zip(groups, labels, strict=True)),
        "totals": impact.totals(rows),
        "groups": groups,
        "chosen": chosen,
        "page": page,
        "drawn": [{"kind": kind, "after": geojson(each.geom)} for each in page],
    }


def _of_upload(request: SignedInRequest, upload: Upload, template: str, context: dict[str, Any]) -> HttpResponse:
    again = Action("Compare with today’s data", partial(services.compare_upload, upload), "It is being compared again.")
    actions = {"compare": again} if pages.can_edit(request, upload) else {}
    context |= {"frame": "results/base.html", "actions": actions}
    offered = actions | context.get("row_actions", {})
    return take(request, offered) or render(request, template, pages.frame(request, upload) | context)


def _of_release(request: SignedInRequest, pk: int, template: str, contents: Any) -> HttpResponse:
    release = views.visible_release(request, pk)
    if not release.is_built:
        return redirect(release)
    context = views.frame(request, release) | contents(request, release=release) | {"frame": "releases/base.html"}
    return take(request, context.get("row_actions", {})) or render(request, template, context)


@require_http_methods(["GET", "HEAD", "POST"])
@pages.with_findings
def upload_edges(request: SignedInRequest, upload: Upload) -> HttpResponse:
    context = _edges(request, upload=upload) | {"work": EdgeCheck.objects.filter(upload=upload).first()}
    return _of_upload(request, upload, "releases/edges.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
@pages.with_findings
def upload_impact(request: SignedInRequest, upload: Upload) -> HttpResponse:
    return _of_upload(request, upload, "releases/impact.html", _impact(request, upload=upload))


@require_http_methods(["GET", "HEAD", "POST"])
def release_edges(request: SignedInRequest, pk: int) -> HttpResponse:
    return _of_release(request, pk, "releases/edges.html", _edges)


@require_safe
def release_impact(request: SignedInRequest, pk: int) -> HttpResponse:
    return _of_release(request, pk, "releases/impact.html", _impact)
