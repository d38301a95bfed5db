from datetime import timedelta
from typing import Any

from django.utils import timezone
from drf_spectacular.authentication import SessionScheme
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from knox import auth as knox
from rest_framework import authentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.request import Request

from portal.accounts.models import ApiToken, User
from portal.tenancy.two_factor import must_set_up_two_factor


class TokenAuthentication(knox.TokenAuthentication):
    def authenticate_credentials(self, token: bytes) -> tuple[User, Any]:
        if not token.isalnum():
            raise AuthenticationFailed("Invalid token.")
        user, found = super().authenticate_credentials(token)
        now = timezone.now()
        ApiToken.objects.filter(pk=found.pk).exclude(last_used__gt=now - timedelta(minutes=5)).update(last_used=now)
        return user, found


class SessionAuthentication(authentication.SessionAuthentication):
    """For the portal's own pages, whose scripts call the API."""

    def authenticate(self, request: Request) -> tuple[Any, Any] | None:
        found = super().authenticate(request)
        if found and must_set_up_two_factor(found[0]):
            raise PermissionDenied("Your region requires two-factor sign-in. Set it up on your account page.")
        return found


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "apiKey", "in": "header", "name": "Authorization", "description": "`Token` and your token."}


class PortalSessionScheme(SessionScheme):
    target_class = f"{__name__}.SessionAuthentication"
    name = "session"
