"""The region's reports and releases, and the counties' quarterly reports."""

from datetime import date, datetime, time
from decimal import Decimal

from submissions.calendar.months import quarter_months, quarter_of
from submissions.demo.stage import Stage
from submissions.pipeline import publishing
from submissions.releases import building
from submissions.releases import services as releases
from submissions.reports.performance import services as performance
from submissions.reports.quarterly import payment
from submissions.reports.quarterly import services as quarterly
from submissions.reports.quarterly.figures import figures_of
from submissions.reports.quarterly.state import quarter_for

AMOUNTS = {"blanco": Decimal("6250.00"), "hays": Decimal("31480.55"), "burnet": Decimal("11000.00")}


def set_amounts(stage: Stage, month: date) -> None:
    for county, amount in AMOUNTS.items():
        payment.set_amount(stage.agency(county), stage.staff, quarter_of(month), amount)


def issue_reports(stage: Stage, month: date, comments: dict[str, str]) -> None:
    for agency in [*map(stage.agency, sorted(AMOUNTS)), None]:
        report = performance.draft(stage.region, agency, month, stage.now)
        if agency and agency.slug in comments:
            performance.comment(report, comments[agency.slug])
        performance.issue(report, stage.staff, stage.now, queue=False)


def release(stage: Stage, month: date, publish: bool = True) -> None:
    draft = releases.start_draft(stage.region, month, stage.staff, now=stage.now, queue=False)
    building.build(draft.pk)
    if publish:
        publishing.publish(draft, stage.staff, stage.now)


def file_quarterly(stage: Stage, county: str, quarter: date) -> None:
    if found := quarter_for(stage.agency(county), quarter, stage.now):
        months = quarter_months(quarter)
        backups = [datetime.combine(month.replace(day=26), time(17), stage.region.zone) for month in months]
        said = {
            "explanation": "Our one GIS post was vacant for part of the month.",
            "action": "A second person is trained.",
        }
        work = "Agreed on two snap points with the county to the south."
        quarterly.write(
            found, backups=backups, explanations={f"{each:%Y-%m}": said for each in months}, boundary_work=work
        )
        quarterly.submit(found, stage.user(county))
        payable = Decimal(figures_of(found)["payment"]["payable"])
        quarterly.record_invoice(found, stage.user(county), f"911-{quarter:%Y-%m}", payable)


def accept_quarterly(stage: Stage, county: str, quarter: date) -> None:
    if found := quarter_for(stage.agency(county), quarter, stage.now):
        quarterly.decide(found, stage.staff, accepted=True)
        if county == "hays" and found.report.invoice_amount is not None:
            quarterly.record_payment(found, stage.staff, found.report.invoice_amount, stage.now.date())
