"""A release is tested as a whole, and tells a call taker only what it can show."""

import json
from functools import partial
from types import SimpleNamespace

import pytest
from django.core.exceptions import ValidationError

from portal.audit.models import Event
from submissions.discrepancies import filing, following, handling
from submissions.grading import acceptance, returning
from submissions.pipeline import publishing
from submissions.releases import impact, verification
from submissions.releases.models import AffectedAddress, Release
from submissions.results import exceptions
from submissions.uploads.models import Upload
from tests import months
from tests.fixtures.accounts import make_cast, signed_in_client
from tests.windows.portal import MARCH, Portal, at

pytestmark = pytest.mark.django_db


def add_house(county):
    model = county.layers["ssap"].find(legacy_name="PINTO CLIFF", number=1748)[0]
    county.layers["ssap"].add(model, number=1750, nguid=county.nguid("ssap", "new"))


@pytest.fixture(scope="module")
def checked(module_db, county_files):
    portal = Portal(make_cast(), county_files).with_february()
    trials = {
        "same": portal.trial("03-01 08:00"),
        "house": portal.trial("03-01 08:30", add_house),
        "one_polygon": portal.trial("03-01 09:00", partial(months.select_one_polygon, layers=["fire", "esz"])),
        "no_ranges": portal.trial("03-01 10:00", months.zero_ranges),
        "third": portal.trial("03-01 11:00", months.cut_points_to_a_third),
        "twins": portal.trial("03-01 11:30", partial(months.duplicate_addresses, how_many=1)),
    }
    return portal, trials


@pytest.fixture
def portal(checked):
    return checked[0]


@pytest.fixture
def trial(checked):
    return SimpleNamespace(**{name: Upload.objects.get(pk=each.pk) for name, each in checked[1].items()})


def forced(portal, upload, *layers):
    portal.submit(upload, "03-01 12:00")
    for layer in layers:
        acceptance.accept(upload.versions.get(layer=layer), portal.staff, "In a hurry.", at("03-02 09:00"))
    return portal.draft(MARCH, "03-11 09:00")


def failed(release):
    return {key: failures for key, failures in verification.findings(release).items() if failures}


def totals(release):
    return impact.totals(AffectedAddress.objects.filter(impact__release=release, kind="address"))


def test_lost_responders_block_publishing_until_staff_give_a_reason(portal, trial, api_as):
    draft = forced(portal, trial.one_polygon, "fire", "esz")
    (failure,) = failed(draft)["responders"]
    lost = totals(draft)["unserved"]
    assert failure.startswith(f"Blanco County: {lost} addresses, such as ") and failure.endswith("no fire responder.")
    assert lost == totals(draft)["rezoned"] > 200
    page = signed_in_client(portal.staff).get(draft.get_absolute_url()).text
    assert all(words in page for words in ("fails its verification", "Publish anyway", "Lose a responder or zone"))

    publish = partial(api_as(portal.staff).post, f"/api/v1/releases/{draft.pk}/publish/", format="json")
    refused = publish({"override": " "})
    assert (refused.status_code, "no fire responder" in refused.text) == (400, True)
    assert publish({"override": "Mutual aid covers it."}).json()["status"] == "published"
    manifest = json.loads(draft.files.get(key="manifest").file.read())
    assert (manifest["override"]["reason"], manifest["verification"]["responders"]) == (
        "Mutual aid covers it.",
        [failure],
    )
    assert "Mutual aid covers it." in Event.objects.get(action="release-overridden").description
    assert api_as(portal.cast.neighbour_coordinator).get(f"/api/v1/releases/{draft.pk}/").json()["verification"] is None


def test_lost_ranges_show_in_the_geo_msag_and_the_impact(portal, trial):
    draft = forced(portal, trial.no_ranges, "rcl")
    assert failed(draft).keys() == {"geo_msag"}
    assert totals(draft)["rangeless"] == 300


def test_a_countys_addresses_must_keep_their_points(portal, trial):
    assert failed(forced(portal, trial.third, "ssap")) == {
        "counties": ["Blanco County: 200 addresses lose their address point."]
    }


def test_a_layer_that_is_withdrawn_after_the_build_stops_the_draft(portal, trial):
    draft = forced(portal, trial.same)
    assert failed(draft) == {}
    submission = trial.same.monthly_submissions.get()
    returning.return_submission(submission, portal.staff, "Wrong districts.", ["fire"], at("03-11 10:00"))
    with pytest.raises(ValidationError, match=r"Fire.* is no longer accepted"):
        publishing.publish(draft, portal.staff, at("03-11 11:00"))
    assert portal.publish(MARCH, "03-11 12:00").layers.get(layer="fire").version.upload == portal.february


def test_so_does_an_earlier_version_that_is_put_back_or_an_exception_that_is_withdrawn(portal, trial):
    asked = portal.excuse(trial.twins, "03-01 11:45")
    draft = forced(portal, trial.twins)
    exceptions.withdraw(asked, portal.staff, "A slip.", at("03-11 10:00"))
    acceptance.accept(portal.february.versions.get(layer="rcl"), portal.staff, "Go back.", at("03-11 10:00"))
    roads, points = failed(draft)["accepted"]
    assert ("put back into use" in roads, "exception was withdrawn" in points) == (True, True)


def test_a_new_profile_leaves_required_fields_empty_and_each_is_named(portal):
    region = type(portal.cast.region).objects.get(pk=portal.cast.region.pk)
    region.profile = "georgia"
    region.save()
    draft = Portal(SimpleNamespace(**vars(portal.cast) | {"region": region}), None).draft(MARCH, "03-11 09:00")
    named = " ".join(failed(draft)["fields"])
    assert all(f"{name} (" in named for name in ("Local_ID", "FIPS"))


def test_a_draft_of_release_1_is_built_again_or_overridden(portal, trial):
    draft = forced(portal, trial.same)
    Release.objects.filter(pk=draft.pk).update(verification=None)
    with pytest.raises(ValidationError, match="Build it again"):
        publishing.publish(draft, portal.staff)


def report_missing_house(portal, upload):
    report = filing.file(
        portal.cast.call_taker,
        "missing-address",
        agency=portal.agency,
        address="1750 Pinto Cliff Rd",
        now=at("02-20 09:00"),
    )
    handling.resolve(report, portal.cast.coordinator, "corrected", now=at("02-21 09:00"))
    following.follow_upload(upload, upload.received_at)
    portal.submit(upload, "03-01 12:00")
    portal.publish(MARCH, "03-11 09:00")
    report.refresh_from_db()
    return report


def test_an_unchanged_file_publishes_no_fix(portal, trial):
    report = report_missing_house(portal, trial.same)
    assert (report.published_at, portal.mail(portal.cast.call_taker, "fix is published")) == (None, [])
    (told,) = portal.mail(portal.cast.call_taker, "not seen in the release")
    assert "The county reports it fixed" in told
    assert (
        "test-call/?q=1750+Pinto+Cliff+Rd"
        in signed_in_client(portal.cast.call_taker).get(report.get_absolute_url()).text
    )


def test_a_fix_is_published_when_it_is_seen_and_no_longer_when_the_region_goes_back(portal, trial):
    report = report_missing_house(portal, trial.house)
    assert report.published_at == at("03-11 09:00")
    publishing.go_back(Release.objects.get(pk=portal.first_release.pk), portal.staff, "CAD trouble.", at("03-12 09:00"))
    report.refresh_from_db()
    assert (report.published_at, report.events.last().kind) == (None, "unconfirmed")


def test_a_fix_that_an_old_copy_undoes_is_no_longer_called_published(portal, trial):
    report = report_missing_house(portal, trial.house)
    portal.publish(MARCH, "03-12 09:00")
    report.refresh_from_db()
    assert report.published_at == at("03-11 09:00")
    acceptance.accept(
        trial.same.agency.acceptances.filter(layer="ssap").last().version, portal.staff, "Back.", at("03-13 09:00")
    )
    portal.publish(MARCH, "03-14 09:00")
    report.refresh_from_db()
    assert (report.published_at, report.events.last().kind) == (None, "unconfirmed")
