"""Each submission's trial against the data in use: what it would do to calls, and what it brings back."""

from collections.abc import Collection

from django.db.models import Exists, OuterRef

from portal.tenancy.models import Agency
from qc.scoring import to_confirm
from submissions.grading import gate
from submissions.grading.layers import TELEPHONE_TABLES, boundary_layers
from submissions.grading.models import LayerDecision, MonthlySubmission
from submissions.grading.set_aside import brings_back
from submissions.grading.states import LayerState
from submissions.results.history import versions_of
from submissions.results.models import Finding

TRIAL_FIELDS = ("compared_with", "harms", "held", "came_back")


def try_against_data_in_use(submission: MonthlySubmission) -> None:
    """Its check's own comparison serves, if that was with the same versions."""
    before = gate.in_use_before(submission)
    summary, ids = submission.upload.summary, {key: each.pk for key, each in before.items()}
    if submission.compared_with == ids:
        return
    submission.compared_with, submission.came_back = ids, {}
    # A trial that an earlier release checked has no `held`.
    if summary.get("compared_with", {}) == ids and ("held" in summary or not ids):
        submission.harms = {key: each["waits_for"] for key, each in summary["layers"].items() if each.get("waits_for")}
        submission.held = to_confirm(summary)
    else:
        submission.harms, submission.held = gate.try_again(submission, before)
    submission.save(update_fields=TRIAL_FIELDS)


def try_again_if_outdated(agency: Agency) -> bool:
    """Tries the first submission whose trial no longer holds, and says whether there was one.

    That is one whose data in use has changed, if it was held, or if it was compared with data that was not fit to be.
    """
    unfit = _unfit_versions(agency)
    for submission in agency.monthly_submissions.filter(recheck=None, compared_with__isnull=False):
        was_held = submission.held or any(submission.came_back.values()) or _is_harmful(submission)
        if was_held or not unfit.isdisjoint(submission.compared_with.values()):
            before = {key: each.pk for key, each in gate.in_use_before(submission).items()}
            if before != submission.compared_with:
                try_against_data_in_use(submission)
                return True
    return False


def look_for_what_came_back(agency: Agency) -> None:
    """Tests each submission against the content that was set aside, where that has not been done."""
    decisions = agency.layer_decisions.exclude(kind=LayerDecision.Kind.ACCEPTED)
    decisions = decisions.exclude(version__layer__in=TELEPHONE_TABLES)  # One extract is sent all month long.
    if not (set_aside := list(decisions.select_related("version", "instead"))):
        return
    for submission in agency.monthly_submissions.filter(recheck=None):
        applying = [each for each in set_aside if each.as_of <= submission.submitted_at]
        if untested := [each for each in applying if str(each.pk) not in submission.came_back]:
            _test(submission, untested)


def _test(submission: MonthlySubmission, set_aside: Collection[LayerDecision]) -> None:
    sent, in_use = versions_of(submission.upload), gate.in_use_before(submission)
    boundaries = boundary_layers(submission.upload.profile)
    for each in set_aside:
        key = each.version.layer
        is_back = key in sent and brings_back(sent[key], each, in_use.get(key), key in boundaries)
        submission.came_back[str(each.pk)] = is_back
    submission.save(update_fields=["came_back"])


def _is_harmful(submission: MonthlySubmission) -> bool:
    return any("" in harms for harms in submission.harms.values())


def _unfit_versions(agency: Agency) -> set[int]:
    """Those that are no longer accepted, unless for ordinary errors. Those are no reason to doubt a later file."""
    stopped = Finding.objects.filter(
        upload=OuterRef("version__upload"), layer=OuterRef("layer"), object_id=None, check_id__in=gate.GATE_CHECKS
    )
    ended = agency.acceptances.exclude(withdrawn_at=None).exclude(~Exists(stopped), ended_as=LayerState.FAILS)
    return set(
        ended.exclude(version__in=agency.acceptances.in_force().values("version")).values_list("version", flat=True)
    )
