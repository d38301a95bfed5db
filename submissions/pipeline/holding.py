"""Holds an upload open in a worker, and answers the questions of those who edit it until they stop."""

import logging
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db.models.functions import Now

from portal.database import dsn
from portal.jobs import CONNECTION_LOST, Superseded
from portal.operations.priority import AT_ONCE
from qc.engine import run_checks
from qc.errors import CannotCheck
from submissions.fixes import carried_edits
from submissions.fixes.answering import Answerer
from submissions.fixes.benches import LOOK_SECONDS, READY, SCHEMAS, Attempt, is_recounting, open_for
from submissions.fixes.models import Bench, Question
from submissions.runs.inputs import Inputs
from submissions.runs.schemas import drop_schemas_but
from submissions.uploads.models import Upload

logger = logging.getLogger(__name__)

_CHECK_SECONDS = 1
_ALERT_SECONDS = 20
"""For so long after a question, the next is looked for often."""
_IDLE_LOOK_SECONDS = 0.25
_CROWDED_IDLE_SECONDS = 30
"""A bench that has not been used for so long closes, if another is waiting for a slot."""
_FREE_SLOT_TAKES = timedelta(seconds=2)
_ABANDONED = timedelta(hours=1)
_FAULT = "The portal could not try this edit. Nothing was saved. Tell the portal's operator if it happens again."


def hold(bench_id: int) -> None:
    """Does nothing unless the bench is waiting."""
    Attempt.run(Bench, bench_id, _hold)


@contextmanager
def opened(upload: Upload, folder: Path, schema: str) -> Iterator[Answerer]:
    """Checks the upload again. Trials leave out the comparisons with earlier data, so this does too."""
    inputs = Inputs(upload, upload.profile, folder)
    with ExitStack() as stack:
        while True:
            request = replace(inputs.request(), previous={})
            try:
                run = stack.enter_context(run_checks(request, dsn(), schema=f"{schema}as_sent", scratch=folder))
                break
            except CannotCheck as error:
                if not inputs.do_without(error):
                    raise
        yield stack.enter_context(closing(Answerer(upload, run, inputs.own[-1], f"{schema}{AT_ONCE}")))


def sweep() -> None:
    Attempt.sweep(Bench)
    drop_schemas_but(SCHEMAS, (Attempt(each).schema for each in Bench.objects.filter(**Attempt.running).iterator()))
    Question.objects.filter(asked_at__lt=Now() - _ABANDONED).delete()


def _hold(attempt: Attempt) -> None:
    started = time.monotonic()
    if attempt.job.recount_asked_at or not _is_unused(attempt, settings.BENCH_IDLE_SECONDS):
        attempt.update(step="Opening the data")
        with opened(attempt.job.upload, attempt.folder, attempt.schema) as answerer:
            carried_edits.carry_to(answerer)
            answerer.warm_up()
            attempt.update(step=READY, interruptions=0)
            _serve(attempt, answerer, until=started + settings.CHECK_TIME_LIMIT * 0.75)
    with attempt.ending():
        attempt.end(Bench.Status.CLOSED)
        if is_recounting(attempt.job.upload):  # A decision came as it was closing.
            open_for(attempt.job.upload)


def _serve(attempt: Attempt, answerer: Answerer, until: float) -> None:
    """Questions go first, and edits are tried again between them. It ends before the worker's time limit does."""
    waiting = Question.objects.filter(bench=attempt.job, answer__isnull=True).order_by("id")
    next_check = last_asked = 0.0
    while True:
        if question := waiting.first():
            waiting.filter(pk=question.pk).update(answer=_answer(answerer, question))
            last_asked = time.monotonic()
        elif not _recount_one(attempt, answerer):
            if time.monotonic() > next_check:
                if time.monotonic() > until or _should_close(attempt):
                    return
                next_check = time.monotonic() + _CHECK_SECONDS
            time.sleep(_IDLE_LOOK_SECONDS if time.monotonic() - last_asked > _ALERT_SECONDS else LOOK_SECONDS * 2)


def _answer(answerer: Answerer, question: Question) -> dict[str, object]:
    """A fault in one edit must not take the bench from everyone else."""
    try:
        return answerer.answer(question.asked)
    except CannotCheck as error:
        return {"refused": str(error), "field": ""}
    except CONNECTION_LOST:
        raise
    except Exception:
        logger.exception("An edit of upload %s could not be tried", answerer.upload.pk)
        return {"refused": _FAULT, "field": ""}


def _recount_one(attempt: Attempt, answerer: Answerer) -> bool:
    """False if no recount is asked for."""
    found = list(attempt.held().values_list("recount_asked_at", flat=True))
    if not found:
        raise Superseded
    if found[0] and not answerer.recount_one():
        attempt.held().filter(recount_asked_at=found[0]).update(recount_asked_at=None)
    return bool(found[0])


def _should_close(attempt: Attempt) -> bool:
    is_crowded = Bench.objects.filter(**Attempt.waiting, waiting_since__lt=Now() - _FREE_SLOT_TAKES).exists()
    if is_crowded and _is_unused(attempt, _CROWDED_IDLE_SECONDS):
        return True
    return _is_unused(attempt, settings.BENCH_IDLE_SECONDS)


def _is_unused(attempt: Attempt, seconds: float) -> bool:
    return attempt.held().filter(used_at__lt=Now() - timedelta(seconds=seconds)).exists()
