"""A client of the submission routes, which streams files of any size and rides out a restart of the portal."""

import secrets
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import requests
from urllib3.fields import RequestField

CHUNK_BYTES = 1024 * 1024
TIMEOUTS = (15, 600)
FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 0.5, 3.0


class PortalError(Exception):
    """One sentence on why the portal did not take or check the file."""


class Unavailable(PortalError):
    """It may work a little later."""


class MultipartBody:
    """`requests` would build the whole body in memory. It streams anything that has a length and can be iterated."""

    def __init__(self, fields: Mapping[str, str], files: Mapping[str, Path], on_sent: Callable[[float], None]) -> None:
        self.boundary = secrets.token_hex(16)
        self.on_sent = on_sent
        self.parts: list[bytes | Path] = []
        for name, value in fields.items():
            self.parts += [self._head(name), value.encode(), b"\r\n"]
        for name, path in files.items():
            if path.is_dir():
                raise PortalError(f"{path} is a folder; zip it and send the zip.")
            path.open("rb").close()  # An unreadable file should be named now, not as a broken connection later.
            self.parts += [self._head(name, path.name), path, b"\r\n"]
        self.parts.append(f"--{self.boundary}--\r\n".encode())

    def _head(self, name: str, file_name: str | None = None) -> bytes:
        field = RequestField(name, b"", file_name)
        field.make_multipart()
        return f"--{self.boundary}\r\n{field.render_headers()}".encode(errors="replace")

    def __len__(self) -> int:
        return sum(part.stat().st_size if isinstance(part, Path) else len(part) for part in self.parts)

    def __iter__(self) -> Iterator[bytes]:
        sent, total = 0, len(self)
        for part in self.parts:
            for chunk in _chunks(part):
                yield chunk
                sent += len(chunk)
                self.on_sent(100 * sent / total)


def _chunks(part: bytes | Path) -> Iterator[bytes]:
    if isinstance(part, bytes):
        yield part
        return
    with part.open("rb") as file:
        yield from iter(lambda: file.read(CHUNK_BYTES), b"")


class Portal:
    def __init__(self, url: str, token: str) -> None:
        if not url.startswith(("http://", "https://")):
            raise PortalError("The portal's address must start with https:// or http://.")
        if not (token.isascii() and token.isalnum()):
            raise PortalError("That is not an API token; copy it again from the portal, with nothing around it.")
        self.url = url.rstrip("/")
        self.token = token

    def send(
        self, fields: Mapping[str, str], files: Mapping[str, Path], on_sent: Callable[[float], None]
    ) -> dict[str, Any]:
        body = MultipartBody(fields, files, on_sent)
        self._ask("GET", "?page_size=1")  # A wrong address or token should not cost a whole transfer.
        return self._ask("POST", "", body, {"Content-Type": f"multipart/form-data; boundary={body.boundary}"})

    def wait(
        self, submission: dict[str, Any], seconds: float, show: Callable[[dict[str, Any]], None]
    ) -> dict[str, Any]:
        deadline, pause = time.monotonic() + seconds, FIRST_PAUSE_SECONDS
        while submission["status"] in ("queued", "running"):
            show(submission["progress"])
            if time.monotonic() >= deadline:
                raise PortalError(
                    f"The check has not ended after {seconds:g} seconds; follow it at {submission['page']}"
                )
            time.sleep(pause)
            pause = min(pause * 1.2, LONGEST_PAUSE_SECONDS)
            try:
                submission = self._ask("GET", f"{submission['id']}/")
            except Unavailable:
                pause = LONGEST_PAUSE_SECONDS
        return submission

    def _ask(
        self, method: str, route: str, body: MultipartBody | None = None, headers: Mapping[str, str] | None = None
    ) -> dict[str, Any]:
        try:
            response = requests.request(
                method,
                f"{self.url}/api/v1/submissions/{route}",
                data=body,
                headers={"Authorization": f"Token {self.token}", "Accept": "application/json", **(headers or {})},
                timeout=TIMEOUTS,
                allow_redirects=False,
            )
        except requests.exceptions.SSLError as error:
            raise PortalError(f"The certificate of {self.url} is not trusted on this machine.") from error
        except requests.RequestException as error:
            raise Unavailable(f"The portal at {self.url} did not answer; check its address and try again.") from error
        if response.status_code == 401:
            raise PortalError("The portal refused the API token; it may have expired, so make a new one.")
        if response.is_redirect:
            raise PortalError(f"{self.url} has moved to {response.headers['Location']}; use the portal's own address.")
        failure = Unavailable if response.status_code == 429 or response.status_code >= 500 else PortalError
        try:
            answer = response.json()
        except ValueError:
            answer = None
        if not isinstance(answer, dict):
            raise failure(f"{self.url} answered with status {response.status_code}, and not as a QC portal does.")
        if not response.ok:
            raise failure(" ".join(" ".join(each) if isinstance(each, list) else str(each) for each in answer.values()))
        return answer
