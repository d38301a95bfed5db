"""`ng911qc validate`, as a county's script runs it."""

import csv
import json
import os
import subprocess
import sys
import zipfile
from datetime import datetime
from pathlib import Path

import pyogrio
import pytest
import shapely

COLUMNS = [
    "check",
    "severity",
    "layer",
    "object_id",
    "nguid",
    "field",
    "value",
    "reason",
    "message",
    "suggestion",
    "longitude",
    "latitude",
]


@pytest.fixture
def validate(dsn, tmp_path):
    def run(*arguments):
        command = [sys.executable, "-m", "portal", "validate", *arguments, "--out", tmp_path / "out"]
        done = subprocess.run(command, env=os.environ | {"DATABASE_URL": dsn}, capture_output=True, text=True)
        if done.returncode < 2:
            done.summary = json.loads((tmp_path / "out" / "summary.json").read_text())
            done.findings = list(csv.DictReader((tmp_path / "out" / "findings.csv").open(encoding="utf-8")))
            assert not [name for name, each in done.summary["checks"].items() if each["status"] == "errored"]
        return done

    return run


def test_failing_data_exits_1_and_writes_every_output(validate, county_files, tmp_path):
    county = county_files.new(mistakes=0.1)
    county.layers["ssap"][0]["community"] = "=cmd|' /c calc'!A0 <script>"
    files = county_files.write(county)
    done = validate(files.zip, "--ali", files.ali, "--msag", files.msag)
    assert (done.returncode, done.summary["passed"], done.summary["profile"]) == (1, False, "capcog-v2")
    assert list(done.findings[0])[: len(COLUMNS)] == COLUMNS
    assert len(done.findings) == sum(done.summary["findings"].values())
    assert pyogrio.read_info(tmp_path / "out" / "findings.gpkg", layer="findings")["features"] == len(done.findings)
    assert not [cell for row in done.findings for cell in row.values() if cell.startswith("=")]
    written = "".join((tmp_path / "out" / name).read_text() for name in ("findings.csv", "summary.json", "report.html"))
    assert not [number for number in county.layers["ali"].column("tn") if number in written + done.stdout + done.stderr]
    assert "--profile" not in done.stdout
    assert "A0 <script>" not in (tmp_path / "out" / "report.html").read_text()


def test_a_file_of_another_standard_gets_a_hint(validate, county_files):
    assert "name it with --profile: capcog-v1" in validate(county_files.failing.zip, "--profile", "nena-v2").stdout


def test_earlier_data_and_the_regions_boundaries(validate, county_files):
    county = county_files.new()
    points, roads = county.layers["ssap"], county.layers["rcl"]
    points.keep(slice(120))
    points[0]["nguid"] = county.nguid("ssap", "renamed")
    roads[0]["speed_limit"] = 10
    roads[1].update(speed_limit=10, updated=datetime(2025, 1, 1))
    sent = county_files.write(county, layers=county.layers.keys() - {"provisioning", "psap", "ali", "msag"})
    reference = county_files.write(county, layers=["provisioning", "psap"])
    done = validate(sent.zip, "--previous", county_files.clean.zip, "--reference", reference.zip)
    found = [(each["check"], each["layer"], each["object_id"]) for each in done.findings]
    assert found == [
        ("date-not-updated", "rcl", "1"),
        ("feature-count-drop", "ssap", ""),
        ("nguid-changed", "ssap", "1"),
    ]
    assert done.summary["layers"]["provisioning"]["features"] == 1


def test_a_change_passes_only_with_confirm_and_a_contradicted_one_not_even_then(validate, county_files):
    county = county_files.new()
    for district in county.layers["fire"]:
        district["service_uri"] += "g"
    sent = (county_files.write(county).zip, "--previous", county_files.clean.zip)
    done = validate(*sent)
    (first, *_) = done.summary["held"]["fire"]["changes"]
    assert (done.returncode, done.summary["held"]["fire"]["by"]) == (1, "county")
    assert first["message"].startswith(f"{first['addresses']} addresses would have their fire responder's URI changed")
    assert first["message"] in done.stdout and "run it again with --confirm" in done.stdout

    for road in county.layers["rcl"]:
        road["geom"] = shapely.reverse(road["geom"])
    done = validate(county_files.write(county).zip, *sent[1:], "--confirm")
    assert ({key: hold["by"] for key, hold in done.summary["held"].items()}, done.returncode) == ({"rcl": "staff"}, 1)
    assert (done.summary["confirmed"].keys(), done.summary["layers"]["fire"]["passed"]) == ({"fire"}, True)


@pytest.mark.parametrize(
    "kind, cause", [("text", "is not a zip"), ("cut", "cut short"), ("documents", "holds no geodatabase")]
)
def test_a_file_that_cannot_be_checked_exits_2_with_one_sentence(validate, county_files, tmp_path, kind, cause):
    path = tmp_path / "county.zip"
    path.write_bytes({"text": b"Dear CAPCOG", "cut": county_files.clean.zip.read_bytes()[:9000]}.get(kind, b""))
    if kind == "documents":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("letter.pdf", "Dear CAPCOG")
    done = validate(path)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert cause in done.stderr


def test_the_clean_acceptance_county_has_no_finding(validate, shared_data):
    folder = shared_data / "acceptance"
    done = validate(folder / "clean.gdb.zip", "--ali", folder / "clean-ali.csv")
    assert (done.returncode, done.findings) == (0, [])


def test_every_planted_fault_is_found_with_no_false_alarm(validate, shared_data, tmp_path):
    folder = shared_data / "acceptance"
    validate(folder / "planted.gdb.zip", "--ali", folder / "planted-ali.csv")
    command = [sys.executable, folder / "score.py", folder / "planted-answers.json", tmp_path / "out" / "findings.csv"]
    scored = subprocess.run(command, capture_output=True, text=True)
    assert scored.returncode == 0, scored.stdout
    assert "79 of 79" in scored.stdout


def test_real_points_are_read_through_a_mapping(validate, shared_data):
    mapping = Path(__file__).parents[1] / "real" / "middlebury.toml"
    done = validate(
        shared_data / "data" / "real" / "middlebury-points.gpkg", "--mapping", mapping, "--profile", "nena-v2"
    )
    pinned = json.loads(mapping.with_name("counts.json").read_text())["middlebury"]
    assert sum(each["check"] == "address-duplicate" for each in done.findings) == pinned["address-duplicate"]


def test_accept_all_needs_a_copy_to_make(validate, county_files):
    done = validate(county_files.clean.zip, "--accept-all")
    assert done.returncode == 2
    assert "name that with --corrected" in done.stderr
