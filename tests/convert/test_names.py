import pytest

from qc.street_names import SPELLED_KEYS, STREET_KEYS, mixed_case, spell_out


def spelled(name, **parts):
    return spell_out(dict.fromkeys(STREET_KEYS, "") | {"legacy_name": name} | parts)


@pytest.mark.parametrize(
    ("upper", "mixed"),
    [
        ("MCKINNEY FALLS", "McKinney Falls"),
        ("O'CONNOR", "O'Connor"),
        ("HUNTER'S  GLEN ", "Hunter's Glen"),
        ("21ST", "21st"),
        ("12B", "12B"),
        ("THE LAKE OF THE WOODS", "The Lake of the Woods"),
        ("LBJ RANCH", "LBJ Ranch"),
        ("HENRY VIII", "Henry VIII"),
        ("PEÑA-ÁLVAREZ", "Peña-Álvarez"),
        ("DeSoto", "DeSoto"),
    ],
)
def test_mixed_case(upper, mixed):
    assert mixed_case(upper) == mixed


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        (
            "MAIN",
            {"legacy_pre_dir": "W", "legacy_type": "ST"},
            {"pre_dir": "West", "name": "Main", "post_type": "Street"},
        ),
        ("DRVW", {}, {"name": "Driveway"}),
        ("FM 2224", {}, {"pre_type": "Farm to Market Road", "name": "2224"}),
        ("FM 2224", {"pre_type": "FARM TO MARKET"}, {"pre_type": "Farm to Market Road", "name": "2224"}),
        ("12", {"pre_type": "RANCH ROAD"}, {"pre_type": "Ranch Road", "name": "12"}),
        ("FORTUNA", {"pre_type": "VIA"}, {"pre_type": "Via", "name": "Fortuna"}),
        (
            "US HWY 281",
            {"legacy_post_dir": "N", "post_mod": "BUS"},
            {"pre_type": "United States Highway", "name": "281", "post_dir": "North", "post_mod": "Business"},
        ),
        ("AVE C", {}, {"pre_type": "Avenue", "name": "C"}),
        ("AVENUE OF THE STARS", {}, {"pre_type": "Avenue", "pre_sep": "of the", "name": "Stars"}),
        ("MACHETE", {"legacy_type": "TRL"}, {"name": "Machete", "post_type": "Trail"}),
        ("", {}, {}),
    ],
)
def test_plain_streets_are_spelled_out_with_no_doubt(name, old, new):
    street = spelled(name, **old)
    assert {key: street.parts[key] for key in SPELLED_KEYS if street.parts[key]} == new
    assert street.parts["legacy_name"] == name
    assert street.doubts == {}


@pytest.mark.parametrize(
    ("name", "key", "says"),
    [
        ("ST JOHNS", "name", "ST looks abbreviated"),
        ("OLD FM 20", "name", "holds a route"),
        ("MACDONALD", "name", "capitals"),
        ("PR 4", "pre_type", "Park Road"),
    ],
)
def test_guesses_are_owned_up_to(name, key, says):
    doubts = spelled(name).doubts
    assert list(doubts) == [key]
    assert says in doubts[key][1]


def test_a_direction_of_travel_becomes_a_modifier_and_the_whole_legacy_name_stays_the_same():
    street = spelled("MOPAC", legacy_type="EXPY", legacy_post_dir="NB")
    assert [street.parts[key] for key in ("post_type", "post_dir", "post_mod")] == ["Expressway", "", "Northbound"]
    assert [street.parts[key] for key in ("legacy_name", "legacy_type", "legacy_post_dir")] == ["MOPAC EXPY NB", "", ""]
    assert street.doubts["legacy_name"][0] == "travel-direction"
