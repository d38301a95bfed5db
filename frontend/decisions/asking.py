"""Shows what a posted decision will do, and makes it only once the person has agreed to just that."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from submissions.decisions import trying
from submissions.decisions.subjects import Subject

_NOT_REPEATED = ("csrfmiddlewaretoken", "as_seen")


def attempt(
    request: HttpRequest, subject: Subject, perform: Callable[[], Any], asks: trying.Asks = trying.if_anything_changes
) -> trying.Trial:
    """The form has `{% opened_on subject %}`. A program that posts without it is not asked, and simply decides."""
    as_seen = request.POST.get("as_seen", "")
    return trying.attempt(subject, perform, as_seen, asks if as_seen else trying.never)


def preview(request: HttpRequest, trial: trying.Trial, label: str, back: str = "", notes: Any = ()) -> HttpResponse:
    """For a trial that was not kept. Its button posts the same values again, with what the page showed."""
    posted = [(name, value) for name, values in request.POST.lists() if name not in _NOT_REPEATED for value in values]
    context = {
        "trial": trial,
        "label": label,
        "posted": posted,
        "back": back or request.get_full_path(),
        "notes": notes,
    }
    return render(request, "decisions/preview.html", context)
