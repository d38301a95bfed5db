"""One worker's hold on a job: claimed atomically, kept by a heartbeat, and ended exactly once.

Every write is conditional on the job still being at this attempt. So a worker that was given up for dead, or whose job
was cancelled, can change nothing, whatever it goes on to do.
"""

import errno
import logging
import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, Generic, TypeVar
from uuid import UUID

import psycopg
from celery.exceptions import SoftTimeLimitExceeded
from django.conf import settings
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Now
from django.utils import timezone
from psycopg import sql

from portal.database import dsn
from qc.engine import Progress
from qc.errors import CannotCheck
from submissions.pipeline import notices
from submissions.uploads import progress
from submissions.uploads.files import StorageUnavailable
from submissions.uploads.models import Job
from submissions.uploads.queue import send_on_commit

logger = logging.getLogger(__name__)

J = TypeVar("J", bound=Job)

CONNECTION_LOST = (OperationalError, InterfaceError, psycopg.OperationalError, psycopg.InterfaceError)

NO_SPACE = "The portal ran out of storage while checking this file; tell the portal's operator, then try again."
NO_STORAGE = "The portal could not reach its file storage; tell the portal's operator, then try again."
TOO_SLOW = "The check took longer than the portal allows; try again, and tell the portal's operator if it recurs."
INTERRUPTED = "The check was interrupted each time it ran; try again, and tell the portal's operator if it recurs."
UNEXPECTED = "The portal failed while checking this file; try again, and tell the portal's operator if it recurs."


class Superseded(Exception):
    """The job was cancelled, or handed to another worker."""


class Attempt(Generic[J]):
    def __init__(self, job: J, now: datetime | None = None) -> None:
        self.job = job
        self.now = now
        self.name = job.scratch_name
        self.folder = Path(settings.SCRATCH_DIR) / self.name
        self._progress = progress.Recorder()

    def held(self) -> QuerySet[J]:
        return type(self.job)._default_manager.filter(
            pk=self.job.pk, status=Job.Status.RUNNING, attempt=self.job.attempt
        )

    def update(self, **changes: Any) -> None:
        if not self.held().update(**changes):
            raise Superseded
        self.job.refresh_from_db(fields=list(changes))

    def report(self, step: Progress) -> None:
        """Notes progress for the page, and stops the run if the job is no longer ours."""
        self.report_stage(step.stage, step.step, step.done, step.total)

    def report_stage(self, stage: str, step: str = "", done: int = 0, total: int = 0) -> None:
        if self._progress.note(stage, step, done, total):
            self.update(progress=self._progress.state)

    def end(self, status: str, **changes: Any) -> None:
        """Call inside the transaction that stores the outcome: `Superseded` then rolls all of it back."""
        self.update(status=status, finished_at=self.now or timezone.now(), **changes)

    def fail(self, sentence: str, *, our_fault: bool) -> None:
        with transaction.atomic():
            self.end(Job.Status.FAILED, error=sentence, our_fault=our_fault)
            notices.not_checked(self.job)

    def interrupt(self) -> None:
        """Queues the job again after a fault, but not for ever: the file itself may be what kills the worker."""
        if self.job.interruptions + 1 >= settings.CHECK_ATTEMPTS:
            self.fail(INTERRUPTED, our_fault=True)
        else:
            self.update(status=Job.Status.QUEUED, queued_at=Now(), interruptions=F("interruptions") + 1, progress={})
            send_on_commit(self.job)


def run_once(model: type[J], job_id: UUID | str, work: Callable[[Attempt[J]], None], now: datetime | None) -> None:
    """Does `work` if the job is waiting. Whatever goes wrong, the job ends with a reason or is queued again."""
    job = _claim(model, job_id, now)
    if job is None:
        return
    attempt = Attempt(job, now)
    try:
        try:
            with _heartbeat(job), _scratch(attempt.folder):
                work(attempt)
        except Superseded:
            raise
        except Exception as error:
            _settle(attempt, error)
    except Superseded:
        logger.info("Dropped %s, which was cancelled or handed to another worker", attempt.name)
    except CONNECTION_LOST:
        logger.warning("Could not record the end of %s; the sweep will queue it again", attempt.name, exc_info=True)


def _claim(model: type[J], job_id: UUID | str, now: datetime | None) -> J | None:
    jobs = model._default_manager.filter(pk=job_id)
    with transaction.atomic():
        claimed = jobs.filter(status=Job.Status.QUEUED).update(
            status=Job.Status.RUNNING, attempt=F("attempt") + 1, started_at=now or timezone.now(), heartbeat_at=Now()
        )
        return jobs.get() if claimed else None


def _settle(attempt: Attempt[J], error: Exception) -> None:
    if not connection.in_atomic_block:
        connection.close()  # It may be broken, or stopped in the middle of a query.
    if not attempt.held().exists():
        raise Superseded  # Cancelling ends the queries, so the error is only its echo.
    causes = list(_causes(error))
    if any(isinstance(each, psycopg.errors.DiskFull) or _is_out_of_space(each) for each in causes):
        sentence = NO_SPACE
    elif any(isinstance(each, SoftTimeLimitExceeded) for each in causes):
        sentence = TOO_SLOW
    elif isinstance(error, CannotCheck):
        attempt.fail(str(error), our_fault=False)
        return
    elif isinstance(error, CONNECTION_LOST):
        logger.warning("%s lost the database", attempt.name, exc_info=error)
        attempt.interrupt()
        return
    else:
        sentence = NO_STORAGE if isinstance(error, StorageUnavailable) else UNEXPECTED
    logger.error("%s failed", attempt.name, exc_info=error)
    attempt.fail(sentence, our_fault=True)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__


def _is_out_of_space(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def _scratch(folder: Path) -> Iterator[None]:
    try:
        folder.mkdir(parents=True, mode=0o700)
        yield
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _heartbeat(job: Job) -> Iterator[None]:
    """Beats from a thread with its own connection, since the worker's may be in one statement for minutes."""
    # A locked row is being finished, by a transaction that the sweep will not disturb either.
    beat = sql.SQL(
        "UPDATE {0} SET heartbeat_at = now() WHERE id = "
        "(SELECT id FROM {0} WHERE id = %s AND attempt = %s FOR NO KEY UPDATE SKIP LOCKED)"
    ).format(sql.Identifier(job._meta.db_table))
    database, key, stop = dsn(), (job.pk, job.attempt), threading.Event()

    def keep_beating() -> None:
        while not stop.wait(settings.HEARTBEAT_SECONDS):
            try:
                with psycopg.connect(database) as own:
                    own.execute(beat, key)
            except psycopg.Error:
                logger.warning("Missed a heartbeat of %s", key[0])

    thread = threading.Thread(target=keep_beating, name="heartbeat", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
