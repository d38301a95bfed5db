"""January to March 2025. Hays is on time, Blanco is corrected in February, and Burnet misses February.

Every county has 150 address points, and so may have three errors. An error is planted as a point with no state, which
is critical, or with a malformed ZIP+4, which is significant, and touches nothing else.
"""

import io
from datetime import date
from decimal import Decimal
from importlib import import_module
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest
import time_machine
from django.apps import apps
from django.core.exceptions import ValidationError
from django.utils.html import strip_tags
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from portal.mail.models import Message
from submissions.calendar import participation
from submissions.discrepancies import filing, handling
from submissions.grading import returning
from submissions.reports.document import Table, Text
from submissions.reports.models import PerformanceReport
from submissions.reports.performance import county as county_layout
from submissions.reports.performance import services as performance
from submissions.reports.performance.contents import document_of, lay_out
from submissions.reports.quarterly import payment, reminders
from submissions.reports.quarterly import services as quarterly
from submissions.reports.quarterly.contents import document_of as quarterly_document
from submissions.reports.quarterly.figures import figures_of
from submissions.reports.quarterly.state import quarter_for
from submissions.reports.stored import to_json
from submissions.results import exceptions
from submissions.results.models import Finding
from submissions.uploads.models import Upload
from submissions.windows.each_region import in_each_region
from submissions.workbench.filters import filtered_findings
from tests.fixtures.accounts import make_cast
from tests.fixtures.clock import austin
from tests.fixtures.uploads import check_files

pytestmark = pytest.mark.django_db
JANUARY, FEBRUARY, MARCH = (date(2025, month, 1) for month in (1, 2, 3))


@pytest.fixture(scope="module")
def world(module_db, county_files):
    cast = make_cast()
    w = SimpleNamespace(**vars(cast), blanco=cast.agency, hays=cast.neighbour)
    w.burnet = cast.region.agencies.create(slug="burnet", name="Burnet County")
    for agency in cast.region.agencies.all():
        participation.set_first_month(agency, JANUARY)

    def submit(agency, when, critical=(), significant=(), added=0):
        county = county_files.new(agency.slug)
        points = county.layers["ssap"]
        for index in critical:
            points[index]["state"] = None
        for index in significant:
            points[index]["postal_code_extension"] = "12"
        model = next(each for each in points if each.index > 20 and each["municipality"] == "Unincorporated")
        for unit in range(added):
            points.add(model, unit=f"APT {unit + 1}", nguid=county.nguid("ssap", f"unit{unit}"))
        return check_files(agency, county_files.write(county), now=austin(when), submit=True)

    def close(month, when):
        in_each_region(performance.draft_due_reports, austin(when))
        for report in cast.region.performance_reports.filter(month=month):
            performance.issue(report, cast.staff, austin(when), queue=False)

    submit(w.hays, "2024-12-30 09:00")
    submit(w.blanco, "2025-01-02 09:00", critical=[0], significant=[0, 1])
    submit(w.burnet, "2025-01-02 23:59", critical=[0, 1])
    close(JANUARY, "2025-01-09 09:00")

    report = filing.file(cast.call_taker, "other", "x", agency=w.blanco, now=austin("2025-01-13 09:00"))
    handling.resolve(report, cast.coordinator, "corrected", now=austin("2025-01-15 21:00"))
    filing.file(cast.call_taker, "other", "y", agency=w.blanco, now=austin("2025-01-20 09:00"))
    submit(w.hays, "2025-01-31 09:00", added=2)
    failing = submit(w.blanco, "2025-02-03 09:00", critical=[0, 2, 3], significant=[4, 5, 6])
    returning.return_submission(
        failing.monthly_submissions.get(), cast.staff, "Six points.", now=austin("2025-02-04 09:00")
    )
    submit(w.blanco, "2025-02-06 09:00", critical=[0])
    close(FEBRUARY, "2025-02-10 09:00")

    submit(w.hays, "2025-03-03 09:00", added=5)
    last = submit(w.blanco, "2025-03-03 10:00", critical=[0], significant=[7])
    asked = exceptions.request_exceptions(
        last, Finding.objects.of(last).filter(check_id="value-format"), cast.coordinator, "So.", austin("2025-03-04")
    )
    exceptions.approve(asked, cast.staff, now=austin("2025-03-05"))
    submit(w.burnet, "2025-03-05 09:00", critical=[0, 1, 2, 3])
    close(MARCH, "2025-03-10 09:00")
    return w


def report(agency, month):
    return PerformanceReport.objects.get(region__slug="capcog", agency=agency, month=month, revision=1)


def points(figures, which="graded"):
    layer = next(each for each in figures[which]["layers"] if each["layer"] == "ssap")
    return [
        layer[name] for name in ("features", "features_with_errors", "critical", "significant", "accuracy", "passed")
    ]


def test_each_countys_status_month_by_month(world):
    statuses = [
        [report(agency, month).figures["status"] for month in (JANUARY, FEBRUARY, MARCH)]
        for agency in (world.hays, world.blanco, world.burnet)
    ]
    assert statuses == [["on_time"] * 3, ["on_time", "corrected", "on_time"], ["on_time", "missed", "late"]]


def test_blancos_january_counts_a_point_with_two_errors_once(world):
    figures = report(world.blanco, JANUARY).figures
    assert points(figures) == [150, 2, 1, 2, 98.66, True]  # 148 of 150.
    assert [figures["errors"][age] for age in ("new", "legacy", "fixed")] == [3, 0, 0]
    ali = figures["graded"]["ali"]
    assert [ali[name] for name in ("records", "road_rate", "address_rate", "both_rate")] == [75, 100, 100, 100]
    assert (figures["graded"]["geo_msag"], figures["lapses"]) == (True, [])


def test_blancos_february_is_graded_as_sent_and_used_as_corrected(world):
    figures = report(world.blanco, FEBRUARY).figures
    assert points(figures) == [150, 6, 3, 3, 96.0, False]
    assert points(figures, "corrected") == [150, 1, 1, 0, 99.33, True]
    assert [figures["errors"][age] for age in ("new", "legacy", "fixed")] == [6, 1, 2]
    assert [(age["critical"], age["significant"]) for age in figures["ages"]] == [
        (2, 4),  # One is the ALI record of a point whose state is blank.
        (1, 0),
        (0, 0),
        (0, 0),
    ]  # 32 days.
    assert [figures["used"][layer]["at"][:10] for layer in ("rcl", "ssap")] == ["2025-02-06", "2025-02-06"]
    assert figures["lapses"] == [
        "Address points: 96.00% accurate, against a standard of 98%; corrected in the correction window.",
        "The region returned a submission for correction.",
        "No progress was made on the 1 critical error of the previous graded submission.",
    ]
    counted = [figures["discrepancies"][name] for name in ("filed", "resolved", "median_days", "open", "overdue")]
    assert counted == [2, 1, 2.5, 1, 1]


def test_blancos_march_shows_its_exception_and_the_trend(world):
    figures = report(world.blanco, MARCH).figures
    assert points(figures) == [150, 1, 1, 0, 99.33, True]
    assert [(each["check"], each["granted"]) for each in figures["exceptions"]] == [("value-format", 1)]
    assert (figures["progress"]["critical"], figures["progress"]["fixed"]) == (3, 2)
    assert [each["ssap"] for each in figures["trend"]] == [None] * 9 + [98.66, 96.0, 99.33]


def test_a_county_that_sent_nothing_gets_a_report_too(world):
    figures = report(world.burnet, FEBRUARY).figures
    assert figures["graded"] is None
    assert figures["lapses"][0] == "Nothing was submitted in the window, which closed on Feb 3, 2025."


def test_the_regions_report_pools_the_counties(world):
    march = report(None, MARCH)
    assert march.figures["trend"][-1]["counts"]["ssap"] == [155 + 149 + 146, 155 + 150 + 150]
    assert [each["ssap"] for each in march.figures["trend"][-3:]] == [99.11, 98.01, 98.9]  # 446/450, 296/302, 450/455.
    assert document_of(march).verdict.title == "2 of 3 counties met the standard"


def test_each_count_of_errors_links_to_that_many_findings(world):
    tables = [
        block
        for section in document_of(report(world.blanco, FEBRUARY)).sections
        for block in section.blocks
        if isinstance(block, Table)
    ]
    wanted = ("New", "Legacy", "Critical", "Significant", "Critical errors", "Unique features with errors")
    cells = [row[n] for table in tables for n, name in enumerate(table.columns) if name in wanted for row in table.rows]
    assert len(cells) > 15
    for cell in cells:
        link = urlsplit(cell.link)
        upload = Upload.objects.get(pk=link.path.split("/")[2])
        assert filtered_findings(upload, dict(parse_qsl(link.query))).count() == cell.value


def test_an_issued_report_never_changes_and_a_correction_is_a_revision(world):
    issued = report(world.blanco, MARCH)
    pdf = performance.file_of(issued, "pdf")
    exceptions.withdraw(world.blanco.exceptions.all(), world.staff, "A slip.")
    returning.reopen_month(world.blanco, MARCH, world.staff, "The exception was a slip.")
    with pytest.raises(ValidationError, match="never changes"):
        performance.comment(issued, "Later.")
    revision = performance.revise(issued, world.staff, "=1+1 <b>The exception is withdrawn.</b>")
    performance.issue(revision, world.staff, queue=False)
    assert (points(report(world.blanco, MARCH).figures)[4], points(revision.figures)[4]) == (99.33, 98.66)
    assert performance.file_of(report(world.blanco, MARCH), "pdf") == pdf
    assert "99.33%" in PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
    cells = (
        CalamineWorkbook.from_filelike(io.BytesIO(performance.file_of(revision, "xlsx")))
        .get_sheet_by_index(0)
        .to_python()
    )
    assert "=1+1 <b>The exception is withdrawn.</b>" in [row[0] for row in cells]
    assert Message.objects.filter(user=world.coordinator, subject__contains="performance report for March").count() == 2


def test_the_first_page_stands_alone_and_the_report_is_stored_as_rendered(world):
    issued = report(world.hays, MARCH)
    first, *rest = (page.extract_text() for page in PdfReader(io.BytesIO(performance.file_of(issued, "pdf"))).pages)
    for words in ("meets the standard", "Last month", "Open errors", "Nothing is needed"):
        assert words in first
    assert ("Timeliness" in first, "last-modified" in "".join(rest), len(rest) <= 3) == (False, True, True)
    assert [each["legacy"] + each["new"] for each in issued.figures["edit_dates"] if each["layer"] == "ssap"] == [155]
    stored = document_of(issued)
    assert to_json(stored) == to_json(lay_out(issued)), "Storing a report has changed it."
    issued.figures.clear()
    assert document_of(issued) == stored, "An issued report still rests on today's layout."


def test_a_report_of_an_earlier_release_is_stored_in_the_layout_that_it_had(world):
    first, second = report(world.hays, MARCH), report(world.blanco, FEBRUARY)
    for added in ("layout", "edit_dates", "requests_waiting"):
        del first.figures[added]
    second.figures["layout"] = 2
    for each in (first, second):
        each.document = None
        each.save()
    import_module("submissions.reports.migrations.0004_store_issued_reports").forward(apps, None)
    assert document_of(report(world.hays, MARCH)).sections[0].blocks == [Text("Nothing needs explaining.")]
    label, cell = document_of(report(world.blanco, FEBRUARY)).stats[1]
    assert (label, cell.text) == ("Address accuracy", "96.00%")


def test_a_corrected_months_first_page_agrees_with_its_verdict(world):
    def shown(figures):
        return county_layout.stats(figures)[1], county_layout.sections(figures)[0].blocks[0].rows[1][-1].text

    [figures] = [
        each.figures
        for each in PerformanceReport.objects.exclude(agency=None).exclude(issued_at=None)
        if county_layout.verdict(each.figures).title == "Meets the standard after correction"
    ][:1]
    (label, cell), result = shown(figures)
    assert (label, cell.tone, result) == ("Address accuracy after correction", "", "Meets")


def test_the_board_shows_each_months_rates(world, client):
    client.force_login(world.staff)
    with time_machine.travel(austin("2025-03-12")):
        board = " ".join(strip_tags(client.get("/regions/capcog/").text).split())
    ali = report(world.blanco, FEBRUARY).figures["graded"]["ali"]
    assert f"Corrected Roads 100.00 · points 96.00 · ALI {ali[ali['judged'] + '_rate']:.2f}" in board


def test_the_payment_worksheet_is_exact_to_the_cent(world):
    def paid(agency):
        payment.set_amount(agency, world.staff, JANUARY, Decimal("1000.01"))
        sheet = figures_of(quarter_for(agency, JANUARY, austin("2025-04-02")))["payment"]
        assert sum(Decimal(line["share"]) for line in sheet["lines"]) == Decimal("1000.01")
        return sheet["sixths"], sheet["payable"], [line["state"] == "earned" for line in sheet["lines"]]

    assert paid(world.hays) == paid(world.blanco) == (6, "1000.01", [True] * 6)
    assert paid(world.burnet) == (3, "500.01", [True, True, False, False, True, False])


def test_the_quarterly_report_is_filled_in_from_the_record(world):
    def done(agency, column):
        months = figures_of(quarter_for(agency, JANUARY, austin("2025-04-02")))["months"]
        return [month["activity"] and sum(row[column] for row in month["activity"]) for month in months]

    assert done(world.hays, "points_added") == [None, 2, 3]
    assert done(world.blanco, "errors_corrected") == [None, 8, []]  # Six of them in the correction window.
    hays = figures_of(quarter_for(world.hays, JANUARY, austin("2025-04-02")))
    assert len(hays["entities"]) > 1
    work = next(
        each for each in quarterly_document(quarter_for(world.hays, JANUARY), hays).sections if "Work" in each.title
    )
    assert [row[0].text for row in work.blocks[-1].rows] == hays["entities"]
    assert hays["months"][2]["activity"][0]["municipality"] == "Unincorporated"
    assert [each["features"]["ssap"] for month in hays["months"] for each in month["submissions"]] == [150, 152, 155]


def test_a_quarterly_report_goes_from_due_through_returned_to_accepted(world):
    def at(when):
        return quarter_for(world.blanco, JANUARY, austin(when))

    moments = ("2025-03-31 23:59", "2025-04-07 23:59", "2025-04-08 00:00", "2025-06-29 23:59", "2025-06-30 00:00")
    assert [at(when).status for when in moments] == ["in_progress", "due", "late", "late", "cut_off"]
    quarterly.write(at("2025-04-02"), backups=[austin(f"2025-0{month}-28 17:00") for month in (1, 2, 3)])
    with pytest.raises(ValidationError, match="corrective action for February 2025"):
        quarterly.submit(at("2025-04-02"), world.coordinator)
    quarterly.write(
        at("2025-04-02"), explanations={"2025-02": {"explanation": "An import.", "action": "A trial first."}}
    )
    quarterly.submit(at("2025-04-03"), world.coordinator)
    quarterly.decide(at("2025-04-04 09:00"), world.staff, accepted=False, note="Which import?")
    assert [at(when).status for when in ("2025-04-11 23:59", "2025-04-12 00:00")] == ["returned", "answer_late"]
    quarterly.write(at("2025-04-08"), answer="The city's.")
    quarterly.submit(at("2025-04-08"), world.coordinator)
    quarterly.decide(at("2025-04-09"), world.staff, accepted=True)
    assert [each.kind for each in at("2025-04-10").report.history] == ["submitted", "returned", "answered", "accepted"]
    pdf = PdfReader(io.BytesIO(quarterly.download(at("2025-04-10"), world.staff).getvalue()))
    assert "A trial first." in "".join(page.extract_text() for page in pdf.pages)


def test_quarterly_reminders_go_out_once_each(world):
    for day in ("04-01", "04-02", "04-04", "04-07", "04-08", "04-09", "06-20", "06-23"):
        in_each_region(reminders.send_reminders, austin(f"2025-{day} 09:00"))
    told = Message.objects.filter(user=world.neighbour_coordinator, subject__contains="January to March").order_by("id")
    assert [each.subject.partition("2025 ")[2] for each in told] == [
        "is due",
        "is due soon",
        "is late",
        "is near its cutoff",
    ]
