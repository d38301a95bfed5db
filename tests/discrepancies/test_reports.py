"""Filing and handling reports, through the API."""

import io
import json
import uuid
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image
from python_calamine import CalamineWorkbook

from portal.audit.models import Event
from portal.mail.models import Message
from qc.synthetic import to_lonlat
from submissions.discrepancies import filing, handling
from submissions.discrepancies.figures import figures
from submissions.discrepancies.models import Discrepancy
from submissions.discrepancies.reminders import send_reminders
from submissions.locator.parsing import Spot
from submissions.windows.each_region import in_each_region
from tests.fixtures.accounts import make_cast, make_member, signed_in_client
from tests.fixtures.clock import austin
from tests.fixtures.uploads import check_files

pytestmark = pytest.mark.django_db
ROUTE = "/api/v1/discrepancies/"
BLANCO = {"longitude": -98.41, "latitude": 30.27}
SAID = "Caller at (512) 555-0142 says <b>no</b> house here"


@pytest.fixture(scope="module")
def world(module_db, county_files):
    cast = make_cast()
    upload = check_files(cast.agency, county_files.failing, now=austin("2025-02-27 10:00"))
    for agency, files in ((cast.agency, county_files.clean), (cast.neighbour, county_files.neighbour)):
        check_files(agency, files, now=austin("2025-02-28 10:00"), submit=True)
    city = cast.region.psaps.create(slug="city", name="City Police")
    city.agencies.add(cast.agency)
    hays = to_lonlat(county_files.neighbour.county.layers["ssap"][0]["geom"])
    other = make_member("city-call-taker", "psap", cast.region, psap=city)
    return SimpleNamespace(
        **vars(cast), failing=upload, city_call_taker=other, hays={"longitude": hays.x, "latitude": hays.y}
    )


@pytest.fixture
def send(api_as):
    return lambda user, path="", **data: api_as(user).post(f"{ROUTE}{path}", data, format="json")


@pytest.fixture
def report(world, send):
    return send(world.call_taker, agency="blanco", problem="missing-address", description=SAID, **BLANCO).json()


def mail_to(user):
    return list(Message.objects.filter(user=user, topic="discrepancies").order_by("id"))


def png():
    content = io.BytesIO()
    Image.new("RGB", (4, 4)).save(content, "PNG")
    return content.getvalue()


def test_the_county_comes_from_the_boundaries(world, send):
    def county(**data):
        return send(world.call_taker, problem="other", description="x", **data).json()["agency"]

    assert county(**BLANCO) == "blanco"
    assert county(**world.hays, agency="blanco") == "hays"
    assert county(longitude=-100, latitude=35, agency="blanco") is None
    assert county() == "blanco", "The PSAP serves no other."
    world.psap.agencies.add(world.neighbour)
    assert county() is None
    assert county(agency="blanco") == "blanco"


def test_it_is_due_at_the_end_of_the_third_business_day(world):
    filed = filing.file(world.call_taker, "other", "x", now=austin("2025-11-26 23:30"))  # The eve of Thanksgiving.
    assert filed.due_at == austin("2025-12-03 23:59:59.999999")


def test_sending_twice_files_once(world, send):
    key = str(uuid.uuid4())
    assert len({send(world.call_taker, problem="other", description="x", key=key).json()["id"] for _ in range(2)}) == 1
    assert len(mail_to(world.coordinator)) == 1


@pytest.mark.parametrize(
    "data, cause",
    [({}, "Say where"), ({"longitude": -98}, "both"), ({"description": "x", "problem": "bees"}, "valid choice")],
)
def test_a_bad_report_is_refused_with_its_cause(world, send, data, cause):
    response = send(world.call_taker, **{"problem": "other", **data})
    assert response.status_code == 400
    assert cause in response.text


def test_a_report_goes_through_its_states_and_each_step_is_told(world, send, report):
    steps = [
        (world.coordinator, "acknowledge", {}, "acknowledged"),
        (world.coordinator, "ask", {"note": "Which side?"}, "needs_information"),
        (world.call_taker, "comment", {"note": "North."}, "acknowledged"),
        (world.staff, "assign", {"assignee": "coordinator"}, "acknowledged"),
        (world.coordinator, "start", {}, "in_progress"),
        (world.coordinator, "resolve", {"resolution": "referred", "note": "Theirs."}, "resolved"),
        (world.call_taker, "reopen", {"note": "It happened again."}, "reopened"),
    ]
    for user, action, data, status in steps:
        answer = send(user, f"{report['id']}/{action}/", **data).json()
        assert answer["status"] == status
    assert [each["kind"] for each in answer["timeline"]] == [
        "filed",
        "acknowledged",
        "asked",
        "commented",
        "assigned",
        "started",
        "resolved",
        "reopened",
    ]
    assert [each.subject.rpartition(": ")[2] for each in mail_to(world.call_taker)] == [
        "sent to Blanco County",
        "Acknowledged",
        "More information asked for",
        "Work started",
        "referred to the telephone company",
    ]
    assert len(mail_to(world.coordinator)) == 4


def test_the_reporter_cannot_resolve_and_a_refusal_needs_a_reason(world, send, report):
    assert send(world.call_taker, f"{report['id']}/resolve/", resolution="corrected").status_code == 403
    assert "Tell the reporter why" in send(world.coordinator, f"{report['id']}/resolve/", resolution="duplicate").text
    assert send(world.staff, f"{report['id']}/assign/", assignee="neighbour").status_code == 400


def test_a_transfer_hands_it_over_and_keeps_the_deadline(world, send, report, api_as):
    moved = send(world.coordinator, f"{report['id']}/transfer/", agency="hays", note="Past the line.").json()
    assert (moved["agency"], moved["due"]) == ("hays", report["due"])
    statuses = [
        api_as(user).get(f"{ROUTE}{report['id']}/").status_code
        for user in (world.coordinator, world.neighbour_coordinator, world.call_taker)
    ]
    assert statuses == [404, 200, 200]
    assert send(world.staff, f"{report['id']}/transfer/", agency="story", note="x").status_code == 400


def test_a_nearby_report_is_offered_with_its_distance(world, report):
    north = f"{BLANCO['latitude'] + 0.002}, {BLANCO['longitude']}"
    assert "730 ft away" in signed_in_client(world.call_taker).get("/discrepancies/new/place/", {"spot": north}).text


def test_another_psap_can_join_and_follow_but_not_read(world, send, report, api_as):
    other = api_as(world.city_call_taker)
    assert other.get(ROUTE).json()["count"] == 0
    nearby = other.get(f"{ROUTE}nearby/", BLANCO)
    assert [each["id"] for each in nearby.json()] == [report["id"]]
    joined = send(world.city_call_taker, f"{report['id']}/join/")
    send(world.coordinator, f"{report['id']}/resolve/", resolution="corrected", note="A house after all.")
    (told,) = mail_to(world.city_call_taker)
    assert "Resolved" in told.subject
    assert "house" not in nearby.text + joined.text + told.body + other.get(ROUTE).text


def test_callers_numbers_stay_out_of_email_the_log_maps_and_exports(world, send, report, api_as, client):
    send(world.coordinator, f"{report['id']}/ask/", note="Is it 512.555.0142?")
    client.force_login(world.coordinator)
    workbook = client.get(f"/uploads/{world.failing.pk}/exports/findings.xlsx").getvalue()
    exported = str(CalamineWorkbook.from_filelike(io.BytesIO(workbook)).get_sheet_by_name("discrepancies").to_python())
    mail = " ".join(each.subject + each.body for each in Message.objects.all())
    shown = [mail, exported, client.get("/discrepancies/open/blanco/").text, api_as(world.viewer).get(ROUTE).text]
    assert all("[number hidden]" in each and "0142" not in each for each in shown)
    assert not Event.objects.filter(description__contains="0142").exists()
    page = client.get(f"/discrepancies/{report['id']}/").text
    assert "(512) 555-0142 says &lt;b&gt;no" in page


def test_a_picture_is_served_as_what_it_is_and_only_to_those_who_may_read(world, api_as):
    def attach(name, content):
        data = {"problem": "other", "description": "x", "picture": SimpleUploadedFile(name, content), **BLANCO}
        return api_as(world.call_taker).post(ROUTE, data, format="multipart")

    address = attach("evil.html", png()).json()["picture"]
    served = api_as(world.coordinator).get(address)
    assert (served["Content-Type"], served.getvalue()) == ("image/png", png())
    assert api_as(world.city_call_taker).get(address).status_code == 404
    assert "not a JPEG" in attach("map.png", b"<svg onload='alert(1)'/>").text
    assert "over 10 MB" in attach("big.png", png() + bytes(10 * 2**20)).text
    assert Discrepancy.objects.count() == 1


def test_the_i3_report_has_its_required_fields(world, report, api_as):
    exported = api_as(world.staff).get(f"{ROUTE}{report['id']}/i3/").json()
    assert (exported["reportType"], exported["problem"], exported["problemSeverity"]) == (
        "GisDiscrepancyReport",
        "GeneralProvisioning",
        "Moderate",
    )
    assert exported["discrepancyReportId"] == f"capcog-{report['id']}"
    assert exported["resolutionUri"].endswith(f"{ROUTE}{report['id']}/")
    assert exported["discrepancyReportSubmitTimeStamp"][-6:] in ("-05:00", "-06:00")
    assert exported["reportingAgencyName"]
    assert ["org", {}, "text", "Blanco Sheriff's Office"] in json.loads(exported["reportingContactJcard"])[1]


def test_staff_turn_a_finding_into_a_discrepancy_that_no_psap_sees(world, send, api_as):
    finding = world.failing.findings.filter(check_id="road-range-zero").first()
    made = send(world.staff, "from-findings/", submission=world.failing.pk, findings=[finding.pk]).json()
    assert (made["agency"], made["problem"]) == ("blanco", "wrong-road")
    assert finding.message in made["description"]
    assert api_as(world.staff).get(f"{ROUTE}{made['id']}/i3/").json()["problem"] == "AddressRange"
    assert api_as(world.call_taker).get(f"{ROUTE}nearby/", {key: made[key] for key in BLANCO}).json() == []
    assert send(world.call_taker, f"{made['id']}/join/").status_code == 404


def test_reminders_go_out_once_and_overdue_ones_reach_staff(world):
    filing.file(world.call_taker, "other", spot=Spot(**BLANCO), now=austin("2025-03-10 09:00"))
    for moment in ("2025-03-12 09:00", "2025-03-13 09:00", "2025-03-13 10:00", "2025-03-14 09:00", "2025-03-17 09:00"):
        in_each_region(send_reminders, austin(moment))
    assert [each.subject.rpartition(": ")[2] for each in mail_to(world.coordinator)] == [
        "sent to Blanco County",
        "Due today",
        "Overdue",
    ]
    assert len(mail_to(world.staff)) == 1


def test_an_urgent_report_comes_first_and_staff_hear_if_nobody_takes_it_up(world, api_as):
    def filed(when, urgency):
        return filing.file(world.call_taker, "other", spot=Spot(**BLANCO), urgency=urgency, now=austin(when))

    routine, ignored, taken = (
        filed(f"2025-03-0{day} 09:00", how) for day, how in ((6, "routine"), (7, "urgent"), (7, "urgent"))
    )
    handling.acknowledge(taken, world.coordinator, now=austin("2025-03-10 09:00"))
    listed = api_as(world.coordinator).get("/api/v1/discrepancies/").json()["results"]
    assert [each["id"] for each in listed] == [ignored.pk, taken.pk, routine.pk]
    in_each_region(send_reminders, austin("2025-03-10 23:59"))
    assert not mail_to(world.staff)
    for moment in ("2025-03-11 00:01", "2025-03-11 09:00"):
        in_each_region(send_reminders, austin(moment))
    (told,) = mail_to(world.staff)
    assert told.subject.startswith(f"Urgent: #{ignored.pk} ")
    assert told.subject.endswith("Not acknowledged within one business day")


def test_the_reports_figures(world):
    start = austin("2025-03-10 09:00")
    for days in (1, 2, 9, None):
        filed = filing.file(world.call_taker, "other", spot=Spot(**BLANCO), now=start)
        if days:
            handling.resolve(filed, world.coordinator, "corrected", now=start + timedelta(days))
    counted = figures(Discrepancy.objects.all(), austin("2025-03-01"), austin("2025-03-31"))
    assert counted == {"filed": 4, "resolved": 3, "resolved_late": 1, "median_days": 2.0, "open": 1, "overdue": 1}


def on_the_form(user, path="new/", **entered):
    sent = signed_in_client(user).post(f"/discrepancies/{path}", entered, HTTP_ACCEPT="application/json")
    assert sent.status_code == 201, sent.text
    return sent.json()["location"]


def test_a_form_that_is_sent_again_adds_what_is_new_to_its_report(world):
    first = {"key": uuid.uuid4(), "problem": "other", "address": "12 Elm", "description": "No house."}
    again = first | {"description": "It is a school.", "urgent": "on", "incident": "25-77"}
    pages = {on_the_form(world.call_taker, **first)}
    pages |= {on_the_form(world.call_taker, **again, picture=SimpleUploadedFile("a.png", png())) for _ in range(2)}
    report = Discrepancy.objects.get()
    assert (report.description, report.urgency, report.incident) == ("It is a school.", "urgent", "25-77")
    assert [each.kind for each in report.events.all()] == ["filed", "escalated", "added"]
    page = signed_in_client(world.coordinator).get(pages.pop()).text
    assert all(each in page for each in ("No house.", "It is a school.", "picture/?step="))
    assert mail_to(world.coordinator)[-1].subject == f"Urgent: {report} at 12 Elm: Added to the report"
    on_the_form(world.call_taker, **first | {"address": "14 Elm"})
    assert [each.address for each in Discrepancy.objects.all()] == ["12 Elm", "14 Elm"]


def test_all_that_a_joiner_enters_is_kept_and_she_can_answer_a_question(world, send, report, api_as):
    joiner, path = world.city_call_taker, f"{report['id']}/"
    entered = {"description": "Mine too.", "urgent": "on", "incident": "25-88", "call_at": "2025-03-01T09:30"}
    page = on_the_form(joiner, f"{path}join/", **entered, picture=SimpleUploadedFile("a.png", png()))
    send(world.coordinator, f"{path}ask/", note="Which side?")
    assert "Which side?" in mail_to(joiner)[-1].body
    hers, theirs = (signed_in_client(user).get(page).text for user in (joiner, world.coordinator))
    for words in ("Mine too.", "25-88", "Mar 1, 2025, 9:30 AM", "Marked urgent", "Which side?"):
        assert words in hers and words in theirs
    assert "no&lt;/b&gt; house" not in hers
    answered = send(joiner, f"{path}comment/", note="North.").json()
    assert (answered["status"], answered["urgency"], answered["timeline"][-1]["note"]) == (
        "acknowledged",
        "urgent",
        "North.",
    )
    (picture,) = [each["picture"] for each in answered["timeline"] if each["picture"]]
    assert [
        api_as(user).get(picture).status_code for user in (joiner, world.coordinator, world.neighbour_coordinator)
    ] == [200, 200, 404]
    send(world.coordinator, f"{path}resolve/", resolution="corrected")
    assert send(joiner, f"{path}reopen/", note="No.").status_code == 403


def test_a_bad_picture_stops_a_join_with_its_cause(world, report):
    entered = {"picture": SimpleUploadedFile("a.png", b"text")}
    client = signed_in_client(world.city_call_taker)
    refused = client.post(f"/discrepancies/{report['id']}/join/", entered, HTTP_ACCEPT="application/json")
    assert "not a JPEG" in refused.json()["error"]


def test_a_referral_drafts_a_request_or_says_why_not(world, send):
    placed, outside = (
        send(world.call_taker, problem="wrong-ali", **spot).json()
        for spot in (BLANCO, {"longitude": -100, "latitude": 35})
    )
    for each in (placed, outside):
        send(world.staff, f"{each['id']}/resolve/", resolution="referred", note="Theirs.")
    assert [each.change_requests.count() for each in Discrepancy.objects.order_by("id")] == [1, 0]
    assert "No request was drafted" in signed_in_client(world.staff).get(f"/discrepancies/{outside['id']}/").text
