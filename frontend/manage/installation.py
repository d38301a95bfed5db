"""The administrator's pages. They show which regions exist and the mail that was not sent."""

from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Count, Prefetch
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from frontend.forms import SignedInRequest, posted, refusal_on
from frontend.manage.forms import EmailForm, RegionWithStaffForm
from frontend.manage.pages import for_administrator
from frontend.manage.people import send_invitation
from portal.mail.models import Message
from portal.tenancy.memberships import grant
from portal.tenancy.models import Membership, Region, Role
from submissions.administration.regions import save_region


@for_administrator("GET")
def regions(request: SignedInRequest) -> HttpResponse:
    staff = Prefetch("memberships", Membership.objects.filter(role=Role.STAFF).select_related("user"), "staff")
    listed = Region.objects.annotate(counties=Count("agencies")).order_by("name", "pk").prefetch_related(staff)
    managed = Region.objects.managed_by(request.user)
    return render(request, "manage/regions.html", {"regions": listed, "managed": managed})


@for_administrator("GET", "POST")
def new_region(request: SignedInRequest) -> HttpResponse:
    form = RegionWithStaffForm(posted(request))
    if form.is_valid():
        with refusal_on(form), transaction.atomic():
            region = save_region(request.user, form.instance)
            if email := form.cleaned_data["staff_email"]:
                return _invite(request, region, email)
            grant(request.user, request.user, region, Role.STAFF)
            return redirect("manage:counties", region.slug)
    return render(request, "manage/installation_form.html", {"form": form, "title": "Add a region", "verb": "Add"})


@for_administrator("GET", "POST")
def invite_staff(request: SignedInRequest, slug: str) -> HttpResponse:
    region = get_object_or_404(Region, slug=slug)
    form = EmailForm(posted(request))
    if form.is_valid():
        with refusal_on(form):
            return _invite(request, region, form.cleaned_data["email"])
    context = {"form": form, "title": f"Invite staff to {region}", "verb": "Invite"}
    return render(request, "manage/installation_form.html", context)


def _invite(request: SignedInRequest, region: Region, email: str) -> HttpResponse:
    return send_invitation(request, region, reverse("manage:installation"), email=email, role=Role.STAFF)


@never_cache
@for_administrator("GET")
def mail(request: SignedInRequest) -> HttpResponse:
    unsent = Message.objects.exclude(status=Message.Status.SENT).filter(to__icontains=request.GET.get("to", ""))
    return render(request, "manage/mail.html", {"page": Paginator(unsent, 50).get_page(request.GET.get("page"))})
