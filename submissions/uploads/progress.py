"""How far a check has come: written by the worker, read by the page and the API."""

import time
from dataclasses import dataclass
from typing import Any

from submissions.uploads.models import Job

FORMAT = 1
WRITE_EVERY_SECONDS = 0.5

# Each stage's label, and its rough share of a check's time in percent.
STAGES = {
    "reading": ("Reading the file", 10),
    "loading": ("Loading the layers", 20),
    "preparing": ("Preparing roads, points and boundaries", 20),
    "checking": ("Running the checks", 35),
    "scoring": ("Scoring", 3),
    "saving": ("Saving the results", 12),
}


class Recorder:
    """Keeps the latest step, and says when it is worth a write to the database."""

    def __init__(self) -> None:
        self.state: dict[str, Any] = {}
        self._written_at = 0.0

    def note(self, stage: str, step: str, done: int, total: int) -> bool:
        due = stage != self.state.get("stage") or time.monotonic() - self._written_at >= WRITE_EVERY_SECONDS
        self.state = {"format": FORMAT, "stage": stage, "step": step, "done": done, "total": total}
        if due:
            self._written_at = time.monotonic()
        return due


@dataclass(frozen=True)
class Stage:
    key: str
    label: str
    state: str
    """`done`, `current` or `waiting`."""


@dataclass(frozen=True)
class Position:
    percent: int
    stage: str
    label: str
    step: str
    done: int
    total: int

    @property
    def stages(self) -> list[Stage]:
        at = list(STAGES).index(self.stage) if self.stage else -1
        return [
            Stage(key, label, "done" if index < at else "current" if index == at else "waiting")
            for index, (key, (label, _)) in enumerate(STAGES.items())
        ]


def standing(job: Job) -> Position | None:
    """Where a waiting or running job stands."""
    if not job.in_progress:
        return None
    if job.status == Job.Status.QUEUED:
        return Position(0, "", "Waiting for its turn", "", 0, 0)
    stage = job.progress.get("stage", "reading")
    done, total = job.progress.get("done", 0), job.progress.get("total", 0)
    label, share = STAGES[stage]
    before = sum(STAGES[key][1] for key in list(STAGES)[: list(STAGES).index(stage)])
    percent = before + (share * min(done, total) // total if total else 0)
    return Position(percent, stage, label, job.progress.get("step", ""), done, total)
