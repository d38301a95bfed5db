"""The part of a quarterly report that is filled in from the record."""

from datetime import timedelta

from django.db.models import Min

from submissions.calendar.months import quarter_months, quarter_of
from submissions.calendar.rule import DAY
from submissions.duties.schedule import Occurrence, occurrences
from submissions.grading.acceptance import layer_labels
from submissions.grading.standing import Standing
from submissions.leads.settling import found_between
from submissions.reports.document import month_text
from submissions.reports.models import QuarterlyReport
from submissions.reports.performance.figures import Figures, discrepancies, local, month_record
from submissions.reports.quarterly.activity import activity, entities
from submissions.reports.quarterly.payment import worksheet_of
from submissions.reports.quarterly.state import Quarter

FORMAT_VERSION = 1
INSTANT = timedelta(microseconds=1)
NO_BACKUP = "No backup of the database is listed for the month."


def figures_of(quarter: Quarter) -> Figures:
    """Live while the county has the report, and frozen when it submits. The payment always follows the record."""
    report, ledger = quarter.report, quarter.ledger
    standings = ledger.standings(quarter_months(report.quarter))[report.agency]
    recorded = _record(quarter, standings) if report.with_county else dict(report.figures or {})
    payment = worksheet_of(report, ledger, standings)
    if report.stage == QuarterlyReport.Stage.ACCEPTED and _earned(recorded["payment"]) != _earned(payment):
        recorded["payment_when_accepted"] = recorded["payment"]
    return recorded | {"payment": payment}


def _earned(payment: Figures) -> list[str]:
    return [line["state"] for line in payment["lines"]]


def _record(quarter: Quarter, standings: list[Standing]) -> Figures:
    report, ledger = quarter.report, quarter.ledger
    agency = report.agency
    span = ledger.calendar.start_of(report.quarter), quarter.opens_at
    changes = agency.boundary_changes.filter(upload__received_at__gte=span[0], upload__received_at__lt=span[1])
    return {
        "format_version": FORMAT_VERSION,
        "subject": agency.name,
        "region": agency.region.name,
        "as_of": local(ledger, ledger.now),
        "due": local(ledger, quarter.due_at),
        "months": [_month(quarter, standing) for standing in standings if standing.owed],
        "discrepancies": discrepancies(ledger, agency.discrepancies.all(), *(each - INSTANT for each in span)),
        "leads_found": found_between(agency, *span),
        "entities": entities(agency, min(ledger.now, quarter.opens_at)),
        "duties": [
            {
                "title": each.title,
                "clause": each.rule.clause,
                "due": each.due.isoformat(),
                "state": each.state,
                "word": each.word,
                "recorded": each.evidence and local(ledger, each.evidence.given_at),
                "evidence": each.evidence and " ".join(filter(None, [each.evidence.note, each.evidence.file_name])),
            }
            for each in _duties(quarter)
        ],
        "boundary_changes": [
            {
                "sent": local(ledger, change.upload.received_at),
                "by_region": change.upload.kind == change.upload.Kind.ADJUSTED,
                "layers": layer_labels(change.upload.profile, change.layers),
                "decision": change.get_status_display(),
                "note": change.note,
            }
            for change in changes.select_related("upload").order_by("upload__received_at")
        ],
    }


def _duties(quarter: Quarter) -> list[Occurrence]:
    """Those that fell due in the quarter, and evidence that came too late or too early for any other report."""
    ledger, first = quarter.ledger, quarter.report.quarter
    is_first_report = first == quarter_of(ledger.first_month(quarter.report.agency))
    earliest = quarter.report.agency.duty_evidence.standing().aggregate(due=Min("due"))["due"] or first

    def is_late_evidence(each: Occurrence) -> bool:
        if not each.evidence:
            return False
        return is_first_report or quarter_of(ledger.calendar.day_of(each.evidence.given_at)) == first

    found = occurrences(ledger, min(earliest, first), quarter.opens_at.date() - DAY)
    return [each for each in found if each.due >= first or is_late_evidence(each)]


def _month(quarter: Quarter, standing: Standing) -> Figures:
    report, ledger = quarter.report, quarter.ledger
    record = month_record(ledger, standing)
    issued = report.agency.performance_reports.issued().filter(month=standing.month).first()
    if issued:
        # The county explains what the region's report told it, whatever exceptions have come or gone since.
        record["lapses"] = list(issued.figures["lapses"])
        if issued.needs_answer:
            record["lapses"].append(f"Region staff asked for an answer to this: {issued.comment}")
    over = ledger.calendar.day_of(ledger.now).replace(day=1) > standing.month
    if over and not any(backup.startswith(record["month"]) for backup in report.backups):
        record["lapses"].append(NO_BACKUP)
    earlier = report.agency.monthly_submissions.filter(month__lt=standing.month).last()
    sent = [each.upload for each in (earlier, *standing.submissions) if each]
    done = None
    if standing.submissions and len(sent) > 1:
        done = activity(sent[-1], sent[0], ledger.now, between=sent[1:-1])
    return record | {"activity": done, "report": issued.pk if issued else None}


def missing_answers(report: QuarterlyReport, figures: Figures) -> list[str]:
    """What the county must still write before it can submit."""
    missing = []
    for month in figures["months"]:
        given = report.explanations.get(month["month"], {})
        if month["lapses"] and not (given.get("explanation") and given.get("action")):
            what = "List a backup, or explain the lapse" if month["lapses"] == [NO_BACKUP] else "Explain the lapses"
            missing.append(f"{what} and give the corrective action for {month_text(month['month'])}.")
    if report.stage == report.Stage.RETURNED and not report.answer:
        missing.append("Answer the note with which the region returned the report.")
    return missing
