"""Queues again the checks that were lost, and clears away the engine's scratch schemas and folders."""

import re
import shutil
import time
from collections.abc import Iterable
from pathlib import Path

from django.conf import settings

from portal.database import dsn
from qc.engine import cancel_run, drop_schema
from submissions.pipeline.attempts import Attempt
from submissions.runs.schemas import schemas_with
from submissions.uploads.models import SCRATCH_PREFIX, Job, RegionBoundaries, Upload

JOBS: tuple[type[Job], ...] = (Upload, RegionBoundaries)
SCRATCH_NAME = re.compile(SCRATCH_PREFIX + r"([0-9a-f]{32})_\d+")
ABANDONED_SECONDS = 24 * 60 * 60


def sweep() -> None:
    for model in JOBS:
        Attempt.sweep(model)
    _drop_schemas()
    remove_folders()


def _drop_schemas() -> None:
    for schema in _finished(schemas_with(SCRATCH_PREFIX)):
        cancel_run(dsn(), schema)  # A dead worker's queries run on, and hold the locks.
        drop_schema(dsn(), schema)


def remove_folders() -> None:
    """Clears this machine's scratch folder of ended attempts, and of transfers whose process died."""
    scratch = Path(settings.SCRATCH_DIR)
    for name in _finished(path.name for path in scratch.glob(f"{SCRATCH_PREFIX}*")):
        shutil.rmtree(scratch / name, ignore_errors=True)
    for path in scratch.glob("*.upload*"):
        try:
            if time.time() - path.stat().st_mtime > ABANDONED_SECONDS:
                path.unlink()
        except OSError:
            continue


def _finished(names: Iterable[str]) -> list[str]:
    """Those that belong to an attempt that is over. Any other name may be a command's, and is left alone."""
    owners = {name: match.group(1) for name in names if (match := SCRATCH_NAME.fullmatch(name))}
    jobs = {
        job.pk.hex: job
        for model in JOBS
        for job in model._default_manager.filter(pk__in=owners.values()).only("status", "attempt")
    }
    return [
        name
        for name, owner in owners.items()
        if (job := jobs.get(owner)) and not (job.status == Job.Status.RUNNING and job.scratch_name == name)
    ]
