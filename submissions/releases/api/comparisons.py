"""Edge findings and routing impact, which an upload and a release both have."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.tenancy.permissions import require_editor
from submissions.releases import impact, services
from submissions.releases.models import AffectedAddress, EdgeCheck, EdgeFinding, Impact, Release, Work
from submissions.uploads.models import Upload
from submissions.workbench.api.serializers import GeoJsonField
from submissions.workbench.api.views import NoResults


class EdgeFindingSerializer(serializers.ModelSerializer):
    check = serializers.CharField(source="check_id")
    agency = serializers.CharField(source="agency.slug")
    neighbour = serializers.CharField(source="neighbour.slug")
    place = GeoJsonField(source="geom")

    class Meta:
        model = EdgeFinding
        fields = (
            "id",
            "check",
            "severity",
            "layer",
            "agency",
            "object_id",
            "nguid",
            "neighbour",
            "neighbour_nguid",
            "message",
            "place",
        )


class AffectedAddressSerializer(serializers.ModelSerializer):
    agency = serializers.CharField(source="agency.slug")
    place = GeoJsonField(source="geom")

    class Meta:
        model = AffectedAddress
        fields = (
            "group",
            "cause",
            "layer",
            "aspect",
            "is_loss",
            "service",
            "before",
            "after",
            "agency",
            "kind",
            "label",
            "community",
            "nguid",
            "place",
        )


class ImpactGroupSerializer(serializers.Serializer):
    number = serializers.IntegerField(help_text="For the `group` filter of the affected addresses.")
    cause = serializers.CharField()
    layer = serializers.CharField(help_text="The one that made the difference.")
    effect = serializers.CharField()
    addresses = serializers.IntegerField()
    ali_records = serializers.IntegerField()


class ImpactSerializer(serializers.Serializer):
    totals = serializers.DictField(child=serializers.IntegerField())
    groups = ImpactGroupSerializer(many=True)


class OfUploadOrRelease(generics.GenericAPIView):
    def owner(self) -> dict[str, Any]:
        if "upload" in self.kwargs:
            uploads = Upload.objects.visible_to(self.request.user).checked()
            return {"upload": get_object_or_404(uploads, pk=self.kwargs["upload"], pruned_at=None)}
        release = get_object_or_404(Release.objects.visible_to(self.request.user), pk=self.kwargs["release"])
        _require_ready(release)
        return {"release": release}

    def affected(self) -> QuerySet[AffectedAddress]:
        found = Impact.objects.visible_to(self.request.user).filter(**self.owner()).first()
        if not found:
            raise NoResults("There was no earlier data to compare it with.")
        _require_ready(found)
        return AffectedAddress.objects.visible_to(self.request.user).filter(impact=found)


def _require_ready(work: Any) -> None:
    if work and work.status in Work.Status.values:
        raise NoResults(work.error or "It is still being worked out. Ask again shortly.")


class EdgeFindings(OfUploadOrRelease, generics.ListAPIView):
    """Conflicts with neighboring counties, worst first."""

    queryset = EdgeFinding.objects.none()
    serializer_class = EdgeFindingSerializer

    def get_queryset(self) -> QuerySet[EdgeFinding]:
        if "upload" in (owner := self.owner()):
            _require_ready(EdgeCheck.objects.filter(**owner).first())
        found = EdgeFinding.objects.visible_to(self.request.user).unsettled()
        return found.filter(**owner).select_related("agency", "neighbour")


class ImpactSummary(OfUploadOrRelease):
    """How many addresses would be routed elsewhere or stop validating, by cause."""

    serializer_class = ImpactSerializer

    def get(self, request: Request, **_: Any) -> Response:
        rows = self.affected()
        return Response(ImpactSerializer({"totals": impact.totals(rows), "groups": impact.groups(rows)}).data)


class AffectedAddresses(OfUploadOrRelease, generics.ListAPIView):
    """Each address point and ALI record that would be affected, once for each change."""

    serializer_class = AffectedAddressSerializer
    filterset_fields = ("group", "kind")

    def get_queryset(self) -> QuerySet[AffectedAddress]:
        if getattr(self, "swagger_fake_view", False):
            return AffectedAddress.objects.none()
        return self.affected().select_related("agency")


class Compare(APIView):
    @extend_schema(request=None, responses={202: None})
    def post(self, request: Request, upload: UUID) -> Response:
        """Work out the edge findings and the routing impact again, against today's data."""
        found = get_object_or_404(Upload.objects.visible_to(request.user), pk=upload)
        require_editor(request.user, found.agency)
        services.compare_upload(found)
        return Response(status=status.HTTP_202_ACCEPTED)
