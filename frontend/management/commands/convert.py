from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from qc.convert import Conversion, convert, convert_like, convert_to
from qc.errors import CannotCheck
from qc.intake import Source
from qc.profiles import load_profile
from qc.validation import read_mapping


class Command(BaseCommand):
    help = "Writes data in a profile's schema or, with no profile, turns CAPCOG version 1 into version 2."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="A geodatabase, zipped or not, or any file that validate reads.")
        parser.add_argument("--profile", help="A profile's key or file: the schema to write.")
        parser.add_argument(
            "--mapping", type=Path, metavar="FILE", help="Maps your layers and fields to the profile's."
        )
        parser.add_argument(
            "--like",
            type=Path,
            metavar="TEMPLATE",
            help="Write the layers, fields, projection and format of this file.",
        )
        parser.add_argument(
            "--out", type=Path, default=Path(), help="A new .gdb or .zip, or a folder for the zip (default: this one)."
        )
        parser.add_argument(
            "--domain", default="", help="From version 1: the domain name, for IDs that lack it or are null."
        )
        parser.add_argument("--dataset", default="", help="Which geodatabase, where the zip holds several.")

    def handle(self, *args: Any, **options: Any) -> None:
        source = Source(options["file"], options["file"].name, dataset=options["dataset"])
        try:
            result = _convert(source, options)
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
        if not options["like"]:
            self.stdout.write("Check the result with `ng911qc validate` before you submit it.")


def _convert(source: Source, options: dict[str, Any]) -> Conversion:
    profile, mapping = options["profile"], options["mapping"]
    if not profile and mapping:
        raise CannotCheck("Say with --profile which standard the mapping is for.")
    if not profile and options["like"]:
        raise CannotCheck("Say with --profile which standard your own file follows.")
    if not profile:
        return convert(source, options["out"], options["domain"])
    if options["domain"]:
        raise CannotCheck("--domain is for version 1 alone; draft the mapping with --nguid-domain instead.")
    if mapping and not mapping.is_file():
        raise CannotCheck(f"There is no file {mapping}.")
    source = replace(source, mapping=read_mapping(mapping) if mapping else "")
    if like := options["like"]:
        return convert_like(source, load_profile(profile), Source(like, like.name), options["out"])
    return convert_to(source, load_profile(profile), options["out"])
