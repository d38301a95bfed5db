"""Tells a county what became of a submission, from what the record shows."""

from portal.mail.notify import absolute_url
from qc.scoring import shortcoming
from submissions.calendar.months import long_date
from submissions.features.reading import same_as
from submissions.grading import gate
from submissions.grading.layers import TELEPHONE_TABLES, layer_labels, results_of
from submissions.grading.models import BoundaryChange, MonthlySubmission
from submissions.grading.reasons import RECHECKING
from submissions.grading.standing import Ledger
from submissions.grading.states import LayerState
from submissions.grading.verdicts import month_verdict
from submissions.notices import month_path, tell_county, tell_staff
from submissions.results.verdicts import whole_layer_faults
from submissions.uploads.models import Upload

RECENT_VERSIONS = 6
"""How far back an old copy of a layer is looked for."""


def send_receipt(submission: MonthlySubmission, ledger: Ledger) -> None:
    agency, upload = submission.agency, submission.upload
    standing = ledger.standing(agency, submission.month)
    lines = [f"{upload.file_name} is submitted for {submission.month:%B %Y}, {standing.timing(submission).lower()}."]
    if submission.recheck_id:
        lines.append(
            f"{RECHECKING} None of its layers is accepted until that check ends. You will then get another receipt."
        )
    else:
        lines += outcome(submission, ledger) + _old_copies(submission, ledger)
        to_confirm = {key: submission.held[key] for key in submission.to_confirm}
        if to_confirm:
            lines.append("\n".join(change["message"] for hold in to_confirm.values() for change in hold["changes"]))
            page = absolute_url(upload.get_absolute_url())
            lines.append(
                f"If the changes are intended, a coordinator must confirm them at {page}. "
                "You can confirm them after the deadline."
            )
        if set(submission.failing) - to_confirm.keys() and ledger.now <= standing.window.correction_closes_at:
            deadline = ledger.calendar.deadline_text(standing.window.correction_closes_at)
            lines.append(f"Submit a corrected file by {deadline}.")
    if standing.graded and standing.graded != submission:
        lines.append(f"The month is still graded on {standing.graded.upload.file_name}, which arrived in time.")
    subject = f"submitted for {submission.month:%B %Y}"
    tell_county(agency, subject, "\n\n".join(lines), link=month_path(agency, submission.month), now=ledger.now)
    _tell_staff_of_holds(submission, ledger)


def _tell_staff_of_holds(submission: MonthlySubmission, ledger: Ledger) -> None:
    upload = submission.upload
    held = month_verdict(submission, ledger).get("held", {})
    reasons = {key: " ".join(hold["reasons"]) for key, hold in held.items() if hold["by"] == "staff"}
    for_staff = (LayerState.HARMFUL, LayerState.CAME_BACK)
    reasons |= {key: why for key, why in submission.withheld.items() if submission.states[key] in for_staff}
    if change := BoundaryChange.objects.filter(upload=upload).first():  # Staff have been asked about these already.
        reasons = {key: why for key, why in reasons.items() if key not in change.layers}
    if reasons and not submission.recheck_id:
        lines = [
            f"{label}: {why}"
            for label, why in zip(layer_labels(upload.profile, list(reasons)), reasons.values(), strict=True)
        ]
        lines.append(
            "If the county intended this change, open the county's page "
            "for that month, accept the layer, and give your reason."
        )
        link = month_path(submission.agency, submission.month)
        tell_staff(
            submission.agency,
            f"{upload.file_name} has a layer that needs your decision",
            "\n\n".join(lines),
            link=link,
            now=ledger.now,
        )


def outcome(submission: MonthlySubmission, ledger: Ledger, *, briefly: bool = False) -> list[str]:
    """Sentences on which layers fail and which are accepted. `briefly` is for a page that lists what is held."""

    def named(keys: list[str]) -> str:
        return ", ".join(layer_labels(submission.upload.profile, keys))

    summary = month_verdict(submission, ledger)
    results = {key: {"withheld": why} for key, why in submission.withheld.items()} | results_of(summary)
    accepted = set(submission.acceptances.in_force().values_list("layer", flat=True))
    faults = whole_layer_faults(submission.upload, ledger.for_month(submission))
    if briefly:
        faults |= {
            key: "It waits for region staff." for key, hold in summary.get("held", {}).items() if hold["reasons"]
        }
    refused = [key for key in submission.failing if key not in accepted and not results.get(key, {}).get("missing")]
    to_confirm = [key for key in refused if key in submission.to_confirm]
    reasons = {key: why for key in refused if (why := shortcoming(results.get(key, {})) or faults.get(key))}
    below = [key for key in submission.failing if key not in reasons]
    lines = [f"These do not meet the standard: {named(below)}."] if below else []
    lines += [f"{named([key])}: not accepted. {why}" for key, why in reasons.items() if key not in to_confirm]
    if to_confirm:
        lines.append(f"Not accepted until the county confirms the changes: {named(to_confirm)}.")
    if anyway := [key for key in below if key in accepted]:
        lines.append(f"Region staff accepted {named(anyway)} anyway.")
    taken = [key for key in results_of(summary) if key in accepted]
    lines = lines or ["Every layer meets the standard."]
    return [*lines, f"Accepted: {named(taken)}." if taken else "None of its layers is accepted."]


def _old_copies(submission: MonthlySubmission, ledger: Ledger) -> list[str]:
    """An old backup loses too little to be stopped, and still undoes the work since."""
    keys: dict[Upload, list[str]] = {}
    for each in submission.acceptances.in_force().exclude(layer__in=TELEPHONE_TABLES):
        earlier = [other.version for other in gate.accepted_before(submission).filter(layer=each.layer)]
        copies = same_as(each.version, earlier[-RECENT_VERSIONS:])
        if copies and earlier[-1] not in copies:
            keys.setdefault(copies[-1].upload, []).append(each.layer)
    return [
        f"{', '.join(layer_labels(submission.upload.profile, its))}: the same as in {upload.file_name} of "
        f"{long_date(ledger.calendar.day_of(upload.received_at))}, so the changes since then are undone. "
        "If this is an old copy, submit your current data."
        for upload, its in keys.items()
    ]
