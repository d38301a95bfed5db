"""Ties Celery's life cycle to the presence keys, the logs and the record of failures."""

import logging
from typing import Any

from celery import Task, current_app, signals
from celery.worker import state
from django.db import DatabaseError, close_old_connections

from portal.operations import presence
from portal.operations.models import TaskFailure

logger = logging.getLogger(__name__)
_workers: list[Any] = []  # The one worker of this process, once there is one.


@signals.setup_logging.connect
def keep_django_logging(**_: Any) -> None:
    """Celery sets up no logging of its own once this signal has a receiver."""
    logging.captureWarnings(True)


@signals.worker_ready.connect
def remember_worker(sender: Any, **_: Any) -> None:
    _workers.append(sender.controller)
    announce_worker()


@signals.heartbeat_sent.connect
def announce_worker(**_: Any) -> None:
    for worker in _workers:
        queues = sorted(current_app.amqp.queues.consume_from)
        presence.announce(presence.Presence(worker.hostname, queues, worker.concurrency, len(state.active_requests)))


@signals.worker_shutdown.connect
def withdraw_worker(sender: Any, **_: Any) -> None:
    _workers.clear()
    presence.withdraw(sender.hostname)


@signals.task_failure.connect
def record_failure(sender: Task, exception: BaseException, **_: Any) -> None:
    try:
        close_old_connections()
        TaskFailure.objects.create(task=sender.name, error=type(exception).__name__)
    except DatabaseError:
        logger.warning("The failure of %s could not be recorded.", sender.name)
