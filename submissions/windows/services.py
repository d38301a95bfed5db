"""Submitting an upload for a month, and what staff can do about it."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record
from portal.tenancy.models import Agency
from submissions.features.reading import same_as
from submissions.results.confirmations import unconfirmed
from submissions.uploads.models import Upload
from submissions.uploads.services import check_again
from submissions.windows import boundaries, confirming
from submissions.windows.calendar import Window
from submissions.windows.grading import grade
from submissions.windows.layers import layer_labels
from submissions.windows.models import Acceptance, Extension, MonthlySubmission, Participation, Reopening, SubmitRequest
from submissions.windows.months import add_months, long_date
from submissions.windows.notices import month_path, tell_county
from submissions.windows.receipts import send_receipt
from submissions.windows.rechecking import is_outdated
from submissions.windows.regrading import follow
from submissions.windows.standing import Ledger


@dataclass(frozen=True)
class Placement:
    """The month that an upload would be submitted for, and the time that would count."""

    window: Window
    counts_at: datetime


def placement(upload: Upload, ledger: Ledger) -> Placement:
    """Where the upload would go if it were submitted now. Raises ValidationError if it cannot be."""
    if upload.kind != Upload.Kind.DATA:
        raise ValidationError("Boundaries sent on their own get a decision from staff, and are not submitted.")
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
    agency = upload.agency
    # Two submissions of one county take turns.
    Agency.objects.select_for_update(no_key=True).get(pk=agency.pk)
    ledger = Ledger([agency], now)
    place = placement(upload, ledger)
    month, of_month = place.window.month, agency.monthly_submissions.filter(month=place.window.month)
    submission = of_month.filter(Q(upload=upload) | Q(original=upload)).first()
    if submission and submission == of_month.last():
        is_confirming = confirm.strip() and unconfirmed(submission.upload)
        return confirming.confirm(submission.upload, user, confirm, ledger.now) if is_confirming else submission
    if submission and ledger.now > ledger.settled_at(submission):
        raise ValidationError(f"{month:%B %Y} has closed. To put this file back into use, upload it again.")
    if not submission:
        submission = MonthlySubmission(agency=agency, upload=upload, month=month, counts_at=place.counts_at)
        first = ledger.first_month(agency)
        set_first_month(agency, min(first, month) if place.counts_at <= place.window.correction_closes_at else first)
    submission.submitted_by, submission.submitted_at = user, ledger.now
    if confirm.strip():
        confirming.note_confirmation(submission.upload, user, confirm, ledger.now)
    if is_outdated(submission.upload) and not submission.recheck_id:
        submission.recheck = check_again(submission.upload)
    _rank_last(submission)
    record(user, "submit", agency.region, f"Submitted {upload.file_name} for {month:%B %Y}", agency, now=ledger.now)
    _grade_and_tell(submission, ledger)
    return submission


def _rank_last(submission: MonthlySubmission) -> None:
    """Saves it. Deadlines go by when a file arrived, but the one that is submitted last counts."""
    others = submission.agency.monthly_submissions.filter(month__lte=submission.month).exclude(pk=submission.pk)
    places = [each.rank for each in others]
    places += Acceptance.objects.filter(submission__in=others).values_list("current_from", flat=True)
    if places and max(places) >= submission.rank:
        submission.ranked_at = max(places) + timedelta(microseconds=1)
    submission.save()
    submission.acceptances.filter(current_from__lt=submission.rank).update(current_from=submission.rank)


def _grade_and_tell(submission: MonthlySubmission, ledger: Ledger) -> None:
    grade(submission, ledger.now, accepted_at=submission.counts_at)
    boundaries.ask_again(submission, ledger.now)
    send_receipt(submission, ledger)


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
        Agency.objects.select_for_update(no_key=True).get(pk=upload.agency_id)
        submission.upload.confirmations.update(upload=upload)
        submission.original_id = submission.original_id or submission.upload_id
        submission.upload, submission.recheck, submission.compared_with = upload, None, None
        submission.save(update_fields=["original", "upload", "recheck"])
        _grade_and_tell(submission, Ledger([upload.agency], now))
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


@transaction.atomic
def return_submission(
    submission: MonthlySubmission, user: User, note: str, withdraw: Collection[str] = (), now: datetime | None = None
) -> None:
    """Staff send a submission back. Its accepted layers stay accepted, apart from those named in `withdraw`."""
    agency, month = submission.agency, submission.month
    ledger = Ledger([agency], now)
    standing = ledger.standing(agency, month)
    if not note.strip():
        raise ValidationError({"note": "Say what the county must correct."})
    if standing.latest != submission:
        raise ValidationError("The county has submitted again since. Look at its latest submission.")
    withdrawn = submission.acceptances.filter(layer__in=withdraw, withdrawn_at=None)
    if unknown := set(withdraw) - {each.layer for each in withdrawn}:
        raise ValidationError({"withdraw": f"This submission has no accepted layer “{min(unknown)}”."})
    unreturned = MonthlySubmission.objects.filter(pk=submission.pk, returned_at=None)
    if not unreturned.update(returned_by=user, returned_at=ledger.now, return_note=note.strip()):
        raise ValidationError("This submission has already been returned.")
    if withdraw:
        touched = _withdraw(list(withdrawn), ledger.now)
        follow(ledger, touched, reconsidered=touched, withdrawn=True)
    submission.refresh_from_db()

    lines = [f"{agency.region} has returned {submission.upload.file_name}:", submission.return_note]
    if withdraw:
        lines.append(f"No longer accepted: {', '.join(layer_labels(submission.upload.profile, list(withdraw)))}.")
    if ledger.now <= standing.window.correction_closes_at:
        lines.append(
            f"Submit a corrected file by {ledger.calendar.deadline_text(standing.window.correction_closes_at)}."
        )
    subject = f"{month:%B %Y} submission returned for correction"
    record(user, "submission-returned", agency.region, f"{subject}: {note.strip()}", agency, now=ledger.now)
    tell_county(agency, subject, "\n\n".join(lines), link=month_path(agency, month), now=ledger.now)


def _withdraw(acceptances: list[Acceptance], now: datetime) -> list[MonthlySubmission]:
    """A copy that was submitted earlier in the month would take the layer's place, so it goes too."""
    gone: list[int] = []
    for each in acceptances:
        assert each.submission
        of_month = each.agency.acceptances.filter(submission__month=each.submission.month, layer=each.layer).in_force()
        copies = same_as(each.version, [other.version for other in of_month])
        gone += of_month.filter(version__in=copies).values_list("pk", flat=True)
    Acceptance.objects.filter(pk__in=gone).update(withdrawn_at=now)
    return list(MonthlySubmission.objects.filter(acceptances__in=gone).distinct())


@transaction.atomic
def grant_extension(
    agency: Agency,
    month: date,
    user: User,
    reason: str,
    closes: date | None = None,
    correction_closes: date | None = None,
    now: datetime | None = None,
) -> Extension:
    """Move one county's deadlines, before or after they have passed. A date left out stays where it is."""
    ledger = Ledger([agency], now)
    usual, current = ledger.calendar.window(month).dates, ledger.window(agency, month).dates
    closes = closes or current.closes
    correction_closes = correction_closes or max(current.correction_closes, closes)
    next_opens = ledger.calendar.window(add_months(month, 1)).dates.opens
    if not reason.strip():
        raise ValidationError({"reason": "Give a reason; it goes into the month's report."})
    if closes < usual.closes or correction_closes < usual.correction_closes:
        raise ValidationError("An extension cannot bring a deadline before the region's own.")
    if (closes, correction_closes) == (current.closes, current.correction_closes):
        raise ValidationError("Choose a later day for the submission window, the correction window or both.")
    if correction_closes < closes:
        raise ValidationError({"correction_closes": "Corrections cannot close before the submission window does."})
    if correction_closes >= next_opens:
        raise ValidationError(f"An extension must end before the next window opens on {long_date(next_opens)}.")
    extension = Extension.objects.create(
        agency=agency,
        month=month,
        closes=closes,
        correction_closes=correction_closes,
        reason=reason.strip(),
        granted_by=user,
        granted_at=ledger.now,
    )
    text = (
        f"The {month:%B %Y} window now closes on {long_date(closes)}, "
        f"and corrections on {long_date(correction_closes)}. Reason: {extension.reason}"
    )
    record(user, "extension-granted", agency.region, text, agency, now=ledger.now)
    tell_county(agency, f"extension for {month:%B %Y}", text, link=month_path(agency, month), now=ledger.now)
    _reconsider(agency, month, ledger.now)
    return extension


@transaction.atomic
def reopen_month(agency: Agency, month: date, user: User, reason: str, now: datetime | None = None) -> Reopening:
    """Judge a closed month again. The exceptions that stand now count for it, and the layers that staff accepted."""
    Agency.objects.select_for_update(no_key=True).get(pk=agency.pk)
    ledger = Ledger([agency], now)
    if not reason.strip():
        raise ValidationError({"reason": "Give a reason; it goes into the month's report."})
    if ledger.now <= ledger.window(agency, month).correction_closes_at:
        raise ValidationError(f"{month:%B %Y} has not closed yet.")
    if not agency.monthly_submissions.filter(month=month).exists():
        raise ValidationError(f"Nothing was submitted for {month:%B %Y}. To let the county submit, grant an extension.")
    reopening = Reopening.objects.create(
        agency=agency, month=month, reason=reason.strip(), reopened_by=user, reopened_at=ledger.now
    )
    _reconsider(agency, month, ledger.now)
    text = f"{month:%B %Y} is reopened, and was judged again by today's decisions. Reason: {reopening.reason}"
    record(user, "month-reopened", agency.region, text, agency, now=ledger.now)
    tell_county(agency, f"{month:%B %Y} is reopened", text, link=month_path(agency, month), now=ledger.now)
    return reopening


def _reconsider(agency: Agency, month: date, now: datetime) -> None:
    submissions = list(agency.monthly_submissions.filter(month=month))
    follow(Ledger([agency], now), submissions, reconsidered=submissions)


def enrol(ledger: Ledger) -> None:
    """Fix the first month of each county that has none yet: the next whose window has not closed."""
    first_months = [Participation(agency=each, first_month=ledger.first_month(each)) for each in ledger.agencies]
    Participation.objects.bulk_create(first_months, ignore_conflicts=True)


def set_first_month(agency: Agency, month: date) -> None:
    """The first month for which the county owes a submission."""
    Participation.objects.update_or_create(agency=agency, defaults={"first_month": month})
