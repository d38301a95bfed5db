"""Notes on findings: the form for one in the workbench's panel, and a page for many at once."""

from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from frontend.forms import SignedInRequest, refusal_on
from frontend.results.exceptions import chosen_ids
from frontend.results.pages import filters_in, ids_in, require_editor, roles, with_findings
from submissions.results import notes
from submissions.results.models import Finding, FindingNote
from submissions.uploads.models import Upload
from submissions.workbench.filters import filtered_findings

_CHANGED = "Someone changed this note after you opened it, so yours was not saved. Theirs is shown above yours."


class NoteForm(forms.Form):
    text = forms.CharField(
        label="Note", required=False, max_length=notes.MOST_TEXT, widget=forms.Textarea(attrs={"rows": 3})
    )
    assignee: forms.ModelChoiceField = forms.ModelChoiceField(
        None, label="Assigned to", required=False, empty_label="Nobody"
    )
    needs_field_check = forms.BooleanField(label="Needs a field check", required=False)
    seen = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, upload: Upload, finding: Finding, note: FindingNote | None, data: Any = None) -> None:
        initial = {name: getattr(note, name) for name in ("text", "assignee", "needs_field_check")} if note else {}
        initial["seen"] = note.version if note else ""
        super().__init__(data, initial=initial, auto_id=f"note-{finding.pk}-%s")
        self.fields["assignee"].queryset = notes.assignable(upload.agency)  # type: ignore[attr-defined]


class ManyNotesForm(forms.Form):
    """Whatever is left as it is here stays as it is on each finding."""

    assignee = forms.ChoiceField(label="Assign them to", required=False)
    field_check = forms.ChoiceField(
        choices=[("", "Leave as it is"), ("yes", "They need a field check"), ("no", "They need none")], required=False
    )
    text = forms.CharField(
        label="Note",
        required=False,
        max_length=notes.MOST_TEXT,
        widget=forms.Textarea(attrs={"rows": 3}),
        help_text="It is written on the findings that have no note yet.",
    )

    def __init__(self, upload: Upload, data: Any = None) -> None:
        super().__init__(data)
        self.people = {str(each.pk): each for each in notes.assignable(upload.agency)}
        choices = [("", "Leave as it is"), ("nobody", "Nobody"), *self.people.items()]
        self.fields["assignee"].choices = choices  # type: ignore[attr-defined]

    def changes(self) -> dict[str, Any]:
        given, changes = self.cleaned_data, {}
        if given["assignee"]:
            changes["assignee"] = self.people.get(given["assignee"])
        if given["field_check"]:
            changes["needs_field_check"] = given["field_check"] == "yes"
        return changes


def of_finding(upload: Upload, finding: Finding) -> dict[str, Any]:
    """The context of results/note.html."""
    note = notes.notes_for(upload, [finding]).get(finding.fingerprint)
    return {"note": note, "note_form": NoteForm(upload, finding, note)}


@require_http_methods(["GET", "HEAD", "POST"])
@with_findings
def page(request: SignedInRequest, upload: Upload) -> HttpResponse:
    require_editor(request, upload)
    if request.method == "POST" and (wanted := ids_in(request.POST.get("finding", ""))):
        return _save_one(request, upload, get_object_or_404(Finding.objects.of(upload), pk=wanted[0]))
    filters, findings = filters_in(request), filtered_findings(upload, filters_in(request))
    if chosen := chosen_ids(request):
        findings = findings.filter(pk__in=chosen)
    workbench = f"{reverse('results:workbench', args=[upload.pk])}?{urlencode(filters, safe=',')}"
    form = ManyNotesForm(upload, request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusal_on(form):
            _save_many(request, upload, findings, form)
            messages.success(request, "It is saved.")
            return redirect(workbench)
    context = {
        "upload": upload,
        "form": form,
        "count": findings.count(),
        "sample": findings[:5],
        "workbench": workbench,
    }
    return render(request, "results/notes.html", context)


def _save_many(request: SignedInRequest, upload: Upload, findings: QuerySet[Finding], form: ManyNotesForm) -> None:
    written = upload.agency.finding_notes.exclude(text="").values("fingerprint")
    blank = Finding.objects.filter(pk__in=list(findings.exclude(fingerprint__in=written).values_list("pk", flat=True)))
    text = form.cleaned_data["text"]
    if form.changes() or not text:
        notes.save(upload, findings, request.user, **form.changes())
    if text and blank.exists():
        notes.save(upload, blank, request.user, text=text)


def _save_one(request: SignedInRequest, upload: Upload, finding: Finding) -> HttpResponse:
    """Answers with the form again, for static/results/notes.js. What was typed is never lost."""
    form, status = NoteForm(upload, finding, None, request.POST), 200
    try:
        if not form.is_valid():
            raise ValidationError(
                [f"{form[name].label}: {' '.join(map(str, its))}" for name, its in form.errors.items()]
            )
        notes.save(upload, Finding.objects.filter(pk=finding.pk), request.user, **form.cleaned_data)
        context = of_finding(upload, finding) | {"note_said": "Saved."}
    except ValidationError as refusal:
        context, status = of_finding(upload, finding) | {"note_form": form, "note_refusal": refusal.messages[0]}, 400
    except notes.ChangedMeanwhile:
        context, status = of_finding(upload, finding), 409
        typed = request.POST.copy()
        typed["seen"] = context["note"].version if context["note"] else ""
        context |= {"note_form": NoteForm(upload, finding, None, typed), "note_refusal": _CHANGED}
    return render(request, "results/note.html", roles(request, upload) | context | {"finding": finding}, status=status)
