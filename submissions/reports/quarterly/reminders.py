"""Reminders of the quarterly report. Each has a key that names its deadline, so it goes out once."""

from submissions.calendar.months import long_date, quarter_name
from submissions.grading.standing import Ledger
from submissions.notices import tell_county, tell_staff
from submissions.reports.quarterly.state import Quarter, Status, quarters
from submissions.windows.reminders import STALE

DUE_NOTICE_DAYS, CUTOFF_NOTICE_DAYS, PAYMENT_NOTICE_DAYS = 2, 10, 5


def send_reminders(ledger: Ledger) -> None:
    for quarter in quarters(ledger):
        _about_payment(quarter)
        if due := _reminder(quarter):
            key, what, body = due
            report = quarter.report
            overdue = key in ("late", "answer-late")
            for tell in (tell_county, tell_staff) if overdue else (tell_county,):
                tell(
                    report.agency,
                    f"quarterly report for {quarter_name(report.quarter)} {what}",
                    body,
                    link=report.get_absolute_url(),
                    once=f"quarterly-{key}:{report.agency_id}:{ledger.calendar.day_of(quarter.deadline)}",
                    now=ledger.now,
                    topic="reports",
                )


def _about_payment(quarter: Quarter) -> None:
    report, calendar, now = quarter.report, quarter.ledger.calendar, quarter.ledger.now
    if not (due := report.payment_due) or report.with_county or quarter.bill().balance <= 0:
        return
    is_late = now > calendar.end_of(due)
    if is_late or calendar.is_near(calendar.end_of(due), now, PAYMENT_NOTICE_DAYS):
        tell_staff(
            report.agency,
            f"payment for {quarter_name(report.quarter)} is {'overdue' if is_late else 'due soon'}",
            f"Invoice {report.invoice_number} is to be paid by {long_date(due)}.",
            link=report.get_absolute_url(),
            once=f"payment:{report.pk}:{due}:{is_late}",
            now=now,
            topic="reports",
        )


def _reminder(quarter: Quarter) -> tuple[str, str, str] | None:
    """The key, the end of the subject and the text of the latest reminder that is due."""
    calendar, now = quarter.ledger.calendar, quarter.ledger.now
    deadline, cutoff = calendar.deadline_text(quarter.deadline), calendar.deadline_text(quarter.cutoff_at)
    near, fresh = calendar.is_near(quarter.deadline, now, DUE_NOTICE_DAYS), now <= quarter.deadline + STALE
    match quarter.status:
        case Status.DUE if near:
            return "closing", "is due soon", f"It has not been submitted yet, and is due by {deadline}."
        case Status.DUE:
            return (
                "opened",
                "is due",
                f"The portal has filled in the figures. Add your part and submit it by {deadline}.",
            )
        case Status.LATE if calendar.is_near(quarter.cutoff_at, now, CUTOFF_NOTICE_DAYS):
            return "cutoff", "is near its cutoff", f"After {cutoff} the region may refuse it, and the invoice with it."
        case Status.LATE if fresh:
            return "late", "is late", f"It was due by {deadline}. It can be submitted until {cutoff}."
        case Status.RETURNED if near:
            return "answer-closing", "needs your answer", f"The answer to the region’s note is due by {deadline}."
        case Status.ANSWER_LATE if fresh:
            return "answer-late", "has an overdue answer", f"The answer to the region’s note was due by {deadline}."
    return None
