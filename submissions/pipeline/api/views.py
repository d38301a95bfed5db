"""The submission routes."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound, PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from portal.api import BINARY, signed_in
from portal.tenancy.models import Agency
from submissions.pipeline import downloads
from submissions.pipeline.api.serializers import NewSubmissionSerializer, SubmissionSerializer
from submissions.pipeline.sending import send
from submissions.uploads import services
from submissions.uploads.api.transfer import TakesFiles
from submissions.uploads.models import Upload


class SubmissionFilter(django_filters.FilterSet):
    agency = django_filters.CharFilter(field_name="agency__slug", help_text="A county's slug.")

    class Meta:
        model = Upload
        fields = ("agency", "status", "kind")


class SubmissionViewSet(TakesFiles, mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet):
    """Uploads and their checks, newest first."""

    serializer_class = SubmissionSerializer
    filterset_class = SubmissionFilter
    lookup_value_converter = "uuid"

    def get_queryset(self) -> QuerySet[Upload]:
        visible = Upload.objects.visible_to(self.request.user)
        return visible.select_related("agency", "uploaded_by").defer("profile_snapshot")

    def _editable(self) -> Upload:
        upload = self.get_object()
        if not Upload.objects.editable_by(self.request.user).contains(upload):
            raise PermissionDenied(services.READ_ONLY)
        return upload

    @extend_schema(request=NewSubmissionSerializer, responses={201: SubmissionSerializer})
    def create(self, request: Request) -> Response:
        """Send a county's files. They are checked in the background: poll the submission until `status` changes."""
        form = NewSubmissionSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        sent = form.validated_data
        agency = Agency.objects.visible_to(request.user).filter(slug=sent.pop("agency")).first()
        if agency is None:
            raise NotFound("You belong to no county with that slug.")
        if not Agency.objects.editable_by(request.user).contains(agency):
            raise PermissionDenied(services.READ_ONLY)
        upload = send(agency, signed_in(request), **sent)
        location = reverse("api:submission-detail", [upload.pk], request=request)
        return Response(self.get_serializer(upload).data, status.HTTP_201_CREATED, headers={"Location": location})

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, **_: Any) -> Response:
        """Stop a check that has not ended."""
        services.cancel(upload := self._editable(), signed_in(request))
        return Response(self.get_serializer(upload).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def retry(self, request: Request, **_: Any) -> Response:
        """Check a failed or canceled upload again. It keeps its time of arrival."""
        services.retry(upload := self._editable(), signed_in(request))
        return Response(self.get_serializer(upload).data)

    @extend_schema(
        parameters=[OpenApiParameter("part", str, OpenApiParameter.PATH, enum=["file", "ali", "msag"])],
        responses=BINARY,
    )
    @action(detail=True, url_path="files/<slug:part>")
    def file(self, request: Request, part: str, **_: Any) -> FileResponse:
        """One of the upload's files, as it was sent."""
        return downloads.sent_file(self._editable(), part, request.user)
