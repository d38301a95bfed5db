"""The small forms that a page offers beside what it shows. All post to the page's own address."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from frontend.forms import refusal_on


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
    name: str = field(init=False)
    form: forms.Form = field(init=False)


def take(request: HttpRequest, actions: dict[str, Action]) -> HttpResponse | None:
    """Makes each action's form, and performs the one that was posted. None means that the page is to be shown."""
    chosen = request.POST.get("action") if request.method == "POST" else None
    for name, action in actions.items():
        action.name = name
        data, files = (request.POST, request.FILES) if name == chosen else (None, None)
        action.form = forms.Form(data, files, auto_id=f"{name}-%s")
        action.form.fields = action.fields
    if request.method != "POST":
        return None
    if not (posted := actions.get(chosen or "")):
        messages.warning(request, "That cannot be done now. Someone may have done it already.")
        return redirect(request.get_full_path())
    if posted.form.is_valid():
        with refusal_on(posted.form):
            result = posted.perform(**posted.form.cleaned_data)
            messages.success(request, posted.done)
            return redirect(posted.then(result) if posted.then else request.get_full_path())
    return None


def text(label: str, *, required: bool = True, rows: int = 2, **options: Any) -> forms.CharField:
    return forms.CharField(
        label=label, required=required, max_length=4_000, widget=forms.Textarea(attrs={"rows": rows}), **options
    )


def day(label: str, **options: Any) -> forms.DateField:
    return forms.DateField(label=label, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"), **options)
