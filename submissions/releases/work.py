"""Has a worker make a release, an impact or an edge check exactly once, whatever happens to workers and the queue."""

import logging
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from typing import TypeVar

from celery import current_app
from django.conf import settings
from django.db import connection, transaction
from django.db.models import F
from django.db.models.functions import Now

from submissions.releases.models import EdgeCheck, Impact, Release, Work
from submissions.uploads.files import StorageUnavailable

logger = logging.getLogger(__name__)

W = TypeVar("W", Release, Impact, EdgeCheck)

TASKS: dict[type[Release | Impact | EdgeCheck], str] = {
    Release: "releases.build",
    Impact: "releases.assess",
    EdgeCheck: "releases.check_edges",
}
INTERRUPTED = "The work was interrupted each time it ran; try again, and tell the portal's operator if it recurs."
NO_STORAGE = "The portal's storage is full or out of reach; tell the portal's operator, then try again."
UNEXPECTED = "The portal failed; try again, and tell the portal's operator if it recurs."


def send_on_commit(work: Release | Impact | EdgeCheck) -> None:
    send = partial(current_app.send_task, TASKS[type(work)], args=[work.pk], queue="checks", retry=False)
    # If the queue is down, the sweep sends it later.
    transaction.on_commit(lambda: send(ignore_result=True), robust=True)


def sweep() -> None:
    """Send again whatever is unfinished and in no worker's hands. A second message is harmless."""
    stale = Now() - timedelta(seconds=settings.STALE_SECONDS)
    for model in TASKS:
        for work in model.objects.filter(status=Work.Status.BUILDING, queued_at__lt=stale):
            with _lock(model, work.pk) as unattended:
                if unattended:
                    model.objects.filter(pk=work.pk).update(queued_at=Now())
            if unattended:
                send_on_commit(work)


def run_once(model: type[W], pk: int, make: Callable[[W], None]) -> None:
    """Call `make` if the work is waiting and nobody else has it. It ends the work by setting another status."""
    waiting = model.objects.filter(pk=pk, status=Work.Status.BUILDING)
    with _lock(model, pk) as ours:
        if not ours or not waiting.update(attempts=F("attempts") + 1):
            return
        work = waiting.get()
        if work.attempts > settings.CHECK_ATTEMPTS:
            waiting.update(status=Work.Status.FAILED, error=INTERRUPTED)
            return
        try:
            make(work)
        except Exception as error:
            logger.exception("Could not make %s %s", model.__name__, pk)
            storage = isinstance(error, StorageUnavailable | OSError)
            waiting.update(status=Work.Status.FAILED, error=NO_STORAGE if storage else UNEXPECTED)


@contextmanager
def _lock(model: type[Work], pk: int) -> Iterator[bool]:
    """The database lets go of this lock when its holder dies, so no heartbeat is needed."""
    key = [zlib.crc32(model.__name__.encode()) >> 1, pk]
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s, %s::integer)", key)
        (held,) = cursor.fetchone()
    try:
        yield held
    finally:
        if held:
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s, %s::integer)", key)
