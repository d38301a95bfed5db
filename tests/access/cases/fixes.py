from qc.fixes.edits import Asked
from submissions.fixes import own_edits, review
from submissions.fixes.models import Fix
from submissions.runs import proving
from tests.access.rules import COUNTY_EDITORS, COUNTY_READERS, Read, Write, in_world


@in_world
def fix(world):
    proving.ensure(world.upload)
    return world.upload.fixes.filter(by_hand="").first()


@in_world
def accepted_fix(world):
    chosen = Fix.objects.of(world.upload).filter(pk=world.fix.pk)
    return review.decide(world.upload, chosen, "accept", world.coordinator)


@in_world
def edit(world):
    world.fixture("benches_here")
    asked = Asked("values", "ssap", [1], {"UNIT": "B"})
    return own_edits.save_edit(world.upload, world.coordinator, asked, 0, overwrite=True).saved


def upload(world):
    return [world.upload.pk]


ONE_POINT = {"layer": "ssap", "object_id": 2}

CASES = [
    Read("results:fixes", COUNTY_READERS, args=upload),
    Write("results:fixes", COUNTY_EDITORS, args=upload, data={"action": "check"}),
    Write("results:decide-fix", COUNTY_EDITORS, args=lambda w: [w.upload.pk, w.fix.pk], data={"action": "reject"}),
    Read("results:fix-changes", COUNTY_READERS, args=lambda w: [w.upload.pk, w.fix.pk]),
    Read("results:dropped-fixes", COUNTY_READERS, args=upload),
    Read("api:dropped-fix-list", COUNTY_READERS, args=upload),
    Read("api:submission-proof", COUNTY_READERS, args=upload),
    Write("api:submission-proof", COUNTY_EDITORS, args=upload, stores=False),
    Read("api:fix-list", COUNTY_READERS, args=upload),
    Write("api:fix-decisions", COUNTY_EDITORS, args=upload, data=lambda w: {"action": "reject", "fixes": [w.fix.pk]}),
    Write("api:fix-check", COUNTY_EDITORS, args=upload),
    Read("results:fix-rates", COUNTY_READERS, args=upload),
    Read("results:editor", COUNTY_EDITORS, args=upload, query={"layer": "ssap", "object_id": 2}),
    Write("results:editor", COUNTY_EDITORS, args=upload, data={"kind": "delete", **ONE_POINT}, stores=False),
    Write("results:open-editor", COUNTY_EDITORS, args=upload),
    Write(
        "results:decide-edits",
        COUNTY_EDITORS,
        args=upload,
        data=lambda w: {"action": "undo", "edits": w.edit.pk, "seen": "accepted"},
    ),
    Read("results:notes", COUNTY_EDITORS, args=upload),
    Write("results:notes", COUNTY_EDITORS, args=upload, data={"field_check": "yes"}),
    Read("results:field-checks", COUNTY_READERS, args=upload),
    Read("api:edit-list", COUNTY_READERS, args=upload),
    Write("api:edit-list", COUNTY_EDITORS, args=upload, data={"kind": "delete", "layer": "ssap", "object_ids": [2]}),
    Read("api:edited-feature", COUNTY_EDITORS, args=lambda w: [w.upload.pk, "ssap", 2]),
    Read("api:finding-notes", COUNTY_READERS, args=upload),
    Write("api:finding-notes", COUNTY_EDITORS, args=upload, data={"filters": {"layer": "rcl"}, "text": "Ask the city"}),
]
