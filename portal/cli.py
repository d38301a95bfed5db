"""The `ng911qc` command."""

import os
import signal
import sys
import textwrap
from contextlib import nullcontext
from types import FrameType

import portal

# Django's and the libraries' commands that open the database. The portal's own start what they need.
_NEED_SERVICES = {
    "changepassword",
    "clearsessions",
    "createsuperuser",
    "dbshell",
    "dumpdata",
    "loaddata",
    "makemigrations",
    "migrate",
    "runserver",
    "shell",
    "showmigrations",
    "sqlmigrate",
}
# These read files and need none of the portal, which takes a second to load.
_STAND_ALONE = {"checks", "convert", "generate", "inspect", "template", "validate"}
# Every command still takes these, but they would crowd its own out of --help.
_DJANGOS_OPTIONS = {
    "--force-color",
    "--pythonpath",
    "--settings",
    "--skip-checks",
    "--traceback",
    "--verbosity",
    "--version",
}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    from django.core.management import BaseCommand

    from portal.embedded import CannotStart

    if sys.argv[1:] in ([], ["-h"], ["--help"]):
        return overview()
    if sys.argv[1:] in (["version"], ["--version"]):
        return print(f"ng911qc {portal.__version__}")
    BaseCommand.suppressed_base_arguments = _DJANGOS_OPTIONS
    for request in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(request) is signal.SIG_DFL:  # nohup's choice stands.
            signal.signal(request, _leave)
    try:
        if sys.argv[1] in _STAND_ALONE:
            _run_alone(sys.argv[1])
        else:
            _run_in_portal(sys.argv[1])
    except CannotStart as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


def _run_alone(name: str) -> None:
    from django.conf import settings
    from django.core.management import load_command_class
    from django.utils.log import configure_logging

    if any(each.startswith(("--settings", "--pythonpath")) for each in sys.argv):
        return _run_in_portal(name)
    configure_logging(settings.LOGGING_CONFIG, settings.LOGGING)
    load_command_class("frontend", name).run_from_argv(["ng911qc", *sys.argv[1:]])


def _run_in_portal(name: str) -> None:
    import django
    from django.core.management import execute_from_command_line

    from portal.commands import connect, services

    with services() if name in _NEED_SERVICES else nullcontext():
        if name == "migrate" and "--help" not in sys.argv:
            django.setup()
            connect()
        execute_from_command_line(["ng911qc", *sys.argv[1:]])


def overview() -> None:
    """Lists the portal's own commands, which Django's help would bury among its own."""
    import django
    from django.core.management import get_commands, load_command_class

    django.setup()
    print("Usage: ng911qc COMMAND [OPTIONS]\n")
    for name in sorted(name for name, app in get_commands().items() if app == "frontend"):
        summary = load_command_class("frontend", name).help
        print(textwrap.fill(summary, 100, initial_indent=f"  {name:11}", subsequent_indent=" " * 13))
    print("\n`ng911qc COMMAND --help` gives a command's options, and `ng911qc help` adds Django's commands.")


def _leave(number: int, frame: FrameType | None) -> None:
    """Unwinds instead of dying on the spot, so that the embedded services are stopped."""
    sys.exit(128 + number)
