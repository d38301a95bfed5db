"""Each kind of edit, and how edits get on with fixes and with each other."""

import json

import pytest
from django.urls import reverse

from portal.audit.models import Event
from submissions.fixes.models import Edit
from tests.edits.town import Editor, added_id, at, drawn_town, new_values, upload_town
from tests.fixtures.accounts import make_cast, make_member, signed_in_client

pytestmark = pytest.mark.django_db
TOWN, IDS = drawn_town()


@pytest.fixture(scope="module")
def cast(module_db):
    return make_cast()


@pytest.fixture(scope="module")
def upload(cast, tmp_path_factory, benches_here):
    upload = upload_town(cast, TOWN, tmp_path_factory.mktemp("town"))
    benches_here.answerer(upload)
    return upload


@pytest.fixture
def me(cast, upload):
    return Editor(cast.coordinator, upload)


@pytest.fixture
def colleague(cast, upload):
    return Editor(make_member("colleague", "coordinator", cast.region, agency=cast.agency), upload)


def listed(me, **filters):
    return [(each["check"], each["object_id"]) for each in me.get("finding-list", **filters)["results"]]


def test_a_try_answers_as_the_contract_says_and_saves_nothing(me):
    body = {"layer": "ssap", "object_ids": [IDS["beyond"]], "values": {"Add_Number": 251}, "try": True}
    tried = me.post("edit-list", 200, **body)
    assert (tried["clears"], tried["causes"], tried["id"]) == (1, 1, None)
    assert tried["caused"][0]["message"].startswith("3 points have the address 251 ELM RD")
    assert not Edit.objects.exists()


def test_full_names_and_parity_follow_and_a_typed_value_stands(me):
    renamed = me.tries("values", "ssap", IDS["151"], values={"st_name": " Oak ", "St_PosTyp": "Lane"})
    names = {"St_Name": "Oak", "St_PosTyp": "Lane", "LSt_Name": "OAK", "LSt_Typ": "LN"}
    assert new_values(renamed) == names | {"FULL_NAME": "OAK LN", "FULL_ADDR": "151 OAK LN"}
    ranges = {"FromAddr_L": "102", "ToAddr_L": "196"}
    assert new_values(me.tries("values", "rcl", IDS["first"], values=ranges)) == ranges | {"Parity_L": "E"}
    typed = ranges | {"Parity_L": "B"}
    assert new_values(me.tries("values", "rcl", IDS["first"], values=typed)) == typed


def test_a_legacy_name_that_was_the_msags_own_does_not_follow(me):
    me.saves("values", "rcl", IDS["across"], values={"LSt_Name": "PYNE"})
    assert new_values(me.tries("values", "rcl", IDS["across"], values={"St_Name": "Pines"})) == {"St_Name": "Pines"}


def test_a_suggestion_is_taken_for_one_feature_or_for_its_row(me):
    first, *_ = me.get("finding-list", check="address-no-street")["results"]
    assert me.tries("suggestion", finding_ids=[first["id"]])["clears"] == 1
    whole = me.saves("suggestion", filters={"row": first["id"]})
    assert (whole["clears"], whole["causes"]) == (3, 0)
    assert me.values_of("ssap", IDS["lost 181"])["FULL_ADDR"] == "181 ELM RD"
    assert len(listed(me, cleared=True)) == 3
    assert "has a suggestion" in me.is_refused("suggestion", filters={"check": "road-dangle"})


def test_a_field_is_set_or_a_value_replaced_under_a_filter(me):
    points = {"layer": "ssap"}
    replaced = me.tries("replace", filters=points, values={"St_PosTyp": "Road"}, replace=" street")
    assert (replaced["title"], replaced["clears"]) == ("Replace “street” with “Road” in St_PosTyp of 3 points", 3)
    assert me.tries("values", filters=points, values={"Unit": "A"})["title"] == "Set Unit to “A” on 6 points"
    assert "None of the 6 points has “Way”" in me.is_refused(
        "replace", filters=points, values={"St_PosTyp": "Road"}, replace="Way"
    )
    assert "only one layer" in me.is_refused("values", filters={}, values={"Unit": "A"})


def test_a_new_point_takes_its_street_zone_and_nguid_from_its_place(me):
    south = new_values(me.tries("add", "ssap", place=at(780, -100), values={"Add_Number": 76}), is_new=True)
    assert (south["FULL_ADDR"], south["ESN"], south["MSAGComm"]) == ("76 PINE RD", "00202", "TOWN")
    assert south["NGUID"].startswith("urn:emergency:uid:gis:SSAP:") and south["NGUID"].endswith(":blanco.example")
    assert [float(south["Longitude"]), float(south["Latitude"])] == pytest.approx(at(780, -100), abs=1e-6)
    assert "NOTES" not in south
    # On a corner, the address says which street is meant.
    corner = me.tries("add", "ssap", place=at(495, 125), address="291 Elm Road")
    assert (corner["title"], corner["causes"]) == ("Add 291 ELM RD", 0)
    first = me.saves("add", "ssap", place=at(140, 120), address="121 Elm Rd")
    assert listed(me, cleared=True) == [("ali-no-address", IDS["telephone with no point"])]
    second = me.saves("add", "ssap", place=at(150, 120), address="123 Elm Rd")
    assert me.values_of("ssap", added_id(first))["NGUID"] != me.values_of("ssap", added_id(second))["NGUID"]


def test_two_new_points_far_from_all_else_are_checked_against_each_other(me):
    me.saves("add", "ssap", place=at(790, -190), address="98 Pine Rd")
    assert "address-duplicate" in [
        each["check"] for each in me.tries("add", "ssap", place=at(790, -190), address="98 Pine Rd")["caused"]
    ]


def test_a_moved_point_takes_the_zone_that_it_enters_and_its_coordinates(me):
    moved = new_values(me.tries("move", "ssap", IDS["151"], place=at(200, -120)))
    assert moved.keys() == {"SHAPE", "ESN", "Longitude", "Latitude"}
    assert (moved["SHAPE"], moved["ESN"]) == ("moved 787 ft", "00202")


def test_a_split_shares_out_the_range_and_keeps_each_point_with_its_piece(me):
    split = me.tries("split", "rcl", IDS["first"], place=at(200.5, 103))
    assert new_values(split) == {"SHAPE": "330 ft long", "ToAddr_L": "151", "ToAddr_R": "108"}
    piece = new_values(split, is_new=True)
    assert (piece["FromAddr_L"], piece["FromAddr_R"], split["causes"]) == ("153", "110", 0)
    at_the_line = me.tries("split", "rcl", IDS["across"], place=at(802, 0))
    assert new_values(at_the_line, is_new=True)["ESN_L"] == "00202"
    assert "at an end" in me.is_refused("split", "rcl", IDS["first"], place=at(95, 100))


def test_a_merge_turns_the_other_segment_to_fit_and_says_what_is_lost(me):
    me.saves("values", "rcl", IDS["second"], values={"SpeedLimit": "30"})
    merged = me.saves("merge", "rcl", IDS["first"])
    assert {name: new_values(merged)[name] for name in ("ToAddr_L", "ToAddr_R")} == {
        "ToAddr_L": "299",
        "ToAddr_R": "298",
    }
    assert merged["notes"] == ["The other segment's SpeedLimit “30” would be lost."]
    [line] = me.get("edited-feature", "rcl", IDS["first"])["geometry"]["coordinates"]
    assert [*line[0], *line[-1]] == pytest.approx([*at(100, 100), *at(500, 100)], abs=1e-7)
    assert "does not end where" in me.is_refused("merge", "rcl", IDS["first"], other=IDS["across"])


def test_a_reversed_road_keeps_its_traffic_and_on_request_its_addresses(me):
    me.saves("values", "rcl", IDS["second"], values={"OneWay": "FT"})
    kept = me.tries("reverse", "rcl", IDS["second"], keep_numbers=True)
    ranges = {"FromAddr_L": "201", "ToAddr_L": "299", "FromAddr_R": "200", "ToAddr_R": "298"}
    assert new_values(kept) == ranges | {"SHAPE": "reversed", "Parity_L": "O", "Parity_R": "E", "OneWay": "TF"}
    assert (kept["clears"], kept["causes"]) == (1, 0)
    turned = me.tries("reverse", "rcl", IDS["second"])
    assert "address-wrong-side" in [each["check"] for each in turned["caused"]]


def test_an_end_snaps_to_a_road_within_reach_and_a_new_road_does_too(me):
    snapped = me.tries("move_end", "rcl", IDS["spur"], place=at(501, 101))
    assert (new_values(snapped)["SHAPE"], snapped["clears"]) == ("moved 9.8 ft, to an end of ELM RD", 2)
    assert me.tries("move_end", "rcl", IDS["spur"], place=at(501, 101), snap_feet=1)["clears"] < 2
    values = {"St_Name": "Ash", "St_PosTyp": "Court", "CLASS": "LS"}
    road = me.saves("add", "rcl", line=[at(301, 101), at(300, 300)], values=values)
    assert (road["title"], road["causes"], new_values(road, is_new=True)["ESN_R"]) == ("Draw ASH CT", 0, "00201")
    assert me.saves("add", "ssap", place=at(310, 280), values={"Add_Number": 2})["title"] == "Add 2 ASH CT"


@pytest.mark.parametrize(
    ("edit", "why"),
    [
        ({"values": {"Add_Number": "12b"}}, "Add_Number cannot hold “12b”"),
        ({"values": {"Add_Number": "-5"}}, "Add_Number cannot be -5"),
        ({"values": {"State": "XX"}}, "State cannot be “XX”, which is not on the standard's list"),
        ({"values": {"Post_Code": "78060-12345678"}}, "Post_Code holds only"),
        ({"values": {"DateUpdate": "soon"}}, "DateUpdate holds only dates"),
        ({"values": {"Colour": "red"}}, "has no field Colour"),
        ({"values": {"Add_Number": "151"}}, "This would change nothing"),
        ({"values": {"Unit": "A"}, "object_ids": [IDS["151"], 999]}, "has no OBJECTID 999"),
        ({"values": {"Unit": "A"}, "layer": "ali"}, "cannot be edited here"),
        ({"kind": "delete", "layer": "esz"}, "A boundary changes by a proposed fix"),
        ({"kind": "reverse"}, "for one road at a time"),
        ({"kind": "move"}, "Give the place"),
        ({"kind": "move", "place": [98.4, 30.2]}, "is far from your data"),
        ({"kind": "move", "place": [30.2, -98.4]}, "Give a longitude and then a latitude"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(me, edit, why):
    refusal = me.post("edit-list", 400, **{"layer": "ssap", "object_ids": [IDS["151"]]} | edit)
    assert why in json.dumps(refusal, ensure_ascii=False)


def test_the_promised_rate_follows_an_edit_its_cure_and_their_undoing(me, benches_here):
    as_sent = me.accuracy("ssap")
    spoiled = me.saves("values", "ssap", IDS["102"], values={"Add_Number": 900})
    assert (as_sent, spoiled["causes"], me.accuracy("ssap")) == (40, 1, 30)
    mended = me.saves("values", "ssap", IDS["102"], values={"Add_Number": 104})
    assert (mended["clears"], mended["conflicts"], me.accuracy("ssap")) == (1, [], 40)
    assert "was made on top of this" in str(me.decides("undo", spoiled["id"], status=400))
    me.decides("undo", mended["id"])
    assert me.accuracy("ssap") == 30
    me.decides("undo", spoiled["id"])
    assert (me.accuracy("ssap"), me.values_of("ssap", IDS["102"])["Add_Number"]) == (40, "102")
    assert "accept that first" in str(me.decides("accept", mended["id"], status=400))
    me.decides("accept", spoiled["id"], mended["id"])
    assert me.values_of("ssap", IDS["102"])["FULL_ADDR"] == "104 ELM RD"
    assert list(Event.objects.filter(action__startswith="fix-").order_by("id").values_list("action", flat=True)) == [
        *["fix-edit"] * 2,
        *["fix-undo"] * 2,
        "fix-accept",
    ]
    assert "Add_Number from “102” to “900”" in Event.objects.filter(action="fix-edit").earliest("id").description


def test_an_edit_is_tried_again_when_a_fix_near_it_is_decided_and_not_otherwise(me, upload, benches_here):
    assert me.saves("add", "ssap", place=at(480, 130), address="303 Elm Rd")["causes"] == 1
    me.decides("accept", me.fix("split"))
    assert me.get("submission-proof")["recounting"]
    assert benches_here.recount(upload) == 0
    me.decides("accept", me.fix("range-extension"))
    assert benches_here.recount(upload) == 1
    assert [each["causes"] for each in me.get("edit-list")["results"]] == [0]
    assert not me.get("submission-proof")["recounting"]


def test_two_peoples_edits_add_up_and_one_that_writes_over_another_says_so(me, colleague):
    colleague.saves("values", "ssap", IDS["151"], values={"Add_Number": 153})
    assert me.saves("values", "ssap", IDS["151"], values={"St_PosTyp": "Lane"})["conflicts"] == []
    assert me.values_of("ssap", IDS["151"])["FULL_ADDR"] == "153 ELM LN"
    refused = me.saves("values", "ssap", IDS["151"], values={"Add_Number": 155}, status=409)
    assert refused["conflicts"][0].startswith("The edit “Set Add_Number to “153” on 151 ELM RD” by colleague")
    assert me.values_of("ssap", IDS["151"])["Add_Number"] == "153"
    mine = me.saves("values", "ssap", IDS["151"], values={"Add_Number": 155}, overwrite=True)
    me.decides("undo", mine["id"])
    assert me.values_of("ssap", IDS["151"])["Add_Number"] == "153"


def test_an_edit_is_saved_only_as_it_was_shown(me, colleague):
    shown = me.tries("values", "ssap", IDS["beyond"], values={"Add_Number": 291})
    colleague.saves("values", "ssap", IDS["102"], values={"Unit": "A"})
    colleague.saves("add", "ssap", place=at(470, 130), address="291 Elm Rd")
    now = me.saves("values", "ssap", IDS["beyond"], values={"Add_Number": 291}, seen=shown["seen"], status=409)
    assert (shown["causes"], now["causes"], Edit.objects.count()) == (0, 2, 2)
    me.saves("values", "ssap", IDS["beyond"], values={"Add_Number": 291}, seen=now["seen"])


def test_an_edit_and_an_accepted_fix_do_not_spoil_each_other(me):
    me.decides("accept", me.fix("copy"), me.fix("split"))
    assert "no longer in your edited data" in me.is_refused("values", "ssap", IDS["251 again"], values={"Unit": "B"})
    over = me.saves("values", "rcl", IDS["across"], values={"ToAddr_L": 45}, status=409)
    assert over["conflicts"][0].startswith("The accepted fix")
    piece = me.saves("values", "rcl", 2**40 + IDS["across"], values={"SpeedLimit": 25})
    assert me.values_of("rcl", IDS["across"])["SpeedLimit"] == "45"
    assert "undo that edit first" in str(me.decides("reject", me.fix("split"), status=400))
    me.decides("undo", piece["id"], me.fix("split"))

    me.saves("values", "rcl", IDS["across"], values={"SpeedLimit": 25})
    assert "This conflicts with the edit" in str(me.decides("accept", me.fix("split"), status=400))
    me.saves("move_end", "rcl", IDS["spur"], place=at(500, 100))
    assert "the fix is not needed" in str(me.decides("accept", me.fix("snap"), status=400))
    assert me.decides("accept", me.fix("snap"), me.fix("range-extension")) == {"decided": 1}


def test_cleared_findings_leave_the_workbench_and_its_map_shows_the_edits(me, cast, upload):
    client = signed_in_client(cast.viewer)
    box = ",".join(map(str, [*at(0, -300), *at(900, 400)]))

    def page(route, **query):
        return client.get(reverse(f"results:{route}", args=[upload.pk]), query)

    def drawn(**query):
        base = page("base-map", view=box, zoom=19, **query).json()
        return (
            sorted(each[2] for each in base["points"]),
            sorted({each[0] for each in base["streets"]}),
            len(base["segments"]),
        )

    as_sent = drawn()
    me.saves("values", "ssap", IDS["beyond"], values={"Add_Number": 291})
    me.saves("delete", "ssap", IDS["110"])
    me.saves("values", "rcl", IDS["spur"], values={"St_Name": "<b>Oaks</b>"})
    me.saves("split", "rcl", IDS["first"], place=at(200, 100))
    me.saves("values", "ssap", IDS["102"], values={"Add_Number": 900})
    numbers = sorted([*(each for each in as_sent[0] if each not in ("305", "110", "102")), "291", "900"])
    assert drawn(edits="1") == (numbers, ["<B>OAKS</B> LN", "ELM RD", "PINE RD"], as_sent[2] + 1)
    assert drawn() == as_sent
    rows = page("workbench").content.decode()
    assert "305 ELM RD" not in rows and "1 cleared by edits" in rows
    assert "900 ELM RD is outside every address range" in rows
    assert "<b>Oaks" not in page("fixes").content.decode()
    assert "305 ELM RD" in page("rows", cleared="true").content.decode()
    assert "305 ELM RD" not in page("markers", view=box, zoom=19).content.decode()
