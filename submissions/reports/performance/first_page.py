"""The first page of a county's report, for a reader who will read no other."""

from submissions.reports.charts import accuracy_chart, errors_chart
from submissions.reports.document import Block, Cell, Pictures, Points, Section, Table, counted, outcome, rate
from submissions.reports.performance import parts
from submissions.reports.performance.figures import RATED, Figures


def summary(figures: Figures) -> Section:
    trend = figures["trend"]
    blocks: list[Block] = [_rates(figures)] if figures["graded"] else []
    if any(point["counties"] for point in trend):
        blocks.append(Pictures([accuracy_chart(trend, figures["standard"]), errors_chart(trend)]))
    blocks.append(Points(_next_steps(figures), "What to do next"))
    return Section("Summary", blocks, ends_page=True)


def _rates(figures: Figures) -> Table:
    graded, corrected, before = figures["graded"], figures["corrected"], figures["trend"][-2]
    leading = parts.leading(figures)
    judged = {each["layer"]: (each["label"], each) for results in (graded, leading) for each in results["layers"]}
    if ali := leading["ali"] or graded["ali"]:
        judged["ali"] = ("Telephone records (ALI)", ali)
    rows: list[list[object]] = [
        [
            judged[key][0],
            rate(before[key]),
            parts.accuracy_cell(graded, key),
            *([parts.accuracy_cell(corrected, key)] if corrected else []),
            rate(judged[key][1]["standard"]),
            outcome(judged[key][1]["passed"]),
        ]
        for key in RATED
        if key in judged
    ]
    if others := [each for each in leading["layers"] if each["layer"] not in RATED]:
        failing = [each["label"] for each in others if not each["passed"]]
        result = Cell("Below", tone="bad", note=", ".join(failing)) if failing else outcome(True)
        blank = [Cell(None, "percent")] * (3 + bool(corrected))
        rows.append([f"Boundaries and other layers ({len(others)})", *blank, result])
    columns = ["Data", "Last month", "This month", *(["After correction"] if corrected else []), "Standard", "Result"]
    note = (
        ""
        if leading is graded
        else "This result includes the corrections. The charts show each month as it was graded, before corrections."
    )
    return Table("", columns, rows, note=note)


def _next_steps(figures: Figures) -> list[str]:
    graded, corrected, steps = figures["graded"], figures["corrected"], []
    if not graded:
        return ["Submit roads and address points in the next window, and explain this month in the quarterly report."]
    if figures["submissions"][0]["timing"] != "In the window":
        steps.append("Submit inside the window next month.")
    latest = corrected or graded
    if below := [_in_a_sentence(each["label"]) for each in latest["layers"] if not each["passed"]]:
        steps.append(f"Bring these up to the standard: {', '.join(below)}.")
    if latest["ali"] and not latest["ali"]["passed"]:
        steps.append("Work through the telephone records that do not match, at the portal’s ALI desk.")
    if latest["critical"]:
        errors = counted(latest["critical"], "critical error") + " left after correction" * bool(corrected)
        steps.append(f"Fix the {errors}. A critical error can send a call to the wrong center.")
    if (below or latest["critical"]) and not corrected and figures["causes"]:
        steps.append(f"Begin with the cause that lowers your accuracy the most. {figures['causes'][0]['title']}.")
    if overdue := figures["discrepancies"]["overdue"]:
        steps.append(f"Resolve the {counted(overdue, 'overdue report')} from call takers.")
    if lapses := figures["lapses"]:
        steps.append(f"In the quarterly report, explain the lapse{'s' * (len(lapses) > 1)} on the next page.")
    return steps or ["Nothing is needed. Submit next month’s data as usual."]


def _in_a_sentence(label: str) -> str:
    """EMS and PSAP keep their capitals."""
    return label if label[:2].isupper() else label.lower()
