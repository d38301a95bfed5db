"""Logs what allauth does to accounts. It tells of that only by signals."""

from functools import partial
from typing import Any

from allauth.account import signals as account
from allauth.mfa import signals as mfa
from allauth.socialaccount import signals as social
from django.contrib.auth import signals as auth
from django.db.models import Q

from portal.accounts.models import User
from portal.audit.log import record_for_account

PLAIN_EVENTS = [
    (auth.user_logged_out, "sign-out", "Signed out."),
    (account.password_set, "password-changed", "Set a password."),
    (account.password_changed, "password-changed", "Changed the password."),
    (account.password_reset, "password-changed", "Reset the password by link."),
    (account.email_changed, "email-changed", "Changed the email address."),
    (mfa.authenticator_reset, "recovery-codes-made", "Made new recovery codes."),
    (mfa.authentication_failed, "sign-in-failed", "A wrong two-factor code was given."),
]


def connect() -> None:
    for signal, action, description in PLAIN_EVENTS:
        signal.connect(partial(_plain, action, description), weak=False)
    for signal, state in ((mfa.authenticator_added, "on"), (mfa.authenticator_removed, "off")):
        signal.connect(partial(_two_factor, state), weak=False)
    account.user_logged_in.connect(_signed_in)
    auth.user_login_failed.connect(_sign_in_failed)
    social.social_account_added.connect(_identity_connected)
    social.social_account_removed.connect(_identity_disconnected)


def _plain(action: str, description: str, user: User | None, **_: Any) -> None:
    if user:
        record_for_account(user, action, description)


def _two_factor(state: str, user: User, authenticator: Any, **_: Any) -> None:
    if authenticator.type == "totp":
        record_for_account(user, f"two-factor-{state}", f"Turned two-factor sign-in {state}.")


def _signed_in(user: User, sociallogin: Any = None, **_: Any) -> None:
    way = "by single sign-on" if sociallogin else "with a password"
    record_for_account(user, "sign-in", f"Signed in {way}{' and a second factor' if user.has_two_factor else ''}.")


def _sign_in_failed(credentials: dict[str, str], **_: Any) -> None:
    # A name that matches no account is not logged: it is often a password typed into the wrong field.
    name = credentials.get("email") or credentials.get("username")
    if name and (user := User.objects.filter(Q(username__iexact=name) | Q(email__iexact=name)).first()):
        record_for_account(user, "sign-in-failed", "A wrong password was given.")


def _identity_connected(sociallogin: Any, **_: Any) -> None:
    record_for_account(sociallogin.user, "single-sign-on", "Connected an identity for single sign-on.")


def _identity_disconnected(socialaccount: Any, **_: Any) -> None:
    record_for_account(socialaccount.user, "single-sign-on", "Disconnected an identity for single sign-on.")
