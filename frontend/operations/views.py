from typing import cast

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from frontend.operations.status import may_see_status, status_for
from portal.accounts.models import User
from portal.operations import health


@login_not_required
@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """Anyone may ask, so it says which part is down and never why."""
    parts = {verdict.part: verdict.ok for verdict in health.verdicts()}
    ready = all(parts.values())
    response = JsonResponse({"status": "ok" if ready else "unavailable", "parts": parts}, status=200 if ready else 503)
    # Django logs every 503 as an error. This one is the right answer, and every start gives it for a moment.
    response._has_been_logged = True  # type: ignore[attr-defined]
    return response


@require_safe
@never_cache
def status(request: HttpRequest) -> HttpResponse:
    if not may_see_status(request.user):
        raise Http404
    return render(request, "operations/status.html", status_for(cast(User, request.user)))
