"""A safe fix restores what was there, a corrected copy has no new error, and it changes only what its log lists."""

import csv

import pytest

from qc.fixes import write_copy
from qc.intake import Source, open_file
from qc.profiles import load_profile
from qc.validation import Files, validate
from tests.fixes.proving import proven
from tests.fixtures.engine import sources_of
from tests.intake.own_schema import at, draft, line, write
from tests.intake.reading import read


@pytest.mark.parametrize("seed, profile", [(1, "capcog-v2"), (2, "iowa")])
def test_on_planted_mistakes(county_files, dsn, tmp_path, seed, profile):
    options = {"points": 400, "seed": seed, "profile": profile}
    clean, sent = county_files.get(**options), county_files.get(mistakes=0.15, **options)
    standard = sent.county.profile
    fixes, findings, proof = proven(dsn, sources_of(sent), standard)
    was = {key: {row["object_id"]: row for row in rows} for key, rows in read(clean.zip, profile=profile).items()}

    def restores(fix):
        values = [
            (
                was[each.layer][each.object_id][
                    next(f.key for f in standard.layers[each.layer].fields if f.name == name)
                ],
                new,
            )
            for each in fix.changes
            for name, _, new in each.differences()
            if name != "SHAPE"
        ]
        return all(old == new or ("." in new and abs(float(old) - float(new)) < 1e-6) for old, new in values)

    safe = [fix for fix in fixes if fix.kind == "safe"]
    assert len(safe) >= 8
    assert all(fix.status == "proven" and restores(fix) for fix in safe)
    errors = {
        key for key, (_, severity, layer, _) in findings.items() if severity != "other" and layer not in ("ali", "msag")
    }
    right = {
        each for fix in fixes if fix.status == "proven" and (fix.rule == "nguid" or restores(fix)) for each in fix.cures
    }
    assert len(errors & right) >= 0.7 * len(errors)

    write_copy(sources_of(sent)[-1], standard, safe, copy := tmp_path / "copy.gdb.zip", tmp_path)
    summary = validate(Files(copy, sent.ali, sent.msag), standard, dsn, tmp_path / "out")
    again = list(csv.DictReader((tmp_path / "out" / "findings.csv").open()))
    before = {(check, layer, str(object_id)) for check, _, layer, object_id in findings.values()}
    assert not [
        each
        for each in again
        if each["severity"] != "other" and (each["check"], each["layer"], each["object_id"]) not in before
    ]
    assert summary["layers"]["ssap"]["accuracy"] == proof.summaries["safe"]["layers"]["ssap"]["accuracy"]
    assert {(each["kind"], each["status"]) for each in csv.DictReader((tmp_path / "out" / "fixes.csv").open())} == {
        ("review", "unproven")
    }

    as_sent = read(sent.zip, profile=profile)
    changed = {
        (key, row["object_id"])
        for key, rows in read(copy, profile=profile).items()
        for row, old in zip(rows, as_sent[key], strict=True)
        if row != old
    }
    assert changed == {(each.layer, each.object_id) for fix in safe for each in fix.changes}


def test_a_fix_goes_back_in_the_countys_own_fields_and_habits(dsn, tmp_path):
    block = {"L_F_ADD": 101, "L_T_ADD": 199, "R_F_ADD": 100, "R_T_ADD": 198, "geom": line(900)}
    houses = [(101, "PERSIMMON", "LN", "B "), (103, "PERSIMMON", "LN", None), (105, "PERSIMON", "LN", None)]
    path = write(
        tmp_path / "own.gpkg",
        roads=[block | {"ROADNAME": "PERSIMMON", "ROADTYPE": "LN"}],
        addresses=[
            {"HNUM": n, "ROADNAME": name, "ROADTYPE": kind, "APT": unit, "geom": at(9 * n - 800)}
            for n, name, kind, unit in houses
        ],
    )
    source, profile = Source(path, path.name, mapping=draft(path)), load_profile("capcog-v2")
    fixes = proven(dsn, [source], profile)[0]
    log = write_copy(source, profile, fixes, tmp_path / "copy.gdb.zip", tmp_path)
    assert [(each.field, each.old_value, each.new_value, each.refusal) for each in log] == [
        ("APT", "B ", "B", ""),
        ("ROADNAME", "PERSIMON", "PERSIMMON", ""),
    ]


def test_a_fresh_nguid_goes_into_a_field_of_another_name_that_holds_whole_nguids(dsn, tmp_path):
    ids = [f"urn:emergency:uid:gis:SSAP:{min(number, 8)}:blanco.example" for number in range(10)]
    rows = [{"UNIQ_ID": each, "HNUM": 101 + 2 * n, "ROADNAME": "ELM", "ROADTYPE": "LN"} for n, each in enumerate(ids)]
    path = write(tmp_path / "own.gpkg", addresses=rows)
    source, profile = Source(path, path.name, mapping=draft(path)), load_profile("capcog-v2")
    [change] = write_copy(source, profile, proven(dsn, [source], profile)[0], tmp_path / "copy.gdb.zip", tmp_path)
    assert (change.field, change.old_value, change.refusal) == ("UNIQ_ID", ids[-1], "")
    assert change.new_value.startswith("urn:emergency:uid:gis:SSAP:")
    assert change.new_value not in ids


def test_a_curve_that_would_be_straightened_is_left_for_the_hand(shared_data):
    path = shared_data / "data" / "filegdb" / "curves.gdb.zip"
    with open_file(Source(path, path.name)) as file:
        shapes = {row["__object_id"]: row["__geometry"] for batch in file.batches("line") for row in batch.to_pylist()}
        curved = file.edit("line", {"curved": list(shapes)})
    # GDAL hands over a Bézier curve or an ellipse as a line of many vertices, and an arc as an arc.
    assert curved == [12, 13, 14, 15, 21]
    assert {9, 10, 11, 16} <= set(shapes), "a straight line and three with arcs"
