"""The one runner of background jobs: uploads, releases, exports and what follows from them.

A job is a row, and the queue only points at it. A worker claims it atomically, keeps it by a heartbeat and ends it
exactly once. Every write is conditional on the job still being at that attempt. So a worker that was given up for dead,
or whose job was canceled, can change nothing, whatever it goes on to do.

`portal.turns` says which job goes first. A job that gives way is queued again, and starts from its beginning.
"""

import errno
import fcntl
import logging
import os
import shutil
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Generic, Self, TypeVar
from uuid import UUID

import psycopg
from celery import current_app
from celery.exceptions import SoftTimeLimitExceeded
from django.conf import settings
from django.db import InterfaceError, OperationalError, connection, models, transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Now
from django.utils import timezone
from psycopg import sql

from portal.database import dsn, limiting_queries
from portal.turns import SPARE_QUEUE, GaveWay, Slot, Turn

logger = logging.getLogger(__name__)

J = TypeVar("J", bound=models.Model)
JobId = UUID | int | str

CONNECTION_LOST = (OperationalError, InterfaceError, psycopg.OperationalError, psycopg.InterfaceError)

# A job is overdue once it has started again this often for other jobs, or has been waiting this long.
_MOST_TIMES_GIVEN_WAY = 2
_LONGEST_WAIT = timedelta(minutes=10)


class Superseded(Exception):
    """The job was canceled, or handed to another worker."""


class _Obstructed(Exception):
    """The job has an `obstacle`."""


class Build(models.Model):
    """A job whose status is `building` while it waits and while it runs. Only a running one has a heartbeat."""

    queued_at = models.DateTimeField(auto_now_add=True, help_text="When it was last sent to the queue.")
    waiting_since = models.DateTimeField(db_default=Now(), help_text="When it first joined the queue.")
    times_given_way = models.PositiveIntegerField(db_default=0, help_text="Attempts given up for more urgent jobs.")
    attempts = models.PositiveIntegerField(default=0)
    interruptions = models.PositiveIntegerField(default=0, db_default=0, help_text="Attempts lost to faults.")
    heartbeat_at = models.DateTimeField(null=True)
    step = models.CharField(max_length=100, blank=True, help_text="What the worker is doing.")
    error = models.TextField(blank=True)

    class Meta:
        abstract = True

    @property
    def is_overdue(self) -> bool:
        """Other jobs have kept it from its worker for long enough, so it may run beside them in the spare slot."""
        return self.times_given_way >= _MOST_TIMES_GIVEN_WAY or timezone.now() - self.waiting_since > _LONGEST_WAIT


@dataclass(frozen=True)
class Reasons:
    """What people are told when the fault is the portal's."""

    no_space: str
    no_storage: str
    too_slow: str
    interrupted: str
    unexpected: str


class Attempt(ABC, Generic[J]):
    """One worker's hold on a job. As it stands it is for a `Build`."""

    reasons: ClassVar[Reasons]
    refusals: ClassVar[tuple[type[Exception], ...]] = ()
    """Errors that are the sender's to put right. Their own words are the reason."""
    storage_errors: ClassVar[tuple[type[Exception], ...]] = ()
    counter: ClassVar[str] = "attempts"
    waiting: ClassVar[Mapping[str, Any]] = {"status": "building", "heartbeat_at": None}
    running: ClassVar[Mapping[str, Any]] = {"status": "building", "heartbeat_at__isnull": False}

    def __init__(self, job: J, now: datetime | None = None) -> None:
        self.job = job
        self.now = now
        self.number: int = getattr(job, self.counter)
        self._slot = Slot()

    @abstractmethod
    def send(self) -> None:
        """Tells the workers that the job is waiting."""

    @abstractmethod
    def tell_of_failure(self) -> None: ...

    def turn(self) -> Turn:
        """It is asked again while the job runs, from another thread."""
        return Turn.AWAITED

    def obstacle(self) -> str:
        """Why the job can no longer be done, if so. It is asked at the start, at the end and after any error."""
        return ""

    def seconds_allowed(self) -> float:
        """How long one of the job's queries may run before the job fails. A job on much data must ask for more."""
        return float(settings.QUERY_SECONDS)

    def send_to(self, queue: str, task: str) -> None:
        """For `send`. An overdue job is also offered to the spare slot, and whichever is free first takes it."""
        if isinstance(self.job, Build) and self.job.is_overdue:
            send_task(task, self.job.pk, SPARE_QUEUE, self.turn())
        send_task(task, self.job.pk, queue, self.turn())

    @property
    def name(self) -> str:
        """Of its scratch folder and its connections. A later attempt never meets what an earlier one left."""
        return f"{_prefix(type(self.job))}{self.job.pk}_{self.number}"

    @property
    def folder(self) -> Path:
        return Path(settings.SCRATCH_DIR) / self.name

    def held(self) -> QuerySet[J]:
        return type(self.job)._default_manager.filter(pk=self.job.pk, **self.running, **{self.counter: self.number})

    def update(self, **changes: Any) -> None:
        if not self.held().update(**changes):
            raise Superseded
        self.job.refresh_from_db(fields=list(changes))

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """For writes on the way, which are rolled back if the job is no longer ours when they are done."""
        with self.ending():
            yield
            self.update(heartbeat_at=Now())

    @contextmanager
    def ending(self) -> Iterator[None]:
        """The transaction that stores the outcome and calls `end`. Canceling and the sweep find it by its name."""
        with transaction.atomic():
            with connection.cursor() as cursor:
                cursor.execute("SELECT set_config('application_name', %s, true)", [self.name])
            yield

    def end(self, status: str, **changes: Any) -> None:
        """Call inside the transaction that stores the outcome: `Superseded` then rolls all of it back."""
        self._slot.keep()
        self._require_no_obstacle()
        self.update(status=status, **self._ended(), **changes)

    def fail(self, sentence: str, *, our_fault: bool) -> None:
        with transaction.atomic():
            self.update(status="failed", error=sentence, **self._ended(), **self._failed(our_fault))
            self.tell_of_failure()

    def interrupt(self) -> None:
        """Queues the job again after a fault, but not forever: the job itself may be what kills the worker."""
        if self.held().filter(interruptions__gte=settings.CHECK_ATTEMPTS - 1).exists():
            self.fail(self.reasons.interrupted, our_fault=True)
        else:
            self.update(**self.waiting, **self._set_back(), queued_at=Now(), interruptions=F("interruptions") + 1)
            self.send()

    @classmethod
    def queue_afresh(cls, model: type[J], **which: Any) -> None:
        """Queues the job with these values, and makes it if need be. A worker that is at it loses its hold."""
        now = timezone.now()
        waiting = {**cls.waiting, "error": "", "interruptions": 0, "queued_at": now, "waiting_since": now}
        cls(model._default_manager.update_or_create(**which, defaults=waiting)[0]).send()

    @classmethod
    def run(cls, model: type[J], job_id: JobId, work: Callable[[Self], None], now: datetime | None = None) -> None:
        """Does `work` if the job is waiting. Whatever goes wrong, the job ends with a reason or is queued again."""
        cls.remove_folders(model)  # Workers share no disk, and the sweep runs on only one of them.
        jobs = model._default_manager.filter(pk=job_id)
        claim = {cls.counter: F(cls.counter) + 1, "heartbeat_at": Now(), **cls._started(now)}
        with Slot().taken() as has_slot:
            with transaction.atomic():
                if not has_slot or not jobs.filter(**cls.waiting).update(**claim):
                    return
                attempt = cls(jobs.get(), now)
            attempt._do(work)

    def _do(self, work: Callable[[Self], None]) -> None:
        try:
            try:
                with self._heartbeat(), _scratch(self.folder), self._slot.giving_way(self.turn):
                    self._require_no_obstacle()
                    with limiting_queries(self.seconds_allowed()):
                        work(self)
            except Superseded:
                raise
            except (Exception, GaveWay) as error:
                self._settle(error)
        except Superseded:
            logger.info("Dropped %s, which was canceled or handed to another worker", self.name)
        except CONNECTION_LOST:
            logger.warning("Could not record the end of %s; the sweep will queue it again", self.name, exc_info=True)

    @classmethod
    def sweep(cls, model: type[J], now: datetime | None = None) -> None:
        """Makes good what a dead worker, an emptied queue or a restarted database left behind."""
        # The database's clock, since workers' clocks may differ.
        stale = (now or Now()) - timedelta(seconds=settings.STALE_SECONDS)
        with transaction.atomic():
            jobs = model._default_manager.select_for_update(skip_locked=True, no_key=True).order_by("queued_at")
            # The queue cannot say whether it still holds a message. A second one is harmless, as only one can claim.
            for job in jobs.filter(**cls.waiting, queued_at__lt=stale):
                jobs.filter(pk=job.pk).update(queued_at=now or Now())
                cls(job).send()
            for job in jobs.filter(**cls.running, heartbeat_at__lt=stale):
                attempt = cls(job)
                logger.warning("The worker of %s fell silent", attempt.name)
                attempt.interrupt()
                _end_connections(attempt.name)
        cls.remove_folders(model)

    @classmethod
    def remove_folders(cls, model: type[J]) -> None:
        """Clears this machine's scratch folder of the attempts that are over."""
        if folders := list(Path(settings.SCRATCH_DIR).glob(f"{_prefix(model)}*")):
            in_use = {cls(job).folder for job in model._default_manager.filter(**cls.running)}
            for folder in set(folders) - in_use:
                with suppress(BlockingIOError, FileNotFoundError), _locked(folder, fcntl.LOCK_NB):
                    shutil.rmtree(folder, ignore_errors=True)

    # What else changes in the job's row at each turn.

    @classmethod
    def _started(cls, now: datetime | None) -> dict[str, Any]:
        return {}

    def _set_back(self) -> dict[str, Any]:
        return {"step": ""}

    def _ended(self) -> dict[str, Any]:
        return {"step": "", "heartbeat_at": None}

    def _failed(self, our_fault: bool) -> dict[str, Any]:
        return {}

    def _require_no_obstacle(self) -> None:
        if obstacle := self.obstacle():
            raise _Obstructed(obstacle)

    def _give_way(self) -> None:
        logger.info("%s gave way to a more urgent job", self.name)
        self.update(**self.waiting, **self._set_back(), queued_at=Now(), times_given_way=F("times_given_way") + 1)
        self.send()

    def _settle(self, error: BaseException) -> None:
        if not connection.in_atomic_block:
            connection.close()  # It may be broken, or stopped in the middle of a query.
        if not self.held().exists():
            raise Superseded  # Canceling ends the queries, so the error is only its echo.
        if self._slot.gave_way or isinstance(error, GaveWay):  # A library may have made an error of its own out of it.
            self._give_way()
            if not self._slot.gave_way:  # The job that runs this one within itself is the one in the way.
                raise error
            return
        if obstacle := self.obstacle():
            self.fail(obstacle, our_fault=False)
            return
        causes = list(_causes(error))
        if any(map(_is_out_of_space, causes)):
            sentence = self.reasons.no_space
        elif any(isinstance(each, SoftTimeLimitExceeded | psycopg.errors.QueryCanceled) for each in causes):
            sentence = self.reasons.too_slow
        elif isinstance(error, self.refusals):
            self.fail(str(error), our_fault=False)
            return
        elif isinstance(error, CONNECTION_LOST):
            logger.warning("%s lost the database", self.name, exc_info=error)
            self.interrupt()
            return
        else:
            sentence = self.reasons.no_storage if isinstance(error, self.storage_errors) else self.reasons.unexpected
        logger.error("%s failed", self.name, exc_info=error)
        self.fail(sentence, our_fault=True)

    @contextmanager
    def _heartbeat(self) -> Iterator[None]:
        """Beats from a thread with its own connection, since the worker's may be in one statement for minutes."""
        # A locked row is being finished, by a transaction that the sweep will not disturb either.
        beat = sql.SQL(
            "UPDATE {0} SET heartbeat_at = now() WHERE id = "
            "(SELECT id FROM {0} WHERE id = %s AND {1} = %s AND heartbeat_at IS NOT NULL FOR NO KEY UPDATE SKIP LOCKED)"
        ).format(sql.Identifier(self.job._meta.db_table), sql.Identifier(self.counter))
        database, key, stop = dsn(), (self.job.pk, self.number), threading.Event()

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


def send_task(task: str, row_id: JobId, queue: str, turn: Turn = Turn.CHECK) -> None:
    """Queues a task when the transaction commits. A failure is only logged, since the sweep sends it again."""
    transaction.on_commit(partial(_send, task, row_id if isinstance(row_id, int) else str(row_id), queue, turn))


def _send(task: str, job_id: int | str, queue: str, turn: Turn) -> None:
    try:
        current_app.send_task(task, args=[job_id], queue=queue, priority=turn.value, retry=False, ignore_result=True)
    except Exception:
        logger.warning("Could not queue %s; the sweep will", job_id, exc_info=True)


def _prefix(model: type[models.Model]) -> str:
    return f"job_{model._meta.model_name}_"


def _end_connections(name: str) -> None:
    """A dead worker's queries run on, and hold their locks."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
            "WHERE application_name = %s AND datname = current_database() AND pid <> pg_backend_pid()",
            [name],
        )


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__


def _is_out_of_space(error: BaseException) -> bool:
    is_full = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return is_full or isinstance(error, psycopg.errors.DiskFull)


@contextmanager
def _scratch(folder: Path) -> Iterator[None]:
    try:
        folder.mkdir(parents=True, mode=0o700)
        with _locked(folder):
            yield
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _locked(folder: Path, flags: int = 0) -> Iterator[None]:
    """Marks a folder as in use, since the sweep cannot see a job that runs within its caller's transaction."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | flags)
        yield
    finally:
        os.close(descriptor)
