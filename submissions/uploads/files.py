"""Moves files into storage and out again. Storage may be a folder or a bucket, so nothing here asks for a path."""

import hashlib
import logging
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from django.core.files import File
from django.core.files.storage import default_storage
from django.db.models.fields.files import FieldFile
from django.http import FileResponse, Http404

logger = logging.getLogger(__name__)

CHUNK_BYTES = 1024 * 1024


class StorageUnavailable(Exception):
    """Storage is full or out of reach."""

    def __init__(self) -> None:
        super().__init__(
            "The portal could not store the file, because its storage is full or out of reach; "
            "nothing was kept, so tell the portal's operator and send it again."
        )


def display_name(file: File) -> str:
    """The name that the sender knows, without their folders or anything unprintable."""
    name = re.split(r"[\\/]", file.name or "")[-1]
    return "".join(character for character in name if character.isprintable()).strip()[-255:] or "upload"


def sha256_of(file: File) -> str:
    digest = hashlib.sha256()
    for chunk in file.chunks(CHUNK_BYTES):
        digest.update(chunk)
    file.seek(0)
    return digest.hexdigest()


class Folder:
    """A folder of storage that remembers what was put in it."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.keys: list[str] = []

    def put(self, stem: str, file: File) -> str:
        """Stores a file under a name of ours. Only a plain extension is kept, since it can tell the format."""
        extension = re.search(r"(\.[a-z0-9]{1,8}){1,2}$", display_name(file).lower())
        key = f"{self.name}/{stem}{extension.group() if extension else ''}"
        self.keys.append(key)
        try:
            return default_storage.save(key, file)
        except Exception as error:  # Each storage backend has its own exceptions.
            logger.exception("Could not store %s", key)
            raise StorageUnavailable from error


@contextmanager
def all_or_nothing(name: str) -> Iterator[Folder]:
    """Takes back every file put in the folder, half-written ones too, if the block fails."""
    folder = Folder(name)
    try:
        yield folder
    except BaseException:
        for key in folder.keys:
            discard(key)
        raise


def discard(key: str) -> None:
    try:
        default_storage.delete(key)
    except Exception:
        logger.exception("Could not remove %s from storage", key)


def fetch(stored: FieldFile, folder: Path) -> Path:
    """Copies a stored file to a new place under `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    key = str(stored.name)
    path = Path(tempfile.mkdtemp(dir=folder)) / PurePosixPath(key).name
    try:
        with default_storage.open(key) as source, path.open("wb") as copy:
            shutil.copyfileobj(source, copy, CHUNK_BYTES)
    except Exception as error:
        raise StorageUnavailable from error
    return path


def attachment(stored: FieldFile, name: str) -> FileResponse:
    try:
        content = default_storage.open(str(stored.name))
    except FileNotFoundError as error:
        raise Http404("The file is no longer in storage.") from error
    return download(content, name)


def download(content: IO[bytes], name: str) -> FileResponse:
    """Streams a file under a type that no browser will display."""
    return FileResponse(content, as_attachment=True, filename=name, content_type="application/octet-stream")
