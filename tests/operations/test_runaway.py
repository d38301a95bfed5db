"""No query runs away: each scratch table has statistics, and a query that is far past its due is stopped."""

from datetime import date

import psycopg
import pytest
from django.db import connection
from hypothesis import given
from hypothesis import settings as limits
from hypothesis import strategies as st

from qc import scratch
from qc.engine import Request, run_checks
from qc.sql import literal
from submissions.features.statements import Statements
from submissions.releases import building, services
from tests.fixtures.clock import austin
from tests.fixtures.engine import sabotage, sources_of

FOREVER = "SELECT pg_sleep(600)"
UNCOUNTED = """
SELECT relname FROM pg_class WHERE relnamespace = {} AND relkind = 'r' AND reltuples < 0 AND pg_relation_size(oid) > 0
"""


@limits(deadline=None, max_examples=40)
@given(st.text("';\\\"$-/*\n Ee"))
def test_a_users_text_is_never_taken_for_a_statement(dsn, text):
    text += "; CREATE TEMP TABLE other AS SELECT 1; --"
    script = f"CREATE TEMP TABLE one AS SELECT {literal(text)}::text AS kept -- it's; here\n; SELECT 1"
    assert len(list(scratch.statements(script))) == 2
    with psycopg.connect(dsn) as database:
        database.execute(scratch.with_statistics(script).encode())
        assert database.execute("SELECT kept, reltuples FROM one, pg_class WHERE relname = 'one'").fetchall() == [
            (text, 1)
        ]
        database.rollback()


def test_every_table_of_a_check_has_statistics(dsn, county_files, monkeypatch):
    monkeypatch.setattr(scratch, "SMALL", 0)
    files = county_files.failing
    with run_checks(Request(sources_of(files), files.county.profile), dsn) as run, run.connect() as database:
        uncounted = database.execute(UNCOUNTED.format("current_schema::regnamespace")).fetchall()
    # These have one row, or one for each layer.
    assert sorted(uncounted) == [("loaded",), ("secret",)]


def test_a_check_that_runs_on_is_stopped_and_the_others_finish(county_files, check, monkeypatch):
    sabotage(monkeypatch, "road-dangle", FOREVER)
    summary = check(county_files.clean, query_seconds=3).summary
    assert [name for name, each in summary["checks"].items() if each["status"] == "errored"] == ["road-dangle"]
    assert "far longer than data of this size needs" in summary["checks"]["road-dangle"]["reason"]
    assert not summary["layers"]["rcl"]["passed"]


@pytest.mark.parametrize("template", ["finding.sql", "tables/identity.sql"])
def test_an_upload_whose_vital_step_runs_on_fails_at_once(
    template, cast, check_upload, county_files, monkeypatch, settings
):
    sabotage(monkeypatch, template, FOREVER)
    settings.QUERY_SECONDS = 1
    files = county_files.write(county_files.new(), layers=["rcl"])
    upload = check_upload(cast.agency, files.zip, status="failed")
    assert (upload.attempt, upload.our_fault) == (1, True)
    assert "took longer than the portal allows" in upload.error


def test_a_release_counts_its_tables_and_fails_if_a_query_runs_on(
    cast, check_upload, county_files, monkeypatch, settings
):
    render, uncounted = Statements.render, set()

    def watched(statements, name, /, **context):
        uncounted.update(row[0] for row in connection.connection.execute(UNCOUNTED.format("pg_my_temp_schema()")))
        return FOREVER if name in endless else render(statements, name, **context)

    def draft():
        release = services.start_draft(
            cast.region, date(2025, 3, 1), cast.staff, now=austin("2025-03-12 10:00"), queue=False
        )
        building.build(release.pk)
        release.refresh_from_db()
        return release

    check_upload(cast.agency, county_files.clean, now=austin("2025-03-01 10:00"), submit=True)
    monkeypatch.setattr(Statements, "render", watched)
    endless = set()
    assert (draft().status, uncounted) == ("draft", set())

    endless, settings.QUERY_SECONDS = {"out_of_force"}, 1
    failed = draft()
    assert (failed.status, failed.attempts) == ("failed", 1)
    assert "took longer than the portal allows" in failed.error
    assert connection.connection.execute("SHOW statement_timeout").fetchone() == ("0",)


def test_more_data_is_given_more_time():
    assert [scratch.seconds_allowed(features) for features in (0, 500_000, 2_000_000)] == [120, 240, 600]
