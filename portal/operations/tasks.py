from datetime import timedelta

from celery import shared_task
from django.core.management import call_command
from django.utils import timezone

from portal.operations.models import TaskFailure

SCHEDULE = {"operations.tidy": 24 * 60 * 60}


@shared_task(name="operations.tidy")
def tidy() -> None:
    TaskFailure.objects.filter(failed_at__lt=timezone.now() - timedelta(days=30)).delete()
    call_command("clearsessions")
