"""Finds the data in what was sent, by content rather than by name, and unpacks just that."""

import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from qc.errors import CannotCheck
from qc.intake.archive import Archive, Member, loose_file
from qc.intake.errors import SeveralDatasets, listed
from qc.intake.limits import Limits, size
from qc.intake.model import Format, Source
from qc.intake.names import words

GEODATABASE_FILE = re.compile(r"a[0-9a-f]{8}\.(gdbtable|gdbtablx|gdbtable\.cdf|cdf|gdbtable\.sdc)")
GEODATABASE_INDEX = re.compile(r"gdb|timestamps|a[0-9a-f]{8}\.(\w{1,64}\.atx|gdbindexes|spx|horizon|freelist)")
DBASE_HEAD = re.compile(rb"[\x03\x04\x30-\x32\x83\x8b\xf5].[\x00-\x0c][\x00-\x1f].{28}[^\x00].{9}\x00[A-Z]", re.S)
"""A version, a date, and the first field's name and type."""
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
SPATIAL: dict[str, Format] = {".gpkg": "geopackage", ".shp": "shapefile", ".geojson": "geojson"}
PARQUET: dict[str, Format] = {".parquet": "parquet", ".geoparquet": "parquet"}
TABLES: dict[str, Format] = {
    **dict.fromkeys((".csv", ".tsv", ".tab", ".txt", ".dat", ".prn", ".rpt"), "text"),
    **dict.fromkeys((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), "excel"),
    ".dbf": "dbase",
}
OTHER_ARCHIVES = {b"7z\xbc\xaf": "a 7-Zip archive", b"Rar!": "a RAR archive", b"\x1f\x8b": "a gzip archive"}
SEND_GEODATABASE = "zip the whole .gdb folder and send that"
SEND_TABLE = "send it as CSV or Excel"
SEND_SOURCE = "send it as CSV, Excel, GeoPackage, GeoJSON or GeoParquet, or as a zipped geodatabase or shapefile"
_SQLITE = b"SQLite format 3"


@dataclass(frozen=True)
class Dataset:
    """Something on disk that the reading process can open."""

    path: Path
    name: str
    """Its path as the sender knows it."""
    format: Format
    optional: bool = False
    """It lay beside the data, so a failure to read it is only noted."""


def unpack(source: Source, folder: Path, limits: Limits) -> tuple[list[Dataset], list[str]]:
    """Copies the source's data into `folder`. Returns the datasets, and notes on what was passed over."""
    wants_table = bool(source.layers) and frozenset(source.layers or ()) <= {"ali", "msag"}
    cure = SEND_TABLE if wants_table else SEND_SOURCE if source.is_for_comparing else SEND_GEODATABASE
    maps = SPATIAL | PARQUET if source.is_for_comparing else SPATIAL
    with Archive(source.name, folder, limits) as archive:
        members = _list(source, archive, cure)
        geodatabases = _geodatabases(members)
        spatial = [member for member in members if member.suffix in maps]
        shapefiles = {_stem(member) for member in members if member.suffix in (".shp", ".shx")}
        tables = [
            member
            for member in members
            if member.suffix in TABLES and not (member.suffix == ".dbf" and _stem(member) in shapefiles)
        ]
        notes = [f"Part of the zip was not read: {reason}" for reason in archive.unreadable]
        if geodatabases:
            name = _choose(source, list(geodatabases))
            inside = geodatabases[name][0].path.parent
            indexes = [each for each in members if source.whole and each.path.parent == inside and _is_index(each)]
            datasets = [_unpack_geodatabase(archive, name, geodatabases[name], indexes)]
            if others := [*(each for each in geodatabases if each != name), *(each.path.name for each in spatial)]:
                notes.append(f"Only the geodatabase {name} was read, not {listed(others)}.")
        else:
            datasets = [_unpack_file(archive, member, members, index) for index, member in enumerate(spatial)]
        beside = bool(datasets) or len(tables) > 1
        if datasets:
            tables = [member for member in tables if {"ali", "msag"} & set(words(member.path.stem))]
        datasets += [
            _unpack_file(archive, member, members, index, beside) for index, member in enumerate(tables, len(spatial))
        ]
        if archive.unreadable and not (geodatabases or spatial or (wants_table and tables)):
            raise CannotCheck(archive.unreadable[0])
    if not datasets and source.is_for_comparing:
        raise CannotCheck(f"{source.name} holds no table or map layer; {cure}.")
    is_loose = source.layers is None and not source.is_for_comparing and not geodatabases and not spatial
    if not datasets or (is_loose and len(members) > 1):
        raise CannotCheck(_nothing_found(source.name, members, wants_table))
    return datasets, notes


def _list(source: Source, archive: Archive, cure: str) -> list[Member]:
    path, name = source.path, source.name
    try:
        if path.is_dir():
            return archive.list_folder(path.resolve())
        with path.open("rb") as file:
            head = file.read(4096)
    except FileNotFoundError:
        raise CannotCheck(f"There is no file {name}; check its name and folder.") from None
    except OSError as error:
        raise CannotCheck(f"{name} cannot be opened ({error.strerror}); check its permissions.") from None
    sent = PurePosixPath(name.replace("\\", "/"))
    suffix = sent.suffix.lower()

    def single(real_suffix: str) -> list[Member]:
        return [loose_file(path, sent.name if suffix == real_suffix else (sent.stem or "data") + real_suffix)]

    if not head:
        raise CannotCheck(f"{name} is empty (0 bytes); {cure}.")
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08")):
        members = archive.list_zip(path)
        workbook = {"xl/workbook.xml": ".xlsx", "xl/workbook.bin": ".xlsb", "content.xml": ".ods"}
        return next((single(workbook[str(each.path)]) for each in members if str(each.path) in workbook), members)
    if head.startswith(_SQLITE):
        if _is_mobile_geodatabase(path, head):
            raise CannotCheck(_not_a_file_geodatabase(name, "is a mobile geodatabase"))
        return single(".gpkg")
    if head.startswith(b"PAR1") and source.is_for_comparing:
        return single(".parquet")
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return single(".xls")
    if head.startswith(b"\x00\x00\x27\x0a") and suffix == ".shp":
        return [loose_file(each, sent.stem + each.suffix) for each in path.parent.iterdir() if each.stem == path.stem]
    if DBASE_HEAD.match(head):
        pages = [each for each in (path.with_suffix(".cpg"), path.with_suffix(".CPG")) if each.is_file()]
        return [*single(".dbf"), *(loose_file(each, f"{sent.stem}.cpg") for each in pages[:1])]
    for magic, kind in OTHER_ARCHIVES.items():
        if head.startswith(magic):
            raise CannotCheck(f"{name} is {kind}, not a zip; unpack it, then {cure}.")
    if suffix != ".zip" and head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
        return single(".geojson")
    if TABLES.get(suffix) == "text" or (cure == SEND_TABLE and suffix != ".zip" and not head.startswith(b"%PDF")):
        return single(suffix if TABLES.get(suffix) == "text" else ".txt")
    if zipfile.is_zipfile(path):
        return archive.list_zip(path)
    if source.is_for_comparing:
        raise CannotCheck(f"{name} is not a table or a map layer; {cure}.")
    raise CannotCheck(f"{name} is not a {'table' if cure == SEND_TABLE else 'zip file or a GeoPackage'}; {cure}.")


def _is_mobile_geodatabase(path: Path, head: bytes) -> bool:
    """It is SQLite as a GeoPackage is, but has no GeoPackage's mark, and Esri's catalog is among its first tables."""
    if head[68:70] == b"GP":
        return False
    with path.open("rb") as file:
        return b"gdb_items" in file.read(2**22).lower()


def _not_a_file_geodatabase(name: str, what: str) -> str:
    return f"{name} {what}, not a file geodatabase; copy the layers into a file geodatabase, then {SEND_GEODATABASE}."


def _geodatabases(members: list[Member]) -> dict[str, list[Member]]:
    found: dict[str, list[Member]] = defaultdict(list)
    for member in members:
        if GEODATABASE_FILE.fullmatch(member.path.name.lower()):
            found[str(member.path.parent)].append(member)
    return {("at the top of the zip" if name == "." else name): files for name, files in sorted(found.items())}


def _choose(source: Source, names: list[str]) -> str:
    if len(names) == 1:
        return names[0]
    chosen = [name for name in names if name == source.dataset] or [
        name for name in names if PurePosixPath(name).name.casefold() == source.dataset.casefold()
    ]
    if len(chosen) != 1:
        raise SeveralDatasets(
            f"{source.name} holds {len(names)} geodatabases ({listed(names)}); say which to check, or zip only one.",
            datasets=names,
        )
    return chosen[0]


def _is_index(member: Member) -> bool:
    return bool(GEODATABASE_INDEX.fullmatch(member.path.name.lower()))


def _unpack_geodatabase(archive: Archive, name: str, members: list[Member], indexes: list[Member]) -> Dataset:
    target = archive.folder / "data.gdb"
    files = {target / member.path.name.lower(): member for member in members}
    if len(files) < len(members):
        raise CannotCheck(f"{archive.name} holds two files of one name in the geodatabase; {SEND_GEODATABASE}.")
    archive.unpack(files | {target / each.path.name: each for each in indexes})
    return Dataset(target, name, "geodatabase")


def _unpack_file(archive: Archive, member: Member, members: list[Member], index: int, beside: bool = False) -> Dataset:
    format_ = (SPATIAL | PARQUET).get(member.suffix) or TABLES[member.suffix]
    target = archive.folder / f"data-{index}{member.suffix}"
    files, stem = {target: member}, _stem(member)
    if format_ == "shapefile":
        parts = {each.suffix: each for each in members if each.suffix in SHAPEFILE_PARTS and _stem(each) == stem}
        if missing := [member.path.stem + suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
            raise CannotCheck(
                f"The shapefile {member.path.name} came without {listed(missing)}; zip all its files together."
            )
        files = {target.with_suffix(suffix): part for suffix, part in parts.items()}
    elif format_ == "geopackage":
        # A GeoPackage that was open while it was zipped has its latest edits in the log beside it.
        log = f"{member.path}-wal"
        files |= {Path(f"{target}-wal"): each for each in members if str(each.path) == log}
    elif member.suffix in TABLES and member.size > archive.limits.table_bytes:
        raise CannotCheck(
            f"{member.path.name} is {size(member.size)}, over the limit of {size(archive.limits.table_bytes)} "
            "for a table; send only this county's records."
        )
    elif format_ == "dbase":
        files |= {target.with_suffix(".cpg"): each for each in members if (each.suffix, _stem(each)) == (".cpg", stem)}
    archive.unpack(files)
    return Dataset(target, str(member.path), format_, beside)


def _stem(member: Member) -> str:
    return str(member.path.with_suffix("")).casefold()


def _nothing_found(name: str, members: list[Member], wants_table: bool) -> str:
    if wants_table:
        return f"{name} holds no table; {SEND_TABLE}."
    if any(member.suffix in (".mdb", ".accdb", ".geodatabase", ".sde") for member in members):
        return _not_a_file_geodatabase(name, "holds a personal, mobile or enterprise geodatabase")
    only = f", only {listed((member.path.name for member in members), 3)}" if members else ""
    return f"{name} holds no geodatabase, GeoPackage or shapefile{only}; {SEND_GEODATABASE}."
