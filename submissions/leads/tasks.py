from celery import shared_task
from django.conf import settings

from submissions.leads import comparing, sources, work
from submissions.leads.models import Comparison, Source

SCHEDULE = {"leads.sweep": settings.SWEEP_SECONDS}


@shared_task(name=work.TASKS[Source])
def read_source(source_id: int) -> None:
    sources.read(source_id)


@shared_task(name=work.TASKS[Comparison])
def compare(comparison_id: int) -> None:
    comparing.run(comparison_id)


@shared_task(name="leads.sweep")
def sweep() -> None:
    work.sweep()
