"""Takes a multipart request whole or not at all."""

from http import HTTPStatus
from typing import IO, Any

from django.conf import settings
from django.core.files.uploadhandler import FileUploadHandler, TemporaryFileUploadHandler
from django.http import HttpRequest, QueryDict, UnreadablePostError
from django.http.multipartparser import MultiPartParser
from django.utils.datastructures import MultiValueDict

from submissions.uploads.files import StorageUnavailable
from submissions.uploads.services import Refused, TooLarge

# Room for the form's own fields and a mapping file, beside the files that the limit is about.
FORM_BYTES = 2 * 1024 * 1024


class CutShort(Refused):
    def __init__(self) -> None:
        super().__init__("The connection dropped before the whole upload arrived, so nothing was kept; send it again.")


def guard(request: HttpRequest) -> None:
    """Call before anything reads the request's body. Reading it may then raise `Refused` or `StorageUnavailable`."""
    request.upload_handlers = [_WholeTransfer(request)]


def sentence(error: Refused | StorageUnavailable) -> str:
    return str(error.message if isinstance(error, Refused) else error)


def status_for(error: Refused | StorageUnavailable) -> int:
    if isinstance(error, StorageUnavailable):
        return HTTPStatus.INSUFFICIENT_STORAGE
    return HTTPStatus.REQUEST_ENTITY_TOO_LARGE if isinstance(error, TooLarge) else HTTPStatus.BAD_REQUEST


class _Counted:
    def __init__(self, stream: IO[bytes]) -> None:
        self.stream = stream
        self.count = 0

    def read(self, size: int = -1) -> bytes:
        data = self.stream.read(size)
        self.count += len(data)
        return data


class _WholeTransfer(FileUploadHandler):
    """Django alone keeps the parts that arrived before a cut, so a county's data would be checked without its ALI."""

    def handle_raw_input(  # type: ignore[override]  # The stubs omit that a handler may return the parsed body.
        self,
        input_data: IO[bytes],
        meta: dict[str, Any],
        content_length: int,
        boundary: str,
        encoding: str | None = None,
    ) -> tuple[QueryDict, MultiValueDict[str, Any]]:
        if content_length > settings.UPLOAD_MAX_BYTES + FORM_BYTES:
            raise TooLarge(content_length)
        counted: Any = _Counted(input_data)
        spool = TemporaryFileUploadHandler(self.request)
        spool.chunk_size = 1024 * 1024
        try:
            fields, files = MultiPartParser(meta, counted, [spool], encoding).parse()
            if counted.count < content_length:
                for _, parts in files.lists():
                    for part in parts:
                        part.close()
                raise CutShort
        except OSError as error:
            _remove(spool)
            raise CutShort if isinstance(error, UnreadablePostError) else StorageUnavailable from error
        except CutShort:
            _remove(spool)
            raise
        return fields, files


def _remove(spool: TemporaryFileUploadHandler) -> None:
    try:
        spool.upload_interrupted()
    except OSError:  # Closing flushes, which fails again on a full disk; the file is removed all the same.
        return
