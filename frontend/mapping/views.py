from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from frontend.mapping.forms import DatasetForm
from frontend.mapping.rules import in_words
from frontend.mapping.selection import selection_in_words
from frontend.mapping.steps import Steps
from frontend.mapping.unsaved import Unsaved
from portal.accounts.models import User
from portal.tenancy.models import Agency
from qc.intake.parts import layer_key
from submissions.mappings import converted, services
from submissions.mappings.models import Question, SavedMapping
from submissions.mappings.worksheet import Worksheet
from submissions.uploads.models import Upload
from submissions.uploads.services import Refused


@require_http_methods(["GET", "HEAD", "POST"])
def edit(request: HttpRequest, pk: UUID) -> HttpResponse:
    upload = get_object_or_404(Upload.objects.visible_to(request.user), pk=pk)
    user = _editor(request, upload.agency)
    question = services.open_question(upload)
    if question is None:
        messages.info(request, services.NOT_WAITING)
        return redirect(upload)
    if question.datasets:
        return _choose_dataset(request, question)
    unsaved = Unsaved(request, str(upload.pk), question.draft)
    if "cancel" in request.POST:
        return _cancel(request, unsaved, upload.get_absolute_url())
    sheet = services.worksheet(question, unsaved.text)

    def finish() -> HttpResponse:
        services.answer(question, sheet.text, user)
        unsaved.discard()
        return redirect(upload)

    context: dict[str, object] = {"agency": upload.agency, "upload": upload, "question": question}
    context["is_changed"] = sheet.text != services.worksheet(question).text
    return Steps(request, sheet, lambda: unsaved.keep(sheet.text), finish).respond(context)


def _cancel(request: HttpRequest, unsaved: Unsaved, url: str) -> HttpResponse:
    unsaved.discard()
    messages.info(request, "Nothing was saved.")
    return redirect(url)


def _choose_dataset(request: HttpRequest, question: Question) -> HttpResponse:
    upload = question.upload
    form = DatasetForm(question.datasets, request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            services.choose_dataset(question, form.cleaned_data["dataset"])
        except Refused as refusal:
            messages.info(request, refusal.message)
        return redirect(upload)
    return render(request, "mapping/dataset.html", {"upload": upload, "form": form, "count": len(question.datasets)})


@require_POST
def remap(request: HttpRequest, pk: UUID) -> HttpResponse:
    upload = get_object_or_404(Upload.objects.visible_to(request.user), pk=pk)
    try:
        return redirect(services.change_and_check_again(upload, _editor(request, upload.agency)))
    except Refused as refusal:
        messages.info(request, refusal.message)
        return redirect(upload)


@require_safe
def template(request: HttpRequest, agency: str) -> FileResponse:
    return converted.template(get_object_or_404(Agency.objects.visible_to(request.user), slug=agency).region)


@require_safe
def saved(request: HttpRequest, agency: str) -> HttpResponse:
    owner = get_object_or_404(Agency.objects.visible_to(request.user), slug=agency)
    mapping = SavedMapping.objects.visible_to(request.user).filter(agency=owner).first()
    can_edit = Agency.objects.editable_by(request.user).contains(owner)
    context: dict[str, object] = {"agency": owner, "saved": mapping, "can_edit": can_edit}
    if mapping and services.is_current(mapping):
        sheet = services.saved_worksheet(mapping)
        layers = [
            {
                "spec": sheet.profile.layers[layer_key(key)],
                "entry": entry,
                "selection": selection_in_words(entry),
                "rules": [(name, rule, in_words(rule)) for name, rule in entry.fields.items()],
            }
            for key, entry in sheet.mapping.layers.items()
            if entry.layer != ""
        ]
        context |= {"sheet": sheet, "layers": layers}
    return render(request, "mapping/saved.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def change(request: HttpRequest, agency: str) -> HttpResponse:
    mapping = _saved(request, agency)
    user = _editor(request, mapping.agency)
    stored = services.saved_worksheet(mapping)
    if not stored.layers or not services.is_current(mapping):
        return redirect(mapping)
    unsaved = Unsaved(request, f"agency {mapping.agency_id}", mapping.text)
    if "cancel" in request.POST:
        return _cancel(request, unsaved, mapping.get_absolute_url())
    sheet = Worksheet.of(unsaved.text, stored.profile, stored.layers, stored.asked, ())
    if request.method != "POST":
        unsaved.begin()

    def finish() -> HttpResponse:
        if unsaved.is_outdated:
            unsaved.go_on_from_stored()
            raise Refused(
                f"{mapping.saved_by or 'Someone'} saved this mapping while you were changing it, so yours was not "
                "saved. Save again to replace theirs, or cancel to keep it."
            )
        if sheet.text != stored.text:
            services.save(mapping.agency, sheet.text, user)
        unsaved.discard()
        messages.success(request, "The mapping is saved, and your next upload is read this way.")
        return redirect(mapping)

    context = {"agency": mapping.agency, "is_changed": sheet.text != stored.text}
    return Steps(request, sheet, lambda: unsaved.keep(sheet.text), finish).respond(context)


@require_safe
def download(request: HttpRequest, agency: str) -> HttpResponse:
    return services.download(_saved(request, agency), request.user)


@require_POST
def remove(request: HttpRequest, agency: str) -> HttpResponse:
    mapping = _saved(request, agency)
    services.forget(mapping, _editor(request, mapping.agency))
    messages.success(request, "The mapping is removed.")
    return redirect("mapping:saved", agency)


def _saved(request: HttpRequest, agency: str) -> SavedMapping:
    return get_object_or_404(SavedMapping.objects.visible_to(request.user), agency__slug=agency)


def _editor(request: HttpRequest, agency: Agency) -> User:
    if not Agency.objects.editable_by(request.user).contains(agency):
        raise PermissionDenied(services.READ_ONLY)
    assert isinstance(request.user, User)
    return request.user
