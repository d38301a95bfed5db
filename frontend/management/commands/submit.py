"""Uploads to a portal and waits for the verdict. A plain client of the API: it starts no service of its own."""

import json
import os
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from frontend.uploads.client import Portal, PortalError

FAILED, NOT_CHECKED = 1, 2


class Command(BaseCommand):
    help = (
        "Uploads a file to a portal, waits for its check, and exits 0 if it meets the standard, 1 if it does not, "
        "and 2 if it could not be checked. The API token comes from NG911QC_TOKEN or --token-file."
    )
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--agency", required=True, help="the county's slug")
        parser.add_argument("--url", default=os.environ.get("NG911QC_URL"), help="the portal (default: NG911QC_URL)")
        parser.add_argument("--token-file", type=Path, metavar="FILE", help="a file that holds the API token")
        for name, what in (("ali", "an ALI extract"), ("msag", "an MSAG"), ("mapping", "a mapping file")):
            parser.add_argument(f"--{name}", type=Path, metavar="FILE", help=what)
        parser.add_argument("--dataset", default="", help="which geodatabase, where the zip holds several")
        parser.add_argument("--kind", choices=("data", "boundaries", "adjusted"), default="data")
        parser.add_argument("--submit", action="store_true", help="submit it for the month, not as a trial")
        parser.add_argument(
            "--confirm", default="", metavar="WHY", help="with --submit: confirm its changes, and give the reason"
        )
        parser.add_argument("--timeout", type=float, default=7200, metavar="SECONDS", help="how long to wait")
        parser.add_argument("--no-wait", action="store_true", help="exit 0 as soon as the portal has the file")
        parser.add_argument("--json", action="store_true", help="print the submission as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            submission = self._send_and_wait(options)
        except PortalError as error:
            raise CommandError(str(error), returncode=NOT_CHECKED) from error
        except OSError as error:
            raise CommandError(f"Cannot read {error.filename}: {error.strerror}.", returncode=NOT_CHECKED) from error
        self.stdout.write(json.dumps(submission, indent=2) if options["json"] else _report(submission))
        if options["no_wait"]:
            return
        if submission["status"] != "checked":
            raise CommandError(_why_not_checked(submission), returncode=NOT_CHECKED)
        if not submission["passed"]:
            raise SystemExit(FAILED)

    def _send_and_wait(self, options: dict[str, Any]) -> dict[str, Any]:
        token = options["token_file"].read_text() if options["token_file"] else os.environ.get("NG911QC_TOKEN", "")
        if not options["url"]:
            raise PortalError("Give the portal's address with --url or NG911QC_URL.")
        if not token.strip():
            raise PortalError("Put your API token in NG911QC_TOKEN, or in a file named by --token-file.")
        portal = Portal(options["url"], token.strip())
        fields = {
            name: str(options[name]) for name in ("agency", "kind", "dataset", "submit", "confirm") if options[name]
        }
        files = {name: options[name] for name in ("file", "ali", "msag", "mapping") if options[name]}
        console = Console(stderr=True)
        columns = (BarColumn(), TaskProgressColumn(), TextColumn("{task.description}", markup=False))
        with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as display:
            bar = display.add_task("Sending", total=100)
            submission = portal.send(fields, files, lambda percent: display.update(bar, completed=percent))
            if options["no_wait"]:
                return submission

            def show(progress: dict[str, Any]) -> None:
                description = ": ".join(filter(None, (progress["label"], progress["step"])))
                display.update(bar, completed=progress["percent"], description=description)

            return portal.wait(submission, options["timeout"], show)


def _report(submission: dict[str, Any]) -> str:
    lines = submission["verdict"] if submission["status"] == "checked" else []
    return "\n".join([*lines, submission["page"]])


def _why_not_checked(submission: dict[str, Any]) -> str:
    if submission["status"] == "needs_mapping":
        return f"{submission['error']} Answer on the upload's page, or send it again with --mapping or --dataset."
    return submission["error"] or "The check was canceled."
