"""The routes of the ALI desk. None but the workbook gives a telephone number."""

from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.api import BINARY, signed_in, validated
from portal.tenancy.models import Agency
from submissions.ali import requests, sorting, workbook
from submissions.ali.models import ChangeRequest
from submissions.ali.records import FIELDS, Extract
from submissions.calendar.api.fields import OfAgencyFilter


def _values(**options: Any) -> serializers.DictField:
    text = serializers.CharField(max_length=100, allow_blank=True)
    return serializers.DictField(child=text, help_text=f"By {', '.join(FIELDS)}.", **options)


class AliRecordSerializer(serializers.Serializer):
    object_id = serializers.IntegerField(help_text="Its position in the extract.")
    values = _values()


class MismatchSerializer(serializers.Serializer):
    key = serializers.CharField()
    whose = serializers.CharField(help_text="record, map or unknown.")
    street = serializers.CharField()
    cause = serializers.CharField()
    evidence = serializers.CharField()
    new = _values()
    records = AliRecordSerializer(many=True)


class ApproveMismatchSerializer(serializers.Serializer):
    key = serializers.CharField(max_length=40)
    new = _values(required=False)
    records = serializers.ListField(child=serializers.IntegerField(), required=False, help_text="Left out, all.")


class ApproveDraftSerializer(serializers.Serializer):
    new = _values()
    address = serializers.CharField(max_length=200, default="", help_text="As the record has it. None adds a record.")
    last_digits = serializers.RegexField(r"^[0-9]{0,4}$", default="", help_text="Of the telephone number.")


class CloseRequestSerializer(serializers.Serializer):
    note = serializers.CharField(max_length=4_000, default="", allow_blank=True)


class SentSerializer(serializers.Serializer):
    sent = serializers.IntegerField()


class ChangeRequestSerializer(serializers.ModelSerializer):
    agency = serializers.CharField(source="agency.slug")
    status = serializers.CharField(help_text=", ".join(ChangeRequest.Status.values))
    old, new = _values(), _values()
    days_wrong = serializers.IntegerField(allow_null=True, help_text="From sending to the last extract without it.")

    class Meta:
        model = ChangeRequest
        fields = (
            *("id", "agency", "discrepancy", "status", "old", "new", "reason"),
            *("approved_at", "sent_at", "days_wrong", "ended_at", "note"),
        )


class ChangeRequestFilter(OfAgencyFilter):
    class Meta:
        model = ChangeRequest
        fields = ("status",)


def _county(request: Request, slug: str) -> Agency:
    return get_object_or_404(Agency.objects.visible_to(request.user), slug=slug)


class Mismatches(generics.ListAPIView):
    """The mismatches of the county's latest whole extract that have no open request, by street and cause."""

    serializer_class = MismatchSerializer
    filter_backends = ()

    def get_queryset(self) -> Any:
        extract = Extract.latest(_county(self.request, self.kwargs["agency"]))
        return sorting.mismatches(extract) if extract else []

    @extend_schema(
        request=ApproveMismatchSerializer, responses={201: ChangeRequestSerializer(many=True)}, filters=False
    )
    def post(self, request: Request, agency: str) -> Response:
        """Approve a change request for each record of a mismatch."""
        county, given = _county(request, agency), validated(ApproveMismatchSerializer, request.data)
        made = requests.approve_mismatch(county, signed_in(request), **given)
        return Response(ChangeRequestSerializer(made, many=True).data, status.HTTP_201_CREATED)


class Workbook(APIView):
    @extend_schema(responses=BINARY)
    def get(self, request: Request, agency: str) -> FileResponse:
        """The approved and the waiting requests, with their telephone numbers. Each download is audited."""
        return workbook.download(_county(request, agency), signed_in(request))


class MarkSent(APIView):
    @extend_schema(request=None, responses=SentSerializer)
    def post(self, request: Request, agency: str) -> Response:
        """Say that the downloaded requests have been sent."""
        return Response({"sent": requests.mark_sent(_county(request, agency), signed_in(request))})


class ChangeRequestViewSet(viewsets.ReadOnlyModelViewSet):
    """Requests to correct telephone records, oldest first."""

    serializer_class = ChangeRequestSerializer
    filterset_class = ChangeRequestFilter
    lookup_value_converter = "int"

    def get_queryset(self) -> QuerySet[ChangeRequest]:
        return ChangeRequest.objects.visible_to(self.request.user).select_related("agency")

    @extend_schema(request=ApproveDraftSerializer)
    @action(["post"], detail=True)
    def approve(self, request: Request, **_: Any) -> Response:
        """Complete the draft that a referred discrepancy made."""
        found = self.get_object()
        requests.approve_draft(found, signed_in(request), **validated(ApproveDraftSerializer, request.data))
        return Response(self.get_serializer(found).data)

    @extend_schema(request=CloseRequestSerializer)
    @action(["post"], detail=True)
    def close(self, request: Request, **_: Any) -> Response:
        requests.close(
            found := self.get_object(), signed_in(request), **validated(CloseRequestSerializer, request.data)
        )
        return Response(self.get_serializer(found).data)
