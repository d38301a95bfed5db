"""`ng911qc benchmark`: measures the portal in an installation made for the purpose."""

import os
import pkgutil
import subprocess
import sys
import tempfile
from argparse import SUPPRESS, ArgumentParser
from importlib import import_module
from pathlib import Path
from typing import Any

import portal
from frontend import benchmarks
from frontend.benchmarks.bench import hardware
from portal.commands import PortalCommand

# What would lead the benchmark to the real installation's data, or to its users.
_NOT_PASSED_ON = ("DATABASE_URL", "EMAIL_URL", "REDIS_URL", "S3_BUCKET", "SCRATCH_DIR", "SITE_URL", "STORAGE_DIR")


class Command(PortalCommand):
    help = "Measure speed on synthetic counties, in a temporary installation that touches none of your data."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--in-place", action="store_true", help=SUPPRESS)
        choices = parser.add_subparsers(dest="name", required=True, metavar="NAME")
        for found in pkgutil.iter_modules(benchmarks.__path__):
            module = import_module(f"{benchmarks.__name__}.{found.name}")
            if hasattr(module, "run"):
                summary = (module.__doc__ or "").partition("\n")[0]
                own = choices.add_parser(found.name, help=summary.replace("%", "%%"), description=summary)
                own.set_defaults(benchmark=module)
                module.add_arguments(own)

    def run_from_argv(self, argv: list[str]) -> None:
        """Starts again in a new data folder, since Django reads its settings only once."""
        if self.create_parser(*argv[:2]).parse_args(argv[2:]).in_place:
            return super().run_from_argv(argv)
        with tempfile.TemporaryDirectory(prefix="ng911qc-benchmark-") as home:
            environment = {name: value for name, value in os.environ.items() if name not in _NOT_PASSED_ON}
            environment |= {"NG911QC_HOME": home, "PYTHONPATH": str(Path(portal.__file__).parent.parent)}
            command = [sys.executable, "-m", "portal", "benchmark", "--in-place", *argv[2:]]
            with subprocess.Popen(command, env=environment) as child:
                try:
                    sys.exit(child.wait())
                finally:
                    child.terminate()
                    child.wait()  # It stops its PostgreSQL before the folder goes.

    def handle(self, *args: Any, **options: Any) -> None:
        print(hardware(), flush=True)
        options["benchmark"].run(options)
