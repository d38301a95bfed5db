"""Reads a dBASE table that is no part of a shapefile."""

from collections.abc import Iterator
from pathlib import Path

from qc.errors import CannotCheck
from qc.intake.child import integrity
from qc.intake.child.gdal import pyogrio
from qc.intake.encoding import as_utf8, code_page
from qc.intake.values import as_text


def encoding(path: Path, name: str) -> str:
    """Empty where the table or its .cpg file names a code page and the text bears it out. GDAL then follows that."""
    if integrity.dbase_records(path) is None:
        raise CannotCheck(f"{name} is cut short, or is no dBASE table; export it again, or save it as CSV.")
    if integrity.names_code_page(path) and not integrity.holds_utf8(path):
        return ""
    data = path.read_bytes()
    records = data[int.from_bytes(data[8:10], "little") :]
    try:
        records.decode()
    except UnicodeDecodeError:
        return "cp850" if code_page(records) == "cp850" else "cp1252"
    return "utf-8"


def rows(path: str, encoding: str) -> Iterator[list[str]]:
    """Column names, then the records that are not marked as deleted."""
    with pyogrio.open_arrow(path, encoding=encoding.upper() or None, use_pyarrow=True, read_geometry=False) as (
        _,
        reader,
    ):
        yield reader.schema.names
        for batch in reader:
            columns = [as_text(as_utf8(column)[0]).fill_null("").to_pylist() for column in batch.columns]
            yield from map(list, zip(*columns, strict=True))
