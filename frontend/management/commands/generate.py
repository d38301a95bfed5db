from argparse import ArgumentParser
from collections import Counter
from pathlib import Path
from typing import Any

import pyproj
from django.core.management import BaseCommand, CommandError

from qc.errors import CannotCheck
from qc.profiles import load_profile
from qc.synthetic import COUNTIES, generate
from qc.synthetic.county import STATE_PLANE


class Command(BaseCommand):
    help = "Makes a synthetic county: a zipped geodatabase, an ALI extract and an MSAG."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("county", type=str.lower, choices=COUNTIES, help="Which county's place it takes.")
        parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="The folder to write to.")
        parser.add_argument("--points", type=int, default=5000, help="Address points (default: 5000).")
        parser.add_argument("--ali", type=int, help="ALI records (default: in proportion).")
        parser.add_argument("--mistakes", type=float, default=0, metavar="SHARE", help="Such as 0.02 (default: none).")
        parser.add_argument("--growth", type=int, default=0, metavar="MONTHS", help="Months of building (default: 0).")
        parser.add_argument("--seed", type=int, default=0, help="Another seed gives another county in the same place.")
        parser.add_argument("--profile", default="capcog-v2", help="A profile's key or file (default: capcog-v2).")
        parser.add_argument("--crs", default=STATE_PLANE, help=f"The coordinate system (default: {STATE_PLANE}).")

    def handle(self, *args: Any, **options: Any) -> None:
        choices = {name: options[name] for name in ("points", "ali", "mistakes", "growth", "seed")}
        try:
            pyproj.CRS(options["crs"])
            county = generate(options["county"], load_profile(options["profile"]), **choices)
            files = county.write(options["out"], crs=options["crs"])
        except pyproj.exceptions.CRSError as error:
            message = f"'{options['crs']}' is no known coordinate system. Give a code such as EPSG:4326."
            raise CommandError(message, returncode=2) from error
        except OSError as error:
            raise CommandError(f"Cannot write to {options['out']}: {error.strerror}.", returncode=2) from error
        except (CannotCheck, ValueError) as error:
            raise CommandError(str(error), returncode=2) from error
        sizes = {key: f"{len(table):,}" for key, table in county.layers.items()}
        self.stdout.write(f"{files.zip}: {sizes['rcl']} road segments, {sizes['ssap']} address points")
        self.stdout.write(f"{files.ali}: {sizes['ali']} records")
        self.stdout.write(f"{files.msag}: {sizes['msag']} records")
        for (layer, kind), count in sorted(Counter((each.layer, each.kind) for each in county.mistakes).items()):
            self.stdout.write(f"{count:>8,}  {layer}: {kind}")
