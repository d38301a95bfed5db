"""The region's provisioning and PSAP boundaries: staff send them, and counties fetch theirs."""

from django.core.exceptions import PermissionDenied
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe
from django_htmx.http import HttpResponseClientRefresh

from frontend.uploads.forms import FileForm
from frontend.uploads.sending import go_to, show_form, takes_files
from portal.accounts.models import User
from portal.tenancy.models import Agency, Region
from submissions.pipeline import downloads
from submissions.uploads import services
from submissions.uploads.models import CountyBoundaries, RegionBoundaries
from submissions.uploads.progress import standing


@takes_files
@require_http_methods(["GET", "HEAD", "POST"])
def overview(request: HttpRequest, region: str) -> HttpResponse:
    agencies = Agency.objects.visible_to(request.user)
    readable = Region.objects.filter(pk__in=agencies.values("region")) | Region.objects.overseen_by(request.user)
    owner = get_object_or_404(readable, slug=region)
    is_staff = Region.objects.managed_by(request.user).contains(owner)
    form = FileForm()
    if request.method == "POST":
        if not is_staff:
            raise PermissionDenied(services.STAFF_ONLY)
        form = FileForm(request.POST, request.FILES)
        if form.is_valid():
            assert isinstance(request.user, User)
            sent = services.receive_region_boundaries(owner, request.user, **form.cleaned_data)
            return go_to(request, sent.get_absolute_url())

    versions = RegionBoundaries.objects.visible_to(request.user).filter(region=owner).select_related("uploaded_by")
    latest, current = versions.first(), versions.in_effect(owner)
    if request.headers.get("HX-Request") and not (latest and latest.in_progress):
        return HttpResponseClientRefresh()
    timezone.activate(owner.zone)
    cuts = {cut.agency_id: cut for cut in CountyBoundaries.objects.filter(boundaries=current)}
    context = {
        "region": owner,
        "is_staff": is_staff,
        "latest": latest,
        "standing": standing(latest) if latest else None,
        "current": current,
        "counties": [(agency, cuts.get(agency.pk)) for agency in agencies.filter(region=owner)],
        "earlier": versions.filter(version__lt=current.version if current else 0).order_by("-version"),
    }
    return show_form(request, "uploads/boundaries.html", form, context)


@require_safe
def download(request: HttpRequest, region: str, version: int, agency: str = "") -> FileResponse:
    visible = RegionBoundaries.objects.visible_to(request.user)
    boundaries = get_object_or_404(visible, region__slug=region, version=version)
    if not agency:
        return downloads.region_package(boundaries, request.user)
    cut = get_object_or_404(
        CountyBoundaries.objects.visible_to(request.user), boundaries=boundaries, agency__slug=agency
    )
    return downloads.county_package(cut, request.user)
