"""The layout of the region's report."""

from django.urls import reverse

from qc.scoring import percent
from submissions.reports.document import Block, Cell, Points, Section, Table, Text, count, counted, outcome, rate
from submissions.reports.migrations._layouts import parts
from submissions.reports.performance.figures import RATED, Figures
from submissions.reports.migrations._layouts.parts import ALI_CHECKS, accuracy_cell, findings

MOST_CAUSES = 10


def _meets(county: Figures) -> bool:
    return bool((results := county["corrected"] or county["graded"]) and results["passed"])


def verdict(figures: Figures) -> Text:
    counties = figures["counties"]
    on_time = sum(any(each["timing"] == "In the window" for each in county["submissions"]) for county in counties)
    meeting, silent = sum(map(_meets, counties)), sum(not county["graded"] for county in counties)
    nothing = "sent nothing so far" if parts.is_open(figures) else "sent nothing in time"
    text = f"{on_time} submitted on time, {len(counties) - on_time - silent} late, and {silent} {nothing}."
    tone = "good" if on_time == meeting == len(counties) else "warn" if meeting else "bad"
    return Text(text, f"{meeting} of {counted(len(counties), 'county', 'counties')} met the standard", tone)


def stats(figures: Figures) -> list[tuple[str, Cell]]:
    month = figures["trend"][-1]
    rates = zip(("Road accuracy", "Address accuracy", "ALI match"), RATED, strict=True)
    errors = [("Critical errors", count(month["critical"])), ("Significant errors", count(month["significant"]))]
    least = figures["standard"] if parts.has_layout(figures, 3) else 0
    marked = [(label, rate(month[key], tone="bad" * ((month[key] or 0) < least))) for label, key in rates]
    return [*marked, *errors] if month["counties"] else []


def sections(figures: Figures) -> list[Section]:
    counties = figures["counties"]
    graded = [county for county in counties if county["graded"]]
    lapses = [Points(county["lapses"], county["subject"]) for county in counties if county["lapses"]]
    summary: list[Block] = [Text(parts.dates_text(figures["dates"], parts.is_open(figures))), _counties(figures)]
    if parts.has_layout(figures, 3):
        summary.append(Points(_next_steps(counties), "What to do next"))
    return [
        Section("Summary", summary, "layout" in figures),
        *([Section("Lapses", [*lapses])] if lapses else []),
        *([_layers(graded), _ali(graded), _errors(graded), *_causes(figures, graded)] if graded else []),
        parts.discrepancy_section(figures, counties),
        parts.trend_section(figures),
        parts.terms_section(figures),
    ]


def _next_steps(counties: list[Figures]) -> list[str]:
    chosen = {
        "Ask for data from": [each for each in counties if not each["graded"]],
        "Go over the failing layers with": [each for each in counties if each["graded"] and not _meets(each)],
        "Follow up the overdue reports of": [each for each in counties if each["discrepancies"]["overdue"]],
    }
    steps = [f"{what} {', '.join(each['subject'] for each in its)}." for what, its in chosen.items() if its]
    return steps or ["Nothing is needed."]


def _counties(figures: Figures) -> Table:
    rows = [
        [
            Cell(county["subject"], link=reverse("windows:month", args=[county["agency"], figures["month"]])),
            parts.status_cell(county["status"]),
            *(accuracy_cell(county["graded"], key) for key in RATED),
            outcome(county["graded"]["passed"] if county["graded"] else None),
            count(sum(key in county["used"] for key in ("rcl", "ssap"))),
        ]
        for county in figures["counties"]
    ]
    columns = ["County", "Status", "Roads", "Address points", "ALI match", "As graded", "Sixths earned, of 2"]
    note = (
        "Rates are those of the graded submission, before any correction. A sixth is one usable road or address layer."
    )
    if parts.has_layout(figures, 3):
        columns[-1] = "Layers paid for"
        note = f"Rates are as graded, before any correction. The standard is {figures['standard']:g}%."
    return Table("Counties", columns, rows, note=note)


def _layers(counties: list[Figures]) -> Section:
    by_layer: dict[str, list[Figures]] = {}
    for county in counties:
        for layer in county["graded"]["layers"]:
            by_layer.setdefault(layer["layer"], []).append(layer)
    names = ("features", "critical", "significant", "features_with_errors")
    rows = []
    for layers in by_layer.values():
        features, critical, significant, failing = (sum(layer[name] for layer in layers) for name in names)
        accuracy = percent(features - failing, features) if features else None
        rows.append(
            [
                layers[0]["label"],
                *map(count, (features, critical, significant, failing)),
                rate(None if accuracy is None else round(100 - accuracy, 2)),
                rate(accuracy),
                rate(layers[0]["standard"]),
                count(sum(not layer["passed"] for layer in layers)),
            ]
        )
    columns = ["Layer", "Features", "With critical errors", "With significant errors", "Unique with errors"]
    columns += ["Error rate", "Accuracy", "Standard", "Counties below"]
    return Section("Accuracy by layer", [Table("All graded submissions together", columns, rows)])


def _ali(counties: list[Figures]) -> Section:
    rows = []
    for county in counties:
        graded, corrected = county["graded"], county["corrected"]
        ali = graded["ali"] or {}
        links = {kind: findings(graded["upload"], check=checks, severity="") for kind, checks in ALI_CHECKS.items()}
        mended = not graded["geo_msag"] and corrected and corrected["geo_msag"]
        rows.append(
            [county["subject"], count(ali.get("records"), links["both"])]
            + [rate(ali.get(f"{kind}_rate"), link) for kind, link in links.items()]
            + [
                Cell("Eligible", tone="good", note="After correction")
                if mended
                else outcome(graded["geo_msag"], "Eligible", "Not yet")
            ]
        )
    columns = ["County", "ALI records", "Match a road", "Match an address point", "Match both", "Geo-MSAG"]
    return Section("ALI match and Geo-MSAG", [Table("", columns, rows)])


def _errors(counties: list[Figures]) -> Section:
    rows = []
    for county in counties:
        graded, errors, oldest = county["graded"], county["errors"], county["ages"][-1]
        upload, earlier = graded["upload"], errors["compared_with"]
        stalled = county["progress"] and county["progress"]["stalled"]
        rows.append(
            [
                Cell(county["subject"], note="No progress on critical errors" if stalled else ""),
                *(count(graded[key], findings(upload, severity=key)) for key in ("critical", "significant")),
                *(count(errors[age], findings(upload, age=age)) for age in ("new", "legacy")),
                count(errors["fixed"] if earlier else None, parts.fixed(upload, earlier)),
                count(oldest["critical"] + oldest["significant"], findings(upload, seen_until=oldest["seen_until"])),
                count(
                    sum(each["granted"] for each in county["exceptions"]),
                    findings(upload, status="excepted", severity=""),
                ),
            ]
        )
    columns = ["County", "Critical", "Significant", "New", "Legacy", "Fixed", "90 days or older", "Exceptions"]
    total = ["Region", *(count(sum(int(row[n].value or 0) for row in rows)) for n in range(1, len(columns)))]
    return Section("New, legacy and fixed errors", [Table("", columns, rows, total)])


def _causes(figures: Figures, counties: list[Figures]) -> list[Section]:
    causes = [(cause, county) for county in counties for cause in county["causes"]]
    rows = [
        [
            cause["title"],
            county["subject"],
            count(cause["findings"], findings(county["graded"]["upload"], cause=cause["key"], severity="")),
        ]
        for cause, county in sorted(causes, key=lambda pair: -pair[0]["findings"])[:MOST_CAUSES]
    ]
    table = [Table("Main causes", ["Cause", "County", "Findings"], rows)] if rows else []
    blocks = [*parts.map_blocks(figures), *table]
    return [Section("Where the errors are, and why", blocks)] if blocks else []
