"""The routes under one checked submission, and the catalog of checks."""

from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.exceptions import APIException, NotFound
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from portal.api import validated
from qc.checks import CATALOGUE
from submissions.results import comparisons, history
from submissions.results.fix_first import fix_first
from submissions.results.models import Finding
from submissions.results.places import find_places
from submissions.results.standings import standings
from submissions.results.tallies import check_tallies
from submissions.results.verdicts import verdict
from submissions.uploads.models import Upload
from submissions.workbench.api import serializers
from submissions.workbench.api.exceptions import ExceptionSerializer
from submissions.workbench.details import details
from submissions.workbench.filters import FindingFilter


class NoResults(APIException):
    """An empty list would read as "no errors"."""

    status_code = 409
    default_code = "no_results"


class FindingDetailsSerializer(Serializer):
    finding = serializers.FindingSerializer()
    shape = serializers.GeoJsonField(source="finding.shape", help_text="The fault itself.")
    check = serializers.CheckSerializer(allow_null=True)
    feature = serializers.ShownFeatureSerializer(source="subject", allow_null=True)
    related = serializers.ShownFeatureSerializer(many=True)
    other_findings = serializers.FindingSerializer(source="others", many=True)
    exceptions = ExceptionSerializer(many=True)


class SubmissionView(generics.GenericAPIView):
    queryset = Finding.objects.none()

    @cached_property
    def upload(self) -> Upload:
        upload = get_object_or_404(Upload.objects.visible_to(self.request.user), pk=self.kwargs["id"])
        if upload.status != Upload.Status.CHECKED:
            raise NoResults(f"This submission has no results: its status is {upload.status}.")
        if upload.pruned_at:
            raise NoResults("This trial's findings were removed to save space. Its summary remains.")
        return upload

    def query(self, serializer: type[Serializer]) -> dict[str, Any]:
        return validated(serializer, self.request.query_params)

    def earlier(self) -> Upload:
        since = self.query(serializers.EarlierQuerySerializer).get("since")
        if found := history.upload_to_compare(self.upload, since):
            return found
        raise NotFound("The county has no such other upload with results to compare with.")


class FindingList(SubmissionView, generics.ListAPIView):
    """The submission's findings, worst first."""

    serializer_class = serializers.FindingSerializer
    filterset_class = FindingFilter

    def get_queryset(self) -> QuerySet[Finding]:
        if getattr(self, "swagger_fake_view", False):
            return self.queryset
        return self.findings().defer("shape")

    def findings(self) -> QuerySet[Finding]:
        return Finding.objects.of(self.upload)


@extend_schema(parameters=[serializers.EarlierQuerySerializer])
class FixedList(FindingList):
    """The findings of another upload that this one no longer has."""

    def findings(self) -> QuerySet[Finding]:
        return history.fixed_findings(self.upload, self.earlier())


class FindingDetail(SubmissionView):
    """A finding with its explanation, its feature, the features that it conflicts with, and its exceptions."""

    serializer_class = FindingDetailsSerializer

    def get(self, request: Request, finding_id: int, **_: Any) -> Response:
        finding = get_object_or_404(Finding.objects.of(self.upload), pk=finding_id)
        return Response(self.get_serializer(details(self.upload, finding, request.user)).data)


class Results(SubmissionView):
    """Each layer against its standard, with and without exceptions, and the findings counted by check."""

    serializer_class = serializers.ResultsSerializer

    def get(self, request: Request, **_: Any) -> Response:
        summary, bare = verdict(self.upload), self.upload.summary
        results = {
            "passed": summary["passed"],
            "layers": standings(summary).values(),
            "passed_without_exceptions": bare["passed"],
            "layers_without_exceptions": standings(bare).values(),
            "checks": check_tallies(self.upload),
            "history": self.upload.history,
        }
        return Response(self.get_serializer(results).data)


class FixFirst(SubmissionView):
    """The causes to fix first, and the rates that fixing them reaches."""

    serializer_class = serializers.FixFirstSerializer

    def get(self, request: Request, **_: Any) -> Response:
        return Response(self.get_serializer(fix_first(self.upload)).data)


class Places(SubmissionView):
    """Finds an address, a street or an NGUID in the submission."""

    serializer_class = serializers.PlaceSerializer
    pagination_class = None

    @extend_schema(parameters=[serializers.PlaceQuerySerializer], responses=serializers.PlaceSerializer(many=True))
    def get(self, request: Request, **_: Any) -> Response:
        places = find_places(self.upload, self.query(serializers.PlaceQuerySerializer)["q"])
        return Response(self.get_serializer(places, many=True).data)


class Comparison(SubmissionView):
    """How many features and findings differ from another upload's."""

    serializer_class = serializers.ComparisonSerializer

    @extend_schema(parameters=[serializers.EarlierQuerySerializer])
    def get(self, request: Request, **_: Any) -> Response:
        upload, earlier = self.upload, self.earlier()
        comparison = {
            "since": earlier.pk,
            "layers": comparisons.compare_uploads(upload, earlier),
            "findings_appeared": history.appeared_findings(upload, earlier).count(),
            "findings_fixed": history.fixed_findings(upload, earlier).count(),
        }
        return Response(self.get_serializer(comparison).data)


class ChangeList(SubmissionView):
    """The features that were added, removed, moved or edited since another upload."""

    serializer_class = serializers.FeatureChangeSerializer

    @extend_schema(
        parameters=[serializers.ChangeQuerySerializer], responses=serializers.FeatureChangeSerializer(many=True)
    )
    def get(self, request: Request, **_: Any) -> Response:
        layers = comparisons.compare_uploads(self.upload, self.earlier())
        query = self.query(serializers.ChangeQuerySerializer)
        page = self.paginate_queryset(comparisons.changes_in(layers, query.get("kind", ""), query.get("layer", "")))
        changes = comparisons.described(page or [], layers, self.upload, request.user)
        return self.get_paginated_response(self.get_serializer(changes, many=True).data)


class CheckList(generics.ListAPIView):
    """Every check: what it finds, why that matters, and how to fix it."""

    serializer_class = serializers.CheckSerializer
    filter_backends = ()

    def get_queryset(self) -> Any:
        return list(CATALOGUE.values())
