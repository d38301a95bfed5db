"""What a mapping leaves out, so that nothing is dropped silently."""

import re

from qc.intake.matching import Match
from qc.intake.model import SourceField
from qc.intake.rules import UNKNOWN_DATE, toml_key, toml_list
from qc.text import tidy

SHOWN_SAMPLES = 4
_OUT_OF_USE = re.compile(
    r"(?i)retired|inactive|proposed|planned|deleted|historic(al)?|abandoned|vacated|rail(road)?( spur)?"
)


def unused_fields(match: Match) -> list[SourceField]:
    """Those that hold data, or may. The ones that the survey has a remark on come first."""
    unused = [each for each in match.layer.fields if each.name in match.unused and each.filled != 0]
    return sorted(unused, key=lambda each: not each.remark)


def seeming_out_of_use(match: Match) -> dict[str, list[str]]:
    """In the form of `leave_out`, the values such as Retired whose features the mapping still takes."""
    found = {}
    for each in unused_fields(match) if match.spec.key in ("rcl", "ssap") else ():
        left_out = {*map(tidy, match.leave_out.get(each.name, ()))}
        if values := [value for value in each.samples if _OUT_OF_USE.fullmatch(value) and tidy(value) not in left_out]:
            found[each.name] = sorted(values)
    return found


def remarks(match: Match) -> list[str]:
    """For the end of a layer's table in a drafted file."""
    lines = []
    wanted = [
        each.name
        for each in match.spec.fields
        if (each.required == "yes" or each.key in ("number", "name"))
        and not each.populated
        and each.key not in match.rules
    ]
    if wanted:
        lines.append(f"Required, and not found: {', '.join(wanted)}.")
    if any(UNKNOWN_DATE in (rule.value, rule.default) for rule in match.rules.values()):
        lines.append(f"{UNKNOWN_DATE} stands for a date that is not known, as CAPCOG's guidance prescribes.")
    for name, values in seeming_out_of_use(match).items():
        lines.append(
            "Some features seem not to be in use, and are checked as live. To leave them out: "
            f"leave_out = {{ {toml_key(name)} = {toml_list(values)} }}"
        )
    for each in unused_fields(match):
        rows = "" if each.filled is None else f" ({each.filled:,} of {match.layer.features:,} filled)"
        samples = " | ".join(sample[:30] for sample in each.samples[:SHOWN_SAMPLES])
        lines.append(
            f"Not used: {each.name}{rows}{': ' + samples if samples else ''}{'. ' + each.remark if each.remark else ''}"
        )
    return lines
