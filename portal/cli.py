"""The `ng911qc` command."""

import os
import signal
import sys
from contextlib import nullcontext
from types import FrameType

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


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    from django.core.management import execute_from_command_line

    from portal.commands import services
    from portal.embedded import CannotStart

    for request in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(request) is signal.SIG_DFL:  # nohup's choice stands.
            signal.signal(request, _leave)
    try:
        with services() if _NEED_SERVICES.intersection(sys.argv[1:2]) else nullcontext():
            execute_from_command_line(["ng911qc", *sys.argv[1:]])
    except CannotStart as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


def _leave(number: int, frame: FrameType | None) -> None:
    """Unwinds instead of dying on the spot, so that the embedded services are stopped."""
    sys.exit(128 + number)
