"""Where a month fell short of the agreement, as sentences. The quarterly report must explain each."""

from typing import Any

from submissions.reports.document import counted, day_text

ALI_TARGETS = {"road": "a road", "address": "an address point", "both": "both a road and an address point"}
DUTY_LAPSES = {
    ("trial", "missed"): "No data was checked during the month.",
    ("ali_fetched", "missed"): "The ALI extract was not fetched by its deadline.",
    ("ali_fetched", "late"): "The ALI extract was fetched after its deadline.",
    ("ali_included", "missed"): "No upload included the ALI extract.",
}


def lapses(record: dict[str, Any]) -> list[str]:
    found = []
    closes = day_text(record["dates"]["closes"])
    if record["status"] == "missed":
        found.append(f"Nothing was submitted in the window, which closed on {closes}.")
    elif record["submissions"] and all(each["timing"] != "In the window" for each in record["submissions"]):
        arrived = day_text(min(each["counts_at"] for each in record["submissions"]))
        found.append(f"The submission was late: the window closed on {closes}, and it came on {arrived}.")
    if record["graded"]:
        found += _shortfalls(record["graded"], record["corrected"])
    if any(each["return_note"] for each in record["submissions"]):
        found.append("The region returned a submission for correction.")
    if record["progress"] and record["progress"]["stalled"]:
        errors = counted(record["progress"]["critical"], "critical error")
        found.append(f"No progress was made on the {errors} of the previous graded submission.")
    keys = [(duty["key"], duty["state"]) for duty in record["duties"]]
    return found + [DUTY_LAPSES[key] for key in keys if key in DUTY_LAPSES]


def _shortfalls(graded: dict[str, Any], corrected: dict[str, Any] | None) -> list[str]:
    fixed = {layer["layer"] for layer in corrected["layers"] if layer["passed"]} if corrected else set()
    since = "; corrected in the correction window"
    found = [
        f"{layer['label']}: {shortfall(layer)}{since if layer['layer'] in fixed else ''}."
        for layer in graded["layers"]
        if not layer["passed"]
    ]
    if (ali := graded["ali"]) and not ali["passed"]:
        matched = f"{ali[ali['judged'] + '_rate']:.2f}% of records matched {ALI_TARGETS[ali['judged']]}"
        after = since if corrected and corrected["ali"] and corrected["ali"]["passed"] else ""
        below = f"{matched}, against a standard of {ali['standard']:g}%"
        is_short = ali.get("blocked") or ali.get("withheld")
        found.append(f"ALI: {'the extract that was sent is not the whole one' if is_short else below}{after}.")
    return found


def shortfall(layer: dict[str, Any]) -> str:
    if layer["missing"]:
        return "missing from the submission"
    if layer["accuracy"] < layer["standard"]:
        return f"{layer['accuracy']:.2f}% accurate, against a standard of {layer['standard']:g}%"
    if (why := layer.get("shortcoming")) and not layer["blocked"]:
        return f"not accepted. {why.removesuffix('.')}"
    return "a critical fault in the layer as a whole" if layer["blocked"] else "a check could not be completed"
