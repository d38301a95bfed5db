"""The layout of a county's report."""

from submissions.reports.document import (
    Block,
    Cell,
    Pictures,
    Points,
    Section,
    Table,
    Text,
    count,
    counted,
    day_text,
    outcome,
    rate,
    time_text,
)
from submissions.reports.migrations._layouts import first_page, parts
from submissions.reports.performance.figures import GEO_MSAG_RATE, RATED, Figures
from submissions.reports.performance.lapses import ALI_TARGETS
from submissions.reports.migrations._layouts.parts import ALI_CHECKS, accuracy_cell, findings
from submissions.windows.duties import STATES


def verdict(figures: Figures) -> Text:
    graded, corrected, name = figures["graded"], figures["corrected"], figures["subject"]
    if not graded:
        if figures["status"] != "missed":
            return Text("The window is still open.", "Nothing submitted yet", "info")
        return Text(f"{name} sent no data in time for this month’s map update.", "Nothing was submitted", "bad")
    on_time = figures["submissions"][0]["timing"] == "In the window"
    timing = "on time" if on_time else "late"
    usable = [key in figures["used"] for key in ("rcl", "ssap")]
    use = {
        (True, True): "Its roads and address points were both accepted in time for the map update.",
        (True, False): "Its roads were accepted in time for the map update, and its address points were not.",
        (False, True): "Its address points were accepted in time for the map update, and its roads were not.",
        (False, False): "Neither its roads nor its address points were accepted in time for the map update.",
    }[usable[0], usable[1]]
    text = f"{name} submitted {timing}. {use}"
    if figures["status"] == "returned":
        return Text(text, "Returned for correction", "bad")
    if graded["passed"]:
        return Text(text, f"{timing.capitalize()}, and meets the standard", "good" if on_time else "warn")
    if corrected and corrected["passed"]:
        return Text(text, "Meets the standard after correction", "warn")
    return Text(text, "Does not meet the standard", "bad")


def stats(figures: Figures) -> list[tuple[str, Cell]]:
    if not figures["graded"]:
        return []
    shown = parts.leading(figures)
    when = " after correction" * (shown is not figures["graded"])
    return [
        (f"Road accuracy{when}", accuracy_cell(shown, "rcl")),
        (f"Address accuracy{when}", accuracy_cell(shown, "ssap")),
        (f"ALI match{when}", accuracy_cell(shown, "ali")),
        (f"Critical errors{when}", count(shown["critical"], findings(shown["upload"], severity="critical"))),
        (f"Significant errors{when}", count(shown["significant"], findings(shown["upload"], severity="significant"))),
    ]


def sections(figures: Figures) -> list[Section]:
    if "layout" not in figures:
        return _first_layout(figures)
    graded = [_accuracy, _ali, _errors, _causes, _exceptions, _edit_dates] if figures["graded"] else []
    trend = parts.trend_section(figures)
    trend.blocks = [each for each in trend.blocks if not isinstance(each, Pictures)]
    details = [_timeliness(figures), *(each(figures) for each in graded), parts.discrepancy_section(figures), trend]
    if lapses := figures["lapses"]:
        details.insert(0, Section("Lapses", [Points(lapses, "To be explained in the quarterly report")]))
    return [first_page.summary(figures), *map(_without_zeros, filter(None, details)), parts.terms_section(figures)]


def _without_zeros(section: Section) -> Section:
    """Rows in which every number is 0 become one sentence."""
    blocks: list[Block] = []
    for block in section.blocks:
        if isinstance(block, Table):
            zeros = [row for row in block.rows if all(cell.numeric and not cell.value for cell in row[1:])]
            names = "; ".join(row[0].text for row in zeros)
            if zeros and len(zeros) == len(block.rows) and block.columns[0] != "Month":
                block = Text(" ".join(filter(None, ["None.", block.note])), block.title)
            elif len(zeros) > 1 and block.columns[0] != "Month":
                block.rows = [row for row in block.rows if row not in zeros]
                block.note = f"{block.note} None for: {names}.".strip()
        blocks.append(block)
    return Section(section.title, blocks)


def _first_layout(figures: Figures) -> list[Section]:
    lapses = figures["lapses"]
    summary = Points(lapses, "To be explained in the quarterly report") if lapses else Text("Nothing needs explaining.")
    graded = [_accuracy(figures), _ali(figures), _errors(figures), _causes(figures)] if figures["graded"] else []
    return [
        Section("Summary", [summary]),
        _timeliness(figures),
        *filter(None, graded),
        *([_exceptions(figures)] if figures["graded"] else []),
        parts.discrepancy_section(figures),
        parts.trend_section(figures),
        parts.terms_section(figures),
    ]


def _timeliness(figures: Figures) -> Section:
    blocks: list[Block] = [Text(parts.dates_text(figures["dates"], parts.is_open(figures)))]
    if figures["extension"]:
        blocks.append(Text(figures["extension"], "These dates include an extension, for this reason", quoted=True))
    if reason := figures.get("reopened"):
        blocks.append(Text(reason, "The region reopened this month, for this reason", quoted=True))
    rows = [
        [
            Cell(time_text(each["counts_at"]), link=parts.overview(each["upload"]), note=each["file_name"]),
            Cell(each["timing"], note=f"Returned: {each['return_note']}" if each["return_note"] else ""),
            "Graded" if each["graded"] else "",
            outcome(each["passed"]),
        ]
        for each in figures["submissions"]
    ]
    if rows:
        blocks.append(Table("Submissions", ["Arrived", "Timing", "Role", "Standard"], rows))
    duties = [
        [duty["title"], Cell(STATES[duty["state"]][0], tone=STATES[duty["state"]][1]), duty["detail"]]
        for duty in figures["duties"]
    ]
    return Section("Timeliness", [*blocks, Table("Monthly duties", ["Duty", "State", "Record"], duties)])


def _error_rate(layer: Figures, accuracy: str, link: str) -> Cell:
    """The rest of a rate that was rounded down, so that the two add up to 100."""
    return rate(round(100 - layer[accuracy], 2) if layer["features"] else None, link)


def _accuracy(figures: Figures) -> Section:
    graded, corrected = figures["graded"], figures["corrected"]
    upload = graded["upload"]
    rates, apart, used = [], [], []
    for layer in graded["layers"]:
        key, accuracy = layer["layer"], accuracy_cell(graded, layer["layer"])
        verdict = outcome(layer["passed"], no="Missing" if layer["missing"] else "Below")
        if not layer["passed"] and not layer["missing"] and layer["accuracy"] >= layer["standard"]:
            why = layer.get("shortcoming", "A check failed")
            verdict = Cell("Fails", tone="bad", note="Whole layer" if layer["blocked"] else why)
        rates.append(
            [
                layer["label"],
                count(layer["features"], findings(upload, layer=key, severity="", status="")),
                count(layer["features_with_errors"], accuracy.link),
                _error_rate(layer, "accuracy", accuracy.link),
                accuracy,
                rate(layer["standard"]),
                verdict,
            ]
        )
        row: list[object] = [layer["label"]]
        for severity in ("critical", "significant"):
            link = findings(upload, layer=key, severity=severity)
            row += [count(layer[severity], link), _error_rate(layer, f"{severity}_accuracy", link)]
        apart.append(row)
        taken = figures["used"].get(key)
        note = f"By staff: {taken['reason']}" if taken and taken["reason"] else ""
        accepted = Cell(day_text(taken["at"]), note=note) if taken else Cell(None)
        unchanged = not taken and layer["passed"] and key not in ("rcl", "ssap")
        usable = Cell("Unchanged") if unchanged else outcome(bool(taken), "Usable", "Not usable")
        used.append([layer["label"], *([accuracy_cell(corrected, key)] if corrected else []), accepted, usable])

    def total(name: str, **filters: str) -> Cell:
        return count(sum(layer[name] for layer in graded["layers"]), findings(upload, layer=keys, **filters))

    keys = ",".join(layer["layer"] for layer in graded["layers"])
    all_layers = [
        "All layers",
        total("features", severity="", status=""),
        total("features_with_errors"),
        "",
        "",
        "",
        "",
    ]
    columns = ["Layer", "Features", "Unique features with errors", "Error rate", "Accuracy", "Standard", "Result"]
    blocks: list[Block] = [
        Table("The graded submission", columns, rates, all_layers),
        Table(
            "Critical and significant errors apart",
            [
                "Layer",
                "Features with a critical error",
                "Critical error rate",
                "Features with a significant error",
                "Significant error rate",
            ],
            apart,
        ),
    ]
    if corrected or not graded["passed"] or figures["status"] == "returned":
        columns = [
            "Layer",
            *(["Accuracy after correction"] if corrected else []),
            "Accepted as of",
            "For the map update",
        ]
        blocks.append(Table("What could be used", columns, used))
    return Section("Accuracy by layer", blocks)


def _ali(figures: Figures) -> Section:
    graded, corrected, title = figures["graded"], figures["corrected"], "ALI match and Geo-MSAG"
    if not (ali := graded["ali"]):
        return Section(title, [Text("No ALI records were checked, so Geo-MSAG eligibility cannot be judged.")])
    after = corrected["ali"] if corrected else None
    rows = []
    for kind, target in ALI_TARGETS.items():
        link, judged = findings(graded["upload"], check=ALI_CHECKS[kind], severity=""), kind == ali["judged"]
        matches = ali[f"{kind}_matches"]
        row = [target.capitalize(), count(matches, link), count(ali["records"] - matches, link)]
        row += [rate(ali[f"{kind}_rate"], link), rate(ali["standard"] if judged else None)]
        row.append(outcome(ali["passed"] if judged else None))
        if after:
            row.append(rate(after[f"{kind}_rate"], findings(corrected["upload"], check=ALI_CHECKS[kind], severity="")))
        rows.append(row)
    columns = [
        "Matches",
        "Records",
        "Unmatched",
        "Rate",
        "Standard",
        "Result",
        *(["After correction"] if after else []),
    ]
    matched = f"{_geo_msag_rate(graded)} of ALI records match a road, and {GEO_MSAG_RATE}% are needed."
    if graded.get("geo_msag_rate", ali["road_rate"]) != ali["road_rate"]:
        matched += " Exceptions do not count toward this."
    if not graded.get("geo_msag_columns", True):
        matched += " The extract must also have columns for the community and the ESN."
    if waiting := figures.get("requests_waiting"):
        matched += f" {counted(waiting, 'change request')} had been sent and not yet answered, which changes no rate."
    if graded["geo_msag"]:
        eligibility = Text(matched, "Eligible for a Geo-MSAG", "good")
    elif after and corrected["geo_msag"]:
        eligibility = Text(
            f"{matched} After correction {_geo_msag_rate(corrected)} do.", "Eligible after correction", "good"
        )
    else:
        eligibility = Text(matched, "Not yet eligible for a Geo-MSAG", "warn")
    return Section(title, [Table(counted(ali["records"], "ALI record"), columns, rows), eligibility])


def _geo_msag_rate(results: Figures) -> str:
    """Reports of release 1.0.0 have only the rate with exceptions."""
    return f"{results.get('geo_msag_rate', results['ali']['road_rate']):.2f}%"


def _errors(figures: Figures) -> Section:
    upload, errors, title = figures["graded"]["upload"], figures["errors"], "New, legacy and fixed errors"
    if not errors["layers"]:
        return Section(title, [Text("The graded submission has no open error, and none was left to fix.")])

    def row(label: str, counts: Figures, **layer: str) -> list[object]:
        earlier = errors["compared_with"]
        ages = [count(counts[age], findings(upload, age=age, **layer)) for age in ("new", "legacy")]
        return [label, *ages, count(counts["fixed"] if earlier else None, parts.fixed(upload, earlier, **layer))]

    rows = [row(layer["label"], layer, layer=layer["layer"]) for layer in errors["layers"]]
    note = "" if errors["compared_with"] else "This is the first graded submission, so every error is new."
    blocks: list[Block] = [Table("", ["Layer", "New", "Legacy", "Fixed"], rows, row("All layers", errors), note)]
    if (progress := figures["progress"]) and progress["critical"]:
        text = (
            f"The previous graded submission had {counted(progress['critical'], 'critical error')}, "
            f"of which this one fixes {progress['fixed'] or 'none'}."
        )
        stalled = progress["stalled"]
        blocks.append(
            Text(text, f"{'No progress' if stalled else 'Progress'} on critical errors", "bad" if stalled else "good")
        )
    if errors["new"] or errors["legacy"]:
        ages = [
            [age["label"]]
            + [
                count(
                    age[key], findings(upload, severity=key, seen_after=age["seen_after"], seen_until=age["seen_until"])
                )
                for key in ("critical", "significant")
            ]
            for age in figures["ages"]
        ]
        blocks.append(Table("Age of the open errors", ["Known for", "Critical", "Significant"], ages))
    return Section(title, blocks)


def _causes(figures: Figures) -> Section | None:
    upload = figures["graded"]["upload"]
    rows = [
        [cause["title"], count(cause["findings"], findings(upload, cause=cause["key"], severity=""))]
        for cause in figures["causes"]
    ]
    table = [Table("Main causes, in the order in which to fix them", ["Cause", "Findings"], rows)] if rows else []
    blocks = [*parts.map_blocks(figures), *table]
    return Section("Where the errors are, and why", blocks) if blocks else None


def _exceptions(figures: Figures) -> Section:
    graded = figures["graded"]
    if not figures["exceptions"]:
        return Section("Exceptions", [Text("No finding in the graded submission has an exception.")])

    def link(status: str, **filters: str) -> str:
        return findings(graded["upload"], status=status, severity="", **filters)

    rows = [
        [
            each["title"],
            count(each["granted"], link("excepted", check=each["check"])),
            count(each["waiting"], link("requested", check=each["check"])),
        ]
        for each in figures["exceptions"]
    ]
    effect = [
        [
            layer["label"],
            rate(layer["accuracy_without_exceptions"], link("", layer=layer["layer"])),
            accuracy_cell(graded, layer["layer"]),
        ]
        for layer in graded["layers"]
        if layer["accuracy"] != layer["accuracy_without_exceptions"]
    ]
    blocks: list[Block] = [Table("", ["Check", "Excepted", "Waiting for a decision"], rows)]
    if effect:
        blocks.append(Table("Their effect on accuracy", ["Layer", "Without exceptions", "With exceptions"], effect))
    return Section("Exceptions", blocks)


def _edit_dates(figures: Figures) -> Section | None:
    groups: dict[str, list[Figures]] = {}
    for each in figures["edit_dates"]:
        groups.setdefault(each["label"] if each["layer"] in RATED else "Boundaries and other layers", []).append(each)
    rows = []
    for label, layers in groups.items():
        keys, stale = ",".join(each["layer"] for each in layers), [each["stale"] for each in layers]
        link = findings(figures["graded"]["upload"], layer=keys, check="date-not-updated", severity="")
        dated = (count(sum(each[name] for each in layers)) for name in ("new", "legacy", "undated"))
        rows.append([label, *dated, count(None if None in stale else sum(stale), link)])
    columns = ["Layer", "After Oct 1, 2019", "On it or before", "Not dated", "Edited with no new date"]
    return Section("Use of the last-modified date", [Table("", columns, rows)]) if rows else None
