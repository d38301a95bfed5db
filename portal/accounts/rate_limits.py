"""A ceiling on each caller's requests, against runaway scripts.

The counts are kept in each web process's memory, so that a map's hundreds of requests write nothing to the
database. The limits on guessing passwords are allauth's, and those are shared by all processes.
"""

import time
from typing import Any

from django.conf import settings
from django.core.cache.backends.locmem import LocMemCache
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from rest_framework.throttling import BaseThrottle

from portal.audit.log import client_address
from portal.refusals import refuse

counts = LocMemCache("rate-limits", {"OPTIONS": {"MAX_ENTRIES": 10_000}})


def seconds_to_wait(request: HttpRequest) -> int:
    """Count a request. Gives 0 while the caller is within this minute's limit."""
    minute, second = divmod(int(time.time()), 60)
    key = f"{minute}:{request.user.pk or client_address.get()}"
    counts.add(key, 0, timeout=120)
    return 60 - second if counts.incr(key) > settings.REQUESTS_PER_MINUTE else 0


class RateLimitMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Any, *_: Any) -> HttpResponse | None:
        # An API view counts for itself, once it has read the token.
        if hasattr(view, "cls") or not (wait := seconds_to_wait(request)):
            return None
        response = refuse(request, 429, f"Too many requests. Try again in {wait} seconds.")
        response["Retry-After"] = wait
        return response


class ApiThrottle(BaseThrottle):
    def allow_request(self, request: Any, view: Any) -> bool:
        self.seconds = seconds_to_wait(request)
        return not self.seconds

    def wait(self) -> int:
        return self.seconds
