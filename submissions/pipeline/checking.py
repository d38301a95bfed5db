"""Checks one upload. Its results, its status and all that follows from them become visible in one transaction."""

from dataclasses import replace
from datetime import datetime
from uuid import UUID

import psycopg
from django.db import transaction
from django.utils import timezone

from portal import __version__
from portal.database import dsn, limiting_queries
from qc.engine import Content, Run, run_checks
from qc.errors import CannotCheck
from qc.intake import NeedsMapping, SeveralDatasets
from qc.intake.model import FoundLayer
from qc.profiles import to_snapshot
from submissions.ali import requests as ali_requests
from submissions.discrepancies import following
from submissions.features import allowance, keeping
from submissions.fixes import carried_edits
from submissions.grading import acceptance
from submissions.grading import submitting as windows
from submissions.leads import comparing as leads
from submissions.mappings import services as mappings
from submissions.pipeline import notices
from submissions.pipeline.attempts import Attempt, run_once
from submissions.releases import impact, neighbours
from submissions.results.store import store_run
from submissions.runs import proving
from submissions.runs.inputs import Inputs
from submissions.uploads.models import Upload
from submissions.uploads.signals import upload_checked


def check_upload(upload_id: UUID | str, now: datetime | None = None) -> None:
    run_once(Upload, upload_id, _check, now)


def _check(attempt: Attempt[Upload]) -> None:
    upload = attempt.job
    attempt.report_stage("reading")
    if not upload.mapping:
        attempt.update(mapping=mappings.saved_mapping(upload.agency))
    inputs = Inputs(upload, upload.profile, attempt.folder)
    with keeping.holding(upload.agency):
        while True:
            try:
                return _run(attempt, inputs)
            except CannotCheck as error:
                if inputs.do_without(error):
                    continue
                if isinstance(error, NeedsMapping | SeveralDatasets):
                    return _ask(attempt, error)
                raise


def _run(attempt: Attempt[Upload], inputs: Inputs) -> None:
    kept: dict[str, keeping.Kept] = {}

    def keep(key: str, found: FoundLayer, content: Content, own: psycopg.Connection) -> None:
        if found.source not in inputs.earlier:
            kept[key] = keeping.keep(own, attempt.job.agency_id, key, content, attempt.name)

    request = replace(inputs.request(), keep=keep)
    with run_checks(request, dsn(), schema=attempt.name, scratch=attempt.folder, on_progress=attempt.report) as run:
        # Only now is its size known. It is also compared with the county's earlier data.
        seconds = max(run.seconds_allowed, allowance.seconds_allowed([attempt.job.agency]))
        with limiting_queries(seconds):
            _store(attempt, inputs, run, kept)


@transaction.atomic
def _ask(attempt: Attempt[Upload], error: NeedsMapping | SeveralDatasets) -> None:
    attempt.end(Upload.Status.NEEDS_MAPPING, error=error.reason if isinstance(error, NeedsMapping) else str(error))
    mappings.ask(attempt.job, error)
    if not mappings.is_asked_for(attempt.job):
        notices.needs_answer(attempt.job)


def _store(attempt: Attempt[Upload], inputs: Inputs, run: Run, kept: dict[str, keeping.Kept]) -> None:
    upload = attempt.job
    carried = inputs.carried(run.layers)
    inputs.credit(run.summary, carried)
    attempt.report_stage("saving")
    with attempt.ending():
        graded = acceptance.previous_graded(upload.agency, upload.received_at)
        store_run(upload, run, carried, graded, acceptance.submitted_before(upload.agency, upload.received_at), kept)
        attempt.end(
            Upload.Status.CHECKED,
            summary=run.summary,
            profile_snapshot=to_snapshot(inputs.profile),
            product_version=__version__,
            region_boundaries=inputs.boundaries if inputs.reference else None,
        )
        _follow(upload, run.differences)
        leads.follow_upload(upload, run.intake.spare_layers(inputs.own[-1]) if run.intake else [])


def _follow(upload: Upload, differences: str) -> None:
    """All that follows from a checked upload, in order. `differences` is as `Run` has it."""
    now = upload.finished_at or timezone.now()
    if differences:
        impact.keep_from_check(upload, differences, now)
    windows.upload_checked(upload)
    following.follow_upload(upload, now)
    ali_requests.follow_upload(upload, now)
    neighbours.request_for_upload(upload, now)
    proving.follow(upload)
    carried_edits.follow(upload)
    upload_checked.send(Upload, upload=upload, now=now)
    notices.checked(upload)
