from functools import partial

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from frontend.decisions.asking import attempt, preview
from frontend.forms import SignedInRequest, posted, refusal_on
from frontend.manage.forms import RegionSettingsForm
from frontend.manage.pages import for_staff, region_page
from portal.tenancy.models import Region
from submissions.administration.regions import save_region
from submissions.decisions.subjects import SETTINGS, Subject


@require_safe
def index(request: SignedInRequest) -> HttpResponse:
    region = Region.objects.managed_by(request.user).first()
    if region is None:
        raise Http404
    return redirect("manage:counties", region.slug)


@for_staff("GET", "POST")
def settings(request: SignedInRequest, region: Region) -> HttpResponse:
    form = RegionSettingsForm(posted(request), instance=Region.objects.get(pk=region.pk))
    subject = Subject(region, SETTINGS)
    if form.is_valid():
        with refusal_on(form):
            if not (trial := attempt(request, subject, partial(save_region, request.user, form.instance))).is_kept:
                return preview(request, trial, "Save the settings")
            messages.success(request, "The settings are saved.")
            return redirect("manage:settings", region.slug)
    return region_page(request, region, "settings", "settings", form=form, subject=subject)
