"""Runs the processes that read untrusted files, so that a crash or a runaway fails one upload and no more."""

import contextlib
import dataclasses
import fcntl
import io
import json
import logging
import os
import selectors
import signal
import socket
import threading
import weakref
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa

from qc.errors import CannotCheck
from qc.intake import launcher, protocol
from qc.intake.child import sandbox
from qc.intake.headers import TELEPHONE_NUMBER
from qc.intake.limits import MB, Limits, size

log = logging.getLogger(__name__)


class Closed(RuntimeError):
    """Reading was stopped by `close()`."""


class Unreadable(Exception):
    """A library failed on the file. The caller knows what was being read, and words the sentence."""


class Reader:
    """A few reading processes, started on demand and shared between threads."""

    def __init__(self, folder: Path, limits: Limits) -> None:
        self.limits = limits
        self._folder = folder
        self._lock = threading.Lock()
        self._processes: list[_Process] = []
        self._idle: list[_Process] = []
        self._closed = False
        launcher.warm_up()

    def ask(self, request: dict[str, Any], subject: str) -> Any:
        with self._borrow() as process:
            process.send(request)
            return json.loads(self._receive(process, subject)[1])

    def stream(self, request: dict[str, Any], subject: str) -> Generator[pa.RecordBatch, None, None]:
        with self._borrow() as process:
            process.send(request)
            while (frame := self._receive(process, subject))[0] == protocol.BATCH:
                batch = pa.ipc.open_stream(frame[1]).read_next_batch()
                batch.validate()
                yield batch

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._processes:
                process.end()
            for process in self._idle:
                process.release()
            self._idle.clear()

    @contextlib.contextmanager
    def _borrow(self) -> Iterator["_Process"]:
        with self._lock:
            if self._closed:
                raise Closed("Reading was stopped.")
            if not self._idle:
                self._processes.append(_Process(self._folder, self.limits))
                self._idle.append(self._processes[-1])
            process = self._idle.pop()
        try:
            yield process
        finally:
            with self._lock:
                if process.busy or self._closed:
                    self._processes.remove(process)
                    process.end()
                    process.release()
                else:
                    self._idle.append(process)

    def _receive(self, process: "_Process", subject: str) -> tuple[bytes, bytearray]:
        try:
            kind, payload = process.receive()
        except TimeoutError:
            raise self._too_slow(subject) from None
        except EOFError:
            if self._closed:
                raise Closed("Reading was stopped.") from None
            raise self._ended(process.end(), subject) from None
        if kind == protocol.REFUSED:
            raise CannotCheck(payload.decode())
        if kind == protocol.FAILED:
            detail = payload.decode()
            if detail.startswith(("ImportError", "ModuleNotFoundError")):
                raise RuntimeError(f"The reading process cannot start: {detail}")
            if "alloc" in detail.lower() or "out of memory" in detail.lower():
                raise self._ended(sandbox.OUT_OF_MEMORY, subject)
            # A library may quote the value that it choked on.
            log.info("Reading %s failed: %s", subject, TELEPHONE_NUMBER.sub("...", detail))
            raise Unreadable(detail)
        return kind, payload

    def _too_slow(self, subject: str) -> CannotCheck:
        return CannotCheck(f"Reading {subject} took too long and was stopped; export it to a new file and send that.")

    def _ended(self, status: int | None, subject: str) -> Exception:
        if status is None:
            return RuntimeError("The reading process cannot start.")
        if status == -signal.SIGXCPU:
            return self._too_slow(subject)
        if status == sandbox.ASKED_FOR_URL:
            return CannotCheck(
                f"Reading {subject} would mean fetching a web address that it names, which is never done; "
                "export it with its coordinate system given as an EPSG code."
            )
        if status == sandbox.OUT_OF_MEMORY:
            return CannotCheck(
                f"Reading {subject} needs more than the {size(self.limits.memory_bytes)} of memory allowed; "
                "export it to a new geodatabase, or a table to CSV, and send that."
            )
        log.warning("The reading process ended with status %s on %s", status, subject)
        return CannotCheck(
            f"The reader stopped on {subject}, which is probably damaged; export it to a new file and send that."
        )


class _Process:
    def __init__(self, folder: Path, limits: Limits) -> None:
        self._limits = limits
        self._status: int | None = None
        self._waiting = threading.Lock()
        (its_input, requests), (answers, its_output) = os.pipe(), os.pipe()
        self._lifeline, its_lifeline = socket.socketpair()
        self._input, self._output = io.FileIO(requests, "w"), io.FileIO(answers)
        self.release = weakref.finalize(self, _close, self._lifeline, self._input, self._output)
        with its_lifeline, io.FileIO(its_input) as reads, io.FileIO(its_output, "w") as writes:
            launcher.launch([each.fileno() for each in (reads, writes, its_lifeline)])
        # Fewer hand-overs between the processes, where the system allows it.
        with contextlib.suppress(AttributeError, OSError):
            fcntl.fcntl(self._output, fcntl.F_SETPIPE_SZ, MB)
        self.send([str(folder), dataclasses.asdict(limits)])

    def send(self, request: object) -> None:
        self.busy = True
        line = memoryview(json.dumps(request).encode() + b"\n")
        # If it has died, `receive` finds out how.
        with contextlib.suppress(BrokenPipeError):
            while line:
                line = line[self._input.write(line) :]

    def receive(self) -> tuple[bytes, bytearray]:
        kind, length = protocol.HEADER.unpack(self._read(protocol.HEADER.size))
        if length > self._limits.memory_bytes:
            raise EOFError
        payload = self._read(length)
        self.busy = kind == protocol.BATCH
        return kind, payload

    def end(self) -> int | None:
        """Ends it unless it has ended, and returns its status: None if it never started."""
        with self._waiting, contextlib.suppress(OSError, ValueError):
            if self._status is None:
                self._lifeline.shutdown(socket.SHUT_WR)
                self._status = int(self._lifeline.recv(16))
        return self._status

    def _read(self, length: int) -> bytearray:
        data = bytearray(length)
        rest = memoryview(data)
        with selectors.PollSelector() as selector:
            selector.register(self._output, selectors.EVENT_READ)
            while rest:
                if not selector.select(self._limits.silent_seconds):
                    raise TimeoutError
                if not (count := self._output.readinto(rest)):
                    raise EOFError
                rest = rest[count:]
        return data


def _close(*ends: socket.socket | io.FileIO) -> None:
    for end in ends:
        end.close()
