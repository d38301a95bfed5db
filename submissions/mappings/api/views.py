from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import FileResponse, HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound, PermissionDenied, ValidationError
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.api import signed_in
from portal.tenancy.models import Agency
from submissions.mappings import converted, services
from submissions.mappings.api.serializers import (
    AnsweredSubmissionSerializer,
    MappingAnswerSerializer,
    MappingQuestionSerializer,
    SavedMappingSerializer,
)
from submissions.mappings.models import Question, SavedMapping
from submissions.uploads.models import Upload


class SavedMappingViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet):
    """The field mapping that each agency's uploads are read with."""

    serializer_class = SavedMappingSerializer
    lookup_field = "agency__slug"
    lookup_url_kwarg = "agency"
    lookup_value_converter = "slug"

    def get_queryset(self) -> QuerySet[SavedMapping]:
        return SavedMapping.objects.visible_to(self.request.user).select_related("agency__region")

    def update(self, request: Request, agency: str) -> Response:
        """Save a mapping file for the agency, in place of any that it has."""
        owner = get_object_or_404(Agency.objects.visible_to(request.user), slug=agency)
        _require_editor(request, owner)
        form = self.get_serializer(data=request.data)
        form.is_valid(raise_exception=True)
        return Response(self.get_serializer(services.save(owner, form.validated_data["text"], signed_in(request))).data)

    def destroy(self, request: Request, **_: Any) -> Response:
        """Remove it. The next upload that needs a mapping asks afresh."""
        saved = self.get_object()
        _require_editor(request, saved.agency)
        services.forget(saved, signed_in(request))
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(responses={(200, "application/toml"): OpenApiTypes.STR})
    @action(detail=True)
    def download(self, request: Request, **_: Any) -> HttpResponse:
        """As a mapping file, for `ng911qc validate --mapping`."""
        return services.download(self.get_object(), request.user)

    @extend_schema(responses={(200, "application/zip"): OpenApiTypes.BINARY})
    @action(detail=True)
    def template(self, request: Request, agency: str) -> FileResponse:
        """The empty geodatabase of the standard that the agency must meet. It needs no saved mapping."""
        return converted.template(get_object_or_404(Agency.objects.visible_to(request.user), slug=agency).region)


class RemapView(APIView):
    @extend_schema(request=None, responses={201: AnsweredSubmissionSerializer})
    def post(self, request: Request, pk: UUID) -> Response:
        """Make a new submission of the same files, which stops at `needs_mapping`. This one keeps its results."""
        upload = get_object_or_404(Upload.objects.visible_to(request.user), pk=pk)
        _require_editor(request, upload.agency)
        again = services.change_and_check_again(upload, signed_in(request))
        return Response(AnsweredSubmissionSerializer(again).data, status.HTTP_201_CREATED)


class QuestionView(APIView):
    @extend_schema(responses=MappingQuestionSerializer)
    def get(self, request: Request, pk: UUID) -> Response:
        """What a submission at `needs_mapping` waits to be told, with a suggested mapping."""
        return Response(MappingQuestionSerializer(self._question(request, pk)).data)

    @extend_schema(request=MappingAnswerSerializer, responses=AnsweredSubmissionSerializer)
    def post(self, request: Request, pk: UUID) -> Response:
        """Answer with a mapping, or with a geodatabase's name. The check goes on with no second upload."""
        question = self._question(request, pk)
        upload = question.upload
        form = MappingAnswerSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        answer = form.validated_data
        if question.datasets:
            services.choose_dataset(question, answer["dataset"])
        elif answer["mapping"]:
            services.answer(question, answer["mapping"], signed_in(request), keep=answer["keep"])
        else:
            raise ValidationError({"mapping": ["Send the text of a mapping file, such as the suggestion."]})
        return Response(AnsweredSubmissionSerializer(upload).data)

    def _question(self, request: Request, pk: UUID) -> Question:
        upload = get_object_or_404(Upload.objects.visible_to(request.user), pk=pk)
        _require_editor(request, upload.agency)
        if question := services.open_question(upload):
            return question
        raise NotFound(services.NOT_WAITING)


def _require_editor(request: Request, agency: Agency) -> None:
    if not Agency.objects.editable_by(request.user).contains(agency):
        raise PermissionDenied(services.READ_ONLY)
