"""Whose turn it is: the order in which workers take jobs, and when a running job gives way to a waiting one.

Each queue hands out its messages by `Turn`. A free worker takes a message at once, so a message that stays in its queue
is proof that no worker is free. Only then does a job with a later turn give way, and only one job for each message.
"""

import fcntl
import hashlib
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from types import FrameType

import redis
from celery import current_task
from celery.app.task import Context
from django.conf import settings
from django.db import Error, connection

from portal.operations import presence


class Turn(IntEnum):
    """The values are priorities that Celery keeps apart in Redis. The lowest goes first."""

    CHECK = 0
    AWAITED = 3
    """Work that a person waits for."""
    UNASKED = 6


SPARE_QUEUE = "quick"
"""Its worker runs no check. One of its two slots takes a job that has waited too long for another worker."""

_LOOK_SECONDS = 0.5
_GRACE_SECONDS = {Turn.UNASKED: 1.5, Turn.AWAITED: 2.5}
"""How long a message may wait for a free worker. The shorter grace makes unasked work the first to give way."""
_PROMISE_SECONDS = 60
"""How long the other jobs count on the one that promised to give way for a message."""
_MOST_MESSAGES = 64
"""Of the oldest messages in a queue. More than there are jobs to give way for them."""
_PROMISE_PREFIX = "ng911qc:giving-way:"


class GaveWay(KeyboardInterrupt):
    """Stops a job wherever it is, as Ctrl-C would: psycopg cancels its query, and no `except Exception` holds it up."""


class Slot:
    """The place in a worker that one job takes up. A job that runs outside a worker never gives way."""

    def __init__(self) -> None:
        request = current_task.request if current_task else Context()
        self._worker = request.hostname
        self._is_spare = (request.delivery_info or {}).get("routing_key") == SPARE_QUEUE
        self._is_kept = False
        self.gave_way = False

    @contextmanager
    def taken(self) -> Iterator[bool]:
        """Yields False if this is the spare slot and another job has it, since mail and sweeps need the rest."""
        if not self._is_spare:
            yield True
            return
        (settings.HOME / "run").mkdir(parents=True, exist_ok=True)
        with (settings.HOME / "run" / "spare.lock").open("a") as lock:
            is_free = False
            with suppress(BlockingIOError):
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                is_free = True
            yield is_free

    @contextmanager
    def giving_way(self, turn: Callable[[], Turn]) -> Iterator[None]:
        """Raises `GaveWay` in the block once the job is in the way. `turn` gives the job's turn as it is now."""
        if not self._may_give_way() or turn() == Turn.CHECK:
            yield
            return
        ended = threading.Event()
        watcher = threading.Thread(target=self._watch, args=(turn, ended), name="giving way", daemon=True)
        before = signal.signal(signal.SIGUSR2, self._stop)
        try:
            watcher.start()
            yield
        finally:
            self._is_kept = True
            ended.set()
            watcher.join()
            signal.signal(signal.SIGUSR2, before)

    def keep(self) -> None:
        """The job is storing its outcome, and must not be stopped between that and its end."""
        self._is_kept = True
        if self.gave_way:  # A library swallowed the exception, so what the job made may be incomplete.
            raise GaveWay

    def _may_give_way(self) -> bool:
        is_main_thread = threading.current_thread() is threading.main_thread()
        # A job that another job runs within itself is stopped along with that job.
        is_nested = isinstance(getattr(signal.getsignal(signal.SIGUSR2), "__self__", None), Slot)
        return bool(self._worker) and not self._is_spare and is_main_thread and not is_nested

    def _watch(self, turn: Callable[[], Turn], ended: threading.Event) -> None:
        lookout, is_in_the_way = Lookout(str(self._worker)), False
        while not ended.wait(_LOOK_SECONDS):
            with suppress(redis.RedisError, Error):  # Without the queue or the database, no other job could start.
                is_in_the_way = is_in_the_way or lookout.is_in_the_way(turn, time.monotonic())
            connection.close()  # This thread's own.
            if is_in_the_way:
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGUSR2)

    def _stop(self, number: int, frame: FrameType | None) -> None:
        """Lets a cleanup or an import finish. The watcher asks again."""
        is_importing = any("importlib._bootstrap" in each.f_code.co_filename for each, _ in traceback.walk_stack(frame))
        if not (self._is_kept or sys.exception() or is_importing):
            self.gave_way = True
            raise GaveWay


class Lookout:
    """Watches the queues for one running job."""

    def __init__(self, worker: str) -> None:
        self._worker = worker
        self._first_seen: dict[tuple[Turn, bytes], float] = {}

    def is_in_the_way(self, turn: Callable[[], Turn], now: float) -> bool:
        """True is a promise to give way: no other job will do so for the same message."""
        self._first_seen = {each: self._first_seen.get(each, now) for each in self._waiting()}
        if not self._first_seen:
            return False
        own = turn()
        return any(
            theirs < own and now - since >= _GRACE_SECONDS[own] and _promise(message)
            for (theirs, message), since in self._first_seen.items()
        )

    def _waiting(self) -> list[tuple[Turn, bytes]]:
        return [
            (turn, message)
            for queue in self._own_queues()
            for turn in (Turn.CHECK, Turn.AWAITED)
            for message in presence.oldest_messages(queue, turn, _MOST_MESSAGES)
        ]

    def _own_queues(self) -> set[str]:
        """Those that this worker is there for. It only helps with a queue that has a narrower worker of its own."""
        served = {each.name: set(each.queues) - {SPARE_QUEUE} for each in presence.everyone()}
        own = served.get(self._worker, set())
        return own.difference(*(theirs for theirs in served.values() if theirs < own))


def _promise(message: bytes) -> bool:
    key = _PROMISE_PREFIX + hashlib.sha256(message).hexdigest()
    return bool(presence.client().set(key, 1, nx=True, ex=_PROMISE_SECONDS))
