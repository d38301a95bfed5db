"""Builds a draft. It becomes one only at the very end, and an attempt that broke off is cleared by the next."""

import tempfile
from functools import partial
from pathlib import Path

from django.core.files import File
from django.db import transaction

from portal.jobs import send_task
from portal.mail.notify import notify
from portal.tenancy.people import staff
from submissions.releases import holding, impact, packaging, selection, verification, work
from submissions.releases.datasets import Dataset
from submissions.releases.models import Impact, Release, ReleaseFile
from submissions.releases.statements import execute, workspace
from submissions.uploads import files

STEPS = (
    "Choosing each county's layers",
    "Holding back faults and checking the county lines",
    "Working out the routing impact and writing the files",
)
FOLLOW_WITH_DELIVERIES = "deliveries.follow_draft"
"""That app is above this one, so its task is named and not imported."""


def build(release_id: int) -> None:
    """Build a release that is waiting, and do nothing to any other. How it ended is in its status."""
    work.Attempt.run(Release, release_id, _build)


def _build(attempt: work.Attempt[Release]) -> None:
    release = attempt.job
    attempt.update(step=STEPS[0])
    with attempt.transaction():
        Impact.objects.filter(release=release).delete()
        for made in (release.layers, release.adjustments, release.edge_findings):
            made.all().delete()
        whole = selection.choose_layers(release)
    attempt.update(step=STEPS[1])
    with attempt.transaction():
        holding.adjust(release, whole)
    attempt.update(step=STEPS[2])
    with attempt.transaction(), workspace():
        execute("redrawn", before=Dataset.of_release(release.previous), after=Dataset.of_release(release))
        packager = packaging.Packager(release, attempt.folder)
        outputs = packager.write(meanwhile=partial(impact.assess_release, release))
        verification.verify(release, packager.blanks)
    _finish(attempt, outputs)


def _finish(attempt: work.Attempt[Release], outputs: list[packaging.Output]) -> None:
    release = attempt.job
    with files.all_or_nothing(f"releases/{release.pk}/{attempt.number}") as storage, attempt.ending():
        stored = [_store(release, output, storage) for output in outputs]
        for output in packaging.write_manifest(release, stored, attempt.folder):
            _store(release, output, storage)
        attempt.end(Release.Status.DRAFT, notes=release.notes, verification=release.verification)
        if release.region.deliveries.exists():
            send_task(FOLLOW_WITH_DELIVERIES, release.pk, "checks")
        failures = [each for of_test in (release.verification or {}).values() for each in of_test]
        verdict = ["It fails its verification:", *failures] if failures else ["It passes its verification."]
        notify(
            staff(release.region),
            "releases",
            f"The draft release for {release} is ready to review",
            "\n\n".join([*verdict, "Review what it holds back and what it would do to calls before you publish it."]),
            link=release.get_absolute_url(),
            now=release.created_at,
        )


def rewrite_manifest(release: Release) -> None:
    """Call it last in the transaction that publishes the release."""
    described = list(release.files.exclude(key__in=("manifest", "checksums")))
    replaced = release.files.get(key="manifest")
    with tempfile.TemporaryDirectory() as folder, files.all_or_nothing(f"releases/{release.pk}/published") as storage:
        manifest, _ = packaging.write_manifest(release, described, Path(folder))
        transaction.on_commit(partial(files.discard, str(replaced.file.name)))
        replaced.delete()
        _store(release, manifest, storage)


def _store(release: Release, output: packaging.Output, storage: files.Folder) -> ReleaseFile:
    with output.path.open("rb") as opened:
        file = File(opened, output.path.name)
        return ReleaseFile.objects.create(
            release=release,
            key=output.key,
            agency=output.agency,
            title=output.title,
            name=output.path.name,
            size=file.size,
            sha256=files.sha256_of(file),
            file=storage.put(output.key, file),
        )
