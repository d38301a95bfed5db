"""The deployed mode: each part a process group with a disk of its own, joined only by PostgreSQL, Redis and S3.

It is set up as docs/deployment.md says: behind nginx, with a role that is no superuser, and with Redis on TLS.
"""

import json
import os
import re
import secrets
import shutil
import signal
import zipfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import boto3
import psycopg
import pytest
from django.conf import settings
from moto.server import ThreadedMotoServer
from psycopg import sql
from psycopg.conninfo import make_conninfo

from portal.embedded import addresses
from portal.operations.trial import Installation, wait_until
from portal.processes import end
from tests.fixtures.services import administer
from tests.operations import peers
from tests.operations.running import MID_CHECK, QUICK_RECOVERY, RunningPortal

BUCKET = "ng911qc"
CREDENTIALS = {"aws_access_key_id": "test", "aws_secret_access_key": "test"}


@pytest.fixture(scope="module")
def s3_endpoint():
    """Moto's, unless NG911QC_TEST_S3 gives the address of a real server that is empty and knows `CREDENTIALS`."""
    if real := os.environ.get("NG911QC_TEST_S3"):
        yield real
        return
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    yield f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    server.stop()


@pytest.fixture(scope="module")
def store(s3_endpoint):
    s3 = boto3.resource("s3", endpoint_url=s3_endpoint, region_name="us-east-1", **CREDENTIALS)
    return s3.create_bucket(Bucket=BUCKET)


@pytest.fixture(scope="module")
def tls(tmp_path_factory):
    cert, key = peers.certificate(tmp_path_factory.mktemp("tls"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("REQUESTS_CA_BUNDLE", str(cert))
        yield cert, key


@contextmanager
def owned_database(name):
    """Yields a superuser's address of it, and that of its owner, who is none. It has no extensions yet."""
    create_role, create_database = peers.documented("sql").replace("ng911qc", name).splitlines()[:2]
    try:
        administer(create_role)
        administer(create_database)
        url = addresses.database_url(settings.TEST_HOME, name)
        yield url, make_conninfo(url, user=name)
    finally:
        administer(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")
        administer(f"DROP ROLE IF EXISTS {name}")


def add_extensions(url):
    with psycopg.connect(url) as database:
        database.execute(
            peers.documented("sql").partition("connect ng911qc")[2].replace("ng911qc", database.info.dbname)
        )


@pytest.fixture(scope="module")
def database(postgres):
    with owned_database(f"test_{os.getpid()}_deployed") as (superuser, owner):
        add_extensions(superuser)
        yield superuser, owner


@pytest.fixture(scope="module")
def machines(database, store, tls, tmp_path_factory):
    root = tmp_path_factory.mktemp("deployed")
    queue, web, proxy = (peers.free_port() for _ in range(3))
    with ExitStack() as stack:
        stack.enter_context(peers.redis_with_tls(queue, *tls))
        stack.enter_context(peers.nginx(root, proxy, web, *tls))
        shared = {
            "SITE_URL": f"https://127.0.0.1:{proxy}",
            "DATABASE_URL": database[1],
            "REDIS_URL": f"rediss://127.0.0.1:{queue}/0?ssl_ca_certs={tls[0]}",
            "SECRET_KEY": secrets.token_urlsafe(50),
            "S3_BUCKET": BUCKET,
            "S3_ENDPOINT_URL": store.meta.client.meta.endpoint_url,
            "AWS_EC2_METADATA_DISABLED": "true",
            **{name.upper(): value for name, value in CREDENTIALS.items()},
            "NG911QC_PROVE_UNASKED": "true",
            **QUICK_RECOVERY,
        }
        parts = {"web": ["web", "scheduler"], "first": ["worker"], "second": ["worker"]}
        started = {name: Installation(root / name, **shared) for name in parts}
        for name, machine in started.items():
            stack.callback(machine.stop)
            machine.launch(f"--port={web}", *(f"--only={part}" for part in parts[name]))
        for machine in started.values():
            machine.wait_for_start()
        started["web"].wait_for_health()
        yield started


@pytest.fixture(scope="module")
def portal(machines, database):
    portal = RunningPortal(machines["web"], database[0])
    portal.sql("GRANT USAGE ON SCHEMA gate TO PUBLIC; GRANT SELECT ON gate.closed TO PUBLIC")
    return portal


@pytest.fixture(scope="module")
def upload(machines, portal, county_files):
    """One that a machine died on, for good, in mid-check."""
    with portal.held(county_files.failing.zip, MID_CHECK) as held:
        (doomed,) = [machine for machine in machines.values() if any((machine.home / "scratch").iterdir())]
        end([doomed.server], signal.SIGKILL, seconds=5)
    portal.outcome(held)
    # The proof that follows makes tables, and so calls the gate's trigger. It must end before that is dropped.
    wait_until(lambda: portal.value("SELECT status FROM fixes_proof") != "building", 900, "the proof", longest_pause=2)
    portal.sql("DROP SCHEMA gate CASCADE")
    return held


@pytest.fixture(scope="module")
def backup(machines, portal, upload, tmp_path_factory):
    logs = "".join(machine.output() for machine in machines.values())
    assert portal.sql("SELECT status, error FROM fixes_proof") == [("ready", "")], logs
    folder = tmp_path_factory.mktemp("backups")
    done = machines["web"].run("backup", folder)
    assert done.returncode == 0, done.stderr
    (file,) = folder.iterdir()
    return file


def contents(dsn):
    """A digest of each table's rows, and where each sequence stands."""
    with psycopg.connect(dsn) as database:
        tables = database.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'").fetchall()
        digest = sql.SQL("SELECT count(*), md5(string_agg(t::text, '' ORDER BY t::text)) FROM {} t")
        found = {name: database.execute(digest.format(sql.Identifier(name))).fetchone() for (name,) in tables}
        found["sequences"] = database.execute("SELECT sequencename, last_value FROM pg_sequences ORDER BY 1").fetchall()
        found["indexes"] = database.execute(
            "SELECT indexname FROM pg_indexes WHERE schemaname = 'public' ORDER BY 1"
        ).fetchall()
    return {name: value for name, value in found.items() if name not in ("spatial_ref_sys", "operations_cacheentry")}


def test_another_machine_finishes_the_check_of_one_that_died(machines, portal, upload, county_files):
    assert portal.status(upload) == "checked"
    assert portal.value("SELECT attempt FROM uploads_upload WHERE id = %s", upload) == 2
    assert portal.findings(upload)
    assert portal.api("GET", f"{upload}/files/file/").content == county_files.failing.zip.read_bytes()
    assert not any((machine.home / "files").exists() for machine in machines.values())
    wait_until(lambda: not portal.scratch_schemas(), 30, "the scratch schema to go")


def test_each_part_logs_json_to_standard_error(machines, upload):
    entries = [json.loads(line) for line in machines["web"].output().splitlines() if line.startswith("{")]
    assert any(entry.get("method") == "POST" and entry["status"] == 201 for entry in entries)


def test_a_backup_restores_into_an_empty_installation(machines, portal, store, backup, tls, tmp_path):
    with owned_database(f"test_{os.getpid()}_restored") as (superuser, owner):
        new = Installation(tmp_path, SECRET_KEY=machines["web"].environment["SECRET_KEY"], DATABASE_URL=owner)
        refused = new.run("migrate")
        assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
        assert "only a superuser can add; as one, run in it: CREATE EXTENSION IF NOT EXISTS postgis;" in refused.stderr
        add_extensions(superuser)
        done = new.run("restore", backup)
        assert done.returncode == 0, done.stderr
        assert contents(superuser) == contents(portal.dsn)
        files = [file for file in (tmp_path / "files").rglob("*") if file.is_file()]
        restored = {str(file.relative_to(tmp_path / "files")): file.read_bytes() for file in files}
        assert restored
        assert restored == {stored.key: stored.get()["Body"].read() for stored in store.objects.all()}

        files[0].unlink()
        with peers.mail_server(*tls) as (port, heard):
            mail = {"EMAIL_URL": f"smtp+ssl://127.0.0.1:{port}", "SSL_CERT_FILE": str(tls[0])}
            doctor = new.run("doctor", "--mail-to=it@example.org", **mail)
        assert "Subject: A test from the NG911 QC Portal" in heard
        assert doctor.returncode == 1
        assert f"are missing, such as {files[0].relative_to(tmp_path / 'files')}" in doctor.stdout


def test_a_large_upload_goes_through_the_proxy_and_its_links_lead_back(portal, upload, county_files, tmp_path):
    large = Path(shutil.copy(county_files.clean.zip, tmp_path))
    with zipfile.ZipFile(large, "a") as archive:
        archive.writestr("imagery.jpg", os.urandom(64 * 2**20))
    response = portal.send(large)
    assert response.headers["Location"] == f"{portal.installation.url}/api/v1/submissions/{response.json()['id']}/"
    assert portal.outcome(response.json()["id"])["summary"]["passed"]


@pytest.mark.parametrize(
    "change", [(r"\?.*", ""), (r"127\.0\.0\.1", "localhost")], ids=["unknown authority", "other name"]
)
def test_the_queue_refuses_a_certificate_that_it_cannot_verify(machines, change):
    url = re.sub(*change, machines["web"].environment["REDIS_URL"])
    code = "from portal.celery import app; app.connection_for_write().ensure_connection(max_retries=0)"
    done = machines["web"].run("shell", "--no-imports", "-c", code, REDIS_URL=url)
    assert "CERTIFICATE_VERIFY_FAILED" in done.stderr
