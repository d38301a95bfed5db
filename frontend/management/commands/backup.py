from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from django.template.defaultfilters import filesizeformat, pluralize
from django.utils import timezone

from portal.commands import PortalCommand
from portal.operations.backup import BackupError, back_up


class Command(PortalCommand):
    help = "Writes the database and every stored file to one zip file. The portal may keep running."
    migrates = False  # A backup taken just before an upgrade must hold the data as it was.

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("target", help="The file to write, or a folder in which to write a dated one.")

    def handle(self, *args: Any, **options: Any) -> None:
        target = Path(options["target"])
        if target.is_dir() or not target.suffix or str(options["target"]).endswith("/"):
            target /= f"ng911qc-{timezone.now():%Y%m%d-%H%M%S}.zip"
        try:
            files = back_up(target).files
        except BackupError as error:
            raise CommandError(str(error), returncode=2) from error
        size = filesizeformat(target.stat().st_size)
        self.stdout.write(f"Wrote the database and {files:,} file{pluralize(files)} to {target} ({size}).")
