from allauth.account.models import EmailAddress, EmailConfirmationHMAC
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret

from portal.accounts.models import ApiToken
from portal.tenancy import invitations
from tests.access.rules import COORDINATOR, EVERYONE, SIGNED_IN, Read, Write, in_world


@in_world
def spare_token(world):
    return ApiToken.objects.create(world.coordinator, name="Nightly upload")[0]


@in_world
def invitation_key(world):
    return invitations.invite(world.staff, world.region, "invited@example.org", "viewer")[1].split("/")[-2]


@in_world
def email_key(world):
    return EmailConfirmationHMAC(EmailAddress.objects.create(user=world.viewer, email="moved@example.org")).key


@in_world
def recovery_codes(world):
    TOTP.activate(world.coordinator, generate_totp_secret())
    return RecoveryCodes.activate(world.coordinator).get_unused_codes()


def form(route, who, **options):
    """A page about the caller's own account. tests/accounts/ sends each of these forms filled in."""
    return [Read(route, who, **options), Write(route, who, stores=False, **options)]


CASES = [
    *form("account_login", EVERYONE),
    *form("account_logout", EVERYONE),
    *form("account_reauthenticate", SIGNED_IN),
    *form("account_email", SIGNED_IN),
    *form("account_change_password", SIGNED_IN),
    *form("account_set_password", SIGNED_IN),
    *form("account_reset_password", EVERYONE),
    *form("account_reset_password_from_key", EVERYONE, args=["1", "made-up"]),
    *form("account_confirm_email", EVERYONE, args=lambda w: [w.email_key]),
    Read("account_inactive", EVERYONE),
    Read("account_reset_password_done", EVERYONE),
    Read("account_reset_password_from_key_done", EVERYONE),
    *form("mfa_index", SIGNED_IN),
    *form("mfa_authenticate", EVERYONE),
    *form("mfa_reauthenticate", SIGNED_IN),
    *form("mfa_activate_totp", SIGNED_IN),
    *form("mfa_deactivate_totp", COORDINATOR),
    *form("mfa_generate_recovery_codes", SIGNED_IN),
    Read("mfa_view_recovery_codes", COORDINATOR, lists=lambda w: w.recovery_codes[0]),
    Read("mfa_download_recovery_codes", COORDINATOR, lists=lambda w: w.recovery_codes[0]),
    *form("socialaccount_connections", SIGNED_IN),
    Read("socialaccount_login_cancelled", EVERYONE),
    # No provider is set here. tests/accounts/test_single_sign_on.py runs one.
    Write("openid_connect_login", frozenset(), args=["sso"]),
    Read("openid_connect_callback", frozenset(), args=["sso"]),
    Read("accounts:account", COORDINATOR, lists=lambda w: w.spare_token.name),
    Write("accounts:account", SIGNED_IN, data={"first_name": "Renamed"}),
    Read("accounts:new-token", SIGNED_IN),
    Write("accounts:new-token", SIGNED_IN, data={"name": "Script", "days": 30}),
    Write("accounts:revoke-token", COORDINATOR, args=lambda w: [w.spare_token.token_key]),
    *form("accounts:invitation", EVERYONE, args=lambda w: [w.invitation_key]),
    Read("accounts:set-up", frozenset(), args=["made-up"]),
    Read("accounts:api-docs", EVERYONE),
    Read("api:schema", EVERYONE),
    Read("api:account", COORDINATOR, lists='"username":"coordinator"'),
    Write("api:account", SIGNED_IN, method="patch", data={"muted_topics": ["checks"]}),
    Read("api:token-list", COORDINATOR, lists=lambda w: w.spare_token.name),
    Write("api:token-detail", COORDINATOR, args=lambda w: [w.spare_token.token_key], method="delete"),
]
