"""The list of releases, and what one holds."""

from functools import partial
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from frontend.actions import Action, take, text
from frontend.deliveries.fetching import packages_for
from frontend.forms import SignedInRequest
from frontend.results.maps import base_map_response, geojson, map_options
from portal.accounts.models import User
from portal.tenancy.models import Agency, Region
from portal.tenancy.permissions import is_staff
from submissions.calendar.months import add_months, parse_month
from submissions.decisions.subjects import RELEASES, Subject
from submissions.deliveries.models import Delivery
from submissions.locator.sources import release_for
from submissions.pipeline import publishing
from submissions.releases import impact, services, verification
from submissions.releases.datasets import Dataset
from submissions.releases.models import Adjustment, AffectedAddress, EdgeFinding, Release, ReleasedLayer, ReleaseFile

PAGE_SIZE = 50
COUNTY_TABS = {"Held back": "releases:adjustments", "Neighbors": "releases:edges", "Routing impact": "releases:impact"}


@require_http_methods(["GET", "HEAD", "POST"])
def index(request: SignedInRequest) -> HttpResponse:
    managed = list(Region.objects.managed_by(request.user))
    actions = {f"build-{each.slug}": _building(each, request.user, named=len(managed) > 1) for each in managed}
    if response := take(request, actions):
        return response
    releases = Release.objects.visible_to(request.user).select_related("region").defer("profile_snapshot")
    page = Paginator(releases, 24).get_page(request.GET.get("page"))
    return render(request, "releases/list.html", {"page": page, "actions": actions, "managed": managed})


def _building(region: Region, user: User, *, named: bool = False) -> Action:
    month = services.month_in_hand(region)
    months = [(f"{each:%Y-%m}", f"{each:%B %Y}") for each in (month, add_months(month, 1))]
    return Action(
        f"Build a draft for {region}" if named else "Build a draft",
        lambda month: services.start_draft(region, month, user),
        "The draft is being built from the layers that are accepted now.",
        {
            "month": forms.TypedChoiceField(
                choices=months, coerce=parse_month, help_text="It replaces any earlier draft."
            )
        },
        then=lambda release: release,
    )


def visible_release(request: SignedInRequest, pk: int) -> Release:
    release = get_object_or_404(Release.objects.visible_to(request.user).select_related("region", "previous"), pk=pk)
    timezone.activate(release.region.zone)
    return release


def frame(request: SignedInRequest, release: Release) -> dict[str, Any]:
    """The context of releases/base.html."""
    has_county = Agency.objects.visible_to(request.user).filter(region=release.region).exists()
    routes = {"Contents": "releases:detail", **(COUNTY_TABS if has_county else {}), "Test a call": "calls:release"}
    dataset = Dataset.of_release(release).only(Agency.objects.served_by(request.user))
    return {
        "release": release,
        "has_county": has_county,
        "tabs": [(label, reverse(route, args=[release.pk])) for label, route in routes.items() if release.is_built],
        "map": map_options(reverse("releases:base-map", args=[release.pk]), dataset.versions, release.region),
    }


@require_http_methods(["GET", "HEAD", "POST"])
def detail(request: SignedInRequest, pk: int) -> HttpResponse:
    release, user = visible_release(request, pk), request.user
    oversees = Region.objects.overseen_by(user).contains(release.region)
    outcomes = verification.outcomes(release) if oversees else []
    fails = any(each.failures for each in outcomes)
    actions = _actions(release, user, fails) if is_staff(user, release.region) else {}
    if response := take(request, actions):
        return response
    adjusted = Adjustment.objects.visible_to(user).filter(release=release).order_by()
    left_out = dict(adjusted.values_list("reason").annotate(Count("id")))
    layers = list(ReleasedLayer.objects.visible_to(user).filter(release=release).select_related("agency"))
    for layer in layers:
        layer.release = release
    context = {
        "actions": actions,
        "oversees": oversees,
        "packages": packages_for(user).filter(release=release).order_by("delivery__name").prefetch_related("fetches"),
        "unbuilt": Delivery.objects.visible_to(user).filter(region=release.region).exclude(packages__release=release)
        if release.is_current or release.status == Release.Status.DRAFT
        else (),
        "notes": release.notes if oversees else [],
        "outdated": services.accepted_since(release) if release.status == Release.Status.DRAFT else [],
        "layers": layers,
        "files": ReleaseFile.objects.visible_to(user).filter(release=release),
        "outcomes": outcomes,
        "fails": fails,
        "held": left_out.get(Adjustment.Reason.HELD, 0),
        "left_out": [(each, left_out[each]) for each in services.LEFT_OUT[1:] if each in left_out],
        "conflicts": EdgeFinding.objects.visible_to(user).unsettled().filter(release=release).count(),
        "affected": impact.totals(AffectedAddress.objects.visible_to(user).filter(impact__release=release)),
        "confirmations": services.confirmations(release)
        .visible_to(user)
        .select_related("agency", "upload", "confirmed_by"),
        "withdrawal": services.withdrawal_of(release),
        "in_use": None if release.is_current or not release.published_at else Release.objects.current(release.region),
        "publications": release.publications.select_related("by"),
    }
    return render(request, "releases/detail.html", frame(request, release) | context)


def _actions(release: Release, user: User, fails: bool) -> dict[str, Action]:
    if release.published_at:
        go_back, reason = partial(publishing.go_back, release, user), text("Reason, which counties and PSAPs see")
        back = Action(
            "Go back to this release",
            go_back,
            "It is the release in use again.",
            {"reason": reason},
            subject=Subject(release.region, RELEASES),
        )
        return {} if release.is_current else {"go-back": back}
    if release.status == Release.Status.BUILDING:
        return {}
    publish, discard = partial(publishing.publish, release, user), partial(services.discard, release, user)
    rebuild = partial(services.start_draft, release.region, release.month, user)
    question = "It becomes the map data in use, and can never be changed. Publish it?"
    if services.accepted_since(release):
        question = f"This draft lacks layers that were accepted since it was built. {question}"
    actions = {
        "publish": Action("Publish", publish, "It is published.", style="primary", confirm=question),
        "rebuild": Action("Build it again", rebuild, "It is being built again.", then=lambda draft: draft),
        "discard": Action(
            "Discard", discard, "It is discarded.", style="danger", then=lambda _: reverse("releases:list")
        ),
    }
    if fails:
        why = text("Why it is published although it fails", help_text="It goes into the audit log and the manifest.")
        actions["publish"] = Action("Publish anyway", publish, "It is published.", {"override": why}, confirm=question)
    return {name: each for name, each in actions.items() if name != "publish" or release.is_built}


@require_safe
def adjustments(request: SignedInRequest, pk: int) -> HttpResponse:
    release = visible_release(request, pk)
    if not release.is_built:
        return redirect(release)
    rows = Adjustment.objects.visible_to(request.user).filter(release=release).select_related("agency")
    counts = dict(rows.order_by().values_list("reason").annotate(Count("id")))
    reasons = [(value, label, counts[value]) for value, label in Adjustment.Reason.choices if value in counts]
    reason = request.GET.get("reason") or (reasons[0][0] if reasons else "")
    page = Paginator(rows.filter(reason=reason), PAGE_SIZE).get_page(request.GET.get("page"))
    drawn = [
        {"kind": "significant" if each.substitute_version_id else "critical", "after": geojson(each.geom)}
        for each in page
    ]
    context = {"page": page, "reasons": reasons, "reason": reason, "drawn": drawn}
    return render(request, "releases/adjustments.html", frame(request, release) | context)


@require_safe
def base_map(request: SignedInRequest, pk: int) -> HttpResponse:
    return base_map_response(request, release_for(request.user, pk)[1].versions)
