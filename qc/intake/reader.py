"""Runs the processes that read untrusted files, so that a crash or a runaway fails one upload and no more."""

import contextlib
import dataclasses
import fcntl
import json
import logging
import os
import selectors
import signal
import subprocess
import sys
import threading
import weakref
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa

from qc.errors import CannotCheck
from qc.intake import protocol
from qc.intake.child import sandbox
from qc.intake.headers import TELEPHONE_NUMBER
from qc.intake.limits import MB, Limits, size

log = logging.getLogger(__name__)

SECOND_PROCESS_AFTER = 1.0
"""Seconds. Waiting for a small layer to finish is cheaper than starting another process."""


class Closed(RuntimeError):
    """Reading was stopped by `close()`."""


class Unreadable(Exception):
    """A library failed on the file. The caller knows what was being read, and words the sentence."""


class Reader:
    """A few reading processes, started on demand and shared between threads."""

    def __init__(self, folder: Path, limits: Limits) -> None:
        self.limits = limits
        self._folder = folder
        self._changed = threading.Condition()
        self._processes: list[_Process] = []
        self._idle: list[_Process] = []
        self._closed = False

    def start(self) -> None:
        """Has a process warm up while the caller unpacks."""
        with self._borrow():
            pass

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
        with self._changed:
            self._closed = True
            for process in self._processes:
                process.kill()
            for process in self._idle:
                process.release()
            self._idle.clear()
            self._changed.notify_all()

    @contextlib.contextmanager
    def _borrow(self) -> Iterator["_Process"]:
        with self._changed:
            self._changed.wait_for(lambda: self._closed or self._idle or not self._processes, SECOND_PROCESS_AFTER)
            if self._closed:
                raise Closed("Reading was stopped.")
            if not self._idle:
                self._processes.append(_Process(self._folder, self.limits))
                self._idle.append(self._processes[-1])
            process = self._idle.pop()
        try:
            yield process
        finally:
            with self._changed:
                if process.busy or self._closed:
                    self._processes.remove(process)
                    process.release()
                else:
                    self._idle.append(process)
                self._changed.notify_all()

    def _receive(self, process: "_Process", subject: str) -> tuple[bytes, bytearray]:
        try:
            kind, payload = process.receive()
        except TimeoutError:
            raise self._too_slow(subject) from None
        except EOFError:
            if self._closed:
                raise Closed("Reading was stopped.") from None
            raise self._ended(process.exit_status(), subject) from None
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

    def _ended(self, status: int, subject: str) -> CannotCheck:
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
        self.busy = False
        self._limits = limits
        theirs, ours = os.pipe()
        arguments = [str(theirs), json.dumps(dataclasses.asdict(limits))]
        try:
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-m", "qc.intake.child", *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                bufsize=0,
                pass_fds=[theirs],
                cwd=folder,
                env=_environment(folder),
            )
        finally:
            os.close(theirs)
        self.release = weakref.finalize(self, _end, self._child, ours)
        self._input: Any = self._child.stdin
        self._output: Any = self._child.stdout
        # Fewer hand-overs between the processes, where the system allows it.
        with contextlib.suppress(AttributeError, OSError):
            fcntl.fcntl(self._output, fcntl.F_SETPIPE_SZ, MB)

    def send(self, request: dict[str, Any]) -> None:
        self.busy = True
        line = memoryview(json.dumps(request).encode() + b"\n")
        # If it has died, `receive` finds out how.
        with contextlib.suppress(BrokenPipeError):
            while line:
                line = line[self._input.write(line) :]

    def receive(self) -> tuple[bytes, bytearray]:
        kind, length = protocol.HEADER.unpack(self._read(protocol.HEADER.size))
        if length > self._limits.memory_bytes:
            self.kill()
            raise EOFError
        payload = self._read(length)
        self.busy = kind == protocol.BATCH
        return kind, payload

    def kill(self) -> None:
        self._child.kill()
        self._child.wait()

    def exit_status(self) -> int:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._child.wait(5)
        self.kill()
        return self._child.returncode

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


def _end(child: subprocess.Popen[bytes], lifeline: int) -> None:
    os.close(lifeline)
    with child:
        child.kill()


def _environment(folder: Path) -> dict[str, str]:
    """None of the portal's settings or secrets."""
    inherited = ("PYTHONHOME", "PYTHONPYCACHEPREFIX", "PYTHONDONTWRITEBYTECODE", "LD_LIBRARY_PATH")
    return {
        **{name: os.environ[name] for name in inherited if name in os.environ},
        "PYTHONPATH": os.pathsep.join([str(Path(__file__).parents[2]), *filter(os.path.isabs, sys.path)]),
        "PYTHONUTF8": "1",
        "TMPDIR": str(folder),
        "CPL_TMPDIR": str(folder),
        "TZ": "UTC",
        "PROJ_NETWORK": "OFF",
        "GDAL_DRIVER_PATH": "disable",
        "GDAL_PYTHON_DRIVER_PATH": os.devnull,
        "OGR_ARROW_MEM_LIMIT": str(256 * MB),
        # Thread pools and Arrow's own allocator reserve memory that would count against the cap.
        "OPENBLAS_NUM_THREADS": "1",
        "OMP_NUM_THREADS": "1",
        "OGR_GPKG_NUM_THREADS": "1",
        "ARROW_DEFAULT_MEMORY_POOL": "system",
    }
