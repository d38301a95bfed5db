import json
import logging
import stat

from portal import cli
from portal.celery import app
from portal.operations.logs import JsonFormatter
from portal.operations.trial import Installation
from portal.scheduler import schedule


def test_the_deployment_checks_are_clean_with_a_key_of_the_installations_own(tmp_path):
    done = Installation(tmp_path, SITE_URL="https://qc.example.org").run("check", "--deploy", "--fail-level=WARNING")
    assert done.returncode == 0, done.stderr
    key = tmp_path / "secret-key"
    assert len(key.read_text()) > 50
    assert stat.S_IMODE(key.stat().st_mode) == 0o600


def test_no_key_is_made_up_for_a_shared_database(tmp_path, dsn):
    done = Installation(tmp_path, DATABASE_URL=dsn).run("serve", "--port=0")
    assert done.returncode == 2
    assert "SECRET_KEY is not set" in done.stderr
    assert not (tmp_path / "secret-key").exists()


def test_everything_scheduled_is_a_task():
    app.loader.import_default_modules()
    assert "operations.tidy" in schedule()
    assert set(schedule()) <= set(app.tasks)


def test_the_overview_lists_every_command_of_the_portal(capsys):
    cli.overview()
    listed = capsys.readouterr().out
    assert all(f"\n  {name} " in listed for name in ("serve", "demo", "backup", "doctor", "calendar"))
    assert "makemigrations" not in listed


def test_a_request_is_logged_by_its_route_and_never_its_query(client, cast, caplog):
    client.force_login(cast.staff)
    with caplog.at_level(logging.INFO, "portal.requests"):
        response = client.get("/status/?q=123+Main+St")
    line = JsonFormatter().format(caplog.records[-1])
    assert {"route": "/status/", "status": 200, "user": cast.staff.pk}.items() <= json.loads(line).items()
    assert "Main" not in line
    assert len(response["X-Request-ID"]) == 16


def test_an_exception_and_a_line_break_stay_on_one_line(caplog):
    try:
        raise ValueError("no good")
    except ValueError:
        logging.getLogger("portal").exception("Reading %s failed", "two\nlines.zip")
    line = JsonFormatter().format(caplog.records[-1])
    assert "\n" not in line
    assert json.loads(line)["message"] == "Reading two\nlines.zip failed"
    assert json.loads(line)["exception"].endswith("ValueError: no good")
