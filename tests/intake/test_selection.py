"""A mapping may leave features out, take a layer from several sources, and dissolve boundaries from zones."""

import csv
import zipfile

import pyogrio
import pytest
import shapely
from django.core.management import CommandError

from qc import geofiles
from qc.convert import convert_to
from qc.errors import CannotCheck
from qc.intake import NeedsMapping, Source
from qc.intake.mapping import parse_mapping, write_mapping
from qc.profiles import load_profile
from qc.validation import Files, validate
from tests.intake.own_schema import X, Y, area, at, draft, line, write
from tests.intake.reading import opened, read, rows_of
from tests.intake.test_guessing import BLOCK, QUILL, values

PROFILE = load_profile("nena-v2")
CITY = 20_000_000_000
MAPPING = """
version = 3
[rcl]
layer = "roads"
leave_out = { CLASS = ["rail spur"] }
[rcl.fields]
FromAddr_L = "L_F_ADD"
ToAddr_L = "L_T_ADD"
FromAddr_R = "R_F_ADD"
ToAddr_R = "R_T_ADD"
St_Name = { from = "ROADNAME", transform = "mixed" }
St_PosTyp = { from = "ROADTYPE", transform = "expand" }

[ssap]
layer = "addresses"
leave_out = { STATUS = ["Retired", ""] }
[ssap.fields]
Add_Number = "HNUM"
St_Name = { from = "ROADNAME", transform = "mixed" }
St_PosTyp = { from = "ROADTYPE", transform = "expand" }

[ssap.source2]
layer = "city"
area = { layer = "limits", field = "NAME", value = "Kyle" }
[ssap.source2.fields]
Add_Number = "NUM"
St_Name = { from = "STREET", derive = "street" }
St_PosTyp = { from = "STREET", derive = "street" }
Unit = { from = "STREET", derive = "street" }

[fire]
layer = "zones"
dissolve = "FIRE"
[fire.fields]
DsplayName = "FIRE"
DateUpdate = "EDITED"
"""
LAYERS = {
    "roads": [
        BLOCK | QUILL | {"CLASS": "Local", "geom": line(1000)},
        BLOCK | QUILL | {"CLASS": " Rail Spur", "geom": line(0, 900)},
    ],
    "addresses": [
        QUILL | {"HNUM": number, "STATUS": status, "geom": at(x)}
        for number, status, x in ((111, "Active", 100), (113, "RETIRED", 120), (115, None, 140), (171, "Active", 700))
    ],
    "city": [
        {"NUM": number, "STREET": street, "geom": at(x)}
        for number, street, x in ((171, "QUILL RD", 700), (181, "QUIL RD APT 2", 800), (121, "QUILL RD", 200))
    ],
    "limits": [{"NAME": "KYLE", "geom": area(500, -500, 1500, 500)}, {"NAME": "BUDA", "geom": area(0, 0, 300, 300)}],
    "zones": [
        {
            "ESN": 101 + n,
            "FIRE": name,
            "EDITED": f"2025-0{n + 1}-01",
            "geom": area(500 * n - 100, -500, 500 * n + 400, 500),
        }
        for n, name in enumerate(("ESD 1", "esd 1 ", "ESD 2", None))
    ],
}


@pytest.fixture(params=["gdb"])
def sent(tmp_path, request):
    return write(tmp_path / f"own.{request.param}", **LAYERS)


def checked(sent, tmp_path, dsn, **options):
    (tmp_path / "mapping.toml").write_text(MAPPING)
    summary = validate(Files(sent, mapping=tmp_path / "mapping.toml"), PROFILE, dsn, tmp_path / "out", **options)
    tables = (list(csv.DictReader((tmp_path / "out" / name).open())) for name in ("findings.csv", "fixes.csv"))
    return summary, *tables


def test_each_source_supplies_its_own_ground_with_its_own_fields(sent):
    with opened(sent, "nena-v2", mapping=MAPPING) as intake:
        assert values(rows_of(intake, "ssap"), "object_id", "number", "name", "unit") == [
            (1, "111", "Quill", None),
            (CITY + 1, "171", "Quill", None),
            (CITY + 2, "181", "Quil", "APT 2"),
        ]
        assert values(rows_of(intake, "rcl"), "object_id") == [(1,)]
        assert intake.selection_notes[:4] == [
            "The mapping leaves out 1 of the 2 features of roads: those where CLASS is rail spur.",
            "The mapping leaves out 2 of the 4 features of addresses: those where STATUS is Retired or blank.",
            "The mapping leaves out 1 of the 4 features of addresses: those that lie inside Kyle in limits, which "
            "another source supplies.",
            "The mapping leaves out 1 of the 3 features of city: those that lie outside Kyle in limits.",
        ]


@pytest.mark.parametrize("sent", ["gdb", "gpkg"], indirect=True)
def test_a_finding_names_its_source_and_a_fix_goes_back_there(sent, tmp_path, dsn):
    summary, findings, fixes = checked(sent, tmp_path, dsn, corrected=tmp_path / "fixed.gdb.zip", accept_all=True)
    points = summary["layers"]["ssap"]
    assert (points["features"], points["left_out"], [each["name"] for each in points["sources"]]) == (
        3,
        4,
        ["addresses", "city"],
    )
    [lost] = [each for each in findings if each["check"] == "address-no-street"]
    assert (lost["source"], lost["object_id"], lost["message"][-14:]) == ("city", "2", "It is in city.")
    assert {(each["source"], each["object_id"]) for each in fixes if each["layer"] == "ssap"} == {("city", "2")}

    with zipfile.ZipFile(tmp_path / "fixed.gdb.zip") as copy:
        copy.extractall(tmp_path / "copy")
    [log] = csv.DictReader((tmp_path / "copy" / "changes.csv").open())
    assert (log["layer"], log["object_id"], log["new_value"]) == ("city", "2", "QUILL RD APT 2")
    rows = {name: pyogrio.read_arrow(tmp_path / "copy" / "fixed.gdb", layer=name)[1] for name in ("addresses", "city")}
    assert rows["city"]["STREET"].to_pylist() == ["QUILL RD", "QUILL RD APT 2", "QUILL RD"]
    assert rows["addresses"]["HNUM"].to_pylist() == [111, 113, 115, 171], "What is left out is still the county's."


def test_a_source_in_another_coordinate_system_lands_in_its_place(tmp_path):
    path = write(tmp_path / "own.gpkg", **{name: rows for name, rows in LAYERS.items() if name != "city"})
    _, table = pyogrio.read_arrow(write(tmp_path / "city.gpkg", city=LAYERS["city"]))
    degrees = shapely.transform(shapely.from_wkb(table["geom"]), _to_degrees, interleaved=False)
    table = table.drop_columns("geom").append_column("geom", [shapely.to_wkb(degrees)])
    geofiles.write_batches(path, "city", table.schema, table.to_batches(), "point", "EPSG:4269")
    place = shapely.from_wkb(read(path, profile="nena-v2", mapping=MAPPING)["ssap"][1]["geom"])
    assert (place.x, place.y) == pytest.approx((X + 700, Y + 60), abs=0.01)


def _to_degrees(x, y):
    from pyproj import Transformer

    return Transformer.from_crs(2277, 4269, always_xy=True).transform(x, y)


def test_zones_are_dissolved_by_their_responder(sent, tmp_path):
    fire = read(sent, profile="nena-v2", mapping=MAPPING)["fire"]
    assert values(fire, "object_id", "display_name", "updated") == [
        (1, "ESD 1", "2025-02-01"),
        (3, "ESD 2", "2025-03-01"),
    ]
    shapes = [shapely.from_wkb(each["geom"]) for each in fire]
    assert [(len(each.geoms), round(each.area)) for each in shapes] == [(1, 1_000_000), (1, 500_000)]


def test_zones_with_true_curves_are_dissolved_too(shared_data):
    mapping = '[fire]\nlayer = "polygon"\ndissolve = "Shape_Area"\n'
    fire = read(shared_data / "data" / "filegdb" / "curves.gdb.zip", profile="nena-v2", mapping=mapping)["fire"]
    assert fire
    assert all(shapely.from_wkb(each["geom"]).area > 0 for each in fire)


def test_the_converted_copy_has_what_was_checked(sent, tmp_path):
    made = convert_to(Source(sent, sent.name, mapping=MAPPING), PROFILE, tmp_path / "standard.gdb")
    assert {each.name: each.features for each in made.layers} == {
        "RoadCenterLine": 1,
        "SiteStructureAddressPoint": 3,
        "FirePolygon": 2,
    }
    assert "leaves out 2 of the 4 features of addresses" in made.review.read_text()


def test_the_draft_offers_a_further_source_and_the_dissolving(sent):
    text = draft(sent, profile="nena-v2")
    assert "add --also ssap=city" in text
    assert "could be dissolved from zones by FIRE" in text
    text = draft(sent, "--also", "ssap=city", "--from-polygons", profile="nena-v2")
    found = read(sent, profile="nena-v2", mapping=text)
    assert len({row["nguid"] for row in found["ssap"]}) == 7
    assert values(found["fire"], "display_name", "nguid")[1] == (
        "ESD 2",
        "urn:emergency:uid:gis:Fire:ESD%202:blanco.example",
    )
    with pytest.raises(CommandError, match="no point layer town; it has addresses and city"):
        draft(sent, "--also", "ssap=town")


def test_it_is_written_as_it_was_read():
    mapping = parse_mapping(MAPPING, PROFILE)
    assert parse_mapping(write_mapping(mapping), PROFILE) == mapping
    assert write_mapping(mapping).startswith("version = 3")


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ('{ CLASS = ["rail spur"] }', '"CLASS"', "needs leave_out in the form"),
        ('{ CLASS = ["rail spur"] }', "{ CLASS = [] }", "needs leave_out in the form"),
        (', value = "Kyle"', "", "needs area in the form"),
        ('layer = "city"', 'layer = "addresses"', "uses nowhere else"),
        ('layer = "roads"', 'layer = "roads"\ndissolve = "CLASS"', "only for polygons"),
        (
            'St_Name = { from = "ROADNAME", transform = "mixed" }\nSt_PosTyp',
            'ESN_L = { even = "A" }\nSt_PosTyp',
            "together",
        ),
    ],
)
def test_a_fault_is_named(sent, old, new, cause):
    with pytest.raises(CannotCheck, match=cause):
        read(sent, profile="nena-v2", mapping=MAPPING.replace(old, new, 1))


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ("STATUS", "STATE", "addresses has no field STATE, which chose the features to leave out"),
        ('layer = "city"', 'layer = "town"', "the layer town is not in the file"),
        ('layer = "limits"', 'layer = "cities"', "no polygons for city's area"),
        ("Kyle", "Uhland", "no polygons for city's area, Uhland in limits"),
        ('dissolve = "FIRE"', 'dissolve = "VFD"', "zones has no field VFD"),
    ],
)
def test_a_file_that_no_longer_fits_is_asked_about(sent, old, new, cause):
    """Read on, it would check retired points as live, or lose a city's addresses."""
    with pytest.raises(NeedsMapping, match=cause) as asked:
        read(sent, profile="nena-v2", mapping=MAPPING.replace(old, new))
    assert read(sent, profile="nena-v2", mapping=asked.value.suggestion)["ssap"]
