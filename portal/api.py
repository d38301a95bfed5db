"""What every API route shares."""

from functools import cache
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS
from django.core.exceptions import ValidationError as RuleError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.defaults import page_not_found
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.types import OpenApiTypes
from rest_framework.exceptions import ValidationError
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.views import exception_handler

from portal.accounts.models import User

BINARY = {(200, "application/octet-stream"): OpenApiTypes.BINARY}


class Pagination(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


class Filters(DjangoFilterBackend):
    def filter_queryset(self, request: Request, queryset: Any, view: Any) -> Any:
        """The library's own way takes a "%" in a message, which may quote the caller, for a placeholder."""
        filters = self.get_filterset(request, queryset, view)
        if filters is None:
            return queryset
        if not filters.is_valid():
            raise ValidationError(filters.errors)
        return filters.qs


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Answer a service's refusal with 400, so that pages and API can share the service."""
    if isinstance(error, RuleError):
        messages = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        error = ValidationError(
            {"non_field_errors" if field == NON_FIELD_ERRORS else field: texts for field, texts in messages.items()}
        )
    return exception_handler(error, context)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """A program that mistypes a route gets JSON, as from any other, and a person gets the page."""
    if request.path.startswith("/api/v1/"):
        return JsonResponse({"detail": "There is no such route. /api/v1/schema/ lists them."}, status=404)
    return page_not_found(request, exception)


def validated(serializer: type[Serializer], data: Any) -> dict[str, Any]:
    form = serializer(data=data)
    form.is_valid(raise_exception=True)
    return dict(form.validated_data)


def signed_in(request: Request) -> User:
    """Every route turns visitors away before its view runs."""
    assert isinstance(request.user, User)
    return request.user


@cache
def openapi_schema() -> dict[str, Any]:
    # Django REST framework imports this module while its own views, which the generator needs, are being loaded.
    from drf_spectacular.generators import SchemaGenerator

    return SchemaGenerator().get_schema(public=True)
