import pytest
from django.test import RequestFactory

from frontend.navigation import links_for
from portal.tenancy.models import Region, Role
from tests.fixtures.accounts import make_member, signed_in_client

COUNTY_LINKS = ["Home", "Uploads", "Exceptions", "Discrepancies", "Reports", "Releases", "Test a call", "Calendar"]


def bar_of(user):
    request = RequestFactory().get("/")
    request.user = user
    return [link.label for link in links_for(request) if not link.in_menu]


@pytest.mark.parametrize(
    ("role", "expected"),
    [
        ("coordinator", COUNTY_LINKS),
        ("viewer", COUNTY_LINKS),
        ("staff", [*COUNTY_LINKS, "Manage"]),
        ("call_taker", ["Report a problem", "Our reports", "Releases", "Test a call"]),
    ],
)
def test_each_role_has_its_links(cast, role, expected):
    assert bar_of(getattr(cast, role)) == expected


def test_staff_of_a_region_with_no_county_are_not_taken_for_call_takers(db):
    staff = make_member("staff", Role.STAFF, Region.objects.create(slug="new", name="New", profile="capcog-v2"))
    assert bar_of(staff) == ["Home", "Releases", "Calendar", "Manage"]
    assert signed_in_client(staff).get("/calendar/", follow=True).status_code == 200


def test_an_unknown_address_answers_a_program_in_json_and_a_person_with_a_page(cast):
    client = signed_in_client(cast.staff)
    api, page = client.get("/api/v1/calendars/"), client.get("/nowhere/")
    assert (api.status_code, page.status_code) == (404, 404)
    assert "no such route" in api.json()["detail"]
    assert page["Content-Type"].startswith("text/html")
