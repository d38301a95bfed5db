"""Each rule's fix, beside the look-alikes that must get none. All scenes lie in one county, which is proven once."""

import zipfile

import pyogrio
import pytest
import shapely

from qc.errors import CannotCheck
from qc.fixes import write_copy
from qc.fixes.changed import write_changed_features
from qc.intake import Source
from tests.checks.drawing import NORTH_HALF, SOUTH_HALF, Scene, county_of, sources_in
from tests.fixes.proving import proven
from tests.fixtures.engine import run_engine

SCENES = {}


def scene(draw):
    """The docstring lists each fix: its rule and status, and then what it changes. The street is called Elm."""
    SCENES[draw.__name__] = draw
    return draw


@scene
def a_misspelled_point(s):
    """point-street proven: slip FULL_ADDR=153 ELM RD FULL_NAME=ELM RD LSt_Name=ELM St_Name=Elm"""
    s.block()
    s.point("right", 151, (200, 120))
    s.point("slip", 153, (210, 120), street=s.street[:4] + s.street[5:])


@scene
def a_street_that_may_be_missing(s):
    s.block()
    s.point("right", 151, (200, 120))
    s.point("beyond", 4521, (210, 120), kind="Lane")


@scene
def a_misspelled_road(s):
    """road-name proven: road FULL_NAME=ELM RD LSt_Name=ELM St_Name=Elm"""
    s.block(street=s.street[:4] + s.street[5:])
    s.point("house", 151, (200, 120))
    s.record("phone", 151)


@scene
def a_range_that_runs_on(s):
    """range-cut proven: first ToAddr_L=199"""
    s.block("first", left=(101, 219))
    s.block("second", 2)
    s.point("house", 211, (330, 120))


@scene
def a_range_that_starts_early(s):
    """range-cut proven: second FromAddr_L=201"""
    s.block("first")
    s.block("second", 2, left=(181, 299))


@scene
def a_range_that_stops_short(s):
    """range-extension proven: road ToAddr_L=195"""
    s.block(left=(101, 181))
    s.point("house", 195, (290, 120))
    s.point("far past", 901, (280, 120))


@scene
def an_extension_that_would_overlap(s):
    """range-extension dropped: first ToAddr_L=251"""
    s.block("first")
    s.block("second", 2, left=(201, 221))
    s.point("house", 251, (290, 120))


@scene
def sides_swapped(s):
    """swapped-sides proven: road FromAddr_L=100 FromAddr_R=101 Parity_L=E Parity_R=O ToAddr_L=198 ToAddr_R=199"""
    s.block()
    for number, x in (111, 120), (151, 200), (191, 280):
        s.point(f"house {number}", number, (x, 80))


@scene
def a_road_drawn_twice(s):
    """copy proven: copy SHAPE=deleted"""
    s.block("road")
    s.block("copy")


@scene
def a_loose_end(s):
    """snap proven: lane SHAPE=snapped"""
    s.block("first")
    s.block("second", 2)
    s.road("lane", (300, 300), (300, 101.5), kind="Lane")


@scene
def a_road_across_two_zones(s):
    """split proven: road ToAddr_L=181 ToAddr_R=148 SHAPE=328 ft long
    road ESN_L=00202 ESN_R=00202 FromAddr_L=183 FromAddr_R=150 NGUID PostCode_L=78061
    SHAPE=a new feature, 328 ft long"""
    s.road("road", (500, 100), (500, 0.00001), (500, -100), left=(101, 199), right=(100, 198))
    s.point("house", 181, (520, 20))
    s.point("over the line", 191, (520, -60), esn="00202", postal_code="78061")


@scene
def a_sliver_in_two_layers(s):
    """boundary proven: north_ems SHAPE=gains 1.2 acres north_fire SHAPE=gains 1.2 acres"""
    for service in ("fire", "ems"):
        s.add(service, f"north_{service}", NORTH_HALF.difference(shapely.box(200, 0, 800, 8)))


@scene
def a_district_drawn_over_its_neighbor(s):
    """boundary proven: south_police SHAPE=loses 2.5 acres"""
    s.add("police", "south_police", SOUTH_HALF.union(shapely.box(400, 0, 500, 100)))


@scene
def values_with_one_right_answer_and_without(s):
    """safe proven: padded ESN=00201
    from-road proven: short Post_Code=78060"""
    s.block()
    s.point("padded", 151, (200, 120), esn="201")
    s.point("short", 153, (210, 120), postal_code="7806")


@scene
def street_types_of_an_older_system(s):
    """street-type proven: lane FULL_NAME=ELM LN LSt_Typ=LN"""
    s.road("lane", (100, 100), (300, 100), kind="Lane", legacy_type="LA")
    s.road("trail or terrace", (300, 100), (300, 300), kind=None, legacy_type="TR")


@pytest.fixture(scope="module")
def drawn(dsn, tmp_path_factory):
    scenes = [Scene(number, "capcog-v2") for number in range(1, len(SCENES) + 1)]
    for each, draw in zip(scenes, SCENES.values(), strict=True):
        draw(each)
    county, labels = county_of(scenes)
    sources = sources_in(county, tmp_path_factory.mktemp("scenes"), "gdb")
    return scenes, labels, sources, county.profile, proven(dsn, sources, county.profile)[0]


def test_each_scene_gets_its_fix_and_no_other(drawn):
    scenes, labels, _, _, fixes = drawn
    told = {name: [] for name in SCENES}
    for fix in sorted(fixes, key=lambda each: each.kind != "safe"):
        number, _ = labels[fix.changes[0].layer, fix.changes[0].object_id]
        street, words = scenes[number - 1].street, [f"{fix.rule} {fix.status}:"]
        for change in fix.changes:
            words += [labels[change.layer, change.object_id][1]]
            words += [name if name == "NGUID" else f"{name}={new}" for name, _, new in change.differences()]
        told[list(SCENES)[number - 1]] += " ".join(words).replace(street.upper(), "ELM").replace(street, "Elm").split()
    assert {name: " ".join(words) for name, words in told.items()} == {
        name: " ".join((draw.__doc__ or "").split()) for name, draw in SCENES.items()
    }


def test_the_evidence_gives_the_numbers_that_are_on_the_map(drawn):
    assert sorted(fix.evidence for fix in drawn[-1] if fix.rule == "range-cut") == [
        "No point has the shared numbers, and the other side of the street breaks between 198 and 200.",
        "The points numbered 201 to 219 (1) all stand by the other segment.",
    ]


def test_the_copy_has_the_fixes_and_the_changes_have_only_those_features(drawn, dsn, tmp_path):
    _, _, sources, profile, fixes = drawn
    log = write_copy(sources[-1], profile, fixes, tmp_path / "copy.gdb.zip", tmp_path)
    assert not [line for line in log if line.refusal]
    left = run_engine(dsn, [*sources[:-1], Source(tmp_path / "copy.gdb.zip", "copy.gdb.zip")], profile).findings
    assert sorted(each.check_id for each in left if each.severity != "other" and each.object_id) == [
        "address-no-street",
        *["address-out-of-range"] * 2,
        "value-domain",
    ]

    assert "geometry-duplicate-vertex" not in {each.check_id for each in left}

    write_changed_features(sources[-1], profile, fixes, tmp_path / "changes.gdb.zip", tmp_path)
    changes = tmp_path / "changes.gdb"
    counts = {name: pyogrio.read_info(changes, layer=name)["features"] for name, _ in pyogrio.list_layers(changes)}
    assert (counts["RoadCenterlines"], counts["RoadCenterlines_deleted"], counts["AddressPoints"]) == (9, 1, 3)
    assert pyogrio.read_info(changes, layer="AddressPoints")["crs"] == "EPSG:32614"
    steps = zipfile.ZipFile(tmp_path / "changes.gdb.zip").read("README.txt").decode()
    assert "RoadCenterlines: 9 changed or added. Do not append it yet." in steps
    assert "Append deletes nothing" in steps
    with pytest.raises(CannotCheck, match="only the changed features"):
        run_engine(dsn, [Source(tmp_path / "changes.gdb.zip", "changes.gdb.zip")], profile)
