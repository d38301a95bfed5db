"""`ng911qc convert`, from file to file."""

import csv
import io
import re
import zipfile
from dataclasses import replace

import pyarrow as pa
import pyogrio
import pytest
import shapely
from django.core.management import CommandError, call_command

from qc import geofiles
from qc.convert import convert
from qc.intake import Source
from qc.profiles import Field, load_profile

V1, V2 = load_profile("capcog-v1"), load_profile("capcog-v2")
POINT = {
    "source_agency": "BLANCO",
    "provider": "CAPCOG",
    "updated": "2021-03-04 05:06:07",
    "nguid": "2545AP@blanco.example",
    "country": "US",
    "state": "TX",
    "county": "BLANCO",
    "municipality": "JOHNSON CITY",
    "number": "12",
    "legacy_pre_dir": "W",
    "legacy_name": "MAIN",
    "legacy_type": "ST",
    "full_name": "W MAIN ST",
    "full_address": "12 W MAIN ST",
    "esn": "88",
    "community": "JOHNSON CITY",
    "unit": " ",
    "geom": shapely.Point(-98.41, 30.27).wkb,
}


def points_file(folder, *changes, layer=V1.layers["ssap"]):
    path = folder / "old.gdb"
    rows = [POINT | each for each in changes]
    geofiles.write_layer(path, layer, pa.table({key: [row.get(key) for row in rows] for key in set().union(*rows)}))
    return path


def run(path, domain=""):
    result = convert(Source(path, path.name), path.parent / "new.gdb", domain)
    with result.review.open(encoding="utf-8") as file:
        return result.dataset, list(csv.DictReader(file))


def rows(path, layer):
    return pyogrio.read_arrow(path, layer=layer)[1].to_pylist()


def places(review):
    return sorted((row["object_id"], row["field"], row["reason"]) for row in review)


def test_a_county_comes_out_as_it_would_have_been_written_in_version_2(county_files, tmp_path):
    old, native = county_files.get("blanco", profile="capcog-v1"), county_files.get("blanco")
    output = io.StringIO()
    call_command("convert", old.zip, out=tmp_path, stdout=output)
    new = tmp_path / "synthetic-blanco-v2.gdb.zip"
    assert f"Wrote {new}" in output.getvalue()
    assert sorted(name for name, _ in pyogrio.list_layers(new)) == sorted(n for n, _ in pyogrio.list_layers(native.zip))
    compared = {"source_agency", "pre_dir", "pre_type", "name", "post_type", "post_dir", "legacy_name", "legacy_type"}
    compared |= {"full_name", "from_l", "to_r", "country_r", "county_l", "municipality", "esn", "police", "service_uri"}
    for key in ("rcl", "ssap", "esz", "police", "fire", "ems", "psap", "municipal"):
        layer = V2.layers[key]
        (meta, ours), (_, theirs) = (pyogrio.read_arrow(path, layer=layer.name) for path in (new, native.zip))
        assert meta["crs"] == "EPSG:2277"
        for position, field in enumerate(layer.fields):
            assert ours.schema.field(position).equals(theirs.schema.field(position), check_metadata=True)
            assert field.key not in compared or ours[field.name].equals(theirs[field.name]), field.name
        assert ours.columns[-1].to_pylist() == theirs.columns[-1].to_pylist()
        if layer.indicators:
            form = rf"urn:emergency:uid:gis:{layer.indicators[0]}:[^:@]+:blanco\.example"
            assert all(re.fullmatch(form, each) for each in ours["NGUID"].to_pylist())


def test_a_point_is_renamed_spelled_out_and_completed(tmp_path):
    new, review = run(points_file(tmp_path, {}))
    (point,) = rows(new, "AddressPoints")
    assert point == point | {
        "DiscrpAgID": "Blanco",
        "NGUID": "urn:emergency:uid:gis:SSAP:2545AP:blanco.example",
        "Inc_Muni": "Johnson City",
        "MSAGComm": "JOHNSON CITY",
        "Add_Number": 12,
        "St_PreDir": "West",
        "St_Name": "Main",
        "St_PosTyp": "Street",
        "LSt_PreDir": "W",
        "LSt_Name": "MAIN",
        "LSt_Typ": "ST",
        "ESN": "00088",
        "Unit": None,
        "Longitude": -98.41,
        "Latitude": 30.27,
        "PROVIDER": "CAPCOG",
    }
    assert str(point["DateUpdate"]).startswith("2021-03-04 05:06:07")
    assert review == []


def test_what_needs_a_person_is_listed_once_and_nothing_is_lost(tmp_path):
    ssap = V1.layers["ssap"]
    fields = [replace(each, type="text") if each.key == "number" else each for each in ssap.fields]
    layer = replace(ssap, fields=(*fields, Field("Placement", "own"), Field("PARCEL", "parcel", "integer")))
    changes = [
        {"own": "rooftop", "parcel": "77"},
        {"number": "12A"},
        {"nguid": "894"},
        {"nguid": None},
        {"county": "=BLANKO"},
        {"legacy_name": "ST JOHNS"},
        {"geom": None},
    ]
    new, review = run(points_file(tmp_path, *changes, layer=layer))
    assert places(review) == [
        ("", "Placement_V1", "renamed"),
        ("2", "Add_Number", "type"),
        ("3", "NGUID", "nguid"),
        ("4", "NGUID", "required"),
        ("5", "County", "domain"),
        ("6", "St_Name", "street-name"),
        ("7", "Latitude", "required"),
        ("7", "Longitude", "required"),
    ]
    assert {"12A", "894", "'=Blanko"} <= {row["value"] for row in review}
    points = rows(new, "AddressPoints")
    assert (len(points), points[0]["Placement_V1"], points[0]["PARCEL"], points[2]["NGUID"]) == (
        7,
        "rooftop",
        77,
        "894",
    )


def test_a_domain_completes_bare_and_missing_ids(tmp_path):
    done = "urn:emergency:uid:gis:SSAP:7:other.example"
    path = points_file(tmp_path, {"nguid": "894"}, {"nguid": None}, {"nguid": ""}, {"nguid": done})
    new, review = run(path, "blanco.example")
    ids = [row["NGUID"] for row in rows(new, "AddressPoints")]
    assert (ids[0], ids[3], len(set(ids))) == ("urn:emergency:uid:gis:SSAP:894:blanco.example", done, 4)
    assert re.fullmatch(r"urn:emergency:uid:gis:SSAP:[0-9a-f-]{36}:blanco\.example", ids[1])
    assert places(review) == [("2", "NGUID", "nguid-new"), ("3", "NGUID", "nguid-new")]


def test_rows_are_numbered_across_batches(tmp_path):
    path = points_file(tmp_path, *[{}] * 16_500, {"county": "BELL"})
    assert places(run(path)[1]) == [("16501", "County", "domain")]


def test_other_layers_curves_and_heights_are_kept_and_subscribers_are_not(tmp_path):
    path = points_file(tmp_path, {})
    arc = bytes.fromhex("010800000003000000") + pa.array([0.0, 0, 1, 1, 2, 0]).buffers()[1].to_pybytes()
    others = [
        ("Trails", {"NAME": ["Loop"], "geom": [arc]}, "line", ""),
        ("Towers", {"geom": [shapely.Point(1, 2, 30).wkb]}, "point", "Point Z"),
        ("ALI", {"TN": ["2005550100"], "HOUSE_NUMBER": ["12"], "CUSTOMER_NAME": ["A SUBSCRIBER"]}, "table", ""),
    ]
    for name, columns, kind, exact in others:
        table = pa.table(columns)
        geofiles.write_batches(path, name, table.schema, table.to_batches(), kind, geometry_type=exact)
    geofiles.write_layer(path, V1.layers["rcl"], [])
    new, review = run(path)
    assert [rows(new, name) for name in ("Trails", "Towers")] == [rows(path, name) for name in ("Trails", "Towers")]
    assert rows(new, "ALI") == [{"TN": "2005550100", "HOUSE_NUMBER": "12"}]
    assert places(review) == [("", "CUSTOMER_NAME", "cleared")]
    assert "St_PosTyp" in pyogrio.read_info(new, layer="RoadCenterlines")["fields"]


def test_fields_that_version_2_wants_empty_are_cleared_with_a_note(tmp_path):
    zone = pa.table({"essid": ["01"], "police": ["SHERIFF"], "geom": [shapely.box(0, 0, 1, 1).wkb]})
    geofiles.write_layer(tmp_path / "old.gdb", V1.layers["esz"], zone)
    new, review = run(tmp_path / "old.gdb")
    assert [(row["POLICE"], row["ESSID"]) for row in rows(new, "ESZ")] == [("SHERIFF", None)]
    assert ("", "ESSID", "cleared") in places(review)


def test_refusals_name_the_cause_and_leave_nothing_behind(county_files, tmp_path):
    old = points_file(tmp_path, {})
    (tmp_path / "taken.zip").write_text("mine")
    with zipfile.ZipFile(tmp_path / "photos.zip", "w") as archive:
        archive.writestr("a.jpg", "x")
    before = sorted(tmp_path.iterdir())
    for arguments, says in [
        ([county_files.clean.zip], "no layer in CAPCOG's version 1 schema"),
        ([tmp_path / "photos.zip"], "holds no geodatabase"),
        ([tmp_path / "absent.zip"], "There is no file"),
        ([old, "--domain", r"a\1 b"], "not a domain name"),
        ([old, "--out", tmp_path / "taken.zip"], "exists already"),
        ([old, "--out", old], "exists already"),
        ([old, "--out", tmp_path / "taken.zip" / "below"], "cannot be written"),
    ]:
        with pytest.raises(CommandError, match=says) as caught:
            call_command("convert", "--out", tmp_path / "out", *arguments)
        assert caught.value.returncode == 2
    assert sorted(tmp_path.iterdir()) == before
    assert (tmp_path / "taken.zip").read_text() == "mine"


def test_a_big_integer_is_not_rounded(tmp_path):
    path, table = points_file(tmp_path, {}), pa.table({"BIG": [2**60 + 1]})
    options = {"TARGET_ARCGIS_VERSION": "ARCGIS_PRO_3_2_OR_LATER"}
    geofiles.write_batches(path, "Parcels", table.schema, table.to_batches(), "table", options=options)
    assert rows(run(path)[0], "Parcels") == [{"BIG": 2**60 + 1}]
