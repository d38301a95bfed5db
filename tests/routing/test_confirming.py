"""A large change waits for the county's word, never costs it its month, and reads the same everywhere."""

from functools import partial

import pytest
from django.core.exceptions import ValidationError
from django.core.files import File
from playwright.sync_api import expect

from portal.audit.models import Event
from submissions import pipeline
from submissions.grading import acceptance, confirming, submitting
from submissions.grading.standing import Ledger, standing
from submissions.locator import calls
from submissions.releases import impact
from submissions.releases.datasets import Dataset
from submissions.results.confirmations import unconfirmed
from submissions.results.verdicts import verdict
from submissions.uploads.models import Upload
from submissions.windows.next_step import next_step
from tests import months
from tests.fixtures.accounts import make_cast, signed_in_client
from tests.windows.portal import MARCH, Portal, at

pytestmark = pytest.mark.django_db(transaction=True)
WHY = "The court redrew the districts <b>and</b> renamed Main."


def with_a_trial(county_files):
    portal = Portal(make_cast(), county_files).with_february()
    portal.changed = portal.trial("03-01 09:00", months.redraw_fire, months.rename_street)
    return portal


@pytest.fixture
def portal(prepared):
    return prepared(with_a_trial)


def test_confirming_is_part_of_submit_and_staff_see_it_on_the_draft(portal):
    upload = portal.changed
    summary = verdict(upload)
    assert {key: hold["by"] for key, hold in summary["held"].items()} == dict.fromkeys(
        ("rcl", "ssap", "esz", "fire"), "county"
    )
    assert (summary["passed"], summary["passes_once_confirmed"]) == (False, True)

    submission = submitting.submit(upload, portal.cast.coordinator, at("03-01 10:00"), confirm=WHY)
    assert (submission.passed, portal.paid(MARCH), portal.in_use("fire")) == (True, {"rcl", "ssap"}, upload)
    assert (verdict(upload)["passed"], verdict(upload)["held"]) == (True, {})
    assert WHY in Event.objects.get(action="changes-confirmed").description

    draft = portal.draft(MARCH, "03-11 09:00")
    page = signed_in_client(portal.staff).get(draft.get_absolute_url()).text
    assert "&lt;b&gt;and&lt;/b&gt;" in page and summary["held"]["fire"]["changes"][0]["message"] in page
    assert not any(draft.verification.values())
    assert impact.groups(draft.impact.addresses.all()) == impact.groups(upload.impact.addresses.all())


def test_a_submission_with_no_confirmation_is_on_time_and_is_accepted_whenever_that_comes(portal, api_as):
    upload, coordinator = portal.changed, portal.cast.coordinator
    with pytest.raises(ValidationError, match="still a trial"):
        confirming.confirm(upload, coordinator, WHY)
    portal.submit(upload, "03-01 10:00")
    assert (portal.in_use("fire"), portal.in_use("ems"), portal.paid(MARCH)) == (portal.february, upload, set())
    assert (standing(portal.agency, MARCH).status, standing(portal.agency, MARCH).waits_for_county) == ("on_time", True)
    receipt = portal.mail(coordinator, "submitted for March")[-1]
    assert "a coordinator must confirm them at" in receipt and "Submit a corrected file" not in receipt
    ledger = Ledger([portal.agency], at("03-01 11:00"))
    assert next_step(ledger, ledger.standing(portal.agency, MARCH)).title == "Confirm the changes for March"

    post = partial(api_as(coordinator).post, f"/api/v1/submissions/{upload.pk}/confirm/", format="json")
    assert post({"confirm": " "}).status_code == 400
    confirmed = post({"confirm": WHY}).json()  # Today is long after March has closed.
    assert (confirmed["passed"], confirmed["confirmations"][0]["reason"]) == (True, WHY)
    assert (portal.in_use("fire"), portal.paid(MARCH)) == (upload, {"rcl", "ssap"})
    assert "Accepted: " in portal.mail(coordinator, "changes confirmed")[-1]
    assert post({"confirm": WHY}).status_code == 400


def test_a_program_confirms_as_it_uploads(portal, api_as, county_files, time_machine):
    time_machine.move_to(at("03-02 09:00"))
    post = partial(api_as(portal.cast.coordinator).post, "/api/v1/submissions/")
    with portal.changed.file.open("rb") as file:
        sent = {"agency": "blanco", "file": File(file, "march.gdb.zip"), "confirm": WHY}
        assert post(sent).status_code == 400
        file.seek(0)
        upload = Upload.objects.get(pk=post(sent | {"submit": "true"}).json()["id"])
    pipeline.process(upload.pk)
    assert (portal.in_use("fire"), upload.confirmations.get().reason) == (upload, WHY)


def test_a_confirmation_covers_only_the_changes_that_were_shown(portal):
    """Another file is accepted between the trial and its submission, which would now undo that file's change too."""
    portal.send("03-01 10:00", months.rename_responders, confirm="New names.")
    submission = submitting.submit(portal.changed, portal.cast.coordinator, at("03-01 11:00"), confirm=WHY)
    assert (unconfirmed(portal.changed).keys(), portal.in_use("rcl")) == ({"ems", "esz"}, portal.changed)

    impact.follow_submission(submission)
    impact.assess(Upload.objects.get(pk=portal.changed.pk).impact.pk)
    assert_same_numbers(submission.held, Upload.objects.get(pk=portal.changed.pk))

    client = signed_in_client(portal.cast.coordinator)
    page = client.post(f"/uploads/{portal.changed.pk}/confirm/", {"confirm": WHY, "seen": "earlier"}, follow=True)
    assert "the list of changes is different now" in page.text and portal.changed.confirmations.count() == 1


def assert_same_numbers(held, upload):
    gate = [
        (key, each["aspect"], each["old"], each["new"], each["addresses"], each["ali_records"])
        for key, hold in held.items()
        for each in hold["changes"]
    ]
    listed = [
        (each.layer, each.aspect, each.before, each.after, each.addresses, each.ali_records)
        for each in impact.groups(upload.impact.addresses.all())
    ]
    assert sorted(gate) == sorted(listed) != []


def test_the_gate_routing_impact_and_a_test_call_agree(portal):
    def lose(county):
        months.thin_points(county)
        months.zero_ranges(county, every=4)

    upload = portal.trial("03-01 10:00", months.redraw_fire, lose)
    assert_same_numbers(upload.summary["held"], upload)

    before, after = Dataset.of_upload(portal.february), Dataset.of_upload(upload)
    rows = upload.impact.addresses.filter(kind="address")
    for point in portal.february.versions.get(layer="ssap").features.order_by("object_id")[::7]:
        was, will_be = (
            calls.answer(each, f"{point.label}, {point.attributes['community']}") for each in (before, after)
        )
        listed = {each.aspect: (each.before, each.after) for each in rows.filter(nguid=point.nguid)}
        assert ("valid" in listed) == (not will_be.valid)
        if will_be.valid:
            assert ("point" in listed) == (will_be.match.layer == "rcl")
            fire = was.place.services["Fire"], will_be.place.services["Fire"]
            assert listed.get("fire", (fire[0], fire[0])) == fire


def test_small_losses_add_up_over_a_year_until_staff_allow_them(portal):
    def month(number, how_many):
        def cut(county):
            points = county.layers["ssap"]
            points.remove(*[each for each in points if each.index % 10 == 7 and not each["unit"]][:how_many])

        return portal.send(f"{number:02}-01 09:00", cut, layers=["ssap", "rcl"])

    month(3, 5)
    month(4, 10)
    may = month(5, 15)
    june = month(6, 18)
    assert portal.in_use("ssap") == may
    assert june.summary["held"]["ssap"]["reasons"][0].startswith("Counting the last year's files, 18 of 300 addresses")
    assert "18 of 300 addresses" in portal.mail(portal.staff, "needs your decision")[-1]
    acceptance.accept(june.versions.get(layer="ssap"), portal.staff, "A flood buyout.", at("06-02 09:00"))
    assert month(7, 22) == portal.in_use("ssap")


def test_a_coordinator_sees_the_changes_on_the_map_and_confirms_them(
    portal, page, sign_in, assert_accessible, time_machine
):
    time_machine.move_to(at("03-02 09:00"))
    sign_in(page, portal.cast.coordinator)
    page.goto(portal.changed.get_absolute_url())
    expect(page.get_by_role("heading", name="meets the standard once its changes are confirmed")).to_be_visible()
    expect(page.locator("#held").get_by_role("button", name="Show on the map").first).to_be_visible()
    assert_accessible(page)

    with page.expect_response("**/map/?*") as drawn:
        page.goto(f"/uploads/{portal.changed.pk}/impact/")
    assert drawn.value.ok
    page.go_back()

    page.get_by_role("button", name="Submit now, and confirm later").click()
    assert portal.paid(MARCH) == set()
    page.get_by_label("Why did you make these changes?").fill(WHY)
    page.get_by_role("button", name="Confirm the changes").click()
    expect(page.locator("#held")).to_contain_text(WHY)
    assert portal.paid(MARCH) == {"rcl", "ssap"}
