from submissions.results import exceptions
from submissions.results.models import Finding
from tests.access.rules import COUNTY_EDITORS, COUNTY_READERS, SIGNED_IN, STAFF, Read, Write, in_world
from tests.fixtures.uploads import check_files

VIEW = {"view": "-99,29,-98,31", "zoom": 10}


@in_world
def finding(world):
    return world.upload.findings.first()


@in_world
def later_upload(world):
    """Blanco's clean data, submitted."""
    assert world.upload
    return check_files(world.agency, world.fixture("county_files").clean, world.coordinator, submit=True)


@in_world
def asked_exception(world):
    findings = Finding.objects.of(world.upload).filter(pk=world.upload.findings.last().pk)
    return exceptions.request_exceptions(world.upload, findings, world.coordinator, "The culvert is real.").get()


def upload(world):
    return [world.upload.pk]


def later(world):
    return [world.later_upload.pk]


def decision(world):
    return {"batch": str(world.asked_exception.batch), "note": "Seen."}


CASES = [
    *(Read(f"results:{page}", COUNTY_READERS, args=upload) for page in ("overview", "workbench", "rows")),
    *(Read(f"results:{page}", COUNTY_READERS, args=upload, query=VIEW) for page in ("markers", "base-map")),
    Read("results:finding", COUNTY_READERS, args=lambda w: [w.upload.pk, w.finding.pk]),
    Read("results:changes", COUNTY_READERS, args=later),
    Read("results:ask-exceptions", COUNTY_EDITORS, args=upload),
    Write("results:ask-exceptions", COUNTY_EDITORS, args=upload, data={"reason": "They are right."}),
    Read("results:exceptions", COUNTY_READERS, lists="The culvert is real."),
    Read("results:exception-request", COUNTY_READERS, args=lambda w: [w.asked_exception.batch]),
    Write("results:exception-request", STAFF, args=lambda w: [w.asked_exception.batch], data={"action": "approve"}),
    *(
        Read(f"api:{route}", COUNTY_READERS, args=upload)
        for route in ("submission-results", "finding-list", "submission-fix-first")
    ),
    *(Read(f"api:submission-{route}", COUNTY_READERS, args=later) for route in ("fixed", "comparison", "changes")),
    Read("api:finding-detail", COUNTY_READERS, args=lambda w: [w.upload.pk, w.finding.pk]),
    Read("api:submission-places", COUNTY_READERS, args=upload, query={"q": "eagle"}),
    Read("api:check-list", SIGNED_IN),
    Read("api:exception-list", COUNTY_READERS, lists="The culvert is real."),
    Write(
        "api:exception-list",
        COUNTY_EDITORS,
        data=lambda w: {"submission": w.upload.pk, "reason": "Right.", "findings": [w.finding.pk]},
    ),
    Read("api:exception-detail", COUNTY_READERS, args=lambda w: [w.asked_exception.pk]),
    Write("api:exception-approve", STAFF, data=decision),
    Write("api:exception-refuse", STAFF, data=decision),
    Write("api:exception-withdraw", COUNTY_EDITORS, data=decision),
]
