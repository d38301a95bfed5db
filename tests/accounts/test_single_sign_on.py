"""Against a small OpenID Connect provider on loopback."""

import json
import threading
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from portal.accounts.models import User
from portal.tenancy import invitations


class Provider(BaseHTTPRequestHandler):
    def do_GET(self):
        own = f"http://127.0.0.1:{self.server.server_port}"
        answers = {
            "/.well-known/openid-configuration": {
                "issuer": own,
                **{f"{part}_endpoint": f"{own}/{part}" for part in ("authorization", "token", "userinfo")},
            },
            "/token": {"access_token": "granted", "token_type": "Bearer"},
            "/userinfo": self.server.identity,
        }
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(answers[self.path]).encode())

    do_POST = do_GET

    def log_message(self, *_):
        pass


@pytest.fixture
def provider(settings):
    with HTTPServer(("127.0.0.1", 0), Provider) as server:
        server.identity = {"sub": "17", "email": "staff@example.org", "email_verified": True}
        address = {"server_url": f"http://127.0.0.1:{server.server_port}"}
        app = {"provider_id": "sso", "name": "County ID", "client_id": "portal", "secret": "s", "settings": address}
        settings.SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": [app]}}
        threading.Thread(target=server.serve_forever).start()
        yield server
        server.shutdown()


def come_back(client):
    """Returns who is signed in after the round trip."""
    state = parse_qs(urlsplit(client.post(reverse("openid_connect_login", args=["sso"])).url).query)["state"]
    client.get(reverse("openid_connect_callback", args=["sso"]), {"code": "granted", "state": state}, follow=True)
    return User.objects.filter(pk=client.session.get("_auth_user_id")).first()


def test_an_identity_that_claims_a_members_address_gets_nothing(client, cast, provider):
    users = User.objects.count()
    assert come_back(client) is None
    assert User.objects.count() == users


def test_an_invited_identity_gets_the_invitations_role_and_signs_in_again(client, cast, provider):
    provider.identity |= {"email": "gis@example.org", "preferred_username": "gis"}
    _, link = invitations.invite(cast.staff, cast.region, "gis@example.org", "coordinator", agency=cast.agency)
    assert "Continue with County ID" in client.get(urlsplit(link).path).text
    user = come_back(client)
    assert list(user.memberships.values_list("role", "agency__slug")) == [("coordinator", "blanco")]
    assert come_back(Client()) == user


def test_an_account_with_no_password_can_still_make_a_token_an_hour_later(client, cast, provider, time_machine):
    client.get(urlsplit(invitations.invite(cast.staff, cast.region, "gis@example.org", "viewer")[1]).path)
    come_back(client)
    time_machine.move_to(timezone.now() + timedelta(hours=1))
    assert client.get(reverse("accounts:new-token")).status_code == 200
