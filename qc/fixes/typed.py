"""Whether the standard's field can hold a value that a person typed."""

import re

from qc.intake.storing import is_date
from qc.profiles.model import Field, Profile

NUMBERS = {"integer": "-?[0-9]{1,9}", "real": r"-?[0-9]+(\.[0-9]+)?"}
MOST_TEXT = 300
_MOST_LISTED = 8
"""A refusal names the allowed values if there are no more than these."""


def fault(field: Field, value: str, profile: Profile) -> str:
    """Why the standard's field cannot hold the value, as the rest of a sentence."""
    if field.type in NUMBERS:
        if not re.fullmatch(NUMBERS[field.type], value):
            return f"takes only a {'whole ' if field.type == 'integer' else ''}number, and “{value}” is not one."
        if field.minimum is not None and float(value) < field.minimum:
            return f"cannot be {value}. The least that it takes is {field.minimum:,.10g}."
        if field.maximum is not None and float(value) > field.maximum:
            return f"cannot be {value}. The most that it takes is {field.maximum:,.10g}."
    if field.type == "date" and not is_date(value):
        return f"takes only a date, such as 2025-04-30, and “{value}” is not one."
    if field.type == "text" and field.width and len(value) > field.width:
        return f"has room for {field.width} character{'s' * (field.width > 1)}."
    domain = profile.domains.get(field.domain or "")
    if domain and not domain.combinable and value.upper() not in map(str.upper, domain.values):
        listed = f" It takes {', '.join(domain.values)}." if len(domain.values) <= _MOST_LISTED else ""
        return f"cannot be “{value}”, which is not on the standard's list.{listed}"
    return ""
