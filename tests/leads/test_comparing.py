"""The comparison alone, on a street that is drawn in meters, and the reading of each kind of file."""

import json

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

from qc.errors import CannotCheck
from qc.intake import Source
from qc.leads import County, Records, compare, read_records
from qc.leads.county import Point, Road


def degrees(shape):
    return shapely.transform(shape, lambda xy: xy / (96_127, 111_000) + (-98, 30))


def point(number, x, y=20, street="ELM ST", suffix="", placement=""):
    at = degrees(shapely.Point(x, y))
    return Point(street, street, number, suffix, placement, f"{number} {street}", "BLANCO|78606", at.x, at.y)


def road(street, *vertices, left=(0, 0), right=(0, 0)):
    return Road(street, street, left, right, "BLANCO", degrees(shapely.LineString(vertices)))


def square(x, y, side):
    return shapely.box(x - side / 2, y - side / 2, x + side / 2, y + side / 2)


def records(kind, rows, name=None):
    shapes = np.array([degrees(shape) if shape else None for _, shape, *_ in rows], object)
    return Records(name or kind, kind, [row[0] for row in rows], ["".join(row[2:]) for row in rows], shapes)


POINTS = [point(101, 0), point(121, 200), point(161, 600), point(12, 900, -20, "BROADWAY", "14")]
ROADS = [road("ELM ST", (0, 0), (1000, 0), left=(101, 199), right=(100, 198)), road("OAK LN", (0, 0), (0, 900))]
COUNTY = County(POINTS, ROADS, [degrees(shapely.box(-500, -1000, 2000, 1000))])
HOUSES = [("", square(x, y, 12)) for x, y in ((0, 20), (200, 20), (600, 20), (900, -20))]


def leads(*sources, county=COUNTY):
    return compare(county, sources).leads


@pytest.mark.parametrize(
    "row",
    [
        *((text, None) for text in ("101 Elm Street", "101 ELM", "101 Ellm St", "101 Elm St Apt 4", "101B Elm St")),
        *(
            (text, None)
            for text in ("14 Broad Way", "99-101 Elm St", "0 Elm St", "P.O. Box 12", "RR 2 Box 7", "Elm St")
        ),
        ("101 Elm St Blanco", None),
        ("12.5 ACRES ABS 123 J SMITH SURVEY", None),
        ("5 Far Rd", None, "AUSTIN,78701"),
        ("5 Far Rd", shapely.Point(2500, 0)),
        ("121 State Highway 9", shapely.Point(205, 25)),
    ],
    ids=lambda row: row[0],
)
def test_what_is_not_missing(row):
    assert leads(records("addresses", [row])) == []


def test_a_missing_address_says_whether_a_range_would_catch_the_call():
    beyond, caught = leads(records("addresses", [("141 Elm Street", None), ("301 Elm St", None, "Blanco")]))
    assert (caught.address, caught.to_add, caught.place) == ("141 Elm Street", "141 ELM ST", None)
    assert caught.message.endswith("The range 101-199 of ELM ST would catch a call.")
    assert beyond.message.endswith("No range holds the number, so a call from there could not be located.")


def test_what_sources_agree_on_is_one_lead_on_its_building_and_comes_first():
    listed = records("addresses", [("131 Elm St", None), ("141 Elm St", None)])
    parcels = records("parcels", [("141 ELM ST", square(400, 40, 70)), ("0 ELM ST", square(500, 40, 70))])
    first, second = leads(listed, parcels, records("buildings", [*HOUSES, ("", square(410, 30, 12))]))
    assert (first.sources, second.address) == (["addresses", "parcels", "buildings"], "131 Elm St")
    assert degrees(square(410, 30, 12)).contains(shapely.Point(first.place))


def test_a_parcel_whose_point_has_another_number():
    (lead,) = leads(records("parcels", [("123 ELM ST", square(200, 30, 50))]))
    assert "The county's point there says 121 ELM ST." in lead.message


def test_a_street_that_is_missing_whole_is_one_row():
    rows = [(f"{number} {street}", None) for street in ("Oak Ln", "New Rd") for number in (1, 3, 5, 7)]
    found = {each.kind: each for each in leads(records("addresses", rows))}
    assert [(each.address, each.addresses) for each in (found["address"], found["road"])] == [
        ("1 Oak Ln", 4),
        ("New Rd", 4),
    ]


def test_a_barn_is_no_site_and_a_farm_is_one_with_a_suggested_number():
    barn, shed = square(640, 90, 25), square(1500, 500, 4)
    farm = [square(400, 60, 14), square(430, 90, 25), square(470, 110, 8)]
    (lead,) = leads(records("buildings", HOUSES + [("", each) for each in (barn, shed, *farm)]))
    assert (lead.kind, lead.address, lead.addresses, lead.to_add, lead.is_suggested) == (
        "building",
        "",
        3,
        "145 ELM ST",
        True,
    )


def test_a_structures_point_is_within_25_ft_of_a_building():
    more = [point(103, 0, 36), point(105, 0, 32), point(107, 0, 50, placement="Property Access")]
    (lead,) = leads(records("buildings", HOUSES), county=County(POINTS + more, ROADS))
    assert (lead.kind, lead.message[:20]) == ("misplaced", "103 ELM ST is 33 ft ")


def test_roads_that_are_lacking_by_place_and_by_name():
    lines = {"Elm Street": [(0, 9), (1000, 9)], "New Rd": [(500, 0), (500, -400)], "Pine Ln": [(3, 0), (3, 900)]}
    lines |= {"": [(700, 0), (700, 400)], "Far Rd": [(2100, 0), (2900, 0)]}
    new, renamed = leads(records("roads", [(name, shapely.LineString(line)) for name, line in lines.items()]))
    assert (new.address, renamed.message) == (
        "New Rd",
        "Pine Ln is in roads. The county has the road, but calls it OAK LN.",
    )


def read(path):
    (found,) = read_records(Source(path, path.name), COUNTY.box, COUNTY.spellings.values())
    return found


def test_only_the_sites_address_is_read_and_only_near_the_county(tmp_path):
    rows = [f"Pat Doe,512-555-0142,{n} Lake Dr,{100 + n},Elm,St,Blanco,-98.001,30.001" for n in range(1, 9)]
    header = "OWNER,PHONE,MAIL_ADDRESS,HOUSE_NO,STREET,TYPE,CITY,LON,LAT"
    (tmp_path / "roll.csv").write_text("\n".join([header, *rows, "Al Roe,,1 A St,7,Far,Rd,Dallas,-96.8,32.8"]))
    found = read(tmp_path / "roll.csv")
    assert (found.texts, set(found.towns)) == ([f"{100 + n} Elm St" for n in range(1, 9)], {"Blanco"})


@pytest.mark.parametrize(
    ("kind", "columns", "shape"),
    [
        ("addresses", lambda n: {"number": str(n), "street": "Elm Street"}, lambda n: shapely.Point(n, 5)),
        ("buildings", lambda n: {"height": 4.5, "sources": [{"dataset": "x"}]}, lambda n: square(30 * n, 0, 12)),
        ("parcels", lambda n: {"situs": f"{n} Elm St"}, lambda n: shapely.box(20 * n, 0, 20 * n + 20, 45)),
        (
            "roads",
            lambda n: {"names": {"primary": f"{'AB'[n % 2]}ay Road"}},
            lambda n: shapely.LineString([(n, 0), (n, 9)]),
        ),
    ],
)
def test_geoparquet_as_overture_writes_it(tmp_path, kind, columns, shape):
    rows = [columns(n) | {"geometry": degrees(shape(n)).wkb} for n in range(1, 21)]
    rows.append(columns(1) | {"geometry": shape(1).wkb})
    geo = {"primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB"}}}
    pq.write_table(pa.Table.from_pylist(rows).replace_schema_metadata({"geo": json.dumps(geo)}), tmp_path / "a.parquet")
    found = read(tmp_path / "a.parquet")
    example = {"addresses": "1 Elm Street", "buildings": "", "parcels": "1 Elm St", "roads": "Bay Road"}[kind]
    assert (found.kind, len(found.texts), found.texts[0]) == (kind, 20, example)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.pdf", b"%PDF-1.4", "a.pdf is not a table or a map layer"),
        ("a.parquet", b"PAR1 and no more", "a.parquet is damaged"),
        ("a.csv", b"OWNER,ACRES,VALUE\nPat Doe,2,9000\n", "no column that seems to hold addresses"),
        ("a.csv", b"ADDRESS,LON,LAT\n1 Elm St,-70.6,42.6\n", "nothing in or near the county"),
    ],
)
def test_a_source_that_cannot_be_read_gets_its_cause(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(CannotCheck, match=cause):
        read(tmp_path / name)


def test_a_list_as_a_spreadsheet_or_a_mac_saves_it(tmp_path):
    rows = [f"{number}.0,Can\u0303on Rd,Blanco,78606.0,\u22129.84e1,3.01E+01" for number in range(10, 16)]
    path = tmp_path / "list.csv"
    path.write_text("\n".join(["House Number,Street Name,City,ZIP,Longitude,Latitude", *rows]), encoding="utf-8")

    (found,) = read_records(Source(path, path.name), (-99, 30, -98, 31))

    assert (found.texts[0], found.towns[0], found.shapes[0].wkt) == (
        "10 Cañon Rd",
        "Blanco,78606",
        "POINT (-98.4 30.1)",
    )


def test_a_point_in_another_town_does_not_stand_for_an_address_with_no_place():
    far = road("ELM ST", (9000, 0), (9500, 0), left=(101, 109))._replace(towns="HYE|78635")
    county = County(POINTS, [*ROADS, far])
    rows = [("101 Elm St", None, "Hye,78635"), ("121 Elm St", None, "Hye,78635"), ("101 Elm St", None, "Blanco,")]

    (lead,) = leads(records("addresses", rows), county=county)  # No road in Hye holds 121, so Hye is its mailing town.

    assert lead.message.startswith("101 Elm St (Hye 78635) is in addresses, but has no point.")


def test_a_point_that_only_lacks_its_shape_is_no_lead():
    county = County(POINTS, ROADS, unplaced=[("ELM STREET", "ELM ST", 141)])
    rows = [("141 Elm St", None), ("143 Elm St", None)]
    assert [each.address for each in leads(records("addresses", rows), county=county)] == ["143 Elm St"]


def test_a_name_in_an_address_is_not_kept(tmp_path):
    rows = ["101 Elm St C/O Pat Doe", "ATTN: Al Roe 121 Elm St", *(f"{number} Elm St" for number in range(1, 9))]
    (tmp_path / "roll.csv").write_text("\n".join(["SITE_ADDRESS,ID", *(f"{each},1" for each in rows)]))
    assert read(tmp_path / "roll.csv").texts[:2] == ["101 Elm St", "121 Elm St"]
