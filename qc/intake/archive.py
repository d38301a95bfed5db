"""Lists and unpacks zips. No name from an archive ever becomes a path on disk."""

import copy
import lzma
import re
import stat
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

import inflate64

from qc.errors import CannotCheck
from qc.intake.limits import MB, Limits, size

DEFLATE64 = 9
ENCRYPTED = 0x1
UTF8_NAMES = 0x800
DIRECTORY_BYTES_PER_ENTRY = 1024
DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, OverflowError)


@dataclass(frozen=True)
class Member:
    """A file in an archive or a folder."""

    path: PurePosixPath
    size: int
    chunks: Callable[[], Iterator[bytes]]

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()


class Archive(ExitStack):
    """One sender's file, with the zips inside it, held to one set of limits."""

    def __init__(self, name: str, folder: Path, limits: Limits) -> None:
        super().__init__()
        self.name = name
        self.folder = folder
        self.limits = limits
        self.unreadable: list[str] = []
        """Why inner zips were passed over."""
        self._entries = 0
        self._unpacked = 0
        self._zipped = 0
        self._inner = 0

    def list_zip(self, path: Path) -> list[Member]:
        self._zipped = path.stat().st_size
        return self._list_zip(path, PurePosixPath(), self.name, 1)

    def list_folder(self, folder: Path) -> list[Member]:
        members = []
        for path in folder.rglob("*"):
            self._count(1)
            inside = PurePosixPath(folder.name, *path.relative_to(folder).parts)
            if path.is_file() and not path.is_symlink() and not _is_debris(inside):
                members.append(loose_file(path, str(inside)))
        return sorted(members, key=lambda member: member.path)

    def unpack(self, targets: dict[Path, Member]) -> None:
        # Declared sizes can be trusted here: reading a member stops at its declared size.
        total = self._unpacked + sum(member.size for member in targets.values())
        if total > self.limits.unpacked_bytes:
            raise CannotCheck(
                f"{self.name} unpacks to {size(total)}, over the limit of {size(self.limits.unpacked_bytes)}; "
                "send only the 9-1-1 layers, without imagery or attachments."
            )
        if self._zipped and total > max(self.limits.ratio_from_bytes, self._zipped * self.limits.ratio):
            raise CannotCheck(
                f"{self.name} unpacks to over {self.limits.ratio} times its size, which no real data does; "
                "export the layers to a new geodatabase and zip that."
            )
        self._unpacked = total
        for target, member in targets.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            with target.open("xb") as file:
                file.writelines(member.chunks())

    def _count(self, entries: int) -> None:
        self._entries += entries
        if self._entries > self.limits.entries:
            raise CannotCheck(
                f"{self.name} holds more than {self.limits.entries:,} files; zip only the geodatabase's folder."
            )

    def _list_zip(self, path: Path, prefix: PurePosixPath, name: str, depth: int) -> list[Member]:
        archive = self._open(path, name)
        self._count(len(archive.infolist()))
        members = []
        for info in archive.infolist():
            inside = PurePosixPath(_member_name(info).lstrip("/"))
            if ".." in inside.parts or stat.S_ISLNK(info.external_attr >> 16):
                raise CannotCheck(
                    f"{name} holds a link or a path that leads outside it ({inside}); "
                    "zip the geodatabase's own folder again."
                )
            if info.filename.endswith(("/", "\\")) or not inside.name or _is_debris(inside):
                continue
            member = Member(prefix / inside, info.file_size, partial(_zipped_chunks, archive, info, name))
            members += self._list_inner(member, depth) if member.suffix == ".zip" else [member]
        return members

    def _list_inner(self, member: Member, depth: int) -> list[Member]:
        self._inner += 1
        target = self.folder / f"inner-{self._inner}.zip"
        try:
            if depth >= self.limits.nesting:
                raise CannotCheck(
                    f"{self.name} has zips nested more than {self.limits.nesting} deep; zip the geodatabase once."
                )
            self.unpack({target: member})
            return self._list_zip(target, member.path, f"{member.path.name} in {self.name}", depth + 1)
        except CannotCheck as error:
            # It may be no more than documents beside the data.
            self.unreadable.append(str(error))
            return []

    def _open(self, path: Path, name: str) -> zipfile.ZipFile:
        try:
            # ZipFile reads the whole directory into memory, so its size is looked at first.
            with path.open("rb") as file:
                end = zipfile._EndRecData(file)  # type: ignore[attr-defined]
            if end and end[5] > self.limits.entries * DIRECTORY_BYTES_PER_ENTRY:
                self._count(self.limits.entries + 1)
            return self.enter_context(zipfile.ZipFile(path))
        except (*DAMAGE, NotImplementedError, OSError):
            raise CannotCheck(f"{name} is cut short or damaged; zip it again and send the whole file.") from None


def loose_file(path: Path, name: str) -> Member:
    def chunks() -> Iterator[bytes]:
        with path.open("rb") as file:
            yield from iter(partial(file.read, MB), b"")

    return Member(PurePosixPath(name), path.stat().st_size, chunks)


def _is_debris(path: PurePosixPath) -> bool:
    return "__MACOSX" in path.parts or path.name.startswith(("._", "~$", ".~lock")) or path.suffix == ".lock"


def _member_name(info: zipfile.ZipInfo) -> str:
    name = info.filename
    if not info.flag_bits & UTF8_NAMES:
        # macOS and Info-ZIP write UTF-8 without saying so.
        try:
            name = name.encode("cp437").decode()
        except UnicodeError:
            name = info.filename
    return re.sub(r"[\x00-\x1f]", "", unicodedata.normalize("NFC", name)).replace("\\", "/")


def _zipped_chunks(archive: zipfile.ZipFile, info: zipfile.ZipInfo, name: str) -> Iterator[bytes]:
    if info.flag_bits & ENCRYPTED:
        raise CannotCheck(f"{name} is protected by a password; zip it again without one.")
    try:
        written = 0
        for chunk in _inflate64(archive, info) if info.compress_type == DEFLATE64 else _read(archive, info, MB):
            written += len(chunk)
            if written > info.file_size:
                break
            yield chunk
        if written != info.file_size:
            raise zipfile.BadZipFile
    except NotImplementedError:
        raise CannotCheck(
            f"{name} is compressed in a way that cannot be read here; zip it again with the standard Deflate method."
        ) from None
    except (*DAMAGE, OSError):
        raise CannotCheck(f"{name} is damaged at {_member_name(info)}; zip it again and send the new file.") from None


def _read(archive: zipfile.ZipFile, info: zipfile.ZipInfo, step: int) -> Iterator[bytes]:
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile puts no bound on what one step of bzip2 or LZMA expands to.
        raise NotImplementedError
    with archive.open(info) as file:
        yield from iter(partial(file.read, step), b"")


def _inflate64(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Iterator[bytes]:
    """Windows Explorer's method for large folders, which zipfile lacks: take the raw bytes and inflate them here."""
    raw = copy.copy(info)
    raw.compress_type, raw.file_size = zipfile.ZIP_STORED, info.compress_size
    del raw.CRC
    inflater, checksum = inflate64.Inflater(), 0
    # Small steps, because one byte can stand for some 30,000.
    for packed in _read(archive, raw, 4096):
        chunk = inflater.inflate(packed)
        checksum = zlib.crc32(chunk, checksum)
        yield chunk
    if checksum != info.CRC:
        raise zipfile.BadZipFile
