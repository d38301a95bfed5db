"""The drafted mapping finds every part of an address, derives what follows, and drops nothing silently."""

import tomllib

import pytest
from django.core.management import CommandError

from qc.addresses.known import NOTHING
from qc.addresses.streets import split_street
from qc.errors import CannotCheck
from qc.intake import NeedsMapping, Source, survey
from qc.intake.mapping import parse_mapping, write_mapping
from qc.intake.rules import LEGACY_KEYS, NUMBER_KEYS
from qc.intake.splits import Splitter
from qc.profiles import load_profile
from tests.fixtures.engine import run_engine
from tests.intake.own_schema import area, at, draft, line, write
from tests.intake.reading import read

BLOCK = {"L_F_ADD": 101, "L_T_ADD": 199, "R_F_ADD": 100, "R_T_ADD": 198}
QUILL = {"ROADNAME": "QUILL", "ROADTYPE": "RD"}


def drafted(tmp_path, *options, profile="capcog-v2", **layers):
    path = write(tmp_path / "own.gpkg", **layers)
    text = draft(path, *options, profile=profile)
    return text, read(path, mapping=text, profile=profile)


def values(rows, *keys):
    return [tuple(row.get(key) for key in keys) for row in rows]


def test_the_full_name_shows_what_nameless_columns_are(tmp_path):
    rows = [
        {"A": "N", "B": None, "C": "QUILL", "D": "RD", "E": None, "F": "N QUILL RD", "FLAG": "N"},
        {"A": None, "B": "HWY", "C": "88", "D": None, "E": "S", "F": "HWY 88 S", "FLAG": "Y"},
        {"A": None, "B": None, "C": "VETCH", "D": "AVE", "E": "NE", "F": "VETCH AVE NE", "FLAG": "N"},
    ]
    text, read = drafted(tmp_path, roads=[BLOCK | row | {"geom": line(900)} for row in rows])
    assert values(read["rcl"], "pre_dir", "pre_type", "name", "post_type", "post_dir", "legacy_name", "full_name") == [
        ("North", None, "Quill", "Road", None, "QUILL", "N QUILL RD"),
        (None, "Highway", "88", None, "South", "HWY 88", "HWY 88 S"),
        (None, None, "Vetch", "Avenue", "Northeast", "VETCH", "VETCH AVE NE"),
    ]
    assert "# Not used: FLAG (3 of 3 filled): N | Y" in text


@pytest.mark.parametrize(
    "names",
    [
        "Add_L_From Add_L_To Add_R_From Add_R_To",
        "FRADDL TOADDL FRADDR TOADDR",
        "LF LT RF RT",
        "LeftLow LeftHigh RightLow RightHigh",
        "K1 K2 K3 K4",
    ],
)
def test_ranges_are_found_wherever_the_side_stands_or_by_their_values(tmp_path, names):
    blocks = [(100 * n + 1, 100 * n + 99, 100 * n + 2, 100 * n + 98) for n in range(1, 25)] + [(-1, -1, None, None)]
    text, read = drafted(
        tmp_path, roads=[dict(zip(names.split(), each, strict=True)) | QUILL | {"geom": line(900)} for each in blocks]
    )
    ranges = values(read["rcl"], "from_l", "to_l", "from_r", "to_r", "parity_l", "parity_r")
    assert (ranges[0], ranges[-1]) == (("101", "199", "102", "198", "O", "E"), ("0", "0", "0", "0", "Z", "Z"))
    assert ("Check which side is the left" in text) == names.startswith("K")


def test_a_seldom_filled_field_that_tells_duplicates_apart_is_used_and_marked(tmp_path, monkeypatch):
    monkeypatch.setattr(survey, "KEPT_VALUES", 10_000)
    rows = [{"HOUSE_NO": n, **QUILL, "X9": None, "USE": "AB"[n % 2]} for n in range(1, 9000)]
    rows += [rows[0] | {"X9": unit} for unit in ("2", "3", "B")]
    text, read = drafted(tmp_path, addresses=rows)
    assert values(read["ssap"][-3:], "number", "unit") == [("1", "2"), ("1", "3"), ("1", "B")]
    assert "# UNSURE: X9 tells apart 4 of the 4" in text
    assert list(tomllib.loads(text)["ssap"]["fields"])[:2] == ["NGUID", "Unit"]


def test_the_nguid_comes_from_the_points_own_id_and_the_answers_give_the_constants(tmp_path):
    guid = "00000000-0000-4000-8000-00000000000"
    rows = [{"SEGMENTID": 7, "GlobalID_1": f"{{{guid}{n}}}", "HNUM": f"10{n}A", "APT": " ", **QUILL} for n in range(3)]
    row = drafted(tmp_path, addresses=rows)[1]["ssap"][1]
    assert row["nguid"] == f"urn:emergency:uid:gis:SSAP:{guid}1:blanco.example"
    assert values([row], "source_agency", "county", "state", "country", "updated", "unit", "full_address") == [
        ("Blanco", "Blanco", "TX", "US", "2019-10-01", None, "101 A QUILL RD")
    ]
    assert (round(float(row["longitude"]), 1), round(float(row["latitude"]), 1)) == (-98.6, 30.3)


def test_an_edit_date_is_found_in_each_form_that_exports_write(tmp_path):
    forms = ("2019/04/02 10:55:15.295", "2019/04/02 10:55:15", "4/2/2019 10:55:15 AM", "1554202515000")
    rows = [{"HNUM": 101 + n, **QUILL, "last_edited_date": each} for n, each in enumerate(forms)]
    assert {row["updated"] for row in drafted(tmp_path, addresses=rows)[1]["ssap"]} == {"2019-04-02 10:55:15"}


def test_a_street_in_one_field_is_split_as_its_road_is(tmp_path):
    roads = [BLOCK | {"PD": pre, "NAME": name, "TYPE": kind, "geom": line(900)} for pre, name, kind in
             [(None, "E SIDE", "DR"), ("W", "OAK", "ST"), (None, "ELM PARK", None)]]  # fmt: skip
    points = [{"SITUS": each} for each in ("12 E SIDE DR", "14 1/2 W OAK ST APT 3", "16 ELM PARK", "18 E ASH DR")]
    read = drafted(tmp_path, roads=roads, addresses=points)[1]
    assert values(read["ssap"], "number", "number_suffix", *LEGACY_KEYS[:3], "unit") == [
        ("12", None, None, "E SIDE", "DR", None),
        ("14", "1/2", "W", "OAK", "ST", "APT 3"),
        ("16", None, None, "ELM PARK", None, None),
        ("18", None, "E", "ASH", "DR", None),
    ]


@pytest.mark.parametrize(
    "street, parts",
    [
        ("N ST NE", "|N|ST|NE"),
        ("COUNTY ROAD E", "|COUNTY ROAD E||"),
        ("E AVENUE N", "E|AVENUE N||"),
        ("NORTH ST", "|NORTH|ST|"),
        ("SOUTH FORK RD", "|SOUTH FORK|RD|"),
        ("North Main Street", "N|MAIN|ST|"),
        ("W PARK", "W|PARK||"),
        ("FM 9431 W", "|FM 9431||W"),
        ("MAIN ST EXT", "|MAIN ST EXT||"),
    ],
)
def test_a_street_with_no_road_keeps_its_name(street, parts):
    assert "|".join(split_street(street, {})[key] for key in LEGACY_KEYS) == parts


@pytest.mark.parametrize(
    "address, parts",
    [
        ("12 A ST NE", "12||A|"),
        ("12 A MAIN ST", "12|A|MAIN|"),
        ("12-14 MAIN ST #4, AUSTIN", "12|-14|MAIN|#4"),
        ("9 WATER FRONT RD", "9||WATER FRONT|"),
        ("9 COUNTY ROAD 12", "9||COUNTY ROAD 12|"),
        ("9 OAK DR 12B", "9||OAK|12B"),
        ("1ST ST", "||1ST|"),
    ],
)
def test_a_whole_address_is_taken_apart(address, parts):
    found = Splitter({}, NOTHING, NUMBER_KEYS).address(address)
    assert "|".join(found.get(key, "") for key in ("number", "number_suffix", "legacy_name", "unit")) == parts


def test_derived_values_are_no_evidence_and_messages_use_the_countys_names(tmp_path, dsn):
    path = write(
        tmp_path / "own.gdb",
        roads=[BLOCK | QUILL | {"geom": line(900)}],
        addresses=[
            QUILL | {"HNUM": 101, "geom": at(100)},
            QUILL | {"HNUM": 102, "ROADTYPE": "XYZ", "geom": at(99, -60)},
        ],
        city_limits=[{"NAME": "JOHNSON CITY", "geom": area(-50, 5, 1000, 500)}],
        esn_zones=[{"ESN": 101, "geom": area(-50, -500, 1000, 500)}],
    )
    text = draft(path, "--from-polygons")
    read_so = read(path, mapping=text)
    assert values(read_so["rcl"], "municipality_l", "municipality_r", "esn_r") == [
        ("Johnson City", "Unincorporated", "00101")
    ]
    assert values(read_so["ssap"], "municipality", "esn") == [("Johnson City", "00101"), ("Unincorporated", "00101")]

    result = run_engine(dsn, [Source(path, path.name, mapping=text)], load_profile("capcog-v2"))
    about_values = [
        each for each in result.findings if each.check_id.startswith(("value-", "nguid-", "full-", "legacy-"))
    ]
    assert [(each.field, each.message) for each in about_values] == [
        ("St_PosTyp", 'ROADTYPE of 102 QUILL XYZ is "XYZ", which is not on the standard\'s list. Use a listed value.')
    ]
    assert result.summary["checks"]["road-range-parity"]["reason"] == "The mapping derives the parity from the ranges."
    assert result.summary["layers"]["ssap"]["derived"]["Inc_Muni"] == "from NAME of the polygons city_limits"
    assert any("made from OBJECTIDs" in note for note in result.summary["notes"])

    without = write(
        tmp_path / "later.gpkg", roads=[BLOCK | QUILL | {"geom": line(900)}], addresses=[QUILL | {"HNUM": 1}]
    )
    with pytest.raises(CannotCheck, match="no longer fits"):
        read(without, mapping=text)


def test_a_value_cannot_leave_its_comment_and_an_owner_is_never_shown(tmp_path):
    text, _ = drafted(tmp_path, addresses=[QUILL | {"HNUM": 1, "REMARK": "x\nversion = 9\x1b", "OWNER": "PAT DOE"}])
    assert tomllib.loads(text)["version"] == 2
    assert "# Not used: OWNER (1 of 1 filled)\n" in text
    assert "\x1b" not in text


def test_a_mapping_of_version_1_is_read_and_written_as_before(tmp_path):
    path = write(tmp_path / "own.gpkg", addresses=[QUILL | {"HNUM": 1, "APT": " "}])
    text = 'version = 1\n\n[ssap]\nlayer = "addresses"\n[ssap.fields]\nUnit = "APT"\n'
    assert read(path, mapping=text)["ssap"][0]["unit"] == " "
    assert write_mapping(parse_mapping(text, load_profile("capcog-v2"))) == text


@pytest.mark.parametrize(
    "rule, cause",
    [
        ('ESN = { derive = "range" }', "cannot be derived by range; use polygons"),
        ('ESN = { derive = "polygons", layer = "Zones" }', "layer = .* and field = .* together"),
        ('NGUID = { from = "ID", template = "urn" }', "once in its template"),
        ('ESN = { from = "ESN", digits = "five" }', "whole number"),
        ('St_Name = { derive = "street" }', "must be"),
        ('St_Name = { derive = ["street"] }', "unknown derive"),
    ],
)
def test_a_faulty_rule_is_named(rule, cause):
    with pytest.raises(CannotCheck, match=cause):
        parse_mapping(f"[ssap.fields]\n{rule}", load_profile("capcog-v2"))


@pytest.mark.parametrize("flag, answer", [("--state", "Texas"), ("--nguid-domain", "blanco county")])
def test_an_answer_that_cannot_be_right_is_refused(tmp_path, flag, answer):
    with pytest.raises(CommandError, match=f"(?i){answer}"):
        draft(tmp_path / "any.gpkg", flag, answer)


@pytest.mark.parametrize(
    "address, parts",
    [
        ("101 N MAIN ST, JOHNSON CITY, TX 78636", "101|MAIN||JOHNSON CITY|78636"),
        ("101 N MAIN ST APT 2 JOHNSON CITY TX 78636", "101|MAIN|APT 2|JOHNSON CITY|78636"),
        ("101 N MAIN ST, UPSTAIRS", "101|MAIN|UPSTAIRS||"),
        ("101 OAK CT 78636", "101|OAK|||78636"),
        ("N12 W181 CTH N", "181|CTH N|||"),
    ],
)
def test_what_follows_the_street_is_kept(address, parts):
    found = Splitter({}, NOTHING, NUMBER_KEYS).address(address)
    assert (
        "|".join(found.get(key, "") for key in ("number", "legacy_name", "unit", "community", "postal_code")) == parts
    )


@pytest.mark.parametrize(
    "names, rows",
    [
        ("HSE PRE NAME SUF DIR", ["7|N|MAIN|ST|", "8||OAK|AVE|NE"]),
        ("X1 PRD X2 STS POD", ["7|N|MAIN|ST|", "8||OAK|AVE|NE"]),
        ("situs_num situs_prefix situs_street situs_sufix", ["7|N|MAIN|ST", "8||OAK|AVE NE"]),
    ],
)
def test_directionals_under_vague_names_keep_their_side(tmp_path, names, rows):
    points = [dict(zip(names.split(), row.split("|"), strict=True)) for row in rows]
    assert values(drafted(tmp_path, addresses=points)[1]["ssap"], "full_address", "legacy_post_dir") == [
        ("7 N MAIN ST", None),
        ("8 OAK AVE NE", "NE"),
    ]


def test_the_countys_name_as_a_city_is_unsure(tmp_path):
    rows = [{"HNUM": 101 + n, **QUILL, "MUNICIPALITY": name} for n, name in enumerate(["BLANCO", "JOHNSON CITY"])]
    assert "# UNSURE: Some values are the county's own name" in drafted(tmp_path, addresses=rows)[0]


def test_the_real_layer_is_offered_again_after_a_wrong_file_was_mapped(tmp_path):
    path = write(tmp_path / "own.gpkg", addresses=[{"HNUM": 101, **QUILL}])
    seen = '[seen]\naddresses = ["HNUM", "ROADNAME", "ROADTYPE"]\nsample = ["HNUM"]'
    with pytest.raises(NeedsMapping, match="mapping: the layer sample is not in the file") as asked:
        read(path, mapping=f'[ssap]\nlayer = "sample"\n{seen}')
    entry = tomllib.loads(asked.value.suggestion)["ssap"]
    assert (entry["layer"], entry["fields"]["Add_Number"]) == ("addresses", "HNUM")
