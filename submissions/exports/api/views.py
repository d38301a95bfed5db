"""Exports as files, and the key for the live layers."""

from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from django.http.response import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, mixins, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.negotiation import BaseContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.views import APIView

from portal.accounts.models import User
from portal.api import BINARY
from submissions.exports import keys, services, toolbox
from submissions.exports.models import Content, Export, Format
from submissions.results.models import Finding
from submissions.uploads.models import Upload
from submissions.workbench.filters import FindingFilter


class AnyAccept(BaseContentNegotiation):
    """For routes with one form of answer, whose clients each name it differently in `Accept`."""

    def select_parser(self, request: Request, parsers: Any) -> Any:
        return parsers[0]

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class ExportSerializer(serializers.ModelSerializer):
    submission = serializers.UUIDField(source="upload_id")
    url = serializers.HyperlinkedIdentityField("api:export-detail")
    download = serializers.SerializerMethodField()

    class Meta:
        model = Export
        fields = (
            "id",
            "url",
            "submission",
            "content",
            "format",
            "filters",
            "status",
            "error",
            "size",
            "download",
            "checked_as",
        )

    def get_download(self, export: Export) -> str | None:
        return reverse("api:export-download", [export.pk], request=self.context["request"]) if export.file else None


class NewExportView(generics.GenericAPIView):
    # The schema takes the filters from these two.
    queryset = Finding.objects.none()
    filterset_class = FindingFilter
    content_negotiation_class = AnyAccept

    @extend_schema(
        operation_id="submissions_export",
        parameters=[
            OpenApiParameter("content", str, OpenApiParameter.PATH, enum=Content.values),
            OpenApiParameter("extension", str, OpenApiParameter.PATH, enum=Format.values),
        ],
        filters=True,
        responses={**BINARY, 202: ExportSerializer},
    )
    def get(self, request: Request, pk: str, content: str, extension: str) -> HttpResponseBase:
        """The file, or 202 and an export to poll when it is large.

        `fixes` always comes by 202. So do `corrected`, `changed` and `converted`, and those only as `gdb`.
        """
        upload = generics.get_object_or_404(Upload.objects.visible_to(request.user), pk=pk)
        answer = services.ask_for(upload, request.user, content, extension, request.query_params.dict())
        if isinstance(answer, FileResponse):
            return answer
        shown = ExportSerializer(answer, context={"request": request}).data
        return Response(shown, status.HTTP_202_ACCEPTED, headers={"Location": str(shown["url"])})


class ExportViewSet(mixins.RetrieveModelMixin, viewsets.GenericViewSet):
    """An export that a worker builds. Poll it until `status` is `ready`."""

    serializer_class = ExportSerializer
    lookup_value_converter = "uuid"
    content_negotiation_class = AnyAccept

    def get_queryset(self) -> QuerySet[Export]:
        return Export.objects.visible_to(self.request.user)

    @extend_schema(responses=BINARY)
    @action(detail=True)
    def download(self, request: Request, **_: Any) -> FileResponse:
        return services.download(self.get_object(), request.user)


class ToolboxView(APIView):
    content_negotiation_class = AnyAccept

    @extend_schema(operation_id="toolbox_download", responses=BINARY)
    def get(self, request: Request) -> FileResponse:
        """The ArcGIS Pro toolbox: one `.pyt` file, which holds this portal's address and no token."""
        return toolbox.download(request.build_absolute_uri("/"))


class LayerKeySerializer(serializers.Serializer):
    key = serializers.CharField()
    expires_at = serializers.DateTimeField()


class LayerKeyView(APIView):
    @extend_schema(request=None, responses={201: LayerKeySerializer})
    def post(self, request: Request) -> Response:
        """Make a key that reads the live layers and does nothing else. It replaces your last one."""
        assert isinstance(request.user, User)
        key, secret = keys.issue(request.user)
        return Response(LayerKeySerializer({"key": secret, "expires_at": key.expires_at}).data, status.HTTP_201_CREATED)

    @extend_schema(responses={204: None})
    def delete(self, request: Request) -> Response:
        """Revoke your key for the live layers."""
        assert isinstance(request.user, User)
        keys.revoke(request.user)
        return Response(status=status.HTTP_204_NO_CONTENT)
