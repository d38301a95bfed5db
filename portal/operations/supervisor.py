"""Keeps the portal's processes running, and stops them together."""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from portal.embedded.service import LOG_BYTES, CannotStart, Service
from portal.operations.priority import ANSWER_AT_ONCE, Priorities
from portal.processes import ProcessRecord, end

# A check that is cut off here starts again by itself, so stopping need not wait for it.
STOP_SECONDS = 7
_PR_SET_PDEATHSIG = 1


@dataclass
class Child:
    name: str
    command: Sequence[str]
    descriptors: Sequence[int] = ()
    process: subprocess.Popen[bytes] | None = field(default=None, init=False)
    started_at: float = field(default=0, init=False)
    early_deaths: int = field(default=0, init=False)
    restart_at: float = field(default=0, init=False)


class Supervisor:
    """Its methods belong to the main thread: Linux ties a child's life to the thread that started it."""

    def __init__(
        self,
        home: Path,
        environment: Mapping[str, str],
        services: Sequence[Service],
        say: Callable[[str], None],
        log_to_files: bool,
    ) -> None:
        self.home = home
        self.environment = environment
        self.services = services
        self.say = say
        self.log_to_files = log_to_files
        self.children: list[Child] = []

    def log(self, name: str) -> Path:
        return self.home / "logs" / f"{name}.log"

    def end_survivors(self, names: Sequence[str]) -> None:
        """Ends what a crashed portal left running, which would hold the port and take tasks unwatched."""
        end([found for name in names if (found := self._record(name).read())], signal.SIGKILL, seconds=5)

    def start(self, child: Child) -> None:
        self.children.append(child)
        self._launch(child)

    def wait_until(self, ready: Callable[[], bool], seconds: float) -> bool:
        """Watches the start, during which a death is a fault of the set-up that no restart would fix."""
        deadline = time.monotonic() + seconds
        while not ready():
            for child in self.children:
                if child.process and child.process.poll() is not None:
                    where = f"See {self.log(child.name)}." if self.log_to_files else "Its output is above."
                    raise CannotStart(f"The {child.name} process stopped while starting. {where}")
            if time.monotonic() > deadline:
                return False
            time.sleep(0.2)
        return True

    def watch(self) -> None:
        """Restarts whatever dies, until a signal raises an exception here."""
        priorities = Priorities()
        while True:
            if any(child.name == "web" for child in self.children):
                patient = [each for each in self.children if each.name not in ANSWER_AT_ONCE]
                priorities.lower(each.process.pid for each in patient if each.process)
            time.sleep(0.5)
            for service in self.services:
                self._tend_service(service)
            for child in self.children:
                with suppress(OSError):  # A full disk or a lack of memory passes; the next round tries again.
                    self._tend(child)
                    self._rotate(self.log(child.name))

    def stop(self) -> None:
        running = [child.process for child in self.children if child.process and child.process.poll() is None]
        end([psutil.Process(process.pid) for process in running], signal.SIGTERM, STOP_SECONDS)
        for child in self.children:
            self._bury(child)

    def _tend(self, child: Child) -> None:
        now = time.monotonic()
        if child.process is None:
            if now >= child.restart_at:
                self._launch(child)
        elif (status := child.process.poll()) is not None:
            self._bury(child)
            child.early_deaths = child.early_deaths + 1 if now - child.started_at < 30 else 0
            child.restart_at = now + min(2**child.early_deaths / 4, 15)
            self.say(f"The {child.name} process ended with status {status}. Starting it again.")

    def _tend_service(self, service: Service) -> None:
        if service.process() and service.sockets.exists():
            return
        self.say(f"{service.title} has stopped. Starting it again.")
        try:
            service.ensure_running()
        except (CannotStart, OSError) as error:
            self.say(str(error))
            time.sleep(5)

    def _launch(self, child: Child) -> None:
        with self.log(child.name).open("ab") if self.log_to_files else nullcontext() as log:
            child.process = subprocess.Popen(
                child.command,
                cwd=self.home / "run",  # Celery and gunicorn import from the current folder, so not the caller's.
                env={**self.environment, "PGAPPNAME": child.name},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=child.descriptors,
                start_new_session=True,
                preexec_fn=_end_with_parent(),
            )
        child.started_at = time.monotonic()
        self._record(child.name).write(child.process.pid)

    def _bury(self, child: Child) -> None:
        """Also kills the rest of its process group: a dead worker's pool, and their readers."""
        if child.process:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(child.process.pid, signal.SIGKILL)
            child.process.wait()
            child.process = None
        self._record(child.name).clear()

    def _rotate(self, log: Path) -> None:
        if self.log_to_files and log.stat().st_size > LOG_BYTES:
            shutil.copyfile(log, log.with_suffix(".log.1"))
            os.truncate(log, 0)

    def _record(self, name: str) -> ProcessRecord:
        return ProcessRecord(self.home / "run" / f"{name}.pid")


def _end_with_parent() -> Callable[[], object] | None:
    """On Linux, a supervisor that is killed outright still takes its children along."""
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_PR_SET_PDEATHSIG, int(signal.SIGTERM))
