"""Who goes first and who gives way, on the workers that `serve` starts with one large check at a time.

A job is held still by storage that does not answer, so that no test depends on how long anything takes.
"""

import os
import signal
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path

import psutil
import psycopg
import pytest
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.utils import timezone

from portal.celery import app
from portal.database import dsn
from portal.operations import presence, server
from portal.operations.trial import wait_until
from portal.processes import end
from qc.profiles import to_snapshot
from submissions.exports import services as exports
from submissions.exports.models import Export
from submissions.fixes.models import Proof
from submissions.releases import work
from submissions.releases.models import EdgeCheck, Release
from submissions.runs import proving
from submissions.uploads.models import Upload
from submissions.uploads.queue import send_on_commit
from submissions.uploads.services import receive
from tests.fixtures.accounts import make_cast
from tests.fixtures.uploads import check_files

LARGE = settings.SMALL_UPLOAD_BYTES + 1


@pytest.fixture(scope="module")
def workers(module_db):
    app.control.purge()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NG911QC_CHECKS_AT_ONCE", "1")
        patch.setenv("CELERY_SKIP_CHECKS", "1")
        processes = [psutil.Popen(child.command) for child in server.workers()]
    yield processes
    end(processes, signal.SIGKILL, seconds=5)
    presence.client().flushall()


@pytest.fixture(scope="module")
def cast(module_db):
    return make_cast()


@pytest.fixture(scope="module")
def large(workers, cast, county_files):
    """A checked upload that counts as large. It has nothing to fix, which keeps its proof short."""
    upload = check_files(cast.agency, county_files.get("blanco").zip)
    Proof.objects.all().delete()
    upload.size = LARGE
    upload.save(update_fields=["size"])
    wait_until(lambda: sum(bool(each.queues) for each in presence.everyone()) == len(workers), 120, "the workers")
    return upload


@pytest.fixture(autouse=True)
def nothing_is_left_over(large):
    yield
    for model in (Proof, Export, Release, EdgeCheck):
        model.objects.all().delete()
    wait_until(lambda: not any(presence.queue_lengths().values()), 60, "the queues to empty")
    wait_until(lambda: not any(Path(settings.SCRATCH_DIR).iterdir()), 60, "the jobs to end")


@contextmanager
def stalled(upload):
    """Whoever reads its file meanwhile waits, and is given the file afterward."""
    path = Path(upload.file.path)
    content, pipe, aside = path.read_bytes(), path.with_name("pipe"), path.with_name("aside")
    os.mkfifo(pipe)
    path.rename(aside)
    os.link(pipe, path)
    try:
        yield upload
    finally:
        aside.rename(path)
        with suppress(OSError), open(os.open(pipe, os.O_WRONLY | os.O_NONBLOCK), "wb") as readers:  # If there is one.
            os.set_blocking(readers.fileno(), True)
            readers.write(content)
        pipe.unlink()


def unsent(agency, size):
    """Its check ends as soon as it has read the file."""
    upload = receive(agency, None, SimpleUploadedFile("notes.zip", b"Not a geodatabase."), queue=False)
    Upload.objects.filter(pk=upload.pk).update(size=size, queued_at=timezone.now())
    return Upload.objects.get(pk=upload.pk)


def check(agency, size):
    upload = unsent(agency, size)
    send_on_commit(upload)
    wait_for(upload, status="failed")


@contextmanager
def check_under_way(agency, size):
    with stalled(unsent(agency, size)) as upload:
        send_on_commit(upload)
        wait_for(upload, status="running")
        yield
    wait_for(upload, status="failed")


def unasked_proof(upload, **fields):
    proof = Proof.objects.create(upload=upload, **fields)
    proving._Attempt(proof).send()
    return proof


def release_of(upload):
    today = timezone.now().date()
    release = Release.objects.create(
        region=upload.region,
        month=today.replace(day=1),
        effective_on=today,
        profile_snapshot=to_snapshot(upload.profile),
        created_at=timezone.now(),
    )
    work.send_on_commit(release)
    return release


def has(job, **facts):
    return type(job).objects.filter(pk=job.pk, **facts).exists()


def wait_for(job, **facts):
    wait_until(lambda: has(job, **facts), 60, f"{job!r} to have {facts}")


def wait_for_attempt(job, number):
    wait_for(job, attempts=number, heartbeat_at__isnull=False)


@contextmanager
def locked(table):
    """Yields a function that says whether a query waits for the table."""
    with psycopg.connect(dsn()) as holder:
        holder.execute(f"LOCK TABLE {table}")
        waiting = "SELECT count(*) FROM pg_locks WHERE NOT granted AND relation = %s::regclass"
        yield lambda: holder.execute(waiting, [table]).fetchone()[0] > 0


def test_checks_go_first_then_a_release_and_last_an_unasked_proof(cast, large):
    with stalled(unsent(cast.neighbour, LARGE)) as latest:
        with check_under_way(cast.other_agency, LARGE):
            proof, release = unasked_proof(large), release_of(large)
            send_on_commit(latest)
            assert presence.queue_lengths()["checks"] == 3
        wait_for(latest, status="running")
        assert has(release, attempts=0)
        assert has(proof, attempts=0)
    wait_for_attempt(proof, 1)
    assert has(release, attempts=1, heartbeat_at=None)
    assert has(proof, times_given_way=0)


def test_an_unasked_proof_gives_way_to_a_release_but_not_to_what_a_tiny_upload_brings(cast, large):
    with stalled(large):
        proof = unasked_proof(large)
        wait_for_attempt(proof, 1)
        check(cast.other_agency, size=1)
        edges = EdgeCheck.objects.create(upload=unsent(cast.other_agency, 1), versions=[], as_of=timezone.now())
        work.send_on_commit(edges)
        wait_for(edges, attempts=1, heartbeat_at=None)
        assert has(proof, attempts=1, times_given_way=0)

        release = release_of(large)
        wait_for_attempt(proof, 2)
        assert has(release, attempts=1, heartbeat_at=None)
        assert has(proof, times_given_way=1, interruptions=0)
        Proof.objects.all().delete()


def test_steady_uploads_neither_wait_for_a_corrected_copy_nor_starve_it(cast, large):
    with stalled(unsent(cast.other_agency, LARGE)) as endless:
        with stalled(large):
            export = exports.ask_for(large, cast.coordinator, "corrected", "gdb", {})
            proof = Proof.objects.get()
            wait_for_attempt(proof, 1)
            check(cast.other_agency, LARGE)
            wait_for_attempt(proof, 2)
            send_on_commit(endless)
            wait_for_attempt(proof, 3)
            assert has(export, attempts=0)
        wait_for(proof, status="ready", attempts=3)
        assert has(endless, status="running")
    wait_for(export, status="ready", attempts=1)


def test_an_export_gives_way_in_the_middle_of_a_query(cast, large, settings):
    settings.EXPORT_INLINE_FINDINGS = -1  # Even a file with no findings goes to a worker.
    with check_under_way(cast.neighbour, LARGE), locked("discrepancies_discrepancy") as is_waited_for:
        export = exports.ask_for(large, cast.coordinator, "findings", "csv", {})
        wait_until(is_waited_for, 60, "the export's query")
        with check_under_way(cast.other_agency, size=1):
            assert has(export, times_given_way=1, heartbeat_at=None)
            assert not is_waited_for()
    wait_for(export, status="ready", attempts=2, interruptions=0)


def test_a_long_wait_earns_the_spare_slot_for_one_job_at_a_time(cast, large):
    long_ago = timezone.now() - timedelta(hours=1)
    with check_under_way(cast.neighbour, LARGE), stalled(large):
        first = unasked_proof(large, waiting_since=long_ago)
        wait_for_attempt(first, 1)
        second = unasked_proof(unsent(cast.other_agency, LARGE), waiting_since=long_ago)
        # Mail and sweeps still have a slot, and the second proof's message has been through it.
        with connection.cursor() as cursor:
            cursor.execute("INSERT INTO django_session VALUES ('expired', '', '2000-01-01')")
            wait_until(lambda: not presence.queue_lengths()["quick"], 60, "the offer to be taken")
            app.send_task("operations.tidy", queue="quick")
            wait_until(lambda: not cursor.execute("SELECT FROM django_session").rowcount, 60, "a quick task")
        assert has(second, attempts=0)
        Proof.objects.all().delete()
