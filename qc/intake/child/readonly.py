"""Lets GDAL open a geodatabase table that has a read-only field with a default, as ArcGIS Online writes them.

GDAL skips a default only in a field that is marked editable, and otherwise opens the table with no fields and no rows
(OSGeo/gdal 14910). So such a field is marked editable in the unpacked copy, and unmarked if that copy is handed back.
"""

import io
import json
import math
import struct
from pathlib import Path
from typing import BinaryIO, NamedTuple

from qc.intake.model import Grid

EDITABLE = 0x04
TEXT, GEOMETRY, RASTER = 4, 7, 9
GUIDS = {10: "guid", 11: "global_id"}
WITHOUT_DEFAULT = (6, 8, 10, 11, 12)
"""OBJECTID, binary, GUID, GlobalID and XML."""
LAST_TYPE = 16
FIELDS_OFFSET_AT = 32
LARGEST_DESCRIPTION = 10 << 20


class StoredField(NamedTuple):
    name: str
    kind: int
    flags: int
    flags_at: int
    has_default: bool
    grid: Grid | None = None


def unlock(folder: Path) -> None:
    """Marks the fields editable, and records beside the folder which they were."""
    places = {table.name: found for table in folder.glob("*.gdbtable") if (found := _locked_defaults(table))}
    if places:
        _toggle(folder, places)
        _record(folder).write_text(json.dumps(places))


def relock(folder: Path) -> None:
    if _record(folder).exists():
        _toggle(folder, json.loads(_record(folder).read_text()))
        _record(folder).unlink()


def _record(folder: Path) -> Path:
    return folder.with_suffix(".unlocked")


def _toggle(folder: Path, places: dict[str, list[int]]) -> None:
    for name, offsets in places.items():
        with (folder / name).open("r+b") as file:
            start = _seek_fields(file)
            for offset in offsets:
                file.seek(start + offset)
                flags = _number(file, "B")
                file.seek(start + offset)
                file.write(bytes([flags ^ EDITABLE]))


def _seek_fields(file: BinaryIO) -> int:
    file.seek(FIELDS_OFFSET_AT)
    return file.seek(_number(file, "Q"))


def _locked_defaults(table: Path) -> list[int]:
    return [each.flags_at for each in read_fields(table) if each.has_default and not each.flags & EDITABLE]


def read_fields(table: Path) -> list[StoredField]:
    """The table's own description of its fields. None if that cannot be followed."""
    try:
        with table.open("rb") as file:
            start = _seek_fields(file)
            length = min(_number(file, "I"), LARGEST_DESCRIPTION)
            file.seek(start)
            fields = io.BytesIO(file.read(4 + length))
        shape_flags, count = struct.unpack("<11xBH", fields.read(14))
        extra_axes = (shape_flags >> 6).bit_count()
        found = [_read_field(fields, extra_axes) for _ in range(count)]
    except (struct.error, ValueError, OverflowError, OSError):
        return []
    return found if fields.tell() <= 4 + length else []


def _read_field(fields: BinaryIO, extra_axes: int) -> StoredField:
    name = fields.read(2 * _number(fields, "B")).decode("utf-16-le", "replace")
    fields.seek(2 * _number(fields, "B"), io.SEEK_CUR)  # The alias.
    kind = _number(fields, "B")
    if kind == RASTER or kind > LAST_TYPE:
        raise ValueError
    fields.seek(4 if kind == TEXT else 1, io.SEEK_CUR)  # The width.
    offset, flags = fields.tell(), _number(fields, "B")
    if kind == GEOMETRY:
        return StoredField(name, kind, flags, offset, False, _read_geometry(fields, extra_axes))
    if kind in WITHOUT_DEFAULT:
        return StoredField(name, kind, flags, offset, False)
    default = _varying_number(fields) if kind == TEXT else _number(fields, "B")
    fields.seek(default, io.SEEK_CUR)
    return StoredField(name, kind, flags, offset, bool(default))


def _read_geometry(fields: BinaryIO, extra_axes: int) -> Grid | None:
    fields.seek(_number(fields, "H"), io.SEEK_CUR)  # The coordinate system.
    scaled_axes = (_number(fields, "B") & 0b110).bit_count()
    x, y, scale = struct.unpack("<3d", fields.read(24))
    # The tolerance and extent of X and Y, all the same for Z and M, then a zero and the index's grid sizes.
    fields.seek(8 * (5 + 3 * scaled_axes + 2 * extra_axes) + 1, io.SEEK_CUR)
    fields.seek(8 * _number(fields, "I"), io.SEEK_CUR)
    return (x, y, 1 / scale) if scale > 0 and math.isfinite(x + y + scale) else None


def _number(file: BinaryIO, code: str) -> int:
    return int(struct.unpack(f"<{code}", file.read(struct.calcsize(code)))[0])


def _varying_number(file: BinaryIO) -> int:
    """Seven bits to a byte, lowest first."""
    value = 0
    for shift in range(0, 35, 7):
        byte = _number(file, "B")
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value
    raise ValueError
