"""`ng911qc validate`: checks a file with no portal or account."""

import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import psycopg
from django.conf import settings
from django.core.management import BaseCommand
from rich.console import Console

from frontend.terminal import print_summary, progress_bar
from portal import embedded
from qc.errors import CannotCheck
from qc.intake import launcher
from qc.profiles import load_profile, profile_keys
from qc.scratch import TooSlow

PATHS = ("file", "ali", "msag", "mapping", "reference", "previous")


class Command(BaseCommand):
    help = "Check a file and write its findings. Exits 0 if it meets the standard, 1 if not, 2 if it cannot be checked."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a zipped file geodatabase, a GeoPackage or zipped shapefiles")
        parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
        parser.add_argument("--profile", default="capcog-v2", help=f"{', '.join(profile_keys())}, or a file's path")
        parser.add_argument("--ali", type=Path, metavar="FILE", help="an ALI extract, as text or Excel")
        parser.add_argument("--msag", type=Path, metavar="FILE", help="an MSAG, as text or Excel")
        parser.add_argument("--mapping", type=Path, metavar="FILE", help="maps your layers and fields to the profile's")
        parser.add_argument("--reference", type=Path, metavar="FILE", help="the provisioning and PSAP boundaries")
        parser.add_argument("--previous", type=Path, metavar="FILE", help="the last accepted data, to compare with")
        parser.add_argument(
            "--against",
            type=Path,
            action="append",
            default=[],
            metavar="FILE",
            help="addresses, parcels, buildings or roads, in which to look for what the data lacks",
        )
        parser.add_argument(
            "--confirm", action="store_true", help="agree to the changes since --previous, as the county would"
        )
        parser.add_argument(
            "--corrected", type=Path, metavar="OUT.gdb.zip", help="prove the fixes, and write a copy with the safe ones"
        )
        parser.add_argument(
            "--accept-all", action="store_true", help="also make the proven fixes for review in that copy"
        )
        parser.add_argument("--dataset", default="", metavar="NAME", help="which geodatabase, if the zip holds several")
        parser.add_argument(
            "--nguid-domain", action="append", default=[], metavar="DOMAIN", help="a domain that NGUIDs may end in"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            summary = self._validate(options)
        except (CannotCheck, embedded.CannotStart, TooSlow) as error:
            sentence = str(error)
        except psycopg.OperationalError as error:
            sentence = f"The database stopped the check: {str(error).splitlines()[0]}"
        except OSError as error:
            sentence = f"Cannot use {error.filename or options['out']}: {error.strerror or error}."
        except Exception as error:  # Python's own exit status for this, 1, would mean that the data failed.
            if options["traceback"]:
                raise
            sentence = f"The check broke down ({type(error).__name__}); run it with --traceback and report that."
        else:
            print_summary(Console(file=options.get("stdout")), summary)
            if _fails_throughout(summary) and not options["mapping"]:
                self.stdout.write(
                    f"Most layers fail throughout. If the file follows another standard than {summary['profile']}, "
                    f"name it with --profile: {', '.join(profile_keys())}."
                )
            if any(layer.get("to_confirm") for layer in summary["layers"].values()):
                self.stdout.write("If these changes are intended, run it again with --confirm.")
            self.stdout.write(_about_fixes(summary["fixes"], options["corrected"], options["accept_all"]), ending="")
            if leads := summary.get("leads"):
                self.stdout.write(
                    f"Leads in missing.csv: {leads['missing']:,}. Points off their buildings in misplaced.csv: "
                    f"{leads['misplaced']:,}. Neither counts against the data."
                )
            self.stdout.write(f"Open {options['out'] / 'report.html'} for the findings and a map.")
            sys.exit(0 if summary["passed"] else 1)
        self.stderr.write(sentence, style_func=str)
        sys.exit(2)

    def _validate(self, options: dict[str, Any]) -> dict[str, Any]:
        launcher.warm_up()  # The reading process loads its libraries while this one loads the engine's.
        from qc.validation import Files, validate

        for path in filter(None, [*map(options.get, PATHS), *options["against"]]):
            if not path.exists():
                raise CannotCheck(f"There is no file {path}.")
        profile = load_profile(options["profile"])
        options["out"].mkdir(parents=True, exist_ok=True)
        files = Files(options["file"], **{name: options[name] for name in (*PATHS[1:], "dataset", "against")})
        with embedded.database() as dsn, progress_bar() as show:
            settings.SCRATCH_DIR.mkdir(parents=True, exist_ok=True)
            return validate(
                files,
                profile,
                dsn,
                options["out"],
                nguid_domains=tuple(options["nguid_domain"]),
                corrected=options["corrected"],
                accept_all=options["accept_all"],
                confirm=options["confirm"],
                query_seconds=settings.QUERY_SECONDS,
                scratch=settings.SCRATCH_DIR,
                on_progress=lambda at: show(f"{at.stage.capitalize()} {at.step}", at.done, at.total),
            )


def _fails_throughout(summary: dict[str, Any]) -> bool:
    sent = [layer for layer in summary["layers"].values() if not layer["missing"]]
    return 2 * sum(layer["blocked"] or layer["accuracy"] < 10 for layer in sent) > len(sent)


def _about_fixes(figures: dict[str, Any], corrected: Path | None, accept_all: bool) -> str:
    safe, review = (figures[kind].get("proven" if corrected else "unproven", 0) for kind in ("safe", "review"))
    if corrected:
        if accept_all:
            proven = f"Proven fixes in fixes.csv: {safe:,} safe and {review:,} for review. All are made in {corrected}."
        else:
            proven = (
                f"Proven fixes in fixes.csv: {safe:,} safe, which are made in {corrected}, and {review:,} to review."
            )
        dropped = sum(each.get("dropped", 0) for each in figures.values())
        why = f"Dropped by the proof: {dropped:,}. dropped.csv gives the reason for each.\n" if dropped else ""
        return f"{proven}\n{why}"
    listed = f"Fixes in fixes.csv: {safe:,} safe and {review:,} to review, not yet proven. --corrected proves them.\n"
    return listed if safe or review else ""
