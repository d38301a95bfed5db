"""Mistakes that must not be accepted or paid for, and months that must not wait for staff."""

import pytest
from django.core.files import File

from submissions import pipeline
from submissions.decisions import undoing
from submissions.decisions.models import Decision
from submissions.grading import acceptance, ali_records, boundaries, returning
from submissions.grading.standing import Ledger, standing
from submissions.reports.quarterly.activity import activity
from submissions.results import exceptions
from submissions.results.verdicts import verdict
from submissions.windows import extracts
from submissions.windows.next_step import next_step
from tests import months
from tests.fixtures.accounts import make_cast, signed_in_client
from tests.windows.portal import APRIL, FEBRUARY, MARCH, Portal, at

pytestmark = pytest.mark.django_db(transaction=True)


def february(county_files):
    portal = Portal(make_cast(), county_files)
    portal.february = portal.send("02-03 09:00")
    return portal


@pytest.fixture
def portal(prepared):
    return prepared(february)


def test_a_busy_month_is_accepted_paid_and_published_with_no_decision_by_staff(portal):
    portal.publish(FEBRUARY, "02-11 09:00")
    work = (months.annex, months.redraw_fire, months.rename_street, months.demolish)
    march = portal.send("03-03 09:00", *work, growth=2, confirm="All of it is meant.")
    assert {version.upload for version in acceptance.accepted_versions(portal.agency).values()} == {march}
    assert portal.paid(MARCH) == {"rcl", "ssap"}
    assert not any(portal.publish(MARCH, "03-11 09:00").verification.values())


def test_mistakes_leave_the_good_month_in_use(portal):
    no_roads = portal.send("03-01 09:00", months.add_points_out_of_range, lambda county: months.drop(county, "rcl"))
    portal.send("03-01 10:00", months.zero_ranges)
    assert portal.paid(MARCH) == set()
    assert (
        "Address points: not accepted. Not fully checked. There is no Road"
        in portal.mail(portal.cast.coordinator, "for March")[0]
    )
    page = signed_in_client(portal.cast.coordinator).get(no_roads.get_absolute_url(), follow=True)
    assert "Not fully checked" in page.text

    neighbors = portal.send("03-01 11:00", slug="hays", ali=None, msag=None)
    assert not neighbors.monthly_submissions.get().acceptances.filter(version__upload=neighbors).exists()
    assert portal.in_use("rcl") == portal.in_use("ssap") == portal.february
    city = portal.send("03-01 12:00", months.send_city_as_provisioning)
    assert portal.in_use("provisioning") != city == portal.in_use("ssap")


def test_a_neighbors_file_is_not_accepted_as_a_first_month(cast, county_files):
    Portal(cast, county_files).send("03-01 09:00", slug="hays")
    assert acceptance.accepted_versions(cast.agency).keys() <= {"ali", "msag"}


def test_staff_accept_a_stopped_layer_with_a_reason_and_the_one_that_waited_follows(portal):
    upload = portal.send("03-01 09:00", months.rename_street, months.thin_points, confirm="Main is renamed.")
    assert portal.paid(MARCH) == set()
    acceptance.accept(upload.versions.get(layer="ssap"), portal.staff, "A flood buyout.", at("03-02 09:00"))
    assert (portal.paid(MARCH), portal.in_use("rcl")) == ({"rcl", "ssap"}, upload)


def test_a_trial_is_tried_again_against_what_was_accepted_since(cast, county_files):
    portal = Portal(cast, county_files)
    thin = portal.trial("03-01 09:00", months.thin_points, lambda county: county.layers["ali"].keep(slice(5)))
    whole = portal.send("03-01 10:00")
    submission = portal.submit(thin, "03-01 11:00")
    assert (submission.passed, sorted(submission.withheld), portal.in_use("ssap")) == (False, ["ali", "ssap"], whole)
    assert "20 of 300 addresses" in portal.mail(cast.coordinator, "for March")[-1]
    ledger = Ledger([cast.agency], at("03-01 12:00"))
    assert next_step(ledger, ledger.standing(cast.agency, MARCH)).title == "Some layers are not accepted for March"


def test_a_first_row_is_no_ali_extract(portal, county_files):
    def first_row(county):
        county.layers["ali"].keep(slice(1))

    for when in ("03-01 09:00", "03-01 10:00"):
        assert not verdict(portal.trial(when, first_row))["ali"]["passed"]
    assert verdict(portal.trial("03-01 11:00"))["ali"]["passed"]
    with county_files.get(points=300, ali=200).ali.open("rb") as file:
        extracts.post_extract(portal.agency, portal.staff, File(file, "march.csv"), now=at("03-01 12:00"))
    finding = portal.trial("03-01 13:00").findings.get(check_id="ali-count-drop")
    assert "150 records, but the one that the region posted has 200" in finding.message


def test_a_first_row_is_no_msag(portal):
    upload = portal.send("03-01 09:00", lambda county: county.layers["msag"].keep(slice(1)))
    assert (portal.in_use("msag"), portal.in_use("rcl")) == (portal.february, upload)
    assert "The MSAG has 1 record, but the accepted MSAG has" in receipt(portal)


def test_a_declined_boundary_waits_for_staff_again(portal):
    sent = portal.trial("02-20 09:00", months.redraw_fire, kind="boundaries", layers=["fire", "esz"])
    boundaries.decide(sent.boundary_change, portal.staff, accepted=False, note="No vote yet.", now=at("02-21 09:00"))

    def with_a_note(county):
        county.layers["fire"][-1]["notes"] = "Merged"

    march = portal.send("03-01 09:00", months.redraw_fire, with_a_note)
    assert (portal.in_use("fire"), portal.in_use("ems"), portal.paid(MARCH)) == (
        portal.february,
        march,
        {"rcl", "ssap"},
    )
    assert (march.boundary_change.status, march.boundary_change.layers) == ("pending", ["esz", "fire"])
    assert portal.mail(portal.staff, "boundary change to decide")[-1].startswith(f"{march} brings back a change")

    portal.send("03-02 09:00", layers=["rcl", "ssap"])
    assert portal.in_use("fire") == portal.february
    boundaries.decide(march.boundary_change, portal.staff, accepted=True, now=at("03-02 10:00"))
    assert (portal.in_use("fire"), march.monthly_submissions.get().passed) == (march, True)
    assert portal.send("04-01 09:00", months.redraw_fire) == portal.in_use("fire")


def test_a_boundary_that_is_declined_after_it_came_in_the_monthly_file_goes_out_of_use(portal):
    sent = portal.trial("02-28 09:00", months.redraw_fire, kind="boundaries", layers=["fire"])
    assert portal.send("03-01 09:00", months.redraw_fire, confirm="Redrawn.") == portal.in_use("fire")
    boundaries.decide(sent.boundary_change, portal.staff, accepted=False, note="No vote yet.", now=at("03-02 09:00"))
    assert portal.in_use("fire") == portal.february
    assert portal.send("04-01 09:00") == portal.in_use("fire")
    assert standing(portal.agency, APRIL).latest.passed


def test_a_trial_is_checked_again_under_a_rule_that_came_since(portal):
    def pad(county):
        for point in list(county.layers["ssap"])[:30]:
            point["landmark"] = "Old  Mill"

    trial = portal.trial("03-03 09:00", pad)
    assert trial.summary["passed"]
    portal.cast.region.overrides = {"severities": {"value-whitespace": "significant"}}
    portal.cast.region.save()
    trial.refresh_from_db()
    submission = portal.submit(trial, "03-03 23:50")
    assert (submission.passed, portal.paid(MARCH)) == (False, set())
    assert "the new check" in signed_in_client(portal.cast.coordinator).get(trial.get_absolute_url(), follow=True).text

    pipeline.process(submission.recheck_id, at("03-04 00:10"))
    submission.refresh_from_db()
    assert (submission.failing, portal.paid(MARCH)) == (["ssap"], {"rcl"})
    assert standing(portal.agency, MARCH).status == "on_time"
    assert portal.submit(trial, "03-04 09:00") == submission


def test_a_later_file_that_passed_only_against_a_withdrawn_one_goes_too(portal):
    third = portal.send("03-01 09:00", months.cut_points_to_a_third)
    asked = portal.excuse(third, "03-02 09:00", layer="ssap")
    assert portal.send("04-01 11:00", months.cut_points_to_a_third) == portal.in_use("ssap")
    exceptions.withdraw(asked, portal.staff, "The export was partial.", at("04-02 09:00"))
    assert (portal.in_use("ssap"), portal.paid(APRIL)) == (portal.february, {"rcl"})


def receipt(portal, month="March"):
    return portal.mail(portal.cast.coordinator, f"submitted for {month}")[-1]


def test_small_losses_add_up_within_a_month(portal):
    def cut(county, how_many):
        points = county.layers["ssap"]
        points.remove(*[each for each in points if each.index % 10 == 7 and not each["unit"]][:how_many])

    def without_ali(when, how_many):
        return portal.send(when, lambda county: cut(county, how_many), layers=["rcl", "ssap"])

    first = without_ali("03-01 09:00", 4)
    without_ali("03-01 10:00", 8)
    assert portal.in_use("ssap") == first
    assert "Counting this month's earlier files, 8 of 300 addresses" in receipt(portal)


def test_a_withdrawn_layer_comes_back_neither_as_an_earlier_copy_nor_as_a_later_one(portal):
    portal.send("03-01 09:00", months.demolish)
    twice = portal.send("03-01 10:00", months.demolish)
    returning.return_submission(
        twice.monthly_submissions.get(), portal.staff, "They stand.", ["ssap"], at("03-02 09:00")
    )
    assert portal.in_use("ssap") == portal.february

    portal.send("03-02 10:00", months.demolish)
    assert (portal.in_use("ssap"), portal.paid(MARCH)) == (portal.february, {"rcl"})
    assert "Address points: not accepted. Region staff withdrew this same version" in receipt(portal)


def test_a_monthly_file_does_not_undo_an_accepted_boundary_change(portal):
    change = portal.trial("02-20 09:00", months.redraw_fire, kind="boundaries", layers=["fire", "esz"])
    boundaries.decide(change.boundary_change, portal.staff, accepted=True, now=at("02-21 09:00"))
    portal.send("03-01 09:00")
    assert portal.in_use("fire") == change
    assert "It would undo a boundary change" in receipt(portal)
    with_it = portal.send("03-01 10:00", months.redraw_fire)
    assert portal.in_use("fire") == with_it


def test_going_back_takes_back_what_staff_accepted_and_its_payment(portal):
    third = portal.send("03-01 09:00", months.cut_points_to_a_third)
    assert "200 of 300 addresses" in receipt(portal)
    acceptance.accept(third.versions.get(layer="ssap"), portal.staff, "A slip.", at("03-02 09:00"))
    assert "ssap" in portal.paid(MARCH)
    acceptance.accept(portal.february.versions.get(layer="ssap"), portal.staff, "Undo it.", at("03-02 10:00"))
    assert (portal.in_use("ssap"), "ssap" in portal.paid(MARCH)) == (portal.february, False)


def test_an_ali_pasted_twice_into_a_trial_sets_no_expectation(portal):
    portal.trial("03-01 09:00", lambda county: [county.layers["ali"].add(each) for each in list(county.layers["ali"])])
    assert ali_records.expected_records(portal.agency, at("03-01 10:00"))[0] == 150


def test_an_old_copy_and_an_empty_layer_are_pointed_out(portal):
    portal.send("03-01 09:00", months.rename_street, confirm="Renamed.")
    assert "old copy" not in receipt(portal)
    old = portal.send("04-01 09:00", lambda county: county.layers["fire"].keep(slice(0)), confirm="Back.")
    assert "Road centerlines, Address points: the same as in" in receipt(portal, "April")
    assert any("has no features in" in note for note in old.summary["notes"])


def test_what_staff_replaced_with_an_earlier_version_waits_for_them_when_it_comes_back(portal):
    portal.send("03-01 09:00", months.demolish)
    acceptance.accept(portal.february.versions.get(layer="ssap"), portal.staff, "They stand.", at("03-12 09:00"))
    april = portal.send("04-01 09:00", months.demolish)
    assert (portal.in_use("ssap"), april.monthly_submissions.get().states["ssap"]) == (portal.february, "came_back")
    assert "replaced this same version with an earlier one" in portal.mail(portal.staff, "needs your decision")[-1]
    undoing.take_back(Decision.objects.get(kind="layer-accepted"), portal.staff, "They are gone.", at("04-02 09:00"))
    assert (portal.in_use("ssap"), portal.paid(APRIL)) == (april, {"rcl", "ssap"})


def test_a_point_whose_nguid_changed_is_not_counted_as_added(portal):
    def new_ids(county):
        for point in list(county.layers["ssap"])[:5]:
            point["nguid"] = county.nguid("ssap", f"new{point.index}")

    march = portal.send("03-01 09:00", new_ids)
    assert sum(row["points_added"] for row in activity(march, portal.february, at("03-02"))) == 0
