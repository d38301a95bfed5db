from celery import shared_task
from django.conf import settings

from submissions.releases import building, impact, neighbours, work
from submissions.releases.models import EdgeCheck, Impact, Release

SCHEDULE = {"releases.sweep": settings.SWEEP_SECONDS, "releases.follow_neighbours": 5 * 60}


@shared_task(name=work.TASKS[Release])
def build(release_id: int) -> None:
    building.build(release_id)


@shared_task(name=work.TASKS[Impact])
def assess(impact_id: int) -> None:
    impact.assess(impact_id)


@shared_task(name=work.TASKS[EdgeCheck])
def check_edges(check_id: int) -> None:
    neighbours.check_edges(check_id)


@shared_task(name="releases.sweep")
def sweep() -> None:
    work.sweep()


@shared_task(name="releases.follow_neighbours")
def follow_neighbours() -> None:
    neighbours.follow_acceptances()
