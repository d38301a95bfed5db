"""Data in a schema of the county's own."""

import io
import re
import tomllib
from dataclasses import replace

import pytest
from django.core.management import call_command
from playwright.sync_api import expect

from qc.errors import CannotCheck
from qc.intake import NeedsMapping
from submissions.pipeline import process
from submissions.uploads.models import Upload
from tests.intake.reading import read

OWN_NAMES = {
    "rcl": {
        "from_l": "L_F_ADD",
        "to_l": "L_T_ADD",
        "from_r": "R_F_ADD",
        "to_r": "R_T_ADD",
        "name": "StreetName",
        "post_type": "StreetType",
    },
    "ssap": {"number": "HouseNum", "name": "StreetName", "post_type": "StreetType"},
}


def in_own_schema(county, path, names=OWN_NAMES):
    layers = dict(county.profile.layers)
    for key, layer_name in (("rcl", "Centerlines"), ("ssap", "Structures")):
        fields = tuple(
            replace(each, name=names[key][each.key]) for each in layers[key].fields if each.key in names[key]
        )
        layers[key] = replace(layers[key], name=layer_name, fields=fields)
    return replace(county, profile=replace(county.profile, layers=layers)).write_dataset(path)


@pytest.fixture
def own(county_files, tmp_path):
    return in_own_schema(county_files.clean.county, tmp_path / "own.gpkg")


def test_the_profiles_schema_under_other_layer_names_needs_no_step(county_files, tmp_path):
    county = county_files.clean.county
    names = {"rcl": "Streets_2025", "ssap": "AddressPoints", "police": "Law_Boundary"}
    layers = {key: replace(each, name=names.get(key, each.name)) for key, each in county.profile.layers.items()}
    path = replace(county, profile=replace(county.profile, layers=layers)).write_dataset(tmp_path / "county.gdb")
    assert read(path) == read(county_files.clean.zip)


def test_a_version_1_file_is_recognised(county_files):
    with pytest.raises(CannotCheck, match="version 1"):
        read(county_files.get(profile="capcog-v1").zip)


def test_the_guess_reads_the_right_columns_and_inspect_prints_it(own, county_files):
    with pytest.raises(NeedsMapping) as asked:
        read(own)
    printed = io.StringIO()
    call_command("inspect", own, "--profile", "capcog-v2", "--suggest-mapping", stdout=printed)
    assert printed.getvalue().endswith(asked.value.suggestion[asked.value.suggestion.index("version = ") :])
    guessed, truth = read(own, mapping=asked.value.suggestion), read(county_files.clean.zip)
    for key, fields in OWN_NAMES.items():
        assert [[row[each] for each in fields] for row in guessed[key]] == [
            [row[each] for each in fields] for row in truth[key]
        ]


def test_constants_replacements_and_transforms(own, county_files):
    mapping = """
        [rcl]
        layer = "Centerlines"
        [rcl.fields]
        State_L = { value = "TX" }
        FromAddr_L = { from = "L_F_ADD", replace = { "101" = "1" } }
        LSt_Typ = { from = "StreetType", transform = "abbreviate" }
        LSt_Name = { from = "StreetName", transform = "upper" }
        [ssap]
        layer = "Structures"
    """
    row = read(own, mapping=mapping)["rcl"][0]
    assert [row[key] for key in ("state_l", "from_l", "legacy_type", "legacy_name")] == ["TX", "1", "RD", "EAGLE FIELD"]


@pytest.mark.parametrize(
    "mapping, cause",
    [
        ("[rcl", "not valid TOML"),
        ("[roads]", "no layer of"),
        ('[rcl]\nlayer = "Nope"', "Nope"),
        ('[rcl.fields]\nColour = "x"', "Colour"),
    ],
)
def test_a_faulty_mapping_is_named(own, mapping, cause):
    with pytest.raises(CannotCheck, match=cause):
        read(own, mapping=mapping)


def test_it_is_mapped_in_the_browser_once_and_a_change_asks_only_about_that(
    page, sign_in, cast, check_upload, own, county_files, tmp_path, assert_accessible
):
    upload = check_upload(cast.agency, own, cast.coordinator, status="needs_mapping")
    sign_in(page, cast.coordinator)
    page.goto(upload.get_absolute_url())
    page.get_by_role("link", name="Answer and go on").click()
    page.get_by_role("button", name=re.compile("^Next")).click()
    expect(page.get_by_role("main")).to_contain_text(re.compile("StreetName.*Road", re.S))
    assert_accessible(page)
    page.get_by_role("button", name="Save the mapping and check").click()
    expect(page.get_by_role("heading", name="Checking your data")).to_be_visible()
    process(upload.pk)
    assert Upload.objects.get().summary["layers"]["rcl"]["source_name"] == "Centerlines"

    changed = in_own_schema(
        county_files.clean.county,
        tmp_path / "later.gpkg",
        OWN_NAMES | {"ssap": OWN_NAMES["ssap"] | {"number": "AddrNum"}},
    )
    later = check_upload(cast.agency, changed, cast.coordinator, status="needs_mapping")
    assert {each["layer"] for each in later.question.changes} == {"ssap"}
    assert "HouseNum" in later.question.changes[0]["description"]
    assert read(own, mapping=cast.agency.saved_mapping.text)["ssap"][0]["number"] == "2052"

    saved = cast.agency.saved_mapping.text
    outgrown = saved.replace(tomllib.loads(saved)["provisioning"]["layer"], "CityLimits")
    summary = check_upload(cast.agency, county_files.clean, cast.coordinator, mapping=outgrown).summary
    assert summary["passed"]
    assert any("the saved field mapping was not used" in note for note in summary["notes"])
