"""Asking how a file is to be read, and keeping the answer."""

from dataclasses import asdict
from datetime import datetime

from django.db import transaction
from django.http import HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from portal.accounts.models import User, Visitor
from portal.audit.log import record
from portal.tenancy.models import Agency
from qc.errors import CannotCheck
from qc.intake.answers import Answers
from qc.intake.errors import Change, NeedsMapping, SeveralDatasets, listed
from qc.intake.mapping import parse_mapping
from qc.intake.model import SourceLayer
from qc.intake.recognition import ASKED
from submissions.mappings.models import Question, SavedMapping
from submissions.mappings.stored import layers_from_json, layers_to_json
from submissions.mappings.worksheet import Worksheet
from submissions.profiles import profile_for
from submissions.uploads.models import Upload
from submissions.uploads.services import Refused, check_again, resume

NOT_WAITING = "This upload is not waiting for an answer."
READ_ONLY = "Your role can read this county's field mapping, but not change it."


def saved_mapping(agency: Agency) -> str:
    """The choice among several geodatabases is not saved: last month's may be in this month's zip as the backup."""
    saved = SavedMapping.objects.filter(agency=agency).first()
    return saved.text if saved and is_current(saved) else ""


def is_current(saved: SavedMapping) -> bool:
    """Whether it maps to the profile that the region has now."""
    profile = profile_for(saved.agency.region)
    try:
        parse_mapping(saved.text, profile)
    except CannotCheck:
        return False
    return saved.profile == profile.key


def known_answers(agency: Agency) -> Answers:
    """What the portal knows of the county, or was told for its saved mapping."""
    profile = profile_for(agency.region)
    told = parse_mapping(saved_mapping(agency), profile).answers
    states = profile.domains["state"].values if "state" in profile.domains else ()
    return Answers(
        told.county or agency.name.partition(" (")[0],
        told.state or (states[0] if len(states) == 1 else ""),
        told.nguid_domain or next(iter(agency.nguid_domains), ""),
    )


@transaction.atomic
def change_and_check_again(upload: Upload, user: User) -> Upload:
    """A new upload of the same files, which reads them and then waits for its mapping."""
    if upload.status != Upload.Status.CHECKED:
        raise Refused("Only a checked upload can be checked again with another mapping.")
    again = check_again(upload, user)
    Question.objects.create(upload=again, reason=ASKED, on_request=True)
    record(
        user, "upload", upload.region, f"Began to check {upload.file_name} with another mapping", agency=upload.agency
    )
    return again


def is_asked_for(upload: Upload) -> bool:
    return Question.objects.filter(upload=upload, on_request=True).exists()


def ask(upload: Upload, error: NeedsMapping | SeveralDatasets) -> None:
    if isinstance(error, SeveralDatasets):
        question = Question(upload=upload, reason=str(error), datasets=list(error.datasets))
    else:
        question = Question(
            upload=upload,
            reason=error.reason,
            source_layers=layers_to_json(error.layers),
            asked=list(error.asked),
            changes=[asdict(change) for change in error.changes],
            draft=error.suggestion,
        )
    question.on_request = is_asked_for(upload)
    question.save()


def open_question(upload: Upload) -> Question | None:
    return Question.objects.filter(upload=upload, upload__status=Upload.Status.NEEDS_MAPPING).first()


def worksheet(question: Question, text: str | None = None) -> Worksheet:
    return Worksheet.of(
        question.draft if text is None else text,
        question.upload.profile,
        layers_from_json(question.source_layers),
        question.asked,
        [Change(**each) for each in question.changes],
    )


def saved_worksheet(saved: SavedMapping) -> Worksheet:
    profile = profile_for(saved.agency.region)
    return Worksheet.of(saved.text, profile, layers_from_json(saved.source_layers), list(profile.layers), ())


@transaction.atomic
def choose_dataset(question: Question, dataset: str) -> None:
    if dataset not in question.datasets:
        raise Refused(f"Choose one of the zip's geodatabases: {listed(question.datasets, 20)}.")
    resume(question.upload, question.upload.mapping, dataset)
    question.delete()


@transaction.atomic
def answer(question: Question, text: str, user: User, *, keep: bool = True, now: datetime | None = None) -> None:
    """Goes on with the upload under this mapping and, with `keep`, reads the agency's later uploads the same way."""
    upload = question.upload
    try:
        parse_mapping(text, upload.profile)
        sheet = worksheet(question, text)
        text = sheet.confirmed("The file")
    except CannotCheck as error:
        raise Refused(str(error)) from None
    resume(upload, text, upload.dataset)
    question.delete()
    if keep:
        save(upload.agency, text, user, layers=list(sheet.layers), now=now)


@transaction.atomic
def save(
    agency: Agency,
    text: str,
    user: User | None,
    *,
    layers: list[SourceLayer] | None = None,
    now: datetime | None = None,
) -> SavedMapping:
    profile = profile_for(agency.region)
    try:
        mapping = parse_mapping(text, profile)
    except CannotCheck as error:
        raise Refused(str(error)) from None
    if not mapping.layers:
        raise Refused("The mapping names no layer; add a table such as [rcl] to it.")
    earlier = SavedMapping.objects.filter(agency=agency).first()
    # Boundaries and tables come only now and then, so those that the mapping names are remembered from before.
    named = {entry.layer for entry in mapping.layers.values()}
    before = layers_from_json(earlier.source_layers) if earlier else []
    known = {layer.name: layer for layer in before if layer.name in named or layer.name in mapping.seen}
    known |= {layer.name: layer for layer in layers or ()}
    record(user, "mapping-saved", agency.region, "Saved the field mapping", agency=agency, now=now)
    values = {"profile": profile.key, "text": text, "source_layers": layers_to_json(known.values())}
    stamp = {"saved_by": user, "saved_at": now or timezone.now()}
    return SavedMapping.objects.update_or_create(agency=agency, defaults=values | stamp)[0]


@transaction.atomic
def forget(saved: SavedMapping, user: User) -> None:
    record(user, "mapping-removed", saved.agency.region, "Removed the field mapping", agency=saved.agency)
    saved.delete()


def download(saved: SavedMapping, user: Visitor) -> HttpResponse:
    agency = saved.agency
    record(user, "download", agency.region, "Downloaded the field mapping", agency=agency)
    disposition = content_disposition_header(True, f"{agency.slug}.mapping.toml")
    return HttpResponse(saved.text, "application/toml; charset=utf-8", headers={"Content-Disposition": disposition})
