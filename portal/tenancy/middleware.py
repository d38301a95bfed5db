from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.cache import patch_cache_control

from portal.tenancy.models import Region
from portal.tenancy.two_factor import must_set_up_two_factor
from portal.tenancy.validators import tile_origin

OPEN_WITHOUT_TWO_FACTOR = {
    "mfa_activate_totp",
    "account_reauthenticate",
    "account_logout",
    "manual:page",
    "manual:image",
}


class RegionPolicyMiddleware:
    """Applies what a signed-in user's regions have chosen: time zone, imagery and two-factor sign-in."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not request.user.is_authenticated:
            return self.get_response(request)
        regions = list(Region.objects.visible_to(request.user))
        # A page about one region activates that region's zone; this covers lists that span several.
        with timezone.override(regions[0].zone if regions else None):
            response = self.get_response(request)
        if origins := [origin for region in regions if (origin := tile_origin(region.imagery_url))]:
            response._csp_update = {"img-src": origins}  # type: ignore[attr-defined]
        if not response.has_header("Cache-Control"):
            patch_cache_control(response, private=True, no_cache=True)
        return response

    def process_view(self, request: HttpRequest, view: Any, *_: Any) -> HttpResponse | None:
        # Public pages hold no region's data, and the API makes this check when it authenticates.
        if not getattr(view, "login_required", True):
            return None
        route = request.resolver_match.view_name if request.resolver_match else ""
        if route not in OPEN_WITHOUT_TWO_FACTOR and must_set_up_two_factor(request.user):
            return redirect("mfa_activate_totp")
        return None
