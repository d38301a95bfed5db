"""The mapping pages save only when asked to, and can say all that a mapping file can."""

import re
import tomllib
import zipfile

import pyogrio
import pytest
from playwright.sync_api import expect

from submissions.exports.corrected import write_changes
from submissions.mappings import services
from submissions.mappings.models import SavedMapping
from submissions.pipeline import process
from submissions.results.models import Finding
from submissions.uploads.models import Upload
from tests.edits.town import Editor, new_values
from tests.intake.own_schema import write
from tests.intake.test_choosing import roads
from tests.intake.test_guessing import BLOCK
from tests.intake.test_selection import CITY, LAYERS, MAPPING


@pytest.fixture
def nena(cast):
    cast.region.profile = "nena-v2"
    cast.region.save()
    return cast


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name).first.click()


def saved(cast):
    return tomllib.loads(SavedMapping.objects.get(agency=cast.agency).text)


def test_a_county_with_a_city_retired_points_and_zones(page, sign_in, nena, check_upload, tmp_path, assert_accessible):
    def actual(ranges):
        return {f"ACT_{name}": end + step for name, end, step in zip(BLOCK, ranges, (10, -10, 10, -10), strict=True)}

    sent = write(tmp_path / "own.gdb", **LAYERS | {"roads": roads(*BLOCK, more=actual)})
    with zipfile.ZipFile(tmp_path / "own.zip", "w") as archive:
        for each in sent.iterdir():
            archive.write(each, f"own.gdb/{each.name}")
    upload = check_upload(nena.agency, tmp_path / "own.zip", nena.coordinator, status="needs_mapping")
    sign_in(page, nena.coordinator)
    page.goto(f"/uploads/{upload.pk}/mapping/")
    page.get_by_label("Address points: source 2").select_option("city")
    page.locator("[name=layer-fire]").select_option(label="Dissolved from zones by FIRE")
    assert_accessible(page)
    press(page, re.compile("^Next"))

    question = page.get_by_role("region", name="Which is right?")
    expect(question).to_contain_text(re.compile("L_F_ADD.*101.*In use.*ACT_L_F_ADD.*111", re.S))
    assert_accessible(page)
    press(page, "Use this one")
    expect(question).to_contain_text(re.compile("Use this one.*ACT_L_F_ADD.*In use", re.S))
    press(page, re.compile("^Next"))

    page.get_by_label("Leave out those where STATUS is RETIRED").check()
    page.get_by_label("Leave out where").select_option("STATUS")
    press(page, re.compile("^Next"))
    expect(page.get_by_role("main")).to_contain_text("Type the values of STATUS")
    page.get_by_label("Has one of these values").fill("Retierd\n(blank)")
    assert_accessible(page)
    press(page, "Address points addresses")
    expect(page.get_by_role("main")).to_contain_text("No feature has Retierd in STATUS.")
    page.get_by_text("Which features?").click()
    expect(page.get_by_label("Has one of these values").first).to_have_value("RETIRED\nRetierd\n(blank)")
    page.get_by_label("Has one of these values").first.fill("Retired\n(blank)")
    press(page, re.compile("^Next"))
    page.get_by_text("Which features?").click()
    page.get_by_label("Take only the features inside").select_option(label="KYLE in limits")
    assert not SavedMapping.objects.exists()
    press(page, "Save the mapping and check")

    mapping = saved(nena)
    assert mapping["rcl"]["fields"]["ToAddr_R"] == "ACT_R_T_ADD"
    assert mapping["ssap"]["leave_out"] == {"STATUS": ["Retired", ""]}
    assert mapping["ssap"]["source2"]["area"] == {"layer": "limits", "field": "NAME", "value": "KYLE"}
    page.goto("about:blank")
    process(upload.pk)
    layers = Upload.objects.get().summary["layers"]
    assert (layers["ssap"]["features"], layers["fire"]["features"]) == (3, 2)
    page.goto(upload.get_absolute_url())
    expect(page.get_by_role("main")).to_contain_text("leaves out 2 of the 4 features of addresses")
    page.goto(SavedMapping.objects.get().get_absolute_url())
    expect(page.get_by_role("main")).to_contain_text("Left out where STATUS is Retired or blank.")


def test_a_saved_mapping_changes_only_on_save(page, sign_in, nena, check_upload, tmp_path):
    upload = check_upload(nena.agency, write(tmp_path / "own.gpkg", **LAYERS), nena.coordinator, status="needs_mapping")
    services.answer(upload.question, upload.question.draft, nena.coordinator)
    before, change = saved(nena), f"/mappings/{nena.agency.slug}/change/?step=rcl"
    sign_in(page, nena.coordinator)

    def take_the_class_for_the_name():
        page.goto(change)
        page.get_by_label("Source of St_Name", exact=True).select_option(label="CLASS")
        press(page, re.compile("^Next"))
        expect(page.get_by_role("main")).to_contain_text("Your changes are not saved yet.")

    take_the_class_for_the_name()
    assert saved(nena) == before
    press(page, "Cancel")
    page.goto(change)
    expect(page.get_by_label("Source of St_Name", exact=True)).to_have_value("field:ROADNAME")

    take_the_class_for_the_name()
    other_tab = page.context.new_page()
    other_tab.goto(page.url)
    press(other_tab, "Cancel")
    other_tab.close()
    press(page, "Save the mapping")
    expect(page.get_by_role("alert")).to_contain_text("perhaps in another tab")

    take_the_class_for_the_name()
    services.save(nena.agency, SavedMapping.objects.get().text + "# A colleague's.\n", nena.staff)
    press(page, "Save the mapping")
    expect(page.get_by_role("alert")).to_contain_text("saved this mapping while you were changing it")
    assert saved(nena) == before
    press(page, "Save the mapping")
    assert saved(nena)["rcl"]["fields"]["St_Name"]["from"] == "CLASS"


def test_an_edit_is_in_its_sources_own_fields_and_goes_back_to_it(nena, check_upload, benches_here, tmp_path):
    upload = check_upload(nena.agency, write(tmp_path / "own.gpkg", **LAYERS), mapping=MAPPING)
    editor = Editor(nena.coordinator, upload)
    assert editor.values_of("ssap", CITY + 2) == {"NUM": "181", "STREET": "QUIL RD APT 2"}
    lost = Finding.objects.get(upload=upload, check_id="address-no-street")
    taken = editor.saves("suggestion", finding_ids=[lost.pk])
    assert (new_values(taken), taken["clears"]) == ({"STREET": "QUILL RD APT 2"}, 1)
    both = editor.tries("values", "ssap", 1, CITY + 1, values={"HNUM": 109})
    assert "leaves out 1 point of other source layers" in both["notes"][-1]
    assert editor.tries("values", "ssap", 1, values={"STATUS": "Retired"})["causes"] == 0
    assert "dissolved from zones" in editor.is_refused("values", "fire", 1, values={"FIRE": "ESD 9"})

    with zipfile.ZipFile(write_changes(upload, Finding.objects.of(upload), tmp_path)) as changed:
        changed.extractall(tmp_path / "changed")
    [path] = (tmp_path / "changed").glob("*.gdb")
    [(name, _)] = pyogrio.list_layers(path)
    [row] = pyogrio.read_arrow(path)[1].to_pylist()
    assert (name, row["STREET"], row["UPLOAD_OID"]) == ("city_by_hand", "QUILL RD APT 2", 2)
