"""Which workers and schedulers are alive, and what waits in the queues.

Each process renews a short-lived key in Redis, so asking costs no wait for replies.
"""

import json
import os
import socket
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cache
from typing import cast

import redis
from django.conf import settings
from kombu.transport.redis import Channel

from portal.celery import QUEUES

LIFETIME_SECONDS = 20
_PREFIX = "ng911qc:alive:"


@dataclass(frozen=True)
class Presence:
    name: str
    queues: list[str] = field(default_factory=list)  # A scheduler has none.
    slots: int = 0
    busy: int = 0
    host: str = field(default_factory=socket.gethostname)
    pid: int = field(default_factory=os.getpid)


@cache
def client() -> redis.Redis:
    url = settings.CELERY_BROKER_URL.replace("redis+socket://", "unix://", 1)
    return redis.Redis.from_url(url, socket_connect_timeout=2, socket_timeout=2, retry=None)


def announce(presence: Presence) -> None:
    with suppress(redis.RedisError):  # Its absence then says it all.
        client().set(_PREFIX + presence.name, json.dumps(asdict(presence)), ex=LIFETIME_SECONDS)


def withdraw(name: str) -> None:
    with suppress(redis.RedisError):
        client().delete(_PREFIX + name)


def everyone() -> list[Presence]:
    keys = sorted(client().scan_iter(_PREFIX + "*", count=1000))
    return [Presence(**json.loads(found)) for found in (client().mget(keys) if keys else []) if found]


def queue_lengths() -> dict[str, int]:
    return {queue: sum(client().llen(_list(queue, each)) for each in Channel.priority_steps) for queue in QUEUES}


def oldest_messages(queue: str, priority: int, most: int) -> list[bytes]:
    """Those that no worker has taken yet."""
    return cast("list[bytes]", client().lrange(_list(queue, priority), -most, -1))


def _list(queue: str, priority: int) -> str:
    """Celery keeps a list in Redis for each priority of a queue."""
    return f"{queue}{Channel.sep}{priority:d}" if priority else queue
