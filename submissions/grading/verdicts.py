"""A submission's summary as it counts for its month: with that month's exceptions, and the layers that are held."""

from collections.abc import Collection

from qc.scoring import to_confirm
from submissions.grading.layers import results_of
from submissions.grading.models import MonthlySubmission
from submissions.grading.standing import Ledger
from submissions.results.models import FindingException
from submissions.results.verdicts import Summary, verdict
from submissions.uploads.models import Upload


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


def _passes(submission: MonthlySubmission, failing: Collection[str]) -> bool:
    return not any(key == "ali" or submission.upload.profile.layers[key].required for key in failing)
