"""The region's own boundaries."""

from typing import Any

from django.db.models import Prefetch, QuerySet
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from portal.api import BINARY, signed_in
from portal.tenancy.models import Region
from submissions.pipeline import downloads
from submissions.uploads import services
from submissions.uploads.api.transfer import MappingFileField, TakesFiles
from submissions.uploads.models import CountyBoundaries, RegionBoundaries


class CountyBoundariesSerializer(serializers.ModelSerializer):
    agency = serializers.CharField(source="agency.slug")
    download = serializers.SerializerMethodField()

    class Meta:
        model = CountyBoundaries
        fields = ("agency", "layers", "matched_by", "download")

    @extend_schema_field(OpenApiTypes.URI)
    def get_download(self, cut: CountyBoundaries) -> str:
        route = "api:region-boundaries-county"
        return reverse(route, [cut.boundaries_id, cut.agency.slug], request=self.context["request"])


class RegionBoundariesSerializer(serializers.ModelSerializer):
    region = serializers.CharField(source="region.slug")
    counties = CountyBoundariesSerializer(many=True)
    download = serializers.SerializerMethodField()

    class Meta:
        model = RegionBoundaries
        fields = ("id", "region", "version", "status", "error", "file_name", "sha256", "received_at", "notes")
        fields += ("counties", "download")  # type: ignore[assignment]

    def get_download(self, boundaries: RegionBoundaries) -> str | None:
        route = "api:region-boundaries-download"
        return reverse(route, [boundaries.pk], request=self.context["request"]) if boundaries.package else None


class NewRegionBoundariesSerializer(serializers.Serializer):
    region = serializers.CharField(help_text="The region's slug.")
    file = serializers.FileField(allow_empty_file=True, help_text="Provisioning boundaries, PSAP boundaries or both.")
    mapping = MappingFileField()


class RegionBoundariesViewSet(TakesFiles, mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet):
    """The region's provisioning and PSAP boundaries, newest first. The highest `version` is in effect."""

    serializer_class = RegionBoundariesSerializer
    lookup_value_converter = "uuid"

    def get_queryset(self) -> QuerySet[RegionBoundaries]:
        cuts = CountyBoundaries.objects.visible_to(self.request.user).select_related("agency")
        visible = RegionBoundaries.objects.visible_to(self.request.user)
        return visible.select_related("region").prefetch_related(Prefetch("counties", cuts))

    @extend_schema(request=NewRegionBoundariesSerializer, responses={201: RegionBoundariesSerializer})
    def create(self, request: Request) -> Response:
        """Send a new version. For region staff."""
        form = NewRegionBoundariesSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        sent = form.validated_data
        region = get_object_or_404(Region.objects.visible_to(request.user), slug=sent.pop("region"))
        if not Region.objects.managed_by(request.user).contains(region):
            raise PermissionDenied(services.STAFF_ONLY)
        boundaries = services.receive_region_boundaries(region, signed_in(request), **sent)
        return Response(self.get_serializer(boundaries).data, status.HTTP_201_CREATED)

    @extend_schema(responses=BINARY)
    @action(detail=True)
    def download(self, request: Request, **_: Any) -> FileResponse:
        """Every county's boundaries, as a GeoPackage."""
        return downloads.region_package(self.get_object(), request.user)

    @extend_schema(responses=BINARY)
    @action(detail=True, url_path="counties/<slug:agency>")
    def county(self, request: Request, agency: str, **_: Any) -> FileResponse:
        """One county's boundaries, as a GeoPackage."""
        cuts = CountyBoundaries.objects.visible_to(request.user).filter(boundaries=self.get_object())
        return downloads.county_package(get_object_or_404(cuts, agency__slug=agency), request.user)
