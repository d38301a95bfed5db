"""Proposes and proves an upload's fixes, after its results are shown."""

import hashlib
import json
import time
from dataclasses import asdict
from uuid import UUID

from django.conf import settings
from django.db import transaction

from portal import jobs
from portal.database import dsn
from portal.turns import Turn
from qc import fixes
from qc.engine import run_checks
from qc.engine.database import SCHEMA_PREFIX
from qc.errors import CannotCheck
from submissions.features import allowance
from submissions.fixes import benches, sent_features, statements
from submissions.fixes.models import DroppedFix, Fix, Proof, SentFeature
from submissions.runs.inputs import Inputs
from submissions.runs.schemas import drop_schemas_but
from submissions.uploads.files import StorageUnavailable
from submissions.uploads.models import CLEARED_AWAY, Upload
from submissions.uploads.queue import queue_for

PROVE = "fixes.prove"
SCHEMAS = f"{SCHEMA_PREFIX}proof_"
LOOK_SECONDS = 1
TOO_SLOW = "The work took longer than the portal allows; try again, and tell the portal's operator if it recurs."
FAULT = "The portal could not prove the fixes; try again, and tell the portal's operator if it recurs."
NO_STORAGE = "The portal's storage is full or out of reach; tell the portal's operator, then try again."


class _Attempt(jobs.Attempt[Proof]):
    reasons = jobs.Reasons(NO_STORAGE, NO_STORAGE, too_slow=TOO_SLOW, interrupted=FAULT, unexpected=FAULT)
    refusals = (CannotCheck,)
    storage_errors = (StorageUnavailable,)

    def send(self) -> None:
        # Unasked, even a small county's proof stays off the worker that is kept free for small uploads.
        self.send_to(queue_for(self.job.upload) if self.job.is_awaited else "checks", PROVE)

    def turn(self) -> Turn:
        # Someone may ask for a proof that is already running.
        return Turn.AWAITED if Proof.objects.filter(pk=self.job.pk, is_awaited=True).exists() else Turn.UNASKED

    def seconds_allowed(self) -> float:
        return allowance.seconds_allowed([self.job.upload.agency])

    def obstacle(self) -> str:
        return self.job.upload.why_cleared_away()

    def tell_of_failure(self) -> None:
        """The upload's page says so. Nobody was promised the fixes, so nobody is written to."""

    @property
    def schema(self) -> str:
        return f"{SCHEMAS}{self.job.pk}_{self.number}_"


def follow(upload: Upload) -> None:
    """A county's latest upload is proven unasked, and no longer its earlier one.

    Not so one that was checked outside the queue, as the demo's history is.
    """
    Proof.objects.filter(**_Attempt.waiting, is_awaited=False, upload__agency=upload.agency_id).delete()
    if not any((upload.summary or {})["findings"].values()):
        Proof.objects.create(upload=upload, status=Proof.Status.READY)
    elif settings.PROVE_UNASKED and upload.queued_at:
        _Attempt(Proof.objects.create(upload=upload)).send()


@transaction.atomic
def ask_for(upload: Upload) -> Proof:
    """Puts the proof ahead of those that nobody asked for. One that failed is tried again."""
    proof, _ = Proof.objects.select_for_update().get_or_create(upload=upload)
    if proof.status == Proof.Status.READY or (proof.status == Proof.Status.BUILDING and proof.is_awaited):
        return proof
    proof.status, proof.is_awaited, proof.error, proof.interruptions = Proof.Status.BUILDING, True, "", 0
    proof.save(update_fields=("status", "is_awaited", "error", "interruptions"))
    if not proof.heartbeat_at:  # A message for a running proof would only make another job give way.
        _Attempt(proof).send()
    return proof


def ensure(upload: Upload) -> None:
    """Returns once the fixes are proven: proves them here, or waits for the worker that is at it."""
    proof_id = ask_for(upload).pk
    while True:
        prove(proof_id)
        proof = Proof.objects.filter(pk=proof_id).first()
        if proof is None:
            raise CannotCheck(CLEARED_AWAY)
        if proof.status == Proof.Status.FAILED:
            raise CannotCheck(proof.error)
        if proof.status == Proof.Status.READY:
            return
        time.sleep(LOOK_SECONDS)


def prove(proof_id: int) -> None:
    """Does nothing unless the proof is waiting."""
    _Attempt.run(Proof, proof_id, _prove_what_can_be_read)


def _prove_what_can_be_read(attempt: _Attempt) -> None:
    inputs = Inputs(attempt.job.upload, attempt.job.upload.profile, attempt.folder)
    while True:
        try:
            return _prove(attempt, inputs)
        except CannotCheck as error:
            if not inputs.do_without(error):
                raise


def _prove(attempt: _Attempt, inputs: Inputs) -> None:
    request, own = inputs.request(), inputs.own[-1]
    attempt.update(step="Proposing fixes")
    with run_checks(request, dsn(), schema=f"{attempt.schema}as_sent", scratch=attempt.folder) as run:
        editable = [key for key, layer in run.layers.items() if layer.source is own]
        proposed = fixes.propose(run, editable)
        attempt.update(step="Checking the data again with the fixes")
        # The checks take the day of the upload for today, so a later edit date would lie in the future.
        stamp = attempt.job.upload.received_at.isoformat(timespec="seconds")
        schema = f"{attempt.schema}fixed"
        proof = fixes.prove(run, request, own, proposed, schema=schema, scratch=attempt.folder, stamp=stamp)
        assert run.intake
        sent = sent_features.read(attempt.job.upload, run.intake, editable, proof.fixes)
    _store(attempt, proof, sent)


def _store(attempt: _Attempt, proof: fixes.Proof, sent: sent_features.Sent) -> None:
    upload = attempt.job.upload
    dropped = [_dropped(fix, upload) for fix in proof.fixes if fix.status == "dropped"]
    with_all = proof.summaries.get("review") or proof.summaries.get("safe")
    with attempt.ending():
        Fix.objects.bulk_create((_stored(fix, upload) for fix in proof.fixes if fix.status != "dropped"), 2000)
        DroppedFix.objects.bulk_create(dropped, 2000)
        SentFeature.objects.bulk_create(sent.features, 2000)
        statements.execute("analyze")
        attempt.end(Proof.Status.READY, dropped=len(dropped), summary=with_all, layers=sent.layers)
        benches.ask_for_recount(upload)


def _dropped(fix: fixes.Fix, upload: Upload) -> DroppedFix:
    return DroppedFix(
        upload=upload,
        **{name: getattr(fix, name) for name in ("rule", "check_id", "first", "cures", "evidence")},
        layer=fix.changes[0].layer,
        changes=[asdict(each) for each in fix.changes],
        reason=fix.note,
    )


def _stored(fix: fixes.Fix, upload: Upload) -> Fix:
    made = json.dumps([(each.old, each.new, each.operand) for each in fix.changes], sort_keys=True)
    return Fix(
        upload=upload,
        key=fix.key,
        basis=UUID(hashlib.md5(made.encode(), usedforsecurity=False).hexdigest()),
        **{name: getattr(fix, name) for name in ("rule", "check_id", "severity", "first", "cures", "evidence")},
        layer=fix.changes[0].layer,
        changes=[asdict(each) for each in fix.changes],
        growth=sum(each.is_new - (each.operation == "delete") for each in fix.changes),
        shown=fix.shown and json.loads(fix.shown),
        by_hand=fix.note if fix.status == "by_hand" else "",
    )


def sweep() -> None:
    _Attempt.sweep(Proof)
    drop_schemas_but(SCHEMAS, (_Attempt(each).schema for each in Proof.objects.filter(**_Attempt.running).iterator()))
