"""The guesser goes by what the data says when it is read each way, and asks when two readings are close."""

import tomllib

import pytest
import shapely

from qc.intake.model import SourceField, SourceLayer
from qc.intake.restoring import restored_names
from qc.profiles import load_profile
from tests.intake.own_schema import X, Y, at
from tests.intake.reading import read
from tests.intake.test_guessing import BLOCK, QUILL, drafted, values

NAMES = "Quill Vetch Alder Birch Cedar Elder Sorrel Teasel Yarrow Juniper Mallow Nettle".split()  # noqa: SIM905
TYPES = "St Dr Rd Ln Ct Ave Cir Way Trl Blvd Pl Loop".split()  # noqa: SIM905
RANGE_KEYS = ("from_l", "to_l", "from_r", "to_r")


def town(blocks=4):
    """Each block's street, its ranges, and its line. The streets run east, with odd numbers on the left."""
    for row, (name, kind) in enumerate(zip(NAMES, TYPES, strict=True)):
        for block in range(blocks):
            start, west, y = 100 * (block + row + 1), X + 500 * block, Y + 400 * row
            line = shapely.MultiLineString([[(west, y), (west + 500, y)]])
            yield name, kind, (start + 1, start + 99, start + 2, start + 98), line


def roads(*range_names, more=lambda ranges: {}):
    return [
        {
            "ROADNAME": name,
            "ROADTYPE": kind,
            **dict(zip(range_names, ranges, strict=True)),
            **more(ranges),
            "geom": line,
        }
        for name, kind, ranges, line in town()
    ]


def houses(left=60):
    return [
        {"HNUM": ranges[side] + 40, "ROADNAME": name, "ROADTYPE": kind, "geom": shapely.Point(x + 200, y + offset)}
        for name, kind, ranges, line in town()
        for x, y in [line.bounds[:2]]
        for side, offset in ((0, left), (2, -left))
    ]


def unsure(text):
    lines = text.splitlines()
    pairs = zip(lines, lines[1:], strict=False)  # noqa: RUF007
    return {line.split()[0] for above, line in pairs if above.startswith("# UNSURE") and line[0] != "#"} - {"NGUID"}


@pytest.mark.parametrize("nothing", [None, 0])
def test_a_filled_field_goes_before_an_empty_one_with_a_better_name(tmp_path, nothing):
    better = dict.fromkeys(("FromAddr_L", "ToAddr_L", "FromAddr_R", "ToAddr_R"), nothing)
    rows = roads(
        "old_lf",
        "old_lt",
        "old_rf",
        "old_rt",
        more=lambda ranges: better | {"St_Name": None, "Parity_L": None, "Parity_R": None},
    )
    rows[0] |= dict(zip(better, (1, 9, 2, 8), strict=True)) if nothing == 0 else {}
    text, found = drafted(tmp_path, roads=rows)
    assert values(found["rcl"][1:2], *RANGE_KEYS, "name", "parity_l") == [("201", "299", "202", "298", "Quill", "O")]
    assert not unsure(text)


def test_road_classes_under_a_types_name_are_not_the_types(tmp_path):
    rows = [
        BLOCK | {"NAME": name, "TYPE": ("Street", "Highway", "Local")[place % 3], "F7": kind, "geom": line}
        for place, (name, kind, _, line) in enumerate(town())
    ]
    text, found = drafted(tmp_path, roads=rows)
    assert {row["legacy_type"] for row in found["rcl"]} == {each.upper() for each in TYPES}
    assert "St_PosTyp" in unsure(text)


def test_a_class_that_repeats_the_name_is_no_pre_type(tmp_path):
    rows = roads(*BLOCK, more=lambda ranges: {"KIND": None})
    rows += [
        rows[0] | {"ROADNAME": f"{kind} {9000 + n}", "ROADTYPE": None, "KIND": kind}
        for n, kind in enumerate(("FM", "CR"))
    ]
    assert values(drafted(tmp_path, roads=rows)[1]["rcl"][-2:], "full_name") == [("FM 9000",), ("CR 9001",)]


@pytest.mark.parametrize("left, first", [(60, "K1"), (-60, "K3")])
def test_the_points_show_which_nameless_range_is_the_left(tmp_path, left, first):
    text, _ = drafted(tmp_path, roads=roads("K1", "K2", "K3", "K4"), addresses=houses(left))
    assert tomllib.loads(text)["rcl"]["fields"]["FromAddr_L"] == first
    assert unsure(text) >= {"FromAddr_L", "ToAddr_L", "FromAddr_R", "ToAddr_R"}


def test_named_sides_are_kept_and_marked_when_the_points_contradict_them(tmp_path):
    text, _ = drafted(tmp_path, roads=roads(*BLOCK), addresses=houses(-60))
    assert tomllib.loads(text)["rcl"]["fields"]["FromAddr_L"] == "L_F_ADD"
    assert "Check that left and right are not swapped" in text


def test_two_sets_of_ranges_are_both_shown_with_samples(tmp_path):
    def actual(ranges):
        return {f"ACT_{name}": end + step for name, end, step in zip(BLOCK, ranges, (10, -10, 10, -10), strict=True)}

    text, _ = drafted(tmp_path, roads=roads(*BLOCK, more=actual))
    assert unsure(text) == {"FromAddr_L", "ToAddr_L", "FromAddr_R", "ToAddr_R"}
    assert 'FromAddr_L is now 101 | 501 | 901. With FromAddr_L = "ACT_L_F_ADD" it would be 111 | 511 | 911.' in text


def test_ranges_that_lose_only_by_their_names_are_shown(tmp_path):
    rows = roads(*BLOCK, more=lambda ranges: dict(zip(("K1", "K2", "K3", "K4"), ranges, strict=True)))
    for row in rows[::2]:
        row |= dict.fromkeys(BLOCK, 0)
    assert unsure(drafted(tmp_path, roads=rows)[0]) == {"FromAddr_L", "ToAddr_L", "FromAddr_R", "ToAddr_R"}


def test_a_range_is_known_by_the_start_of_a_name_with_no_gaps(tmp_path):
    rows = roads(*(f"{start}THEORETIC" for start in ("FROMRIGHT", "TORIGHT", "FROMLEFT", "TOLEFT")))
    assert values(drafted(tmp_path, roads=rows)[1]["rcl"][:1], *RANGE_KEYS) == [("102", "198", "101", "199")]


def test_a_name_that_has_its_type_is_given_no_second(tmp_path):
    rows = [BLOCK | {"ST_NAME": f"{name} {kind}", "ROADTYPE": "Street", "geom": line} for name, kind, _, line in town()]
    assert values(drafted(tmp_path, roads=rows)[1]["rcl"][4:5], "name", "legacy_type") == [("Vetch", "DR")]


def with_owners(every):
    """One house in so many has an owner who lives elsewhere in the town."""
    rows = houses()
    addresses = [f"{row['HNUM']} {row['ROADNAME']} {row['ROADTYPE']}" for row in rows]
    return [
        {"ADDRESS": addresses[place - 20 * (place % every == 0)], "PROP_LOC": addresses[place], "geom": row["geom"]}
        for place, row in enumerate(rows)
    ]


@pytest.mark.parametrize("every", [1, 3])
def test_the_owners_address_is_not_the_houses(tmp_path, every):
    found = drafted(tmp_path, roads=roads(*BLOCK), addresses=with_owners(every))[1]["ssap"]
    assert values(found, "number", "name") == [(str(row["HNUM"]), row["ROADNAME"]) for row in houses()]


def test_with_no_roads_to_tell_two_addresses_apart_the_number_is_asked_about_with_the_street(tmp_path):
    text, _ = drafted(tmp_path, addresses=with_owners(3))
    assert unsure(text) >= {"Add_Number", "St_Name"}
    assert 'With Add_Number = { from = "PROP_LOC", derive = "address" } it would be' in text


def test_the_roads_names_are_those_that_the_points_have(tmp_path):
    rows = [
        {"STREET": f"{row['ROADNAME'][::-1]} Rd", "NAME911": f"{row.pop('ROADNAME')} {row.pop('ROADTYPE')}", **row}
        for row in roads(*BLOCK)
    ]
    assert {row["name"] for row in drafted(tmp_path, roads=rows, addresses=houses())[1]["rcl"]} == set(NAMES)


def test_four_ids_are_no_ranges(tmp_path):
    ids = [
        {name: (place * step) % 997 for name, step in (("A", 7), ("B", 131), ("C", 353), ("D", 571))}
        for place in range(48)
    ]
    rows = [
        each | {"ROADNAME": name, "ROADTYPE": kind, "geom": line}
        for each, (name, kind, _, line) in zip(ids, town(), strict=True)
    ]
    assert "FromAddr_L" not in tomllib.loads(drafted_text(tmp_path, roads=rows))["rcl"]["fields"]


def drafted_text(tmp_path, **layers):
    return drafted(tmp_path, **layers)[0]


def cut(names):
    """As a shapefile names them."""
    taken = []
    for name in names:
        forms = (name[:10], *(f"{name[:8]}_{n}" for n in range(1, 10)))
        taken.append(next(each for each in forms if each not in taken))
    return taken


@pytest.mark.parametrize(
    "rename",
    [
        lambda fields: cut([each.label.replace(" ", "_").replace("-", "_") for each in fields]),
        lambda fields: cut([each.label.replace(" ", "").replace("-", "") for each in fields]),
        lambda fields: [each.label.replace(" ", "_").replace("-", "_") for each in fields],
        lambda fields: [f"GIS_Streets_{each.name}" for each in fields],
    ],
    ids=["cut", "cut with no gaps", "descriptive", "joined"],
)
@pytest.mark.parametrize(
    "lacking", [(), ("pre_mod", "pre_sep", "legacy_post_dir", "unincorporated_l", "unincorporated_r")]
)
def test_the_standards_fields_are_found_behind_other_names(tmp_path, rename, lacking):
    skipped = ("updated", "effective", "expires", *lacking)
    fields = [each for each in load_profile("nena-v2").layers["rcl"].fields if each.key not in skipped]
    rows = []
    for place, (name, kind, ranges, line) in enumerate(town()):
        street = {"name": name, "post_type": "Street", "legacy_name": name.upper(), "legacy_type": "ST"}
        if kind in ("Rd", "Ln"):
            street = {"pre_type": "County Road", "name": str(900 + place), "legacy_name": f"CR {900 + place}"}
        street |= {"pre_dir": "North", "legacy_pre_dir": "N"} if place % 5 == 0 else {}
        row = street | dict(zip(RANGE_KEYS, ranges, strict=True))
        rows.append(
            row | {"municipality_l": "Tiny", "municipality_r": "Unincorporated" if place % 7 else "Tiny", "geom": line}
        )
    sent = [
        {name: row.get(field.key) for name, field in zip(rename(fields), fields, strict=True)} | {"geom": row["geom"]}
        for row in rows
    ]
    keys = (
        "pre_dir",
        "pre_type",
        "name",
        "post_type",
        "legacy_name",
        "legacy_type",
        "municipality_l",
        "municipality_r",
    )
    text, found = drafted(tmp_path, profile="nena-v2", roads=sent)
    assert values(found["rcl"], *keys) == values(rows, *keys), text
    assert values(found["rcl"][:1], *RANGE_KEYS) == [("101", "199", "102", "198")]


def test_a_short_start_that_many_names_have_is_no_tables_name():
    names = ("St_PreDir", "St_Name", "St_PosTyp", "St_PosDir", "St_PreMod")
    layer = SourceLayer("Roads", "geodatabase", "line", 1, tuple(map(SourceField, names)))
    assert tuple(restored_names(layer).values()) == names


def test_a_parity_that_is_empty_where_the_range_is_becomes_z(tmp_path):
    rows = roads(*BLOCK, more=lambda ranges: {"PAR_L": "O", "PAR_R": "E"})
    rows[1] |= {"L_F_ADD": None, "L_T_ADD": None, "PAR_L": None}
    rows[2] |= {"PAR_R": "O"}
    found = drafted(tmp_path, roads=rows)[1]["rcl"]
    assert values(found[1:3], "parity_l", "parity_r") == [("Z", "E"), ("O", "O")]


def test_values_that_are_kept_by_even_and_odd_side_follow_the_ranges(tmp_path):
    rows = roads(*BLOCK, more=lambda ranges: {"ESN_E": 202, "ESN_O": 201})
    rows[1] |= {"L_F_ADD": 202, "L_T_ADD": 298, "R_F_ADD": 201, "R_T_ADD": 299}
    rows[2] |= {"L_F_ADD": 0, "L_T_ADD": 0, "R_F_ADD": 301, "R_T_ADD": 399}
    rows[3] |= dict.fromkeys(BLOCK, 0)
    text, found = drafted(tmp_path, roads=rows)
    odd_left, even_left = ("00201", "00202"), ("00202", "00201")
    assert values(found["rcl"][:4], "esn_l", "esn_r") == [odd_left, even_left, even_left, odd_left]
    assert tomllib.loads(text)["version"] == 3


def test_nguids_in_the_older_form_are_rewritten_with_their_own_domains(tmp_path):
    sent = ("SSAP7@city.example", "8@blanco.example", "urn:emergency:uid:gis:SSAP:9:blanco.example")
    rows = [{"HNUM": 101 + n, **QUILL, "Site_NGUID": each} for n, each in enumerate(sent)]
    text, found = drafted(tmp_path, addresses=rows)
    assert [row["nguid"] for row in found["ssap"]] == [
        "urn:emergency:uid:gis:SSAP:SSAP7:city.example",
        "urn:emergency:uid:gis:SSAP:8:blanco.example",
        sent[2],
    ]
    saved_earlier = text.replace('transform = "nguid", ', "")
    assert [row["nguid"] for row in read(tmp_path / "own.gpkg", mapping=saved_earlier)["ssap"]] == list(sent)


def test_a_unit_is_taken_out_of_the_street_field(tmp_path):
    rows = [{"HNUM": 8, "FULL_STR": each} for each in ("DOCK SQ UNIT 2", "DOCK SQ UNIT 3", "MAIN ST", "OAK AVE")]
    found = drafted(tmp_path, addresses=rows)[1]["ssap"]
    assert values(found, "legacy_name", "legacy_type", "unit")[:3] == [
        ("DOCK", "SQ", "UNIT 2"),
        ("DOCK", "SQ", "UNIT 3"),
        ("MAIN", "ST", None),
    ]


def test_front_and_rear_need_no_identifier(tmp_path):
    units = (("Apt", "1"), ("Frnt", None), ("Rear", None))
    rows = [{"HNUM": 121, **QUILL, "UNIT_TYPE": kind, "UNIT_IDENTIFIER": name} for kind, name in units]
    assert values(drafted(tmp_path, addresses=rows)[1]["ssap"], "unit") == [("Apt 1",), ("Frnt",), ("Rear",)]


@pytest.mark.parametrize("prefix, parts", [("83-", ("83-", "121", None)), (None, (None, "83", "-121"))])
def test_the_roads_prefixes_say_how_a_number_with_a_hyphen_is_read(tmp_path, prefix, parts):
    streets = roads(*BLOCK, more=lambda ranges: {"AdNumPre_L": prefix, "AdNumPre_R": prefix})
    points = [{"HOUSE_NUMBER": f"83-{number}", **QUILL, "geom": at(number)} for number in (121, 125)]
    found = drafted(tmp_path, roads=streets, addresses=points)[1]["ssap"]
    assert values(found[:1], "number_prefix", "number", "number_suffix") == [parts]


def test_features_that_are_not_in_use_are_pointed_out_and_kept(tmp_path):
    rows = [{"HNUM": 101 + n, **QUILL, "STATUS": each} for n, each in enumerate(("Active", "Retired"))]
    text, found = drafted(tmp_path, addresses=rows)
    assert 'leave_out = { STATUS = ["Retired"] }' in text
    assert len(found["ssap"]) == 2
