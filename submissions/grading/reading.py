"""Reads a county's record as the facts that `decide` takes."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef

from portal.tenancy.models import Agency
from qc.scoring import passes_by_itself
from submissions.grading.facts import Facts, Layer, StaffDecision, Submission
from submissions.grading.layers import results_of
from submissions.grading.models import LayerDecision, MonthlySubmission
from submissions.grading.standing import Ledger
from submissions.results.confirmations import unconfirmed
from submissions.results.models import Finding, FindingException, ForMonth, UploadLayer
from submissions.results.verdicts import KEY_OF_EXCEPTIONS, in_order, remembered, verdict
from submissions.uploads.models import Upload

Kind = LayerDecision.Kind


def read_facts(ledger: Ledger, agency: Agency, judge_again: Collection[date] = ()) -> Facts:
    standings = ledger.history()[agency]
    submissions = sorted((each for its in standings for each in its.submissions), key=lambda each: (each.rank, each.pk))
    decisions = list(agency.layer_decisions.select_related("version"))
    layers = _layers(submissions)
    excepted = has_exceptions(agency)
    for each in submissions:
        if excepted:
            layers[each.pk] = _with_exceptions(each, layers[each.pk], ledger)
        layers[each.pk] = _with_its_trial(each, layers[each.pk], decisions)
    return Facts(
        now=ledger.now,
        months=[replace(each.facts, stored=None) if each.month in judge_again else each.facts for each in standings],
        submissions=[
            Submission(
                id=each.pk,
                month=each.month,
                counts_at=each.counts_at,
                rank=each.rank,
                layers=layers[each.pk],
                is_returned=each.returned_at is not None,
                awaits_check=each.recheck_id is not None,
            )
            for each in submissions
        ],
        staff_decisions=[
            StaffDecision(
                id=each.pk,
                accepts=each.kind == Kind.ACCEPTED,
                layer=each.version.layer,
                version=each.version_id,
                submission=each.submission_id,
                made_at=each.made_at,
                rank=each.as_of,
            )
            for each in decisions
            if each.kind in (Kind.ACCEPTED, Kind.WITHDRAWN)
        ],
    )


def exceptions_that_count(submission: MonthlySubmission, at: ForMonth) -> str:
    """A key for those in force that name one of its findings. It is empty if there are none."""
    named = Finding.objects.filter(upload=submission.upload_id, fingerprint=OuterRef("fingerprint"))
    counting = FindingException.objects.filter(Exists(named), agency=submission.agency_id).in_force(at)
    return str(counting.aggregate(key=KEY_OF_EXCEPTIONS)["key"] or "")


def has_exceptions(agency: Agency) -> bool:
    return agency.exceptions.filter(approved=True).exists()


def _layers(submissions: Sequence[MonthlySubmission]) -> dict[int, dict[str, Layer]]:
    """By submission, as its check found them."""
    uploads = Upload.objects.filter(pk__in=[each.upload_id for each in submissions])
    parts = uploads.values_list("pk", "summary__layers", "summary__ali", "summary__msag")
    results = {
        pk: results_of({"layers": in_order(layers), "ali": ali, "msag": msag}) for pk, layers, ali, msag in parts
    }
    used: dict[Any, dict[str, Layer]] = defaultdict(dict)
    columns = ("upload", "layer", "version", "carried", "version__feature_count", "version__upload__kind")
    for upload, key, version, carried, count, kind in UploadLayer.objects.filter(upload__in=uploads).values_list(
        *columns
    ):
        used[upload][key] = Layer(
            version,
            is_required=False,
            is_empty=not count,
            is_carried=carried,
            is_boundary_change=kind != Upload.Kind.DATA,
        )
    return {each.pk: _with_results(used[each.upload_id], results[each.upload_id]) for each in submissions}


def _with_results(used: Mapping[str, Layer], results: Mapping[str, Any]) -> dict[str, Layer]:
    """A table that has no result, such as a sound MSAG, passes."""
    scored = {
        key: replace(
            used.get(key, Layer(None)),
            passes=passes_by_itself(result),
            is_required=key == "ali" or result.get("required", False),
        )
        for key, result in results.items()
    }
    return scored | {key: used[key] for key in sorted(used) if key not in scored}


def _with_exceptions(submission: MonthlySubmission, layers: dict[str, Layer], ledger: Ledger) -> dict[str, Layer]:
    def failing(at: ForMonth) -> list[str]:
        def score() -> list[str]:
            results = results_of(verdict(submission.upload, at))
            return [key for key, result in results.items() if not passes_by_itself(result)]

        if counting := exceptions_that_count(submission, at):
            return remembered(f"failing:{submission.upload_id}:{counting}", score)
        return [key for key, layer in layers.items() if not layer.passes]

    for_month = ledger.for_month(submission)
    then = failing(for_month)
    today = failing(replace(for_month, closed_at=None)) if for_month.closed_at else then
    return {key: replace(each, passes=key not in then, still_passes=key not in today) for key, each in layers.items()}


def _with_its_trial(
    submission: MonthlySubmission, layers: dict[str, Layer], decisions: Sequence[LayerDecision]
) -> dict[str, Layer]:
    came_back = {each.version.layer for each in decisions if submission.came_back.get(str(each.pk))}
    to_confirm = unconfirmed(submission.upload, submission.held)
    return {
        key: replace(
            layer,
            came_back=key in came_back,
            is_harmful="" in submission.harms.get(key, {}),
            is_unconfirmed=key in to_confirm,
            needs=tuple(other for other in submission.harms.get(key, {}) if other),
        )
        for key, layer in layers.items()
    }
