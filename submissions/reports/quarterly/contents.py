"""The layout of a quarterly report."""

from decimal import Decimal

from submissions.calendar.months import days_text, quarter_name, short_date
from submissions.reports.document import (
    Block,
    Cell,
    Document,
    Points,
    Section,
    Table,
    Text,
    count,
    day_text,
    money,
    month_text,
    outcome,
    time_text,
)
from submissions.reports.performance import parts
from submissions.reports.performance.figures import RATED, Figures, local
from submissions.reports.quarterly.activity import COLUMNS
from submissions.reports.quarterly.payment import Bill, earned_text, share_name
from submissions.reports.quarterly.state import Quarter, Status
from submissions.windows.duties import STATES

SIXTHS = {"earned": ("Earned", "good"), "open": ("Still open", ""), "forfeited": ("Not earned", "bad")}


def document_of(quarter: Quarter, figures: Figures) -> Document:
    report, payment = quarter.report, figures["payment"]
    history = report.history
    edition = f"Draft with figures as of {day_text(figures['as_of'])}"
    if not report.with_county:
        last = history[-1]
        edition = f"{last.get_kind_display()} on {day_text(local(quarter.ledger, last.at))} by {last.by}"
    done = [row for month in figures["months"] for row in month["activity"] or []]
    sections = [
        Section("Payment worksheet", [*_changed_since(figures), _worksheet(payment), _invoice(quarter, payment)]),
        _submissions(figures),
        _activity(figures),
        parts.discrepancy_section(figures),
        *_duties(figures),
        _backups(quarter),
        _other_work(quarter, figures),
        _lapses(quarter, figures),
    ]
    if history:
        rows = [
            [time_text(local(quarter.ledger, event.at)), Cell(event.get_kind_display(), note=event.note), event.by]
            for event in history
        ]
        sections.append(Section("Review", [Table("", ["When", "Step", "By"], rows)]))
    return Document(
        title="Quarterly Report",
        subject=figures["subject"],
        period=quarter_name(report.quarter),
        region=figures["region"],
        edition=edition,
        draft=report.with_county,
        verdict=_verdict(quarter, figures),
        stats=[
            (f"{share_name(payment).title()}s earned", Cell(f"{payment['sixths']} of {len(payment['lines'])}")),
            ("Payable", money(payment["payable"])),
            ("Records added", count(sum(row["roads_added"] + row["points_added"] for row in done))),
            ("Errors corrected", count(sum(row["errors_corrected"] for row in done))),
        ],
        sections=sections,
    )


def _verdict(quarter: Quarter, figures: Figures) -> Text:
    report, status, calendar = quarter.report, quarter.status, quarter.ledger.calendar
    deadline, cutoff = calendar.deadline_text(quarter.deadline), calendar.deadline_text(quarter.cutoff_at)
    texts = {
        Status.IN_PROGRESS: f"It can be submitted once the quarter is over, and is due by {deadline}.",
        Status.DUE: f"It is due by {deadline}.",
        Status.LATE: f"It was due by {deadline}. "
        + ("The region has waived the cutoff." if report.cutoff_waived else f"It can be submitted until {cutoff}."),
        Status.CUT_OFF: f"It was not submitted by the cutoff, {cutoff}. Staff can waive the cutoff.",
        Status.RETURNED: f"The county’s answer is due by {deadline}.",
        Status.ANSWER_LATE: f"The county’s answer was due by {deadline}.",
    }
    if report.with_county or not report.first_submitted_at:
        return Text(texts[status], str(status.label), status.tone)
    sent, due = day_text(local(quarter.ledger, report.first_submitted_at)), day_text(figures["due"])
    text = f"It was due on {due}, and was submitted {'late' if quarter.submitted_late else 'on time'}, on {sent}."
    return Text(text, "Accepted" if status == Status.ACCEPTED else "Submitted, and waiting for the region", status.tone)


def _changed_since(figures: Figures) -> list[Block]:
    if not (then := figures.get("payment_when_accepted")):
        return []
    amount = "" if then["payable"] is None else f", or ${Decimal(then['payable']):,.2f}"
    text = (
        f"When the report was accepted it gave {earned_text(then)}{amount}. "
        "A decision about one of its months has changed that since. The worksheet shows how it stands now."
    )
    return [Text(text, "The payment has changed", "warn")]


def _worksheet(payment: Figures) -> Table:
    rows = [
        [
            Cell(month_text(line["month"]), note=line["label"]),
            day_text(line["deadline"]),
            Cell(day_text(line["accepted_at"]) if line["accepted_at"] else None),
            Cell(SIXTHS[line["state"]][0], tone=SIXTHS[line["state"]][1]),
            money(line["share"]),
            money(line["share"]) if line["state"] == "earned" or not line["share"] else Cell(Decimal(0), "money"),
        ]
        for line in payment["lines"]
    ]
    earned = f"{payment['sixths']} of {len(rows)}"
    total = ["Quarter", "", "", earned, money(payment["amount"]), money(payment["payable"])]
    note = "Shares differ by a cent where the amount does not divide evenly. The total is exact to the cent."
    if payment["amount"] is None:
        note = "Region staff have not entered this county’s quarterly amount."
    columns = ["Month and layer", "Usable by", "Accepted as of", share_name(payment).title(), "Share", "Payable"]
    return Table("", columns, rows, total, note)


def _invoice(quarter: Quarter, payment: Figures) -> Text:
    report = quarter.report
    if not (report.invoiced_on and (due := report.payment_due)):
        return Text("No invoice is recorded.", "Invoice")
    text = (
        f"Invoice {report.invoice_number}, for ${report.invoice_amount:,.2f}, came on {short_date(report.invoiced_on)}."
    )
    if payment["payable"] is not None and report.invoice_amount != Decimal(payment["payable"]):
        text += f" The worksheet gives ${Decimal(payment['payable']):,.2f}."
    if report.paid_on:
        late = f", after it was due on {short_date(due)}" if report.paid_on > due else ""
        text += f" ${report.paid_amount:,.2f} was paid on {short_date(report.paid_on)}{late}."
        bill = Bill.of(report, payment)
        if bill.balance < 0:
            return Text(f"{text} That is ${-bill.balance:,.2f} more than is due.", "Overpaid", "bad")
        if bill.balance:
            return Text(f"{text} ${bill.balance:,.2f} is left.", "Paid in part", "warn")
        if bill.payable is not None and bill.due < bill.payable:
            return Text(f"{text} For the rest, ask region staff to correct the invoice.", "Paid as invoiced", "warn")
        return Text(text, "Paid", "good")
    text += f" Payment is due in {days_text((due - report.invoiced_on).days)}, by {short_date(due)}"
    if quarter.status != Status.ACCEPTED:
        return Text(f"{text}, once the report is accepted.", "Invoiced", "info")
    is_late = quarter.ledger.now > quarter.ledger.calendar.end_of(due)
    return Text(f"{text}.", "Payment is overdue" if is_late else "Waiting for payment", "bad" if is_late else "info")


def _duties(figures: Figures) -> list[Section]:
    rows = [
        [
            Cell(each["title"], note=each["clause"]),
            day_text(each["due"]),
            Cell(each["word"], tone=STATES[each["state"]][1]),
            Cell(day_text(each["recorded"]) if each["recorded"] else None, note=each["evidence"] or ""),
        ]
        for each in figures.get("duties", ())
    ]
    return [Section("Other duties", [Table("", ["Duty", "Due", "State", "Evidence"], rows)])] if rows else []


def _submissions(figures: Figures) -> Section:
    months = [
        [month_text(month["month"]), parts.status_cell(month["status"])]
        + [parts.accuracy_cell(month["graded"], key) for key in RATED]
        for month in figures["months"]
    ]
    sent = [
        [
            Cell(time_text(each["counts_at"]), link=parts.overview(each["upload"]), note=each["timing"]),
            month_text(month["month"], "%B"),
            *(count(each["features"].get(key)) for key in ("rcl", "ssap")),
            count(sum(each["features"].values())),
            outcome(each["passed"]),
        ]
        for month in figures["months"]
        for each in month["submissions"]
    ]
    blocks: list[Block] = [Table("As graded", ["Month", "Status", "Roads", "Address points", "ALI match"], months)]
    if sent:
        columns = ["Arrived", "For", "Roads", "Address points", "All features", "Standard"]
        blocks.append(Table("Each submission", columns, sent))
    return Section("Submissions", blocks)


def _activity(figures: Figures) -> Section:
    blocks: list[Block] = []
    if "entities" in figures:
        blocks.append(Text(f"{', '.join(figures['entities'])}.", "Governmental entities"))
    for month in figures["months"]:
        name, done = month_text(month["month"]), month["activity"]
        if done is not None and (entities := figures.get("entities")):
            idle = {name: {"municipality": name} | dict.fromkeys(COLUMNS, 0) for name in entities}
            done = list((idle | {row["municipality"]: row for row in done}).values())
        if done:
            rows = [[row["municipality"], *(count(row[column]) for column in COLUMNS)] for row in done]
            total = ["County", *(count(sum(row[column] for row in done)) for column in COLUMNS)]
            blocks.append(
                Table(name, ["Municipality", "Roads added", "Address points added", "Errors corrected"], rows, total)
            )
        elif not month["submissions"]:
            blocks.append(Text("Nothing has been submitted.", name))
        elif done is None:
            blocks.append(Text("This is the county’s first submission, so there is nothing to compare it with.", name))
        else:
            blocks.append(Text("No record was added and no error was corrected since the submission before.", name))
    if found := figures.get("leads_found"):
        text = f"Addresses and roads that another source showed to be missing, and that the county added: {found:,}."
        blocks.append(Text(text, "Leads found"))
    return Section("Work by municipality", blocks)


def _backups(quarter: Quarter) -> Section:
    backups = quarter.report.backups
    if not backups:
        return Section("Backups", [Text("The county has listed no backup.")])
    days = "; ".join(dict.fromkeys(map(day_text, backups)))
    return Section("Backups", [Text(f"The last backup was made on {time_text(backups[-1])}. Backups listed: {days}.")])


def _other_work(quarter: Quarter, figures: Figures) -> Section:
    report = quarter.report
    rows = [
        [
            Cell(day_text(change["sent"]), note="By the region" if change["by_region"] else ""),
            ", ".join(change["layers"]),
            Cell(change["decision"], note=change["note"]),
        ]
        for change in figures["boundary_changes"]
    ]
    blocks: list[Block] = [Table("Boundary changes", ["Sent", "Layers", "Decision"], rows)] if rows else []
    written = {"Boundary issues resolved with others": report.boundary_work, "Other work": report.other_work}
    blocks += [Text(text, title, quoted=True) for title, text in written.items() if text]
    return Section("Boundary and other work", blocks or [Text("The county has reported none.")])


def _lapses(quarter: Quarter, figures: Figures) -> Section:
    blocks: list[Block] = []
    for month in figures["months"]:
        if month["lapses"]:
            given = quarter.report.explanations.get(month["month"], {})
            blocks.append(Points(month["lapses"], month_text(month["month"])))
            for name, title in {"explanation": "Explanation", "action": "Corrective action"}.items():
                blocks.append(Text(given.get(name) or "Not written yet.", title, quoted=True))
    return Section("Lapses and corrective action", blocks or [Text("Nothing in this quarter needs explaining.")])
