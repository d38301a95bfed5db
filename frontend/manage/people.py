from typing import Any

from allauth.core import ratelimit
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef, Prefetch, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers

from frontend.forms import SignedInRequest, posted, refusal_as_message, refusal_on
from frontend.manage.forms import InvitationForm, RoleForm
from frontend.manage.pages import for_staff, region_page
from portal.tenancy import invitations, memberships
from portal.tenancy.models import Region
from portal.tenancy.two_factor import may_reset_two_factor, reset_two_factor


@for_staff("GET")
def people(request: SignedInRequest, region: Region) -> HttpResponse:
    users = memberships.members(region)
    for word in request.GET.get("q", "").split()[:10]:
        fields = ("username", "email", "first_name", "last_name")
        users = users.filter(Q(*((f"{field}__icontains", word) for field in fields), _connector=Q.OR))
    listed = users.annotate(
        two_factor=Exists(Authenticator.objects.filter(user=OuterRef("pk"), type="totp"))
    ).prefetch_related(Prefetch("memberships", region.memberships.select_related("region", "agency", "psap"), "roles"))
    return region_page(
        request,
        region,
        "people",
        "people",
        page=Paginator(listed, 50).get_page(request.GET.get("page")),
        invitations=region.invitations.select_related("agency", "psap"),
    )


@for_staff("GET", "POST")
def person(request: SignedInRequest, region: Region, pk: int) -> HttpResponse:
    user = get_object_or_404(memberships.members(region), pk=pk)
    form = RoleForm(region, posted(request))
    if form.is_valid():
        membership = memberships.grant(request.user, user, region, **form.grant)
        messages.success(request, f"{user} now has the role {membership.title}.")
        return redirect("manage:person", region.slug, pk)
    roles = region.memberships.filter(user=user).select_related("agency", "psap")
    may_reset = may_reset_two_factor(request.user, user)
    return region_page(request, region, "person", "people", person=user, roles=roles, form=form, may_reset=may_reset)


@for_staff("POST")
def remove_role(request: SignedInRequest, region: Region, pk: int) -> HttpResponse:
    membership = get_object_or_404(region.memberships, pk=pk)
    with refusal_as_message(request):
        memberships.revoke(request.user, membership)
        messages.success(request, f"{membership.user} no longer has the role {membership.title}.")
    return _after_removal(request, region, membership.user_id)


@for_staff("POST")
def remove_person(request: SignedInRequest, region: Region, pk: int) -> HttpResponse:
    user = get_object_or_404(memberships.members(region), pk=pk)
    with refusal_as_message(request):
        memberships.remove_from_region(request.user, user, region)
        messages.success(request, f"{user} no longer has access to {region}.")
    return _after_removal(request, region, pk)


def _after_removal(request: SignedInRequest, region: Region, user_id: int) -> HttpResponse:
    if region not in Region.objects.managed_by(request.user):
        return redirect("/")
    if region.memberships.filter(user=user_id).exists():
        return redirect("manage:person", region.slug, user_id)
    return redirect("manage:people", region.slug)


@for_staff("POST")
def reset_person_two_factor(request: SignedInRequest, region: Region, pk: int) -> HttpResponse:
    user = get_object_or_404(memberships.members(region), pk=pk)
    with refusal_as_message(request):
        reset_two_factor(request.user, user)
        messages.success(request, f"{user} can now sign in without a code, and set up two-factor sign-in again.")
    return redirect("manage:person", region.slug, pk)


@for_staff("GET", "POST")
def invite(request: SignedInRequest, region: Region) -> HttpResponse:
    form = InvitationForm(region, posted(request), initial={"role": request.GET.get("role")})
    if form.is_valid():
        with refusal_on(form):
            return send_invitation(request, region, email=form.cleaned_data["email"], **form.grant)
    return region_page(request, region, "invite", "people", form=form)


@for_staff("POST")
def resend_invitation(request: SignedInRequest, region: Region, pk: int) -> HttpResponse:
    old = get_object_or_404(region.invitations, pk=pk)
    with refusal_as_message(request):
        return send_invitation(request, region, email=old.email, role=old.role, agency=old.agency, psap=old.psap)
    return redirect("manage:people", region.slug)


@for_staff("POST")
def withdraw_invitation(request: SignedInRequest, region: Region, pk: int) -> HttpResponse:
    invitation = get_object_or_404(region.invitations, pk=pk)
    invitations.withdraw(request.user, invitation)
    messages.success(request, f"The invitation of {invitation.email} is withdrawn.")
    return redirect("manage:people", region.slug)


def send_invitation(request: SignedInRequest, region: Region, back: str = "", **offer: Any) -> HttpResponse:
    """Invite, then go back; or, where no mail can be sent, show the link to pass on."""
    if not ratelimit.consume(request, action="invite"):
        raise ValidationError("You have sent many invitations this hour. Try again later.")
    invitation, link = invitations.invite(request.user, region, **offer)
    back = back or reverse("manage:people", args=[region.slug])
    if settings.HAS_MAIL_SERVER:
        messages.success(request, f"An invitation is on its way to {invitation.email}.")
        return redirect(back)
    response = render(request, "manage/invited.html", {"invitation": invitation, "link": link, "back": back})
    add_never_cache_headers(response)
    return response
