from functools import partial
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
from portal.tenancy.permissions import require_editor, require_staff
from submissions.calendar import extensions
from submissions.calendar.api.fields import OfAgencyFilter, OfMonthFilter
from submissions.calendar.models import Extension
from submissions.decisions.api.trying import decided, is_a_decision, options_of
from submissions.decisions.subjects import Subject
from submissions.features.models import LayerVersion
from submissions.grading import acceptance, boundaries, confirming, returning, submitting
from submissions.grading.models import Acceptance, BoundaryChange, MonthlySubmission, Reopening
from submissions.grading.standing import Ledger
from submissions.uploads.models import Upload
from submissions.windows import extracts
from submissions.windows.api import serializers
from submissions.windows.duties import duties
from submissions.windows.models import AliExtract


def named_agency(request: Request, slug: str) -> Agency:
    return get_object_or_404(Agency.objects.visible_to(request.user), slug=slug)


@is_a_decision
class SubmitView(APIView):
    @extend_schema(
        request=serializers.ConfirmSerializer, responses={201: serializers.MonthlySubmissionSerializer, 202: None}
    )
    def post(self, request: Request, pk: Any) -> Response:
        """Submit an upload for the month. Until it is checked the answer is 202, and it is submitted then."""
        upload = get_object_or_404(Upload.objects.visible_to(request.user), pk=pk)
        user = require_editor(request.user, upload.agency)
        sent = validated(serializers.ConfirmSerializer, request.data)
        if upload.status == Upload.Status.CHECKED or any(options_of(request).values()):
            submit = partial(submitting.submit, upload, user, **sent)
            return decided(request, Subject.of(upload.agency), submit, self._submitted)
        submission = submitting.submit_when_checked(upload, user, **sent)
        return self._submitted(submission) if submission else Response(status=status.HTTP_202_ACCEPTED)

    def _submitted(self, submission: MonthlySubmission) -> Response:
        return Response(serializers.MonthlySubmissionSerializer(submission).data, status.HTTP_201_CREATED)


@is_a_decision
class ConfirmView(APIView):
    @extend_schema(request=serializers.ConfirmSerializer, responses=serializers.MonthlySubmissionSerializer)
    def post(self, request: Request, pk: Any) -> Response:
        """Confirm the changes of an upload that was submitted without that. Its layers still count for their month."""
        upload = get_object_or_404(Upload.objects.visible_to(request.user), pk=pk)
        user = require_editor(request.user, upload.agency)
        reason = validated(serializers.ConfirmSerializer, request.data)["confirm"]
        confirm = partial(confirming.confirm, upload, user, reason)
        serializer = serializers.MonthlySubmissionSerializer
        return decided(request, Subject.of(upload.agency), confirm, lambda made: Response(serializer(made).data))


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

    def shown(self, instance: Any) -> Response:
        return Response(self.get_serializer(instance).data)

    def created(self, instance: Any) -> Response:
        return Response(self.get_serializer(instance).data, status.HTTP_201_CREATED)


class MonthlySubmissionViewSet(RecordViewSet):
    """The uploads that were submitted for a month, newest first."""

    serializer_class = serializers.MonthlySubmissionSerializer
    filterset_class = OfMonthFilter

    def get_queryset(self) -> QuerySet[MonthlySubmission]:
        visible = MonthlySubmission.objects.visible_to(self.request.user).reverse()
        return visible.select_related("agency", "submitted_by", "returned_by", "recheck").prefetch_related(
            "upload__layers", "upload__confirmations__confirmed_by"
        )

    @is_a_decision
    @extend_schema(request=serializers.ReturnSerializer)
    @action(["post"], detail=True, url_path="return", url_name="return")
    def send_back(self, request: Request, **_: Any) -> Response:
        """Return it for correction. For region staff."""
        submission = self.get_object()
        user = require_staff(request.user, submission.agency.region)
        sent = validated(serializers.ReturnSerializer, request.data)
        send_back = partial(returning.return_submission, submission, user, **sent)
        return decided(request, Subject.of(submission.agency), send_back, lambda _: self.shown(submission))


class AcceptanceFilter(OfAgencyFilter):
    layer = django_filters.CharFilter()


class AcceptanceViewSet(RecordViewSet):
    """Accepted versions of layers. Of a county's layer, the first that is not withdrawn is in use."""

    serializer_class = serializers.AcceptanceSerializer
    filterset_class = AcceptanceFilter

    def get_queryset(self) -> QuerySet[Acceptance]:
        visible = Acceptance.objects.visible_to(self.request.user)
        return visible.select_related("agency", "version", "submission", "accepted_by")

    @is_a_decision
    @extend_schema(request=serializers.NewAcceptanceSerializer, responses={201: serializer_class})
    def create(self, request: Request) -> Response:
        """Accept a failing layer, or reinstate an earlier version. For region staff."""
        sent = validated(serializers.NewAcceptanceSerializer, request.data)
        visible = LayerVersion.objects.filter(agency__in=Agency.objects.visible_to(request.user))
        version = get_object_or_404(visible, pk=sent["version"])
        user = require_staff(request.user, version.agency.region)
        accept = partial(acceptance.accept, version, user, sent["reason"])
        return decided(request, Subject.of(version.agency), accept, self.created)


class ExtensionViewSet(RecordViewSet):
    """Extensions, newest first. Of a county's month, the newest holds."""

    serializer_class = serializers.ExtensionSerializer
    filterset_class = OfMonthFilter

    def get_queryset(self) -> QuerySet[Extension]:
        return Extension.objects.visible_to(self.request.user).select_related("agency", "granted_by").reverse()

    @is_a_decision
    @extend_schema(request=serializers.NewExtensionSerializer, responses={201: serializer_class})
    def create(self, request: Request) -> Response:
        """Grant one. For region staff."""
        sent = validated(serializers.NewExtensionSerializer, request.data)
        agency = named_agency(request, sent.pop("agency"))
        grant = partial(extensions.grant_extension, agency, user=require_staff(request.user, agency.region), **sent)
        return decided(request, Subject.of(agency), grant, self.created)


class ReopeningViewSet(RecordViewSet):
    """The times that staff had a closed month judged again, newest first."""

    serializer_class = serializers.ReopeningSerializer
    filterset_class = OfMonthFilter

    def get_queryset(self) -> QuerySet[Reopening]:
        return Reopening.objects.visible_to(self.request.user).select_related("agency", "reopened_by").reverse()

    @is_a_decision
    @extend_schema(request=serializers.NewReopeningSerializer, responses={201: serializer_class})
    def create(self, request: Request) -> Response:
        """Judge a closed month by today's exceptions and acceptances. For region staff."""
        sent = validated(serializers.NewReopeningSerializer, request.data)
        agency = named_agency(request, sent.pop("agency"))
        reopen = partial(returning.reopen_month, agency, user=require_staff(request.user, agency.region), **sent)
        return decided(request, Subject.of(agency), reopen, self.created)


class BoundaryChangeFilter(OfAgencyFilter):
    status = django_filters.ChoiceFilter(choices=BoundaryChange.Status.choices)


class BoundaryChangeViewSet(RecordViewSet):
    """Checked uploads of the kinds `boundaries` and `adjusted`, and the decisions on them."""

    serializer_class = serializers.BoundaryChangeSerializer
    filterset_class = BoundaryChangeFilter

    def get_queryset(self) -> QuerySet[BoundaryChange]:
        return BoundaryChange.objects.visible_to(self.request.user).select_related("agency", "upload", "decided_by")

    @is_a_decision
    @extend_schema(request=serializers.BoundaryDecisionSerializer)
    @action(["post"], detail=True)
    def decide(self, request: Request, **_: Any) -> Response:
        """For region staff. Declining needs a note, and so does accepting boundaries that fail."""
        change = self.get_object()
        user = require_staff(request.user, change.agency.region)
        decide = partial(
            boundaries.decide, change, user, **validated(serializers.BoundaryDecisionSerializer, request.data)
        )
        return decided(request, Subject.of(change.agency), decide, lambda _: self.shown(change))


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
