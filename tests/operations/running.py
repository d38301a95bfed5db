"""A county's view of a running portal, and the database behind it."""

from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import requests

from portal.operations.trial import wait_until

MID_LOAD, MID_CHECK, MID_STORE = "own_ssap", "hit", "results_finding"
QUICK_RECOVERY = {"NG911QC_HEARTBEAT_SECONDS": "0.5", "NG911QC_STALE_SECONDS": "5", "NG911QC_SWEEP_SECONDS": "2"}
MAKE_CAST = """
from portal.accounts.models import ApiToken
from tests.fixtures.accounts import make_cast
print(ApiToken.objects.create(make_cast().staff, name="tests")[1])
"""


class RunningPortal:
    def __init__(self, installation, dsn):
        self.installation = installation
        self.dsn = dsn
        self.token = installation.python(MAKE_CAST)
        self.sql(Path(__file__).with_name("gate.sql").read_text())

    def sql(self, statement, *params):
        with psycopg.connect(self.dsn, autocommit=True) as database:
            cursor = database.execute(statement, params or None)
            return cursor.fetchall() if cursor.description else None

    def value(self, statement, *params):
        return self.sql(statement, *params)[0][0]

    def api(self, method, path, kind="submissions", **options):
        url = f"{self.installation.url}/api/v1/{kind}/{path}"
        return requests.request(method, url, headers={"Authorization": f"Token {self.token}"}, timeout=60, **options)

    def send(self, path, agency="blanco", **fields):
        return self.api("POST", "", data={"agency": agency, **fields}, files={"file": (path.name, path.read_bytes())})

    def upload(self, path, agency="blanco", **fields):
        response = self.send(path, agency, **fields)
        assert response.status_code == 201, response.text
        return response.json()["id"]

    def status(self, upload):
        return self.api("GET", f"{upload}/").json()["status"]

    def outcome(self, job, kind="submissions"):
        """Waits the two minutes within which every job must end."""

        def ended():
            with suppress(requests.RequestException):  # The fault may have struck the web server too.
                found = self.api("GET", f"{job}/", kind).json()
                return found if found.get("status") not in (None, "queued", "running", "building") else None

        return wait_until(ended, 120, "the job to end", longest_pause=1.5)

    def findings(self, upload):
        return self.sql("SELECT fingerprint, message FROM results_finding WHERE upload_id = %s ORDER BY 1", upload)

    def held_queries(self):
        held = "SELECT pid FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND datname = current_database()"
        return {pid for (pid,) in self.sql(held)}

    @contextmanager
    def gate(self, table):
        self.sql("INSERT INTO gate.closed VALUES (%s)", table)
        try:
            yield
        finally:
            wait_until(self._open_gate, 60, "the database")

    @contextmanager
    def held(self, path, table):
        """Uploads the file, and yields its id while its check stands still in a write to the table."""
        with self.gate(table):
            upload = self.upload(path)
            wait_until(self.held_queries, 60, f"the check to reach {table}")
            yield upload

    def scratch_schemas(self):
        return self.sql("SELECT nspname FROM pg_namespace WHERE starts_with(nspname, 'qc_run_')")

    def _open_gate(self):
        with suppress(psycopg.OperationalError):
            self.sql("DELETE FROM gate.closed")
            return True
