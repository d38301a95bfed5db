"""Only a feature that is equal in every field of the county's, but IDs and dates, is a copy."""

from datetime import datetime

from qc.engine import Request, run_checks
from qc.fixes import propose
from qc.intake import Source
from qc.profiles import load_profile
from tests.intake.own_schema import at, write

MAPPING = '[ssap]\nlayer = "addresses"\nfields = { Add_Number = "HNUM", St_Name = "ROADNAME" }\n'
PAIRS = {
    "its own ID": {},
    "a date": {"SURVEYED": datetime(2020, 5, 1)},
    "a blank": {"SUITE": " "},
    "a field that the mapping leaves out": {"SUITE": "2"},
    "the ID of something else": {"UNIT_ID": "B"},
}


def deleted_from(dsn, path):
    with run_checks(Request([Source(path, path.name, mapping=MAPPING)], load_profile("nena-v2")), dsn) as run:
        return [change.object_id for fix in propose(run, ["ssap"]) if fix.rule == "copy" for change in fix.changes]


def test_what_the_mapping_leaves_out_still_counts(dsn, tmp_path):
    rows = []
    for place, differences in enumerate(PAIRS.values()):
        usual = {"HNUM": 101 + place, "ROADNAME": "ELM", "SUITE": "", "UNIT_ID": "A", "SURVEYED": datetime(2019, 1, 1)}
        rows += [usual | {"geom": at(50 * place)}, usual | differences | {"geom": at(50 * place)}]
    path = write(tmp_path / "own.gpkg", addresses=[{"SITE_ID": f"S{n}"} | row for n, row in enumerate(rows)])
    assert [list(PAIRS)[(each - 1) // 2] for each in deleted_from(dsn, path)] == ["its own ID", "a date", "a blank"]


def test_a_parcel_is_no_row_number_although_each_point_has_another(dsn, tmp_path):
    rows = [{"HNUM": 101, "ROADNAME": "ELM", "PARCEL_ID": parcel, "geom": at(50)} for parcel in ("R1000", "R1001")]
    assert deleted_from(dsn, write(tmp_path / "own.gpkg", addresses=rows)) == []
