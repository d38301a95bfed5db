from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from django.template.defaultfilters import pluralize

from portal.commands import PortalCommand
from portal.operations.backup import BackupError, restore


class Command(PortalCommand):
    help = "Fills an empty installation from a backup. It never overwrites one that holds data."
    migrates = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("source", type=Path, help="A file written by `ng911qc backup`.")
        parser.add_argument(
            "--other-key", action="store_true", help="Restore although the backup's SECRET_KEY is lost."
        )

    def handle(self, *args: Any, source: Path, other_key: bool, **options: Any) -> None:
        try:
            backup = restore(source, other_key=other_key)
        except BackupError as error:
            raise CommandError(str(error), returncode=2) from error
        self.stdout.write(
            f"Restored the database and {backup.files:,} file{pluralize(backup.files)} of {backup.made_at}."
        )
