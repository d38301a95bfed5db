"""Edits keep to a county's own codes and habits, also when they are made in two rounds."""

import pytest
import shapely

from submissions.exports.corrected import write_corrected_copy
from submissions.results.models import Finding
from tests.checks.drawing import EAST, NORTH
from tests.edits.town import UTM, Editor, added_id, at, new_values
from tests.fixes.made_up import write_layer
from tests.fixtures.accounts import make_cast
from tests.fixtures.uploads import check_files

pytestmark = pytest.mark.django_db
MAPPING = """
version = 2
[rcl]
layer = "Roads"
[rcl.fields]
St_Name = "name"
St_PosTyp = { from = "type", transform = "expand" }
FromAddr_L = "from_l"
ToAddr_L = "to_l"
FromAddr_R = "from_r"
ToAddr_R = "to_r"
OneWay = { from = "flow", replace = { "0" = "B", "1" = "FT", "-1" = "TF" } }
[ssap]
layer = "Houses"
[ssap.fields]
NGUID = { from = "id", template = "urn:emergency:uid:gis:SSAP:{}:blanco.example" }
Add_Number = { from = "address", derive = "address" }
St_Name = { from = "address", derive = "address" }
St_PosTyp = { from = "address", derive = "address" }
"""
ROADS = {
    "name": ["Elm", "Oak"],
    "type": ["St", "Ln"],
    "from_l": [1, 1],
    "to_l": [99, 99],
    "from_r": [2, 2],
    "to_r": [98, 98],
    "flow": ["1", "0"],
}
HOUSES = {"id": ["7", "32419"], "address": ["11 Elm St", "91 Elm St"]}


def placed(*places):
    return [(EAST + 1000 + x, NORTH + y, 50) for x, y in places]


@pytest.fixture(scope="module")
def cast(module_db):
    cast = make_cast()
    cast.region.profile = "nena-v2"
    cast.region.save()
    return cast


@pytest.fixture(scope="module")
def sent(tmp_path_factory):
    path = tmp_path_factory.mktemp("own") / "town.gpkg"
    lines = [shapely.MultiLineString([placed((0, y), (400, y))]) for y in (0, 300)]
    write_layer(path, "Roads", ROADS, lines, "MultiLineString Z", UTM)
    return write_layer(path, "Houses", HOUSES, shapely.points(placed((40, 20), (360, 20))), "Point Z", UTM)


@pytest.fixture(scope="module")
def rounds(cast, sent, benches_here, tmp_path_factory):
    """The first upload, and the next of the same file. Between them, a copy with fixes was edited further."""
    first = Editor(cast.coordinator, check_files(cast.agency, sent, mapping=MAPPING))
    first.saves("split", "rcl", 2, place=at(200, 300))
    first.saves("values", "rcl", 1, values={"to_r": 96})
    copy = write_corrected_copy(first.upload, Finding.objects.of(first.upload), tmp_path_factory.mktemp("copy"))
    second = Editor(cast.coordinator, check_files(cast.agency, copy, mapping=MAPPING, fixed_from=first.upload.pk))
    second.saves("values", "rcl", 1, values={"to_r": 94})
    second.saves("values", "rcl", 3, values={"to_l": 97})
    following = Editor(cast.coordinator, check_files(cast.agency, sent, mapping=MAPPING))
    benches_here.recount(following.upload)
    return first, following


def test_a_coded_field_is_given_the_countys_own_code(rounds):
    assert new_values(rounds[0].tries("reverse", "rcl", 1))["flow"] == "-1"
    fields = rounds[0].get("edited-feature", "rcl", 1)["own_fields"]
    assert next(sorted(each["choices"]) for each in fields if each["name"] == "flow") == ["-1", "0", "1"]


@pytest.mark.parametrize("given", [{"values": {"address": "51"}}, {"address": "51 elm st"}])
def test_a_new_point_is_written_as_the_others_are(rounds, given):
    added = rounds[0].tries("add", "ssap", place=at(200, 20), **given)
    values = new_values(added, is_new=True)
    assert values["address"] == "51 Elm St"
    assert int(values["id"]) > 32419
    assert added["notes"][-1].startswith("The new feature's elevation (Z) is 0")


def test_the_edits_of_two_rounds_are_all_made_again(rounds):
    following = rounds[1]
    offers = following.get("edit-list")["results"]
    following.decides("accept", *(each["id"] for each in offers))
    assert [each["state"] for each in following.get("edit-list")["results"]] == ["accepted"] * 4
    assert following.values_of("rcl", 1)["to_r"] == "94"
    assert following.values_of("rcl", added_id(offers[0]))["to_l"] == "97"
