"""A county confirms that a large change in how calls are answered is meant."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction

from portal.accounts.models import User
from portal.audit.log import record
from submissions.decisions.making import WayBack, deciding
from submissions.decisions.rows import Rows
from submissions.decisions.subjects import Subject
from submissions.grading.layers import layer_labels
from submissions.grading.models import Confirmation, MonthlySubmission
from submissions.grading.receipts import outcome
from submissions.grading.standing import Ledger
from submissions.notices import month_path, tell_county
from submissions.results.confirmations import unconfirmed
from submissions.uploads.models import Upload


def note_confirmation(upload: Upload, user: User | None, reason: str, now: datetime) -> Confirmation | None:
    """Records the county's word on all that it has yet to confirm, if there is anything."""
    if made := _store(upload, user, reason, now):
        record(user, "changes-confirmed", upload.region, _in_words(made), upload.agency, now=now)
    return made


def _store(upload: Upload, user: User | None, reason: str, now: datetime) -> Confirmation | None:
    if not (held := unconfirmed(upload)):
        return None
    if not reason.strip():
        raise ValidationError({"confirm": "Give a short reason for the change."})
    return upload.confirmations.create(
        agency=upload.agency, held=held, reason=reason.strip(), confirmed_by=user, confirmed_at=now
    )


def _in_words(made: Confirmation) -> str:
    labels = ", ".join(layer_labels(made.upload.profile, list(made.held)))
    largest = " ".join(hold["changes"][0]["message"] for hold in made.held.values())
    return f"Confirmed the changes to {labels} in {made.upload.file_name}. {largest} Reason: {made.reason}"


@transaction.atomic
def confirm(upload: Upload, user: User | None, reason: str, now: datetime | None = None) -> MonthlySubmission:
    """For an upload that was submitted without it. However late that is, its layers count for the month."""
    agency, writes = upload.agency, [Rows(upload.confirmations.all())]
    with deciding(Subject.of(agency), user, "changes-confirmed", writes, now, WayBack.COUNTY) as draft:
        if not (submission := upload.monthly_submissions.last()):
            raise ValidationError("This upload is still a trial. Its changes are confirmed when it is submitted.")
        if not (made := _store(upload, user, reason, draft.now)):
            raise ValidationError("This upload has no change for the county to confirm.")
        draft.summary, draft.link = _in_words(made), month_path(agency, submission.month)
        if submission in Ledger([agency], draft.now).standing(agency, submission.month).in_time:
            draft.months = {submission.month}
    submission.refresh_from_db()
    lines = [f"The changes in {upload.file_name} are confirmed.", *outcome(submission, Ledger([agency], draft.now))]
    subject = f"changes confirmed for {submission.month:%B %Y}"
    tell_county(agency, subject, "\n\n".join(lines), link=draft.link, now=draft.now)
    return submission
