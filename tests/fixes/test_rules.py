"""Each rule's fix, beside the look-alikes that must get none. All scenes lie in one county, which is proven once."""

import zipfile
from collections import Counter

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
def a_copy_that_alone_has_an_nguid(s):
    """copy proven: older SHAPE=deleted"""
    s.block()
    s.point("older", 151, (200, 120), nguid=None)
    s.point("newer", 151, (200, 120))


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


@scene
def a_short_type_that_the_other_field_explains(s):
    s.road("parkway", (100, 100), (300, 100), post_type="Parkway", legacy_type="PK")


@scene
def a_route_type_in_another_form(s):
    """route-type proven: route St_PreTyp=County Road"""
    s.road("route", (100, 100), (300, 100), kind=None, pre_type="Co Rd", name="417", legacy_name="CR 417")


@scene
def a_slip_on_every_point(s):
    """point-street proven: first FULL_ADDR=151 ELM RIDGE RD FULL_NAME=ELM RIDGE RD LSt_Name=ELM RIDGE St_Name=Elm Ridge
    point-street proven: second FULL_ADDR=153 ELM RIDGE RD FULL_NAME=ELM RIDGE RD LSt_Name=ELM RIDGE
    St_Name=Elm Ridge"""
    s.block(street=f"{s.street} Ridge")
    s.point("first", 151, (200, 120), street=f"{s.street}ridge")
    s.point("second", 153, (210, 120), street=f"{s.street}ridge")


@scene
def many_points_of_another_type_may_be_on_a_missing_street(s):
    s.block()
    for number in 151, 153, 155:
        s.point(f"house {number}", number, (number + 50, 120), kind="Lane")


@scene
def a_unit_in_the_street(s):
    """unit proven: flat FULL_ADDR=151 ELM RD FULL_NAME=ELM RD LSt_Name=ELM LSt_Typ=RD St_Name=Elm St_PosTyp=Road
    Unit=APT 4"""
    s.block()
    s.point("flat", 151, (200, 120), street=f"{s.street} Rd Apt 4", kind=None)
    s.point("has another", 153, (210, 120), street=f"{s.street} Rd Apt 4", kind=None, unit="APT 5")


@scene
def a_range_that_was_not_shared_out(s):
    """range-share proven: first ToAddr_L=171 ToAddr_R=148 second FromAddr_L=173 FromAddr_R=150"""
    s.block("first")
    s.block("second", 2, left=(101, 199), right=(100, 198))
    s.point("house", 171, (290, 120))


@scene
def points_that_no_sharing_would_keep_in_place(s):
    s.block("first", right=(0, 0))
    s.block("second", 2, left=(101, 199), right=(0, 0))
    s.point("high", 191, (150, 120))
    s.point("low", 111, (450, 120))


@scene
def a_house_by_a_misnamed_segment(s):
    s.block()
    s.block("next", 2, kind=None)
    s.point("house", 211, (320, 120))


@scene
def a_block_drawn_backward(s):
    """reverse proven: road OneWay=TF SHAPE=reversed"""
    s.road("road", (300, 100), (100, 100), left=(101, 199), right=(100, 198), one_way="FT")
    for number, x in (111, 120), (151, 200), (191, 280):
        s.point(f"house {number}", number, (x, 120))


@scene
def a_backward_block_whose_sides_differ(s):
    """reverse proven: road PostCode_L=78060 PostCode_R=78061 SHAPE=reversed"""
    s.road("road", (300, 100), (100, 100), left=(101, 199), right=(100, 198), postal_code_l="78061")
    for number, x in (111, 120), (151, 200), (191, 280):
        s.point(f"house {number}", number, (x, 120))


@scene
def a_municipality_that_the_neighbors_have(s):
    """from-neighbors proven: middle IncMuni_L=Unincorporated"""
    s.block("first")
    s.block("middle", 2, municipality_l=None)
    s.block("last", 3)


@scene
def a_municipality_on_which_the_neighbors_differ(s):
    s.block("first")
    s.block("middle", 2, municipality_l=None)
    s.block("last", 3, municipality_l="Tarnby", municipality_r="Tarnby")


@scene
def a_road_with_no_name(s):
    """unnamed proven: drive FULL_NAME=DRVW LSt_Name=DRVW St_Name=Driveway"""
    s.road("drive", (100, 100), (300, 100), kind=None, name=None, legacy_name=None)
    s.block("with numbers", 3, kind=None, name=None, legacy_name=None)


@scene
def no_nguid(s):
    """new-nguid proven: road NGUID"""
    s.block(nguid=None)


@scene
def a_road_in_three_parts(s):
    """explode proven: drive SHAPE=one part, 328 ft long drive NGUID SHAPE=a new feature, one part, 164 ft long
    drive NGUID SHAPE=a new feature, one part, 656 ft long"""
    parts = [[(100, 100), (200, 100)], [(200, 100), (200, 150)], [(200, 100), (400, 100)]]
    s.road("drive", shapely.MultiLineString(parts))
    s.road("numbered", shapely.MultiLineString([[(500, 100), (600, 100)], [(700, 100), (800, 100)]]), left=(1, 9))


@scene
def a_junction_and_an_overpass(s):
    """junction proven: road ToAddr_L=149 ToAddr_R=148 SHAPE=328 ft long
    road FromAddr_L=151 FromAddr_R=150 NGUID SHAPE=a new feature, 328 ft long"""
    s.block()
    s.road("lane", (200, 100), (200, 300), kind="Lane")
    s.block("under", 3)
    s.road("over", (600, 50), (600, 300), kind="Drive")


@scene
def a_junction_that_all_but_meets_the_end(s):
    s.block("first")
    s.block("second", 2)
    s.road("lane", (299.5, 100), (299.5, 300), kind="Lane")


@scene
def a_prefix_with_a_hyphen(s):
    """full-name proven: house FULL_ADDR=83-151 ELM RD"""
    s.block(prefix_l="83-", prefix_r="83-")
    s.point("house", 151, (200, 120), number_prefix="83-", full_address=f"83-161 {s.street.upper()} RD")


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
        "The points numbered 201 to 219 (1) all lie beside the other segment.",
    ]


def test_the_copy_has_the_fixes_and_the_changes_have_only_those_features(drawn, dsn, tmp_path):
    _, _, sources, profile, fixes = drawn
    log = write_copy(sources[-1], profile, fixes, tmp_path / "copy.gdb.zip", tmp_path)
    assert not [line for line in log if line.refusal]
    left = run_engine(dsn, [*sources[:-1], Source(tmp_path / "copy.gdb.zip", "copy.gdb.zip")], profile).findings
    assert Counter(each.check_id for each in left if each.severity != "other" and each.object_id) == {
        "address-no-street": 5,
        "address-out-of-range": 3,
        "geometry-multipart": 1,
        "road-range-overlap": 2,
        "value-domain": 2,
        "value-required": 3,
    }

    assert "geometry-duplicate-vertex" not in {each.check_id for each in left}

    write_changed_features(sources[-1], profile, fixes, tmp_path / "changes.gdb.zip", tmp_path)
    changes = tmp_path / "changes.gdb"
    counts = {name: pyogrio.read_info(changes, layer=name)["features"] for name, _ in pyogrio.list_layers(changes)}
    assert (counts["RoadCenterlines"], counts["RoadCenterlines_deleted"], counts["AddressPoints"]) == (21, 1, 7)
    assert pyogrio.read_info(changes, layer="AddressPoints")["crs"] == "EPSG:32614"
    steps = zipfile.ZipFile(tmp_path / "changes.gdb.zip").read("README.txt").decode()
    assert "RoadCenterlines: 21 changed or added. Do not append it yet." in steps
    assert "Append deletes nothing" in steps
    with pytest.raises(CannotCheck, match="only the changed features"):
        run_engine(dsn, [Source(tmp_path / "changes.gdb.zip", "changes.gdb.zip")], profile)


def test_an_overlaps_message_advises_the_change_that_its_fix_makes(drawn, dsn):
    _, _, sources, profile, fixes = drawn
    messages = {str(each.fingerprint): each.message for each in run_engine(dsn, sources, profile).findings}
    advice = {"range-share": "Divide the range between the segments.", "copy": "Delete the copy."}
    for fix in (each for each in fixes if each.rule in ("range-cut", *advice) and each.changes[0].layer == "rcl"):
        name, _, value = next(fix.changes[0].differences())
        overlaps = [messages[each] for each in fix.cures if " shares " in messages[each]]
        endings = (
            (advice[fix.rule],)
            if fix.rule in advice
            else (f"{name} to {value}.", f"{name} of that segment to {value}.")
        )
        assert len(overlaps) >= 2
        assert all(message.endswith(endings) for message in overlaps), overlaps
