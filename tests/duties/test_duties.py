import io
from datetime import date

import pytest
import shapely
import time_machine
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.base import ContentFile
from playwright.sync_api import expect
from pypdf import PdfReader

from portal.mail.models import Message
from submissions.calendar.participation import set_first_month
from submissions.duties import concurrence, schedule, services
from submissions.duties.feed import calendar_feed
from submissions.duties.models import Tracking
from submissions.duties.reminders import send_reminders
from submissions.grading.standing import Ledger
from submissions.reports.quarterly import services as quarterly
from submissions.reports.quarterly.state import quarter_for
from submissions.uploads.models import RegionBoundaries
from submissions.windows.each_region import in_each_region
from tests.fixtures.accounts import make_cast, signed_in_client
from tests.fixtures.clock import austin

OCTOBER, DUE = date(2024, 10, 1), date(2024, 10, 7)


@pytest.fixture
def cast(db):
    cast = make_cast()
    for agency in (cast.agency, cast.neighbour):
        set_first_month(agency, OCTOBER)
    return cast


def owed(agency, when, key):
    return [(str(each.due), each.word) for each in schedule.current(Ledger([agency], austin(when))) if each.key == key]


def subjects(user):
    return list(Message.objects.filter(user=user, topic="duties").order_by("id").values_list("subject", flat=True))


def test_from_reminder_to_the_quarterly_report(page, sign_in, cast, assert_accessible, tmp_path):
    for day in ("09-27", "09-30", "10-01"):
        in_each_region(send_reminders, austin(f"2024-{day} 09:00"))
    assert subjects(cast.coordinator) == [
        "Blanco County: due soon: List who assigns addresses",
        "Blanco County: due soon: Send copies of your agreements with local governments",
    ]
    (tmp_path / "cities.pdf").write_bytes(b"%PDF-1.4")
    with time_machine.travel(austin("2024-10-03 09:00")):
        assert b"List who assigns addresses" in calendar_feed(cast.coordinator, cast.region)
        sign_in(page, cast.coordinator)
        page.goto("/")
        page.get_by_role("link", name="Send copies of your agreements").click()
        duty = page.locator("#agreements-2024-10-07")
        duty.locator("summary").click()
        assert_accessible(page)
        duty.get_by_label("Note").fill("<b>Both</b> cities.")
        duty.get_by_label("File").set_input_files(tmp_path / "cities.pdf")
        duty.get_by_role("button", name="Give the evidence").click()
        expect(duty).to_contain_text("Done")

        sign_in(page, cast.staff)
        page.goto("/")
        page.get_by_role("link", name="Confirm 1 duty").click()
        assert_accessible(page)
        page.locator(".row-message", has_text="To confirm").get_by_role("link", name="Blanco").click()
        duty.get_by_role("button", name="Confirm").click()
        expect(duty).to_contain_text("Confirmed")

    for day in ("10-08", "10-09"):
        in_each_region(send_reminders, austin(f"2024-{day} 09:00"))
    assert [each for each in subjects(cast.staff) if "Blanco" in each] == [
        "Blanco County: overdue: List who assigns addresses"
    ]
    with time_machine.travel(austin("2025-01-06 09:00")):
        sign_in(page, cast.coordinator)
        page.goto(quarter_for(cast.agency, OCTOBER).report.get_absolute_url())
        expect(page.get_by_role("row", name="Send copies")).to_contain_text("<b>Both</b> cities. cities.pdf")
        expect(page.get_by_role("row", name="List who assigns")).to_contain_text("Overdue")


def test_evidence_must_fit_its_duty_and_can_be_taken_back(cast):
    def give(key, day=DUE, note="", file=None, user=cast.coordinator):
        return services.give(cast.agency, user, key, day, note, file, austin("2024-10-08 09:00"))

    for cause, attempt in {
        "needs a file": lambda: give("agreements", note="In the mail."),
        "not empty": lambda: give("agreements", file=ContentFile(b"", "none.pdf")),
        "needs a note": lambda: give("addressing", note=" "),
        "is not due on": lambda: give("addressing", date(2024, 10, 8), "Us."),
        "no such duty": lambda: give("boundaries", date(2024, 10, 31)),
    }.items():
        with pytest.raises(ValidationError, match=cause):
            attempt()
    evidence = give("addressing", note="Us.")
    with pytest.raises(ValidationError, match="evidence already"):
        give("addressing", note="Us.")
    assert owed(cast.agency, "2024-10-09", "addressing") == [("2024-10-07", "Done late"), ("2025-10-07", "To do")]
    services.confirm(evidence, cast.staff)
    evidence.refresh_from_db()
    with pytest.raises(PermissionDenied):
        services.take_back(evidence, cast.coordinator)
    services.take_back(evidence, cast.staff, "Who assigns them in the city?")
    assert owed(cast.agency, "2024-10-09", "addressing")[0] == ("2024-10-07", "Overdue")


def test_a_notice_is_late_within_two_days_of_its_meeting(cast):
    for day in (13, 14):
        services.give(
            cast.agency,
            cast.coordinator,
            "notice",
            date(2025, 1, 15),
            f"Annexing {day}.",
            now=austin(f"2025-01-{day} 16:00"),
        )
    assert [word for _, word in owed(cast.agency, "2025-01-20", "notice")] == ["Done", "Done late"]
    for day, cause in ((date(2025, 1, 15), "recorded already"), (date(2052, 1, 15), "Check the date")):
        with pytest.raises(ValidationError, match=cause):
            services.give(cast.agency, cast.coordinator, "notice", day, "Annexing 14.", now=austin("2025-01-14 16:00"))
    assert len(subjects(cast.staff)) == 2


def test_a_duty_that_staff_add_repeats_for_its_counties_until_it_ends(cast):
    now = austin("2025-01-10 09:00")
    rule = services.add(
        cast.region, cast.staff, date(2025, 1, 31), "Test", when="monthly", agencies=[cast.agency], now=now
    )
    assert [due for due, _ in owed(cast.agency, "2025-03-02", rule.key)] == ["2025-01-31", "2025-02-28", "2025-03-31"]
    assert owed(cast.neighbour, "2025-03-02", rule.key) == subjects(cast.neighbour_coordinator) == []
    for key in (rule.key, "workshop"):
        services.end(cast.region, cast.staff, key, austin("2025-02-10"))
    assert owed(cast.agency, "2025-03-02", rule.key) + owed(cast.agency, "2025-03-02", "workshop") == [
        ("2025-01-31", "Overdue")
    ]


def test_an_upgrade_makes_nothing_overdue(cast):
    Tracking.objects.create(region=cast.region, since=date(2025, 1, 6))
    assert schedule.pressing(Ledger([cast.agency], austin("2025-01-07"))) == []


def test_only_the_countys_own_download_meets_its_monthly_duty(cast):
    assert owed(cast.agency, "2025-01-20", "boundaries") == []
    RegionBoundaries.objects.create(region=cast.region, version=1, size=1, received_at=austin("2024-11-20"))
    for user, when in ((cast.staff, "2024-12-05"), (cast.coordinator, "2025-01-05"), (cast.coordinator, "2025-01-06")):
        services.note_boundaries_downloaded(cast.region, user, now=austin(when))
    assert owed(cast.agency, "2025-01-20", "boundaries") == [("2024-12-31", "Missed"), ("2025-01-31", "Done")]


def test_a_moved_county_line_asks_both_sides_to_concur(cast):
    cast.region.agencies.create(slug="lee", name="Lee County")

    def follow(line):
        after = {
            "blanco": shapely.box(0, 0, line, 1),
            "hays": shapely.box(line, 0, 2, 1),
            "lee": shapely.box(2, 0, 3, 1),
        }
        before = after | {"blanco": shapely.box(0, 0, 1, 1), "hays": shapely.box(1, 0, 2, 1)}
        return concurrence.follow(cast.region, before, after, austin("2025-01-01"), austin("2025-02-03"))

    assert follow(1.00001) == []
    assert "Blanco County and Hays County has changed" in follow(1.001)[0]
    assert sorted(cast.region.duty_rules.get().agencies.values_list("slug", flat=True)) == ["blanco", "hays"]


def test_an_invoice_is_paid_once_its_report_is_accepted(cast):
    def at(when):
        return quarter_for(cast.agency, OCTOBER, austin(when))

    def text(when):
        pages = PdfReader(io.BytesIO(quarterly.download(at(when), cast.staff).getvalue())).pages
        return " ".join(pages[0].extract_text().split())

    with pytest.raises(PermissionDenied):
        quarterly.record_invoice(at("2025-01-06"), cast.coordinator, "A-1", 500, date(2025, 1, 2))
    quarterly.record_invoice(at("2025-01-06 09:00"), cast.coordinator, "A-1", 500)
    quarterly.record_invoice(at("2025-01-07 09:00"), cast.coordinator, "A-1", 500)
    with pytest.raises(ValidationError, match="accepted"):
        quarterly.record_payment(at("2025-01-07"), cast.staff, 500, date(2025, 1, 7))
    quarterly.write(
        at("2025-01-06"), explanations={f"2024-{n}": {"explanation": "So.", "action": "So."} for n in (10, 11, 12)}
    )
    quarterly.submit(at("2025-01-06"), cast.coordinator)
    quarterly.decide(at("2025-01-08"), cast.staff, accepted=True)
    assert "Payment is overdue Invoice A-1, for $500.00" in text("2025-02-06 00:01")
    quarterly.record_payment(at("2025-02-07"), cast.staff, 450, date(2025, 2, 6))
    assert "$450.00 was paid on Feb 6, 2025, after it was due on Feb 5, 2025" in text("2025-02-08")
    assert "$50.00 is left" in text("2025-02-08")
    assert Message.objects.filter(user=cast.coordinator).latest("id").subject.endswith("paid in part")
    staff = signed_in_client(cast.staff)
    assert "Pay 1 invoice" in staff.get("/regions/capcog/").text
    quarterly.record_invoice(at("2025-02-08"), cast.coordinator, "A-1", 450)
    assert "Pay 1 invoice" not in staff.get("/regions/capcog/").text


def test_a_county_does_not_owe_a_meeting_from_before_it_joined(cast):
    set_first_month(cast.neighbour, date(2025, 1, 1))
    meeting = services.add(
        cast.region, cast.staff, date(2024, 10, 15), "", "", kind="user-group", now=austin("2024-10-01")
    )
    assert [owed(each, "2025-01-10", meeting.key) for each in (cast.agency, cast.neighbour)] == [
        [("2024-10-15", "Overdue")],
        [],
    ]
