"""What the routes that take files share."""

from typing import Any

from django.http import HttpRequest
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from submissions.uploads import transfer
from submissions.uploads.files import StorageUnavailable
from submissions.uploads.services import TooLarge, mapping_text


class TakesFiles(APIView):
    parser_classes = (MultiPartParser,)

    def initialize_request(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Request:
        transfer.guard(request)
        return super().initialize_request(request, *args, **kwargs)

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, TooLarge | StorageUnavailable):
            return Response({"detail": transfer.sentence(exc)}, transfer.status_for(exc))
        return super().handle_exception(exc)


class MappingFileField(serializers.FileField):
    def __init__(self) -> None:
        super().__init__(required=False, help_text="A mapping file (TOML), for data in a schema of its own.")

    def to_internal_value(self, data: Any) -> Any:
        return mapping_text(super().to_internal_value(data))


class ProgressSerializer(serializers.Serializer):
    percent = serializers.IntegerField()
    stage = serializers.CharField(help_text="Empty while queued.")
    label = serializers.CharField()  # type: ignore[assignment]
    step = serializers.CharField(help_text="The layer or check in hand.")
    done = serializers.IntegerField()
    total = serializers.IntegerField()
