"""A check's fixed costs: a county of ten roads, in a running process and as a command."""

import statistics
import subprocess
import sys
import time
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings

from frontend.benchmarks.bench import ogr2ogr_seconds
from portal.database import dsn
from qc.engine import Request, run_checks
from qc.intake import Source
from qc.profiles import load_profile
from qc.synthetic import extremes


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--repeat", type=int, default=9, help="runs of each, of which the median counts (default: 9)")


def run(options: dict[str, Any]) -> None:
    archive, _, size = extremes.ten_roads(settings.HOME / "small")
    request = Request([Source(archive, archive.name)], load_profile("capcog-v2"))
    _check(request)  # A worker has done one before.
    yardstick = statistics.median(ogr2ogr_seconds(archive) for _ in range(3))
    to_results, in_all = zip(*(_check(request) for _ in range(options["repeat"])), strict=True)
    commands = [_command(archive) for _ in range(3)]
    print(f"{size}; ogr2ogr {yardstick:.2f} s")
    for name, times in (("To its results", to_results), ("With clearing away", in_all), ("As a command", commands)):
        seconds = statistics.median(times)
        print(f"  {name}: {seconds:.2f} s, {seconds / yardstick:.1f} times")


def _check(request: Request) -> tuple[float, float]:
    started = time.perf_counter()
    with run_checks(request, dsn()):
        to_results = time.perf_counter() - started
    return to_results, time.perf_counter() - started


def _command(archive: Path) -> float:
    started = time.perf_counter()
    command = [sys.executable, "-m", "portal", "validate", str(archive), "--out", str(archive.parent / "out")]
    subprocess.run(command, capture_output=True)
    return time.perf_counter() - started
