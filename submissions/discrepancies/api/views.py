"""The discrepancy routes."""

from collections.abc import Callable, Iterable
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import FileResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import status, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api import signed_in, validated
from portal.tenancy.models import Agency
from submissions.discrepancies import filing, handling, pictures, places
from submissions.discrepancies.api import serializers
from submissions.discrepancies.models import Discrepancy
from submissions.discrepancies.nena import i3_report
from submissions.discrepancies.privacy import rights, rights_to
from submissions.results.models import Finding
from submissions.uploads.models import Upload

CREATED = {201: serializers.DiscrepancySerializer}


class DiscrepancyFilter(django_filters.FilterSet):
    agency = django_filters.CharFilter("agency__slug", help_text="A county's slug.")
    overdue = django_filters.BooleanFilter(method="by_overdue")

    class Meta:
        model = Discrepancy
        fields = ("status", "problem", "urgency")

    def by_overdue(self, reports: Any, name: str, overdue: bool) -> QuerySet[Discrepancy]:
        return reports.overdue() if overdue else reports.exclude(pk__in=reports.overdue())


def _with_note(name: str, service: Callable[..., None], summary: str) -> Any:
    """An action that takes only a note."""

    def view(self: "DiscrepancyViewSet", request: Request, **_: Any) -> Response:
        return self.act(service, **validated(serializers.NoteSerializer, request.data))

    view.__name__, view.__doc__ = name, summary
    return extend_schema(request=serializers.NoteSerializer)(action(["post"], detail=True)(view))


class DiscrepancyViewSet(viewsets.GenericViewSet):
    """Reports of faults in the map data, the urgent ones first, and then the earliest due."""

    serializer_class = serializers.DiscrepancySerializer
    filterset_class = DiscrepancyFilter
    lookup_value_converter = "int"

    def get_queryset(self) -> QuerySet[Discrepancy]:
        visible = Discrepancy.objects.visible_to(self.request.user).urgent_first()
        return visible.select_related("region", "agency", "psap", "assignee")

    def shown(self, reports: Iterable[Discrepancy]) -> Any:
        allowed = rights_to(self.request.user, reports)
        return self.serializer_class(
            list(allowed), many=True, context={"request": self.request, "rights": allowed}
        ).data

    def act(self, service: Callable[..., None], **given: Any) -> Response:
        service(report := self.get_object(), signed_in(self.request), **given)
        return Response(self.shown([report])[0])

    def list(self, request: Request) -> Response:
        page = self.paginate_queryset(self.filter_queryset(self.get_queryset()).prefetch_related("events"))
        return self.get_paginated_response(self.shown(page or []))

    def retrieve(self, request: Request, **_: Any) -> Response:
        return Response(self.shown([self.get_object()])[0])

    @extend_schema(request=serializers.NewDiscrepancySerializer, responses=CREATED)
    def create(self, request: Request) -> Response:
        """File one. It goes to the county whose boundary holds the place, or else to region staff."""
        sent = validated(serializers.NewDiscrepancySerializer, request.data)
        if slug := sent.pop("agency", None):
            sent["agency"] = Agency.objects.served_by(request.user).filter(slug=slug).first()
            if not sent["agency"]:
                raise NotFound("You serve no county with that slug.")
        return Response(self.shown([filing.file(signed_in(request), **sent)])[0], status.HTTP_201_CREATED)

    @extend_schema(request=serializers.FromFindingsSerializer, responses=CREATED)
    @action(["post"], detail=False, url_path="from-findings")
    def from_findings(self, request: Request) -> Response:
        """File one about some findings. For region staff."""
        sent = validated(serializers.FromFindingsSerializer, request.data)
        upload = get_object_or_404(Upload.objects.visible_to(request.user), pk=sent["submission"])
        findings = Finding.objects.of(upload).filter(pk__in=sent["findings"])
        report = filing.from_findings(upload, findings, signed_in(request), sent["note"])
        return Response(self.shown([report])[0], status.HTTP_201_CREATED)

    @extend_schema(parameters=[serializers.SpotSerializer], responses=serializers.NearbySerializer(many=True))
    @action(detail=False, pagination_class=None, filter_backends=())
    def nearby(self, request: Request) -> Response:
        """The open reports within about a quarter of a mile, which can be joined."""
        if not (spot := validated(serializers.SpotSerializer, request.query_params)["spot"]):
            raise ValidationError("Give `longitude` and `latitude`.")
        return Response(serializers.NearbySerializer(places.nearby(request.user, spot), many=True).data)

    @extend_schema(request=serializers.JoinSerializer)
    @action(["post"], detail=True)
    def join(self, request: Request, pk: int) -> Response:
        """Say that you met the same problem, and hear of each step."""
        report = get_object_or_404(places.joinable(request.user), pk=pk)
        filing.join(report, signed_in(request), **validated(serializers.JoinSerializer, request.data))
        return Response(self.shown([report])[0])

    acknowledge = _with_note("acknowledge", handling.acknowledge, "Say that the county has seen it.")
    start = _with_note("start", handling.start, "Say that work has begun.")
    ask = _with_note("ask", handling.ask, "Ask the reporter for more information.")
    comment = _with_note("comment", handling.comment, "Add a comment. The reporter's answers a question.")
    reopen = _with_note("reopen", handling.reopen, "Open it again, with a new deadline.")

    @extend_schema(request=serializers.ResolveSerializer)
    @action(["post"], detail=True)
    def resolve(self, request: Request, **_: Any) -> Response:
        """Resolve it. Any resolution but `corrected` needs a note."""
        return self.act(handling.resolve, **validated(serializers.ResolveSerializer, request.data))

    @extend_schema(request=serializers.AssignSerializer)
    @action(["post"], detail=True)
    def assign(self, request: Request, **_: Any) -> Response:
        """Give it to one of the county's coordinators, or to a member of region staff."""
        name = validated(serializers.AssignSerializer, request.data)["assignee"]
        return self.act(
            handling.assign, assignee=_named(handling.assignable(self.get_object()), "assignee", username=name)
        )

    @extend_schema(request=serializers.TransferSerializer)
    @action(["post"], detail=True)
    def transfer(self, request: Request, **_: Any) -> Response:
        """Hand it to another county, or to region staff. It is then theirs, and no longer yours to read."""
        sent = validated(serializers.TransferSerializer, request.data)
        agency = _named(self.get_object().region.agencies.all(), "agency", slug=sent["agency"])
        return self.act(handling.transfer, agency=agency, note=sent["note"])

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def i3(self, request: Request, pk: int) -> Response:
        """As a GIS discrepancy report of NENA's i3 standard."""
        report = get_object_or_404(Discrepancy.objects.readable_by(request.user), pk=pk)
        return Response(i3_report(report, rights(request.user, report)))

    @extend_schema(parameters=[serializers.PictureSerializer], responses={(200, "image/*"): OpenApiTypes.BINARY})
    @action(detail=True)
    def picture(self, request: Request, pk: int) -> FileResponse:
        if step := validated(serializers.PictureSerializer, request.query_params).get("step"):
            report = get_object_or_404(Discrepancy.objects.visible_to(request.user), pk=pk)
            event = get_object_or_404(report.events, pk=step)
            if not rights(request.user, report).sees_picture(event):
                raise NotFound
            return pictures.serve(report, event)
        return pictures.serve(get_object_or_404(Discrepancy.objects.readable_by(request.user), pk=pk))


def _named(choices: QuerySet[Any], field: str, **lookup: str | None) -> Any:
    if None in lookup.values():
        return None
    if not (found := choices.filter(**lookup).first()):
        raise ValidationError({field: "That is not one of the choices."})
    return found
