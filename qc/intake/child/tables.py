"""Reads text, Excel and dBASE tables. No message quotes a cell, which could be a subscriber's name or number."""

import csv
import datetime
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice, zip_longest
from pathlib import Path, PurePosixPath
from typing import Any

import pyarrow as pa

from qc.errors import CannotCheck
from qc.intake.child import dbase, excel_errors, fixed
from qc.intake.child.samples import cell_text, commonest
from qc.intake.child.totals import Totals
from qc.intake.encoding import CODE_PAGES, code_page, unicode_encoding
from qc.intake.headers import TELEPHONE_NUMBER, find_roles
from qc.intake.limits import Limits
from qc.intake.model import OBJECT_ID

Row = list[str]
SEPARATORS = ",\t;|"
HEADER_WITHIN = 30
BATCH_ROWS = 16_384
NUMBER = re.compile(r"[\d\s().,/:+-]*\d[\d\s().,/:+-]*")


def describe(path: str, name: str, format_: str, limits: Limits, sample_rows: int) -> dict[str, Any]:
    file = PurePosixPath(name)
    notes = []
    if format_ == "excel":
        sheets = _workbook(path, file.name).sheet_names
        ways = [{"sheet": sheet, "file": file.name} for sheet in sheets]
    else:
        ways = [_dbase(path, file.name) if format_ == "dbase" else _dialect(path, file.name)]
        if page := CODE_PAGES.get(ways[0]["encoding"]):
            notes.append(
                f"{file.name} is not in UTF-8 and was read as {page}; if accents look wrong, save it as UTF-8."
            )
    layers = []
    for how in ways:
        top = list(islice(_rows(path, how), HEADER_WITHIN))
        header = (1, top[0]) if "dbase" in how or "exchange" in how else _header(top)
        if header is None:
            continue
        how["skip"], how["header"] = header
        records = _records(path, how)
        first = list(islice(records, sample_rows))
        columns = zip_longest(_names(how["header"]), zip_longest(*first), fillvalue=())
        layers.append(
            {
                "name": how.get("sheet", file.stem),
                "how": how,
                "geometry": "table",
                "features": len(first) + sum(1 for _ in records),
                "fields": [{"name": column, "samples": commonest(values)} for column, values in columns if column],
            }
        )
    if not layers:
        raise CannotCheck(
            f"{file.name} has no row of column names; add one above the records, with names such as "
            "HOUSE_NUMBER, STREET_NAME, COMMUNITY and ESN."
        )
    return {"layers": layers, "notes": notes}


def read(path: str, format_: str, how: dict[str, Any], columns: list[str] | None) -> Iterator[pa.RecordBatch]:
    names = _names(how["header"])
    records, done = _records(path, how), 0
    while rows := list(islice(records, BATCH_ROWS)):
        cells = dict(zip(names, zip_longest(*rows), strict=False))
        arrays = {OBJECT_ID: pa.array(range(done + 1, done + 1 + len(rows)), pa.int64())}
        for name in names if columns is None else columns:
            arrays[name] = pa.array(cells.get(name, [None] * len(rows)), pa.string())
        done += len(rows)
        yield pa.RecordBatch.from_pydict(arrays)


def _dbase(path: str, name: str) -> dict[str, Any]:
    return {"file": name, "dbase": True, "encoding": dbase.encoding(Path(path), name)}


def _dialect(path: str, name: str) -> dict[str, Any]:
    data = Path(path).read_bytes()
    encoding = unicode_encoding(data[:4096])
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise CannotCheck(f"{name} is cut short or mixes encodings; save it again as CSV UTF-8.") from None
        encoding = code_page(data)
        text = data[:200_000].decode(encoding, errors="replace")
    head = text[:200_000]
    if re.search(r"[\x00-\x08]", head.rstrip("\x00")) or head.lstrip().startswith("<"):
        raise CannotCheck(f"{name} is not a text table; open it in Excel and save it as CSV or as a workbook.")

    def fit(separator: str) -> tuple[int, int]:
        try:
            rows = csv.reader(io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=separator != "\t")
            header = _header(list(islice(rows, HEADER_WITHIN)))
        except csv.Error:
            return 0, 0
        return (len(find_roles(header[1])), len(header[1])) if header else (0, 0)

    how: dict[str, Any] = {"file": name, "encoding": encoding}
    separator = max(SEPARATORS, key=fit)
    known, starts = fixed.aligned_columns(head, HEADER_WITHIN)
    separated = fit(separator)[0]
    if max(known, separated) < 3 and (kind := fixed.exchange_kind(head)):
        return how | {"exchange": kind}
    return how | ({"starts": starts} if separated < 2 <= known else {"separator": separator})


def _workbook(path: str, name: str) -> Any:
    import python_calamine

    try:
        return python_calamine.CalamineWorkbook.from_path(path)
    except python_calamine.PasswordError:
        raise CannotCheck(f"{name} is protected by a password; save it again without one.") from None
    except python_calamine.CalamineError:
        raise CannotCheck(
            f"{name} is damaged, protected by a password or no Excel workbook; save it again as .xlsx or CSV."
        ) from None


def _rows(path: str, how: dict[str, Any]) -> Iterator[Row]:
    if "sheet" in how:
        sheet = _workbook(path, how["file"]).get_sheet_by_name(how["sheet"])
        errors = excel_errors.error_cells(path, how["sheet"])
        for number, row in enumerate(sheet.iter_rows() if sheet.height else ()):
            its = errors.get(number, {})
            yield [its.get(column) or _excel_text(cell) for column, cell in enumerate(row, sheet.start[1])]
        return
    if "dbase" in how:
        yield from dbase.rows(path, how["encoding"])
        return
    with open(path, encoding=how["encoding"], errors="replace", newline="") as file:
        if "exchange" in how:
            yield from fixed.exchange_rows(file.read(), how["exchange"], how["file"])
        elif "starts" in how:
            yield from fixed.aligned_rows(file, how["starts"], how.get("skip", 0))
        else:
            yield from _separated_rows(file, how)


def _separated_rows(lines: Iterable[str], how: dict[str, Any]) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=how["separator"], skipinitialspace=how["separator"] != "\t")
    line = 0
    try:
        for row in reader:
            if reader.line_num > line + 1 and _swallowed_records(row, how):
                raise csv.Error
            line = reader.line_num
            yield row
    except csv.Error:
        raise CannotCheck(
            f"Line {line + 1:,} of {how['file']} opens a quotation mark that is not closed; remove or close it."
        ) from None


def _swallowed_records(row: Row, how: dict[str, Any]) -> bool:
    """Whether a value of several lines is really the records after a quotation mark that was never closed."""
    separators = max(len(how.get("header", row)) - 1, 2)
    return any(len(cell.splitlines()) > 1 and cell.count(how["separator"]) >= separators for cell in row)


def _excel_text(cell: object) -> str:
    # Excel turns a typed 1/2 into the 2nd of January. No column that we read holds real dates.
    if isinstance(cell, datetime.date) and (cell.month, cell.day) in ((1, 2), (1, 3), (1, 4), (2, 3), (3, 4)):
        return f"{cell.month}/{cell.day}"
    return cell_text(cell)


def _header(rows: list[Row]) -> tuple[int, Row] | None:
    """How many rows to skip, and the column names: the row with most known names, or else the widest with no number."""
    best: tuple[tuple[int, int], int, Row] | None = None
    for index, row in enumerate(rows):
        cells = [cell.strip().lstrip("\ufeff") for cell in row]
        filled = [cell for cell in cells if cell]
        roles = find_roles(filled)
        known = len(roles)
        if known < 3 and any(NUMBER.fullmatch(cell) or TELEPHONE_NUMBER.search(cell) for cell in filled):
            continue
        # With no known name, a row counts only above the records: among them it would be a subscriber's.
        if known < 2 and (
            (len(filled) < 3 and "address" not in roles) or any(_is_record(each) for each in rows[:index])
        ):
            continue
        if best is None or (known, len(filled)) > best[0]:
            best = (known, len(filled)), index + 1, cells
    return (best[1], best[2]) if best else None


def _is_record(row: Row) -> bool:
    return sum(1 for cell in row if cell.strip()) >= 3 and any(NUMBER.fullmatch(cell) for cell in row)


def _names(header: Row) -> Row:
    names: Row = []
    for position, cell in enumerate(header, 1):
        name = " ".join(cell.split())[:100] or f"Column {position}"
        names.append(f"{name} ({position})" if name in names or name == OBJECT_ID else name)
    return names


def _records(path: str, how: dict[str, Any]) -> Iterator[Row]:
    header = how["header"]
    width, totals = len(header), Totals(header)
    for number, row in enumerate(islice(_rows(path, how), how["skip"], None), how["skip"] + 1):
        text = "".join(row).strip(" \t\r\n\x00\x1a\xa0")
        if not text or (row[0].strip().lstrip("\ufeff") == header[0] and [c.strip() for c in row[1:]] == header[1:]):
            continue
        if totals.holds(row):
            continue
        if len(row) > width and "".join(row[width:]).strip():
            raise CannotCheck(
                f"Row {number:,} of {how['file']} has {len(row)} values under {width} column names; "
                "put quotation marks around the value that holds the separator."
            )
        yield row
