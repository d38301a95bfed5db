"""The profiles and `convert`, judged by the real checks."""

import csv

import pytest

from qc.checks import CATALOGUE
from qc.convert import convert
from qc.intake import Source
from qc.profiles import load_profile, profile_keys
from qc.validation import Files, validate


def findings(path, key, dsn, out, **beside):
    summary = validate(Files(path, **beside), load_profile(key), dsn, out)
    assert [name for name, check in summary["checks"].items() if check["status"] == "errored"] == []
    with (out / "findings.csv").open(encoding="utf-8-sig") as file:
        return summary, [(row["check"], row["layer"], row["field"]) for row in csv.DictReader(file)]


@pytest.mark.parametrize("key", profile_keys())
def test_profiles_name_only_checks_that_exist(key):
    profile = load_profile(key)
    assert {*profile.disabled, *profile.severities} <= set(CATALOGUE)


@pytest.mark.parametrize(("key", "version"), [("nena-v2", "v2.0a"), ("nena-v3", "v3.0")])
def test_nenas_empty_templates_lack_only_features(shared_data, dsn, tmp_path, key, version):
    template = shared_data / f"data/nena/NG911_GISDataModelTemplate_{version}.gdb.zip"
    assert {check for check, _, _ in findings(template, key, dsn, tmp_path)[1]} == {"layer-missing"}


def test_a_clean_version_1_county_is_clean_in_version_2(county_files, dsn, tmp_path):
    old = county_files.get("blanco", profile="capcog-v1")
    new = convert(Source(old.zip, old.zip.name), tmp_path).dataset
    summary, found = findings(new, "capcog-v2", dsn, tmp_path / "results", ali=old.ali)
    assert found == []
    assert summary["passed"]
