"""Tables, filters and maps of a Travis-sized county with 200,000 findings."""

import random
from argparse import ArgumentParser
from typing import Any

from frontend.benchmarks import stage
from frontend.benchmarks.bench import measured


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--points", type=int, default=450_000, help="address points (default: 450000)")
    parser.add_argument("--requests", type=int, default=700, help="requests, one after another (default: 700)")


def run(options: dict[str, Any]) -> None:
    staff, files = stage.make_region(), stage.write_counties({"travis": options["points"]}, mistakes=0.26)["travis"]
    with stage.running_portal() as url:
        visitor = stage.Visitor(url, staff)
        with measured() as checking:
            upload = visitor.upload("travis", files)
        print(f"{files[2]}; {upload.findings.count():,} findings, {checking.seconds:.0f} s from upload to results")
        tour, chance = stage.Tour(upload), random.Random(911)
        for _ in range(options["requests"]):
            tour.step(visitor, chance)
    stage.print_times(visitor.seconds)
