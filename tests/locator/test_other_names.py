"""A number's prefix and a street's alias, in a drawn county under Iowa's standard and under CAPCOG's."""

from xml.etree import ElementTree

import pytest

from submissions.locator import calls, lost, search
from submissions.releases.datasets import Dataset
from tests.checks.drawing import Scene, county_of
from tests.fixtures.accounts import make_cast
from tests.fixtures.uploads import check_files
from tests.locator.test_calls import LOST, civic, request

pytestmark = pytest.mark.django_db
NUMBERS = {"left": (101, 199), "right": (100, 198)}


def drawn(profile):
    s = Scene(1, profile)
    s.block("aliased", street="Main", nguid="rcl-main@story.example")
    s.block("plain", 2, street="Main")
    s.point("on the alias", 151, (200, 120), street="Main")
    s.point("beyond it", 251, (400, 120), street="Main")
    s.road("cross", (100, 100), (100, 400), street="Pecan", **NUMBERS)
    if profile == "iowa":
        s.features["alias"] = (
            "alias",
            {"road_nguid": "rcl-main@story.example", "name": "Lincoln", "post_type": "Highway"},
        )
    else:
        s.add("ssap", "on the alias", street_alias="OLD 30; LINCOLN HWY")
    for prefix, y in (("N", 300), ("S", -300)):
        s.road(prefix, (500, y), (700, y), street="Grid", prefix_l=prefix, prefix_r=prefix, **NUMBERS)
        s.point(f"{prefix} house", 123, (550, y + 20), street="Grid", number_prefix=prefix)
    s.point("north only", 323, (900, 320), street="Grid", number_prefix="N")
    return county_of([s], profile)[0]


@pytest.fixture(scope="module")
def datasets(module_db, tmp_path_factory):
    cast, folder = make_cast(), tmp_path_factory.mktemp("names")
    return {
        profile: Dataset.of_upload(
            check_files(agency, drawn(profile).write_dataset(folder / f"{profile}.gpkg", crs="EPSG:32614"))
        )
        for profile, agency in (("iowa", cast.other_agency), ("capcog-v2", cast.agency))
    }


@pytest.fixture(params=["iowa", "capcog-v2"])
def dataset(datasets, request):
    return datasets[request.param]


def over_lost(dataset, location):
    message = request("findService", location, options='validateLocation="true"')
    return ElementTree.fromstring(lost.respond(dataset, message.encode()))


def test_an_alias_in_a_points_own_field_finds_that_point(datasets):
    found = [calls.answer(datasets["capcog-v2"], f"{number} Lincoln Hwy").match for number in (151, 251)]
    assert (found[0].label, found[1]) == ("151 MAIN RD", None)


def test_an_alias_in_a_table_finds_the_segments_that_have_it_and_their_points(datasets):
    dataset = datasets["iowa"]
    assert calls.answer(dataset, "151 Lincoln Hwy").match.label == "151 MAIN RD"
    assert calls.answer(dataset, "153 Lincoln Highway").match.layer == "rcl"
    assert [calls.answer(dataset, f"{number} Lincoln Hwy").place for number in (251, 253)] == [None, None]
    assert [each.kind for each in search.search(dataset, "lincoln & pecan") if each.exact] == ["intersection"]
    assert [each.kind for each in search.search(dataset, "100 block of lincoln") if each.exact] == ["block"]
    response = over_lost(dataset, civic(RD="Lincoln", STS="Highway", HNO=151))
    assert response.findtext(f"{LOST}locationValidation/{LOST}valid") == "RD STS HNO"


def test_a_prefix_is_part_of_the_number(dataset):
    for number in (123, 125):
        north, south = (calls.answer(dataset, f"{prefix}{number} Grid Rd") for prefix in "NS")
        assert [each.place.services["Fire"][-5:] for each in (north, south)] == ["NORTH", "SOUTH"]
        unsaid = calls.answer(dataset, f"{number} Grid Rd")
        assert (unsaid.place, len(unsaid.suggestions), unsaid.headline) == (
            None,
            2,
            "Not valid: check the number’s prefix",
        )
        assert [calls.answer(dataset, each.label).valid for each in unsaid.suggestions] == [True, True]
    assert calls.answer(dataset, "S323 Grid Rd").place is None


def test_lost_reads_the_prefix_of_rfc_6848(dataset):
    def ask(prefix, number):
        extension = f'<HNP xmlns="{lost.EXTENSION}">{prefix}</HNP></civicAddress>'
        return over_lost(dataset, civic(RD="Grid", STS="Road", HNO=number).replace("</civicAddress>", extension))

    north, south = ask("N", 123), ask("S", 123)
    assert [each.findtext(f"{LOST}mapping/{LOST}displayName")[-5:] for each in (north, south)] == ["NORTH", "SOUTH"]
    assert south.findtext(f"{LOST}locationValidation/{LOST}valid") == "RD STS HNO cae:HNP"
    assert ask("S", 323)[0].tag == f"{LOST}notFound"
