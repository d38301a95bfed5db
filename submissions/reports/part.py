"""The reports' part in decisions: what is earned, what is left to pay, and whether an issued report still holds."""

from collections.abc import Iterator
from decimal import Decimal

from django.core.exceptions import ValidationError

from submissions.calendar.months import quarter_months, quarter_name
from submissions.decisions.effects import Aspect
from submissions.decisions.models import Decision
from submissions.decisions.parts import Draft, Part
from submissions.decisions.subjects import BEARING_ON_MONTHS, QUARTERS
from submissions.grading.standing import Ledger, Standing
from submissions.reports.models import PerformanceReport
from submissions.reports.performance.agreement import agreement
from submissions.reports.quarterly.payment import Bill, paid_layers, worksheet_of
from submissions.reports.quarterly.state import Quarter, quarters


class ReportsPart(Part):
    topics = (*BEARING_ON_MONTHS, QUARTERS)

    def follow(self, draft: Draft) -> None:
        """A month that is no longer owed needs no report. The scheduler drafts it again if it comes to be owed."""
        if draft.undoes and draft.undoes.kind == "amount-set":
            _require_no_later_acceptance(draft.undoes)
        if draft.months and (agency := self.subject.agency):
            ledger = Ledger([agency], self.now)
            not_owed = [month for month in draft.months if not ledger.owes(agency, month)]
            PerformanceReport.objects.filter(agency=agency, month__in=not_owed, issued_at=None).delete()

    def aspects(self) -> Iterator[Aspect]:
        if not (counties := self.subject.counties()):
            return
        ledger = Ledger(counties, self.now)
        standings = {(each.agency.pk, each.month): each for its in ledger.history().values() for each in its}
        paid = paid_layers(self.subject.region)
        for standing in standings.values():
            yield from _shares(standing, paid)
        for key, agrees in agreement(standings.values()).items():
            heading = f"The issued report for {standings[key].month:%B %Y}"
            text = "Agrees with the record" if agrees else "Needs a revision"
            yield Aspect("report", standings[key].agency, heading, agrees, text, agrees)
        for quarter in quarters(ledger):
            report = quarter.report
            its = [standings[report.agency_id, month] for month in quarter_months(report.quarter)]
            yield from _money(quarter, Bill.of(report, worksheet_of(report, ledger, its)))


def _require_no_later_acceptance(amount_set: Decision) -> None:
    """An accepted quarter keeps its amount, which would then be one that was taken back."""
    later = Decision.objects.standing().filter(agency=amount_set.agency, pk__gt=amount_set.pk)
    if acceptance := later.filter(kind="quarterly-accepted").first():
        raise ValidationError(f"A quarter has been accepted at this amount since. Take that back first: {acceptance}")


def _shares(standing: Standing, paid: dict[str, str]) -> Iterator[Aspect]:
    heading = f"Payment for {standing.month:%B %Y}"
    for layer, label in paid.items():
        if layer in standing.used:
            yield Aspect("sixth", standing.agency, heading, True, "Earned", 1, label, standing.month, "Not earned")


def _money(quarter: Quarter, bill: Bill) -> Iterator[Aspect]:
    agency, name = quarter.report.agency, quarter_name(quarter.report.quarter)
    yield Aspect("quarter", agency, f"The report for {name}", quarter.status, str(quarter.status.label))
    for kind, heading, amount in (
        ("payable", f"Payable for {name}", bill.payable),
        ("invoiced", f"Invoiced for {name}", bill.invoiced),
        ("paid", f"Paid for {name}", bill.paid),
    ):
        if amount is not None:
            yield Aspect(kind, agency, heading, amount, _dollars(amount), float(amount))
    if bill.invoiced is not None:
        text = _dollars(bill.balance) if bill.balance >= 0 else f"Overpaid by {_dollars(-bill.balance)}"
        yield Aspect("balance", agency, f"Left to pay for {name}", bill.balance, text, min(float(bill.balance), 0))


def _dollars(amount: Decimal) -> str:
    return f"${amount:,.2f}"
