"""Search, as a call taker types, in two drawn towns that both have a Main and a Commerce Street."""

import pytest
from playwright.sync_api import expect

from submissions.discrepancies.models import Discrepancy
from submissions.grading.acceptance import accept
from submissions.locator import calls, search
from submissions.releases.datasets import Dataset
from submissions.results.places import find_places
from tests.checks.drawing import Scene, county_of
from tests.fixtures.accounts import make_cast
from tests.fixtures.uploads import check_files

HERE = "30.270000, -98.410000"
CORNERS = "MAIN ST & COMMERCE ST, BLANCO | MAIN ST & COMMERCE ST, ROUND TOP"
BLANCO_CORNER, ODD_CORNER = "MAIN ST & COMMERCE ST, BLANCO", "38 1/2 ST & PECAN DR, BLANCO"
TOWNS = ["BLANCO", "ROUND TOP"]
# A guess ends in a question mark.
TYPED = {
    "30.27, -98.41": HERE,
    "30.27 98.41": HERE,
    "-98.41,30.27": HERE,
    "+030.270000 -098.410000": HERE,
    "+30.270000-098.410000": HERE,
    "LAT: 30.27 LON: -98.41": HERE,
    "Longitude -98.41; Latitude 30.27": HERE,
    "X=-098.410000 Y=+30.270000 CF=95% UNC=12": HERE,
    "lat/long 30.27/-98.41 ±15 m": HERE,
    "30.27° N, 98.41° W": HERE,
    "30 16 12 -98 24 36": HERE,
    "30 16 12 98 24 36": HERE,
    "N 30 16 12 W 98 24 36": HERE,
    "30°16′12″ N  98°24′36″ W": HERE,
    "30º16’12.0”N 98º24’36.0”W": HERE,
    "30:16:12N 098:24:36W": HERE,
    "30-16-12N 098-24-36W": HERE,
    "301612N 0982436W": HERE,
    "30d16m12s –98d24m36s": HERE,
    "30 deg 16 min 12 sec north, 98 deg 24 min 36 sec west": HERE,
    "30 16.200 -98 24.600": HERE,
    "N30°16.2' W98°24.6'": HERE,
    "3016.200,N,09824.600,W": HERE,
    "30270000 -98410000": HERE,
    "geo:30.27,-98.41;u=35": HERE,
    "https://maps.example/@30.27,-98.41,17z": HERE,
    "https://maps.example/place/X/@30.3,-98.45,15z/data=!8m2!3d30.27!4d-98.41": HERE,
    "https://maps.example/dir/30.1,-98.3/30.2,-98.4/@30.27,-98.41,12z": "",
    "WPH2 -098.410000 +030.270000 00025 90%": HERE,
    "LL(-98:24:36.0000,30:16:12.0000)": HERE,
    "30.16.12 -98.24.36": HERE,
    "30,27; -98,41": HERE,
    "X=-098.410000 Y=+30.270000 CF=95% UF=20": HERE,
    "Latitude: 30.27 Longitude: -98.41 Uncertainty Radius: 12 m": HERE,
    "30.270000 -98.410000 25m": HERE,
    "30.27,-98.41,15": HERE,
    "https://maps.example/maps/search/30.27,+-98.41?entry=tts": HERE,
    "https://maps.example/maps/place/30.27,-98.41/@30.3,-98.45,15z": HERE,
    "30 76 12 -98 24 36": "",
    "main & commerce": CORNERS,
    "main/commerce": CORNERS,
    "Main St. + Commerce Street": CORNERS,
    "main n commerce": CORNERS,
    "main x commerce": CORNERS,
    "at the corner of main and commerce": CORNERS,
    "main @ commerce, blanco": BLANCO_CORNER,
    "main at commerce in blanco": BLANCO_CORNER,
    "intersection of main st with commerce st blanco tx": BLANCO_CORNER,
    "main and comerce": "MAIN ST & COMMERCE ST, BLANCO? | MAIN ST & COMMERCE ST, ROUND TOP?",
    "38 1/2 st/pecan": ODD_CORNER,
    "4113 & main": "FM 4113 & MAIN ST, BLANCO",
    "FM 1431 & main": "MAIN ST, BLANCO? | MAIN ST, ROUND TOP?",
    "main st cross of commerce": CORNERS,
    "main at commerce, blanco, tx 78060": BLANCO_CORNER,
    "main commerce": "MAIN ST & COMMERCE ST, BLANCO? | MAIN ST & COMMERCE ST, ROUND TOP?",
    "main-commerce": "MAIN ST & COMMERCE ST, BLANCO? | MAIN ST & COMMERCE ST, ROUND TOP?",
    "0000000151 MAIN ST BLANCO TX": "151 MAIN ST, BLANCO",
    "151Main St, Blanco": "151 MAIN ST, BLANCO",
    "171 main st": "171 MAIN ST, BLANCO | 171 MAIN ST, ROUND TOP",
    "151 CR 231": "151 CR 231, BLANCO",
    "151 hwy 231": "151 CR 231, BLANCO?",
    "pecan & oak": "PECAN DR & OAK LN, BLANCO (south) | PECAN DR & OAK LN, BLANCO (north)",
    "151 main st blanco": "151 MAIN ST, BLANCO",
    "151 Main, Round Top": "151 MAIN ST, ROUND TOP",
    "151 Main St, Blanco, Texas, USA": "151 MAIN ST, BLANCO",
    "153 1/2 main st, blanco": "153 1/2 MAIN ST, BLANCO",
    "151 main": "151 MAIN ST, BLANCO | 151 MAIN ST, ROUND TOP",
    "151 mian st, blanco": "151 MAIN ST, BLANCO?",
    "151 main dr, blanco": "151 MAIN ST, BLANCO?",
    "151 main st, paris": "151 MAIN ST, BLANCO? | 151 MAIN ST, ROUND TOP?",
    "901 commerce st blanco": "COMMERCE ST, BLANCO? | COMMERCE ST, ROUND TOP?",
    "100 FM 4113": "100 FM 4113, BLANCO",
    "100 Farm to Market Road 4113": "100 FM 4113, BLANCO",
    "100 RM 4113": "100 FM 4113, BLANCO?",
    "100 FM 1431": "",
    "100 FM 411": "",
    "120 e 5th st": "120 E 5TH ST, BLANCO",
    "120 east fifth": "120 E 5TH ST, BLANCO",
    "120 w 5th st": "W 5TH ST, BLANCO? | 120 E 5TH ST, BLANCO?",
    "120 5th st": "120 E 5TH ST, BLANCO? | W 5TH ST, BLANCO?",
    "120 e 6th st": "",
    "200 block of main st": "200 block of MAIN ST, BLANCO",
    "main 200 block": "200 block of MAIN ST, BLANCO",
    "200-299 Main St": "200 block of MAIN ST, BLANCO",
    "2xx Main": "200 block of MAIN ST, BLANCO",
    "100 blk main round top": "100 block of MAIN ST, ROUND TOP | 100 block of MAIN ST, BLANCO?",
    "FM 4113 mm 12": "Mile 12 on FM 4113, BLANCO",
    "mile marker 12 on 4113": "Mile 12 on FM 4113, BLANCO",
    "12 mile marker, FM 1431": "",
    "mile 0": "",
    "151 county road 12345": "151 CR 12345, BLANCO",
    "151 main st cabin 2, blanco": "151 MAIN ST, BLANCO",
    "83-120 halema ln": "83- 120 HALEMA LN, BLANCO",
    "83- 120 HALEMA LN, BLANCO": "83- 120 HALEMA LN, BLANCO",
    "83-122 halema ln": "83-122 HALEMA LN, BLANCO",
    "84-120 halema ln": "HALEMA LN, BLANCO?",
    "12½ halema ln": "12 1/2 HALEMA LN, BLANCO",
    "blanco high school": "Blanco High School, BLANCO",
    "blanco hs blanco": "Blanco High School, BLANCO",
    "high school": "Blanco High School, BLANCO?",
}


def town(number, name):
    s = Scene(number, "capcog-v2")
    place = {"community_l": name, "community_r": name, "kind": "Street"}
    s.block("main", street="Main", **place)
    s.road("commerce", (300, 100), (300, 300), street="Commerce", left=(101, 199), right=(100, 198), **place)
    s.point("house", 151, (200, 120), street="Main", kind="Street", community=name)
    return s, place


@pytest.fixture(scope="module")
def towns(tmp_path_factory):
    s, place = town(1, "BLANCO")
    numbers, untyped = {"left": (101, 199), "right": (100, 198)}, place | {"kind": None}
    s.block("main 2", 2, street="Main", **place)
    s.road("fm", (100, 100), (100, 400), street="FM 4113", **numbers, **untyped)
    s.road("cr", (900, -100), (900, -400), street="CR 231", **numbers, **untyped)
    s.point("marker", None, (110, 300), street="FM 4113", kind=None, milepost=12, community="BLANCO")
    s.point(
        "school",
        171,
        (250, 120),
        street="Main",
        kind="Street",
        landmark="Blanco High School",
        milepost=0,
        community="BLANCO",
    )
    for word, ends, first in (("East", (600, 700), 100), ("West", (600, 520), 200)):
        directional = {"pre_dir": word, "legacy_pre_dir": word[0], "right": (first, first + 98)}
        s.road(word, *((x, 450) for x in ends), street="5th", **directional, **place)
    s.road("long", (950, -100), (950, -400), street="CR 12345", **numbers, **untyped)
    prefixed = {"prefix_l": "83-", "prefix_r": "83-", "kind": "Lane"}
    s.road("halema", (100, -300), (400, -300), street="Halema", **numbers, **place | prefixed)
    s.point("83", 120, (200, -320), street="Halema", kind="Lane", number_prefix="83-", community="BLANCO")
    s.point("a half", 12, (120, -320), street="Halema", kind="Lane", number_suffix="1/2", community="BLANCO")
    s.road("pecan", (800, 50), (800, 400), street="Pecan", **place | {"kind": "Drive"})
    s.road("oak", (800, 100), (900, 200), (800, 300), street="Oak", **place | {"kind": "Lane"})
    s.road("half", (800, 400), (950, 400), street="38 1/2", **place)
    county, _ = county_of([s, town(2, "ROUND TOP")[0]])
    return county.write_dataset(tmp_path_factory.mktemp("towns") / "towns.gpkg", crs="EPSG:32614")


def test_each_typed_form(check_upload, cast, towns):
    upload = check_upload(cast.agency, towns)
    dataset = Dataset.of_upload(upload)
    found = {
        typed: " | ".join(each.label + "?" * (not each.exact) for each in search.search(dataset, typed))
        for typed in TYPED
    }
    assert {typed: said for typed, said in found.items() if said != TYPED[typed]} == {}
    for typed in ("151 main st cabin 2", "151 Main St #4, Blanco", "151 main st 78606"):
        assert find_places(upload, typed)[0].label == "151 MAIN ST", "The workbench's map reads an address likewise."
    assert calls.answer(dataset, "FM 4113 mm 12").place.esn == "00201"
    assert calls.answer(dataset, "100 FM 1431").place is None
    assert calls.answer(dataset, "171 Main St").invalid_parts == ["community"], "One town has a point, and one a range."
    for typed in ("main & commerce", "Main St and Commerce St", "100 block of Main St", "1xx main"):
        asked = calls.answer(dataset, typed)
        assert (asked.headline, asked.place, [each.town for each in asked.suggestions]) == ("Which one?", None, TOWNS)
    assert calls.answer(dataset, "main & commerce, round top").headline == "MAIN ST & COMMERCE ST, ROUND TOP"
    for typed in ("commerce and halema", "Commerce St & Halema Ln"):
        assert calls.answer(dataset, typed).message.endswith("on the map, but the map has no such intersection.")
    assert calls.answer(dataset, "151 Main St, Blanco 78701").headline == "Not valid: check the ZIP code"


def test_a_call_taker_reports_a_road_that_is_not_on_the_map(page, sign_in, transactional_db, towns, assert_accessible):
    cast = make_cast()
    upload = check_files(cast.agency, towns, submit=True)
    for version in upload.versions.filter(acceptances=None):
        accept(version, cast.staff, "As it is.")
    sign_in(page, cast.call_taker)
    page.goto("/discrepancies/new/")
    box, choices, spot = (
        page.get_by_label("Address, intersection"),
        page.locator("#choices"),
        page.locator("[name=spot]"),
    )

    def enter(text):
        box.fill(text)
        box.press("Enter")

    enter("100 fm4113")
    expect(box).to_have_value("100 FM 4113, BLANCO")
    expect(page.locator("#place")).to_contain_text("What the map says here")
    enter("100 RM 4113")
    expect(choices).to_contain_text("Did you mean")
    expect(box).to_have_value("100 RM 4113")
    expect(spot).to_have_value("")
    assert_accessible(page)
    choices.get_by_role("button").click()
    expect(spot).not_to_have_value("")
    expect(box).to_have_value("100 RM 4113")
    enter("100 FM 1431")
    expect(choices).to_have_text("Nothing on the map matches that.")

    page.locator("#map").click()
    expect(page.locator("#place")).to_contain_text("Goes to")
    page.get_by_label("Road is wrong or missing").check()
    page.get_by_label("Urgent").check()
    page.get_by_role("button", name="Send the report").click()
    expect(page.get_by_role("main")).to_contain_text("It must be acknowledged by")
    assert (Discrepancy.objects.get().address, Discrepancy.objects.get().agency) == ("100 FM 1431", cast.agency)
    for user in (cast.coordinator, cast.staff):
        sign_in(page, user)
        page.goto("/")
        expect(page.get_by_role("heading", level=2).first).to_have_text("1 urgent report from call takers")
