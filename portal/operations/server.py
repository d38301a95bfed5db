"""The processes that make up a running portal, and the command that runs them."""

import errno
import fcntl
import http.client
import os
import signal
import socket
import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand
from django.db import connections

import portal
from portal import commands, embedded
from portal.celery import EDITS_QUEUE
from portal.embedded import CannotStart
from portal.embedded.service import make_home
from portal.environment import ADDRESS_FILE, env
from portal.operations import health
from portal.operations.supervisor import Child, Supervisor

PARTS = {"web": ["web"], "worker": ["checks", "small-checks", "quick", EDITS_QUEUE], "scheduler": ["scheduler"]}
READY_SECONDS = 180
_PYTHON = (sys.executable, "-m")
_CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def web(listener: socket.socket) -> Child:
    processes = env.int("NG911QC_WEB_PROCESSES", min(max(_CORES, 2), 4))
    options = [f"--bind=fd://{listener.fileno()}", f"--workers={processes}", "--threads=8", "--preload"]
    options += ["--timeout=120", "--graceful-timeout=5", "--no-control-socket"]
    # Longer than a proxy keeps an idle connection, or a request sent just as gunicorn closes one would be lost.
    options += ["--keep-alive=75"]
    return Child("web", [*_PYTHON, "gunicorn", *options, "portal.wsgi"], [listener.fileno()])


def workers() -> list[Child]:
    """A small county has a worker that no large one can occupy. Quick tasks and edits have workers with no checks."""
    checks = env.int("NG911QC_CHECKS_AT_ONCE", min(max(_CORES // 2, 1), 4))  # A check keeps two cores busy.
    plans = [("checks", "checks,small-checks", checks), ("small-checks", "small-checks", 1), ("quick", "quick", 2)]
    plans.append((EDITS_QUEUE, EDITS_QUEUE, env.int("NG911QC_EDITED_AT_ONCE", 4)))
    celery = [*_PYTHON, "celery", "--quiet", "--app=portal", "worker", "--without-gossip", "--without-mingle"]
    return [
        Child(name, [*celery, f"--queues={queues}", f"--concurrency={slots}", f"--hostname={name}.{os.getpid()}@%h"])
        for name, queues, slots in plans
    ]


def scheduler() -> Child:
    return Child("scheduler", [*_PYTHON, "celery", "--quiet", "--app=portal", "beat"])


def port_number(text: str) -> int:
    if not (text.isascii() and text.isdigit()) or int(text) > 65535:
        raise ArgumentTypeError(f"{text!r} is not a port. Give a number up to 65535, or 0 for any free one.")
    return int(text)


class ServerCommand(BaseCommand):
    """Runs the portal until it is interrupted."""

    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=port_number, default=8000, help="The port to listen on (default 8000).")

    def prepare(self) -> list[str]:
        """Runs with the database migrated and the workers starting, before the portal takes requests.

        Returns the lines to print under the portal's address.
        """
        return []

    def handle(self, *args: Any, port: int, host: str = "127.0.0.1", only: list[str] | None = None, **_: Any) -> None:
        # A shell starts background jobs with SIGINT ignored, and the portal must stop on it all the same.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with ExitStack() as stack:
            try:
                self._serve(stack, sorted(set(only or PARTS)), host, port, whole=not only)
            except (KeyboardInterrupt, SystemExit):
                _ignore_signals()
                self.say("Stopping.")

    def _serve(self, stack: ExitStack, parts: list[str], host: str, port: int, whole: bool) -> None:
        make_home(settings.HOME)
        for part in parts:
            stack.enter_context(_only_instance(part))
        environment = _child_environment()
        supervisor = Supervisor(settings.HOME, environment, embedded.portal_services(), self.say, log_to_files=whole)
        supervisor.end_survivors([name for part in parts for name in PARTS[part]])
        listener = stack.enter_context(_bind(host, port)) if "web" in parts else None
        if listener and not os.environ.get("SITE_URL"):
            shown = "127.0.0.1" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
            settings.SITE_URL = environment["SITE_URL"] = f"http://{shown}:{listener.getsockname()[1]}"
            ADDRESS_FILE.write_text(settings.SITE_URL)

        self.say("Starting the NG911 QC Portal.")
        stack.enter_context(commands.services())
        commands.require_secret_key()
        commands.connect()
        commands.migrate()
        stack.callback(supervisor.stop)
        for child in workers() if "worker" in parts else []:
            supervisor.start(child)
        lines = self.prepare() if listener else []
        if "scheduler" in parts:
            supervisor.start(scheduler())
        if listener:
            supervisor.start(web(listener))
            if not supervisor.wait_until(lambda: _answers(listener, healthy=whole), READY_SECONDS):
                for verdict in health.verdicts():
                    if not verdict.ok:
                        self.say(f"Not ready ({verdict.part}): {verdict.detail}. {verdict.cure}")
            lines = [f"The NG911 QC Portal is running at {settings.SITE_URL}/", *lines]
        else:
            lines = [f"Running: {', '.join(parts)}."]
        if whole:
            lines += ["", f"Data and logs are in {settings.HOME}. Ctrl-C stops the portal."]
        connections.close_all()
        self.stdout.write("\n".join(lines))
        self.stdout.flush()
        supervisor.watch()

    def say(self, message: str) -> None:
        print(message, file=sys.stderr, flush=True)


def _ignore_signals() -> None:
    """A second Ctrl-C must not cut the stopping short and leave processes behind."""
    for request in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(request, signal.SIG_IGN)


def python_path() -> str:
    """The PYTHONPATH with which a child process finds this code, even in a checkout that is not installed."""
    code = Path(portal.__file__).parent.parent
    checkout = [str(code)] if (code / "manage.py").exists() else []
    return os.pathsep.join([*checkout, *filter(None, [os.environ.get("PYTHONPATH")])])


def _child_environment() -> dict[str, str]:
    settings.SCRATCH_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    return {
        "NG911QC_LOG_LEVEL": "INFO",
        **os.environ,
        "NG911QC_HOME": str(settings.HOME),
        "SCRATCH_DIR": str(settings.SCRATCH_DIR),
        "STORAGE_DIR": str(settings.MEDIA_ROOT),
        "PYTHONPATH": python_path(),
        "PYTHONUNBUFFERED": "1",
        "CELERY_SKIP_CHECKS": "1",  # Django's checks import every page, which no worker needs.
    }


@contextmanager
def _only_instance(part: str) -> Iterator[None]:
    with open(settings.HOME / "run" / f"{part}.lock", "a+") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.seek(0)
            raise CannotStart(
                f"The portal in {settings.HOME} is already running (process {lock.read()}) and holds its port. "
                "Stop it first, or give this one another NG911QC_HOME and --port."
            ) from None
        lock.truncate(0)
        lock.write(str(os.getpid()))
        lock.flush()
        yield


@contextmanager
def _bind(host: str, port: int) -> Iterator[socket.socket]:
    """Takes the port before anything slow starts. gunicorn inherits it, and so does each restart of gunicorn."""
    with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as listener:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            listener.bind((host, port))
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise CannotStart(
                    f"Port {port} is already in use. Stop the program that has it, or choose another with --port."
                ) from error
            raise CannotStart(f"Cannot listen on {host}, port {port}: {error.strerror}.") from error
        yield listener


def _answers(listener: socket.socket, healthy: bool) -> bool:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    try:
        with closing(http.client.HTTPConnection(host, port, timeout=10)) as client:
            client.request("GET", "/healthz", headers={"Host": "localhost"})
            return client.getresponse().status == 200 or not healthy
    except (OSError, http.client.HTTPException):
        return False
