"""Nothing is lost: faults strike the real processes of `ng911qc serve`, with only the waits shortened."""

import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import pytest
import redis
from celery import Celery

from portal.embedded import addresses
from portal.operations.trial import Installation, wait_until
from portal.processes import end, is_alive
from tests.operations.running import MID_CHECK, MID_LOAD, MID_STORE, QUICK_RECOVERY, RunningPortal

CHECKERS = ("checks", "small-checks")


@pytest.fixture(scope="module")
def county(county_files):
    return county_files.failing.zip


@pytest.fixture(scope="module")
def large_county(county_files):
    return county_files.get("hays", points=600).zip


@pytest.fixture(scope="module")
def portal(tmp_path_factory, county, large_county, give_tables):
    limit = str((county.stat().st_size + large_county.stat().st_size) // 2)
    sizes = {"NG911QC_SMALL_UPLOAD_BYTES": limit, "NG911QC_CHECKS_AT_ONCE": "1"}
    home = tmp_path_factory.mktemp("faults") / "home"
    give_tables(home)
    with Installation(home, **QUICK_RECOVERY, **sizes).serving() as installation:
        yield RunningPortal(installation, addresses.database_url(home))


@pytest.fixture(scope="module")
def checked_once(portal, county):
    """Asserts that an upload ends just as an undisturbed one does, and leaves nothing behind."""
    undisturbed = portal.upload(county)
    assert portal.outcome(undisturbed)["status"] == "checked"
    expected = what_is_stored(portal, undisturbed)
    assert all(expected)

    def check(upload):
        outcome = portal.outcome(upload)
        assert outcome["status"] == "checked", outcome["error"]
        assert what_is_stored(portal, upload) == expected
        wait_for_no_scratch(portal)

    return check


@pytest.fixture(autouse=True)
def every_worker_is_back(portal):
    wait_until(lambda: all(workers_pool(portal, name) for name in CHECKERS), 60, "the workers")
    portal.installation.wait_for_health()


def what_is_stored(portal, upload):
    versions = "FROM results_layerversion version WHERE upload_id = %s"
    features = f"SELECT layer, (SELECT count(*) FROM results_feature WHERE version_id = version.id) {versions}"
    notices = portal.value("SELECT count(*) FROM mail_message WHERE once LIKE %s", f"check:{upload}:%")
    return portal.findings(upload), sorted(portal.sql(features, upload)), notices


def wait_for_no_scratch(portal):
    folder = portal.installation.home / "scratch"
    wait_until(lambda: not portal.scratch_schemas(), 60, "the scratch schemas to go")
    wait_until(lambda: not any(folder.iterdir()), 60, "the scratch folders to go")


def assert_nothing_shows(portal, upload):
    assert portal.api("GET", f"{upload}/").json()["summary"] is None
    assert what_is_stored(portal, upload)[:2] == ([], [])


def workers_pool(portal, name):
    worker = portal.installation.process(name)
    return worker.children() if worker else []


def queue(portal):
    return redis.Redis(unix_socket_path=str(addresses.redis_socket(portal.installation.home)))


@contextmanager
def no_room_beyond(size, processes):
    """Writes past the size fail as on a full disk, which only root could set up."""
    before = {process: process.rlimit(psutil.RLIMIT_FSIZE) for process in processes}
    for process, (_, hard) in before.items():
        process.rlimit(psutil.RLIMIT_FSIZE, (size, hard))
    try:
        yield
    finally:
        for process, limits in before.items():
            if is_alive(process):
                process.rlimit(psutil.RLIMIT_FSIZE, limits)


def test_a_worker_killed_in_mid_load_is_restarted_and_the_upload_checked(portal, county, checked_once):
    with portal.held(county, MID_LOAD) as upload:
        workers = [portal.installation.process(name) for name in CHECKERS]
        family = [child for worker in workers for child in worker.children(recursive=True)]
        for worker in workers:
            worker.kill()
        wait_until(lambda: not any(map(is_alive, family)), 30, "the workers' children to go")
        assert_nothing_shows(portal, upload)
    checked_once(upload)
    assert "The checks process ended with status -9. Starting it again." in portal.installation.output()


@pytest.mark.parametrize("moment", [MID_CHECK, MID_STORE], ids=["mid-check", "mid-store"])
def test_a_check_whose_process_is_killed_runs_again(portal, county, checked_once, moment):
    with portal.held(county, moment) as upload:
        for name in CHECKERS:
            end(workers_pool(portal, name), signal.SIGKILL, seconds=5)
        assert_nothing_shows(portal, upload)
    checked_once(upload)
    assert portal.value("SELECT attempt FROM uploads_upload WHERE id = %s", upload) == 2


def test_an_upload_outlives_a_queue_that_is_emptied_and_killed(portal, county, checked_once):
    with portal.held(county, MID_CHECK) as first:
        second = portal.upload(county)
        wait_until(lambda: portal.status(second) == "running", 60, "both workers to be busy")
        waiting = portal.upload(county)
        queue(portal).flushall()
        end([portal.installation.process("redis")], signal.SIGKILL, seconds=5)
        sent_meanwhile = portal.upload(county)
    for upload in (first, second, waiting, sent_meanwhile):
        checked_once(upload)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL], ids=["restarted", "crashed"])
def test_a_check_outlives_the_database(portal, county, checked_once, how):
    with portal.held(county, MID_CHECK) as upload:
        end([portal.installation.process("postgres")], how, seconds=60)
    checked_once(upload)


def test_a_task_delivered_again_changes_nothing(portal, county, checked_once):
    with Celery(broker=addresses.redis_url(portal.installation.home), set_as_current=False) as sender:
        with portal.held(county, MID_LOAD) as upload:
            sender.send_task("uploads.check", [upload], queue="small-checks")
            wait_until(lambda: not queue(portal).llen("small-checks"), 30, "the idle worker to take it")
        portal.outcome(upload)
        again = sender.send_task("uploads.check", [upload], queue="checks")
    log = portal.installation.home / "logs" / "checks.log"
    wait_until(lambda: f"[{again.id}] succeeded" in log.read_text(), 30, "the second delivery")
    checked_once(upload)
    assert portal.value("SELECT attempt FROM uploads_upload WHERE id = %s", upload) == 1


def test_two_uploads_at_once_are_each_checked(portal, county, checked_once):
    with portal.gate(MID_CHECK), ThreadPoolExecutor(2) as senders:
        uploads = list(senders.map(portal.upload, [county, county]))
        wait_until(lambda: len(portal.scratch_schemas()) == 2, 60, "both checks to run")
    for upload in uploads:
        checked_once(upload)


def test_cancelling_stops_the_queries(portal, county, checked_once):
    with portal.held(county, MID_CHECK) as upload:
        assert portal.api("POST", f"{upload}/cancel/").json()["status"] == "cancelled"
        wait_until(lambda: not portal.held_queries(), 10, "the queries to end")
        wait_for_no_scratch(portal)
        assert_nothing_shows(portal, upload)
    assert portal.api("POST", f"{upload}/retry/").ok
    checked_once(upload)


def test_a_small_county_does_not_wait_behind_large_ones(portal, county, large_county):
    (large_worker,) = workers_pool(portal, "checks")
    with portal.gate(MID_LOAD):
        large = [portal.upload(large_county, "hays") for _ in range(2)]
        wait_until(portal.held_queries, 60, "a large check to start")
        large_worker.suspend()
    try:
        assert portal.outcome(portal.upload(county))["status"] == "checked"
        assert "checked" not in [portal.status(upload) for upload in large]
    finally:
        large_worker.resume()
    # The first fell silent and was taken from its worker, which must not finish it as well.
    assert [portal.outcome(upload)["status"] for upload in large] == ["checked", "checked"]
    assert what_is_stored(portal, large[0]) == what_is_stored(portal, large[1])


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux limits a running process.")
def test_full_storage_refuses_an_upload_and_keeps_no_part_of_it(portal, county):
    def stored():
        files = portal.installation.home / "files"
        return portal.value("SELECT count(*) FROM uploads_upload"), {f for f in files.rglob("*") if f.is_file()}

    before = stored()
    with no_room_beyond(4096, portal.installation.process("web").children()):
        response = portal.send(county)
    assert response.status_code in (503, 507)
    assert "storage" in response.text
    assert stored() == before


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux limits a running process.")
def test_a_check_that_runs_out_of_room_says_so_and_can_be_retried(portal, county, checked_once):
    with no_room_beyond(4096, [process for name in CHECKERS for process in workers_pool(portal, name)]):
        upload = portal.upload(county)
        outcome = portal.outcome(upload)
    assert outcome["status"] == "failed"
    assert "ran out of storage" in outcome["error"]
    assert_nothing_shows(portal, upload)
    portal.sql("DELETE FROM mail_message")
    assert portal.api("POST", f"{upload}/retry/").ok
    checked_once(upload)


def test_an_edit_is_answered_while_no_check_can_run_and_outlives_its_worker(portal, county):
    upload = portal.upload(county)
    portal.outcome(upload)
    edit = {"layer": "ssap", "object_ids": [1], "values": {"Add_Number": "98765"}}
    checkers = [process for name in CHECKERS for process in workers_pool(portal, name)]
    for process in checkers:
        process.suspend()
    try:
        saved = portal.api("POST", f"{upload}/edits/", json=edit)
    finally:
        for process in checkers:
            process.resume()
    assert (saved.status_code, saved.json()["causes"] > 0) == (201, True)

    end(workers_pool(portal, "edits"), signal.SIGKILL, seconds=5)
    assert "98765" in portal.api("GET", f"{upload}/features/ssap/1/").json()["label"]
    # Otherwise each later upload would be opened, to offer the edit again.
    assert portal.api("POST", f"{upload}/fixes/decisions/", json={"action": "undo", "fixes": [saved.json()["id"]]}).ok
    portal.sql("UPDATE fixes_bench SET used_at = now() - interval '1 day'")
    wait_for_no_scratch(portal)
    assert portal.value("SELECT attempts FROM fixes_bench") == 2


@pytest.fixture(scope="module")
def accepted(portal, county_files):
    """Of another county, or it would be the baseline of the later tests' uploads."""
    upload = portal.upload(county_files.get("hays").zip, "hays", submit="true")
    assert portal.outcome(upload)["summary"]["passed"]
    return upload


def start(portal, kind, upload):
    if kind == "releases":
        response = portal.api(
            "POST", "", kind, json={"region": portal.value("SELECT slug FROM tenancy_region ORDER BY id")}
        )
    else:
        response = portal.api("GET", f"{upload}/exports/corrected.gdb")
    assert response.ok, response.text
    return response.json()["id"]


@pytest.mark.parametrize(
    ("kind", "table", "ending"),
    [
        ("releases", "releases_releasedlayer", "draft"),
        ("releases", "releases_releasefile", "draft"),
        ("exports", "exports_export", "ready"),
    ],
)
def test_a_release_or_export_whose_process_is_killed_is_built_again(portal, accepted, kind, table, ending):
    with portal.gate(table):
        job = start(portal, kind, accepted)
        wait_until(portal.held_queries, 60, f"the job to reach {table}")
        assert portal.value(f"SELECT step FROM {kind}_{kind[:-1]} WHERE id = %s", job)
        for name in CHECKERS:
            end(workers_pool(portal, name), signal.SIGKILL, seconds=5)
        wait_until(
            lambda: portal.value(f"SELECT attempts FROM {kind}_{kind[:-1]} WHERE id = %s", job) == 2, 60, "a retry"
        )
    outcome = portal.outcome(job, kind)
    assert outcome["status"] == ending, outcome["error"]
    if kind == "releases":
        assert len(outcome["layers"]) == len(what_is_stored(portal, accepted)[1])
        assert portal.value("SELECT count(*) FROM releases_releasefile WHERE release_id = %s", job) == len(
            outcome["downloads"]
        )
        assert portal.value("SELECT count(*) FROM mail_message WHERE body LIKE %s", f"%/{job}/%") == 1
    else:
        assert portal.api("GET", f"{job}/download/", kind).content.startswith(b"PK")
    wait_for_no_scratch(portal)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux limits a running process.")
@pytest.mark.parametrize("kind", ["releases", "exports"])
def test_whoever_waits_for_a_release_or_export_is_told_that_it_failed(portal, accepted, kind):
    portal.sql("DELETE FROM mail_message")
    with no_room_beyond(4096, [process for name in CHECKERS for process in workers_pool(portal, name)]):
        outcome = portal.outcome(start(portal, kind, accepted), kind)
    assert outcome["status"] == "failed"
    [(told,)] = portal.sql("SELECT body FROM mail_message WHERE subject LIKE '%could not be built'")
    assert outcome["error"] in told
    wait_for_no_scratch(portal)


def test_the_portal_killed_whole_starts_again_and_finishes_the_check(portal, county, checked_once):
    installation = portal.installation
    with portal.held(county, MID_CHECK) as upload:
        installation.server.kill()
        end([installation.process("postgres")], signal.SIGKILL, seconds=5)
        installation.server.wait()
        installation.launch()
        installation.wait_for_start()
    checked_once(upload)
