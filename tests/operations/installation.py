"""An installation driven from outside, as its operator would: by commands, signals and HTTP."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil
import requests

from portal.processes import ProcessRecord, end
from tests.fixtures.services import wait_until

MANAGE = Path(__file__).parents[2] / "manage.py"
CONFIGURATION = ("DATABASE_URL", "REDIS_URL", "SECRET_KEY", "DJANGO_ALLOW_ASYNC_UNSAFE")


class Installation:
    """Embedded, unless `environment` names services."""

    def __init__(self, home, **environment):
        self.home = home
        inherited = {name: value for name, value in os.environ.items() if name not in CONFIGURATION}
        self.environment = {**inherited, "NG911QC_HOME": str(home), **environment}
        self.server = None
        self.url = None

    def run(self, *arguments, **environment):
        command = [sys.executable, MANAGE, *map(str, arguments)]
        return subprocess.run(
            command, env={**self.environment, **environment}, capture_output=True, text=True, timeout=300
        )

    def python(self, code):
        done = self.run("shell", "--no-imports", "-c", code)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def launch(self, *arguments):
        self.home.parent.mkdir(parents=True, exist_ok=True)
        with self.home.with_suffix(".out").open("w") as output:
            command = [sys.executable, MANAGE, "serve", "--port=0", *arguments]
            self.server = psutil.Popen(command, env=self.environment, stdout=output, stderr=output)

    def wait_for_start(self):
        def announcement():
            assert self.server.poll() is None, self.output()
            return re.search(r"is running at (\S+)/|^Running: ", self.output(), re.MULTILINE)

        self.url = wait_until(announcement, 300, "the portal to start")[1]

    def start(self, *arguments):
        self.launch(*arguments)
        self.wait_for_start()

    def stop(self):
        if self.server:
            end([self.server], signal.SIGTERM, seconds=90)
            self.server.wait()

    @contextmanager
    def serving(self, *arguments):
        try:
            self.start(*arguments)
            yield self
        finally:
            self.stop()

    def output(self):
        return self.home.with_suffix(".out").read_text()

    def process(self, name):
        return ProcessRecord(self.home / "run" / f"{name}.pid").read()

    def health(self):
        return requests.get(f"{self.url}/healthz", timeout=30)

    def wait_for_health(self):
        wait_until(lambda: self.health().ok, 120, "/healthz")
