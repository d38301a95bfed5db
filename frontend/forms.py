"""What the forms of several areas share."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import messages
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.forms import BaseForm
from django.http import HttpRequest, QueryDict

from portal.accounts.models import User


class SignedInRequest(HttpRequest):
    """For annotations: what a view gets once the middleware has turned visitors away."""

    user: User


def posted(request: HttpRequest) -> QueryDict | None:
    """A form's data. Unlike `request.POST or None`, an empty POST is still a submitted form."""
    return request.POST if request.method == "POST" else None


@contextmanager
def refusal_on(form: BaseForm) -> Iterator[None]:
    """Show a service's refusal on the form, beside its field where the form has that field."""
    try:
        yield
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        for field, texts in by_field.items():
            form.add_error(field if field in form.fields else None, ValidationError(texts))


@contextmanager
def refusal_as_message(request: HttpRequest) -> Iterator[None]:
    """For an action that is only a button."""
    try:
        yield
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
