"""Finds the cells of an .xlsx sheet that hold an error, such as #DIV/0!. The workbook reader gives them as empty."""

import re
import zipfile
from collections.abc import Iterator
from html import unescape
from typing import IO

_ERROR_CELL = re.compile(rb'<(?:\w+:)?c ([^>]*\bt="e"[^>]*)(?<!/)>(?:(?!</(?:\w+:)?c>).)*?<(?:\w+:)?v>([^<]*)<', re.S)
_REFERENCE = re.compile(rb'\br="([A-Z]+)([0-9]+)"')
_CHUNK_BYTES = 2**20
_MOST_LIST_BYTES = 2**22
"""Of the two small files that say where each sheet is."""


def error_cells(path: str, sheet: str) -> dict[int, dict[int, str]]:
    """By row and column, each counted from 0. An older .xls workbook gives none."""
    cells: dict[int, dict[int, str]] = {}
    try:
        with zipfile.ZipFile(path) as workbook, workbook.open(_sheet_file(workbook, sheet)) as file:
            for attributes, error in _errors_in(file):
                if reference := _REFERENCE.search(attributes):
                    cells.setdefault(int(reference[2]) - 1, {})[_column(reference[1])] = error.decode(errors="replace")
    except (zipfile.BadZipFile, KeyError):
        return {}
    return cells


def _errors_in(file: IO[bytes]) -> Iterator[tuple[bytes, bytes]]:
    unfinished = b""
    while chunk := file.read(_CHUNK_BYTES):
        rows, _, unfinished = (unfinished + chunk).rpartition(b"row>")
        if b't="e"' in rows:
            yield from _ERROR_CELL.findall(rows)


def _sheet_file(workbook: zipfile.ZipFile, sheet: str) -> str:
    links = {each["name"]: each["id"] for each in _elements(workbook, "xl/workbook.xml", "sheet")}
    files = {each["Id"]: each["Target"] for each in _elements(workbook, "xl/_rels/workbook.xml.rels", "Relationship")}
    target = files[links[sheet]]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _elements(workbook: zipfile.ZipFile, name: str, tag: str) -> Iterator[dict[str, str]]:
    """The attributes of each element with that tag."""
    with workbook.open(name) as file:
        text = file.read(_MOST_LIST_BYTES).decode(errors="replace")
    for attributes in re.findall(rf"<(?:\w+:)?{tag} ([^>]*)>", text):
        yield {key: unescape(value) for key, value in re.findall(r'(\w+)="([^"]*)"', attributes)}


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
