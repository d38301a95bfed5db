"""Where a quarterly report stands against its due date and its cutoff."""

from dataclasses import dataclass
from datetime import date, datetime
from itertools import groupby

from django.db import models
from django.http import Http404
from django.shortcuts import get_object_or_404

from portal.accounts.models import Visitor
from portal.tenancy.models import Agency
from submissions.calendar.months import add_months, quarter_of
from submissions.decisions.subjects import Subject
from submissions.grading.standing import Ledger
from submissions.reports.models import QuarterlyReport
from submissions.reports.quarterly.payment import Bill, worksheet_of


class Status(models.TextChoices):
    IN_PROGRESS = "in_progress", "Quarter in progress"
    DUE = "due", "Due"
    LATE = "late", "Late"
    CUT_OFF = "cut_off", "Past the cutoff"
    SUBMITTED = "submitted", "Submitted"
    RETURNED = "returned", "Returned"
    ANSWER_LATE = "answer_late", "Answer overdue"
    ACCEPTED = "accepted", "Accepted"

    @property
    def tone(self) -> str:
        tones = {"in_progress": "", "due": "info", "submitted": "info", "returned": "warn", "accepted": "good"}
        return tones.get(self.value, "bad")


@dataclass(frozen=True)
class Quarter:
    """A county's quarter, whether or not anyone has written in its report."""

    report: QuarterlyReport
    ledger: Ledger

    @property
    def opens_at(self) -> datetime:
        """The report can be submitted once the quarter is over."""
        return self.ledger.calendar.start_of(add_months(self.report.quarter, 3))

    @property
    def due_at(self) -> datetime:
        return self.ledger.calendar.end_of(self.ledger.calendar.rule.quarterly_report_due(self.report.quarter))

    @property
    def cutoff_at(self) -> datetime:
        return self.ledger.calendar.end_of(self.ledger.calendar.quarterly_cutoff(self.report.quarter))

    @property
    def submitted_late(self) -> bool:
        return self.report.first_submitted_at is not None and self.report.first_submitted_at > self.due_at

    @property
    def status(self) -> Status:
        report, now = self.report, self.ledger.now
        if report.stage == report.Stage.RETURNED and report.answer_due_at and now > report.answer_due_at:
            return Status.ANSWER_LATE
        if report.stage != report.Stage.DRAFT:
            return Status(report.stage)
        if now <= self.due_at:
            return Status.IN_PROGRESS if now < self.opens_at else Status.DUE
        return Status.LATE if now <= self.cutoff_at or report.cutoff_waived else Status.CUT_OFF

    @property
    def subject(self) -> Subject:
        return Subject.of_quarter(self.report.agency, self.report.quarter)

    def bill(self) -> Bill:
        return Bill.of(self.report, worksheet_of(self.report, self.ledger))

    @property
    def awaits_county(self) -> bool:
        return self.status in (Status.DUE, Status.LATE, Status.RETURNED, Status.ANSWER_LATE)

    @property
    def deadline(self) -> datetime:
        """For the report or, once it has been returned, for the answer."""
        return self.report.answer_due_at or self.due_at


def quarters(ledger: Ledger) -> list[Quarter]:
    """Every quarter from each county's first to the one being submitted for, newest first."""
    stored = (
        QuarterlyReport.objects.filter(agency__in=ledger.agencies).defer("figures").select_related("agency__region")
    )
    reports = {(report.agency_id, report.quarter): report for report in stored}
    current = ledger.calendar.last_opened(ledger.now)
    found = [
        Quarter(reports.get((agency.pk, quarter)) or QuarterlyReport(agency=agency, quarter=quarter), ledger)
        for agency in ledger.agencies
        for quarter in sorted({quarter_of(month) for month in ledger.months_owed(agency, current)})
    ]
    return sorted(found, key=lambda each: each.report.quarter, reverse=True)


def quarter_for(agency: Agency, quarter: date, now: datetime | None = None) -> Quarter | None:
    """None for a quarter that has not begun, or in which the county owed no month."""
    return next((each for each in quarters(Ledger([agency], now)) if each.report.quarter == quarter), None)


def visible_quarter(user: Visitor, slug: str, quarter: date) -> Quarter:
    found = quarter_for(get_object_or_404(Agency.objects.visible_to(user), slug=slug), quarter)
    if not found:
        raise Http404("The county has no report for that quarter.")
    return found


def visible_quarters(user: Visitor) -> list[Quarter]:
    agencies = Agency.objects.visible_to(user).select_related("region").order_by("region_id", "name", "pk")
    return [
        each
        for _, of_region in groupby(agencies, lambda agency: agency.region_id)
        for each in quarters(Ledger(of_region))
    ]
