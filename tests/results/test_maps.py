import json

import pytest

from submissions.results.history import versions_of
from submissions.results.maps import MapView, base_map, extent_of
from tests.results.made import feature, made_upload

BOX = (-98.42, 30.26, -98.39, 30.28)
SQUARE = "MULTIPOLYGON(((-98.5 30.2,-98.3 30.2,-98.3 30.3,-98.5 30.3,-98.5 30.2)))"


@pytest.fixture
def versions(cast):
    layers = {
        "rcl": [
            feature(1, "MULTILINESTRING((-98.41 30.27,-98.405 30.27))", from_l="1", to_l="99"),
            feature(2, "LINESTRING(-98.405 30.27,-98.40 30.27)"),
            feature(3),
        ],
        "ssap": [feature(1, "POINT(-98.407 30.2701)", number=12, number_suffix="A")],
        "ali": [feature(1, "POINT(-98.407 30.2701)", number=12, tn="8305550100")],
        "provisioning": [feature(1, SQUARE)],
        "fire": [feature(1, SQUARE)],
    }
    return list(versions_of(made_upload(cast.agency, layers)).values())


def test_from_afar_a_street_is_one_line_and_there_are_no_points(versions):
    data = json.loads(base_map(versions, MapView(BOX, 14)))
    assert [(name, reach) for name, reach, _ in data["streets"]] == [("MAIN ST", 960)]
    assert data["points"] == data["segments"] == []
    assert [polygon[0] for polygon in data["polygons"]] == ["provisioning"]
    assert data["boundaries"] == [["fire", "Fire"]]


def test_from_close_there_are_ranges_and_house_numbers_but_no_telephone_number(versions):
    text = base_map(versions, MapView(BOX, 18, "fire"))
    data = json.loads(text)
    assert ["1", "99", None, None] in [segment[:4] for segment in data["segments"]]
    assert data["points"] == [[-98.407, 30.2701, "12A"]]
    assert {polygon[0] for polygon in data["polygons"]} == {"provisioning", "fire"}
    assert "5550100" not in text


def test_a_stray_point_does_not_shrink_the_county_to_a_dot(cast):
    points = [feature(n, f"POINT({-98.4 + n / 100} 30.2)") for n in range(1, 31)] + [feature(31, "POINT(0 0)")]
    versions = versions_of(made_upload(cast.agency, {"ssap": points})).values()
    assert extent_of(versions) == pytest.approx((-98.39, 30.2, -98.1, 30.2))
