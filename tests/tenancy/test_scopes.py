import pytest
from django.contrib.auth.models import AnonymousUser
from django.db import IntegrityError

from portal.tenancy import people
from portal.tenancy.models import Agency, Psap, Region
from tests.fixtures.accounts import make_member


def slugs(rows):
    return " ".join(sorted(row.slug for row in rows))


def reach(user):
    return (
        slugs(Agency.objects.visible_to(user)),
        slugs(Agency.objects.editable_by(user)),
        slugs(Agency.objects.served_by(user)),
        slugs(Psap.objects.visible_to(user)),
        slugs(Region.objects.visible_to(user)),
        slugs(Region.objects.overseen_by(user)),
        slugs(Region.objects.managed_by(user)),
    )


def test_each_role_reaches_exactly_its_own(cast):
    both = "blanco hays"
    county_viewer = make_member("county-viewer", "viewer", cast.region, agency=cast.neighbour)
    assert reach(cast.coordinator) == ("blanco", "blanco", "blanco", "blanco-so", "capcog", "", "")
    assert reach(cast.neighbour_coordinator) == ("hays", "hays", "hays", "", "capcog", "", "")
    assert reach(cast.staff) == (both, both, both, "blanco-so", "capcog", "capcog", "capcog")
    assert reach(cast.viewer) == (both, "", both, "blanco-so", "capcog", "capcog", "")
    assert reach(county_viewer) == ("hays", "", "hays", "", "capcog", "", "")
    assert reach(cast.call_taker) == ("", "", "blanco", "blanco-so", "capcog", "", "")
    assert reach(cast.other_staff) == ("story", "story", "story", "", "iowa", "iowa", "iowa")


def test_visitors_disabled_users_and_administrators_reach_nothing(cast, admin_user):
    cast.staff.is_active = False
    for user in (AnonymousUser(), cast.staff, admin_user):
        assert not any(reach(user))


def test_several_memberships_add_up_without_repeating_rows(cast):
    cast.coordinator.memberships.create(role="viewer", region=cast.region)
    assert reach(cast.coordinator)[:2] == ("blanco hays", "blanco")


def test_a_coordinator_without_a_county_cannot_be_stored(cast):
    with pytest.raises(IntegrityError):
        cast.call_taker.memberships.create(role="coordinator", region=cast.region)


def test_the_people_to_tell(cast):
    assert list(people.coordinators(cast.agency)) == [cast.coordinator]
    assert list(people.staff(cast.region)) == [cast.staff]
    assert list(people.call_takers(cast.psap)) == [cast.call_taker]


def test_the_api_client_fixture_holds_a_token(cast, api_as):
    api_as(cast.staff)
    assert cast.staff.auth_token_set.count() == 1
