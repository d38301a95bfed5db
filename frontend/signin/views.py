import logging
from collections.abc import Callable
from typing import Any

from allauth.account.views import EmailView, LoginView
from allauth.socialaccount.providers.openid_connect import views as oidc
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET, require_POST
from requests import RequestException

from portal.accounts.models import User

logger = logging.getLogger(__name__)


class SignInView(LoginView):
    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"empty_installation": not User.objects.exists()}


class ChangeEmailView(EmailView):
    request: Any

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        pending = self.request.user.emailaddress_set.exclude(email__iexact=self.request.user.email).last()
        return super().get_context_data(**kwargs) | {"pending": pending}


@login_not_required
@require_POST
def start_single_sign_on(request: HttpRequest, provider_id: str) -> HttpResponse:
    return _with_provider(oidc.login, request, provider_id)


@login_not_required
@require_GET
def finish_single_sign_on(request: HttpRequest, provider_id: str) -> HttpResponse:
    return _with_provider(oidc.callback, request, provider_id)


def _with_provider(view: Callable[..., HttpResponse], request: HttpRequest, provider_id: str) -> HttpResponse:
    try:
        return view(request, provider_id)
    except RequestException as error:
        logger.warning("The single sign-on provider cannot be reached: %s", error)
        return render(request, "socialaccount/authentication_error.html", {"unreachable": True}, status=502)
