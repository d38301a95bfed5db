"""Which earlier feature a feature with a new ID is taken for."""

import uuid

import pytest
import shapely

from qc.engine import Request, load_features, run_checks
from qc.intake import Source
from qc.profiles import load_profile
from tests.intake.own_schema import X, Y, at, write

PROFILE = load_profile("nena-v2")
TEMPLATE = "urn:emergency:uid:gis:RCL:{}:blanco.example"
DERIVED = f'{{ from = "ID", template = "{TEMPLATE}" }}'
MAPPING = """
[rcl]
layer = "roads"
[rcl.fields]
NGUID = %s
St_Name = "NAME"
ToAddr_L = "LAST"
[ssap]
layer = "points"
[ssap.fields]
NGUID = "ID"
Add_Number = "NUMBER"
St_Name = "NAME"
Unit = "UNIT"
"""


def road(name, row, last=99, *, west=0, east=1000, bend=0):
    y = Y + 400 * row
    return {
        "NAME": name,
        "LAST": last,
        "geom": shapely.MultiLineString([[(X + west, y), (X + (west + east) / 2, y + bend), (X + east, y)]]),
    }


def point(number, x, unit="", y=60):
    return {"NUMBER": number, "NAME": "Same", "UNIT": unit, "geom": at(x, y)}


# What it was, what it is now, and whether it is the same feature.
ROADS = {
    "unchanged": (road("Same", 0), road("Same", 0), True),
    "range edited": (road("Ranged", 1), road("Ranged", 1, 97), True),
    "renamed": (road("Old", 2), road("New", 2), True),
    "reshaped": (road("Bent", 3), road("Bent", 3, bend=40), True),
    "reshaped, with a new range": (road("Both", 4), road("Both", 4, 97, bend=40), True),
    "reversed": (road("Back", 5), road("Back", 5, west=1000, east=0), True),
    "renamed and reshaped": (road("Gone", 6), road("Come", 6, bend=40), False),
    "moved far": (road("Far", 7), road("Far", 20), False),
    "west half": (road("Split", 8), road("Split", 8, east=500), False),
    "east half": (None, road("Split", 8, west=500), False),
    "cut back": (road("Short", 11), road("Short", 11, 49, east=400), True),
    "drawn on": (road("Long", 12), road("Long", 12, east=2500), True),
    "the next block": (road("Next", 13), road("Next", 13, west=1000, east=2000), False),
    "first of two copies": (road("Copy", 9), road("Copy", 9), True),
    "second of two copies": (road("Copy", 9), road("Copy", 9), True),
    "one of two that it could be": (road("Stack", 10, 91), road("Stack", 10, 95), False),
    "the other": (road("Stack", 10, 93), None, False),
}
POINTS = {
    "unit A": (point(11, 100, "A"), point(11, 100, "A"), True),
    "unit B": (point(11, 100, "B"), point(11, 100, "B"), True),
    "put on its house": (point(21, 200), point(21, 200, y=460), True),
    "renumbered": (point(31, 300), point(33, 300), True),
    "renumbered and moved": (point(41, 400), point(43, 430), False),
}


def month(path, place, ids, *, backward=False):
    layers = {}
    for name, cases in (("roads", ROADS), ("points", POINTS)):
        rows = [{"ID": ids(), "CASE": case, **each[place]} for case, each in cases.items() if each[place]]
        layers[name] = rows[::-1] if backward else rows
    return write(path, **layers), layers


def features(dsn, path, mapping, previous=None):
    request = Request([Source(path, path.name, mapping=mapping)], PROFILE, previous=previous or {})
    with run_checks(request, dsn) as run, run.connect() as connection:
        found = {
            key: connection.execute(
                f"SELECT identity, nguid FROM ({run.features_sql(key)}) AS f ORDER BY object_id"
            ).fetchall()
            for key in ("rcl", "ssap")
        }
        changed = connection.execute(
            f"SELECT layer, message FROM ({run.findings_sql}) AS f WHERE check_id = 'nguid-changed'"
        )
        return found, changed.fetchall()


def two_months(dsn, tmp_path, first_rule, second_rule, ids=lambda: str(uuid.uuid4()), backward=False):
    (first, old_rows), (second, new_rows) = (
        month(tmp_path / "1.gdb", 0, ids),
        month(tmp_path / "2.gdb", 1, ids, backward=backward),
    )
    before, _ = features(dsn, first, MAPPING % first_rule)
    with load_features(Request([Source(first, first.name, mapping=MAPPING % first_rule)], PROFILE), dsn) as previous:
        after, changed = features(dsn, second, MAPPING % second_rule, previous)

    def by_case(found, rows):
        pairs = (("rcl", "roads"), ("ssap", "points"))
        return {row["CASE"]: each for key, name in pairs for row, each in zip(rows[name], found[key], strict=True)}

    return by_case(before, old_rows), by_case(after, new_rows), changed


SAME = {case for case, (*_, is_same) in (ROADS | POINTS).items() if is_same}


def test_a_derived_nguid_stays_and_a_countys_own_is_only_followed(dsn, tmp_path):
    before, after, changed = two_months(dsn, tmp_path, DERIVED, DERIVED)
    earlier = {identity for identity, _ in before.values()}
    assert {case for case in after if after[case][0] in earlier} == SAME
    assert all(after[case][0] == before[case][0] for case in SAME)
    assert {case for case in SAME if after[case][1] == before[case][1]} == SAME - POINTS.keys()
    assert [layer for layer, _ in changed] == ["ssap"] * 4
    assert all(message.endswith("Put the old ID back, unless this is a new feature.") for _, message in changed)


def test_objectids_that_an_export_has_shuffled_never_give_two_roads_one_nguid(dsn, tmp_path):
    rule = f'{{ derive = "object_id", template = "{TEMPLATE}" }}'
    before, after, _ = two_months(dsn, tmp_path, rule, rule, backward=True)
    roads = [case for case in after if case in ROADS]
    kept = {case for case in roads if after[case] in before.values()}
    assert kept == SAME - POINTS.keys()
    assert all(after[case] == before[case] for case in kept if "copies" not in case)
    assert len({after[case][0] for case in roads}) == len({after[case][1] for case in roads}) == len(roads)
    assert all(after[case][1].endswith(":blanco.example") for case in roads)


def test_a_corrected_domain_is_taken_up(dsn, tmp_path):
    before, after, _ = two_months(dsn, tmp_path, DERIVED.replace("blanco", "balnco"), DERIVED)
    assert after["unchanged"][0] == before["unchanged"][0]
    assert after["unchanged"][1].endswith(":blanco.example")


def test_a_whole_nguid_that_passes_through_a_template_is_the_countys_own(dsn, tmp_path):
    before, after, changed = two_months(dsn, tmp_path, DERIVED, DERIVED, lambda: TEMPLATE.format(uuid.uuid4()))
    assert after["unchanged"][0] == before["unchanged"][0]
    assert after["unchanged"][1] != before["unchanged"][1]
    assert sum(layer == "rcl" for layer, _ in changed) == len(SAME - POINTS.keys())


@pytest.mark.parametrize("rule", ['"ID"', DERIVED])
def test_an_id_that_stays_outweighs_any_edit(dsn, tmp_path, rule):
    mapping, points = MAPPING % rule, [{"ID": "1", **point(11, 100)}]
    first = write(
        tmp_path / "1.gdb", roads=[{"ID": "a", **road("One", 0)}, {"ID": "b", **road("Two", 1)}], points=points
    )
    second = write(
        tmp_path / "2.gdb", roads=[{"ID": "a", **road("Two", 1)}, {"ID": "b", **road("One", 0)}], points=points
    )
    with load_features(Request([Source(first, first.name, mapping=mapping)], PROFILE), dsn) as previous:
        assert features(dsn, second, mapping, previous) == features(dsn, first, mapping)
