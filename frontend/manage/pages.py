"""What every management page shares: who may open it, and its frame."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from frontend.forms import SignedInRequest
from portal.tenancy.models import Region

View = Callable[..., Any]

TABS = {
    "counties": "Counties",
    "psaps": "PSAPs",
    "people": "People",
    "severities": "Severities",
    "tolerances": "Tolerances",
    "domains": "Domain values",
    "exception-codes": "Exception codes",
    "settings": "Settings",
    "audit": "Audit log",
}
"""By the name of each one's route."""


def for_staff(*methods: str) -> Callable[[View], View]:
    """Hands the view its region in place of the slug, and gives 404 to all but that region's staff."""

    def decorate(view: View) -> View:
        @require_http_methods(list(methods))
        @wraps(view)
        def guarded(request: SignedInRequest, region: str, **kwargs: Any) -> HttpResponse:
            managed = get_object_or_404(Region.objects.managed_by(request.user), slug=region)
            with timezone.override(managed.zone):
                return view(request, managed, **kwargs)

        return guarded

    return decorate


def for_administrator(*methods: str) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @require_http_methods(list(methods))
        @wraps(view)
        def guarded(request: SignedInRequest, **kwargs: Any) -> HttpResponse:
            if not request.user.is_superuser:
                raise Http404
            return view(request, **kwargs)

        return guarded

    return decorate


def region_page(request: SignedInRequest, region: Region, template: str, tab: str, **context: Any) -> HttpResponse:
    others = Region.objects.managed_by(request.user).exclude(pk=region.pk)
    tabs = [(key, label, f"manage:{key}") for key, label in TABS.items()]
    frame = {"region": region, "other_regions": others, "tabs": tabs, "tab": tab}
    return render(request, f"manage/{template}.html", frame | context)
