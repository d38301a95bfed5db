"""Retention clears an old trial away under a job or a page, and each says so."""

from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from frontend.results import workbench
from qc.errors import CannotCheck
from submissions.exports import formats
from submissions.exports import services as exports
from submissions.exports.models import Export
from submissions.fixes.models import Fix, Proof
from submissions.pipeline import retention
from submissions.releases import impact, neighbours
from submissions.releases.models import EdgeCheck, Impact
from submissions.runs import proving
from submissions.uploads.models import CLEARED_AWAY, Upload
from tests.fixtures.accounts import make_cast, signed_in_client
from tests.fixtures.uploads import check_files

pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module")
def cast(module_db):
    return make_cast()


@pytest.fixture(scope="module")
def trial(cast, county_files):
    """As it was read before retention ran."""
    upload = check_files(cast.agency, county_files.failing.zip)
    Upload.objects.create(region=cast.region, agency=cast.agency, status="checked", received_at=timezone.now())
    return upload


def clear_away():
    retention.prune(timezone.now() + timedelta(days=5 * 365))


def clear_away_before(monkeypatch, module, name):
    original = getattr(module, name)

    def late(*args, **options):
        clear_away()
        return original(*args, **options)

    monkeypatch.setattr(module, name, late)


def ending(job):
    job.refresh_from_db()
    return job.status, job.error


@pytest.mark.parametrize(
    ("content", "format_", "module", "step"),
    [
        ("corrected", "gdb", exports, "build"),
        ("corrected", "gdb", proving, "prove"),
        ("fixes", "csv", proving, "ensure"),
        ("findings", "csv", formats, "write"),
    ],
)
def test_an_export_says_that_its_trial_was_cleared_away(
    cast, trial, settings, monkeypatch, content, format_, module, step
):
    settings.EXPORT_INLINE_FINDINGS = 0
    export = exports.ask_for(trial, cast.coordinator, content, format_, {})
    clear_away_before(monkeypatch, module, step)
    exports.build(export.pk)
    assert ending(export) == ("failed", CLEARED_AWAY)
    assert not Fix.objects.exists()
    page = signed_in_client(cast.coordinator).get(export.get_absolute_url()).text
    assert "cleared away" in page
    assert "Try again" not in page


def test_a_download_is_refused_rather_than_cut_short(cast, trial, monkeypatch):
    clear_away_before(monkeypatch, formats, "write")
    response = signed_in_client(cast.coordinator).get(f"/uploads/{trial.pk}/exports/findings.csv")
    assert response.status_code == 400
    assert "cleared away" in response.text


def test_work_that_was_asked_for_just_as_the_trial_went_says_so(trial):
    clear_away()
    with pytest.raises(CannotCheck, match="cleared away"):
        proving.ensure(trial)
    assert ending(Proof.objects.get()) == ("failed", CLEARED_AWAY)
    for job, do in (
        (Impact.objects.create(upload=trial, as_of=timezone.now()), impact.assess),
        (EdgeCheck.objects.create(upload=trial, versions=[], as_of=timezone.now()), neighbours.check_edges),
    ):
        do(job.pk)
        assert ending(job) == ("failed", CLEARED_AWAY)


def test_an_open_page_is_told(cast, trial, monkeypatch):
    client, finding = signed_in_client(cast.coordinator), trial.findings.first()
    clear_away_before(monkeypatch, workbench, "get_object_or_404")
    assert "cleared away" in client.get(f"/uploads/{trial.pk}/findings/{finding.pk}/", follow=True).text
    polled = client.get(f"/uploads/{trial.pk}/fixes/", headers={"HX-Request": "true"})
    assert polled.headers["HX-Redirect"] == trial.get_absolute_url()
    decided = client.post(f"/uploads/{trial.pk}/fixes/1/", {"action": "accept"}, headers={"X-Requested-With": "fetch"})
    assert (decided.status_code, decided.text) == (400, CLEARED_AWAY)


def test_a_trial_that_is_removed_altogether_leaves_no_export_behind(
    cast, trial, settings, django_capture_on_commit_callbacks
):
    settings.EXPORT_INLINE_FINDINGS, settings.KEEP_UPLOAD_YEARS = 0, 1
    exports.build(exports.ask_for(trial, cast.coordinator, "findings", "csv", {}).pk)
    stored = Export.objects.get().file.name
    Upload.objects.exclude(pk=trial.pk).update(file=trial.file.name)  # The other tests still need that file.
    assert default_storage.exists(stored)
    with django_capture_on_commit_callbacks(execute=True):
        clear_away()
    assert not default_storage.exists(stored)
