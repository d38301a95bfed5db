"""Finds the damage that GDAL passes over in silence."""

import codecs
import struct
from pathlib import Path

from qc.errors import CannotCheck
from qc.intake.child.gdal import pyogrio
from qc.intake.errors import ZIP_AGAIN, listed

CATALOGUE = "a00000001.gdbtable"
UNSPECIFIC_LANGUAGE_DRIVERS = (0x00, 0x57)


def missing_tables(folder: Path) -> dict[str, str]:
    """The tables that a geodatabase lists and lacks a file of, with that file. Refuses compressed ones."""
    if not (folder / CATALOGUE).exists():
        raise CannotCheck(f"The geodatabase has no catalog ({CATALOGUE}); {ZIP_AGAIN}.")
    tables = _tables(folder)
    if compressed := [name for name, file in tables.items() if any(folder.glob(f"{file.stem}*.[cs]d[fc]"))]:
        raise CannotCheck(
            f"The geodatabase is compressed ({listed(compressed)}); in ArcGIS Pro run the tool "
            "Uncompress File Geodatabase Data on it, then zip it again."
        )
    return {
        name: part.name
        for name, file in tables.items()
        for part in (file.with_suffix(".gdbtablx"), file)
        if not part.exists()
    }


def check_nothing_dropped(folder: Path, layers: list[str]) -> None:
    """GDAL leaves out rasters and Esri's bookkeeping on purpose, and a table that it cannot open by accident."""
    shown = {name.casefold() for name in layers}
    for name, file in _tables(folder).items():
        if name.casefold() not in shown:
            try:
                pyogrio.read_info(file)
            except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, IndexError):
                raise CannotCheck(f"The table {name} in the geodatabase is damaged; {ZIP_AGAIN}.") from None


def check_empty(folder: Path, layer: str) -> None:
    """GDAL opens a table whose fields it cannot make out as one with no rows. The file's own count tells."""
    for name, file in _tables(folder).items():
        if name.casefold() == layer.casefold() and _rows_in(_head(file)):
            raise CannotCheck(
                f"The table {name} in the geodatabase has rows that cannot be read; in ArcGIS Pro export it to a new "
                "geodatabase with Export Features or Export Table, and send that."
            )


def _rows_in(head: bytes) -> int:
    """A table with 64-bit OBJECTIDs is of version 4, and counts its rows in another place."""
    return int(struct.unpack_from("<16xq" if head[:1] == b"\x04" else "<4xi", head)[0])


def table_file(folder: Path, layer: str) -> Path:
    return table_files(folder)[layer.casefold()]


def table_files(folder: Path) -> dict[str, Path]:
    """By the layer's name in lower case."""
    return {name.casefold(): file for name, file in _tables(folder).items()}


def _tables(folder: Path) -> dict[str, Path]:
    _, ids, _, (names,) = pyogrio.raw.read(folder / CATALOGUE, columns=["Name"], return_fids=True)
    return {
        name: folder / f"a{number:08x}.gdbtable"
        for number, name in zip(ids, names, strict=True)
        if name and not name.startswith("GDB_")
    }


def check_shapefile(shp: Path, name: str) -> None:
    """Each part says how long it is, and the index and the table must have as many records."""
    try:
        for part in (shp, shp.with_suffix(".shx")):
            if struct.unpack_from(">I", _head(part), 24)[0] * 2 > part.stat().st_size:
                raise struct.error
        shapes = (struct.unpack_from(">I", _head(shp.with_suffix(".shx")), 24)[0] * 2 - 100) // 8
        if shapes != dbase_records(shp.with_suffix(".dbf")):
            raise struct.error
    except struct.error:
        raise CannotCheck(
            f"The shapefile {name} is cut short, or its files do not belong together; export it again."
        ) from None


def dbase_records(dbf: Path) -> int | None:
    """How many records a dBASE table says it has; None if the file is too short for them."""
    try:
        records, header, width = struct.unpack_from("<IHH", _head(dbf), 4)
    except struct.error:
        return None
    return int(records) if header + records * width <= dbf.stat().st_size else None


def names_code_page(shp: Path) -> bool:
    cpg = shp.with_suffix(".cpg")
    if cpg.exists() and _head(cpg).strip():
        return True
    return _head(shp.with_suffix(".dbf"))[29] not in UNSPECIFIC_LANGUAGE_DRIVERS


def holds_utf8(dbf: Path) -> bool:
    """Its records have text beyond ASCII, and all of it is UTF-8. Text in another code page hardly ever is."""
    decoder, is_ascii = codecs.getincrementaldecoder("utf-8")(), True
    with dbf.open("rb") as file:
        file.seek(int.from_bytes(_head(dbf)[8:10], "little"))
        try:
            while chunk := file.read(2**20):
                is_ascii &= decoder.decode(chunk).isascii()
        except UnicodeDecodeError:
            return False
    return not is_ascii


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(100)
