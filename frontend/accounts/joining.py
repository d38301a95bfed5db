"""The two pages on which an account is made. Each is opened by a secret link."""

from allauth.account.utils import perform_login
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from frontend.accounts.forms import NewAccountForm
from frontend.forms import posted, refusal_as_message, refusal_on
from frontend.manage.forms import NewRegionForm
from portal.accounts import first_run
from portal.accounts.adapters import INVITATION_IN_SESSION
from portal.tenancy import invitations, memberships
from portal.tenancy.models import Role
from submissions.administration.regions import save_region


@login_not_required
@never_cache
@require_http_methods(["GET", "POST"])
def invitation(request: HttpRequest, key: str) -> HttpResponse:
    offer = invitations.find(key)
    if offer is None:
        return render(request, "accounts/invitation_gone.html", status=404)
    account = invitations.account_for(offer)
    form = None
    if account == request.user and request.method == "POST":
        with refusal_as_message(request):
            invitations.accept(offer, account)
            messages.success(request, f"You now have the role {offer.title}.")
        return redirect("/")
    if account is None and not request.user.is_authenticated:
        request.session[INVITATION_IN_SESSION] = key  # In case they choose single sign-on.
        form = NewAccountForm(posted(request), email=offer.email)
        if form.is_valid():
            with refusal_on(form):
                user = form.save(commit=False)
                invitations.accept(offer, user)
                return perform_login(request, user, redirect_url="/")
    return render(request, "accounts/invitation.html", {"invitation": offer, "account": account, "form": form})


@login_not_required
@never_cache
@require_http_methods(["GET", "POST"])
def set_up(request: HttpRequest, key: str) -> HttpResponse:
    if not first_run.opens_set_up(key):
        return render(request, "accounts/set_up_gone.html", {"claimed": first_run.is_claimed()}, status=404)
    account_form = NewAccountForm(posted(request))
    region_form = NewRegionForm(posted(request), prefix="region")
    if all([account_form.is_valid(), region_form.is_valid()]):
        with refusal_on(region_form):
            with transaction.atomic():
                user = account_form.save(commit=False)
                first_run.claim(user)
                region = save_region(user, region_form.instance)
                memberships.grant(user, user, region, Role.STAFF)
            return perform_login(request, user, redirect_url=reverse("manage:counties", args=[region.slug]))
    return render(request, "accounts/set_up.html", {"account_form": account_form, "region_form": region_form})
