from celery import shared_task
from django.conf import settings
from django.db import transaction

from submissions.deliveries import packages, webhooks
from submissions.releases.building import FOLLOW_WITH_DELIVERIES
from submissions.releases.models import Release

SCHEDULE = {"deliveries.sweep": settings.SWEEP_SECONDS}


@shared_task(name=FOLLOW_WITH_DELIVERIES)
@transaction.atomic
def follow_draft(release_id: int) -> None:
    for release in Release.objects.wanted_by_receivers().filter(pk=release_id):
        packages.follow_release(release)


@shared_task(name=packages.BUILD)
def build(package_id: int) -> None:
    packages.build(package_id)


@shared_task(name=webhooks.SEND)
def send(call_id: str) -> None:
    webhooks.send(call_id)


@shared_task(name="deliveries.sweep")
def sweep() -> None:
    packages.sweep()
