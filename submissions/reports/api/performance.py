"""The routes of the Comprehensive Performance Report."""

from functools import partial
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import FileResponse, Http404
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from portal.accounts.models import User
from portal.api import signed_in, validated
from portal.tenancy.models import Region
from portal.tenancy.permissions import require_staff
from submissions.calendar.api.fields import MonthField, OfMonthFilter
from submissions.decisions.api.trying import decided, is_a_decision
from submissions.decisions.subjects import Subject
from submissions.reports.models import PerformanceReport
from submissions.reports.performance import services
from submissions.reports.rendering import CONTENT_TYPES


class ReportSerializer(serializers.ModelSerializer):
    region = serializers.CharField(source="region.slug")
    agency = serializers.CharField(source="agency.slug", allow_null=True, help_text="Null for the region's own report.")
    month = MonthField()
    status = serializers.CharField(help_text="draft or issued.")
    downloads = serializers.SerializerMethodField()

    class Meta:
        model = PerformanceReport
        fields: tuple[str, ...] = (
            *("id", "region", "agency", "month", "status", "revision", "revision_reason", "comment", "needs_answer"),
            *("issued_at", "issuer", "downloads"),
        )

    def get_downloads(self, report: PerformanceReport) -> dict[str, str]:
        request = self.context["request"]
        return {kind: reverse("api:report-download", [report.pk, kind], request=request) for kind in CONTENT_TYPES}


class WholeReportSerializer(ReportSerializer):
    class Meta(ReportSerializer.Meta):
        fields = (*ReportSerializer.Meta.fields, "figures")


class NewReportSerializer(serializers.Serializer):
    region = serializers.CharField(help_text="The region's slug.")
    agency = serializers.CharField(required=False, help_text="A county's slug. Without it, the region's own report.")
    month = MonthField()


class CommentSerializer(serializers.Serializer):
    text = serializers.CharField(max_length=10_000, allow_blank=True)
    needs_answer = serializers.BooleanField(default=False)


class ReasonSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=2_000)


class ReportFilter(OfMonthFilter):
    drafts = django_filters.BooleanFilter("issued_at", "isnull", help_text="Drafts instead, which only staff see.")

    def filter_queryset(self, queryset: Any) -> Any:
        return super().filter_queryset(queryset if self.form.cleaned_data["drafts"] else queryset.issued())


class ReportViewSet(viewsets.ReadOnlyModelViewSet):
    """Issued monthly reports, newest first."""

    filterset_class = ReportFilter
    lookup_value_converter = "int"

    def get_serializer_class(self) -> type[ReportSerializer]:
        return ReportSerializer if self.action == "list" else WholeReportSerializer

    def get_queryset(self) -> QuerySet[PerformanceReport]:
        reports = PerformanceReport.objects.visible_to(self.request.user).select_related("region", "agency")
        return reports.defer("figures", "document") if self.action == "list" else reports

    def get_object(self) -> PerformanceReport:
        return get_object_or_404(self.get_queryset(), pk=self.kwargs["pk"])

    def as_staff(self) -> tuple[PerformanceReport, User]:
        report = self.get_object()
        return report, require_staff(self.request.user, report.region)

    @extend_schema(request=NewReportSerializer)
    def create(self, request: Request) -> Response:
        """Draft a month's report now, or bring its draft up to date. For region staff."""
        sent = validated(NewReportSerializer, request.data)
        region = get_object_or_404(Region.objects.visible_to(request.user), slug=sent["region"])
        require_staff(request.user, region)
        agency = get_object_or_404(region.agencies, slug=sent["agency"]) if "agency" in sent else None
        return Response(
            self.get_serializer(services.draft(region, agency, sent["month"])).data, status.HTTP_201_CREATED
        )

    def destroy(self, request: Request, **_: Any) -> Response:
        """Discard the draft of a revision. For region staff."""
        services.discard(self.as_staff()[0])
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=CommentSerializer)
    @action(["post"], detail=True)
    def comment(self, request: Request, **_: Any) -> Response:
        """Set a draft's comment. For region staff."""
        services.comment(report := self.as_staff()[0], **validated(CommentSerializer, request.data))
        return Response(self.get_serializer(report).data)

    @is_a_decision
    @extend_schema(request=None)
    @action(["post"], detail=True)
    def issue(self, request: Request, **_: Any) -> Response:
        """Freeze a draft and tell the county. For region staff."""
        report, user = self.as_staff()
        subject, issue = (
            Subject.of_reports(report.region, report.month, report.agency),
            partial(services.issue, report, user),
        )
        return decided(request, subject, issue, lambda _: Response(self.get_serializer(report).data))

    @extend_schema(request=ReasonSerializer, responses={201: WholeReportSerializer})
    @action(["post"], detail=True)
    def revise(self, request: Request, **_: Any) -> Response:
        """Start the next revision of an issued report. For region staff."""
        revision = services.revise(*self.as_staff(), **validated(ReasonSerializer, request.data))
        return Response(self.get_serializer(revision).data, status.HTTP_201_CREATED)

    @extend_schema(
        parameters=[OpenApiParameter("kind", str, "path", enum=list(CONTENT_TYPES))],
        responses={(200, kind): OpenApiTypes.BINARY for kind in CONTENT_TYPES.values()},
    )
    @action(detail=True, url_path="report.<slug:kind>")
    def download(self, request: Request, kind: str, **_: Any) -> FileResponse:
        if kind not in CONTENT_TYPES:
            raise Http404
        return services.download(self.get_object(), kind, signed_in(request))
