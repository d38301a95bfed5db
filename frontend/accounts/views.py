from typing import Any

from allauth.account.decorators import reauthentication_required
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from frontend.accounts.forms import PreferencesForm, TokenForm
from frontend.forms import SignedInRequest, posted
from portal.accounts.models import User
from portal.accounts.tokens import create_token, revoke_token


@require_http_methods(["GET", "POST"])
def account(request: SignedInRequest) -> HttpResponse:
    user = request.user
    # A copy, so that a rejected name does not show in the top bar.
    form = PreferencesForm(posted(request), instance=User.objects.get(pk=user.pk))
    if form.is_valid():
        form.save()
        messages.success(request, "Your choices are saved.")
        return redirect("accounts:account")
    context: dict[str, Any] = {
        "form": form,
        "memberships": user.memberships.select_related("region", "agency", "psap"),
        "tokens": user.auth_token_set.all(),
    }
    return render(request, "accounts/account.html", context)


@never_cache
@require_http_methods(["GET", "POST"])
@reauthentication_required
def new_token(request: SignedInRequest) -> HttpResponse:
    form = TokenForm(posted(request))
    token = create_token(request.user, **form.cleaned_data) if form.is_valid() else None
    return render(request, "accounts/new_token.html", {"form": form, "token": token})


@require_POST
def revoke(request: SignedInRequest, key: str) -> HttpResponse:
    token = get_object_or_404(request.user.auth_token_set, token_key=key)
    revoke_token(token)
    messages.success(request, f"The token “{token.name}” no longer works.")
    return redirect("accounts:account")


@login_not_required
@require_safe
def api_docs(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/api_docs.html")
