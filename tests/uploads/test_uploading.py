"""From a file's arrival to its results."""

import io
import os
import subprocess
import sys
from datetime import timedelta
from unittest.mock import patch

from django.core.files import File
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.utils import timezone

from portal.accounts.models import ApiToken
from portal.mail.models import Message
from submissions.pipeline import retention
from submissions.pipeline.region_boundaries import check_region_boundaries
from submissions.uploads.models import Upload
from submissions.uploads.services import receive_region_boundaries

ROUTE = "/api/v1/submissions/"


def test_a_scheduled_script_uploads_waits_and_exits_by_the_verdict(cast, worker, live_server, county_files, api_as):
    token, files = ApiToken.objects.create(cast.coordinator, name="script")[1], county_files.failing
    command = [sys.executable, "-m", "portal", "submit", files.zip, "--ali", files.ali, "--agency", "blanco"]
    done = subprocess.run(
        [*command, "--url", live_server.url], env=os.environ | {"NG911QC_TOKEN": token}, capture_output=True, text=True
    )
    assert done.returncode == 1, done.stderr
    upload = Upload.objects.get()
    shown = api_as(cast.coordinator).get(f"{ROUTE}{upload.pk}/").json()
    assert (shown["status"], shown["summary"]["layers"]["ssap"]["features"]) == ("checked", 150)
    found = api_as(cast.viewer).get(f"{ROUTE}{upload.pk}/findings/", {"layer": "ali", "severity": "significant"})
    assert {each["layer"] for each in found.json()["results"]} == {"ali"}
    (told,) = Message.objects.filter(user=cast.coordinator)
    assert told.subject.endswith("does not meet the standard")
    assert upload.get_absolute_url() in told.body

    one = f"{ROUTE}{upload.pk}/findings/{found.json()['results'][0]['id']}/"
    assert "280555" in api_as(cast.coordinator).get(one).text
    assert "280555" not in api_as(cast.viewer).get(one).text + found.text + told.body


def test_a_script_can_submit_with_the_reason_for_its_changes(cast, transactional_db, live_server, county_files):
    token = ApiToken.objects.create(cast.coordinator, name="script")[1]
    with patch.dict(os.environ, NG911QC_TOKEN=token):
        options = {"agency": "blanco", "url": live_server.url, "submit": True, "no_wait": True}
        call_command("submit", county_files.clean.zip, confirm="Redrawn.", **options)
    assert Upload.objects.get().submit_request.confirm == "Redrawn."


def test_a_file_that_is_no_zip_fails_with_one_sentence(check_upload, cast, tmp_path, client):
    (tmp_path / "letter.zip").write_text("Dear CAPCOG")
    upload = check_upload(cast.agency, tmp_path / "letter.zip", cast.coordinator, status="failed")
    client.force_login(cast.coordinator)
    assert "letter.zip is not a zip file" in client.get(upload.get_absolute_url()).text
    assert not upload.our_fault


def test_a_dropped_connection_or_an_oversized_file_leaves_nothing(cast, api_as, settings):
    body = encode_multipart(
        BOUNDARY,
        {
            "agency": "blanco",
            "file": SimpleUploadedFile("a.zip", bytes(5000)),
            "ali": SimpleUploadedFile("a.csv", bytes(5000)),
        },
    )
    cut = api_as(cast.coordinator).generic(
        "POST",
        ROUTE,
        body[:7000],
        MULTIPART_CONTENT,
        CONTENT_LENGTH=len(body),
        **{"wsgi.input": io.BytesIO(body[:7000])},
    )
    assert (cut.status_code, "connection dropped" in cut.text) == (400, True)
    settings.UPLOAD_MAX_BYTES = 1000
    large = api_as(cast.coordinator).generic("POST", ROUTE, body, MULTIPART_CONTENT)
    assert (large.status_code, "over the limit" in large.text) == (413, True)
    assert not Upload.objects.exists()


def test_the_regions_boundaries_take_the_place_of_a_countys_copy(check_upload, cast, county_files):
    check_upload(cast.agency, county_files.clean)  # Its roads tell whose polygon is whose.
    with county_files.write(county_files.clean.county, layers=["provisioning", "psap"]).zip.open("rb") as file:
        sent = receive_region_boundaries(cast.region, cast.staff, File(file, "region.zip"), queue=False)
    check_region_boundaries(sent.pk)
    sent.refresh_from_db()
    assert sent.version == 1, sent.error
    county = county_files.new()
    county.layers["provisioning"][0]["geom"] = county.layers["provisioning"][0]["geom"].buffer(-3000)
    upload = check_upload(cast.agency, county_files.write(county))
    assert (upload.region_boundaries.version, upload.findings.count()) == (1, 0)
    assert "used in place of any copy in the upload" in upload.summary["notes"][-1]


def test_capcogs_real_counties_are_shared_out_by_name(transactional_db, cast, shared_data):
    with (shared_data / "data" / "capcog" / "capcog_counties.geojson").open("rb") as file:
        sent = receive_region_boundaries(cast.region, cast.staff, File(file, "counties.geojson"), queue=False)
    check_region_boundaries(sent.pk)
    assert [(each.agency.slug, each.layers) for each in sent.counties.all()] == [
        ("blanco", {"provisioning": 1}),
        ("hays", {"provisioning": 1}),
    ]


def test_retention_clears_old_trials_and_keeps_what_was_submitted(check_upload, cast, county_files):
    submitted, trial = (check_upload(cast.agency, county_files.failing, submit=submit) for submit in (True, False))
    check_upload(cast.agency, county_files.failing)
    check_upload(cast.agency, county_files.failing)
    retention.prune(timezone.now() + timedelta(days=5 * 365))
    trial.refresh_from_db()
    assert (bool(trial.pruned_at), trial.findings.exists(), trial.file.read(2)) == (True, False, b"PK")
    assert submitted.findings.exists()
