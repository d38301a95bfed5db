from datetime import date

from submissions.reports.models import QuarterlyReport
from submissions.reports.performance import services
from submissions.reports.quarterly import services as quarterly
from submissions.reports.quarterly.state import quarter_for
from tests.access.rules import COUNTY_EDITORS, COUNTY_READERS, STAFF, Read, Write, in_world
from tests.fixtures.clock import austin

SUBMITTED, WRITTEN, CUT_OFF = (["blanco", quarter] for quarter in ("2025-01", "2025-04", "2025-07"))


def issued(world, month):
    assert world.submission
    report = services.draft(world.region, world.agency, date(2025, month, 1))
    services.issue(report, world.staff, queue=False)
    return report


@in_world
def issued_report(world):
    return issued(world, 1)


@in_world
def draft_report(world):
    return services.revise(issued(world, 2), world.staff, "A slip.")


@in_world
def quarterly_reports(world):
    assert world.submission
    for first in (1, 4):
        quarter = quarter_for(world.agency, date(2025, first, 1), austin(f"2025-{first + 3:02}-02"))
        said = {f"2025-{first + n:02}": {"explanation": "Vacant.", "action": "Hired."} for n in range(3)}
        quarterly.write(quarter, explanations=said)
    QuarterlyReport.objects.update(cutoff_waived=True)
    quarterly.submit(quarter_for(world.agency, date(2025, 1, 1)), world.coordinator)


@in_world
def invoiced_quarter(world):
    figures, october = QuarterlyReport.objects.exclude(figures=None).get().figures, date(2025, 10, 1)
    invoice = {"invoiced_on": date(2026, 1, 5), "invoice_amount": 1}
    world.agency.quarterly_reports.create(quarter=october, stage="accepted", figures=figures, **invoice)
    return ["blanco", october]


def draft(world):
    return [world.draft_report.pk]


def final(world):
    return [world.issued_report.pk]


CASES = [
    Read("reports:list", COUNTY_READERS, lists=lambda w: w.issued_report.get_absolute_url() + '"'),
    Read("reports:region", STAFF, args=["capcog"]),
    Write("reports:region", STAFF, args=["capcog"], query={"month": "2025-04"}, data={"action": "draft"}),
    Read("reports:performance", COUNTY_READERS, args=final),
    Read("reports:performance", STAFF, args=draft),
    Write("reports:performance", STAFF, args=final, data={"action": "revise", "reason": "A slip."}),
    Read("reports:quarterly", COUNTY_READERS, args=WRITTEN),
    Write("reports:quarterly", COUNTY_EDITORS, args=WRITTEN, data={"action": "submit"}),
    Write("reports:quarterly", STAFF, args=SUBMITTED, data={"action": "accept"}),
    Read("reports:quarterly-edit", COUNTY_EDITORS, args=WRITTEN),
    Write("reports:quarterly-edit", COUNTY_EDITORS, args=WRITTEN, data={"backups": "5/2/2025 5:30 PM"}),
    Read("api:report-list", COUNTY_READERS, lists='"blanco"'),
    Read("api:report-list", STAFF, query={"drafts": "true"}, lists="A slip."),
    Write("api:report-list", STAFF, data={"region": "capcog", "agency": "blanco", "month": "2025-04"}),
    Read("api:report-detail", COUNTY_READERS, args=final),
    Write("api:report-detail", STAFF, args=draft, method="delete"),
    Write("api:report-comment", STAFF, args=draft, data={"text": "Well done."}),
    Write("api:report-issue", STAFF, args=draft),
    Write("api:report-revise", STAFF, args=final, data={"reason": "A slip."}),
    Read("api:report-download", COUNTY_READERS, args=lambda w: [w.issued_report.pk, "xlsx"]),
    Read("api:quarterly-list", COUNTY_READERS, lists='"blanco"'),
    Read("api:quarterly-detail", COUNTY_READERS, args=WRITTEN),
    Write("api:quarterly-detail", COUNTY_EDITORS, args=WRITTEN, method="put", data={"other_work": "Signs."}),
    Write("api:quarterly-submit", COUNTY_EDITORS, args=WRITTEN),
    Write("api:quarterly-decide", STAFF, args=SUBMITTED, data={"accepted": True}),
    Write("api:quarterly-waive", STAFF, args=CUT_OFF, data={"reason": "The flood."}),
    Write("api:quarterly-invoice", COUNTY_EDITORS, args=SUBMITTED, data={"number": "A-1", "amount": "1.00"}),
    Write("api:quarterly-payment", STAFF, args=lambda w: w.invoiced_quarter, data={"amount": "1", "day": "2026-01-09"}),
    Write("api:quarterly-reopen", STAFF, args=lambda w: w.invoiced_quarter, data={"reason": "The amount."}),
    Read("api:quarterly-pdf", COUNTY_READERS, args=SUBMITTED),
    Write("api:quarterly-amount", STAFF, args=WRITTEN, method="put", data={"amount": "100.00"}),
]
