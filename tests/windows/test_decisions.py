"""What is accepted, graded and paid follows the submissions and decisions in force."""

from types import SimpleNamespace

import pytest
import shapely.affinity
import time_machine
from django.core.exceptions import ValidationError
from django.urls import reverse

from submissions.decisions import undoing
from submissions.decisions.models import Decision
from submissions.grading import acceptance, returning
from submissions.grading.standing import Ledger, standing
from submissions.reports.performance.figures import month_record
from submissions.results import exceptions
from submissions.results.models import Finding
from submissions.uploads.models import Upload
from tests import months
from tests.fixtures.accounts import make_cast
from tests.forms import Browser
from tests.windows.portal import MARCH, Portal, at

pytestmark = pytest.mark.django_db


def move_copies(meters):
    def edit(county):
        for copy in months.duplicate_addresses(county):
            copy["geom"] = shapely.affinity.translate(copy["geom"], meters)

    return edit


@pytest.fixture(scope="module")
def checked(module_db, county_files):
    portal = Portal(make_cast(), county_files)
    portal.february = portal.send("02-03 09:00")
    trials = {
        "good": portal.trial("03-01 08:00"),
        "third": portal.trial("03-01 09:00", months.cut_points_to_a_third, ali=None),
        "twins": portal.trial("03-01 10:00", months.duplicate_addresses),
        "nudged": portal.trial("04-01 09:00", move_copies(10)),
        "far": portal.trial("04-01 10:00", move_copies(2000)),
    }
    return portal, trials


@pytest.fixture
def portal(checked):
    return checked[0]


@pytest.fixture
def trial(checked):
    return SimpleNamespace(**{name: Upload.objects.get(pk=each.pk) for name, each in checked[1].items()})


def march_passed(portal, when="06-01"):
    ledger = Ledger([portal.agency], at(when))
    found = ledger.standing(portal.agency, MARCH)
    assert month_record(ledger, found)["graded"]["passed"] == found.graded.passed
    return found.graded.passed


def test_what_rested_on_a_withdrawn_exception_goes_and_both_sides_are_told(portal, trial):
    portal.submit(trial.third, "03-01 11:00")
    asked = portal.excuse(trial.third, "03-02 09:00", layer="ssap")
    assert (portal.in_use("ssap"), portal.paid(MARCH)) == (trial.third, {"rcl", "ssap"})

    exceptions.withdraw(asked, portal.staff, "A slip.", at("03-02 09:05"))
    assert (portal.in_use("ssap"), portal.in_use("rcl"), portal.paid(MARCH)) == (portal.february, trial.third, {"rcl"})
    for user in (portal.staff, portal.cast.coordinator):
        (told,) = portal.mail(user, "no longer accepted")
        assert "Address points from synthetic-blanco.gdb.zip no longer passes" in told

    portal.excuse(trial.third, "03-02 10:00", layer="ssap")
    assert (portal.in_use("ssap"), portal.paid(MARCH)) == (trial.third, {"rcl", "ssap"})


def test_a_withdrawal_after_the_close_ends_the_use_and_leaves_the_month_until_it_is_reopened(portal, trial):
    portal.submit(trial.twins, "03-01 11:00")
    exceptions.withdraw(portal.excuse(trial.twins, "03-02 09:00"), portal.staff, "A slip.", at("03-20 09:00"))
    assert (portal.in_use("ssap"), portal.paid(MARCH), march_passed(portal)) == (portal.february, {"rcl", "ssap"}, True)
    assert "March 2025 has closed, and keeps its result" in portal.mail(portal.staff, "no longer accepted")[0]

    with pytest.raises(ValidationError, match="Give a reason"):
        returning.reopen_month(portal.agency, MARCH, portal.staff, " ", at("03-21 09:00"))
    returning.reopen_month(portal.agency, MARCH, portal.staff, "It was a slip.", at("03-21 09:00"))
    assert (portal.paid(MARCH), march_passed(portal)) == ({"rcl"}, False)


def test_an_exception_that_is_asked_for_in_april_does_not_pass_march(portal, trial):
    portal.submit(trial.twins, "03-01 11:00")
    portal.excuse(trial.twins, "04-01 08:00")
    assert (portal.in_use("ssap"), portal.paid(MARCH), march_passed(portal)) == (portal.february, {"rcl"}, False)
    assert portal.submit(trial.nudged, "04-01 11:00").passed

    returning.reopen_month(portal.agency, MARCH, portal.staff, "The request was lost.", at("04-02 09:00"))
    assert (portal.in_use("ssap"), portal.paid(MARCH), march_passed(portal)) == (trial.nudged, {"rcl", "ssap"}, True)


def test_one_that_was_asked_for_in_time_counts_however_late_it_is_approved(portal, trial):
    portal.submit(trial.twins, "03-01 11:00")
    asked = portal.ask(trial.twins, "03-07 09:00")
    exceptions.approve(asked, portal.staff, now=at("08-20 09:00"))
    assert (portal.paid(MARCH), march_passed(portal, "08-21")) == ({"rcl", "ssap"}, True)
    exceptions.withdraw(asked, portal.staff, "A slip.", at("08-21 09:00"))
    assert (portal.paid(MARCH), march_passed(portal, "08-22")) == ({"rcl"}, False)


def test_an_exception_ends_for_both_twins_when_one_moves_far(portal, trial):
    portal.excuse(trial.twins, "03-02 09:00", check_id="address-duplicate")

    def excepted(upload):
        return list(Finding.objects.of(upload).filter(check_id="address-duplicate").values_list("excepted", flat=True))

    assert (excepted(trial.nudged), excepted(trial.far)) == ([True] * 8, [False] * 8)


@pytest.mark.parametrize("was_submitted_first", [False, True])
def test_the_file_that_is_submitted_last_counts(portal, trial, was_submitted_first):
    if was_submitted_first:
        portal.submit(trial.good, "03-01 10:30")
    portal.submit(trial.twins, "03-01 11:00")
    portal.submit(trial.good, "03-05 09:00")
    march = standing(portal.agency, MARCH, at("03-10"))
    assert (march.graded.upload, march.latest.upload, march.status) == (trial.good, trial.good, "on_time")
    assert {each.upload for each in acceptance.accepted_versions(portal.agency).values()} == {trial.good}
    assert acceptance.carry_forward(portal.agency, at("03-06"))["fire"].upload == trial.good
    with pytest.raises(ValidationError, match="March 2025 has closed"):
        portal.submit(trial.twins, "03-12 09:00")


def test_a_failing_file_is_not_submitted_over_a_passing_one_unwarned(portal, trial):
    portal.submit(trial.good, "03-03 10:00")
    with time_machine.travel(at("03-03 12:00")):
        shown = Browser(portal.cast.coordinator).open(trial.twins.get_absolute_url()).press("Submit for March 2025")
        assert "March 2025 Submitted on time On time, failing" in shown.text
        assert "which passes Worse synthetic-blanco.gdb.zip of Mar 1, 2025, 10:00 AM, which does not pass" in shown.text
        assert march_passed(portal)
        shown.press("Go ahead")
    assert not march_passed(portal)


def test_an_exception_from_a_submitted_file_that_is_not_the_newest_shows_staff_its_effect(portal, trial):
    portal.submit(trial.third, "03-01 11:00")
    batch = portal.ask(trial.third, "03-02 09:00", layer="ssap").first().batch
    with time_machine.travel(at("03-02 10:00")):
        page = Browser(portal.staff).open(reverse("results:exception-request", args=[batch]))
        assert "Mar 1, 9:00 a.m., submitted for March Would pass" in page.text
        assert "Payment for March 2025: Address points Not earned Earned" in page.press("Approve").text
        assert portal.paid(MARCH) == {"rcl"}
        page.press("Go ahead")
    assert portal.paid(MARCH) == {"rcl", "ssap"}


def test_taking_back_an_approval_after_the_close_takes_it_out_of_the_month(portal, trial):
    portal.submit(trial.twins, "03-01 11:00")
    asked = portal.excuse(trial.twins, "03-02 09:00")
    undoing.take_back(Decision.objects.first(), portal.staff, "The wrong request.", at("04-20 09:00"))
    assert (portal.paid(MARCH), march_passed(portal), asked.waiting().count()) == ({"rcl"}, False, asked.count())
