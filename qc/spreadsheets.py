"""Keeps users' text from running as a formula when a CSV file is opened in a spreadsheet."""

import re

_FORMULA = r"^([\t\r]|\s*[-=+@])"
_NUMBER = r"^[-+]?[0-9]+(\.[0-9]+)?$"


def as_text(value: object) -> str:
    """The cell's text, behind an apostrophe if it starts like a formula. Plain numbers stay as they are."""
    text = "" if value is None else str(value)
    return f"'{text}" if re.match(_FORMULA, text) and not re.fullmatch(_NUMBER, text) else text


def as_text_sql(column: str) -> str:
    """The same for a text column, for files that PostgreSQL writes."""
    risky = f"ascii({column}) NOT BETWEEN 65 AND 122 AND {column} ~ '{_FORMULA}' AND {column} !~ '{_NUMBER}'"
    return f"CASE WHEN {risky} THEN chr(39) || {column} ELSE nullif({column}, '') END"
