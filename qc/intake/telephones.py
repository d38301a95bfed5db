"""An ALI table's telephone numbers: in one form in their own column, and kept out of every other."""

import pyarrow as pa
import pyarrow.compute as pc

from qc.intake.values import blank_to_null
from qc.streets import ROUTE_TYPES

PHONE_MARKER = "[phone number]"
SPOILED = r"(?i)^\d(?:[.,]\d+)?e\+?\d+$|#(?:[A-Z][A-Z/0_]+[!?]|N/A|##+)"
"""What Excel leaves of a number that it rounded, could not work out or had no room for: 2.00555E+09, #DIV/0!, ####."""

_ROUTES = "|".join(
    [*ROUTE_TYPES, *ROUTE_TYPES.values(), "HWY|HIGHWAY|ROUTE|RTE|(?:CO|COUNTY|FOREST) RD|FOREST ROAD|FS|FR|NF"]
)
"""Fewer than the parser knows: what follows a plain ROAD or AVENUE may well be a telephone number."""
_GAP = r"[-_.\x{2010}-\x{2015}/ ]"
TEN_DIGITS = (
    rf"(^|[^\d(+])(?:\+?(?:1{_GAP}?)?\(?[1-9]\d\d\)?{_GAP}{{0,3}}\d{{3}}{_GAP}{{0,3}}\d{{4}}|0*[1-9]\d{{9,}}"
    r"|\d[.,]\d+[Ee]\+?(?:0?9|10))(\D|$)"
)
_SEVEN = r"0*[2-9]\d\d ?[-.\x{2010}-\x{2015}] ?\d{4}|0*[2-9]\d{6}"
SEVEN_DIGITS = rf"(^|\D)(?:{_SEVEN})(\D|$)|^[2-9]\d\d \d{{4}}$"
ROUTE_NUMBER = rf"(?i)\b(?:{_ROUTES}) ?#?(?:{_SEVEN})"


def as_digits(values: pa.Array) -> pa.Array:
    """A spoiled number stays as it was written, since its digits are nobody's."""
    padded = values
    # A line number in a column of its own loses its leading zeros.
    for digits in (1, 2, 3):
        padded = pc.replace_substring_regex(
            padded, rf"^(\d{{3}} \d{{3}}) (\d{{{digits}}})$", rf"\1 {'0' * (4 - digits)}\2"
        )
    digits_only = pc.replace_substring_regex(padded, r"\D", "")
    ten_digits = blank_to_null(pc.replace_substring_regex(digits_only, r"^1(\d{10})$|^\d{3}(\d{10})$", r"\1\2"))
    return pc.if_else(pc.match_substring_regex(values, SPOILED), values, ten_digits)


def count_spoiled(numbers: pa.Array) -> int:
    return int(pc.sum(pc.match_substring_regex(numbers, SPOILED)).as_py() or 0)


def spoiled_note(file_name: str, count: int) -> str:
    """It quotes no cell, which could hold most of a subscriber's number."""
    numbers = "1 telephone number was" if count == 1 else f"{count:,} telephone numbers were"
    return (
        f"In {file_name}, {numbers} spoiled by Excel, which rounds a number to something like 2.00555E+09 or shows an "
        "error like #DIV/0!. The addresses were checked, but a correction cannot name those lines. Send the file as "
        "the telephone company supplied it, without saving it in Excel."
    )


def without_telephone_numbers(values: pa.Array) -> pa.Array:
    """With a marker in the place of each. No house number has seven digits, though a forest road's number may."""
    if not pc.any(pc.match_substring_regex(values, r"\d{3}\D{0,3}\d{4}|\d[Ee]\+?\d")).as_py():
        return values
    marker = rf"\1{PHONE_MARKER}\2"
    # Twice, since two numbers may share the one character between them.
    for _ in range(2):
        values = pc.replace_substring_regex(values, TEN_DIGITS, marker)
        marked = pc.replace_substring_regex(values, SEVEN_DIGITS, marker)
        values = pc.if_else(pc.match_substring_regex(values, ROUTE_NUMBER), values, marked)
    return values


def without_line_number(streets: pa.Array, numbers: pa.Array) -> pa.Array:
    """Where shifted columns spread a telephone number over the house number, its suffix and the street's start."""
    is_spread = pc.match_substring_regex(numbers, r"^[2-9]\d\d(?: \d{3}|[2-9]\d\d)$").fill_null(False)
    return pc.if_else(is_spread, pc.replace_substring_regex(streets, r"^\d{4}\b", PHONE_MARKER), streets)
