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
from portal.tenancy.permissions import is_staff, require_editor, require_staff
from submissions.calendar.months import long_date, quarter_months, quarter_name
from submissions.decisions.making import WayBack, deciding
from submissions.decisions.parts import Draft
from submissions.decisions.rows import Rows
from submissions.grading.standing import Ledger
from submissions.notices import tell_staff
from submissions.reports.models import QuarterlyEvent, QuarterlyReport
from submissions.reports.performance.figures import local
from submissions.reports.quarterly.contents import document_of
from submissions.reports.quarterly.figures import figures_of, missing_answers
from submissions.reports.quarterly.payment import earned_text
from submissions.reports.quarterly.state import Quarter, Status
from submissions.reports.rendering import CONTENT_TYPES, to_pdf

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


@contextmanager
def _deciding(
    quarter: Quarter, user: User, kind: str, way_back: WayBack = WayBack.STAFF
) -> Iterator[tuple[Quarter, Draft]]:
    """As `_changing`, for a decision. The report is stored first, so that no undo deletes what the county wrote."""
    given = quarter.report
    with transaction.atomic():
        quarter.subject.lock()
        stored, _ = QuarterlyReport.objects.get_or_create(agency=given.agency, quarter=given.quarter)
        writes = [Rows(QuarterlyReport.objects.filter(pk=stored.pk)), Rows(stored.events.all())]
        with deciding(quarter.subject, user, f"quarterly-{kind}", writes, quarter.ledger.now, way_back) as draft:
            draft.link, draft.mail_topic = stored.get_absolute_url(), "reports"
            with _changing(replace(quarter, ledger=Ledger([given.agency], draft.now))) as locked:
                yield locked, draft


def submit(quarter: Quarter, user: User) -> None:
    answers = {Status.RETURNED: Kind.ANSWERED, Status.ANSWER_LATE: Kind.ANSWERED_LATE}
    kind = answers.get(quarter.status, Kind.SUBMITTED)
    with _deciding(quarter, user, kind.value.replace("_", "-"), WayBack.COUNTY) as (locked, draft):
        report, status, now = locked.report, locked.status, draft.now
        if not report.with_county:
            raise ValidationError("This report has already been submitted.")
        if status == Status.IN_PROGRESS:
            raise ValidationError(f"The quarter is not over. Submit from {long_date(locked.opens_at)}.")
        if status == Status.CUT_OFF:
            cutoff = long_date(locked.cutoff_at)
            raise ValidationError(f"The cutoff for this report passed on {cutoff}. Ask region staff to waive it.")
        figures = figures_of(locked)
        if missing := missing_answers(report, figures):
            raise ValidationError(missing)
        _log(locked, draft, kind, user, "" if kind == Kind.SUBMITTED else report.answer)
        report.stage, report.figures, report.answer, report.answer_due_at = Stage.SUBMITTED, figures, "", None
        report.first_submitted_at = report.first_submitted_at or now
        body = f"It shows {earned_text(figures['payment'])} earned. Read it, then accept or return it."
        tell_staff(report.agency, _heading(report, kind.label.lower()), body, link=draft.link, now=now, topic="reports")


def decide(quarter: Quarter, user: User, *, accepted: bool, note: str = "") -> None:
    """Staff accept the report, or return it, which gives the county a deadline for its answer."""
    note, kind = note.strip(), Kind.ACCEPTED if accepted else Kind.RETURNED
    if not accepted and not note:
        raise ValidationError({"note": "Say what falls short; the county must answer it."})
    with _deciding(quarter, user, kind) as (locked, draft):
        report, calendar = locked.report, locked.ledger.calendar
        if report.stage != Stage.SUBMITTED:
            raise ValidationError("Only a report that is waiting for a decision can be accepted or returned.")
        _log(locked, draft, kind, user, note)
        if accepted:
            report.figures = figures = figures_of(locked)
            report.stage = Stage.ACCEPTED
            body = f"The region has accepted it, with {earned_text(figures['payment'])} earned."
            if figures["payment"]["amount"] is None:
                draft.summary += " No quarterly amount is set yet. The payment follows once it is."
        else:
            report.stage = Stage.RETURNED
            report.answer_due_at = calendar.add_business_days(draft.now, calendar.deadlines.answer_business_days)
            body = f"Answer with an explanation and a plan by {calendar.deadline_text(report.answer_due_at)}."
        draft.notice = (_heading(report, kind), f"{body}\n\n{note}")


def reopen(quarter: Quarter, user: User, reason: str) -> None:
    """An accepted report waits for a decision again, and takes today's quarterly amount. Any payment stays recorded."""
    if not reason.strip():
        raise ValidationError({"reason": "Give a reason; it is kept with the report."})
    with _deciding(quarter, user, Kind.REOPENED) as (locked, draft):
        if locked.report.stage != Stage.ACCEPTED:
            raise ValidationError("Only an accepted report can be reopened.")
        locked.report.stage = Stage.SUBMITTED
        _log(locked, draft, Kind.REOPENED, user, reason.strip())
        draft.notice = (_heading(locked.report, Kind.REOPENED), f"The region will decide on it again.\n\n{reason}")


def waive_cutoff(quarter: Quarter, user: User, reason: str) -> None:
    """The agreement lets the region refuse a report after the cutoff, and does not make it."""
    if not reason.strip():
        raise ValidationError({"reason": "Give a reason; it is kept with the report."})
    with _deciding(quarter, user, Kind.WAIVED) as (locked, draft):
        if locked.status != Status.CUT_OFF:
            raise ValidationError("This report is not past its cutoff.")
        locked.report.cutoff_waived = True
        _log(locked, draft, Kind.WAIVED, user, reason.strip())
        body = f"The region has waived the cutoff, so you can still submit the report.\n\n{reason}"
        draft.notice = (_heading(locked.report, "can still be submitted"), body)


def record_invoice(quarter: Quarter, user: User, number: str, amount: Decimal, day: date | None = None) -> None:
    """One for another amount starts the time for payment again.

    Only staff can say that one arrived on an earlier day, or raise one on which something has been paid.
    """
    agency, now = quarter.report.agency, quarter.ledger.now
    require_staff(user, agency.region) if day else require_editor(user, agency)
    today, as_staff = quarter.ledger.calendar.day_of(now), is_staff(user, agency.region)
    if not quarter.opens_at.date() <= (day or today) <= today:
        first = long_date(quarter.opens_at)
        raise ValidationError(f"An invoice can arrive once the quarter is over, on {first}, and no later than today.")
    with _deciding(quarter, user, "invoiced", WayBack.STAFF if as_staff else WayBack.COUNTY) as (locked, draft):
        report = locked.report
        if report.paid_on and amount > (report.invoice_amount or 0) and not as_staff:
            raise ValidationError("This invoice has been paid, in full or in part. Only region staff can raise it.")
        day = day or (report.invoiced_on if amount == report.invoice_amount or report.paid_on else today)
        report.invoice_number, report.invoice_amount, report.invoiced_on = number.strip(), amount, day
        said, bill = f"Invoice {report.invoice_number}, for ${amount:,.2f}.", locked.bill()
        if bill.due < amount:
            said += f" The worksheet gives ${bill.due:,.2f}, and no more than that can be paid."
        draft.summary = f"Quarterly report of {report}: {said}"
        body = f"{said} Once the report is accepted, it is to be paid by {long_date(report.payment_due or today)}."
        tell_staff(
            agency, f"invoice for {quarter_name(report.quarter)}", body, link=draft.link, now=now, topic="reports"
        )


def record_payment(quarter: Quarter, user: User, amount: Decimal, day: date) -> None:
    """`amount` is all that has been paid so far, so recording it again corrects it or adds a later part."""
    require_staff(user, quarter.report.agency.region)
    with _deciding(quarter, user, "paid") as (locked, draft):
        report, bill = locked.report, replace(locked.bill(), paid=amount)
        if report.stage != Stage.ACCEPTED or not report.invoiced_on:
            raise ValidationError("A quarter is paid once its report is accepted and its invoice is recorded.")
        if not report.invoiced_on <= day <= locked.ledger.calendar.day_of(draft.now):
            raise ValidationError({"day": f"Choose a day from {long_date(report.invoiced_on)} to today."})
        if amount > max(bill.due, report.paid_amount or 0):
            source = "The worksheet gives" if bill.due == bill.payable else "The invoice is for"
            raise ValidationError({"amount": f"{source} ${bill.due:,.2f}, so no more than that can be paid."})
        report.paid_amount, report.paid_on = amount, day
        said = f"The region paid ${amount:,.2f} on {long_date(day)}."
        said += f" ${bill.balance:,.2f} is left to pay." if bill.balance > 0 else ""
        draft.summary = f"Quarterly report of {report}: {said}"
        draft.notice = (_heading(report, "paid" if bill.is_paid else "paid in part"), said)


def _log(quarter: Quarter, draft: Draft, kind: QuarterlyEvent.Kind, user: User, note: str) -> None:
    quarter.report.events.create(kind=kind, user=user, by=str(user), at=draft.now, note=note)
    draft.summary = f"Quarterly report of {quarter.report}: {kind.label}. {note}".strip()


def _heading(report: QuarterlyReport, what: str) -> str:
    return f"quarterly report for {quarter_name(report.quarter)} {what}"


def download(quarter: Quarter, user: User) -> FileResponse:
    report = quarter.report
    name = f"{report.agency.slug}-quarterly-{report.quarter:%Y-%m}{'-draft' if report.with_county else ''}.pdf"
    content = io.BytesIO(to_pdf(document_of(quarter, figures_of(quarter))))
    record(user, "download", report.agency.region, f"Downloaded {name}", report.agency)
    return FileResponse(content, as_attachment=True, filename=name, content_type=CONTENT_TYPES["pdf"])
