import re
import time
from datetime import timedelta

import pytest
from allauth.mfa.totp.internal.auth import format_hotp_value, hotp_value
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from portal.accounts.models import ApiToken
from portal.audit.models import Event
from portal.mail.models import Message
from tests.fixtures.accounts import PASSWORD, signed_in_client


def sign_in(client, name="coordinator", password=PASSWORD):
    return client.post(reverse("account_login"), {"login": name, "password": password}, follow=True)


def is_in(client):
    return client.get("/api/v1/submissions/").status_code == 200


def link_sent_to(address):
    return re.search(r"https?://[^/]+(\S+)", Message.objects.filter(to=address).latest("pk").body)[1]


@pytest.mark.parametrize("name", ["coordinator", "Coordinator", "COORDINATOR@example.org"])
def test_a_name_or_an_address_signs_in_and_is_audited(client, cast, name):
    sign_in(client, name)
    assert is_in(client)
    assert (
        "Signed in" in signed_in_client(cast.staff).get(reverse("manage:audit", args=["capcog"]), {"q": "coord"}).text
    )


def test_guessing_is_stopped_even_when_the_guess_is_right(client, cast):
    for _ in range(5):
        assert "not right" in sign_in(client, password="a guess").text
    assert "Too many failed attempts" in sign_in(client).text
    assert not is_in(client)
    assert not Event.objects.filter(description__contains="a guess").exists()


def test_a_reset_link_works_once_and_ends_other_sessions(client, cast):
    elsewhere = signed_in_client(cast.coordinator)
    client.post(reverse("account_reset_password"), {"email": cast.coordinator.email})
    link = link_sent_to(cast.coordinator.email)
    form = client.get(link).url
    assert "too short" in client.post(form, {"password1": "short", "password2": "short"}).text
    client.post(form, dict.fromkeys(["password1", "password2"], "culvert bridge river mile"))
    sign_in(client, password="culvert bridge river mile")
    assert (is_in(client), is_in(elsewhere)) == (True, False)
    assert "password1" not in Client().get(link, follow=True).text


@pytest.mark.parametrize("name", ["coordinator", "coordinator@example.org"])
def test_a_reset_ends_the_lockout(client, cast, name):
    for _ in range(5):
        sign_in(client, name, "a guess")
    client.post(reverse("account_reset_password"), {"email": cast.coordinator.email})
    form = client.get(link_sent_to(cast.coordinator.email)).url
    client.post(form, dict.fromkeys(["password1", "password2"], "culvert bridge river mile"))
    sign_in(client, name, "culvert bridge river mile")
    assert is_in(client)


def test_a_reset_does_not_tell_who_has_an_account(client, cast):
    known, unknown = (
        client.post(reverse("account_reset_password"), {"email": each}) for each in (cast.staff.email, "no@example.org")
    )
    assert known.url == unknown.url
    assert not Message.objects.filter(to="no@example.org").exists()


def test_a_region_can_require_two_factors_and_a_recovery_code_works_once(client, cast):
    cast.region.require_two_factor = True
    cast.region.save()
    page = sign_in(client)
    assert page.redirect_chain[-1][0] == reverse("mfa_activate_totp")
    assert not is_in(client)
    code = format_hotp_value(hotp_value(page.context["form"].secret, int(time.time()) // 30))
    assert client.get("/manual/account.md").status_code == 200
    client.get(reverse("mfa_activate_totp"))  # Back from Help, with the first code already scanned.
    client.post(reverse("mfa_activate_totp"), {"code": code})
    assert is_in(client)
    recovery = client.get(reverse("mfa_download_recovery_codes")).text.split()[0]

    for code, admitted in (("000000", False), (recovery, True), (recovery, False)):
        later = Client()
        sign_in(later)
        assert not is_in(later)
        later.post(reverse("mfa_authenticate"), {"code": code})
        assert is_in(later) == admitted


@pytest.mark.parametrize("ending", ["revoked", "expired"])
def test_a_token_is_shown_once_stored_as_a_hash_and_ends(cast, ending):
    owner = signed_in_client(cast.coordinator)
    page = owner.post(reverse("accounts:new-token"), {"name": "Script", "days": 30})
    key, token = re.search(r"[0-9a-f]{64}", page.text[page.text.index('class="secret"') :])[0], ApiToken.objects.get()
    script = Client(headers={"Authorization": f"Token {key}"})
    assert is_in(script)
    assert key not in str(list(ApiToken.objects.values())) + owner.get(reverse("accounts:account")).text
    if ending == "revoked":
        owner.post(reverse("accounts:revoke-token", args=[token.token_key]))
    else:
        ApiToken.objects.update(expiry=timezone.now() - timedelta(seconds=1))
    assert script.get("/api/v1/submissions/").status_code == 401


def test_removal_takes_effect_at_once_for_session_and_token(cast, api_as):
    session, script = signed_in_client(cast.coordinator), api_as(cast.coordinator)
    county = reverse("api:agency-detail", args=["blanco"])
    assert [each.get(county).status_code for each in (session, script)] == [200, 200]
    signed_in_client(cast.staff).post(reverse("manage:remove-person", args=["capcog", cast.coordinator.pk]))
    assert {each.get(county).status_code for each in (session, script)} <= {401, 403, 404}
    assert Event.objects.filter(region=cast.region, description__contains="coordinator").exists()


def test_a_runaway_script_is_told_to_wait(cast, api_as, settings):
    settings.REQUESTS_PER_MINUTE = 3
    script = api_as(cast.coordinator)
    refused = [answer for answer in (script.get("/api/v1/submissions/") for _ in range(8)) if answer.status_code == 429]
    assert 0 < int(refused[0]["Retry-After"]) <= 60


def test_pages_allow_no_script_but_the_portals_own(client, db):
    policy = client.get(reverse("account_login"))["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "unsafe" not in policy


def test_a_token_needs_the_password_again_once_the_sign_in_is_old(client, cast, time_machine):
    sign_in(client)
    assert client.get(reverse("accounts:new-token")).status_code == 200
    time_machine.move_to(timezone.now() + timedelta(minutes=6))
    confirm = client.get(reverse("accounts:new-token")).url
    assert confirm.startswith(reverse("account_reauthenticate"))
    client.post(confirm, {"password": PASSWORD})
    assert client.get(reverse("accounts:new-token")).status_code == 200
