"""Lets a route's decision be tried first, as the pages do. A call without `try` or `as_seen` simply decides."""

from collections.abc import Callable, Mapping
from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from portal.api import validated
from submissions.decisions import trying
from submissions.decisions.subjects import Subject

_TRY = "With `true` nothing is stored or sent. The answer is 200, with `summaries`, `effects` and `as_seen`."
_AS_SEEN = "From a call with `try`. If the record or the effects have changed since, the answer is 409."

is_a_decision = extend_schema(
    parameters=[OpenApiParameter("try", bool, description=_TRY), OpenApiParameter("as_seen", description=_AS_SEEN)]
)


class _OptionsSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        return {"try": serializers.BooleanField(default=False), "as_seen": serializers.CharField(default="")}


def options_of(request: Request) -> dict[str, Any]:
    """`try` and `as_seen`, which may be in the address or in the body."""
    sources = [request.query_params, request.data if isinstance(request.data, Mapping) else {}]
    given = {name: source[name] for source in sources for name in ("try", "as_seen") if name in source}
    return validated(_OptionsSerializer, given)


def no_content(result: object) -> Response:
    return Response(status=status.HTTP_204_NO_CONTENT)


def decided(
    request: Request, subject: Subject, perform: Callable[[], Any], answer: Callable[[Any], Response] = no_content
) -> Response:
    """`answer` makes the route's usual response from what `perform` returned."""
    options = options_of(request)
    try:
        if options["try"]:
            trial = trying.attempt(subject, perform, asks=trying.always)
        else:
            trial = trying.attempt(subject, perform, options["as_seen"])
    except trying.OutOfDate as refusal:
        return Response({"detail": " ".join(refusal.messages)}, status.HTTP_409_CONFLICT)
    shown = {"summaries": list(map(str, trial.decisions)), "effects": trial.effects, "as_seen": trial.as_seen}
    if trial.is_unlike_what_was_seen:
        detail = "Nothing was done, because the effects are no longer those that you tried. These are the effects now."
        return Response({"detail": detail, **shown}, status.HTTP_409_CONFLICT)
    if not trial.is_kept:
        return Response(shown)
    response = answer(trial.result)
    for decision in trial.decisions[-1:]:
        response["Link"] = f'<{reverse("api:decision-detail", [decision.pk], request=request)}>; rel="describedby"'
    return response
