"""Runs steps side by side, each as soon as the steps that it needs have ended."""

import logging
import os
import queue
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from graphlib import TopologicalSorter

import psycopg

from qc import scratch
from qc.engine.database import cancel_run, connect
from qc.engine.request import Progress, Stage

log = logging.getLogger(__name__)

_URGENCY = {"loading": 0, "preparing": 1, "checking": 2, "scoring": 3}


@dataclass
class Step:
    stage: Stage
    title: str
    action: Callable[[psycopg.Connection], object]
    needs: set[str] = field(default_factory=set)
    vital: bool = False
    """Its failure ends the run. Any other step's failure reaches only the steps that need it."""
    seconds: float = 0
    error: str = ""
    ended: bool = False
    cause: Exception | None = None
    """What is behind its error."""


class Scheduler:
    def __init__(
        self, dsn: str, schema: str, on_progress: Callable[[Progress], None], seconds_allowed: float = 0
    ) -> None:
        self._dsn = dsn
        self._schema = schema
        self._on_progress = on_progress
        self._seconds_allowed = seconds_allowed
        self._width = max(2, min(4, os.cpu_count() or 2))
        self._idle: queue.SimpleQueue[psycopg.Connection] = queue.SimpleQueue()

    def run(self, steps: Mapping[str, Step], on_abort: Callable[[], None]) -> None:
        """Runs the steps that have not ended yet."""
        with ThreadPoolExecutor(self._width) as pool:
            try:
                self._drain(steps, pool)
            except BaseException:
                on_abort()
                try:
                    cancel_run(self._dsn, self._schema)
                except psycopg.OperationalError:
                    log.warning("The database is away, so the queries of %s ended with it.", self._schema)
                raise

    @contextmanager
    def connection(self) -> Iterator[psycopg.Connection]:
        """Lends one of the run's connections. A new one would spend longer warming up than most steps take."""
        try:
            connection = self._idle.get_nowait()
        except queue.Empty:
            connection = connect(self._dsn, self._schema, self._seconds_allowed)
        try:
            yield connection
        finally:
            self._idle.put(connection)

    def close(self) -> None:
        while not self._idle.empty():
            self._idle.get().close()

    def _drain(self, steps: Mapping[str, Step], pool: ThreadPoolExecutor) -> None:
        waiting = {name: step for name, step in steps.items() if not step.ended}
        order = TopologicalSorter({name: step.needs & waiting.keys() for name, step in waiting.items()})
        order.prepare()
        urgency = {name: _URGENCY[step.stage] for name, step in waiting.items()}
        ready: list[str] = []
        running: dict[Future[None], str] = {}
        while order.is_active():
            if newly_ready := order.get_ready():
                ready = sorted([*ready, *newly_ready], key=urgency.__getitem__)
            while ready and len(running) < self._width:
                step = steps[ready[0]]
                if failed := [steps[need] for need in sorted(step.needs) if steps[need].error]:
                    step.error, step.cause = failed[0].error, failed[0].cause
                running[pool.submit(self._perform, step)] = ready.pop(0)
            current = steps[min(running.values(), key=urgency.__getitem__)]
            self._on_progress(Progress(current.stage, current.title, len(steps) - len(waiting), len(steps)))
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                future.result()
                name = running.pop(future)
                waiting.pop(name).ended = True
                order.done(name)

    def _perform(self, step: Step) -> None:
        if step.error:
            if step.vital:
                raise RuntimeError(f"{step.title} could not be done: {step.error}") from step.cause
            return
        with self.connection() as connection:
            started = time.perf_counter()
            try:
                step.action(connection)
            except psycopg.errors.QueryCanceled as error:
                too_slow = scratch.TooSlow(step.title, time.perf_counter() - started)
                if step.vital:
                    raise too_slow from error
                _record_failure(step, str(too_slow), error)
            except psycopg.Error as error:
                if step.vital or _is_outage(error):
                    raise
                _record_failure(step, error.diag.message_primary or type(error).__name__, error)
            finally:
                step.seconds = time.perf_counter() - started


def _record_failure(step: Step, reason: str, cause: psycopg.Error) -> None:
    step.error, step.cause = reason, cause
    log.error("%s failed: %s", step.title, reason)


def _is_outage(error: psycopg.Error) -> bool:
    """A lost connection or a full disk says nothing about the check, so the run ends."""
    return isinstance(error, psycopg.OperationalError) and not isinstance(error, psycopg.errors.ProgramLimitExceeded)
