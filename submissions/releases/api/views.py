"""The release routes."""

from typing import Any

from django.db.models import Prefetch, QuerySet
from django.http import FileResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.views import APIView

from portal.accounts.models import User
from portal.api import validated
from portal.tenancy.models import Region
from portal.tenancy.permissions import require_staff
from submissions.calendar.api.fields import MonthField
from submissions.releases import populating, services, verification
from submissions.releases.models import Adjustment, Release, ReleasedLayer, ReleaseFile


class ReleasedLayerSerializer(serializers.ModelSerializer):
    agency = serializers.CharField(source="agency.slug")

    class Meta:
        model = ReleasedLayer
        fields = ("agency", "layer", "version", "is_new", "note", "features", "added", "changed", "removed")


class ReleaseSerializer(serializers.ModelSerializer):
    region = serializers.CharField(source="region.slug")
    month = MonthField()
    layers = ReleasedLayerSerializer(many=True)
    notes = serializers.SerializerMethodField()
    verification = serializers.SerializerMethodField(help_text="By test, what fails it. For those who oversee it.")
    downloads = serializers.SerializerMethodField()

    class Meta:
        model = Release
        fields = (
            *("id", "region", "month", "edition", "status", "is_current", "step", "error", "previous", "effective_on"),
            *("created_at", "published_at", "notes", "verification", "override", "layers", "downloads"),
        )

    def get_notes(self, release: Release) -> list[str]:
        return release.notes if release.region in self.context["overseen"] else []

    def get_verification(self, release: Release) -> dict[str, list[str]] | None:
        return verification.findings(release) if release.region in self.context["overseen"] else None

    def get_downloads(self, release: Release) -> dict[str, str]:
        request = self.context["request"]
        return {
            each.key: reverse("api:release-file", [release.pk, each.key], request=request)
            for each in release.files.all()
        }


class AdjustmentSerializer(serializers.ModelSerializer):
    agency = serializers.CharField(source="agency.slug")
    check = serializers.CharField(source="check_id")
    has_stand_in = serializers.BooleanField()

    class Meta:
        model = Adjustment
        fields = ("agency", "layer", "object_id", "nguid", "label", "reason", "check", "message", "has_stand_in")


class NewReleaseSerializer(serializers.Serializer):
    region = serializers.CharField(help_text="The region's slug.")
    month = MonthField(required=False, help_text="Unless given, the month whose window opened last.")


class PublishSerializer(serializers.Serializer):
    override = serializers.CharField(
        max_length=2_000, default="", allow_blank=True, help_text="Why it is published though it fails verification."
    )


class GoBackSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=2_000)


class PopulatedValuesSerializer(serializers.Serializer):
    provider = serializers.CharField(max_length=75, allow_blank=True)
    tandem_codes = serializers.DictField(child=serializers.CharField(max_length=10), help_text="ESSIDs by tandem.")
    county_codes = serializers.DictField(child=serializers.CharField(max_length=10), help_text="By the county's slug.")
    psap_uris = serializers.DictField(child=serializers.CharField(max_length=254), help_text="By the county's slug.")


class ReleaseViewSet(viewsets.ReadOnlyModelViewSet):
    """The region's releases, newest first. Each has the layers and files that you may see."""

    serializer_class = ReleaseSerializer
    filterset_fields = ("status", "is_current")
    lookup_value_converter = "int"

    def get_queryset(self) -> QuerySet[Release]:
        user = self.request.user
        files = Prefetch("files", ReleaseFile.objects.visible_to(user))
        layers = Prefetch("layers", ReleasedLayer.objects.visible_to(user).select_related("agency"))
        return Release.objects.visible_to(user).select_related("region").prefetch_related(files, layers)

    def get_serializer_context(self) -> dict[str, Any]:
        return {**super().get_serializer_context(), "overseen": Region.objects.overseen_by(self.request.user)}

    def as_staff(self) -> tuple[Release, User]:
        release = self.get_object()
        return release, require_staff(self.request.user, release.region)

    @extend_schema(request=NewReleaseSerializer)
    def create(self, request: Request) -> Response:
        """Build a draft from what is accepted now, in place of any earlier draft. For region staff."""
        sent = validated(NewReleaseSerializer, request.data)
        region, user = _as_staff(request, sent["region"])
        release = services.start_draft(region, sent.get("month") or services.month_in_hand(region), user)
        return Response(self.get_serializer(release).data, status.HTTP_201_CREATED)

    def destroy(self, request: Request, **_: Any) -> Response:
        """Discard a draft. For region staff."""
        services.discard(*self.as_staff())
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(responses=AdjustmentSerializer(many=True))
    @action(detail=True, filterset_fields=None)
    def adjustments(self, request: Request, **_: Any) -> Response:
        """The features that were held back, left out or changed."""
        rows = Adjustment.objects.visible_to(request.user).filter(release=self.get_object()).select_related("agency")
        return self.get_paginated_response(AdjustmentSerializer(self.paginate_queryset(rows), many=True).data)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True, url_path="files/<slug:key>")
    def file(self, request: Request, pk: int, key: str) -> FileResponse:
        found = get_object_or_404(ReleaseFile.objects.visible_to(request.user), release=pk, key=key)
        return services.download(found, request.user)


class PopulatedValuesView(APIView):
    """What the region fills in at release. For region staff."""

    serializer_class = PopulatedValuesSerializer

    def get(self, request: Request, region: str) -> Response:
        return Response(populating.shown_values(_as_staff(request, region)[0]))

    def put(self, request: Request, region: str) -> Response:
        populating.set_values(*_as_staff(request, region), **validated(PopulatedValuesSerializer, request.data))
        return self.get(request, region)


def _as_staff(request: Request, slug: str) -> tuple[Region, User]:
    region = get_object_or_404(Region.objects.visible_to(request.user), slug=slug)
    return region, require_staff(request.user, region)
