"""Opens an upload's bench, and asks it questions. `submissions.pipeline.holding` is the worker's side.

Trying an edit takes a checked run of the whole county, which takes as long to make as a check. So a worker that runs no
checks makes one, and keeps it for as long as people go on editing.
"""

import time
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models.functions import Now

from portal import jobs
from portal.celery import EDITS_QUEUE
from portal.turns import Turn
from qc.engine.database import SCHEMA_PREFIX
from qc.errors import CannotCheck
from submissions.features import allowance
from submissions.fixes.models import Bench, Question
from submissions.uploads.files import StorageUnavailable
from submissions.uploads.models import Upload

HOLD = "fixes.hold_bench"
SCHEMAS = f"{SCHEMA_PREFIX}bench_"
LOOK_SECONDS = 0.025
READY = "Ready"
"""The step of a bench that takes questions."""
_REMIND_SECONDS = 1
_FAULT = "The portal could not open this upload for editing; try again, and tell the portal's operator if it recurs."
_NO_STORAGE = "The portal's storage is full or out of reach; tell the portal's operator, then try again."


class NotReady(Exception):
    """The bench did not answer in time. Nothing was saved, and the same may be asked again."""


class Unavailable(Exception):
    """The bench could not be opened. The message says why."""


class Attempt(jobs.Attempt[Bench]):
    reasons = jobs.Reasons(_NO_STORAGE, _NO_STORAGE, too_slow=_FAULT, interrupted=_FAULT, unexpected=_FAULT)
    refusals = (CannotCheck,)
    storage_errors = (StorageUnavailable,)

    def send(self) -> None:
        jobs.send_task(HOLD, self.job.pk, EDITS_QUEUE)

    def turn(self) -> Turn:
        """It is never stopped in the middle of an answer. An idle bench closes by itself when another waits."""
        return Turn.CHECK

    def seconds_allowed(self) -> float:
        return allowance.seconds_allowed([self.job.upload.agency])

    def obstacle(self) -> str:
        return self.job.upload.why_cleared_away()

    def tell_of_failure(self) -> None:
        """Whoever waits for an answer is told."""

    @property
    def schema(self) -> str:
        return f"{SCHEMAS}{self.job.pk}_{self.number}_"


@transaction.atomic
def open_for(upload: Upload, **changes: Any) -> Bench:
    """Returns at once. A bench that is open already stays so for longer."""
    bench, _ = Bench.objects.select_for_update(no_key=True).get_or_create(upload=upload)
    if bench.status != Bench.Status.BUILDING:
        changes |= {"status": Bench.Status.BUILDING, "error": "", "interruptions": 0}
        changes |= {"queued_at": Now(), "waiting_since": Now()}
        Attempt(bench).send()
    Bench.objects.filter(pk=bench.pk).update(used_at=Now(), **changes)
    return bench


def ask_for_recount(upload: Upload) -> None:
    """Call when the fixes that stand have changed, since an edit near them may now clear or cause other findings."""
    if upload.edits.exists():
        open_for(upload, recount_asked_at=Now())


def is_recounting(upload: Upload) -> bool:
    benches = Bench.objects.filter(upload=upload, recount_asked_at__isnull=False)
    return benches.exclude(status=Bench.Status.FAILED).exists()


def ask(upload: Upload, asked: dict[str, Any], seconds: float) -> dict[str, Any]:
    """The answer of `answering.Answerer`. Call it outside any transaction. Raises NotReady or Unavailable.

    It waits so many seconds for a bench that is not open, and longer for one that is at work.
    """
    bench = open_for(upload)
    question = Question.objects.create(bench=bench, asked=asked)
    answered = Question.objects.filter(pk=question.pk, answer__isnull=False).values_list("answer", flat=True)
    started = reminded = time.monotonic()
    try:
        while (answer := answered.first()) is None:
            time.sleep(LOOK_SECONDS)
            if time.monotonic() - reminded > _REMIND_SECONDS:
                reminded = time.monotonic()
                if reminded - started > (max(seconds, settings.QUERY_SECONDS) if _is_at_work(upload) else seconds):
                    raise NotReady
        return dict(answer)
    finally:
        question.delete()


def _is_at_work(upload: Upload) -> bool:
    bench = Bench.objects.filter(upload=upload).first()
    if bench is None or bench.status == Bench.Status.FAILED:
        raise Unavailable(bench.error if bench else upload.why_cleared_away())
    if bench.status == Bench.Status.CLOSED:  # It closed just as the question came.
        open_for(upload)
    return bench.heartbeat_at is not None and bench.step == READY
