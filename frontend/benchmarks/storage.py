"""The time and room that a Travis-sized upload takes: the first time, and again with a few edits."""

import statistics
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection

from frontend.benchmarks import stage
from frontend.benchmarks.bench import measured, ogr2ogr_seconds
from qc.engine import gate
from qc.synthetic import extremes

CASES = {"usual": extremes.usual, "along-roads": extremes.along_roads}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--points", type=int, default=450_000, help="address points (default: 450000)")
    parser.add_argument("--case", choices=CASES, default="usual", help="the kind of county (default: usual)")


def run(options: dict[str, Any]) -> None:
    staff, make = stage.make_region(), CASES[options["case"]]
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        folders = (settings.HOME / "first", settings.HOME / "edited")
        first, edited = pool.map(make, [options["points"]] * 2, folders, (False, True))
    yardstick = statistics.median(ogr2ogr_seconds(first[0]) for _ in range(3))
    print(f"{first[2]}; ogr2ogr {yardstick:.1f} s")
    uploads = {"First upload": first, "1% edited, every OBJECTID changed": edited, "The same file again": edited}
    with stage.running_portal(proving=False) as url:
        visitor = stage.Visitor(url, staff)
        for name, files in uploads.items():
            before = _megabytes()
            with measured() as checking:
                # Submitted, so that the gate compares the next upload with this one.
                upload = visitor.upload("travis", files, submit="true")
            database, stored = (now - then for now, then in zip(_megabytes(), before, strict=True))
            passed = [each["passed"] for each in upload.summary["layers"].values() if not each["missing"]]
            print(
                f"  {name}: {checking.seconds:.1f} s, {checking.seconds / yardstick:.2f} times. "
                f"{database:.0f} MB of database, {stored:.0f} MB of files. {sum(passed)} of {len(passed)} layers pass.",
                flush=True,
            )
            if gate.DIFFERENCES in upload.summary["preparation"]:
                print(_comparing(upload.summary), flush=True)


def _comparing(summary: dict[str, Any]) -> str:
    """Steps run side by side, so their times add up to more than the check's."""
    steps = summary["preparation"]
    seconds = steps[gate.DIFFERENCES] + steps[gate.TABLE]
    all_steps = sum(steps.values()) + sum(check["seconds"] for check in summary["checks"].values())
    shares = f"{seconds / all_steps:.1%} of the check's steps, {seconds / summary['seconds']:.1%} of its time"
    return f"    Comparing it with the data in use: {seconds:.1f} s, {shares}."


def _megabytes() -> tuple[float, float]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables WHERE schemaname = 'public'")
        (database,) = cursor.fetchone()
    files = sum(path.stat().st_size for path in Path(settings.MEDIA_ROOT).rglob("*") if path.is_file())
    return float(database) / 1e6, files / 1e6
