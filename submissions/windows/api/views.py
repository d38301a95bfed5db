from itertools import groupby
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.api import validated
from portal.tenancy.models import Agency
from submissions.features.models import LayerVersion
from submissions.releases import impact
from submissions.uploads.models import Upload
from submissions.windows import acceptance, boundaries, confirming, extracts, services
from submissions.windows.api import serializers
from submissions.windows.api.fields import OfAgencyFilter, OfMonthFilter
from submissions.windows.duties import duties
from submissions.windows.models import Acceptance, AliExtract, BoundaryChange, Extension, MonthlySubmission, Reopening
from submissions.windows.permissions import require_editor, require_staff
from submissions.windows.standing import Ledger


def named_agency(request: Request, slug: str) -> Agency:
    return get_object_or_404(Agency.objects.visible_to(request.user), slug=slug)


class SubmitView(APIView):
    @extend_schema(
        request=serializers.ConfirmSerializer, responses={201: serializers.MonthlySubmissionSerializer, 202: None}
    )
    def post(self, request: Request, pk: Any) -> Response:
        """Submit an upload for the month. Until it is checked the answer is 202, and it is submitted then."""
        upload = get_object_or_404(Upload.objects.visible_to(request.user), pk=pk)
        user = require_editor(request.user, upload.agency)
        submission = services.submit_when_checked(
            upload, user, **validated(serializers.ConfirmSerializer, request.data)
        )
        if not submission:
            return Response(status=status.HTTP_202_ACCEPTED)
        impact.follow_submission(submission)
        return Response(serializers.MonthlySubmissionSerializer(submission).data, status.HTTP_201_CREATED)


class ConfirmView(APIView):
    @extend_schema(request=serializers.ConfirmSerializer, responses=serializers.MonthlySubmissionSerializer)
    def post(self, request: Request, pk: Any) -> Response:
        """Confirm the changes of an upload that was submitted without that. Its layers still count for their month."""
        upload = get_object_or_404(Upload.objects.visible_to(request.user), pk=pk)
        user = require_editor(request.user, upload.agency)
        submission = confirming.confirm(upload, user, validated(serializers.ConfirmSerializer, request.data)["confirm"])
        return Response(serializers.MonthlySubmissionSerializer(submission).data)


class StandingsView(generics.GenericAPIView):
    serializer_class = serializers.StandingSerializer
    filter_backends = []

    @extend_schema(parameters=[serializers.StandingQuerySerializer], responses=serializer_class(many=True))
    def get(self, request: Request) -> Response:
        """Where each county stands in a month, with its deadlines and duties."""
        query = validated(serializers.StandingQuerySerializer, request.query_params)
        agencies = Agency.objects.visible_to(request.user).select_related("region").order_by("region", "name", "pk")
        if "agency" in query:
            agencies = agencies.filter(slug=query["agency"])
        rows: list[Any] = []
        for _, of_region in groupby(self.paginate_queryset(agencies) or [], lambda agency: agency.region_id):
            ledger = Ledger(of_region)
            month = query.get("month") or ledger.calendar.last_opened(ledger.now)
            standings = [standing for [standing] in ledger.standings([month]).values()]
            rows += self.serializer_class(standings, many=True, context={"duties": duties(ledger, month)}).data
        return self.get_paginated_response(rows)


class RecordViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet):
    lookup_value_converter = "int"

    def created(self, instance: Any) -> Response:
        return Response(self.get_serializer(instance).data, status.HTTP_201_CREATED)


class MonthlySubmissionViewSet(RecordViewSet):
    """The uploads that were submitted for a month, newest first."""

    serializer_class = serializers.MonthlySubmissionSerializer
    filterset_class = OfMonthFilter

    def get_queryset(self) -> QuerySet[MonthlySubmission]:
        visible = MonthlySubmission.objects.visible_to(self.request.user).reverse()
        return visible.select_related("agency", "submitted_by", "returned_by").prefetch_related(
            "upload__layers", "upload__confirmations__confirmed_by"
        )

    @extend_schema(request=serializers.ReturnSerializer)
    @action(["post"], detail=True, url_path="return", url_name="return")
    def send_back(self, request: Request, **_: Any) -> Response:
        """Return it for correction. For region staff."""
        submission = self.get_object()
        user = require_staff(request.user, submission.agency.region)
        services.return_submission(submission, user, **validated(serializers.ReturnSerializer, request.data))
        return Response(self.get_serializer(submission).data)


class AcceptanceFilter(OfAgencyFilter):
    layer = django_filters.CharFilter()


class AcceptanceViewSet(RecordViewSet):
    """Accepted versions of layers. Of a county's layer, the first that is not withdrawn is in use."""

    serializer_class = serializers.AcceptanceSerializer
    filterset_class = AcceptanceFilter

    def get_queryset(self) -> QuerySet[Acceptance]:
        visible = Acceptance.objects.visible_to(self.request.user)
        return visible.select_related("agency", "version", "submission", "accepted_by")

    @extend_schema(request=serializers.NewAcceptanceSerializer, responses={201: serializer_class})
    def create(self, request: Request) -> Response:
        """Accept a failing layer, or reinstate an earlier version. For region staff."""
        sent = validated(serializers.NewAcceptanceSerializer, request.data)
        visible = LayerVersion.objects.filter(agency__in=Agency.objects.visible_to(request.user))
        version = get_object_or_404(visible, pk=sent["version"])
        user = require_staff(request.user, version.agency.region)
        return self.created(acceptance.accept(version, user, sent["reason"]))


class ExtensionViewSet(RecordViewSet):
    """Extensions, newest first. Of a county's month, the newest holds."""

    serializer_class = serializers.ExtensionSerializer
    filterset_class = OfMonthFilter

    def get_queryset(self) -> QuerySet[Extension]:
        return Extension.objects.visible_to(self.request.user).select_related("agency", "granted_by").reverse()

    @extend_schema(request=serializers.NewExtensionSerializer, responses={201: serializer_class})
    def create(self, request: Request) -> Response:
        """Grant one. For region staff."""
        sent = validated(serializers.NewExtensionSerializer, request.data)
        agency = named_agency(request, sent.pop("agency"))
        return self.created(services.grant_extension(agency, user=require_staff(request.user, agency.region), **sent))


class ReopeningViewSet(RecordViewSet):
    """The times that staff had a closed month judged again, newest first."""

    serializer_class = serializers.ReopeningSerializer
    filterset_class = OfMonthFilter

    def get_queryset(self) -> QuerySet[Reopening]:
        return Reopening.objects.visible_to(self.request.user).select_related("agency", "reopened_by").reverse()

    @extend_schema(request=serializers.NewReopeningSerializer, responses={201: serializer_class})
    def create(self, request: Request) -> Response:
        """Judge a closed month by today's exceptions and acceptances. For region staff."""
        sent = validated(serializers.NewReopeningSerializer, request.data)
        agency = named_agency(request, sent.pop("agency"))
        return self.created(services.reopen_month(agency, user=require_staff(request.user, agency.region), **sent))


class BoundaryChangeFilter(OfAgencyFilter):
    status = django_filters.ChoiceFilter(choices=BoundaryChange.Status.choices)


class BoundaryChangeViewSet(RecordViewSet):
    """Checked uploads of the kinds `boundaries` and `adjusted`, and the decisions on them."""

    serializer_class = serializers.BoundaryChangeSerializer
    filterset_class = BoundaryChangeFilter

    def get_queryset(self) -> QuerySet[BoundaryChange]:
        return BoundaryChange.objects.visible_to(self.request.user).select_related("agency", "upload", "decided_by")

    @extend_schema(request=serializers.BoundaryDecisionSerializer)
    @action(["post"], detail=True)
    def decide(self, request: Request, **_: Any) -> Response:
        """For region staff. Declining needs a note, and so does accepting boundaries that fail."""
        change = self.get_object()
        user = require_staff(request.user, change.agency.region)
        boundaries.decide(change, user, **validated(serializers.BoundaryDecisionSerializer, request.data))
        return Response(self.get_serializer(change).data)


class AliExtractViewSet(RecordViewSet):
    """The ALI extracts that staff posted, newest first."""

    serializer_class = serializers.AliExtractSerializer
    filterset_class = OfMonthFilter
    parser_classes = [MultiPartParser]

    def get_queryset(self) -> QuerySet[AliExtract]:
        return AliExtract.objects.visible_to(self.request.user).select_related("agency")

    @extend_schema(request=serializers.NewAliExtractSerializer, responses={201: serializer_class})
    def create(self, request: Request) -> Response:
        """Post one. For region staff."""
        sent = validated(serializers.NewAliExtractSerializer, request.data)
        agency = named_agency(request, sent.pop("agency"))
        return self.created(extracts.post_extract(agency, require_staff(request.user, agency.region), **sent))

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True)
    def download(self, request: Request, **_: Any) -> FileResponse:
        """It holds telephone numbers, so viewers cannot have it. A coordinator's download counts as fetching it."""
        extract = self.get_object()
        return extracts.download(extract, require_editor(request.user, extract.agency))
