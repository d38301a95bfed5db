"""The review's counts, rates and filters come from kept columns. They must agree with the record at every step."""

import random
import uuid
from collections import Counter

import pytest

from submissions.fixes import review
from submissions.fixes.models import CHOSEN, Decision, Fix, State
from submissions.fixes.tally import Tally
from submissions.results import exceptions
from submissions.results.models import Finding
from submissions.results.standings import standings
from submissions.workbench.filters import filtered_findings
from tests.fixtures.accounts import make_cast
from tests.fixtures.uploads import check_files

pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module")
def cast(module_db):
    return make_cast()


@pytest.fixture(scope="module")
def checked(cast, county_files):
    return check_files(cast.agency, county_files.failing)


def made_up_fixes(upload, chance):
    """One for each finding. Some cure a second finding too, add or delete a feature, or must be made by hand."""
    findings = list(upload.findings.order_by("id"))
    for each in findings:
        by_hand = "It cannot be written." if chance.random() < 0.05 else ""
        layer = each.layer if each.layer in upload.summary["layers"] else "ssap"
        yield Fix(
            upload=upload,
            key=uuid.uuid4(),
            basis=uuid.uuid4(),
            rule=chance.choice(["safe", "zone", "form"]),
            layer=layer,
            first=each.fingerprint,
            cures=[each.fingerprint, *(other.fingerprint for other in chance.sample(findings, chance.randint(0, 1)))],
            changes=[{"label": each.label, "object_id": each.object_id}],
            growth=chance.choice([0, 0, 1, -1]) if layer == "ssap" else 0,
            by_hand=by_hand,
        )


def assert_agrees(upload):
    tally, fixes = Tally(upload), Fix.objects.of(upload)
    counted = Counter({(c.rule, c.layer, state): count for c in tally.causes() for state, count in c.counts.items()})
    assert counted == Counter(fixes.values_list("rule", "layer", "state"))
    for states in (CHOSEN, (*CHOSEN, State.UNDECIDED)):
        exact = standings(review.reached(upload, fixes.filter(state__in=states)))
        assert [each.after for each in tally.gains(*states)] == [each for each in exact.values() if not each.missing]
    filters = [({"fix": state}, fixes.filter(state=state)) for state in ("undecided", "accepted")]
    for params, theirs in [*filters, ({"fix": "any"}, fixes), ({"fix_rule": "zone"}, fixes.filter(rule="zone"))]:
        found = filtered_findings(upload, params).values_list("fingerprint", flat=True)
        assert set(found) == set(theirs.values_list("first", flat=True))


def test_the_tally_follows_the_proof_each_decision_and_each_exception(cast, checked):
    upload, chance = checked, random.Random(911)
    # The roads wait for the points, so that fixing the points changes the roads' verdict too.
    upload.summary["layers"]["rcl"]["waits_for"] = {"ssap": "some addresses would lose their road."}
    assert_agrees(upload)
    ids = [each.pk for each in Fix.objects.bulk_create(made_up_fixes(upload, chance))]
    assert_agrees(upload)

    for action in ("accept", "reject", "accept", "undo"):
        chosen = Fix.objects.of(upload).filter(pk__in=chance.sample(ids, len(ids) // 2))
        review.decide(upload, chosen, action, cast.coordinator)
        assert_agrees(upload)

    accepted = list(Decision.objects.filter(accepted=True).values_list("pk", flat=True))
    Decision.objects.filter(pk__in=accepted[::2]).update(edited={"ESN": "00001"})
    assert_agrees(upload)

    some = Finding.objects.of(upload).filter(layer="ssap").exclude(check_id__in=exceptions.NEVER_EXCEPTED)
    some = some.filter(pk__in=list(some.values_list("pk", flat=True))[::2])
    exceptions.approve(exceptions.request_exceptions(upload, some, cast.coordinator, "It is right."), cast.staff)
    assert_agrees(upload)
