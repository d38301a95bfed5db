"""The two promises, held against releases 1.0.0 (commit 16d4af9) and 1.1.0 (commit 0ce3475).

Each has a folder, whose files its own code made. Never edit or remake them.
"""

import gzip
import json
import lzma
import os
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import psycopg
import pytest

from portal.embedded.redis import Redis
from portal.operations.trial import Installation
from qc.validation import Files, validate
from tests.compatibility import surface
from tests.compatibility.records import differences
from tests.fixtures.services import new_database

FOLDER = Path(__file__).parent
each_release = pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
SECRET_KEY = "for-the-backup-in-the-tests-only-" + "0123456789" * 2
EDITED_ESN = "00777"
READ = "import json; from tests.compatibility.records import read_records; print(json.dumps(read_records()))"
SEND_AGAIN = """
import json
from pathlib import Path
from submissions.features.reading import same_as
from submissions.results.models import Finding
from submissions.results.verdicts import verdict
from submissions.uploads.models import Upload
from tests.fixtures.clock import austin
from tests.fixtures.uploads import check_files

first = Upload.objects.get(agency__slug="blanco")
files = {part: Path(stored.path) for part, (stored, _) in first.sent_files.items()}
again = check_files(first.agency, files.pop("file"), now=austin("2025-04-16 10:00"), **files)
columns = ("check_id", "layer", "object_id", "severity", "excepted")
found = [list(Finding.objects.of(each).values_list(*columns)) for each in (first, again)]
copies = [bool(same_as(each, first.versions.filter(layer=each.layer))) for each in again.versions.all()]
print(json.dumps([*found, verdict(again)["passed"], copies]))
"""
PROVE_AGAIN = """
import csv, io, json, zipfile
from pathlib import Path
from submissions.exports import services as exports
from submissions.exports.models import Export
from submissions.fixes.api.views import FixSerializer
from submissions.fixes.models import Fix
from tests.fixtures.clock import austin
from tests.fixtures.uploads import check_files

def changes_in(export):
    with zipfile.ZipFile(Export.objects.get(pk=export.pk).file) as copy:
        return list(csv.reader(io.TextIOWrapper(copy.open("changes.csv"), "utf-8-sig")))

stored = Export.objects.get()
first, now = stored.upload, austin("2025-04-16 11:00")
files = {part: Path(file.path) for part, (file, _) in first.sent_files.items()}
again = check_files(first.agency, files.pop("file"), now=now, **files)
rebuilt = exports.ask_for(again, stored.requested_by, "corrected", "gdb", {}, now)
exports.build(rebuilt.pk)
print(json.dumps([FixSerializer(Fix.objects.of(again), many=True).data, changes_in(stored), changes_in(rebuilt)]))
"""
DECIDE_AGAIN = """
import json
from django.db import transaction
from portal.tenancy.models import Agency
from submissions.grading.settling import settle
from submissions.windows.each_region import in_each_region
from tests.compatibility.records import AS_OF, read_records

with transaction.atomic():
    in_each_region(lambda ledger: None, AS_OF)
    for agency in Agency.objects.all():
        settle(agency, AS_OF, set(agency.closed_months.values_list("month", flat=True)))
    print(json.dumps(read_records()))
    transaction.set_rollback(True)
"""
INTERRUPT = """
import os
from importlib import import_module
from itertools import count
from django.conf import settings
from django.db import connection
from portal.operations.backup import restore

move, moved = import_module("submissions.features.migrations.0003_shelve_features").MOVE, count(1)

def die_in_the_third_version(execute, sql, *rest):
    execute(sql, *rest)
    if sql == move and next(moved) == 3:
        os._exit(0)

with connection.execute_wrapper(die_in_the_third_version):
    restore(settings.HOME / "backup.zip")
"""


def surface_of(release):
    return json.loads((FOLDER / release / "surface.json").read_text())


def records_of(release):
    return json.loads(gzip.decompress((FOLDER / release / "records.json.gz").read_bytes()))


def of_every_upload(records, part):
    return [row for upload in records["submissions/"] for row in records[f"submissions/{upload['id']}/{part}/"]]


def decisions_on(fixes):
    """The state of each change that a person decided on."""
    return {
        (change["layer"], change["object_id"], change["field"], change["new"]): fix["state"]
        for fix in fixes
        if fix["state"] in ("accepted", "rejected")
        for change in fix["changes"]
    }


@contextmanager
def empty_portal(home, release):
    with new_database(f"test_{os.getpid()}_{home.name}") as database, Redis(home).in_use():
        (home / "backup.zip").write_bytes(lzma.decompress((FOLDER / release / "backup.zip.xz").read_bytes()))
        yield Installation(home, DATABASE_URL=database, SECRET_KEY=SECRET_KEY), database


@pytest.fixture(scope="module")
def upgraded(postgres, tmp_path_factory):
    """`upgraded(release)` is that release's backup, restored once, and its records before any test added to them."""
    with ExitStack() as stack:

        @cache
        def restore(release):
            installation, _ = stack.enter_context(empty_portal(tmp_path_factory.mktemp("upgraded"), release))
            done = installation.run("restore", installation.home / "backup.zip")
            assert done.returncode == 0, done.stderr
            return SimpleNamespace(python=installation.python, records=json.loads(installation.python(READ)))

        yield restore


@pytest.fixture(scope="module")
def outputs(dsn, county_files, tmp_path_factory):
    files, folder = county_files.failing, tmp_path_factory.mktemp("outputs")
    validate(Files(files.zip, files.ali, files.msag), files.county.profile, dsn, folder)
    return set(surface.outputs(folder))


def test_an_upgrade_that_is_cut_off_goes_on_where_it_was(upgraded, tmp_path_factory):
    with empty_portal(tmp_path_factory.mktemp("cut"), "1.0.0") as (installation, dsn):
        installation.python(INTERRUPT)
        with psycopg.connect(dsn) as database:
            assert database.execute("SELECT count(DISTINCT version_id) FROM features_member").fetchone() == (2,)
        done = installation.run("migrate")
        assert done.returncode == 0, done.stderr
        assert list(differences(upgraded("1.0.0").records, json.loads(installation.python(READ)))) == []


@each_release
def test_every_record_figure_and_download_of_a_backup_is_unchanged(upgraded, release):
    before = records_of(release)
    assert all(before[f"{name}/"] for name in ("mappings", "exceptions", "discrepancies", "reports", "releases"))
    assert list(differences(before, upgraded(release).records)) == []


@each_release
def test_judging_every_month_of_a_backup_again_gives_the_same_states_and_payments(upgraded, release):
    before, after = records_of(release), json.loads(upgraded(release).python(DECIDE_AGAIN))
    graded = ("standings", "monthly-submissions", "acceptances", "quarterly-reports", "reports")
    assert list(differences({path: before[path] for path in before if path.startswith(graded)}, after)) == []


def test_the_records_of_1_1_0_hold_what_that_release_added():
    records = records_of("1.1.0")
    assert [each["agency"] for each in records["mappings/"] if each["mapping"].startswith("version = 2")] == ["hays"]

    decisions = decisions_on(of_every_upload(records, "fixes"))
    assert sorted(decisions.values()) == ["accepted"] * 3 + ["rejected"] * 2
    assert [state for (*_, new), state in decisions.items() if new == EDITED_ESN] == ["accepted"]
    [export] = [records[path] for path in records if path.startswith("exports/") and "download" not in path]
    assert (export["content"], export["status"]) == ("corrected", "ready")

    [by_staff] = [each for each in records["acceptances/"] if each["accepted_by"] == "staff"]
    findings = records[f"submissions/{by_staff['submission']}/findings/"]
    assert [each["layer"] for each in findings if each["check"] == "layer-harm"] == [by_staff["layer"]]
    assert [(each["agency"], each["month"]) for each in records["reopenings/"]] == [("hays", "2025-03")]

    assert sorted(each["status"] for each in records["change-requests/"]) == ["approved", "draft", "sent"]
    evidence = [each["evidence"] for each in records["duties/blanco/"] + records["duties/hays/"] if each["evidence"]]
    assert [bool(each["confirmed_at"]) for each in evidence] == [False, True]
    assert all(f"duty-evidence/{each['id']}/file/" in records for each in evidence)
    assert records["quarterly-reports/blanco/2025-01/"]["billing"]["invoice_amount"] == "2083.33"
    assert [each["status"] for each in records["reports/"] + records["releases/"]] == ["issued", "published"]


@each_release
def test_approved_exceptions_hold_when_the_same_file_is_sent_again(upgraded, release):
    first, again, passed, copies = json.loads(upgraded(release).python(SEND_AGAIN))
    approved = {tuple(each[:3]) for each in first}
    assert all(excepted for *_, excepted in first)
    standing = [each for each in again if tuple(each[:3]) in approved]
    assert len(standing) > 0.8 * len(first) > 40
    # A later release may find more on the same feature, such as the <Null> that hid a duplicate.
    assert {tuple(each[:3]) for each in standing if each[-1]} == {tuple(each[:3]) for each in standing}
    assert [each for each in standing if each[3] != "other" and not each[-1]] == []
    assert passed
    assert all(copies), "A layer that staff withdrew before the upgrade would be taken for a new one."


def test_decisions_on_fixes_hold_when_the_same_file_is_sent_again(upgraded):
    fixes, stored_changes, changes = json.loads(upgraded("1.1.0").python(PROVE_AGAIN))
    assert decisions_on(fixes) == decisions_on(of_every_upload(records_of("1.1.0"), "fixes"))
    columns = stored_changes[0]
    assert changes[0][: len(columns)] == columns, "The corrected copy's changes.csv has lost or moved a column."
    assert any(EDITED_ESN in row for row in changes)


@each_release
@pytest.mark.parametrize("kind", ["commands", "routes", "checks"])
def test_no_command_flag_route_or_check_is_gone(release, kind):
    assert sorted(set(surface_of(release)[kind]) - set(getattr(surface, kind)())) == []


@each_release
def test_no_output_file_or_column_is_gone(release, outputs):
    assert sorted(set(surface_of(release)["outputs"]) - outputs) == []


@each_release
def test_every_public_python_name_takes_the_calls_that_it_took(release):
    assert [entry for entry in surface_of(release)["python"] if not surface.still_works(entry)] == []
