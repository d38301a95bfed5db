"""What the workbench promises, and what it hands to ArcGIS Pro."""

import csv
import io
import subprocess
import zipfile
from datetime import date, timedelta
from types import SimpleNamespace

import pyogrio
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from python_calamine import CalamineWorkbook

from portal.accounts.models import ApiToken
from submissions.exports import services as exports
from submissions.results import exceptions
from submissions.results.fix_first import fix_first
from submissions.results.models import Finding
from submissions.results.standings import standings
from submissions.results.verdicts import verdict


def planted(county_files, mended=()):
    """Three causes that overlap: a misspelled road, a wrong ESN on some points, and a value that is on no list."""
    county = county_files.new(points=400)
    roads, points = county.layers["rcl"], county.layers["ssap"]
    name = points[0]["name"]
    if "street" not in mended:
        for road in roads.find(name=name):
            road.update(name=f"{name}e", legacy_name=f"{name}e".upper())
    if "zone" not in mended:
        for point in points.find(esn="00202")[:12]:
            point["esn"] = "00203"
    if "value" not in mended:
        for point in list(points)[-9:]:
            point["placement"] = "Rooftop"
    return county_files.write(county)


def test_the_top_fixes_reach_the_promised_rates(check_upload, cast, county_files):
    plan = fix_first(check_upload(cast.agency, planted(county_files)))
    kinds = [cause.key.partition("|")[0] for cause in plan.causes]
    assert sorted(kinds) == ["street", "value", "zone"]
    promised = {gain.after.layer: gain.after.accuracy for cause in plan.causes[:2] for gain in cause.gains}
    mended = check_upload(cast.agency, planted(county_files, kinds[:2]))
    reached = standings(mended.summary)
    assert {layer: reached[layer].accuracy for layer in promised} == promised
    assert mended.summary["passed"] == plan.causes[1].passes
    assert mended.history.fixed >= sum(cause.findings for cause in plan.causes[:2])


def test_fix_first_has_each_failing_layers_largest_cause_and_one_row_for_missing_layers(
    check_upload, cast, county_files, monkeypatch
):
    county = county_files.new(points=400)
    roads, points = county.layers["rcl"], county.layers["ssap"]
    for key in ("fire", "ems"):
        del county.layers[key]
    for number, field in enumerate(("road_class", "one_way", "parity_l")):
        for road in list(roads)[number * 4 : number * 4 + 3]:
            road[field] = "X"
    # Each of these points has two causes, so that mending only one gains nothing.
    for point in list(points)[:40]:
        point["placement"] = "Rooftop"
    for point in list(points)[:39]:
        point["place_type"] = "Castle"
    upload = check_upload(cast.agency, county_files.write(county))
    monkeypatch.setattr("submissions.results.fix_first.MOST_CAUSES", 3)
    causes = fix_first(upload).causes
    assert [{part.layer for part in each.parts} for each in causes] == [{"fire", "ems"}, {"ssap"}, {"rcl"}]
    assert causes[1].findings == 40


def test_the_corrected_copy_has_none_of_the_faults_that_had_a_safe_value(check_upload, cast, county_files, tmp_path):
    sent = county_files.get(points=400, mistakes=0.15)
    upload = check_upload(cast.agency, sent)
    export = exports.ask_for(upload, cast.coordinator, "corrected", "gdb", {})
    exports.build(export.pk)
    export.refresh_from_db()
    (tmp_path / "corrected.zip").write_bytes(export.file.read())
    again = check_upload(cast.agency, SimpleNamespace(zip=tmp_path / "corrected.zip", ali=sent.ali, msag=sent.msag))
    safe = upload.findings.filter(fix__isnull=False)
    assert set(safe.values_list("check_id", flat=True)) == {"coordinates-mismatch", "value-case", "value-whitespace"}
    left = again.findings.filter(fingerprint__in=safe.values("fingerprint"))
    assert list(left.values_list("message", flat=True)) == []
    assert again.summary["findings"]["critical"] <= upload.summary["findings"]["critical"]
    assert any(name.endswith(".csv") for name in zipfile.ZipFile(tmp_path / "corrected.zip").namelist())
    assert upload.file.read() == sent.zip.read_bytes()


def test_an_exception_holds_until_it_expires_or_the_feature_changes(check_upload, cast, county_files):
    def sent(one_way, speed):
        county = county_files.new()
        county.layers["rcl"][0].update(one_way=one_way, speed_limit=speed)
        county.layers["rcl"].keep(slice(None, None, -1 if speed == 30 else 1))
        return check_upload(cast.agency, county_files.write(county))

    first = sent("TIDAL", 45)
    asked = exceptions.request_exceptions(first, Finding.objects.of(first), cast.coordinator, "A ferry.")
    assert verdict(first)["excepted"] == 0
    exceptions.approve(asked, cast.staff, last_day=date.today() + timedelta(days=30))
    assert verdict(sent("TIDAL", 30))["excepted"] == 1
    assert verdict(sent("SIDEWAYS", 45))["excepted"] == 0
    assert verdict(first, timezone.now() + timedelta(days=33))["excepted"] == 0
    exceptions.withdraw(asked, cast.coordinator, "The ferry is gone.")
    assert verdict(first)["excepted"] == 0


def test_exports_the_live_layer_and_a_fixed_number_of_queries(
    check_upload, cast, county_files, client, live_server, tmp_path
):
    county = county_files.new(mistakes=0.1)
    county.layers["ssap"][0]["state"] = "=HYPERLINK(1)"
    upload = check_upload(cast.agency, county_files.write(county))
    critical = upload.findings.filter(severity="critical")
    client.force_login(cast.coordinator)

    def export(extension, query=""):
        return client.get(f"/uploads/{upload.pk}/exports/findings.{extension}?{query}").getvalue()

    rows = list(csv.DictReader(io.StringIO(export("csv").decode())))
    assert len(rows) == upload.findings.count()
    assert {row["value"][:2] for row in rows if "HYPERLINK" in row["value"]} == {"'="}
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(export("xlsx"))).get_sheet_by_index(0).to_python()
    assert any(cell == "=HYPERLINK(1)" for row in sheet for cell in row)
    for extension, name in (("gdb", "a.gdb.zip"), ("gpkg", "a.gpkg")):
        (tmp_path / name).write_bytes(export(extension, "severity=critical"))
        table = pyogrio.read_arrow(tmp_path / name, layer="findings")[1]
        assert sorted(table["nguid"].to_pylist()) == sorted(critical.values_list("nguid", flat=True))

    token = ApiToken.objects.create(cast.coordinator, name="QGIS")[1]
    command = ["ogr2ogr", "-f", "CSV", "/vsistdout/", f"OAPIF:{live_server.url}/api/v1/ogc/", "blanco"]
    (header := tmp_path / "header.txt").write_text(f"Authorization: Token {token}\n")
    options = ["--config", "GDAL_HTTP_HEADER_FILE", header, "-oo", "PAGE_SIZE=20"]
    live = subprocess.run([*command, *options], capture_output=True, text=True)
    assert live.returncode == 0, live.stderr
    assert len(list(csv.DictReader(io.StringIO(live.stdout)))) == len(rows)

    def queries(path):
        client.get(path)
        with CaptureQueriesContext(connection) as captured:
            assert client.get(path).status_code == 200
        return len(captured)

    for page in ("findings/", "findings/rows/", "findings/markers/?view=-99,29,-98,31&zoom=9"):
        address = f"/uploads/{upload.pk}/{page}{'&' if '?' in page else '?'}"
        assert queries(address) == queries(f"{address}q=HYPERLINK")


def test_renaming_is_not_promised_to_cure_a_number_that_the_range_does_not_hold(check_upload, cast, county_files):
    county = county_files.new(points=400, ali=0)
    points = county.layers["ssap"]
    name = next(each["name"] for each in points if each["name"].isalpha() and len(each["name"]) > 4)
    for road in county.layers["rcl"].find(name=name):
        road.update(name=f"{name}e", legacy_name=f"{name}e".upper())
        for side in "lr":
            if road[f"parity_{side}"] == "O":  # As in 100-199, which still holds odd numbers alone.
                road[f"from_{side}"] -= 1
            else:
                road.update({f"from_{side}": 0, f"to_{side}": 0, f"parity_{side}": "Z"})
    upload = check_upload(cast.agency, county_files.write(county), ali=None, msag=None)

    lost = upload.findings.filter(check_id="address-no-street").values_list("object_id", "cause")
    numbers = {each.object_id: each["number"] for each in points}
    kinds = {(numbers[point] % 2, cause.partition("|")[0]) for point, cause in lost}
    assert kinds - {(1, "check")} == {(1, "street"), (0, "range")}
