"""Where allauth's behavior is bent to the portal's."""

import logging
import time
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.authentication import get_authentication_records
from allauth.account.models import EmailAddress
from allauth.account.signals import password_reset
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialLogin
from django.db import transaction
from django.dispatch import receiver
from django.http import HttpRequest
from django.urls import reverse

from portal.accounts.models import User
from portal.mail.notify import absolute_url, send_account_mail
from portal.tenancy import invitations
from portal.tenancy.models import Invitation

logger = logging.getLogger(__name__)

INVITATION_IN_SESSION = "invitation"
QUIET_MESSAGES = {"account/messages/logged_in.txt"}
FRESH_SECONDS = 5 * 60


class AccountAdapter(DefaultAccountAdapter):
    error_messages = {
        **DefaultAccountAdapter.error_messages,
        **dict.fromkeys(
            ["username_password_mismatch", "email_password_mismatch"], "That username or password is not right."
        ),
        "too_many_login_attempts": "Too many failed attempts. Wait five minutes, then try again.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def is_reauthentication_required(self, **options: Any) -> bool:
        """Not just after signing in, nor of an account that has only single sign-on and so nothing to confirm with."""
        user = self.request.user
        fresh = any(time.time() - each["at"] < FRESH_SECONDS for each in get_authentication_records(self.request, user))
        able = bool(self.get_reauthentication_methods(user))
        return able and not fresh and super().is_reauthentication_required(**options)

    def add_message(
        self, request: HttpRequest, level: int, message_template: Any = None, *args: Any, **kw: Any
    ) -> None:
        if message_template not in QUIET_MESSAGES:
            super().add_message(request, level, message_template, *args, **kw)

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        message = self.render_mail(template_prefix, email, {"email": email, **context})
        send_account_mail(email, message.subject, message.body)

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("accounts:account")

    def confirm_email(self, request: HttpRequest, email_address: EmailAddress) -> bool:
        taken = User.objects.filter(email__iexact=email_address.email).exclude(pk=email_address.user_id).exists()
        return not taken and super().confirm_email(request, email_address)

    # Allauth takes the next three from the request's Host header, which the sender chooses.

    def get_reset_password_from_key_url(self, key: str) -> str:
        return absolute_url(reverse("account_reset_password_from_key", args=key.split("-", 1)))

    def get_email_confirmation_url(self, request: HttpRequest, emailconfirmation: Any) -> str:
        return absolute_url(reverse("account_confirm_email", args=[emailconfirmation.key]))

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        return credentials.get("email", credentials.get("username", "")).lower()


@receiver(password_reset)
def end_lockout(request: HttpRequest, user: User, **_: Any) -> None:
    """Allauth ends it only for the email addresses in its own table, and people also sign in by username."""
    for login in filter(None, (user.username, user.email)):
        AccountAdapter()._delete_login_attempts_cached_email(request, username=login)


class SingleSignOnAdapter(DefaultSocialAccountAdapter):
    """An identity gets an account by an invitation, or by being connected to one from inside it.

    It is never matched by email address: some providers let people claim addresses that are not theirs.
    """

    def is_open_for_signup(self, request: HttpRequest, sociallogin: SocialLogin) -> bool:
        return self._invitation(request) is not None

    def pre_social_login(self, request: HttpRequest, sociallogin: SocialLogin) -> None:
        if not sociallogin.is_existing and (invitation := self._invitation(request)):
            sociallogin.user.email = invitation.email
            sociallogin.email_addresses = [EmailAddress(email=invitation.email, primary=True)]

    @transaction.atomic
    def save_user(self, request: HttpRequest, sociallogin: SocialLogin, form: Any = None) -> User:
        invitation = self._invitation(request)
        assert invitation, "is_open_for_signup() found one"
        user = super().save_user(request, sociallogin, form)
        invitations.accept(invitation, user)
        return user

    def get_connect_redirect_url(self, request: HttpRequest, socialaccount: Any) -> str:
        return reverse("accounts:account")

    def on_authentication_error(self, request: HttpRequest, provider: Any, error: Any = None, **details: Any) -> None:
        logger.warning("Single sign-on failed (%s): %s", error, details.get("exception"))

    @staticmethod
    def _invitation(request: HttpRequest) -> Invitation | None:
        invitation = invitations.find(request.session.get(INVITATION_IN_SESSION, ""))
        return invitation if invitation and not invitations.account_for(invitation) else None
