from datetime import UTC, date, datetime, timedelta

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from frontend.results.held import seal
from submissions.calendar import extensions, participation
from submissions.calendar.feed_keys import feed_path
from submissions.calendar.windows import RegionCalendar
from submissions.grading import returning
from submissions.grading.gate import in_use_before
from submissions.windows import extracts
from tests.access.rules import (
    COUNTY_EDITORS,
    COUNTY_READERS,
    EVERYONE,
    OVERSEERS,
    REGION_MEMBERS,
    SIGNED_IN,
    STAFF,
    Read,
    Write,
    in_world,
)
from tests.fixtures.uploads import check_files

HOLIDAY = {"day": "2030-03-19", "name": "Founders' Day"}


@in_world
def submission(world):
    participation.set_first_month(world.agency, date(2025, 1, 1))
    return world.later_upload.monthly_submissions.get()


@in_world
def boundary_change(world):
    assert world.submission
    shelf = world.fixture("county_files")
    sent = shelf.write(shelf.clean.county, layers=["fire"]).zip
    return check_files(world.agency, sent, world.coordinator, kind="boundaries").boundary_change


@in_world
def extract(world):
    return extracts.post_extract(world.agency, world.staff, SimpleUploadedFile("march-ali.csv", b"TN"))


@in_world
def extension(world):
    return extensions.grant_extension(world.agency, date(2025, 3, 1), world.staff, "The flood.", date(2025, 3, 5))


@in_world
def decision(world):
    assert world.extension
    return world.agency.decisions.get(kind="extension-granted")


@in_world
def reopening(world):
    """Of a month long closed, whatever the day on which the tests run."""
    assert world.submission
    sent = datetime(2025, 5, 1, 15, tzinfo=UTC)
    upload = check_files(world.agency, world.fixture("county_files").clean, world.coordinator, now=sent, submit=True)
    return returning.reopen_month(
        world.agency, upload.monthly_submissions.get().month, world.staff, "A late exception."
    )


@in_world
def unconfirmed(world):
    """A submission as it stands when it changes a URI. The layer is one that no other case depends on."""
    change = {
        "layer": "coast_guard",
        "aspect": "coast_guard.service_uri",
        "is_loss": False,
        "old": "a",
        "new": "b",
        "places": [],
    }
    change |= {"addresses": 9, "ali_records": 0, "message": "9 addresses would get another URI."}
    submission = world.submission
    submission.held = {"coast_guard": {"by": "county", "reasons": [], "changes": [change]}}
    submission.compared_with = {key: each.pk for key, each in in_use_before(submission).items()}
    submission.save(update_fields=["held", "compared_with"])
    return submission.upload


def confirmation(world):
    return {"confirm": "The PSAP has moved.", "seen": seal(world.unconfirmed.monthly_submissions.get().held)}


def extend(world):
    month = RegionCalendar(world.region).last_opened(timezone.now())
    closes = RegionCalendar(world.region).window(month).dates.correction_closes + timedelta(days=1)
    return {
        "agency": "blanco",
        "month": f"{month:%Y-%m}",
        "closes": closes,
        "correction_closes": closes,
        "reason": "Ice.",
    }


def month(world):
    return ["blanco", extend(world)["month"]]


def version(world):
    return {"version": world.later_upload.versions.get(layer="fire").pk, "reason": "Agreed."}


def one(name):
    return lambda world: [getattr(world, name).pk]


CASES = [
    Read("windows:home", SIGNED_IN),
    Read("windows:region", OVERSEERS, args=["capcog"]),
    Read("windows:county", COUNTY_READERS, args=["blanco"]),
    Write(
        "windows:county",
        STAFF,
        args=["blanco"],
        data=lambda w: {"action": "extract", "file": SimpleUploadedFile("a.csv", b"TN")},
    ),
    Read("windows:month", COUNTY_READERS, args=month),
    Write("windows:month", STAFF, args=month, data=lambda w: {"action": "extend", **extend(w)}),
    Read("windows:layers", COUNTY_READERS, args=["blanco"]),
    Read("windows:extract", COUNTY_EDITORS, args=one("extract")),
    Write("windows:submit", COUNTY_EDITORS, args=one("upload")),
    Write("windows:confirm", COUNTY_EDITORS, args=one("unconfirmed"), data=confirmation),
    Write("windows:decide", STAFF, args=lambda w: [w.boundary_change.upload_id], data={"accept": ""}),
    Read("windows:calendars", REGION_MEMBERS, lists="/calendar/capcog/"),
    Read("windows:calendar", REGION_MEMBERS, args=["capcog"]),
    Write("windows:calendar", STAFF, args=["capcog"], data={"action": "holiday", **HOLIDAY}),
    # The key in the address is the subscriber's sign-in.
    Read("windows:feed", EVERYONE, args=lambda w: [feed_path(w.staff, w.region).split("/")[-1].removesuffix(".ics")]),
    Write("api:submit", COUNTY_EDITORS, args=one("upload")),
    Write("api:confirm", COUNTY_EDITORS, args=one("unconfirmed"), data=confirmation),
    Read("api:standings", COUNTY_READERS, lists='"blanco"'),
    Read("api:calendar", REGION_MEMBERS, args=["capcog"]),
    Write("api:calendar", STAFF, args=["capcog"], method="put", data={"close_of_business": "17:00"}),
    Write("api:calendar-month", STAFF, args=["capcog", "2030-03"], method="put", data={"push": "2030-03-15"}),
    Write("api:calendar-month", STAFF, args=["capcog", "2030-03"], method="patch", data={"push": "2030-03-15"}),
    Read("api:participation", COUNTY_READERS, args=["blanco"]),
    Write("api:participation", STAFF, args=["blanco"], method="put", data={"last_month": "2090-01", "reason": "Left."}),
    Read("decisions:list", COUNTY_READERS, lists="The flood."),
    Read("decisions:detail", COUNTY_READERS, args=one("decision")),
    Write("decisions:detail", STAFF, args=one("decision"), data={"action": "take-back", "reason": "A slip."}),
    Read("api:decision-list", COUNTY_READERS, lists="The flood."),
    Read("api:decision-detail", COUNTY_READERS, args=one("decision")),
    Write("api:decision-take-back", STAFF, args=one("decision"), data={"reason": "A slip."}),
    Write("api:calendar-holidays", STAFF, args=["capcog"], data=HOLIDAY),
    Write("api:calendar-quarter", STAFF, args=["capcog", "2030-01"], method="put", data={"due": "2030-04-15"}),
    *(
        Read(f"api:{route}-list", COUNTY_READERS, lists='"blanco"')
        for route in ("monthly-submission", "acceptance", "extension", "reopening", "boundary-change", "ali-extract")
    ),
    Read("api:monthly-submission-detail", COUNTY_READERS, args=one("submission")),
    Write("api:monthly-submission-return", STAFF, args=one("submission"), data={"note": "Again."}),
    Write("api:acceptance-list", STAFF, data=version),
    Read("api:acceptance-detail", COUNTY_READERS, args=lambda w: [w.submission.acceptances.first().pk]),
    Write("api:extension-list", STAFF, data=extend),
    Read("api:extension-detail", COUNTY_READERS, args=one("extension")),
    Write(
        "api:reopening-list",
        STAFF,
        data=lambda w: {"agency": "blanco", "month": f"{w.reopening.month:%Y-%m}", "reason": "Again."},
    ),
    Read("api:reopening-detail", COUNTY_READERS, args=one("reopening")),
    Read("api:boundary-change-detail", COUNTY_READERS, args=one("boundary_change")),
    Write("api:boundary-change-decide", STAFF, args=one("boundary_change"), data={"accepted": True}),
    Write(
        "api:ali-extract-list", STAFF, data=lambda w: {"agency": "blanco", "file": SimpleUploadedFile("a.csv", b"TN")}
    ),
    Read("api:ali-extract-detail", COUNTY_READERS, args=one("extract")),
    Read("api:ali-extract-download", COUNTY_EDITORS, args=one("extract")),
    Write("windows:layers", STAFF, args=["blanco"], data=lambda w: {"action": "accept", **w.replaced_version}),
]


@in_world
def replaced_version(world):
    """One that was in use, until staff chose another."""
    from submissions.grading.acceptance import accept

    earlier = world.boundary_change.upload.versions.get(layer="fire")
    for each in (earlier, world.later_upload.versions.get(layer="fire")):
        accept(each, world.staff, "Agreed.")
    return {"version": earlier.pk, "reason": "Agreed again."}
