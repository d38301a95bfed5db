"""Proposing and proving the fixes of a Travis-sized county, against the time that its check takes."""

import time
from argparse import ArgumentParser
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

from django.conf import settings

from portal.database import dsn
from qc.engine import Request, run_checks
from qc.fixes import propose, prove
from qc.intake import Source
from qc.profiles import load_profile
from qc.synthetic import extremes


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--points", type=int, default=450_000, help="address points (default: 450000)")


def run(options: dict[str, Any]) -> None:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        archive, ali, size = pool.submit(extremes.usual, options["points"], settings.HOME / "county").result()
    own = Source(archive, archive.name)
    request = Request([own, Source(ali, ali.name, layers=frozenset({"ali"}))], load_profile("capcog-v2"))
    started = time.perf_counter()
    with run_checks(request, dsn()) as checked:
        check_seconds = time.perf_counter() - started
        print(f"{size}; the check takes {check_seconds:.1f} s", flush=True)
        started = time.perf_counter()
        fixes = propose(checked, [key for key, layer in checked.layers.items() if layer.source is own])
        proof = prove(checked, request, own, fixes)
        proof_seconds = time.perf_counter() - started
    statuses = Counter(fix.status for fix in proof.fixes)
    print(f"  The proof takes {proof_seconds:.1f} s, {proof_seconds / check_seconds:.1f} times.")
    print(f"  {statuses['proven']:,} fixes are proven and {statuses['dropped']:,} dropped.")
    print(f"  Trials on neighborhoods: {proof.trials}. Checks of the whole county: {proof.rounds}.")
