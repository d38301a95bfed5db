"""What the status page shows. An administrator sees the whole installation in figures, and no county's name."""

from contextlib import suppress
from datetime import timedelta
from typing import Any

import redis
from django.db.models import Count, Max, Min, Q
from django.utils import timezone

from portal.accounts.models import User, Visitor
from portal.mail.models import Message
from portal.operations import health, presence
from portal.operations.models import TaskFailure
from portal.tenancy.models import Region
from submissions.uploads.models import Upload

RECENT_DAYS = 7
ROWS = 25
QUEUE_PURPOSES = {"checks": "Large checks and releases", "small-checks": "Small checks", "quick": "Mail and upkeep"}


def may_see_status(user: Visitor) -> bool:
    return user.is_superuser or Region.objects.managed_by(user).exists()


def status_for(user: User) -> dict[str, Any]:
    since = timezone.now() - timedelta(days=RECENT_DAYS)
    waiting, running = Q(status=Upload.Status.QUEUED), Q(status=Upload.Status.RUNNING)
    failed = Q(status=Upload.Status.FAILED, finished_at__gte=since)
    own = Upload.objects.visible_to(user).filter(region__in=Region.objects.managed_by(user))
    listed = own.select_related("agency").defer("summary", "profile_snapshot")
    verdicts = health.verdicts()
    return {
        "verdicts": verdicts,
        "healthy": all(verdict.ok for verdict in verdicts),
        "recent_days": RECENT_DAYS,
        "counts": (Upload.objects.all() if user.is_superuser else own).aggregate(
            waiting=Count("pk", filter=waiting),
            waiting_since=Min("received_at", filter=waiting),
            running=Count("pk", filter=running),
            checked=Count("pk", filter=Q(status=Upload.Status.CHECKED, finished_at__gte=since)),
            failed=Count("pk", filter=failed),
            our_fault=Count("pk", filter=failed & Q(our_fault=True)),
        ),
        "is_staff": Region.objects.managed_by(user).exists(),
        "in_progress": listed.filter(waiting | running).order_by("-status", "received_at", "pk")[:ROWS],
        "failures": listed.filter(failed).order_by("-finished_at", "pk")[:ROWS],
        **_queues(),
        "task_failures": TaskFailure.objects.filter(failed_at__gte=since)
        .values("task", "error")
        .annotate(times=Count("pk"), last=Max("failed_at"))
        .order_by("-last")[:ROWS],
        "failed_mail": Message.objects.filter(status=Message.Status.FAILED, created_at__gte=since).count(),
    }


def _queues() -> dict[str, Any]:
    with suppress(redis.RedisError):
        workers = [found for found in presence.everyone() if found.queues]
        queues = [
            {
                "purpose": QUEUE_PURPOSES[name],
                "messages": length,
                "slots": sum(worker.slots for worker in workers if name in worker.queues),
            }
            for name, length in presence.queue_lengths().items()
        ]
        return {"workers": workers, "queues": queues}
    return {"workers": [], "queues": []}
