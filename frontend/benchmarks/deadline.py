"""Deadline day: ten counties upload at once, while 25 people browse last month's results."""

import random
import threading
import time
from argparse import ArgumentParser
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Any

from django.db import connection
from django.urls import reverse

from frontend.benchmarks import stage
from qc.synthetic.extremes import Written

PAUSE_SECONDS = 3
"""The mean time between one person's requests."""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--points", type=int, default=1_070_000, help="address points in all (default: 1070000)")
    parser.add_argument("--people", type=int, default=25, help="people browsing (default: 25)")


def run(options: dict[str, Any]) -> None:
    staff, points = stage.make_region(), stage.shared_out(options["points"])
    earlier, latest = (stage.write_counties(points, 0.02, growth) for growth in (0, 1))
    with stage.running_portal() as url:
        sender, over = stage.Visitor(url, staff), threading.Event()
        tours = [(slug, stage.Tour(sender.upload(slug, files, submit="true"))) for slug, files in earlier.items()]
        people = [stage.Visitor(url, staff) for _ in range(options["people"])]
        with ThreadPoolExecutor(len(people) + len(latest)) as pool:
            try:
                browsing = [
                    pool.submit(_browse, each, *tours[n % len(tours)], n, over) for n, each in enumerate(people)
                ]
                waits = {slug: pool.submit(_upload, sender, slug, files) for slug, files in latest.items()}
                for slug, wait in waits.items():
                    print(f"  {slug:12}{points[slug]:9,} points: results after {wait.result():.0f} s", flush=True)
            finally:
                over.set()
        for each in browsing:
            each.result()
    seconds: defaultdict[str, list[float]] = defaultdict(list)
    for person in people:
        for kind, times in person.seconds.items():
            seconds[kind] += times
    print("Every upload was checked and every request answered.")
    stage.print_times(seconds)


def _upload(sender: stage.Visitor, slug: str, files: Written) -> float:
    started = time.perf_counter()
    with closing(connection):
        sender.upload(slug, files, submit="true")
    return time.perf_counter() - started


def _browse(person: stage.Visitor, slug: str, tour: stage.Tour, seed: int, over: threading.Event) -> None:
    chance = random.Random(seed)
    pages = {
        "region page": reverse("windows:region", args=["capcog"]),
        "county page": reverse("windows:county", args=[slug]),
        "uploads page": reverse("uploads:all"),
    }
    while not over.wait(chance.uniform(0, 2 * PAUSE_SECONDS)):
        if chance.random() < 0.3:
            person.get(*chance.choice(list(pages.items())))
        else:
            tour.step(person, chance)
