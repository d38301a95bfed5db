"""A county confirms that a large change in how calls are answered is meant."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction

from portal.accounts.models import User
from portal.audit.log import record
from portal.tenancy.models import Agency
from submissions.results.confirmations import unconfirmed
from submissions.uploads.models import Upload
from submissions.windows.layers import layer_labels
from submissions.windows.models import Confirmation, MonthlySubmission
from submissions.windows.notices import month_path, tell_county
from submissions.windows.receipts import outcome
from submissions.windows.regrading import follow
from submissions.windows.standing import Ledger


def note_confirmation(upload: Upload, user: User | None, reason: str, now: datetime) -> Confirmation | None:
    """Records the county's word on all that it has yet to confirm, if there is anything."""
    if not (held := unconfirmed(upload)):
        return None
    if not reason.strip():
        raise ValidationError({"confirm": "Say in a few words why the change is meant."})
    made = upload.confirmations.create(
        agency=upload.agency, held=held, reason=reason.strip(), confirmed_by=user, confirmed_at=now
    )
    labels = ", ".join(layer_labels(upload.profile, list(held)))
    largest = " ".join(hold["changes"][0]["message"] for hold in held.values())
    text = f"Confirmed the changes to {labels} in {upload.file_name}. {largest} Reason: {made.reason}"
    record(user, "changes-confirmed", upload.region, text, upload.agency, now=now)
    return made


@transaction.atomic
def confirm(upload: Upload, user: User | None, reason: str, now: datetime | None = None) -> MonthlySubmission:
    """For an upload that was submitted without it. However late that is, its layers count for the month."""
    Agency.objects.select_for_update(no_key=True).get(pk=upload.agency_id)
    ledger, submission = Ledger([upload.agency], now), upload.monthly_submissions.last()
    if not submission:
        raise ValidationError("This upload is still a trial. Its changes are confirmed when it is submitted.")
    if not note_confirmation(upload, user, reason, ledger.now):
        raise ValidationError("This upload has no change that waits for the county to confirm it.")
    follow(ledger, [submission], reconsidered=[submission])
    submission.refresh_from_db()
    body = "\n\n".join([f"The changes in {upload.file_name} are confirmed.", *outcome(submission, ledger)])
    link = month_path(upload.agency, submission.month)
    tell_county(upload.agency, f"changes confirmed for {submission.month:%B %Y}", body, link=link, now=ledger.now)
    return submission
