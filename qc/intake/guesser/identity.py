"""A feature's lasting ID and its dates."""

import re
from dataclasses import replace

from qc.intake.guesser.choosing import ENOUGH, Candidate, choose, named
from qc.intake.guesser.columns import Column, Sheet, pattern
from qc.intake.guesser.naming import VAGUE
from qc.intake.names import plain
from qc.intake.rules import Rule
from qc.intake.values import WHOLE_NGUID

is_date = pattern(
    r"(19|20)\d\d[-/]\d\d[-/]\d\d.*|(19|20)\d{6}|"
    r"\d{1,2}/\d{1,2}/\d{2,4}( .*)?|\d\d-[a-z]{3}-\d{2,4}|[34]\d{4}|\d{12,13}"
)
is_guid = pattern(r"\{?[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\}?")
is_nguid = pattern(rf"(?:{WHOLE_NGUID.removeprefix('(?i)')}).*")
_ROW_NUMBER = r"(orig|target|join|ogc)?(objectid|object|fid|oid|gid|rowid|index)\d*"
_PARCELS = r"parcel|apn|^pin|maplot|taxid|account|node"
_ROADS = r"seg|road|street|centerl|rcl|cnn"
_NEARLY_UNIQUE = 0.98
_MANY = 50
"""So many values are seldom all different by chance."""


def find_dates(sheet: Sheet) -> None:
    """A date that ends or starts a feature's use changes which calls are answered, so it needs a known name."""
    candidates = [each for key in ("updated", "created") for each in named(key, sheet.free, is_date, 0.9)]
    candidates += [
        each for key in ("effective", "expires") for each in named(key, sheet.free, is_date, 0.9) if each.name >= VAGUE
    ]
    choose(sheet, (_as_date(sheet.columns[each.sources[0]], each) for each in candidates), ask=False)


def _as_date(column: Column, candidate: Candidate) -> Candidate:
    rule = Rule((column.name,), transform="" if column.mostly(pattern(r"\d{4}-.*"), 1) else "date")
    has_day_first = column.share(pattern(r"(1[3-9]|[23]\d)/.*")) > 0
    caveat = f"Dates are read with the month first, and some in {column.name} have the day first." * has_day_first
    return replace(candidate, rules=dict.fromkeys(candidate.rules, rule), caveat=caveat)


def find_id(sheet: Sheet) -> None:
    """Of the fields that are unique, the one that is most likely to stay the same from month to month."""
    choose(sheet, filter(None, (_as_id(sheet, each) for each in sheet.free)), ask=False)
    name = sheet.column("display_name")
    if "nguid" not in sheet.guesses and name and sheet.has_rows and name.distinct == sheet.layer.features:
        sheet.take("nguid", name)


def _as_id(sheet: Sheet, column: Column) -> Candidate | None:
    name, is_unique = column.fit("nguid"), column.fill == 1 and column.distinct == column.filled
    candidate = Candidate({"nguid": Rule((column.name,))}, name, 0)
    if sheet.has_rows and not is_unique:
        why = f"{column.name} is empty or repeated on some features. Choose a unique ID if you have one."
        candidate = replace(candidate, caveat=why)
    if column.share(is_nguid) >= 0.8 and (not sheet.has_rows or column.distinct > column.filled / 2):
        return replace(candidate, evidence=4)  # The county's own NGUID goes before any other ID.
    if not _may_be_id(sheet, column):
        return None
    if not sheet.has_rows:
        return candidate
    if is_unique and (name or column.mostly(is_guid)):
        return replace(candidate, evidence=2)
    if is_unique and column.filled > _MANY and column.field.type != "real":
        why = f"{column.name} is unique. Check that it stays the same when you export the layer again."
        return replace(candidate, evidence=ENOUGH, caveat=why)
    is_nearly_unique = column.distinct >= _NEARLY_UNIQUE * sheet.table.num_rows
    return replace(candidate, evidence=0.5) if name and is_nearly_unique else None


def _may_be_id(sheet: Sheet, column: Column) -> bool:
    """It is not another feature's ID, a measure or a date. Nor does it count the rows, which each export does anew."""
    name = plain(column.label)
    is_anothers = re.search(_PARCELS, name) or (sheet.layer.geometry == "point" and re.search(_ROADS, name))
    if is_anothers or re.fullmatch(_ROW_NUMBER, name) or column.field.type == "date" or not column.filled:
        return False
    return column.share(pattern(r"(?!-?\d+\.\d+$)[\w{}./#-]+")) >= 0.9 and not _is_row_number(column)


def _is_row_number(column: Column) -> bool:
    """A few rows may well have IDs from 1."""
    if column.values is None or column.filled <= 2 * _MANY or column.distinct < len(column.values):
        return False
    return column.numbers[0] <= 1 and bool((column.numbers[1:] - column.numbers[:-1] == 1).all())
