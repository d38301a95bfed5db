from celery import shared_task
from django.conf import settings

from submissions.releases import building, impact, work
from submissions.releases.models import Impact, Release

SCHEDULE = {"releases.sweep": settings.SWEEP_SECONDS}


@shared_task(name=work.TASKS[Release])
def build(release_id: int) -> None:
    building.build(release_id)


@shared_task(name=work.TASKS[Impact])
def assess(impact_id: int) -> None:
    impact.assess(impact_id)


@shared_task(name="releases.sweep")
def sweep() -> None:
    work.sweep()
