"""Decisions are tried, shown and taken back, through the pages and the API. One engine run serves all of these."""

from datetime import date, time
from decimal import Decimal

import pytest
import time_machine
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from portal.mail.models import Message
from portal.tenancy.models import Agency
from submissions.calendar import editing
from submissions.calendar.extensions import grant_extension
from submissions.calendar.windows import RegionCalendar
from submissions.decisions import undoing
from submissions.decisions.models import Decision
from submissions.duties import services as duties
from submissions.duties.models import Evidence
from submissions.grading import acceptance, returning, submitting
from submissions.reports.performance import services as performance
from submissions.reports.quarterly import services as quarterly
from submissions.reports.quarterly.figures import figures_of
from submissions.reports.quarterly.payment import set_amount
from submissions.reports.quarterly.state import quarter_for
from submissions.uploads import services as uploads
from submissions.windows.each_region import in_each_region
from tests.fixtures.accounts import make_cast
from tests.forms import Browser
from tests.grading.paper import JANUARY, Paper, checked_summary
from tests.windows.portal import APRIL, FEBRUARY, MARCH, at

pytestmark = pytest.mark.django_db
MARCH_PAGE, QUARTER_PAGE = "/counties/blanco/months/2025-03/", "/reports/quarterly/blanco/2025-01/"
CALENDAR = "/calendar/capcog/?year=2025"


@pytest.fixture(scope="module")
def world(module_db, county_files):
    cast = make_cast()
    return Paper(cast, checked_summary(cast, county_files))


@pytest.fixture
def paper(world):
    world.cast.region.refresh_from_db()
    return world


@pytest.fixture
def clock():
    with time_machine.travel(at("03-03 12:00")) as traveler:
        yield lambda when: traveler.move_to(at(when))


def undo(user, when):
    undoing.take_back(Decision.objects.standing().first(), user, "A slip.", at(when))


def test_a_return_form_does_nothing_once_the_county_has_submitted_again(paper, clock):
    paper.send("03-03 09:00", fails=["ssap"])
    page = Browser(paper.staff).open(MARCH_PAGE)
    passing = paper.send("03-03 10:00")
    page.press("Return for correction", note="Fix the points.")
    assert "Nothing was done, because something on this page has changed" in page.text
    assert "Submitted 03-03.zip for March 2025" in page.text and "Fix the points." in page.text
    assert (paper.month(MARCH).status, paper.month(MARCH).latest) == ("on_time", passing)


def test_a_return_is_shown_first_and_can_be_taken_back(paper, clock):
    paper.send("02-03 09:00")
    paper.send("03-03 09:00")
    mail = Message.objects.count()
    page = Browser(paper.staff).open(MARCH_PAGE).press("Return for correction", note="<b>No</b>", withdraw="ssap")
    assert "March 2025 Submitted on time Worse Returned for correction" in page.text
    assert "Payment for March 2025: Address points Earned Worse Not earned" in page.text
    assert "In use: Address points 03-03.zip of Mar 3, 2025, 9:00 AM 02-03.zip" in page.text
    assert "<b>" not in page.html
    assert (paper.month(MARCH).status, Message.objects.count()) == ("on_time", mail)
    page.press("Go ahead")
    assert (paper.month(MARCH).status, paper.month(MARCH).used.keys()) == ("returned", {"rcl", "fire"})
    assert "Address points: from “Earned” to “Not earned”" in Message.objects.latest("id").body
    page.open(Decision.objects.first().get_absolute_url()).decide("Take it back", reason="The wrong county.")
    assert (paper.month(MARCH).status, "ssap" in paper.month(MARCH).used, page.path) == ("on_time", True, MARCH_PAGE)
    assert "Taken back March 2025 submission returned" in page.text


def test_what_was_agreed_to_is_not_done_if_its_effects_have_changed(paper, clock):
    paper.send("03-03 09:00", fails=["ssap"])
    page = Browser(paper.staff).open(MARCH_PAGE).press("Accept a failing layer", reason="Agreed.")
    assert "Not earned Earned" in page.text
    clock("03-10 09:00")
    assert "the effects are different now" in page.press("Go ahead").text
    assert "Not earned Earned" not in page.text and not paper.agency.layer_decisions.exists()
    assert "Accepted on Mar 10 for later releases, after this month had closed" in page.press("Go ahead").text
    assert "Not accepted in time" not in page.text


def test_the_api_tries_refuses_what_is_out_of_date_and_takes_back(paper, clock, api_as):
    first, api = paper.send("03-03 09:00"), api_as(paper.staff)
    route, body = f"/api/v1/monthly-submissions/{first.pk}/return/", {"note": "No."}
    tried = api.post(route, body | {"try": True}, format="json").json()
    assert [(each["kind"], each["after"], each["is_loss"]) for each in tried["effects"]] == [
        ("status", "Returned for correction", True)
    ]
    grant_extension(paper.agency, MARCH, paper.staff, "Ice.", date(2025, 3, 4))
    assert api.post(route, body | {"as_seen": tried["as_seen"]}, format="json").status_code == 409
    done = api.post(route, body, format="json")
    assert (done.status_code, done.json()["return_note"]) == (200, "No.")
    decision = done["Link"].partition(">")[0].removeprefix("<")
    assert api_as(paper.cast.coordinator).post(f"{decision}take-back/", {"reason": "No."}).status_code == 403
    assert api.post(f"{decision}take-back/", {"reason": "A slip."}).json()["is_taken_back"]
    assert api.post(f"{decision}take-back/", {"reason": "Again."}).status_code == 400
    assert paper.month(MARCH).status == "on_time"


def test_a_failing_file_after_the_close_leaves_a_corrected_month_corrected(paper):
    returning.return_submission(paper.send("03-03 09:00", fails=["ssap"]), paper.staff, "Fix.", now=at("03-04"))
    paper.send("03-05 09:00")
    paper.send("03-12 09:00", fails=["rcl"])
    assert (paper.month(MARCH).status, paper.month(MARCH).unaccepted) == ("corrected", [])


@pytest.mark.parametrize(
    "edit",
    [
        lambda *by: editing.set_close_of_business(*by, time(8), at("03-20")),
        lambda *by: editing.set_holiday(*by, date(2025, 2, 17), "", at("03-20")),
        lambda *by: editing.set_dates(*by, MARCH, {"closes": date(2025, 2, 26)}, at("03-20")),
        lambda *by: editing.set_dates(*by, MARCH, dict.fromkeys(["closes", "correction_closes"], MARCH), at("03-20")),
    ],
)
def test_no_edit_of_the_calendar_makes_a_closed_month_late_even_when_it_is_reopened(paper, edit):
    paper.send("03-03 09:00")
    before = paper.month(MARCH)
    edit(paper.cast.region, paper.staff)
    assert (paper.month(MARCH).result, paper.month(MARCH).window) == (before.result, before.window)
    returning.reopen_month(paper.agency, MARCH, paper.staff, "Look again.", at("03-21"))
    assert paper.month(MARCH).result == before.result


def test_a_holiday_that_is_added_afterward_counts_once_the_month_is_reopened(paper):
    paper.send("03-04 09:00")
    editing.set_holiday(paper.cast.region, paper.staff, date(2025, 3, 3), "Ice day", at("03-20"))
    assert paper.month(MARCH).status == "late"
    returning.reopen_month(paper.agency, MARCH, paper.staff, "The ice day.", at("03-21"))
    assert paper.month(MARCH).status == "on_time"
    undo(paper.staff, "03-22")
    assert paper.month(MARCH).status == "late"


def test_setting_one_of_a_months_dates_keeps_the_others(paper, clock, api_as):
    def may():
        dates = RegionCalendar(paper.cast.region).rule.dates(date(2025, 5, 1))
        return dates.opens.day, dates.closes.day, dates.push.day

    page = Browser(paper.staff).open(CALENDAR).decide("Set a month’s dates", month="2025-05", closes="2025-05-02")
    page.decide("Set a month’s dates", month="2025-05", push="2025-05-14")
    assert may() == (24, 2, 14)
    api_as(paper.staff).patch("/api/v1/calendars/capcog/months/2025-05/", {"opens": "2025-04-21", "push": None}, "json")
    assert may() == (21, 2, 9)
    page.open(CALENDAR).decide("Set a month’s dates", month="2025-05", by_the_rule="on")
    assert may() == (24, 1, 9)
    undo(paper.staff, "03-04")
    assert may() == (21, 2, 9)


def test_a_second_extension_cannot_name_an_earlier_day(paper):
    grant_extension(paper.agency, MARCH, paper.staff, "Ice.", date(2025, 3, 12), now=at("03-02"))
    paper.send("03-11 09:00")
    with pytest.raises(ValidationError, match="already has until Wednesday, March 12"):
        grant_extension(paper.agency, MARCH, paper.staff, "Less.", date(2025, 3, 5), date(2025, 3, 10), at("03-12"))
    assert paper.month(MARCH).status == "on_time"
    undo_first = Decision.objects.get(kind="extension-granted")
    undoing.take_back(undo_first, paper.staff, "The wrong county.", at("03-20"))
    assert paper.month(MARCH).status == "missed"


def test_issuing_all_drafts_passes_over_a_county_that_has_an_extension(paper, clock):
    clock("03-10 09:00")
    in_each_region(performance.draft_due_reports, at("03-10 08:00"))
    grant_extension(paper.cast.neighbour, MARCH, paper.staff, "Ice.", date(2025, 3, 14))
    page = Browser(paper.staff).open("/reports/regions/capcog/?month=2025-03").press("Issue all the drafts")
    assert "Issued revision 1 of Blanco County" in page.text and "Hays County is not issued" in page.text
    assert not paper.cast.region.performance_reports.issued().exists()
    assert "Blanco County Issued Mar 10" in page.press("Go ahead").text and "Hays County Draft" in page.text
    assert [each.agency for each in paper.cast.region.performance_reports.issued()] == [paper.agency]


def test_a_decision_says_that_an_issued_report_needs_a_revision(paper, clock):
    paper.send("03-03 09:00")
    clock("03-10 09:00")
    performance.issue(performance.draft(paper.cast.region, paper.agency, MARCH), paper.staff, queue=False)
    page = Browser(paper.staff).open(MARCH_PAGE).press("Return for correction", note="No.")
    assert "The issued report for March 2025 Agrees with the record Worse Needs a revision" in page.text
    assert "has changed this month since its report was issued" in page.press("Go ahead").text


def test_a_quarter_that_was_accepted_before_its_amount_was_set_is_paid(paper, clock):
    paper.accepted_quarter()
    clock("04-04 09:00")
    page = Browser(paper.staff).open(QUARTER_PAGE).press("Set the quarterly amount", amount="6000")
    assert "Payable for January to March 2025 None $5,000.00" in page.text
    page.press("Go ahead")
    assert paper.payable() == "5000.00"


def test_the_payment_follows_a_decision_about_a_month_and_a_quarter_can_be_reopened(paper, clock):
    set_amount(paper.agency, paper.staff, JANUARY, Decimal(6000), at("01-01"))
    paper.accepted_quarter()
    quarterly.record_invoice(paper.quarter("04-04"), paper.cast.coordinator, "A-1", Decimal(5000))
    quarterly.record_payment(paper.quarter("04-07"), paper.staff, Decimal(5000), date(2025, 4, 7))
    clock("04-10 09:00")
    page = Browser(paper.staff).open("/counties/blanco/months/2025-02/")
    page.press("Return for correction", note="No.", withdraw="rcl")
    assert "$5,000.00 Worse $4,000.00" in page.text and "Overpaid by $1,000.00" in page.text
    page.press("Go ahead").open(QUARTER_PAGE)
    assert "it gave 5 of 6 sixths, or $5,000.00" in page.text and "$1,000.00 more than is due" in page.text
    undo(paper.staff, "04-11")
    acceptance.accept(paper.march.upload.versions.get(layer="ssap"), paper.staff, "Agreed.", at("04-12"))
    returning.reopen_month(paper.agency, MARCH, paper.staff, "The points count.", at("04-13"))
    assert paper.payable() == "6000.00"
    clock("04-14 09:00")
    page.open(QUARTER_PAGE).decide("Reopen the quarter", reason="The amount was wrong.")
    page.decide("Set the quarterly amount", amount="9000").decide("Accept")
    assert (paper.payable(), paper.quarter("04-15").status) == ("9000.00", "accepted")


def test_no_more_is_paid_than_the_worksheet_gives_and_the_county_cannot_raise_a_paid_invoice(paper, clock):
    set_amount(paper.agency, paper.staff, JANUARY, Decimal(4800), at("01-01"))
    paper.accepted_quarter()
    quarterly.record_invoice(paper.quarter("04-04"), paper.cast.coordinator, "A-1", Decimal(6000))
    clock("04-10 09:00")
    page = Browser(paper.staff).open(QUARTER_PAGE)
    assert page.values("Record the payment")["amount"] == "4000.00"
    assert "The worksheet gives $4,000.00, so no more" in page.press("Record the payment", amount="60000").text
    assert "Paid Invoice A-1" in page.decide("Record the payment", amount="4000").text
    assert "Pay 1 invoice" not in page.open("/regions/capcog/").text
    with pytest.raises(ValidationError, match="Only region staff can raise it"):
        quarterly.record_invoice(paper.quarter("04-11"), paper.cast.coordinator, "A-1", Decimal(7000))
    with pytest.raises(ValidationError, match=r"Take that back first: .* The region paid"):
        undoing.take_back(
            Decision.objects.get(kind="quarterly-invoiced"),
            paper.staff,
            "No.",
        )


@pytest.mark.parametrize("ending", ["failed", "cancelled"])
def test_a_recheck_that_does_not_finish_says_so_and_can_be_started_again(paper, clock, ending):
    trial = paper.trial("03-03 09:00")
    paper.cast.region.overrides = {"severities": {"value-whitespace": "significant"}}
    paper.cast.region.save()
    recheck = submitting.submit(trial, paper.cast.coordinator, at("03-03 10:00")).recheck
    page = Browser(paper.cast.coordinator)
    assert "Being checked again" in page.open(MARCH_PAGE).text
    paper.agency.uploads.filter(pk=recheck.pk).update(status=ending)
    assert "New check did not finish" in page.open(MARCH_PAGE).text and "Being checked again" not in page.text
    assert "The new check for March did not finish" in page.open("/counties/blanco/").text
    assert "Accept a failing layer" in Browser(paper.staff).open(MARCH_PAGE).buttons
    uploads.retry(recheck, paper.cast.coordinator)
    assert "Being checked again" in page.open(MARCH_PAGE).text


def test_a_mistyped_county_can_be_deleted_whatever_the_portal_has_drafted_for_it(paper, clock):
    paper.cast.region.agencies.create(slug="blanko", name="Blanko County")
    for when in ("03-01", "05-20"):
        in_each_region(performance.draft_due_reports, at(when))
    assert Agency.objects.get(slug="blanko").performance_reports.exists()
    Browser(paper.staff).open("/manage/capcog/counties/blanko/").press("Delete")
    assert not Agency.objects.filter(slug="blanko").exists()


def test_a_county_with_records_is_retired_and_misses_no_more_months(paper, clock):
    paper.send("01-02 09:00")
    clock("04-20 09:00")
    in_each_region(performance.draft_due_reports)
    page = Browser(paper.staff).open("/manage/capcog/counties/blanco/")
    assert "Delete" not in page.buttons
    assert "March 2025 Missed Not owed" in page.press("Retire this county", last_month="2025-01", reason="Left.").text
    page.press("Go ahead")
    in_each_region(performance.draft_due_reports, at("06-20"))
    assert [paper.month(month).status for month in (JANUARY, MARCH, date(2025, 6, 1))] == ["on_time", *["not_open"] * 2]
    assert [each.month for each in paper.agency.performance_reports.all()] == [JANUARY]
    assert quarter_for(paper.agency, APRIL, at("07-01")) is None
    assert "Nothing is owed" in Browser(paper.cast.coordinator).open("/counties/blanco/").text
    undo(paper.staff, "06-21")
    assert [paper.month(month).status for month in (MARCH, date(2025, 6, 1))] == ["missed"] * 2


def test_changing_the_standard_says_what_it_does_and_can_be_taken_back(paper, clock):
    paper.send("03-03 09:00")
    duties.give(paper.agency, paper.cast.coordinator, "addressing", date(2025, 10, 7), "We do.")
    page = Browser(paper.staff).open("/manage/capcog/settings/").press("Save", profile="iowa")
    assert "Owed Not owed" in page.text and "A release may fail its verification" in page.text
    page.press("Go ahead")
    assert "We do." in page.open("/counties/blanco/duties/").text
    undo(paper.staff, "03-04")
    paper.cast.region.refresh_from_db()
    assert paper.cast.region.profile == "capcog-v2"


def test_returned_evidence_is_kept_and_the_county_reads_why(paper, clock):
    file = SimpleUploadedFile("who.txt", b"Us.")
    duties.give(paper.agency, paper.cast.coordinator, "addressing", date(2025, 10, 7), "We do.", file)
    Browser(paper.staff).open("/counties/blanco/duties/").press("Return", reason="Who does it in the city?")
    page = Browser(paper.cast.coordinator).open("/counties/blanco/duties/")
    assert "returned the evidence on Mar 3. Who does it in the city? It said: We do. who.txt" in page.text
    assert Evidence.objects.get().file.read() == b"Us."
    undo(paper.staff, "03-04")
    assert Evidence.objects.standing().count() == 1


def test_evidence_that_comes_after_its_own_quarter_is_in_the_next_report(paper):
    rule = duties.add(
        paper.cast.region, paper.staff, date(2025, 3, 20), "Count the signs", needs="note", now=at("03-01")
    )
    paper.accepted_quarter()
    duties.give(paper.agency, paper.cast.coordinator, rule.key, rule.due, "There are 40.", now=at("05-02"))
    figures = figures_of(quarter_for(paper.agency, APRIL, at("07-01")))
    assert "There are 40." in [each["evidence"] for each in figures["duties"]]


def test_a_failing_month_is_not_green_and_its_page_lists_every_layer_that_the_board_counts(paper, clock):
    paper.send("03-03 09:00", fails=["fire"])
    page = Browser(paper.cast.coordinator).open("/counties/blanco/")
    assert "March 2025On time, failing" in page.text and "Submitted on time" not in page.text
    assert "Fire boundaries Does not meet the standard. Not accepted" in page.open(MARCH_PAGE).text
    returning.return_submission(paper.send("03-03 10:00"), paper.staff, "No.", ["fire"])
    assert "Fire boundaries Withdrawn by region staff. Not accepted" in page.open(MARCH_PAGE).text


def test_a_county_takes_back_its_own_submission_until_the_month_closes(paper):
    february = paper.send("02-03 09:00")
    paper.send("03-03 09:00")
    undo(paper.cast.coordinator, "03-03 10:00")
    assert paper.month(MARCH, "03-03 11:00").status == "due"
    assert {each.upload for each in acceptance.accepted_versions(paper.agency).values()} == {february.upload}
    assert Message.objects.filter(user=paper.staff, subject__contains="taken back").exists()
    with pytest.raises(PermissionDenied):
        undo(paper.cast.neighbour_coordinator, "03-03 12:00")
    with pytest.raises(ValidationError, match="February 2025 has closed since"):
        undo(paper.cast.coordinator, "03-03 12:00")
    assert paper.month(FEBRUARY).status == "on_time"


def test_a_submission_that_staff_have_decided_on_is_not_taken_from_under_them(paper):
    sent = paper.send("03-03 09:00", fails=["ssap"])
    acceptance.accept(sent.upload.versions.get(layer="ssap"), paper.staff, "Agreed.", at("03-03 10:00"))
    with pytest.raises(ValidationError, match="later decisions first"):
        undoing.take_back(Decision.objects.get(kind="submit"), paper.cast.coordinator, "No.", at("03-03 11:00"))
    assert len(paper.month(MARCH).used) == 3


def test_dates_that_have_passed_close_an_open_month_and_the_page_says_so(paper, clock):
    dates = {"closes": date(2025, 2, 24), "correction_closes": date(2025, 2, 25)}
    editing.set_dates(paper.cast.region, paper.staff, MARCH, dates)
    assert str(Decision.objects.first()).endswith("These dates have passed, so the month closes at once.")


def test_an_amount_is_not_taken_back_from_under_an_acceptance_and_the_page_says_so_first(paper, clock):
    clock("04-04 09:00")
    set_amount(paper.agency, paper.staff, JANUARY, Decimal(1000))
    decision = Decision.objects.first()
    paper.accepted_quarter()
    page = Browser(paper.staff).open(decision.get_absolute_url())
    assert "A quarter has been accepted at this amount since" in page.text and "Take it back" not in page.buttons


def test_a_returned_files_results_lead_with_the_return(paper, clock):
    submission = paper.send("03-03 09:00")
    returning.return_submission(submission, paper.staff, "The old copy.", ["rcl"])
    text = Browser(paper.cast.coordinator).open(f"/uploads/{submission.upload_id}/results/").text
    assert "returned this file for correction The old copy. They withdrew these layers" in text
    assert "Road centerlines. Submit a corrected file by the end of Friday, March 7" in text
