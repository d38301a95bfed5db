from submissions.fixes import review
from submissions.fixes.models import Fix
from submissions.pipeline import proving
from tests.access.rules import COUNTY_EDITORS, COUNTY_READERS, Read, Write, in_world


@in_world
def fix(world):
    proving.ensure(world.upload)
    return world.upload.fixes.filter(by_hand="").first()


@in_world
def accepted_fix(world):
    chosen = Fix.objects.of(world.upload).filter(pk=world.fix.pk)
    return review.decide(world.upload, chosen, "accept", world.coordinator)


def upload(world):
    return [world.upload.pk]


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
]
