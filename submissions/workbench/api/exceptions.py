"""The exception routes."""

from collections.abc import Callable
from functools import partial
from typing import Any
from uuid import UUID

import django_filters
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api import signed_in, validated
from submissions.decisions.api.trying import decided, is_a_decision
from submissions.results import exceptions
from submissions.results.exceptions import MOST_AT_ONCE, MOST_TEXT
from submissions.results.models import FindingException
from submissions.uploads.models import Upload
from submissions.workbench.filters import FindingFilter, filtered_findings


class ExceptionSerializer(serializers.ModelSerializer):
    agency = serializers.CharField(source="agency.slug")
    submission = serializers.UUIDField(source="upload_id", allow_null=True)
    finding = serializers.IntegerField(source="finding_id")
    check = serializers.CharField(source="check_id")
    status = serializers.ChoiceField(FindingException.Status.choices)
    requested_by = serializers.CharField(source="requested_by.username", allow_null=True)
    decided_by = serializers.CharField(source="decided_by.username", allow_null=True)
    withdrawn_by = serializers.CharField(source="withdrawn_by.username", allow_null=True)

    class Meta:
        model = FindingException
        fields = (
            *("id", "batch", "agency", "status", "submission", "finding", "fingerprint", "check", "severity", "layer"),
            *("label", "message", "reason", "requested_by", "requested_at", "decided_by", "decided_at"),
            *("decision_note", "expires_at", "withdrawn_by", "withdrawn_at", "withdrawal_note"),
        )


def id_list(help_text: str) -> serializers.ListField:
    child = serializers.IntegerField(min_value=1, max_value=2**63 - 1)
    return serializers.ListField(
        child=child, required=False, allow_empty=False, max_length=MOST_AT_ONCE, help_text=help_text
    )


class NewExceptionsSerializer(serializers.Serializer):
    submission = serializers.UUIDField()
    reason = serializers.CharField(max_length=MOST_TEXT)
    findings = id_list("The findings' IDs.")
    filter = serializers.DictField(
        child=serializers.CharField(), required=False, help_text="Instead of `findings`: the findings route's filters."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("findings" in attrs) == ("filter" in attrs):
            raise serializers.ValidationError("Give either `findings` or `filter`.")
        # A misspelled filter, if ignored, would ask for every finding.
        if unknown := sorted(set(attrs.get("filter", ())) - set(FindingFilter.base_filters)):
            raise serializers.ValidationError({"filter": f"There is no filter {unknown[0]}."})
        return attrs


class ExceptionDecisionSerializer(serializers.Serializer):
    batch = serializers.UUIDField(help_text="The request.")
    exceptions = id_list("Unless given, all of the request.")
    note = serializers.CharField(max_length=MOST_TEXT)


class ExceptionApprovalSerializer(ExceptionDecisionSerializer):
    note = serializers.CharField(max_length=MOST_TEXT, default="", allow_blank=True)
    last_day = serializers.DateField(default=None, allow_null=True, help_text="Unless given, it has no end.")


class ExceptionCountSerializer(serializers.Serializer):
    batch = serializers.UUIDField()
    count = serializers.IntegerField()


class ExceptionFilter(django_filters.FilterSet):
    agency = django_filters.CharFilter(field_name="agency__slug", help_text="A county's slug.")
    status = django_filters.ChoiceFilter(choices=FindingException.Status.choices)
    batch = django_filters.UUIDFilter()
    check = django_filters.CharFilter(field_name="check_id")
    layer = django_filters.CharFilter()


class ExceptionViewSet(viewsets.ReadOnlyModelViewSet):
    """Requests not to count a finding, newest first. Those asked for together share a `batch`."""

    serializer_class = ExceptionSerializer
    filterset_class = ExceptionFilter
    lookup_value_converter = "int"

    def get_queryset(self) -> QuerySet[FindingException]:
        visible = FindingException.objects.visible_to(self.request.user).with_status()
        return visible.select_related("agency", "requested_by", "decided_by", "withdrawn_by").order_by("-id")

    @extend_schema(request=NewExceptionsSerializer, responses={201: ExceptionCountSerializer})
    def create(self, request: Request) -> Response:
        """Ask for exceptions. Findings that have one, or a request, are left out."""
        sent = validated(NewExceptionsSerializer, request.data)
        upload = get_object_or_404(Upload.objects.visible_to(request.user).checked(), pk=sent["submission"])
        findings = filtered_findings(upload, sent.get("filter", {}))
        if "findings" in sent:
            findings = findings.filter(pk__in=sent["findings"])
        asked = exceptions.request_exceptions(upload, findings, signed_in(request), sent["reason"])
        return Response({"batch": asked[0].batch, "count": asked.count()}, status.HTTP_201_CREATED)

    @is_a_decision
    @extend_schema(request=ExceptionApprovalSerializer, responses=ExceptionCountSerializer)
    @action(detail=False, methods=["post"])
    def approve(self, request: Request) -> Response:
        """For region staff."""
        return self._decide(exceptions.approve, **validated(ExceptionApprovalSerializer, request.data))

    @is_a_decision
    @extend_schema(request=ExceptionDecisionSerializer, responses=ExceptionCountSerializer)
    @action(detail=False, methods=["post"])
    def refuse(self, request: Request) -> Response:
        """For region staff."""
        return self._decide(exceptions.refuse, **validated(ExceptionDecisionSerializer, request.data))

    @is_a_decision
    @extend_schema(request=ExceptionDecisionSerializer, responses=ExceptionCountSerializer)
    @action(detail=False, methods=["post"])
    def withdraw(self, request: Request) -> Response:
        """End exceptions that are waiting or in force."""
        return self._decide(exceptions.withdraw, **validated(ExceptionDecisionSerializer, request.data))

    def _decide(self, service: Callable[..., int], batch: UUID, **sent: Any) -> Response:
        chosen = FindingException.objects.visible_to(self.request.user).filter(batch=batch)
        if not (first := chosen.first()):
            raise NotFound("There is no such request.")
        if "exceptions" in sent:
            chosen = chosen.filter(pk__in=sent.pop("exceptions"))
        perform = partial(service, chosen, signed_in(self.request), **sent)
        subject = exceptions.subject_of(first.agency, batch)
        return decided(self.request, subject, perform, lambda count: Response({"batch": batch, "count": count}))
