"""Moves a finished run from its scratch schema into the lasting tables."""

from collections.abc import Collection, Mapping
from typing import Any, Protocol
from uuid import UUID

from django.db import connection, transaction
from django.db.models import Count, Q

from qc.intake.model import FoundLayer
from submissions.features.keeping import Kept, add_version, count_versions, refresh_statistics, store_layer
from submissions.features.models import LayerVersion
from submissions.results.history import fixed_findings, previous_upload, versions_of
from submissions.results.models import Finding, History, UploadLayer
from submissions.results.statements import execute
from submissions.uploads.models import Upload


class FinishedRun(Protocol):
    """What storing needs of the engine's run."""

    @property
    def summary(self) -> dict[str, Any]: ...
    @property
    def layers(self) -> Mapping[str, FoundLayer]: ...
    @property
    def findings_sql(self) -> str: ...
    def features_sql(self, key: str) -> str: ...


@transaction.atomic
def store_run(
    upload: Upload,
    run: FinishedRun,
    carried: Mapping[str, LayerVersion],
    previous_graded: Upload | None,
    submitted_before: Collection[UUID] = (),
    kept: Mapping[str, Kept] | None = None,
) -> None:
    """Store the run's features and findings.

    `carried` holds the layers that it took from other uploads, and `submitted_before` the uploads of earlier months.
    `kept` are the layers whose contents are stored already.
    """
    with connection.cursor() as cursor:
        # PostgreSQL takes a new upload to have one row, and would join it row by row, in a square's time.
        cursor.execute("SET LOCAL enable_nestloop = off; SET LOCAL jit = off")
    for key in run.layers:
        if key in carried:
            version = carried[key]
        elif kept and key in kept:
            version = add_version(upload, key, kept[key])
        else:
            version = store_layer(upload, key, run.features_sql(key))
        UploadLayer.objects.create(upload=upload, layer=key, version=version, carried=key in carried)
    count_versions()
    _store_findings(upload, run, previous_graded, submitted_before)
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL enable_nestloop TO DEFAULT")
    transaction.on_commit(_refresh_statistics, robust=True)


def _refresh_statistics() -> None:
    refresh_statistics()
    execute("analyze")


def _store_findings(upload: Upload, run: FinishedRun, graded: Upload | None, earlier: Collection[UUID]) -> None:
    previous = previous_upload(upload)
    total = execute(
        "store_findings",
        upload=upload.pk,
        findings=run.findings_sql,
        versions={layer: version.pk for layer, version in versions_of(upload).items()},
        codes=upload.profile.exception_codes,
        matched_on=(run.summary.get("ali") or {}).get("matched_on", ()),
        received=upload.received_at,
        previous=previous and previous.pk,
        earlier={*earlier, *([graded.pk] if graded else [])},
    )
    counts = Finding.objects.filter(upload=upload).aggregate(
        remained=Count("id", filter=Q(remained=True)), legacy=Count("id", filter=Q(legacy=True))
    )
    History.objects.create(
        upload=upload,
        previous=previous,
        graded=graded,
        appeared=total - counts["remained"],
        fixed=fixed_findings(upload, previous, summary=run.summary).count() if previous else 0,
        **counts,
    )
