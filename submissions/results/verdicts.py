"""Pass or fail, given the exceptions in force."""

from collections.abc import Callable
from copy import deepcopy
from datetime import datetime
from typing import Any, TypeVar, cast

from django.contrib.postgres.aggregates import StringAgg
from django.core.cache import cache
from django.db import connection
from django.db.models import QuerySet, TextField
from django.db.models.functions import MD5, Cast

from qc.scoring import rescore
from submissions.results.models import Finding, FindingException
from submissions.uploads.models import Upload

Summary = dict[str, Any]
T = TypeVar("T")
LAYER_ORDER = ("rcl", "ssap", "esz", "police", "fire", "ems", "psap", "municipal", "provisioning")
KEEP_SECONDS = 30 * 24 * 60 * 60


def verdict(upload: Upload, at: datetime | None = None) -> Summary:
    """The upload's summary with the exceptions in force at that time. `upload.summary` is the one without them."""
    state = exception_state(upload, at)
    key = f"verdict:{upload.pk}:{state}"
    summary = (
        remembered(key, lambda: rescored(upload, Finding.objects.of(upload, at))) if state else deepcopy(upload.summary)
    )
    return summary | {"layers": in_order(summary["layers"])}


def in_order(layers: dict[str, T]) -> dict[str, T]:
    """PostgreSQL keeps a summary's keys in an order of its own."""
    return {key: layers[key] for key in (*LAYER_ORDER, *layers) if key in layers}


def exception_state(upload: Upload, at: datetime | None = None) -> str:
    """A key that changes whenever the set of exceptions in force does. Empty when there are none."""
    in_force = FindingException.objects.filter(agency=upload.agency_id).in_force(at)
    return in_force.aggregate(key=MD5(StringAgg(Cast("id", TextField()), ",", order_by="id")))["key"] or ""


def remembered(key: str, compute: Callable[[], T]) -> T:
    """Findings never change, so what is worked out from them can be kept."""
    return cast(T, cache.get_or_set(f"results:1:{key}", compute, KEEP_SECONDS))


def rescored(upload: Upload, findings: QuerySet) -> Summary:
    """The upload's summary if these, from `Finding.objects.of`, were all its findings."""
    rows = findings.order_by().values("check_id", "severity", "layer", "object_id", "excepted")
    sql, params = rows.query.sql_with_params()
    with connection.cursor() as cursor:
        return rescore(deepcopy(upload.summary), upload.profile, cursor, sql, params)
