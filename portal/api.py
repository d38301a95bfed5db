"""What every API route shares."""

from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS
from django.core.exceptions import ValidationError as RuleError
from rest_framework.exceptions import ValidationError
from rest_framework.pagination import PageNumberPagination
from rest_framework.response import Response
from rest_framework.views import exception_handler


class Pagination(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Answer a service's refusal with 400, so that pages and API can share the service."""
    if isinstance(error, RuleError):
        messages = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        error = ValidationError(
            {"non_field_errors" if field == NON_FIELD_ERRORS else field: texts for field, texts in messages.items()}
        )
    return exception_handler(error, context)
