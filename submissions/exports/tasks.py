from celery import shared_task
from django.conf import settings

from submissions.exports import services

SCHEDULE = {"exports.sweep": settings.SWEEP_SECONDS}


@shared_task(name=services.BUILD)
def build(export_id: str) -> None:
    services.build(export_id)


@shared_task(name="exports.sweep")
def sweep() -> None:
    services.sweep()
