import io

from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from submissions.discrepancies import filing, handling
from submissions.locator.parsing import Spot
from tests.access.rules import (
    CALL_TAKER,
    COUNTY_EDITORS,
    COUNTY_READERS,
    OTHER_STAFF,
    REGION_MEMBERS,
    STAFF,
    VIEWER,
    Read,
    Write,
    in_world,
)

READERS, WRITERS = COUNTY_READERS | CALL_TAKER, COUNTY_EDITORS | CALL_TAKER
FILERS = REGION_MEMBERS - VIEWER | OTHER_STAFF
HERE, NOTE = Spot(-98.41, 30.27), {"note": "So it is."}


@in_world
def discrepancy(world):
    assert world.submission
    picture = io.BytesIO()
    Image.new("RGB", (2, 2)).save(picture, "PNG")
    attached = SimpleUploadedFile("map.png", picture.getvalue())
    return filing.file(
        world.call_taker, "wrong-road", "The ford is gone.", spot=HERE, address="Old Ford", picture=attached
    )


@in_world
def resolved_discrepancy(world):
    report = filing.file(world.call_taker, "other", "Bees.", agency=world.agency)
    handling.resolve(report, world.staff, "duplicate", "Known.")
    return report


def one(world):
    return [world.discrepancy.pk]


def chosen(world):
    return {"chosen": world.finding.pk}


CASES = [
    Read("discrepancies:list", READERS, lists="Old Ford"),
    Read("discrepancies:new", FILERS),
    Write("discrepancies:new", FILERS, data={"problem": "other", "description": "Bees."}),
    Read("discrepancies:place", WRITERS, query={"spot": str(HERE)}, lists="Road is wrong"),
    Read("discrepancies:detail", READERS, args=one),
    Write("discrepancies:detail", WRITERS, args=one, data={"action": "comment", **NOTE}),
    Write("discrepancies:detail", COUNTY_EDITORS, args=one, data={"action": "acknowledge"}),
    Write("discrepancies:join", WRITERS, args=one),
    Read("discrepancies:open", COUNTY_READERS, args=["blanco"]),
    Read("discrepancies:from-findings", STAFF, args=lambda w: [w.upload.pk], query=chosen),
    Write("discrepancies:from-findings", STAFF, args=lambda w: [w.upload.pk], query=chosen, data={"action": "file"}),
    Read("api:discrepancy-list", READERS, lists="The ford is gone."),
    Write("api:discrepancy-list", WRITERS, data={"agency": "blanco", "problem": "other", "description": "Bees."}),
    Read("api:discrepancy-nearby", READERS, query=HERE._asdict(), lists="wrong-road"),
    Write(
        "api:discrepancy-from-findings", STAFF, data=lambda w: {"submission": w.upload.pk, "findings": [w.finding.pk]}
    ),
    *(Read(f"api:discrepancy-{route}", READERS, args=one) for route in ("detail", "i3", "picture")),
    *(Write(f"api:discrepancy-{route}", WRITERS, args=one, data=NOTE) for route in ("join", "comment")),
    *(
        Write(f"api:discrepancy-{route}", COUNTY_EDITORS, args=one, data=NOTE)
        for route in ("acknowledge", "start", "ask")
    ),
    Write("api:discrepancy-resolve", COUNTY_EDITORS, args=one, data={"resolution": "corrected"}),
    Write("api:discrepancy-assign", COUNTY_EDITORS, args=one, data={"assignee": "staff"}),
    Write("api:discrepancy-transfer", COUNTY_EDITORS, args=one, data={"agency": "hays", **NOTE}),
    Write("api:discrepancy-reopen", WRITERS, args=lambda w: [w.resolved_discrepancy.pk], data=NOTE),
]
