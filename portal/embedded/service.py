"""What the embedded services share: the first command to need one starts it, and the last to leave stops it."""

import fcntl
import os
import pwd
import signal
import stat
import subprocess
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

import psutil

from portal.embedded import addresses
from portal.processes import ProcessRecord, end

START_SECONDS = 300  # Recovery after a crash in mid-load can take minutes.
LOG_BYTES = 10 * 2**20


class CannotStart(Exception):
    """A part of the installation cannot start. The message names the cause and the cure."""


def make_home(home: Path) -> None:
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        for folder in (home / "run", home / "logs"):
            folder.mkdir(mode=0o700, exist_ok=True)
            if folder.stat().st_uid != os.geteuid():
                raise CannotStart(f"{home} belongs to another user. Run as that user, or choose another NG911QC_HOME.")
    except OSError as error:
        raise CannotStart(
            f"Cannot keep data in {home}: {error.strerror}. Set NG911QC_HOME to a folder you can write to."
        ) from error


class Service(ABC):
    name: str
    title: str
    stop_signal: signal.Signals

    def __init__(self, home: Path) -> None:
        self.home = home
        self.sockets = addresses.socket_folder(home, self.name)
        self.log = home / "logs" / f"{self.name}.log"
        self.record = ProcessRecord(home / "run" / f"{self.name}.pid")
        # Whom the server runs as, when that is not the caller.
        self.account: pwd.struct_passwd | None = None

    @abstractmethod
    def launch(self, log: IO[bytes]) -> subprocess.Popen[bytes]:
        """Starts the server in a session of its own, out of reach of the terminal's Ctrl-C."""

    @abstractmethod
    def answers(self) -> bool: ...

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Keeps the service running. The kernel drops a crashed command's lock, so no count of users goes stale."""
        make_home(self.home)
        with open(self.home / "run" / f"{self.name}.users", "w") as users:
            try:
                with self._control():
                    fcntl.flock(users, fcntl.LOCK_SH)
                self.ensure_running()
                yield
            finally:
                with self._control(), suppress(BlockingIOError):
                    fcntl.flock(users, fcntl.LOCK_UN)
                    fcntl.flock(users, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    self.stop()
                    fcntl.flock(users, fcntl.LOCK_UN)

    def process(self) -> psutil.Process | None:
        return self.record.read()

    def ensure_running(self) -> None:
        with self._control():
            deadline = time.monotonic() + START_SECONDS
            launched = False
            while not self.answers():
                if self.process() is None:
                    if launched:
                        raise CannotStart(f"{self.title} did not start: {self.last_words()} See {self.log}.")
                    self._start()
                    launched = True
                elif not self.sockets.exists():
                    self.stop()  # A cleaner of /tmp took its socket, so nothing can reach it again.
                if time.monotonic() > deadline:
                    raise CannotStart(f"{self.title} does not answer after {START_SECONDS} seconds. See {self.log}.")
                time.sleep(0.02)

    def stop(self) -> None:
        if process := self.process():
            end([process], self.stop_signal, seconds=60)
        self.record.clear()
        with suppress(OSError):
            self.sockets.rmdir()

    def last_words(self) -> str:
        lines = self.log.read_text(errors="replace").strip().splitlines()[-8:] or ["it gave no reason"]
        causes = [line for line in lines if "FATAL" in line or "error" in line.lower()]
        return (causes or lines)[-1].rstrip(".") + "."

    def make_private(self, folder: Path) -> None:
        """Makes a folder that only the server can enter, and refuses one that somebody else put there."""
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        owner = self.account.pw_uid if self.account else os.geteuid()
        if not stat.S_ISDIR(found.st_mode) or found.st_uid not in (owner, os.geteuid()):
            raise CannotStart(f"{folder} belongs to another user. Run as that user, or choose another NG911QC_HOME.")
        folder.chmod(0o700)
        if self.account:
            os.chown(folder, self.account.pw_uid, self.account.pw_gid)

    def _start(self) -> None:
        self.make_private(self.sockets)
        for leftover in self.sockets.iterdir():
            leftover.unlink()
        if self.log.exists() and self.log.stat().st_size > LOG_BYTES:
            self.log.replace(self.log.with_suffix(".log.1"))
        with self.log.open("ab") as log:
            server = self.launch(log)
        self.record.write(server.pid)
        threading.Thread(target=server.wait, daemon=True).start()  # PostgreSQL takes a zombie for a live server.

    @contextmanager
    def _control(self) -> Iterator[None]:
        with open(self.home / "run" / f"{self.name}.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield
