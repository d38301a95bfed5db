from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from qc.errors import CannotCheck
from qc.intake import Source, SourceLayer, crs, open_file
from qc.intake.answers import Answers
from qc.intake.errors import listed
from qc.intake.mapping import write_mapping
from qc.intake.model import TABLE_FORMATS
from qc.intake.recognition import Reading
from qc.intake.records import RECORD_LAYERS, kind_of_table
from qc.profiles import Profile, load_profile

DEFAULT_PROFILE = "capcog-v2"
SAMPLES = 3
ANSWERS = ("county", "state", "nguid_domain")


class Command(BaseCommand):
    help = "Lists a file's layers, counts, fields and coordinate systems, or drafts a mapping file for it."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="A zip, geodatabase, GeoPackage or table.")
        parser.add_argument("--profile", help="A profile's key or file: also says which of its layers each one is.")
        parser.add_argument(
            "--suggest-mapping",
            action="store_true",
            help=f"Print a mapping file to the profile (default: {DEFAULT_PROFILE}) instead.",
        )
        parser.add_argument("--county", default="", metavar="NAME", help="For the draft: the county's name.")
        parser.add_argument("--state", default="", metavar="XX", help="For the draft: the state's two letters.")
        parser.add_argument("--nguid-domain", default="", metavar="DOMAIN", help="For the draft: what NGUIDs end in.")
        parser.add_argument(
            "--from-polygons",
            action="store_true",
            help="For the draft: take from the file's polygons what is lacking: the municipality, ESN and community, "
            "and the police, fire and EMS boundaries.",
        )
        parser.add_argument(
            "--also",
            action="append",
            default=[],
            metavar="KEY=LAYER",
            help="For the draft: a further source of a layer, such as ssap=CityPoints. Repeatable.",
        )
        parser.add_argument("--dataset", default="", metavar="NAME", help="Which geodatabase, of several in the zip.")

    def handle(self, *args: Any, **options: Any) -> None:
        source = Source(options["file"], options["file"].resolve().name, dataset=options["dataset"])
        key = options["profile"] or (DEFAULT_PROFILE if options["suggest_mapping"] else None)
        try:
            profile = load_profile(key) if key else None
            source = replace(source, answers=Answers.checked(*(options[name] for name in ANSWERS)))
            with open_file(source) as file:
                file.sample_widely()
                layers, notes = list(file.layers.values()), file.notes
        except CannotCheck as error:
            raise CommandError(_printable(str(error)), returncode=2) from error
        reading = _reading(source, layers, profile) if profile else None
        if reading and options["suggest_mapping"]:
            heading = f"A guess at how {_printable(source.name)} maps to {reading.profile.key}. Check each line."
            if lacking := [f"--{name.replace('_', '-')}" for name in ANSWERS if not options[name]]:
                heading += f"\nGive {listed(lacking)} to have the constants and the NGUIDs drafted too."
            also = [_further_source(reading, each) for each in options["also"]]
            suggestion = reading.suggestion(from_polygons=options["from_polygons"], also=also)
            self.stdout.write(write_mapping(suggestion, heading), ending="")
            return
        read_as = {match.layer.name: match.spec.label for match in reading.matches.values()} if reading else {}
        lines = [line for layer in layers for line in _describe(layer, read_as.get(layer.name))]
        if reading and (doubt := reading.doubt()):
            notes.append(f"{doubt}; --suggest-mapping drafts a mapping file.")
        self.stdout.write("\n".join(map(_printable, [*lines, *notes] or ["It has no layers."])).rstrip())


def _further_source(reading: Reading, given: str) -> tuple[str, SourceLayer]:
    key, _, name = given.partition("=")
    spec = reading.profile.layers.get(key)
    if not spec or spec.geometry == "table":
        raise CommandError("--also needs a map layer's key and a layer's name, as in ssap=CityPoints.", returncode=2)
    fitting = [each for each in reading.layers if each.geometry == spec.geometry]
    if not (layer := next((each for each in fitting if each.name.casefold() == name.casefold()), None)):
        names = listed(each.name for each in fitting) or "none"
        raise CommandError(_printable(f"The file has no {spec.geometry} layer {name}; it has {names}."), returncode=2)
    return key, layer


def _reading(source: Source, layers: list[SourceLayer], profile: Profile) -> Reading:
    """A file of tables alone is read as `validate` would read it after --ali or --msag."""
    if layers and all(layer.format in TABLE_FORMATS for layer in layers):
        kinds = {kind_of_table(layer) for layer in layers} & set(RECORD_LAYERS)
        source = Source(source.path, source.name, frozenset(kinds))
    return Reading(source, layers, profile)


def _describe(layer: SourceLayer, read_as: str | None) -> list[str]:
    noun = "record" if layer.geometry == "table" else layer.geometry
    facts = [f"{layer.features:,} {noun}{'' if layer.features == 1 else 's'}"]
    if layer.geometry != "table":
        system = crs.identify(layer.crs)
        code = f" ({':'.join(system.authority) if system.authority else 'custom'})" if system else ""
        facts.append(system.name + code if system else "no coordinate system")
        if system and (why := crs.contradiction(layer, system)):
            facts.append(f"but {why}")
    lines = [f"{layer.name}: {', '.join(facts)}" + (f"; read as {read_as}" if read_as else "")]
    longest = max((len(each.name) for each in layer.fields), default=0)
    for each in layer.fields:
        kind = f"{each.type}({each.width})" if each.width else each.type
        samples = " | ".join(sample if len(sample) <= 24 else f"{sample[:23]}…" for sample in each.samples[:SAMPLES])
        lines.append(f"  {each.name:{longest}}  {kind:11} {samples}".rstrip())
    return [*lines, ""]


def _printable(text: str) -> str:
    """A file's own text must not steer the terminal."""
    return "".join(each if each.isprintable() else " " for each in text)
