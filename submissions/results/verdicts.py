"""Pass or fail, given the exceptions in force."""

from collections.abc import Callable, Collection
from copy import deepcopy
from typing import Any, TypeVar, cast

from django.contrib.postgres.aggregates import StringAgg
from django.core.cache import cache
from django.db import connection
from django.db.models import QuerySet, TextField
from django.db.models.functions import MD5, Cast

from qc.scoring import confirmed, rescore, to_confirm
from submissions.results.confirmations import unconfirmed
from submissions.results.models import Finding, FindingException, Moment
from submissions.uploads.models import Upload

Summary = dict[str, Any]
T = TypeVar("T")
LAYER_ORDER = ("rcl", "ssap", "esz", "police", "fire", "ems", "psap", "municipal", "provisioning")
KEEP_SECONDS = 30 * 24 * 60 * 60
KEY_OF_EXCEPTIONS = MD5(StringAgg(Cast("id", TextField()), ",", order_by="id"))


def verdict(upload: Upload, at: Moment = None) -> Summary:
    """The upload's summary with the exceptions in force at that time, and with what the county has confirmed."""
    return deepcopy(verdicts([upload], at)[upload])


def verdicts(uploads: Collection[Upload], at: Moment = None) -> dict[Upload, Summary]:
    """The same for a list, in one query. These share their parts with `upload.summary`, so do not change them."""
    states = _exception_states({upload.agency_id for upload in uploads}, at)
    return {upload: _verdict(upload, states.get(upload.agency_id, ""), at) for upload in uploads}


def _verdict(upload: Upload, state: str, at: Moment) -> Summary:
    key = f"verdict:{upload.pk}:{state}"
    summary = remembered(key, lambda: rescored(upload, Finding.objects.of(upload, at))) if state else upload.summary
    if asked := to_confirm(summary):
        summary = confirmed(summary, upload.profile, asked.keys() - unconfirmed(upload).keys())
    return summary | {"layers": in_order(summary["layers"])}


def whole_layer_faults(upload: Upload, at: Moment = None) -> dict[str, str]:
    """By layer, what the open critical findings about it as a whole say. Its rate does not show these."""
    faults = Finding.objects.of(upload, at).filter(object_id=None, severity="critical", excepted=False)
    said: dict[str, list[str]] = {}
    for layer, message in faults.order_by("id").values_list("layer", "message"):
        said.setdefault(layer, []).append(message)
    return {layer: " ".join(messages[:3]) for layer, messages in said.items()}


def in_order(layers: dict[str, T]) -> dict[str, T]:
    """PostgreSQL keeps a summary's keys in an order of its own."""
    return {key: layers[key] for key in (*LAYER_ORDER, *layers) if key in layers}


def exception_state(upload: Upload, at: Moment = None) -> str:
    """A key that changes whenever the set of exceptions in force does. Empty when there are none."""
    return _exception_states({upload.agency_id}, at).get(upload.agency_id, "")


def _exception_states(agencies: set[int], at: Moment) -> dict[int, str]:
    in_force = FindingException.objects.filter(agency__in=agencies).in_force(at).order_by().values_list("agency")
    return dict(in_force.annotate(key=KEY_OF_EXCEPTIONS))


def remembered(key: str, compute: Callable[[], T]) -> T:
    """Findings never change, so what is worked out from them can be kept."""
    return cast(T, cache.get_or_set(f"results:1:{key}", compute, KEEP_SECONDS))


def remembered_while(key: str, state: Callable[[], object], compute: Callable[[], T]) -> T:
    """Keeps one result, for as long as `state` stays the same. For what changes too often to keep each version."""
    key, before = f"results:1:{key}", state()
    kept = cache.get(key)
    if kept is not None and kept[0] == before:
        return cast(T, kept[1])
    result = compute()
    if state() == before:  # Or the result may be of either state.
        cache.set(key, (before, result), KEEP_SECONDS)
    return result


def rescored(upload: Upload, findings: QuerySet) -> Summary:
    """The upload's summary if these, from `Finding.objects.of`, were all its findings."""
    rows = findings.order_by().values("check_id", "severity", "layer", "object_id", "excepted")
    sql, params = rows.query.sql_with_params()
    with connection.cursor() as cursor:
        return rescore(deepcopy(upload.summary), upload.profile, cursor, sql, params)
