"""The time that counts, and the duties around a submission."""

from datetime import date, time, timedelta

import icalendar
import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from portal.mail.models import Message
from submissions.calendar import editing, extensions, participation
from submissions.calendar.feed_keys import feed_path
from submissions.calendar.windows import RegionCalendar
from submissions.grading import acceptance, boundaries, submitting
from submissions.grading.standing import Ledger, standing
from submissions.pipeline import process
from submissions.windows import extracts
from submissions.windows.duties import duties
from submissions.windows.each_region import in_each_region
from submissions.windows.next_step import next_step
from submissions.windows.reminders import send_reminders
from tests.fixtures.clock import austin
from tests.fixtures.uploads import receive_files

MARCH = date(2025, 3, 1)
SUMMARY = {"passed": True, "layers": {}, "ali": None, "checks": {}, "findings": {}}


def checked(cast, arrived):
    """An upload's time is all that matters here."""
    return cast.agency.uploads.create(
        region=cast.region,
        file_name="a.zip",
        status="checked",
        received_at=arrived,
        finished_at=arrived,
        summary=SUMMARY,
    )


@pytest.mark.parametrize(
    "month, arrived, status",
    [
        ("2025-03", "2025-03-03 23:59:59", "on_time"),
        ("2025-03", "2025-03-04 00:00:00", "late"),
        ("2025-03", "2025-03-07 23:59:59", "late"),
        ("2025-03", "2025-03-08 00:00:00", "missed"),
        ("2025-04", "2025-04-01 23:59:59", "on_time"),  # On summer time, which began in March.
        ("2025-04", "2025-04-02 00:00:00", "late"),
        ("2025-11", "2025-11-03 23:59:59", "on_time"),  # The window opened on summer time, and closes on winter time.
        ("2025-11", "2025-11-04 00:00:00", "late"),
        ("2025-01", "2024-12-31 23:59:59", "on_time"),
        ("2025-01", "2025-01-03 00:00:00", "late"),
    ],
)
def test_the_second_of_arrival_decides_in_the_regions_own_time(cast, month, arrived, status):
    month, arrived = date.fromisoformat(f"{month}-01"), austin(arrived)
    participation.set_first_month(cast.agency, date(2024, 1, 1))
    assert submitting.submit(checked(cast, arrived), cast.coordinator, arrived + timedelta(hours=1)).month == month
    assert standing(cast.agency, month, arrived + timedelta(days=9)).status == status


def test_a_check_that_ends_after_the_deadline_is_still_on_time(check_upload, cast, county_files):
    upload = receive_files(cast.agency, county_files.clean, cast.coordinator, now=austin("2025-03-03 23:59:59"))
    submitting.submit_when_checked(upload, cast.coordinator, upload.received_at)
    process(upload.pk, austin("2025-03-10 09:00"))
    now = standing(cast.agency, MARCH, austin("2025-03-10 10:00"))
    assert (now.status, {"rcl", "ssap"} <= now.used.keys()) == ("on_time", True)


def test_an_extension_a_holiday_and_the_close_of_business_move_the_deadline(cast):
    submitting.submit(checked(cast, austin("2025-03-04 16:00")), cast.coordinator, austin("2025-03-04 16:30"))

    def status():
        return standing(cast.agency, MARCH, austin("2025-03-20")).status

    assert status() == "late"
    editing.set_holiday(
        cast.region, cast.staff, date(2025, 3, 3), "Independence Day, observed", austin("2025-03-04 17:00")
    )
    assert status() == "on_time"
    editing.set_close_of_business(cast.region, cast.staff, time(15), austin("2025-03-04 18:00"))
    assert status() == "late"
    extensions.grant_extension(cast.agency, MARCH, cast.staff, "An ice storm.", date(2025, 3, 5))
    assert status() == "on_time"
    with pytest.raises(ValidationError, match="out of order"):
        editing.set_dates(cast.region, cast.staff, MARCH, {"closes": date(2025, 3, 28)})


def test_each_reminder_is_sent_once(cast):
    participation.set_first_month(cast.agency, MARCH)
    for day in ("02-21", "02-24", "02-24", "02-26", "02-28", "03-03", "03-04", "03-04", "03-05"):
        in_each_region(send_reminders, austin(f"2025-{day} 09:00"))
    subjects = [each.subject for each in Message.objects.filter(user=cast.coordinator).order_by("id")]
    assert subjects == [
        f"Blanco County: the March 2025 window {what}" for what in ("is open", "closes soon", "was missed")
    ]


def test_the_ali_extract_is_to_be_fetched_within_seven_days(cast):
    participation.set_first_month(cast.agency, MARCH)
    extract = extracts.post_extract(
        cast.agency, cast.staff, SimpleUploadedFile("ali.csv", b"TN"), now=austin("2025-02-12 09:00")
    )

    def state(now):
        return duties(Ledger([cast.agency], austin(now)), MARCH)[cast.agency][1].state

    ledger = Ledger([cast.agency], austin("2025-02-13"))
    assert next_step(ledger, ledger.standing(cast.agency, MARCH)).title == "A new ALI extract is ready"
    extracts.note_fetched(extract, cast.staff, austin("2025-02-13"))
    assert (state("2025-02-19 23:00"), state("2025-02-20 01:00")) == ("open", "missed")
    extracts.note_fetched(extract, cast.coordinator, austin("2025-02-20 09:00"))
    assert state("2025-02-21") == "late"


def test_the_feed_needs_no_sign_in_and_ends_with_the_role(cast, client):
    path = feed_path(cast.coordinator, cast.region)
    events = icalendar.Calendar.from_ical(client.get(path).content).walk("VEVENT")
    dates = RegionCalendar(cast.region).window(date.today().replace(day=1)).dates
    assert (dates.opens, dates.closes + timedelta(days=1)) in [(each.start, each.end) for each in events]
    cast.coordinator.memberships.all().delete()
    assert client.get(path).status_code == 404


def test_boundaries_carry_forward_and_a_change_gets_a_decision(check_upload, cast, county_files):
    clean = county_files.clean
    check_upload(cast.agency, clean, cast.coordinator, now=austin("2025-03-03 09:00"), submit=True)
    bare = county_files.write(clean.county, layers=["rcl", "ssap"]).zip
    trial = check_upload(cast.agency, bare, cast.coordinator, now=austin("2025-03-04 09:00"))
    assert trial.summary["passed"]
    assert trial.summary["ali"]["records"] == len(clean.county.layers["ali"])
    assert "carried forward from the upload of March 3, 2025" in trial.summary["notes"][-1]

    fire = county_files.write(clean.county, layers=["fire"]).zip
    change = check_upload(
        cast.agency, fire, cast.coordinator, now=austin("2025-03-14 16:00"), kind="boundaries"
    ).boundary_change
    assert (change.layers, change.due_at) == (["fire"], austin("2025-03-19 23:59:59.999999"))
    with pytest.raises(ValidationError, match="Say what"):
        boundaries.decide(change, cast.staff, accepted=False)
    adjusted = check_upload(cast.agency, fire, cast.staff, now=austin("2025-03-17 09:00"), kind="adjusted")
    change.refresh_from_db()
    assert (change.status, acceptance.accepted_versions(cast.agency)["fire"].upload) == ("adjusted", adjusted)
    assert Message.objects.filter(user=cast.coordinator, subject__contains="adjusted by the region").exists()
