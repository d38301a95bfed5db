"""A throwaway installation, driven from outside by commands, signals and HTTP, for benchmarks and tests."""

import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self, TypeVar

import psutil
import requests

from portal.operations.server import python_path
from portal.processes import ProcessRecord, end

T = TypeVar("T")

# Whatever could lead it to the caller's real data or people.
_NOT_INHERITED = re.compile(
    r"(DATABASE_URL|REDIS_URL|SECRET_KEY|SITE_URL|SCRATCH_DIR|STORAGE_DIR|(S3|EMAIL|OIDC|DJANGO)_.*)"
)
_COMMAND = (sys.executable, "-P", "-m", "portal")


def wait_until(
    condition: Callable[[], T | None], seconds: float = 60, what: str = "the condition", longest_pause: float = 0.3
) -> T:
    """Returns the condition's first true value."""
    deadline, pause = time.monotonic() + seconds, 0.05
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s for {what}.")
        time.sleep(pause)
        pause = min(pause * 1.5, longest_pause)  # Asking takes from the cores that the work needs.
    return value


class Installation:
    """Embedded, unless `environment` names services."""

    def __init__(self, home: Path, **environment: str) -> None:
        self.home = home
        inherited = {name: value for name, value in os.environ.items() if not _NOT_INHERITED.fullmatch(name)}
        self.environment = {**inherited, "NG911QC_HOME": str(home), "PYTHONPATH": python_path(), **environment}
        self.server: psutil.Popen | None = None
        self.url = ""

    def run(self, *arguments: object, **environment: str) -> subprocess.CompletedProcess[str]:
        command = [*_COMMAND, *map(str, arguments)]
        return subprocess.run(command, env={**self.environment, **environment}, capture_output=True, text=True)

    def python(self, code: str) -> str:
        """Runs code on the installation's database, and returns what it printed."""
        done = self.run("shell", "--no-imports", "-c", code)
        if done.returncode:
            raise RuntimeError(done.stderr)
        return done.stdout.strip()

    def launch(self, *arguments: str) -> None:
        self.home.parent.mkdir(parents=True, exist_ok=True)
        with self.home.with_suffix(".out").open("w") as output:
            command = [*_COMMAND, "serve", "--port=0", *arguments]
            self.server = psutil.Popen(command, env=self.environment, stdout=output, stderr=output)

    def wait_for_start(self) -> None:
        def announcement() -> re.Match[str] | None:
            if not self.server or self.server.poll() is not None:
                raise RuntimeError(self.output())
            return re.search(r"is running at (\S+)/|^Running: ", self.output(), re.MULTILINE)

        self.url = wait_until(announcement, 300, "the portal to start")[1] or ""

    def stop(self) -> None:
        if self.server:
            end([self.server], signal.SIGTERM, seconds=90)
            self.server.wait()

    @contextmanager
    def serving(self, *arguments: str) -> Iterator[Self]:
        try:
            self.launch(*arguments)
            self.wait_for_start()
            yield self
        finally:
            self.stop()

    def output(self) -> str:
        return self.home.with_suffix(".out").read_text()

    def process(self, name: str) -> psutil.Process | None:
        return ProcessRecord(self.home / "run" / f"{name}.pid").read()

    def health(self) -> requests.Response:
        return requests.get(f"{self.url}/healthz", timeout=30)

    def wait_for_health(self) -> None:
        wait_until(lambda: self.health().ok, 120, "/healthz")
