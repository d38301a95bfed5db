"""Submitting an upload for a month."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from portal.accounts.models import User
from submissions.calendar.models import Participation
from submissions.calendar.months import add_months
from submissions.calendar.participation import set_first_month
from submissions.calendar.windows import Window
from submissions.decisions.making import WayBack, deciding
from submissions.decisions.rows import Rows
from submissions.decisions.subjects import Subject
from submissions.grading import boundaries, confirming, trials
from submissions.grading.models import Acceptance, BoundaryChange, Confirmation, MonthlySubmission, SubmitRequest
from submissions.grading.receipts import send_receipt
from submissions.grading.rechecking import is_outdated
from submissions.grading.settling import GRADE_FIELDS
from submissions.grading.standing import Ledger
from submissions.grading.trials import TRIAL_FIELDS
from submissions.notices import month_path, tell_county
from submissions.results.confirmations import unconfirmed
from submissions.uploads.models import Upload
from submissions.uploads.services import check_again


@dataclass(frozen=True)
class Placement:
    """The month that an upload would be submitted for, and the time that would count."""

    window: Window
    counts_at: datetime


def placement(upload: Upload, ledger: Ledger) -> Placement:
    """Where the upload would go if it were submitted now. Raises ValidationError if it cannot be."""
    if upload.kind != Upload.Kind.DATA:
        raise ValidationError(
            "You do not need to submit boundaries that you send on their own. Region staff decide on them."
        )
    if upload.pruned_at:
        raise ValidationError("This trial's results have been cleared away. Upload the file again to submit it.")
    calendar, agency, now = ledger.calendar, upload.agency, ledger.now
    arrived_in = ledger.window(agency, calendar.last_opened(upload.received_at))
    # However long the check took, the county has until the end of the next business day to read it and submit.
    may_wait_until = max(arrived_in.correction_closes_at, calendar.add_business_days(upload.finished_at or now, 1))
    current = ledger.window(agency, calendar.last_opened(now))
    in_its_window = upload.received_at <= arrived_in.correction_closes_at
    if now <= may_wait_until and (in_its_window or arrived_in == current):
        return Placement(arrived_in, upload.received_at)
    if upload.received_at <= ledger.window(agency, add_months(current.month, -1)).correction_closes_at:
        raise ValidationError(f"This file is from an earlier month. Upload current data for {current.month:%B %Y}.")
    return Placement(current, now)


@transaction.atomic
def submit(upload: Upload, user: User | None, now: datetime | None = None, *, confirm: str = "") -> MonthlySubmission:
    """Put a checked upload forward for the month, and accept its passing layers.

    `confirm` says why its changes are meant. A second call can add that, and changes nothing else unless the county
    has submitted another file in between.
    """
    if upload.status != Upload.Status.CHECKED:
        raise ValidationError("Only an upload whose check has finished can be submitted.")
    agency, subject = upload.agency, Subject.of(upload.agency)
    subject.lock()
    ledger = Ledger([agency], now)
    place = placement(upload, ledger)
    month, of_month = place.window.month, agency.monthly_submissions.filter(month=place.window.month)
    this_one = of_month.filter(Q(upload=upload) | Q(original=upload))
    submission = this_one.first()
    if submission and submission == of_month.last():
        is_confirming = confirm.strip() and unconfirmed(submission.upload)
        return confirming.confirm(submission.upload, user, confirm, ledger.now) if is_confirming else submission
    if submission and ledger.now > ledger.settled_at(submission):
        raise ValidationError(f"{month:%B %Y} has closed. To put this file back into use, upload it again.")
    submission = submission or MonthlySubmission(agency=agency, upload=upload, month=month, counts_at=place.counts_at)
    writes = [
        Rows(Participation.objects.filter(agency=agency), ["first_month"]),
        Rows(this_one, ["submitted_by", "submitted_at", "ranked_at"]),
        Rows(Confirmation.objects.filter(upload=submission.upload)),
        Rows(BoundaryChange.objects.filter(upload=submission.upload)),
    ]
    with deciding(subject, user, "submit", writes, ledger.now, WayBack.COUNTY) as draft:
        draft.summary, draft.link = f"Submitted {upload.file_name} for {month:%B %Y}", month_path(agency, month)
        if submission.counts_at <= place.window.correction_closes_at:
            set_first_month(agency, min(ledger.first_month(agency), month))
            draft.months = {month}
        submission.submitted_by, submission.submitted_at = user, ledger.now
        if confirm.strip():
            confirming.note_confirmation(submission.upload, user, confirm, ledger.now)
        if is_outdated(submission.upload) and not submission.recheck_id:
            submission.recheck = check_again(submission.upload)
        _rank_last(submission)
        _try(submission, ledger.now)
    _send_receipt(submission, ledger.now)
    return submission


def _rank_last(submission: MonthlySubmission) -> None:
    """Saves it. Deadlines go by when a file arrived, but the one that is submitted last counts."""
    others = submission.agency.monthly_submissions.filter(month__lte=submission.month).exclude(pk=submission.pk)
    places = [each.rank for each in others]
    places += Acceptance.objects.filter(submission__in=others).values_list("current_from", flat=True)
    if places and max(places) >= submission.rank:
        submission.ranked_at = max(places) + timedelta(microseconds=1)
    submission.save()


def _try(submission: MonthlySubmission, now: datetime) -> None:
    if not submission.recheck_id:
        trials.try_against_data_in_use(submission)
        trials.look_for_what_came_back(submission.agency)
        submission.refresh_from_db(fields=["came_back"])
        boundaries.ask_again(submission, now)


def _send_receipt(submission: MonthlySubmission, now: datetime) -> None:
    submission.refresh_from_db(fields=[*TRIAL_FIELDS, *GRADE_FIELDS])
    send_receipt(submission, Ledger([submission.agency], now))


@transaction.atomic
def submit_when_checked(
    upload: Upload, user: User | None, now: datetime | None = None, *, confirm: str = ""
) -> MonthlySubmission | None:
    """Submit the upload now if it is checked, and otherwise as soon as it is."""
    upload = Upload.objects.select_for_update(no_key=True).get(pk=upload.pk)
    if upload.status == Upload.Status.CHECKED:
        return submit(upload, user, now, confirm=confirm)
    ledger = Ledger([upload.agency], now)
    placement(upload, ledger)
    SubmitRequest.objects.get_or_create(upload=upload, defaults={"requested_by": user, "requested_at": ledger.now})
    if confirm.strip():
        SubmitRequest.objects.filter(upload=upload).update(confirm=confirm, requested_by=user)
    return None


@transaction.atomic
def upload_checked(upload: Upload, now: datetime | None = None) -> None:
    """What follows from the end of a check."""
    now = now or upload.finished_at or timezone.now()
    for submission in upload.agency.monthly_submissions.filter(recheck=upload):
        _take_the_new_check(submission, upload, now)
    if upload.kind != Upload.Kind.DATA:
        boundaries.open_change(upload, now)
    elif request := SubmitRequest.objects.filter(upload=upload).first():
        user, confirm = request.requested_by, request.confirm
        request.delete()
        try:
            submit(upload, user, now, confirm=confirm)
        except ValidationError as refusal:
            subject = f"{upload.file_name} was not submitted"
            tell_county(upload.agency, subject, refusal.messages[0], link=upload.get_absolute_url(), now=now)


def _take_the_new_check(submission: MonthlySubmission, upload: Upload, now: datetime) -> None:
    agency, month = upload.agency, submission.month
    with deciding(Subject.of(agency), None, "submission-rechecked", now=now, way_back=WayBack.NONE) as draft:
        if not agency.monthly_submissions.filter(pk=submission.pk).exists():  # It was taken back just now.
            return
        submission.refresh_from_db()
        submission.upload.confirmations.update(upload=upload)
        submission.original_id = submission.original_id or submission.upload_id
        submission.upload, submission.recheck, submission.compared_with = upload, None, None
        submission.save(update_fields=["original", "upload", "recheck"])
        _try(submission, now)
        draft.summary = f"Checked {upload.file_name} again for {month:%B %Y}, under the rules now in force"
        draft.link = month_path(agency, month)
        if submission in Ledger([agency], now).standing(agency, month).in_time:
            draft.months = {month}
    _send_receipt(submission, now)
