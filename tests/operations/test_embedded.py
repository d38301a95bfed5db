import os
import shutil
import signal
from contextlib import ExitStack, closing

import psutil
import psycopg
import pytest

from portal.database import django_settings
from portal.embedded import CannotStart, addresses, programs
from portal.embedded.postgres import Postgres
from portal.embedded.redis import Redis
from portal.operations.trial import Installation, wait_until
from portal.processes import ProcessRecord, end, is_alive


def test_the_cluster_knows_accents_and_sorts_by_bytes(dsn):
    with psycopg.connect(dsn) as database:
        found = database.execute("SELECT upper('cañón'), 'Z' < 'a', ST_AsText(ST_Point(1, 2)), similarity('a', 'a')")
        assert found.fetchone() == ("CAÑÓN", True, "POINT(1 2)", 1)


def test_the_last_command_to_leave_stops_the_service(tmp_path):
    redis = Redis(tmp_path)
    first, second = ExitStack(), ExitStack()
    first.enter_context(redis.in_use())
    started = redis.process()
    second.enter_context(Redis(tmp_path).in_use())
    assert redis.process() == started
    first.close()
    assert redis.answers()
    second.close()
    assert not is_alive(started)
    assert not redis.sockets.exists()


def test_a_service_whose_socket_was_cleaned_away_is_started_again(tmp_path):
    redis = Redis(tmp_path)
    with redis.in_use():
        shutil.rmtree(redis.sockets)
        redis.ensure_running()
        assert redis.answers()


def test_a_crashed_cluster_starts_again_though_one_of_its_processes_hangs(tmp_path):
    postgres = Postgres(tmp_path)
    with postgres.in_use(), closing(psycopg.connect(addresses.database_url(tmp_path), autocommit=True)) as database:
        database.execute("CREATE TABLE kept AS SELECT 7 AS number")
        hung = psutil.Process(database.info.backend_pid)
        hung.suspend()
        try:
            postgres.process().kill()
            wait_until(lambda: not postgres.process())
            postgres.ensure_running()
            assert not is_alive(hung)
        finally:
            end([hung], signal.SIGKILL, seconds=5)
        with psycopg.connect(addresses.database_url(tmp_path)) as recovered:
            assert recovered.execute("SELECT number FROM kept").fetchall() == [(7,)]

        # A server that still runs is another matter, even if the record of it is gone.
        server = postgres.process()
        postgres.record.clear()
        try:
            with pytest.raises(CannotStart, match="already exists"):
                postgres.ensure_running()
            assert is_alive(server)
        finally:
            postgres.record.write(server.pid)


def test_a_link_in_place_of_the_socket_folder_is_refused(tmp_path):
    redis = Redis(tmp_path / "home")
    redis.sockets.symlink_to(tmp_path)
    try:
        with pytest.raises(CannotStart, match="belongs to another user"), redis.in_use():
            pass
    finally:
        redis.sockets.unlink()


def test_a_reused_process_number_is_not_taken_for_ours(tmp_path):
    record = ProcessRecord(tmp_path / "a.pid")
    record.write(os.getpid())
    assert record.read().pid == os.getpid()
    record.path.write_text(f"{os.getpid()} an-earlier-boot")
    assert record.read() is None


def test_a_data_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    done = Installation(tmp_path / "file" / "home").run("migrate")
    assert done.returncode == 2
    assert done.stderr.startswith(f"Cannot keep data in {tmp_path}/file/home: Not a directory.")


def test_a_cluster_of_an_uninstalled_version_says_what_to_do():
    with pytest.raises(CannotStart, match="made by PostgreSQL 9, which is no longer installed"):
        programs.server_folder(9)


def test_a_command_that_needs_no_database_starts_none(tmp_path):
    done = Installation(tmp_path).run("calendar", "--profile=capcog-v2", "--from=2024-10", "--to=2024-10")
    assert done.stdout.startswith("month,opens")
    assert [path.name for path in tmp_path.iterdir()] == ["secret-key"]


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("postgresql://qc:p%40ss@db:5433/qc", {"USER": "qc", "PASSWORD": "p@ss", "HOST": "db", "PORT": "5433"}),
        ("postgres:///qc?host=/run/postgresql", {"NAME": "qc", "HOST": "/run/postgresql"}),
        ("postgresql://db/qc?sslmode=require", {"OPTIONS": {"connect_timeout": 10, "sslmode": "require"}}),
    ],
)
def test_a_database_url_keeps_all_its_parts(url, expected):
    assert expected.items() <= django_settings(url).items()
