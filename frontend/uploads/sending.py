"""A form that carries large files, posted by the page's script or by the browser alone."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.csrf import csrf_exempt, csrf_protect

from submissions.uploads import transfer
from submissions.uploads.files import StorageUnavailable
from submissions.uploads.services import Refused

View = Callable[..., HttpResponse]


def takes_files(view: View) -> View:
    """Checks the CSRF token only once the transfer is guarded, since that check is what reads the body."""
    protected = csrf_protect(view)

    @csrf_exempt
    @wraps(view)
    def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        transfer.guard(request)
        try:
            return protected(request, **kwargs)
        except (Refused, StorageUnavailable) as error:
            sentence, status = transfer.sentence(error), transfer.status_for(error)
            if _from_script(request):
                return JsonResponse({"error": sentence}, status=status)
            return render(request, "400.html", {"reason": sentence}, status=status)

    return guarded


def go_to(request: HttpRequest, url: str) -> HttpResponse:
    return JsonResponse({"location": url}, status=201) if _from_script(request) else redirect(url)


def show_form(request: HttpRequest, template: str, form: forms.Form, context: dict[str, Any]) -> HttpResponse:
    error = " ".join(str(message) for messages in form.errors.values() for message in messages)
    if error and _from_script(request):
        return JsonResponse({"error": error}, status=400)
    context |= {"form": form, "error": error, "max_bytes": settings.UPLOAD_MAX_BYTES}
    return render(request, template, context, status=400 if error else 200)


def _from_script(request: HttpRequest) -> bool:
    return request.headers.get("Accept") == "application/json"
