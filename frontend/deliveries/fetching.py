"""A delivery's files, for its vendor's token, its PSAP, the region's staff and, if it is public, anyone."""

from uuid import UUID

from django.contrib.auth.decorators import login_not_required
from django.db.models import Q, QuerySet
from django.http import HttpRequest, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.cache import patch_cache_control
from django.views.decorators.http import require_safe

from frontend.forms import SignedInRequest
from portal.accounts.models import Visitor
from portal.tenancy.models import Region
from portal.tenancy.two_factor import must_set_up_two_factor
from submissions.deliveries import services, webhooks
from submissions.deliveries.models import Delivery, Package
from submissions.releases.models import Release


@login_not_required
@require_safe
def latest(request: HttpRequest, pk: UUID, part: str) -> HttpResponseBase:
    delivery = Delivery.objects.filter(pk=pk).first()
    token = request.headers.get("Authorization", "").rpartition(" ")[2]
    is_member = Delivery.objects.visible_to(request.user).filter(pk=pk).exists() and not must_set_up_two_factor(
        request.user
    )
    if delivery and services.is_its_token(delivery, token):
        by: str | None = "The vendor"
    elif delivery and is_member:
        by = _as_receiver(request.user, delivery)
    elif delivery and delivery.is_public and not token:
        by = "The public"
    else:
        refusal = {"detail": "Send this delivery's token in the header `Authorization: Bearer`, or sign in."}
        return JsonResponse(refusal, status=401, headers={"WWW-Authenticate": "Bearer"})
    if not (package := delivery.packages.filter(release__is_current=True).exclude(data="").first()):
        waiting = {"detail": "This delivery of the release in use is not ready. Try again later, or ask region staff."}
        return JsonResponse(waiting, status=503, headers={"Retry-After": "300"})
    response: HttpResponseBase
    if part == "status":
        response = JsonResponse(webhooks.status_of(package))
    elif part not in package.names or part == "rows":
        response = JsonResponse({"detail": "This delivery of the release in use has no such file."}, status=404)
    else:
        response = services.download(package, part, by if request.method == "GET" else None)
    patch_cache_control(response, private=True, no_cache=True)
    return response


@require_safe
def of_release(request: SignedInRequest, pk: UUID, release: int, part: str) -> HttpResponseBase:
    package = get_object_or_404(packages_for(request.user), delivery=pk, release=release)
    return services.download(package, part, _as_receiver(request.user, package.delivery))


def packages_for(user: Visitor) -> QuerySet[Package]:
    """A PSAP gets neither a draft's nor a withdrawn release's."""
    published = Release.objects.visible_to(user).filter(status=Release.Status.PUBLISHED)
    allowed = Q(release__in=published) | Q(delivery__region__in=Region.objects.overseen_by(user))
    return Package.objects.filter(allowed, delivery__in=Delivery.objects.visible_to(user)).select_related("delivery")


def _as_receiver(user: Visitor, delivery: Delivery) -> str | None:
    is_at_its_psap = delivery.psap and delivery.psap.memberships.filter(user=user.pk).exists()
    return f"{user} ({delivery.psap})" if is_at_its_psap else None
