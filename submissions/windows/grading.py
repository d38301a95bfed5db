"""Works out from the record which of a submission's layers pass and are accepted, and ends what no longer holds."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime

from django.db.models import Q

from qc.scoring import asking_to_confirm, passes_by_itself, to_confirm, waiting
from submissions.features.models import LayerVersion
from submissions.results.confirmations import unconfirmed
from submissions.results.history import versions_of
from submissions.results.models import FindingException
from submissions.results.verdicts import Summary, verdict
from submissions.uploads.models import Upload
from submissions.windows import gate
from submissions.windows.layers import TELEPHONE_TABLES, boundary_layers, results_of
from submissions.windows.models import Acceptance, MonthlySubmission
from submissions.windows.standing import Ledger

RECHECKING = "It is being checked again, because the region's rules or boundaries have changed since its trial."
DECLINED = "Region staff declined this boundary change before, so it waits for their decision."
UNDONE = "It undoes a boundary change that region staff accepted. Put that change into your data, or ask them."
WITHDRAWN = "Region staff withdrew this same version before. Correct it, or ask them to accept it."


def month_verdict(submission: MonthlySubmission, ledger: Ledger) -> Summary:
    """The upload's summary as it counts for the month."""
    summary = verdict(submission.upload, ledger.for_month(submission))
    for key, result in results_of(summary).items():
        if key in submission.withheld:
            result |= {"passed": False, "withheld": submission.withheld[key]}
    if summary.get("passes_once_confirmed"):
        summary["passes_once_confirmed"] = _passes(submission, submission.withheld.keys() - set(submission.to_confirm))
    return summary | {"passed": summary["passed"] and _passes(submission, submission.withheld)}


def month_verdicts(submissions: Collection[MonthlySubmission], ledger: Ledger) -> dict[MonthlySubmission, Summary]:
    """The same for many, with no query for each where a county has no exceptions. Do not change them."""
    uploads = Upload.objects.defer("profile_snapshot", "mapping").in_bulk({each.upload_id for each in submissions})
    approved = FindingException.objects.filter(agency__in=ledger.agencies, approved=True)
    excepted = set(approved.values_list("agency", flat=True).distinct())
    for each in submissions:
        each.upload = uploads[each.upload_id]
    return {
        each: month_verdict(each, ledger)
        if each.withheld or each.agency_id in excepted or to_confirm(each.upload.summary)
        else each.upload.summary
        for each in submissions
    }


def grade(submission: MonthlySubmission, now: datetime, accepted_at: datetime) -> None:
    """Note the submission's verdict with the exceptions that count for it, and accept the layers that pass."""
    reconcile(submission, Ledger([submission.agency], now), accepted_at, compare=True, reconsider=True)


def reconcile(
    submission: MonthlySubmission, ledger: Ledger, accepted_at: datetime, *, compare: bool, reconsider: bool
) -> list[Acceptance]:
    """As `grade`, and returns the acceptances that have lapsed.

    With `compare` the layers are tried against what was in use before them, if that has changed. A month that has
    closed keeps its result unless it is to be `reconsider`ed, though its layers may go out of use.
    """
    upload, for_month = submission.upload, ledger.for_month(submission)
    versions, before = versions_of(upload), gate.in_use_before(submission)
    if compare and not submission.recheck_id:
        _compare(submission, before)
    rows = list(submission.acceptances.all())
    # What staff withdrew, only staff can accept again.
    withdrawn = {each.layer for each in rows if each.withdrawn_at and not each.lapsed}
    by_staff = Acceptance.objects.filter(version__in=versions.values()).exclude(reason="").in_force()
    chosen = set(by_staff.values_list("layer", flat=True))
    for_staff = _barred(submission, versions, before)
    barred = {key: asking_to_confirm(hold) for key, hold in unconfirmed(upload, submission.held).items()} | for_staff

    def judged(summary: Summary) -> tuple[list[str], dict[str, str]]:
        """The layers that fail, and why where the summary does not say."""
        results = results_of(summary)
        alone = {key for key, each in results.items() if passes_by_itself(each)}
        withheld = {key: why for key, why in barred.items() if key in alone and key not in chosen}
        waits = {key: {other: why for other, why in its.items() if other} for key, its in submission.harms.items()}
        usable = (alone - withheld.keys() - withdrawn) | chosen
        withheld |= waiting(usable, {key: its for key, its in waits.items() if key not in chosen}, upload.profile)
        return [key for key in results if key not in alone or key in withheld], withheld

    fails_now, _ = judged(verdict(upload, replace(for_month, closed_at=None)))
    is_settled = for_month.closed_at is not None and not reconsider
    if not is_settled:
        submission.failing, submission.withheld = judged(verdict(upload, for_month))
        submission.passed = _passes(submission, submission.failing)
        submission.to_confirm = [key for key in submission.withheld if key in barred and key not in for_staff]
    submission.save(update_fields=["passed", "failing", "withheld", "compared_with", "harms", "held", "to_confirm"])

    out = {*fails_now, *submission.failing, *(versions if submission.recheck_id else ())}
    lapsed = [each for each in rows if each.layer in out and not each.withdrawn_at and not each.reason]
    for each in lapsed:
        each.withdrawn_at, each.lapsed = ledger.now, True
    for each in lapsed if is_settled else [each for each in rows if each.lapsed]:
        each.still_counts = for_month.closed_at is not None and each.layer not in submission.failing
        each.save(update_fields=["withdrawn_at", "lapsed", "still_counts"])
    standing = {each.layer for each in rows if not each.withdrawn_at}
    _accept(submission, versions.keys() - out - withdrawn - standing, accepted_at)
    return lapsed


def _passes(submission: MonthlySubmission, failing: Collection[str]) -> bool:
    return not any(key == "ali" or submission.upload.profile.layers[key].required for key in failing)


def _compare(submission: MonthlySubmission, before: Mapping[str, LayerVersion]) -> None:
    summary, ids = submission.upload.summary, {key: each.pk for key, each in before.items()}
    if submission.compared_with == ids:
        return
    submission.compared_with = ids
    # A trial that an earlier release checked has no `held`.
    if summary.get("compared_with", {}) == ids and ("held" in summary or not ids):
        submission.harms = {key: each["waits_for"] for key, each in summary["layers"].items() if each.get("waits_for")}
        submission.held = to_confirm(summary)
    else:
        submission.harms, submission.held = gate.try_again(submission, before)


def _barred(
    submission: MonthlySubmission, versions: Mapping[str, LayerVersion], before: Mapping[str, LayerVersion]
) -> dict[str, str]:
    if submission.recheck_id:
        return dict.fromkeys(versions, RECHECKING)
    barred = {
        key: f"Against the data in use when it was submitted, {harms['']}"
        for key, harms in submission.harms.items()
        if "" in harms
    }
    boundaries = boundary_layers(submission.upload.profile)
    for key, version in versions.items():
        if version == (in_use := before.get(key)):
            continue
        if key in boundaries and gate.declined_before(version, in_use, submission.submitted_at):
            barred[key] = DECLINED
        elif key in boundaries and in_use and gate.undoes_change(version, in_use):
            barred[key] = UNDONE
        elif key not in TELEPHONE_TABLES and gate.was_withdrawn(version, in_use, submission.submitted_at):
            barred[key] = WITHDRAWN
    return barred


def _accept(submission: MonthlySubmission, layers: Collection[str], accepted_at: datetime) -> None:
    uses = submission.upload.layers.filter(layer__in=layers, version__feature_count__gt=0)
    # What staff decided about a boundary, or have yet to decide, is not undone by its being carried along.
    others = Acceptance.objects.filter(agency=submission.agency).exclude(submission=submission)
    decided = Q(version__in=others.values("version")) | ~Q(version__upload__kind=Upload.Kind.DATA)
    Acceptance.objects.bulk_create(
        Acceptance(
            agency=submission.agency,
            layer=use.layer,
            version_id=use.version_id,
            submission=submission,
            accepted_at=accepted_at,
            current_from=submission.rank,
        )
        for use in uses.exclude(Q(carried=True) & decided)
    )
