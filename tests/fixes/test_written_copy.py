"""The copy reads as the original does, with the same mapping, and tells which feature is which."""

from contextlib import closing

import pyogrio
import pytest
import shapely

from qc.fixes.copying import write_geodatabase
from qc.fixes.writing import Writer
from qc.intake import Source, open_file, open_sources
from qc.intake.edits import ADDED_FROM, Edit
from qc.profiles import load_profile
from tests.fixes.made_up import PROFILE, change, fix, write_layer
from tests.intake.own_schema import area, line
from tests.intake.reading import read, rows_of

MAPPING = """
version = 2
[rcl]
layer = "911 Roads"
[rcl.fields]
NGUID = { derive = "object_id", template = "urn:emergency:uid:gis:RCL:{}:blanco.example" }
St_Name = "road name"
St_PosTyp = "road_name"
FromAddr_L = "From"
ToAddr_L = "OBJECTID"
St_PreMod = "Shape"
IncMuni_L = { derive = "polygons", layer = "City-Boundary", field = "2nd name" }
[provisioning]
layer = "City-Boundary"
[seen]
"911 Roads" = ["road name", "road_name", "From", "OBJECTID", "Shape", "LSt_PreDir"]
"City-Boundary" = ["2nd name"]
"""
ROADS = {
    "road name": ["Elm", "Oak"],
    "road_name": ["Road", "Lane"],
    "From": [1, 101],
    "OBJECTID": [99, 99],
    "Shape": ["Old", None],
    "LSt_PreDir": ["N", "S"],
}


@pytest.fixture
def shapefiles(tmp_path):
    (folder := tmp_path / "sent").mkdir()
    write_layer(folder / "911 Roads.shp", None, ROADS, [line(900), line(500, 20)])
    city = area(-50, -100, 1000, 100)
    write_layer(folder / "City-Boundary.shp", None, {"2nd name": ["Blanco"]}, [city], "MultiPolygon")
    return Source(folder, "sent", mapping=MAPPING)


def as_read(source, folder):
    with closing(open_sources([source], PROFILE, folder)) as intake:
        fields = {key: (each.source_name, each.fields) for key, each in intake.layers.items()}
        rows = rows_of(intake, "rcl")
    for row in rows:
        row |= {"object_id": None, "geom": shapely.get_coordinates(shapely.from_wkb(row["geom"])).tolist()}
    return fields, rows


def test_a_copy_of_shapefiles_reads_the_same_with_the_same_mapping_and_so_does_its_copy(shapefiles, tmp_path):
    fields, rows = as_read(shapefiles, tmp_path)
    assert "Blanco" in rows[0].values()
    source = shapefiles
    for object_id, name, sent_ids in ((0, "Ash", {1: 0, 2: 1}), (1, "Yew", {})):
        copy = tmp_path / f"{name}.gdb"
        written = write_geodatabase(source, PROFILE, [fix(change("rcl", object_id, St_Name=name))], copy, tmp_path)
        assert [(each.field, each.new_value, each.refusal) for each in written.log] == [("road name", name, "")]
        assert written.sent_ids["rcl"] == sent_ids
        source = Source(copy, copy.name, mapping=MAPPING)
        assert as_read(source, tmp_path) == (fields, [rows[0] | {"name": name}, rows[1]])


def test_a_name_that_a_shapefile_cut_is_still_known_in_the_copy(tmp_path):
    profile = load_profile("iowa")
    long_name = next(each for each in profile.layers["rcl"].fields if len(each.name) > 10 and each.type == "text")
    path = write_layer(tmp_path / "Roads.shp", None, {long_name.name[:10]: ["Elm"]}, [line(900)])
    mapping = '[rcl]\nlayer = "Roads"'
    write_geodatabase(Source(path, path.name, mapping=mapping), profile, [], tmp_path / "copy.gdb", tmp_path)
    assert read(tmp_path / "copy.gdb", profile=profile.key, mapping=mapping)["rcl"][0][long_name.key] == "Elm"


def test_one_feature_gives_several_new_ones(shapefiles, tmp_path, monkeypatch):
    names = {1: "Ash", 2: "Yew", 3: "Fir"}
    pieces = [change("rcl", 1, St_Name=name, is_new=True, piece=piece) for piece, name in names.items()]
    edits = [Edit(piece * ADDED_FROM + 1, {"road name": name}, copy_of=1) for piece, name in names.items()]
    monkeypatch.setattr(Writer, "edits", lambda *_: {"911 Roads": {each.object_id: each for each in edits}})
    written = write_geodatabase(shapefiles, PROFILE, [fix(*pieces)], tmp_path / "copy.gdb", tmp_path)
    assert [(each.object_id, each.new_value) for each in written.log] == [(1, name) for name in names.values()]
    _, ids, _, (stored, *_) = pyogrio.raw.read(tmp_path / "copy.gdb", layer="_911_Roads", return_fids=True)
    found = {written.sent_ids["rcl"][object_id]: name for object_id, name in zip(ids, stored, strict=True)}
    assert found == {0: "Elm", 1: "Oak"} | {piece * ADDED_FROM + 1: name for piece, name in names.items()}


def test_a_new_feature_leaks_into_neither_its_model_nor_the_next(tmp_path):
    path = write_layer(tmp_path / "own.gdb", "Roads", {"St_Name": ["Elm"], "St_PosTyp": ["Road"]}, [line(900)])
    changes = [
        change("rcl", 1, St_Name="Oak"),
        change("rcl", 1, St_PosTyp="Lane", is_new=True),
        change("rcl", 1, St_Name="Ash", is_new=True, piece=2),
    ]
    source = Source(path, path.name, mapping='[rcl]\nlayer = "Roads"')
    write_geodatabase(source, PROFILE, [fix(*changes)], tmp_path / "copy.gdb", tmp_path)
    stored = pyogrio.raw.read(tmp_path / "copy.gdb", layer="Roads")[3]
    assert list(zip(*stored, strict=True)) == [("Oak", "Road"), ("Elm", "Lane"), ("Ash", "Road")]


@pytest.mark.parametrize(
    "name, crs, place, options, largest_step",
    [
        (
            "own.gdb",
            "EPSG:2277",
            (2850000.123456, 10060000.654321),
            {"XORIGIN": -17, "YORIGIN": 3, "XYSCALE": 8},
            0.125,
        ),
        ("feet.gpkg", "EPSG:2277", (2850000.123456789, 10060000.987654321), {}, 1e-6),
        ("degrees.shp", "EPSG:4326", (-98.412345678901234, 30.212345678901234), {}, 1e-12),
    ],
)
def test_a_written_shape_lands_on_the_layers_grid(tmp_path, name, crs, place, options, largest_step):
    columns, point = {"St_Name": ["Elm"]}, shapely.Point(place)
    path = write_layer(
        tmp_path / name, "Points", columns, [shapely.Point(place[0] + 1, place[1])], "Point", crs, **options
    )
    with open_file(Source(path, name)) as file:
        [layer] = file.layers.values()
    x, y, step = layer.grid
    assert step <= largest_step
    source = Source(path, name, mapping=f'[ssap]\nlayer = "{layer.name}"')
    placed = fix(change("ssap", int(layer.format != "shapefile"), operation="place", operand=point.wkb_hex))
    write_geodatabase(source, PROFILE, [placed], tmp_path / "copy.gdb", tmp_path)
    [written] = shapely.from_wkb(pyogrio.raw.read(tmp_path / "copy.gdb", layer=layer.name)[2])
    assert (written.x, written.y) == (
        x + int((point.x - x) / step + 0.5) * step,
        y + int((point.y - y) / step + 0.5) * step,
    )
