"""Gives an edited geodatabase table back the indexes that GDAL deletes and does not rebuild.

GDAL rebuilds those on numbers, text and dates. One on a GlobalID or a GUID is left listed with no file.
The layout is that of Even Rouault's FGDB specification.
"""

import io
import math
import re
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from qc.intake.child import readonly
from qc.intake.child.gdal import pyogrio

PAGE_BYTES, HEAD_BYTES, GUID_BYTES = 4096, 12, 38
KEYS_IN_PAGE = (PAGE_BYTES - HEAD_BYTES) // (4 + GUID_BYTES)
KEYS_AT = HEAD_BYTES + 4 * KEYS_IN_PAGE
ON_ATTRIBUTE, ON_SHAPE, ON_OBJECT_ID = 2, 4, 16


class Listed(NamedTuple):
    name: str
    kind: int
    field: str
    entry: bytes


def restore(table: Path) -> None:
    """Writes each missing index on a GUID, and takes any other missing index off the table's list."""
    listed = read_list(table)
    guids = {each.name.casefold(): each.name for each in readonly.read_fields(table) if each.kind in readonly.GUIDS}
    kept = []
    for index in listed:
        if index.kind == ON_ATTRIBUTE:
            if not re.fullmatch(r"\w+", index.name):
                continue
            file = table.with_suffix(f".{index.name}.atx")
            if not file.exists():
                if index.field.casefold() not in guids:
                    continue
                file.write_bytes(guid_index(_guids(table, guids[index.field.casefold()])))
        kept.append(index)
    if kept != listed:
        table.with_suffix(".gdbindexes").write_bytes(struct.pack("<I", len(kept)) + b"".join(e.entry for e in kept))


def read_list(table: Path) -> list[Listed]:
    """Empty if the table has no list of indexes, or one that cannot be followed."""
    try:
        data = table.with_suffix(".gdbindexes").read_bytes()
        file, listed = io.BytesIO(data), []
        for _ in range(struct.unpack("<I", file.read(4))[0]):
            start, name = file.tell(), _text(file)
            (kind,) = struct.unpack("<2xI6x", file.read(12))
            if kind not in (ON_ATTRIBUTE, ON_SHAPE, ON_OBJECT_ID):
                return []
            field = _text(file)
            file.read(2)
            listed.append(Listed(name, kind, field, data[start : file.tell()]))
    except (OSError, struct.error, UnicodeDecodeError):
        return []
    return listed


def _text(file: io.BytesIO) -> str:
    return file.read(2 * struct.unpack("<I", file.read(4))[0]).decode("utf-16-le")


def _guids(table: Path, field: str) -> list[tuple[bytes, int]]:
    _, ids, _, (values,) = pyogrio.raw.read(table, columns=[field], read_geometry=False, return_fids=True)
    return [(value.encode(), object_id) for value, object_id in zip(values, ids.tolist(), strict=True) if value]


def guid_index(entries: Sequence[tuple[bytes, int]]) -> bytes:
    """A B-tree of GUIDs and their OBJECTIDs. Its pages count from 1, root first and then a level at a time."""
    entries = sorted(entries)
    page_counts = [max(1, math.ceil(len(entries) / KEYS_IN_PAGE))]
    while page_counts[0] > 1:
        page_counts.insert(0, math.ceil(page_counts[0] / KEYS_IN_PAGE))
    pages: list[bytes] = []
    for level in reversed(range(len(page_counts))):
        count, first = page_counts[level], 1 + sum(page_counts[:level])
        shares = [entries[len(entries) * n // count : len(entries) * (n + 1) // count] for n in range(count)]
        is_leaf = level == len(page_counts) - 1
        pages[:0] = [_page(share, first + n + 1 if n + 1 < count else 0, is_leaf) for n, share in enumerate(shares)]
        # The level above lists each of these pages under its last GUID.
        entries_above = [(share[-1][0], first + n) for n, share in enumerate(shares) if share]
        if is_leaf:
            trailer = struct.pack("<BB5I", GUID_BYTES, 0, 1, len(page_counts), len(entries), 0, 1)
        entries = entries_above
    return b"".join(pages) + trailer


def _page(entries: Sequence[tuple[bytes, int]], following: int, is_leaf: bool) -> bytes:
    """A leaf has a key for each OBJECTID. A page above it has no key for the last page that it lists."""
    keys = [key for key, _ in (entries if is_leaf else entries[:-1])]
    words = [following, len(keys), *([0] if is_leaf else []), *(number for _, number in entries)]
    head = struct.pack(f"<{len(words)}I", *words)
    return (head.ljust(KEYS_AT, b"\0") + b"".join(keys)).ljust(PAGE_BYTES, b"\0")
