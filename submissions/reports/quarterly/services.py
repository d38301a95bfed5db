"""Writing, submitting and deciding on a quarterly report."""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import FileResponse

from portal.accounts.models import User
from portal.audit.log import record
from submissions.reports.models import QuarterlyEvent, QuarterlyReport
from submissions.reports.performance.figures import local
from submissions.reports.quarterly.contents import document_of
from submissions.reports.quarterly.figures import figures_of, missing_answers
from submissions.reports.quarterly.state import Quarter, Status
from submissions.reports.rendering import CONTENT_TYPES, to_pdf
from submissions.windows.months import long_date, quarter_months, quarter_name
from submissions.windows.notices import tell_county, tell_staff
from submissions.windows.permissions import require_editor, require_staff

ANSWER_DAYS = 5
Kind, Stage = QuarterlyEvent.Kind, QuarterlyReport.Stage


@contextmanager
def _changing(quarter: Quarter) -> Iterator[Quarter]:
    """The quarter with its report stored and locked. The report is saved if the block succeeds."""
    given = quarter.report
    with transaction.atomic():
        locked = QuarterlyReport.objects.select_for_update(of=["self"])
        report, _ = locked.get_or_create(agency=given.agency, quarter=given.quarter)
        yield replace(quarter, report=report)
        report.save()
    given.pk = report.pk
    given.refresh_from_db()


def write(
    quarter: Quarter,
    *,
    backups: Sequence[datetime] | None = None,
    explanations: Mapping[str, Mapping[str, str]] | None = None,
    **texts: str,
) -> None:
    """Save what the county adds: `texts` are `boundary_work`, `other_work` and `answer`. What is left out stays."""
    ledger, first = quarter.ledger, quarter.report.quarter
    if backups and not all(ledger.calendar.start_of(first) <= backup <= ledger.now for backup in backups):
        raise ValidationError(f"List only backups that were made between {long_date(first)} and now.")
    months = [f"{month:%Y-%m}" for month in quarter_months(first)]
    if not set(explanations or {}) <= set(months):
        raise ValidationError(f"Explanations are by month: {', '.join(months)}.")
    with _changing(quarter) as locked:
        report = locked.report
        if not report.with_county:
            raise ValidationError("This report has been submitted. It can be changed only if the region returns it.")
        if backups is not None:
            report.backups = [local(ledger, backup) for backup in sorted(set(backups))]
        for month, given in (explanations or {}).items():
            report.explanations[month] = {name: given.get(name, "").strip() for name in ("explanation", "action")}
        for name in ("boundary_work", "other_work", "answer"):
            setattr(report, name, texts.get(name, getattr(report, name)).strip())


def submit(quarter: Quarter, user: User) -> None:
    with _changing(quarter) as locked:
        report, status, now = locked.report, locked.status, locked.ledger.now
        if not report.with_county:
            raise ValidationError("This report has already been submitted.")
        if status == Status.IN_PROGRESS:
            raise ValidationError(f"The quarter is not over. Submit from {long_date(locked.opens_at)}.")
        if status == Status.CUT_OFF:
            cutoff = long_date(locked.cutoff_at)
            raise ValidationError(f"The 90-day cutoff passed on {cutoff}. Ask region staff to waive it.")
        figures = figures_of(locked)
        if missing := missing_answers(report, figures):
            raise ValidationError(missing)
        kind = {Status.RETURNED: Kind.ANSWERED, Status.ANSWER_LATE: Kind.ANSWERED_LATE}.get(status, Kind.SUBMITTED)
        _log(locked, kind, user, "" if kind == Kind.SUBMITTED else report.answer)
        report.stage, report.figures, report.answer, report.answer_due_at = Stage.SUBMITTED, figures, "", None
        report.first_submitted_at = report.first_submitted_at or now
        subject = f"quarterly report for {quarter_name(report.quarter)} {kind.label.lower()}"
        body = f"It shows {figures['payment']['sixths']} of 6 sixths earned. Read it, then accept or return it."
        tell_staff(report.agency, subject, body, link=report.get_absolute_url(), now=now, topic="reports")


def decide(quarter: Quarter, user: User, *, accepted: bool, note: str = "") -> None:
    """Staff accept the report, or return it, which gives the county five business days to answer."""
    note = note.strip()
    if not accepted and not note:
        raise ValidationError({"note": "Say what falls short; the county must answer it."})
    with _changing(quarter) as locked:
        report, calendar, now = locked.report, locked.ledger.calendar, locked.ledger.now
        if report.stage != Stage.SUBMITTED:
            raise ValidationError("Only a report that is waiting for a decision can be accepted or returned.")
        if accepted:
            report.figures = figures = figures_of(locked)
            report.stage = Stage.ACCEPTED
            body = f"The region has accepted it, with {figures['payment']['sixths']} of 6 sixths earned."
        else:
            report.stage, report.answer_due_at = Stage.RETURNED, calendar.add_business_days(now, ANSWER_DAYS)
            body = f"Answer with an explanation and a plan by {calendar.deadline_text(report.answer_due_at)}."
        _log(locked, Kind(report.stage), user, note)
        _tell_county(locked, str(report.stage), f"{body}\n\n{note}")


def waive_cutoff(quarter: Quarter, user: User, reason: str) -> None:
    """The agreement lets the region refuse a report after 90 days, and does not make it."""
    if not reason.strip():
        raise ValidationError({"reason": "Give a reason; it is kept with the report."})
    with _changing(quarter) as locked:
        if locked.status != Status.CUT_OFF:
            raise ValidationError("This report is not past its cutoff.")
        locked.report.cutoff_waived = True
        _log(locked, Kind.WAIVED, user, reason.strip())
        _tell_county(locked, "can still be submitted", f"The region has waived the 90-day cutoff.\n\n{reason}")


def record_invoice(quarter: Quarter, user: User, number: str, amount: Decimal, day: date | None = None) -> None:
    """One for another amount starts the 30 days again. Only staff can say that one arrived on an earlier day."""
    agency, now = quarter.report.agency, quarter.ledger.now
    require_staff(user, agency.region) if day else require_editor(user, agency)
    today = quarter.ledger.calendar.day_of(now)
    if not quarter.opens_at.date() <= (day or today) <= today:
        first = long_date(quarter.opens_at)
        raise ValidationError(f"An invoice can arrive once the quarter is over, on {first}, and no later than today.")
    with _changing(quarter) as locked:
        report = locked.report
        if report.is_paid:
            raise ValidationError("This quarter has been paid.")
        day = day or (report.invoiced_on if amount == report.invoice_amount or report.paid_on else today)
        report.invoice_number, report.invoice_amount, report.invoiced_on = number.strip(), amount, day
        said = f"Invoice {report.invoice_number}, for ${amount:,.2f}"
        record(user, "quarterly-invoiced", agency.region, f"Quarterly report of {report}: {said}", agency, now=now)
        body = f"{said}. Once the report is accepted, it is to be paid by {long_date(report.payment_due or today)}."
        subject = f"invoice for {quarter_name(report.quarter)}"
        tell_staff(agency, subject, body, link=report.get_absolute_url(), now=now, topic="reports")


def record_payment(quarter: Quarter, user: User, amount: Decimal, day: date) -> None:
    """`amount` is all that has been paid so far, so recording it again corrects it or adds a later part."""
    agency, now = quarter.report.agency, quarter.ledger.now
    require_staff(user, agency.region)
    with _changing(quarter) as locked:
        report = locked.report
        if report.stage != Stage.ACCEPTED or not report.invoiced_on:
            raise ValidationError("A quarter is paid once its report is accepted and its invoice is recorded.")
        if not report.invoiced_on <= day <= locked.ledger.calendar.day_of(now):
            raise ValidationError({"day": f"Choose a day from {long_date(report.invoiced_on)} to today."})
        report.paid_amount, report.paid_on = amount, day
        said = f"The region paid ${amount:,.2f} on {long_date(day)}."
        said += f" ${report.balance:,.2f} of the invoice is left." if report.balance else ""
        record(user, "quarterly-paid", agency.region, f"Quarterly report of {report}: {said}", agency, now=now)
        _tell_county(locked, "paid" if report.is_paid else "paid in part", said)


def _log(quarter: Quarter, kind: QuarterlyEvent.Kind, user: User, note: str) -> None:
    report, now = quarter.report, quarter.ledger.now
    report.events.create(kind=kind, user=user, by=str(user), at=now, note=note)
    action = f"quarterly-{kind.value.replace('_', '-')}"
    record(user, action, report.agency.region, f"Quarterly report of {report}: {kind.label}", report.agency, now=now)


def _tell_county(quarter: Quarter, what: str, body: str) -> None:
    report = quarter.report
    subject = f"quarterly report for {quarter_name(report.quarter)} {what}"
    tell_county(report.agency, subject, body, link=report.get_absolute_url(), now=quarter.ledger.now, topic="reports")


def download(quarter: Quarter, user: User) -> FileResponse:
    report = quarter.report
    name = f"{report.agency.slug}-quarterly-{report.quarter:%Y-%m}{'-draft' if report.with_county else ''}.pdf"
    content = io.BytesIO(to_pdf(document_of(quarter, figures_of(quarter))))
    record(user, "download", report.agency.region, f"Downloaded {name}", report.agency)
    return FileResponse(content, as_attachment=True, filename=name, content_type=CONTENT_TYPES["pdf"])
