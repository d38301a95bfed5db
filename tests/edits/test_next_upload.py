"""Edits and notes outlive the upload that they were made on."""

import pytest
from django.urls import reverse

from qc import geofiles
from submissions.exports.corrected import write_corrected_copy
from submissions.results.models import Finding
from tests.edits.town import UTM, Editor, added_id, at, drawn_town, upload_town
from tests.fixtures.accounts import make_cast, signed_in_client
from tests.fixtures.uploads import check_files

pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module")
def cast(module_db):
    return make_cast()


@pytest.fixture(scope="module")
def history(cast, benches_here, tmp_path_factory):
    """Three uploads: the town, its next export, and the county's data once it has taken all the edits home."""
    town, ids = drawn_town()
    first = Editor(cast.coordinator, upload_town(cast, town, tmp_path_factory.mktemp("first"), prove=False))
    first.saves("values", "ssap", ids["102"], values={"Unit": "A"})
    first.saves("values", "ssap", ids["102"], values={"Unit": "B"})
    first.saves("values", "ssap", ids["beyond"], values={"Add_Number": 291})
    first.saves("delete", "ssap", ids["251 again"])
    first.saves("suggestion", filters={"check": "address-no-street"})
    piece = added_id(first.saves("split", "rcl", ids["across"], place=at(800, 0)))
    first.saves("values", "rcl", piece, values={"SpeedLimit": 25})
    first.saves("add", "ssap", place=at(140, 120), address="121 Elm Rd")
    first.saves("move_end", "rcl", ids["spur"], place=at(500, 100))
    first.decides("undo", first.saves("values", "ssap", ids["151"], values={"Unit": "C"})["id"])
    first.post("finding-notes", 200, filters={"check": "road-range-reversed"}, text="Ask the city", assignee="staff")
    first.post("finding-notes", 200, filters={"check": "road-range-reversed"}, needs_field_check=True)

    # The county has made one edit and one removal of a copy, has changed two edited features, and has new OBJECTIDs.
    points, roads = town.layers["ssap"], town.layers["rcl"]
    points[ids["102"] - 1]["unit"] = "B"
    points[ids["lost 171"] - 1]["unit"] = "REAR"
    roads[ids["spur"] - 1]["speed_limit"] = 20
    points.remove(points[ids["251"] - 1], points[0])
    folder = tmp_path_factory.mktemp("second")
    archive = geofiles.zip_dataset(town.write_dataset(folder / "town.gdb", crs=UTM), folder / "town.gdb.zip")
    second = Editor(cast.coordinator, check_files(cast.agency, archive))
    benches_here.recount(second.upload)
    offers = second.get("edit-list")["results"]
    second.decides("accept", *(each["id"] for each in offers))
    benches_here.recount(second.upload)
    fates = {each["title"]: each["fate"] for each in first.get("edit-list")["results"]}

    home = write_corrected_copy(second.upload, Finding.objects.of(second.upload), tmp_path_factory.mktemp("home"))
    portals_own = check_files(cast.agency, home, fixed_from=second.upload.pk)
    assert not portals_own.earlier_edits.exists() and not hasattr(portals_own, "bench")
    third = Editor(cast.coordinator, check_files(cast.agency, home))
    assert third.upload.bench.status == "building"
    benches_here.recount(third.upload)
    return {"fates": fates, "offers": offers, "second": second, "third": third}


def test_each_edit_is_done_offered_again_or_out_of_date(history):
    assert history["fates"] == {
        "Set Unit to “A” on 102 ELM RD": "done",
        "Set Unit to “B” on 102 ELM RD A": "done",
        "Set Add_Number to “291” on 305 ELM RD": "offered",
        "Delete 251 ELM RD": "done",  # Offering it again would delete the only one that is left.
        "Take the suggested values for 3 points": "offered",
        "Split PINE RD": "offered",
        "Set SpeedLimit to “25” on PINE RD": "offered",
        "Add 121 ELM RD": "offered",
        "Move the FROM end of OAK LN": "changed",
        "Set Unit to “C” on 151 ELM RD": "",
    }


def test_an_offer_is_for_the_unchanged_features_says_what_it_clears_and_waits_to_be_taken(history):
    offers = {each["title"]: each for each in history["offers"]}
    assert {each["state"] for each in offers.values()} == {"undecided"}
    assert offers["Take the suggested values for 3 points (now 2 points)"]["clears"] == 2
    second = history["second"]
    renumbered = offers["Set Add_Number to “291” on 305 ELM RD"]["changes"][0]["object_id"]
    assert second.values_of("ssap", renumbered)["FULL_ADDR"] == "291 ELM RD"
    piece = second.values_of("rcl", added_id(offers["Split PINE RD"]))
    assert (piece["SpeedLimit"], piece["ESN_L"]) == ("25", "00202")


def test_edits_that_went_home_are_all_done(history, cast):
    assert {each["fate"] for each in history["second"].get("edit-list")["results"]} == {"done"}
    third = history["third"]
    assert third.get("edit-list")["count"] == 0
    results = signed_in_client(cast.coordinator).get(reverse("results:overview", args=[third.upload.pk]))
    assert "This file has 5 edits that you made here earlier" in results.content.decode()


def test_a_note_follows_its_finding_and_can_be_filtered(history, cast):
    third = history["third"]
    [note] = third.get("finding-notes")["results"]
    assert (note["text"], note["assignee"], note["needs_field_check"]) == ("Ask the city", "staff", True)
    for wanted in ({"status": "field_check"}, {"status": "noted"}, {"assignee": "staff"}):
        assert [each["id"] for each in third.get("finding-list", **wanted)["results"]] == [note["finding"]]
    assert third.get("finding-list", assignee="coordinator")["count"] == 0
    assert "assignee" in third.post("finding-notes", 400, finding_ids=[note["finding"]], assignee="neighbour")


def test_a_note_that_changed_meanwhile_is_not_written_over_and_what_was_typed_is_kept(history, cast):
    third, client = history["third"], signed_in_client(cast.coordinator)
    [note] = third.get("finding-notes")["results"]
    url = reverse("results:notes", args=[third.upload.pk])
    stale = client.post(url, {"finding": note["finding"], "text": "<i>Mine</i>", "seen": ""})
    assert stale.status_code == 409
    assert "Ask the city" in stale.content.decode() and "&lt;i&gt;Mine" in stale.content.decode()
    client.post(f"{url}?layer=rcl", {"text": "For the road crew", "field_check": "no"})
    notes = third.get("finding-notes")["results"]
    assert {each["text"] for each in notes} == {"Ask the city", "For the road crew"}
    assert not any(each["needs_field_check"] for each in notes)
