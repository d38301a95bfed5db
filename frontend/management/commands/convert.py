from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from qc.convert import convert
from qc.errors import CannotCheck
from qc.intake import Source


class Command(BaseCommand):
    help = "Turns a CAPCOG version 1 geodatabase into version 2, and lists what needs a person."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="The version 1 geodatabase, zipped or not. It is left as it is.")
        parser.add_argument(
            "--out", type=Path, default=Path(), help="A new .gdb or .zip, or a folder for the zip (default: this one)."
        )
        parser.add_argument("--domain", default="", help="The agency's domain name, for IDs that lack it or are null.")
        parser.add_argument("--dataset", default="", help="Which geodatabase, where the zip holds several.")

    def handle(self, *args: Any, **options: Any) -> None:
        source = Source(options["file"], options["file"].name, dataset=options["dataset"])
        try:
            result = convert(source, options["out"], options["domain"])
        except CannotCheck as error:
            raise CommandError(str(error), returncode=2) from error
        width = max(len(layer.source_name) for layer in result.layers)
        for layer in result.layers:
            outcome = f"converted to {layer.name}" if layer.converted else "copied as it was"
            self.stdout.write(f"{layer.source_name:<{width}}  {layer.features:>9,}  {outcome}")
        self.stdout.write(f"\nWrote {result.dataset}.")
        if result.reasons:
            counts = ", ".join(f"{count:,} {reason}" for reason, count in sorted(result.reasons.items()))
            self.stdout.write(f"{result.review} lists what needs a person: {counts}.")
        else:
            self.stdout.write("Nothing in the conversion needs a person.")
        self.stdout.write("Check the result with `ng911qc validate` before you submit it.")
