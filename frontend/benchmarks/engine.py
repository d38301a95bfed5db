"""`validate` on a Travis-sized county, against the time that ogr2ogr takes just to load it."""

import json
import statistics
import subprocess
import sys
from argparse import ArgumentParser
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError

from frontend.benchmarks.bench import Reading, measured, ogr2ogr_seconds
from qc.synthetic import extremes

Make = Callable[[int, Path], tuple[Path, Path, str]]
CASES: dict[str, Make] = {
    "usual": extremes.usual,
    "all-wrong": extremes.all_wrong,
    "stacked": extremes.stacked,
    "one-name": extremes.one_name,
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--points", type=int, default=450_000, help="address points (default: 450000)")
    parser.add_argument("--repeat", type=int, default=3, help="runs of each, of which the median counts (default: 3)")
    parser.add_argument("--case", action="append", choices=CASES, help="only this kind of county (default: all)")


def run(options: dict[str, Any]) -> None:
    for name in options["case"] or CASES:
        print(f"\n{name}: {CASES[name].__doc__}")
        small, full = (
            _measure(name, points, options["repeat"]) for points in (options["points"] // 10, options["points"])
        )
        print(f"  Ten times the data took {full / small:.1f} times as long.", flush=True)


def _measure(name: str, points: int, repeat: int) -> float:
    folder = settings.HOME / f"{name}-{points}"
    # In a process of its own, whose memory is gone before any is measured.
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        archive, ali, size = pool.submit(CASES[name], points, folder).result()
    yardsticks, checks = zip(*((ogr2ogr_seconds(archive), _validate(archive, ali)) for _ in range(repeat)), strict=True)
    yardstick, seconds = statistics.median(yardsticks), statistics.median(each.seconds for each in checks)
    summary = json.loads((folder / "out" / "summary.json").read_text())
    if errored := [check for check, result in summary["checks"].items() if result["status"] == "errored"]:
        raise CommandError(f"These checks errored, so the time means nothing: {', '.join(errored)}.")
    slowest = sorted(summary["checks"].items(), key=lambda pair: -pair[1]["seconds"])[:3]
    print(
        f"  {size}; {sum(summary['findings'].values()):,} findings\n"
        f"    validate {seconds:.1f} s, ogr2ogr {yardstick:.1f} s: {seconds / yardstick:.2f} times. "
        f"Largest Python process {max(each.megabytes for each in checks):.0f} MB.\n"
        "    Slowest checks: " + ", ".join(f"{check} {result['seconds']:.1f} s" for check, result in slowest),
        flush=True,
    )
    return seconds


def _validate(archive: Path, ali: Path) -> Reading:
    """The whole command, from the start of Python to the last output file."""
    command = [sys.executable, "-m", "portal", "validate", archive, "--ali", ali, "--out", archive.parent / "out"]
    with measured() as reading:
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if done.returncode > 1:
        raise CommandError(done.stderr.strip())
    return reading
