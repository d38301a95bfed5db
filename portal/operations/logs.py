"""Structured logs: one JSON object a line, carrying the request or task that it belongs to."""

import json
import logging
import time
import uuid
from collections.abc import Callable
from contextvars import ContextVar
from datetime import UTC, datetime

from celery import current_task
from django.http import HttpRequest, HttpResponseBase

logger = logging.getLogger("portal.requests")
_request_id: ContextVar[str] = ContextVar("request_id", default="")

# What every record has, and what Django and Celery attach that is an object or may hold a task's arguments.
_NOT_EXTRA = {*vars(logging.makeLogRecord({})), "message", "asctime", "request", "data"}


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            "pid": record.process,
        }
        if request_id := _request_id.get():
            entry["request_id"] = request_id
        if current_task and current_task.request.id:
            entry |= {"task": current_task.name, "task_id": current_task.request.id}
        entry |= {name: value for name, value in vars(record).items() if name not in _NOT_EXTRA}
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)


def log_requests(get_response: Callable[[HttpRequest], HttpResponseBase]) -> Callable[[HttpRequest], HttpResponseBase]:
    """Logs the route's pattern, not the URL: a path can hold a token, and a query a caller's address."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        started = time.monotonic()
        previous = _request_id.set(uuid.uuid4().hex[:16])
        try:
            response = get_response(request)
            response["X-Request-ID"] = _request_id.get()
            route = "/" + request.resolver_match.route if request.resolver_match else None
            if logger.isEnabledFor(logging.INFO) and (route != "/healthz" or response.status_code != 200):
                facts = {"method": request.method, "route": route, "status": response.status_code}
                milliseconds = round((time.monotonic() - started) * 1000)
                logger.info("request", extra={**facts, "milliseconds": milliseconds, "user": _known_user(request)})
            return response
        finally:
            _request_id.reset(previous)

    return middleware


def _known_user(request: HttpRequest) -> int | None:
    """The user's id if the request looked it up. Looking now would fail where the database is what failed."""
    user = getattr(request, "_cached_user", None) or vars(request).get("user")
    return getattr(user, "pk", None) if hasattr(type(user), "pk") else None
