"""Only the parts of allauth that the portal uses. There is no route by which to sign up."""

from allauth.account import views as account
from allauth.mfa.base import views as mfa
from allauth.mfa.recovery_codes import views as codes
from allauth.mfa.totp import views as totp
from allauth.socialaccount import views as social
from django.contrib.auth.decorators import login_not_required
from django.urls import include, path, re_path
from django.views.decorators.http import require_http_methods
from django.views.generic import RedirectView

from frontend.signin import views

account_patterns = [
    path("sign-in/", views.SignInView.as_view(), name="account_login"),
    path("sign-out/", login_not_required(account.logout), name="account_logout"),
    path("disabled/", account.account_inactive, name="account_inactive"),
    path("confirm/", account.reauthenticate, name="account_reauthenticate"),
    path("email/", views.ChangeEmailView.as_view(), name="account_email"),
    re_path(r"^email/confirm/(?P<key>[-:\w]+)/$", account.confirm_email, name="account_confirm_email"),
    path("password/", account.password_change, name="account_change_password"),
    path("password/set/", account.password_set, name="account_set_password"),
    path("password/reset/", account.password_reset, name="account_reset_password"),
    path("password/reset/sent/", account.password_reset_done, name="account_reset_password_done"),
    path("password/reset/done/", account.password_reset_from_key_done, name="account_reset_password_from_key_done"),
    re_path(
        r"^password/reset/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>[-\w]+)/$",
        account.password_reset_from_key,
        name="account_reset_password_from_key",
    ),
    path("two-factor/", RedirectView.as_view(pattern_name="accounts:account"), name="mfa_index"),
    path("two-factor/sign-in/", login_not_required(mfa.authenticate), name="mfa_authenticate"),
    path("two-factor/confirm/", mfa.reauthenticate, name="mfa_reauthenticate"),
    path("two-factor/on/", totp.activate_totp, name="mfa_activate_totp"),
    path("two-factor/off/", totp.deactivate_totp, name="mfa_deactivate_totp"),
    path("two-factor/codes/", codes.view_recovery_codes, name="mfa_view_recovery_codes"),
    path("two-factor/codes/new/", codes.generate_recovery_codes, name="mfa_generate_recovery_codes"),
    path("two-factor/codes/download/", codes.download_recovery_codes, name="mfa_download_recovery_codes"),
    path("oidc/", social.connections, name="socialaccount_connections"),
    path("oidc/cancelled/", social.login_cancelled, name="socialaccount_login_cancelled"),
    path("oidc/<slug:provider_id>/", views.start_single_sign_on, name="openid_connect_login"),
    path("oidc/<slug:provider_id>/callback/", views.finish_single_sign_on, name="openid_connect_callback"),
]

# Django's form views would take a PUT for a POST, and allauth's act before they look at the method.
for pattern in account_patterns:
    pattern.callback = require_http_methods(["GET", "HEAD", "POST"])(pattern.callback)

urlpatterns = [path("account/", include(account_patterns))]
