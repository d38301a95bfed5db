"""A quarterly report as a page, and the form for the county's part."""

import re
from contextlib import suppress
from datetime import date, datetime
from functools import partial
from itertools import product
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from frontend.actions import Action, day, take, text
from frontend.forms import SignedInRequest, posted, refusal_on
from portal.accounts.models import User
from portal.tenancy.permissions import is_staff, may_edit, require_editor
from submissions.calendar.months import days_text
from submissions.decisions import trying
from submissions.reports.document import month_text
from submissions.reports.performance.figures import Figures
from submissions.reports.quarterly import payment, services
from submissions.reports.quarterly.contents import document_of
from submissions.reports.quarterly.figures import figures_of, missing_answers
from submissions.reports.quarterly.state import Quarter, Status, visible_quarter

DAYS, TIMES = (
    ("%Y-%m-%d", "%m/%d/%Y", "%m/%d/%y", "%b %d, %Y", "%B %d, %Y"),
    ("", " %H:%M", " %I:%M %p", " %I:%M%p", " %I %p"),
)
ANSWERS = {"explanation": "What happened?", "action": "What will keep it from happening again?"}


class CountyPartForm(forms.Form):
    backups = text(
        "When the database was backed up", required=False, rows=4, help_text="One a line, such as 10/31/2026 5:30 PM."
    )
    boundary_work = text("Boundary issues resolved with others", required=False, rows=3)
    other_work = text("Other work", required=False, rows=3)

    def __init__(self, data: Any, quarter: Quarter, figures: Figures) -> None:
        report = quarter.report
        backups = "\n".join(f"{datetime.fromisoformat(each):%m/%d/%Y %I:%M %p}" for each in report.backups)
        initial = {"backups": backups, "boundary_work": report.boundary_work, "other_work": report.other_work}
        super().__init__(data, initial=initial)
        self.zone = report.agency.region.zone
        self.lapses = {month["month"]: month["lapses"] for month in figures["months"] if month["lapses"]}
        for month in self.lapses:
            for name, label in ANSWERS.items():
                given = report.explanations.get(month, {}).get(name)
                self.fields[f"{name}-{month}"] = text(label, required=False, initial=given)
        if report.stage == report.Stage.RETURNED:
            note = report.history[-1].note
            self.fields["answer"] = text(
                "Your answer to the region’s note", required=False, initial=report.answer, help_text=note
            )

    def months(self) -> list[tuple[str, list[str], list[forms.BoundField]]]:
        return [
            (month_text(month), lapses, [self[f"{name}-{month}"] for name in ANSWERS])
            for month, lapses in self.lapses.items()
        ]

    def clean_backups(self) -> list[datetime]:
        return [self._moment(line.strip()) for line in re.split(r"[\n;]", self.cleaned_data["backups"]) if line.strip()]

    def _moment(self, line: str) -> datetime:
        for pattern in map("".join, product(DAYS, TIMES)):
            with suppress(ValueError):
                return datetime.strptime(line, pattern).replace(tzinfo=self.zone)
        raise forms.ValidationError(f"“{line[:40]}” is not a date such as 10/31/2026 or 10/31/2026 5:30 PM.")

    def written(self) -> dict[str, Any]:
        data = dict(self.cleaned_data)
        explanations = {month: {name: data.pop(f"{name}-{month}") for name in ANSWERS} for month in self.lapses}
        return data | {"explanations": explanations}


@require_http_methods(["GET", "HEAD", "POST"])
def page(request: SignedInRequest, slug: str, quarter: date) -> HttpResponse:
    found = visible_quarter(request.user, slug, quarter)
    report, figures = found.report, figures_of(found)
    timezone.activate(report.agency.region.zone)
    can_write = report.with_county and may_edit(request.user, report.agency)
    missing = missing_answers(report, figures) if report.with_county else []
    actions = _staff_actions(found, request.user) if is_staff(request.user, report.agency.region) else {}
    if can_write and found.awaits_county:
        submit = partial(services.submit, found, request.user)
        actions = {
            "submit": Action("Submit the report", submit, "It is submitted.", style="" if missing else "primary")
        } | actions
    if may_edit(request.user, report.agency):
        actions |= _billing(found, request.user, figures)
    for name, action in actions.items():
        # The page itself is all that the county submits.
        action.subject, action.asks = found.subject, trying.never if name == "submit" else trying.always
    if response := take(request, actions):
        return response
    context = {"report": report, "subject": found.subject, "document": document_of(found, figures), "actions": actions}
    return render(request, "reports/quarterly.html", context | {"can_write": can_write, "missing": missing})


def _billing(quarter: Quarter, user: User, figures: Figures) -> dict[str, Action]:
    def dollars(initial: object, label: str = "Dollars") -> forms.Field:
        return forms.DecimalField(label=label, min_value=0, max_digits=12, decimal_places=2, initial=initial)

    report, as_staff, actions = quarter.report, is_staff(user, quarter.report.agency.region), {}
    today = quarter.ledger.calendar.day_of(quarter.ledger.now)
    bill = payment.Bill.of(report, figures["payment"])
    if quarter.status != Status.IN_PROGRESS and (as_staff or not bill.is_paid):
        fields = {
            "number": forms.CharField(label="Invoice number", max_length=60, initial=report.invoice_number),
            "amount": dollars(report.invoice_amount if report.invoiced_on else figures["payment"]["payable"]),
        } | ({"day": day("Received on", initial=report.invoiced_on or today)} if as_staff else {})
        label = "Correct the invoice" if report.invoiced_on else "Record the invoice"
        actions["invoice"] = Action(label, partial(services.record_invoice, quarter, user), "It is recorded.", fields)
    if as_staff and quarter.status == Status.ACCEPTED and report.invoiced_on:
        paid, paid_on = (report.paid_amount, report.paid_on) if bill.is_paid else (bill.due, today)
        fields = {"amount": dollars(paid, "Dollars paid in all"), "day": day("Paid on", initial=paid_on)}
        label, style = ("Correct the payment", "") if bill.is_paid else ("Record the payment", "primary")
        actions["pay"] = Action(
            label, partial(services.record_payment, quarter, user), "The county is told.", fields, style
        )
    return actions


def _staff_actions(quarter: Quarter, user: User) -> dict[str, Action]:
    report, actions = quarter.report, {}
    if quarter.status == Status.SUBMITTED:
        decide = partial(services.decide, quarter, user)
        actions["accept"] = Action("Accept", partial(decide, accepted=True), "It is accepted.", style="primary")
        allowed = days_text(quarter.ledger.calendar.deadlines.answer_business_days, "business day")
        done = f"It is returned. The county has {allowed} to answer."
        actions["return"] = Action("Return", partial(decide, accepted=False), done, {"note": text("What falls short?")})
    if quarter.status == Status.CUT_OFF:
        waive = partial(services.waive_cutoff, quarter, user)
        actions["waive"] = Action(
            "Waive the cutoff", waive, "The county can submit it again.", {"reason": text("Reason")}
        )
    if quarter.status == Status.ACCEPTED:
        reopen, done = partial(services.reopen, quarter, user), "It waits for your decision again."
        actions["reopen"] = Action("Reopen the quarter", reopen, done, {"reason": text("Reason")})
    if payment.amount_when_accepted(report) is None:
        amount = forms.DecimalField(
            label="Dollars for a full quarter",
            min_value=0,
            max_digits=12,
            decimal_places=2,
            initial=payment.amount_for(report.agency, report.quarter),
            help_text="The amount applies from this quarter on.",
        )
        set_amount = partial(payment.set_amount, report.agency, user, report.quarter)
        actions["amount"] = Action("Set the quarterly amount", set_amount, "The amount is set.", {"amount": amount})
    return actions


@require_http_methods(["GET", "HEAD", "POST"])
def edit(request: SignedInRequest, slug: str, quarter: date) -> HttpResponse:
    found = visible_quarter(request.user, slug, quarter)
    require_editor(request.user, found.report.agency)
    form = CountyPartForm(posted(request), found, figures_of(found))
    if form.is_valid():
        with refusal_on(form):
            services.write(found, **form.written())
            messages.success(request, "Your part is saved.")
            return redirect(found.report)
    return render(request, "reports/quarterly_form.html", {"report": found.report, "form": form})
