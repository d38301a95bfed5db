"""What the county's and the region's reports have in common."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from submissions.grading.states import Status
from submissions.reports.charts import accuracy_chart, errors_chart
from submissions.reports.document import Block, Cell, Pictures, Section, Table, Text, count, day_text, month_text, rate
from submissions.reports.performance.errors import ERROR_SEVERITIES
from submissions.reports.performance.figures import GEO_MSAG_RATE, RATED, Figures

ERRORS = ",".join(ERROR_SEVERITIES)
ALI_CHECKS = {"road": "ali-no-road", "address": "ali-no-address", "both": "ali-no-road,ali-no-address"}


def leading(figures: Figures) -> Figures:
    """The results that a county's first page gives its verdict on."""
    return figures["corrected"] or figures["graded"]


def findings(upload: str, **filters: Any) -> str:
    """The path of the open errors that a number counts."""
    query = {name: value for name, value in ({"severity": ERRORS, "status": "open"} | filters).items() if value}
    return f"{reverse('results:workbench', args=[upload])}?{urlencode(query, safe=',')}"


def fixed(upload: str, earlier: str | None, **filters: str) -> str:
    query = {"with": earlier, "show": "fixed", "severity": ERRORS} | filters
    return f"{reverse('results:changes', args=[upload])}?{urlencode(query, safe=',')}" if earlier else ""


def overview(upload: str) -> str:
    return reverse("results:overview", args=[upload])


def status_cell(status: str, link: str = "") -> Cell:
    return Cell(str(Status(status).label), link=link, tone=Status(status).tone)


def accuracy_cell(results: Figures | None, key: str) -> Cell:
    """A layer's accuracy or, for `ali`, the match rate that is judged."""
    if results and key == "ali" and (ali := results["ali"]):
        link = findings(results["upload"], check=ALI_CHECKS[ali["judged"]], severity="")
        return rate(ali[f"{ali['judged']}_rate"], link, "" if ali["passed"] else "bad")
    for layer in results["layers"] if results else []:
        if results and layer["layer"] == key and not layer["missing"]:
            link = findings(results["upload"], layer=key, severity=",".join(layer["scored"]))
            return rate(layer["accuracy"], link, "" if layer["passed"] else "bad")
    return rate(None)


def is_open(figures: Figures) -> bool:
    return bool(figures["as_of"][:10] <= figures["dates"]["correction_closes"])


def dates_text(dates: Figures, still_open: bool = False) -> str:
    opens, closes, corrections, push = (
        day_text(dates[name]) for name in ("opens", "closes", "correction_closes", "push")
    )
    runs, are = ("runs", "are") if still_open else ("ran", "were")
    return (
        f"The submission window {runs} from {opens} to {closes}, and corrections {are} taken until {corrections}. "
        f"The date of the PSAP map update is {push}."
    )


def trend_section(figures: Figures) -> Section:
    trend = figures["trend"]
    first = next((n for n, point in enumerate(trend) if point["counties"]), None)
    if first is None:
        return Section("Twelve-month trend", [Text("No submission has been graded in the last twelve months.")])

    def row(point: Figures) -> list[Cell]:
        def link(**filters: str) -> str:
            return findings(point["upload"], **filters) if point["upload"] else ""

        rates = [rate(point[key], link(layer=key)) for key in RATED]
        errors = [count(point[severity], link(severity=severity)) for severity in ERROR_SEVERITIES]
        return [Cell(month_text(point["month"])), *rates, *errors]

    columns = ["Month", "Roads", "Address points", "ALI match", "Critical errors", "Significant errors"]
    table = Table("Graded submissions", columns, [row(point) for point in trend[first:]])
    return Section(
        "Twelve-month trend", [Pictures([accuracy_chart(trend, figures["standard"]), errors_chart(trend)]), table]
    )


def map_blocks(figures: Figures) -> list[Block]:
    if not figures["map"] or not figures["map"]["marks"]:
        return []
    return [Pictures([{"template": "map", "title": "Map of open errors", **figures["map"]}])]


def discrepancy_section(figures: Figures, counties: Sequence[Figures] = ()) -> Section:
    def row(of: Figures) -> list[Any]:
        tally = of["discrepancies"]
        counts = [count(tally[name]) for name in ("filed", "resolved", "resolved_late")]
        overdue = Cell(tally["overdue"], "count", tone="bad" if tally["overdue"] else "")
        return [of["subject"], *counts, Cell(tally["median_days"], "decimal"), count(tally["open"]), overdue]

    columns = [
        "County",
        "Filed",
        "Resolved",
        "Of those, late",
        "Median days to resolve",
        "Open at the end",
        "Of those, overdue",
    ]
    note = (
        f"Reports from call takers, from the end of {day_text(figures['discrepancies']['since'])} "
        f"to {day_text(figures['discrepancies']['until'])}. A late report is one that was resolved after it was due."
    )
    rows, total = ([row(county) for county in counties], row(figures)) if counties else ([row(figures)], [])
    return Section("Discrepancies", [Table("", columns, rows, total, note)])


def terms_section(figures: Figures) -> Section:
    ages = "A legacy error was in an earlier month too. A fixed one has gone since the last grading."
    terms = [
        (
            "Graded submission",
            (
                "The last file submitted in the submission window. "
                "If there was none, the last file submitted in the correction window."
            ),
        ),
        ("Critical error", "A fault that can send a 9-1-1 call to the wrong call center (PSAP)."),
        ("Significant error", "A fault that can mislead a dispatcher or the dispatch map."),
        (
            "Accuracy",
            "The share of a layer’s features with no error. A feature counts once, and rates are rounded down.",
        ),
        ("New, legacy, fixed", ages),
        ("Exception", "A finding that the region agreed is not a fault. It does not count as an error."),
        ("ALI", "The telephone companies’ list of landlines and their addresses."),
        ("Geo-MSAG", f"A street guide made from the roads. It needs {GEO_MSAG_RATE}% of ALI records to match a road."),
    ]
    note = (
        f"Standard: {figures['profile']}. Figures are as of {day_text(figures['as_of'])}, and times are those of "
        f"{figures['time_zone']}. Numbers link to their findings in the portal, which shows today’s exceptions."
    )
    return Section("Terms", [Table("", ["Term", "Meaning"], [list(term) for term in terms], note=note)])
