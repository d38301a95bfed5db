"""A stored report as a document."""

from submissions.reports.document import Block, Document, Text, day_text, month_text
from submissions.reports.models import PerformanceReport
from submissions.reports.performance import county, region
from submissions.reports.stored import from_json


def document_of(report: PerformanceReport) -> Document:
    """An issued report is as it was rendered then. A draft is laid out afresh."""
    return from_json(report.document) if report.document else lay_out(report)


def lay_out(report: PerformanceReport) -> Document:
    figures = report.figures
    layout = county if report.agency_id else region
    remarks: list[Block] = []
    if report.revision_reason:
        remarks.append(Text(report.revision_reason, f"What revision {report.revision} corrects", quoted=True))
    if report.comment:
        title = "Comment from region staff" + (
            ", to be answered in the quarterly report" if report.needs_answer else ""
        )
        remarks.append(Text(report.comment, title, quoted=True))
    sections = layout.sections(figures)
    sections[0].blocks += remarks
    day = day_text(figures["as_of"])
    state = f"issued on {day} by {report.issuer}" if report.issued_at else f"draft with figures as of {day}"
    return Document(
        title="Comprehensive Performance Report",
        subject=figures["subject"],
        period=month_text(figures["month"]),
        region=figures["region"],
        edition=f"Revision {report.revision}, {state}",
        draft=not report.issued_at,
        verdict=layout.verdict(figures),
        stats=layout.stats(figures),
        sections=sections,
    )
