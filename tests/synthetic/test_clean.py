import csv

import pytest

from qc.profiles import load_profile
from qc.validation import Files, validate


@pytest.mark.parametrize("profile", ["capcog-v1", "capcog-v2", "iowa", "georgia", "nena-v2", "nena-v3"])
def test_a_clean_county_has_no_finding(county_files, dsn, tmp_path, profile):
    files = county_files.get(profile=profile)

    summary = validate(Files(files.zip, files.ali, files.msag), load_profile(profile), dsn, tmp_path)

    findings = csv.DictReader((tmp_path / "findings.csv").read_text(encoding="utf-8-sig").splitlines())
    assert {each["check"] + each["layer"] + each["field"]: each["message"] for each in findings} == {}
    assert summary["passed"]
    assert not [check for check, result in summary["checks"].items() if result["status"] == "errored"]
