"""A worker's hold on the check of a file."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any, ClassVar, TypeVar
from uuid import UUID

from django.utils import timezone

from portal import jobs
from portal.turns import Turn
from qc.engine import Progress
from qc.errors import CannotCheck
from submissions.pipeline import notices
from submissions.uploads import progress
from submissions.uploads.files import StorageUnavailable
from submissions.uploads.models import Job
from submissions.uploads.queue import send_on_commit

J = TypeVar("J", bound=Job)

NO_SPACE = "The portal ran out of storage while checking this file; tell the portal's operator, then try again."
NO_STORAGE = "The portal could not reach its file storage; tell the portal's operator, then try again."
TOO_SLOW = "The check took longer than the portal allows; try again, and tell the portal's operator if it recurs."
INTERRUPTED = "The check was interrupted each time it ran; try again, and tell the portal's operator if it recurs."
UNEXPECTED = "The portal failed while checking this file; try again, and tell the portal's operator if it recurs."


class Attempt(jobs.Attempt[J]):
    reasons = jobs.Reasons(NO_SPACE, NO_STORAGE, TOO_SLOW, INTERRUPTED, UNEXPECTED)
    refusals = (CannotCheck,)
    storage_errors = (StorageUnavailable,)
    counter = "attempt"
    waiting: ClassVar[Mapping[str, Any]] = {"status": Job.Status.QUEUED}
    running: ClassVar[Mapping[str, Any]] = {"status": Job.Status.RUNNING}

    def __init__(self, job: J, now: datetime | None = None) -> None:
        super().__init__(job, now)
        self._progress = progress.Recorder()

    @property
    def name(self) -> str:
        return self.job.scratch_name

    def send(self) -> None:
        send_on_commit(self.job)

    def turn(self) -> Turn:
        return Turn.CHECK

    def tell_of_failure(self) -> None:
        notices.not_checked(self.job)

    def report(self, step: Progress) -> None:
        """Notes progress for the page, and stops the run if the job is no longer ours."""
        self.report_stage(step.stage, step.step, step.done, step.total)

    def report_stage(self, stage: str, step: str = "", done: int = 0, total: int = 0) -> None:
        if self._progress.note(stage, step, done, total):
            self.update(progress=self._progress.state)

    @classmethod
    def _started(cls, now: datetime | None) -> dict[str, Any]:
        return {"status": Job.Status.RUNNING, "started_at": now or timezone.now()}

    def _set_back(self) -> dict[str, Any]:
        return {"progress": {}}

    def _ended(self) -> dict[str, Any]:
        return {"finished_at": self.now or timezone.now()}

    def _failed(self, our_fault: bool) -> dict[str, Any]:
        return {"our_fault": our_fault}


def run_once(model: type[J], job_id: UUID | str, work: Callable[[Attempt[J]], None], now: datetime | None) -> None:
    Attempt[J].run(model, job_id, work, now)
