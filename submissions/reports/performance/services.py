"""Drafting, issuing and revising a report."""

import io
from datetime import date, datetime

from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.db import transaction
from django.http import FileResponse
from django.urls import reverse

from portal.accounts.models import User
from portal.audit.log import record
from portal.mail.notify import notify
from portal.tenancy import people
from portal.tenancy.models import Agency, Region
from submissions.calendar.months import add_months, months_between
from submissions.decisions.making import WayBack, deciding
from submissions.decisions.subjects import Subject
from submissions.grading.standing import Ledger
from submissions.notices import tell_county
from submissions.reports.models import PerformanceReport
from submissions.reports.performance.contents import document_of, lay_out
from submissions.reports.performance.figures import Figures, county_figures, region_figures
from submissions.reports.rendering import CONTENT_TYPES, render
from submissions.reports.stored import to_json
from submissions.uploads import files

CATCH_UP_MONTHS = 12


def _ledger(region: Region, agency: Agency | None, now: datetime | None) -> Ledger:
    agencies = [agency] if agency else list(region.agencies.all())
    if not agencies:
        raise ValidationError("The region has no county to report on.")
    return Ledger(agencies, now)


def _figures(ledger: Ledger, agency: Agency | None, month: date) -> Figures:
    return county_figures(ledger, agency, month) if agency else region_figures(ledger, month)


def _closes_at(ledger: Ledger, agency: Agency | None, month: date) -> datetime:
    """The region's report waits for the longest extension."""
    return max(ledger.window(each, month).correction_closes_at for each in ([agency] if agency else ledger.agencies))


def draft(region: Region, agency: Agency | None, month: date, now: datetime | None = None) -> PerformanceReport:
    """Make the month's draft, or bring its figures up to date. With no agency it is the region's report."""
    ledger = _ledger(region, agency, now)
    if month > ledger.calendar.last_opened(ledger.now):
        raise ValidationError(f"The window for {month:%B %Y} has not opened yet.")
    if not any(ledger.owes(each, month) for each in ledger.agencies):
        raise ValidationError(f"No submission was owed for {month:%B %Y}.")
    fresh = {"figures": _figures(ledger, agency, month), "figures_at": ledger.now}
    which = {"region": region, "agency": agency, "month": month}
    report, created = PerformanceReport.objects.get_or_create(**which, revision=1, defaults=fresh)
    return report if created else _change_draft(report.revisions()[0], **fresh)


def draft_due_reports(ledger: Ledger) -> None:
    """Draft each report whose correction window has closed, also where nothing was sent, and tell staff."""
    region, now = ledger.calendar.region, ledger.now
    latest = ledger.calendar.last_opened(now)
    months = months_between(add_months(latest, -CATCH_UP_MONTHS), latest)
    existing = region.performance_reports.filter(month__in=months).order_by("revision")
    made = {(each.agency_id, each.month): each.figures_at for each in existing.only("agency", "month", "figures_at")}
    settled = set(existing.issued().values_list("agency", "month"))
    for month in months:
        owing = [agency for agency in ledger.agencies if ledger.owes(agency, month)]
        drafted = False
        for agency in [*owing, None] if owing else []:
            key, closes_at = (agency.pk if agency else None, month), _closes_at(ledger, agency, month)
            # A draft that staff made early is brought up to date once.
            if now > closes_at and key not in settled and made.get(key, closes_at) <= closes_at:
                draft(region, agency, month, now)
                drafted = True
        if drafted:
            notify(
                people.staff(region),
                "reports",
                f"The performance reports for {month:%B %Y} are drafted",
                "The correction window has closed. Read the drafts, add your comments and issue them.",
                link=f"{reverse('reports:region', args=[region.slug])}?month={month:%Y-%m}",
                once=f"reports-drafted:{region.pk}:{month}",
                now=now,
            )


def comment(report: PerformanceReport, text: str, needs_answer: bool = False) -> None:
    if needs_answer and not text.strip():
        raise ValidationError({"comment": "Write the comment that the county is to answer."})
    _change_draft(report, comment=text.strip(), needs_answer=needs_answer and report.agency_id is not None)


def issue(report: PerformanceReport, user: User, now: datetime | None = None, *, queue: bool = True) -> None:
    """Freeze the report as it now stands, and tell the county. Without `queue` a download makes the files."""
    from submissions.reports.tasks import store_files

    agency, month = report.agency, report.month
    subject = Subject.of_reports(report.region, month, agency)
    with deciding(subject, user, "report-issued", now=now, way_back=WayBack.REVISION) as draft:
        ledger = _ledger(report.region, agency, draft.now)
        if obstacle := _obstacle(ledger, report):
            raise ValidationError(obstacle)
        issuing = {"issued_at": draft.now, "issued_by": user, "issuer": str(user)}
        _change_draft(report, figures=_figures(ledger, agency, month), figures_at=draft.now, **issuing)
        document = lay_out(report)
        report.document = to_json(document)
        report.save(update_fields=["document"])
        verdict = f"{document.verdict.title}. {document.verdict.text}"
        draft.summary = f"Issued revision {report.revision} of {report}: {verdict} {report.comment}".strip()
        draft.link = report.get_absolute_url()
        if agency:
            heading = f"{'revised ' if report.revision > 1 else ''}performance report for {month:%B %Y}"
            body = "\n\n".join(filter(None, [verdict, report.revision_reason, report.comment]))
            tell_county(agency, heading, body, link=draft.link, now=draft.now, topic="reports")
        if queue:
            transaction.on_commit(lambda: store_files.delay(report.pk), robust=True)


@transaction.atomic
def issue_all(region: Region, month: date, user: User, now: datetime | None = None) -> list[str]:
    """Issues each of the month's drafts that can be, the region's own last. Returns why any other must wait."""
    Subject.of_reports(region, month).lock()
    ledger = _ledger(region, None, now)
    drafts = list(region.performance_reports.filter(month=month, issued_at=None))
    waiting = {each: why for each in drafts if (why := _obstacle(ledger, each))}
    said = [f"{each.agency or region} is not issued. {why}" for each, why in waiting.items()]
    if len(waiting) == len(drafts):
        raise ValidationError(said or "There is no draft to issue.")
    for each in drafts:
        if each not in waiting:
            issue(each, user, ledger.now)
    return said


def _obstacle(ledger: Ledger, report: PerformanceReport) -> str:
    if report.agency and not ledger.owes(report.agency, report.month):
        return f"No submission was owed for {report.month:%B %Y}."
    if ledger.now <= (closes_at := _closes_at(ledger, report.agency, report.month)):
        return f"Corrections are open until {ledger.calendar.deadline_text(closes_at)}. Issue it then."
    return ""


@transaction.atomic
def revise(report: PerformanceReport, user: User, reason: str, now: datetime | None = None) -> PerformanceReport:
    """Start the next revision of an issued report. The issued one stays as it is."""
    if not reason.strip():
        raise ValidationError({"reason": "Say what is being corrected; it is printed in the new revision."})
    ledger = _ledger(report.region, report.agency, now)
    # Two who revise at once take turns on the first revision's row.
    report.revisions().select_for_update(of=["self"]).get(revision=1)
    latest = report.revisions()[0]
    if not latest.issued_at:
        raise ValidationError("This report already has a draft. Edit and issue that one.")
    record(user, "report-revised", report.region, f"Revising {report}: {reason.strip()}", report.agency, now=ledger.now)
    return PerformanceReport.objects.create(
        region=report.region,
        agency=report.agency,
        month=report.month,
        revision=latest.revision + 1,
        revision_reason=reason.strip(),
        figures=_figures(ledger, report.agency, report.month),
        figures_at=ledger.now,
        comment=latest.comment,
        needs_answer=latest.needs_answer,
    )


def discard(report: PerformanceReport) -> None:
    """Drop a revision that was started and is not wanted after all."""
    deleted, _ = PerformanceReport.objects.filter(pk=report.pk, issued_at=None, revision__gt=1).delete()
    if not deleted:
        raise ValidationError("Only the draft of a revision can be discarded.")


def _change_draft(report: PerformanceReport, **changes: object) -> PerformanceReport:
    """The one place where a report's contents are written, and it cannot match an issued one."""
    if not PerformanceReport.objects.filter(pk=report.pk, issued_at=None).update(**changes):
        raise ValidationError("This report is issued, and an issued report never changes. Make a new revision.")
    report.refresh_from_db()
    return report


def file_of(report: PerformanceReport, kind: str) -> bytes:
    """The `pdf` or `xlsx`. An issued report's is made once and kept, so every copy is the same to the byte."""
    if not report.issued_at:
        return render(document_of(report), kind)
    with files.all_or_nothing(f"reports/{report.pk}") as folder, transaction.atomic():
        report = PerformanceReport.objects.select_for_update(of=["self"]).get(pk=report.pk)
        if stored := getattr(report, kind):
            with stored.open() as file:
                return bytes(file.read())
        content = render(document_of(report), kind)
        key = folder.put("report", ContentFile(content, f"report.{kind}"))
        PerformanceReport.objects.filter(pk=report.pk).update(**{kind: key})
        return content


def download(report: PerformanceReport, kind: str, user: User) -> FileResponse:
    edition = "-draft" if not report.issued_at else f"-revision-{report.revision}" if report.revision > 1 else ""
    name = f"{(report.agency or report.region).slug}-performance-{report.month:%Y-%m}{edition}.{kind}"
    content = io.BytesIO(file_of(report, kind))
    record(user, "download", report.region, f"Downloaded {name}", report.agency)
    return FileResponse(content, as_attachment=True, filename=name, content_type=CONTENT_TYPES[kind])
