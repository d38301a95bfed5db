"""Staff return a submission, or have a closed month judged again."""

from collections.abc import Collection
from datetime import date, datetime

from django.core.exceptions import ValidationError

from portal.accounts.models import User
from portal.tenancy.models import Agency
from submissions.decisions.making import deciding
from submissions.decisions.rows import Rows
from submissions.decisions.subjects import Subject
from submissions.features.reading import same_as
from submissions.grading import gate
from submissions.grading.layers import layer_labels
from submissions.grading.models import Acceptance, LayerDecision, MonthlySubmission, Reopening
from submissions.grading.set_aside import set_aside
from submissions.grading.standing import Ledger
from submissions.notices import month_path


def return_submission(
    submission: MonthlySubmission, user: User, note: str, withdraw: Collection[str] = (), now: datetime | None = None
) -> None:
    """Staff send a submission back. Its accepted layers stay accepted, apart from those named in `withdraw`."""
    agency, month, note = submission.agency, submission.month, note.strip()
    if not note:
        raise ValidationError({"note": "Say what the county must correct."})
    row = MonthlySubmission.objects.filter(pk=submission.pk)
    writes = [Rows(row, ["returned_by", "returned_at", "return_note"]), Rows(agency.layer_decisions.all())]
    with deciding(Subject.of(agency), user, "submission-returned", writes, now) as draft:
        ledger = Ledger([agency], draft.now)
        standing = ledger.standing(agency, month)
        if standing.latest != submission:
            raise ValidationError("The county has submitted again since. Look at its latest submission.")
        accepted = {each.layer: each for each in submission.acceptances.filter(layer__in=withdraw).in_force()}
        if unknown := set(withdraw) - accepted.keys():
            raise ValidationError({"withdraw": f"This submission has no accepted layer “{min(unknown)}”."})
        if not row.filter(returned_at=None).update(returned_by=user, returned_at=draft.now, return_note=note):
            raise ValidationError("This submission has already been returned.")
        for each in accepted.values():
            _withdraw(each, month, user, draft.now)
        lines = [f"{agency.region} has returned {submission.upload.file_name}:", note]
        if withdraw:
            lines.append(f"No longer accepted: {', '.join(layer_labels(submission.upload.profile, list(withdraw)))}.")
        if not standing.is_closed:
            deadline = ledger.calendar.deadline_text(standing.window.correction_closes_at)
            lines.append(f"Submit a corrected file by {deadline}.")
        heading = f"{month:%B %Y} submission returned for correction"
        draft.summary, draft.link = f"{heading}: {note}", month_path(agency, month)
        if standing.is_closed:
            draft.summary += " (The month has closed, so a corrected file will not count for it without an extension.)"
        draft.notice = (heading, "\n\n".join(lines))
        draft.months = {month} if submission in standing.in_time or withdraw else set()
    submission.refresh_from_db()


def _withdraw(accepted: Acceptance, month: date, user: User, now: datetime) -> None:
    """A copy that was submitted earlier in the month would take the layer's place, so it goes too."""
    of_month = list(accepted.agency.acceptances.filter(submission__month=month, layer=accepted.layer).in_force())
    copies = same_as(accepted.version, [each.version for each in of_month])
    withdrawn = {each.submission: each.version for each in of_month if each.submission and each.version in copies}
    instead = gate.in_use_before(next(iter(withdrawn))).get(accepted.layer)
    for submission, version in withdrawn.items():
        set_aside(LayerDecision.Kind.WITHDRAWN, version, instead, user, now, submission=submission)


def reopen_month(agency: Agency, month: date, user: User, reason: str, now: datetime | None = None) -> Reopening:
    """Judge a closed month again: by the exceptions and accepted layers of today, and by any later deadline."""
    if not reason.strip():
        raise ValidationError({"reason": "Give a reason; it goes into the month's report."})
    with deciding(Subject.of(agency), user, "month-reopened", [Rows(agency.reopenings.all())], now) as draft:
        ledger = Ledger([agency], draft.now)
        standing = ledger.standing(agency, month)
        if not standing.is_closed:
            raise ValidationError(f"{month:%B %Y} has not closed yet.")
        if not standing.submissions:
            raise ValidationError(
                f"Nothing was submitted for {month:%B %Y}. To let the county submit, grant an extension."
            )
        reopening = agency.reopenings.create(
            month=month, reason=reason.strip(), reopened_by=user, reopened_at=draft.now
        )
        ledger.take_later_dates(agency, month)
        draft.summary = (
            f"{month:%B %Y} is reopened, and was judged again by today's decisions. Reason: {reason.strip()}"
        )
        draft.months, draft.link = {month}, month_path(agency, month)
        draft.notice = (f"{month:%B %Y} is reopened", draft.summary)
    return reopening
