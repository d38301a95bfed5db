from celery import shared_task
from django.conf import settings

from submissions.exports import services as exports
from submissions.fixes import benches
from submissions.fixes.models import Proof
from submissions.pipeline import checking, holding, region_boundaries, retention, sweep
from submissions.runs import proving
from submissions.uploads.queue import CHECK_REGION_BOUNDARIES, CHECK_UPLOAD

SCHEDULE = {"uploads.sweep": settings.SWEEP_SECONDS, "uploads.prune": 24 * 60 * 60}


@shared_task(name=CHECK_UPLOAD)
def check_upload(upload_id: str) -> None:
    sweep.remove_folders()  # Workers share no disk, and the sweep runs on only one of them.
    checking.check_upload(upload_id)


@shared_task(name=CHECK_REGION_BOUNDARIES)
def check_region_boundaries(boundaries_id: str) -> None:
    region_boundaries.check_region_boundaries(boundaries_id)


@shared_task(name=proving.PROVE)
def prove_fixes(proof_id: int) -> None:
    proof = Proof.objects.select_related("upload").filter(pk=proof_id).first()
    if proof and proof.status == Proof.Status.BUILDING:
        proving.prove(proof_id)
        exports.follow_proof(proof.upload)


@shared_task(name=benches.HOLD)
def hold_bench(bench_id: int) -> None:
    holding.hold(bench_id)


@shared_task(name="uploads.sweep")
def run_sweep() -> None:
    sweep.sweep()
    proving.sweep()
    holding.sweep()


@shared_task(name="uploads.prune")
def prune() -> None:
    retention.prune()
