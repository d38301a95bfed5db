"""The small forms that a page offers beside what it shows. All post to the page's own address."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from frontend.decisions.asking import attempt, preview
from frontend.forms import refusal_on
from submissions.decisions import trying
from submissions.decisions.subjects import Subject


@dataclass
class Action:
    """parts/action.html shows it."""

    label: str
    perform: Callable[..., object]
    """Takes the fields' values by name. It may refuse with a ValidationError."""
    done: str
    fields: dict[str, forms.Field] = field(default_factory=dict)
    style: str = ""
    confirm: str = ""
    then: Callable[[Any], Any] | None = None
    """Gives the address to go to, from what `perform` returned. Otherwise it is the same page."""
    subject: Subject | None = None
    """Makes it a decision: it does nothing if the subject has changed since the page was opened, and is shown first."""
    asks: trying.Asks = trying.if_anything_changes
    """Whether a decision is shown before it is made."""
    notes: Callable[[Any], Sequence[str]] | None = None
    """Gives what else to say, from what `perform` returned."""
    name: str = field(init=False)
    form: forms.Form = field(init=False)


def prepare(actions: dict[str, Action], request: HttpRequest | None = None) -> None:
    """Makes each action's form. The one that `request` posts gets its values."""
    for name, action in actions.items():
        action.name = name
        data, files = (request.POST, request.FILES) if request and request.POST.get("action") == name else (None, None)
        action.form = forms.Form(data, files, auto_id=f"{name}-%s")
        action.form.fields = action.fields


def take(request: HttpRequest, actions: dict[str, Action], *, has_own_form: bool = False) -> HttpResponse | None:
    """Makes each action's form, and performs the one that was posted. None means that the page is to be shown."""
    chosen = request.POST.get("action") if request.method == "POST" else None
    prepare(actions, request)
    if request.method != "POST" or (has_own_form and not chosen):
        return None
    if not (posted := actions.get(chosen or "")):
        messages.warning(
            request,
            (
                "Nothing was done, because something on this page has changed since you opened it. "
                "Check it, and try again."
            ),
        )
        return redirect(request.get_full_path())
    if posted.form.is_valid():
        with refusal_on(posted.form):
            return _perform(request, posted)
    return None


def _perform(request: HttpRequest, action: Action) -> HttpResponse:
    perform = partial(action.perform, **action.form.cleaned_data)
    trial = attempt(request, action.subject, perform, action.asks) if action.subject else None
    result = trial.result if trial else perform()
    notes = action.notes(result) if action.notes else ()
    if trial and not trial.is_kept:
        return preview(request, trial, action.label, notes=notes)
    messages.success(request, action.done)
    for note in notes:
        messages.warning(request, note)
    return redirect(action.then(result) if action.then else request.get_full_path())


def text(label: str, *, required: bool = True, rows: int = 2, **options: Any) -> forms.CharField:
    return forms.CharField(
        label=label, required=required, max_length=4_000, widget=forms.Textarea(attrs={"rows": rows}), **options
    )


def day(label: str, **options: Any) -> forms.DateField:
    return forms.DateField(label=label, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"), **options)
