"""The workbench's filters: a list for each of the usual ones, and a chip for any other that the address holds."""

from dataclasses import dataclass

from qc.fixes import RULES
from submissions.fixes.models import State
from submissions.results.fix_first import Plan
from submissions.results.models import Severity
from submissions.results.tallies import check_tallies, check_title, layer_label
from submissions.uploads.models import Upload
from submissions.workbench.filters import AGES, SORTS, STATUSES

CHIP_TEXTS = {
    "batch": "One request for exceptions",
    "row": "One row's findings",
    "field": "Field {}",
    "reason": "Reason: {}",
    "object_id": "OBJECTID {}",
    "fixable": "Has a safe new value: {}",
    "seen_after": "First seen after {:.10}",
    "seen_until": "First seen by {:.10}",
}


@dataclass(frozen=True)
class Choice:
    name: str
    label: str
    options: dict[str, str]
    value: str


@dataclass(frozen=True)
class Chip:
    name: str
    value: str
    text: str


@dataclass(frozen=True)
class FilterBar:
    choices: list[Choice]
    chips: list[Chip]
    text: str
    bbox: str


def filter_bar(upload: Upload, filters: dict[str, str], plan: Plan) -> FilterBar:
    layers = [*upload.summary["layers"], *(key for key in ("ali", "msag") if upload.summary.get(key))]
    checks = {each.check: f"{each.title} ({each.total:,})" for each in check_tallies(upload) if each.total}
    severities = {"critical,significant": "Critical and significant", **dict(Severity.choices)}
    lists = [
        ("layer", "Layer", {"": "All layers"} | {key: layer_label(upload, key) for key in layers}),
        ("check", "Check", {"": "All checks"} | checks),
        ("severity", "Severity", {"": "Any severity"} | severities),
        ("age", "New or legacy", {"": "New and legacy"} | AGES),
        ("status", "Status", {"": "Any status"} | STATUSES),
        ("sort", "Order", {"": "Worst first"} | SORTS),
    ]
    assigned = upload.agency.finding_notes.exclude(assignee=None).select_related("assignee").distinct("assignee")
    if people := {each.assignee.username: str(each.assignee) for each in assigned if each.assignee}:
        lists.insert(-1, ("assignee", "Assigned to", {"": "Anyone"} | people))
    choices = []
    for name, label, options in lists:
        value = filters.get(name, "")
        # A link may ask for several at once, or for one that has no findings here.
        named = ", ".join(options.get(part) or check_title(part) for part in value.split(","))
        choices.append(Choice(name, label, {**options, value: options.get(value, named)}, value))
    chips = [
        Chip(name, filters[name], text.format(filters[name])) for name, text in CHIP_TEXTS.items() if name in filters
    ]
    if cleared := filters.get("cleared"):
        chips.append(Chip("cleared", cleared, "Not cleared by an edit" if cleared == "false" else "Cleared by an edit"))
    if "assignee" in filters and not people:
        chips.append(Chip("assignee", filters["assignee"], f"Assigned to {filters['assignee']}"))
    if state := filters.get("fix"):
        chips.append(Chip("fix", state, f"Fixes: {dict(State.choices).get(state, 'all').lower()}"))
    if rule := filters.get("fix_rule"):
        chips.append(Chip("fix_rule", rule, RULES.get(rule, "One kind of fix")))
    if layer := filters.get("fix_layer"):
        chips.append(Chip("fix_layer", layer, layer_label(upload, layer)))
    if cause := filters.get("cause"):
        chips.append(Chip("cause", cause, next((each.title for each in plan.causes if each.key == cause), "One cause")))
    return FilterBar(choices, chips, filters.get("q", ""), filters.get("bbox", ""))
