"""A feature's lasting ID, and its dates."""

import re

from qc.intake.guesser.columns import Column, Sheet, pattern
from qc.intake.guesser.naming import HINTED, UNNAMED
from qc.intake.names import plain
from qc.intake.rules import Rule
from qc.intake.values import WHOLE_NGUID

is_date = pattern(
    r"\d{4}[-/]\d\d[-/]\d\d.*|(19|20)\d{6}|\d{1,2}/\d{1,2}/\d{2,4}( .*)?|\d\d-[a-z]{3}-\d{2,4}|[34]\d{4}|\d{12,13}"
)
is_guid = pattern(r"\{?[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\}?")
is_nguid = pattern(rf"(?:{WHOLE_NGUID.removeprefix('(?i)')}).*")
_ROW_NUMBER = r"(orig|target|join|ogc)?(objectid|object|fid|oid|gid|rowid|index)\d*"
_PARCELS = r"parcel|apn|^pin|maplot|taxid|account|node"
_ROADS = r"seg|road|street|centerl|rcl|cnn"
_NEARLY_UNIQUE = 0.98


def find_dates(sheet: Sheet) -> None:
    for key in ("updated", "created", "effective", "expires"):
        among = [each for each in sheet.free if key in ("updated", "created") or each.rank(key) < HINTED]
        if column := sheet.named(key, is_date, 0.9, among):
            day_first = column.share(pattern(r"(1[3-9]|[23]\d)/.*")) > 0
            doubt = (
                f"Dates are read with the month first, and some in {column.name} have the day first."
                if day_first
                else ""
            )
            sheet.take(key, column, doubt, Rule(transform="" if column.mostly(pattern(r"\d{4}-.*"), 1) else "date"))
    for each in sheet.free:
        if each.share(pattern(r"retired|inactive|proposed|deleted|historic(al)?")) > 0:
            sheet.remarks[each.name] = (
                "Some features seem not to be in use. Leave them out, or they are checked as live."
            )


def find_id(sheet: Sheet) -> None:
    """Of the fields that are unique, the one that is most likely to stay the same from month to month."""
    ranked = [(order, each) for each in sheet.free if (order := _order(sheet, each))]
    if not ranked:
        name = sheet.column("display_name")
        if name and sheet.has_rows and name.distinct == sheet.layer.features:
            sheet.take("nguid", name)
        return
    order, column = min(ranked, key=lambda each: each[0])
    doubt = ""
    if sheet.has_rows and not _is_unique(column):
        doubt = f"{column.name} is empty or repeated on some features. Choose a unique ID if you have one."
    elif order[-1] == UNNAMED and not column.mostly(is_guid) and not column.mostly(is_nguid):
        doubt = f"{column.name} is unique. Check that it stays the same when you export the layer again."
    sheet.take("nguid", column, doubt)


def _order(sheet: Sheet, column: Column) -> tuple[int, ...] | None:
    name, named = plain(column.name), column.rank("nguid")
    if column.share(is_nguid) >= 0.8 and (not sheet.has_rows or column.distinct > column.filled / 2):
        return 0, named
    another = re.search(_PARCELS, name) or (sheet.layer.geometry == "point" and re.search(_ROADS, name))
    if another or re.fullmatch(_ROW_NUMBER, name) or not column.filled or column.share(pattern(r"[\w{}./#-]+")) < 0.9:
        return None
    if not sheet.has_rows:
        return (1, named) if named < HINTED else None
    if column.field.type == "date" or column.share(pattern(r"-?\d+\.\d+")) > 0.1 or _is_row_number(column):
        return None
    if _is_unique(column):
        if named < UNNAMED or column.mostly(is_guid):
            return 1, named
        return (3, named) if column.filled > 50 and column.field.type != "real" else None
    return (2, named) if named < UNNAMED and column.distinct >= _NEARLY_UNIQUE * len(column.values or ()) else None


def _is_unique(column: Column) -> bool:
    return column.fill == 1 and column.distinct == column.filled


def _is_row_number(column: Column) -> bool:
    """An export that counts its rows numbers them anew each time. A few rows may well have IDs from 1."""
    values = column.values.to_pylist() if column.values and column.filled > 100 else []
    return bool(values) and any(values == list(map(str, range(first, first + len(values)))) for first in (0, 1))
