"""What the counties send, and what staff make of it."""

import tempfile
from datetime import date, timedelta
from pathlib import Path

from django.core.files import File
from django.db import transaction

from submissions import pipeline
from submissions.calendar import extensions, participation
from submissions.demo.counties import MONTHS, Edition, county_of
from submissions.demo.stage import Stage
from submissions.grading import returning
from submissions.grading import submitting as windows
from submissions.grading.standing import standing
from submissions.results import exceptions
from submissions.results.models import Finding, FindingException
from submissions.runs import proving
from submissions.uploads.models import Upload
from submissions.uploads.services import receive
from submissions.windows import extracts


def enrol(stage: Stage, month: date) -> None:
    for agency in stage.region.agencies.all():
        participation.set_first_month(agency, month)


def upload(stage: Stage, edition: Edition, month: date, submit: bool = True) -> None:
    agency = stage.agency(edition.county)
    sent = agency.uploads.filter(received_at=stage.now).first() or _receive(stage, edition, month)
    # After an interruption the check is taken up here, since a worker would date its end today.
    agency.uploads.filter(pk=sent.pk).exclude(status=Upload.Status.CHECKED).update(
        status=Upload.Status.QUEUED, queued_at=None, error=""
    )
    pipeline.process(sent.pk, stage.now)
    sent.refresh_from_db()
    if sent.status != Upload.Status.CHECKED:
        raise RuntimeError(f"{sent} was not checked. {sent.error}")
    if edition.month == MONTHS and edition.county == "blanco":
        proving.ask_for(sent)  # This is the upload that a visitor finds waiting to be fixed.
    if submit:
        why = "The two ambulance services agreed on a new line." if edition.county == "hays" else ""
        windows.submit(sent, sent.uploaded_by, stage.now + timedelta(minutes=10), confirm=why)


def _receive(stage: Stage, edition: Edition, month: date) -> Upload:
    agency, coordinator = stage.agency(edition.county), stage.user(edition.county)
    stem = f"synthetic-{edition.county}-{stage.now:%Y-%m-%d}"
    with tempfile.TemporaryDirectory() as folder:
        files = county_of(edition).write(Path(folder))
        with files.zip.open("rb") as data, files.ali.open("rb") as records, transaction.atomic():
            ali = File(records, f"synthetic-{edition.county}-ali-{month:%Y-%m}.csv")
            if not agency.ali_extracts.filter(month=month).exists():
                extract = extracts.post_extract(agency, stage.staff, ali, month, stage.now - timedelta(days=1, hours=1))
                extracts.note_fetched(extract, coordinator, stage.now - timedelta(minutes=40))
            return receive(agency, coordinator, File(data, f"{stem}.gdb.zip"), ali=ali, now=stage.now, queue=False)


def send_back(stage: Stage, county: str, month: date, note: str) -> None:
    if latest := standing(stage.agency(county), month, stage.now).latest:
        returning.return_submission(latest, stage.staff, note, now=stage.now)


def extend(stage: Stage, county: str, month: date, closes: date, reason: str) -> None:
    extensions.grant_extension(stage.agency(county), month, stage.staff, reason, closes, now=stage.now)


def ask_for_exception(stage: Stage, county: str, check: str, reason: str) -> None:
    latest = stage.agency(county).uploads.checked().filter(received_at__lte=stage.now).latest("received_at")
    findings = Finding.objects.of(latest, stage.now).filter(check_id=check)
    exceptions.request_exceptions(latest, findings, stage.user(county), reason, stage.now)


def decide_on_exception(stage: Stage, county: str, approved: bool, note: str) -> None:
    asked = FindingException.objects.filter(agency=stage.agency(county), requested_at__lte=stage.now).waiting()
    (exceptions.approve if approved else exceptions.refuse)(asked, stage.staff, note, now=stage.now)
