"""Other formats, coordinate systems, and the geodatabase's own variety."""

import sqlite3
import subprocess
from contextlib import closing

import psutil
import pyproj
import pytest

from qc import geofiles
from qc.errors import CannotCheck
from qc.intake import OBJECT_ID, NeedsMapping, Source, open_file
from qc.synthetic import conform
from tests.intake.own_schema import write
from tests.intake.reading import opened, read, rows_of, zipped

CUSTOM = "+proj=lcc +lat_1=30 +lat_2=31 +lat_0=29 +lon_0=-98.2 +x_0=70000 +y_0=0 +datum=NAD83 +units=us-ft"


@pytest.fixture(scope="module")
def usual(county_files, check):
    return check(county_files.failing.zip).flagged()


def test_a_geopackage_is_checked_alike_with_a_note(usual, county_files, check, tmp_path):
    result = check(county_files.failing.county.write_dataset(tmp_path / "county.gpkg"))
    assert result.flagged() == usual
    assert "asks for a file geodatabase" in result.summary["notes"][0]


@pytest.mark.parametrize("encoding", ["UTF-8", "CP1252"])
def test_shapefiles_with_cut_field_names_and_a_code_page(county_files, tmp_path, encoding):
    county = county_files.new()
    county.layers["ssap"][0]["name"] = "Peñasco"
    source = county.write_dataset(tmp_path / "county.gdb")
    command = ["ogr2ogr", "-f", "ESRI Shapefile", tmp_path / "shapes", source, "-lco", f"ENCODING={encoding}"]
    subprocess.run(command, check=True, capture_output=True)
    path = zipped(
        tmp_path / "sent.zip", ("", {each.name: each.read_bytes() for each in (tmp_path / "shapes").iterdir()})
    )
    shapes, whole = read(path)["ssap"], read(source)["ssap"]
    same = whole[0].keys() - {"geom", "object_id", "updated", "longitude", "latitude"}
    assert [{key: row[key] for key in same} for row in shapes] == [{key: row[key] for key in same} for row in whole]
    assert shapes[0]["name"] == "Peñasco"


def test_layers_in_different_custom_and_esri_coordinate_systems(usual, county_files, check, tmp_path):
    county, path = county_files.failing.county, tmp_path / "county.gdb"
    esri = pyproj.CRS("EPSG:2277").to_wkt("WKT1_ESRI")
    county.write_dataset(path, crs=pyproj.CRS(CUSTOM).to_wkt(), layers=["rcl"])
    county.write_dataset(path, crs="EPSG:4269", layers=["ssap"])
    county.write_dataset(path, crs=esri, layers=county.layers.keys() - {"rcl", "ssap", "ali", "msag"})
    assert check(path).flagged() == usual


@pytest.mark.parametrize("marked, reason", [(None, "no-crs"), ("EPSG:4326", "wrong-crs"), ("EPSG:32614", "wrong-crs")])
def test_a_missing_or_wrong_coordinate_system_is_named(county_files, tmp_path, marked, reason):
    county, path = county_files.clean.county, tmp_path / "county.gpkg"
    county.write_dataset(path, layers=county.layers.keys() - {"ssap", "ali", "msag"})
    layer = county.profile.layers["ssap"]
    geofiles.write_layer(
        path, layer, conform.arrow_table(county.layers["ssap"], layer, county.profile, "EPSG:2277"), marked
    )
    with opened(path) as intake:
        assert {key: each.unusable_reason for key, each in intake.layers.items() if each.unusable} == {"ssap": reason}
        assert "Define Projection" in intake.layers["ssap"].unusable


def test_a_file_cannot_make_gdal_open_another(county_files, tmp_path):
    secret = county_files.clean.county.write_dataset(tmp_path / "secret.gpkg")
    layer = f'<OGRVRTLayer name="RCL"><SrcDataSource>{secret}</SrcDataSource></OGRVRTLayer>'
    pointer = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    for name in ("roads.gpkg", "roads.geojson", "roads.vrt"):
        with pytest.raises(CannotCheck) as refusal:
            read(zipped(tmp_path / "sent.zip", ("", {name: pointer})))
        assert not isinstance(refusal.value, NeedsMapping)


def test_a_crash_of_the_reading_process_fails_that_file_alone(county_files):
    with opened(county_files.clean.zip) as intake:
        (launcher,) = (each for each in psutil.Process().children() if "qc.intake.child" in each.cmdline())
        for supervisor in launcher.children():
            for reader in supervisor.children():
                reader.kill()
        with pytest.raises(CannotCheck):
            rows_of(intake, "ssap")
    assert len(read(county_files.clean.zip)["ssap"]) == 150


SAMPLES = [
    *("Domains", "arcgis_pro_32_types", "curves", "empty_polygon", "featuredataset", "objectid64", "relationships"),
    *("filegdb_polygonzm_nan_m_with_curves", "sparse", "test_utf16", "testdatetimeutc", "testopenfilegdb"),
    "testopenfilegdb93",
]


@pytest.mark.parametrize("name", SAMPLES)
def test_every_row_of_gdals_sample_geodatabases_is_read(shared_data, name):
    path = shared_data / "data" / "filegdb" / f"{name}.gdb.zip"
    with open_file(Source(path, path.name)) as file:
        assert file.layers
        for layer in file.layers.values():
            ids = [
                each
                for batch in file.batches(layer.name, [f.name for f in layer.fields])
                for each in batch[OBJECT_ID].to_pylist()
            ]
            assert len(set(ids)) == len(ids) == layer.features


def test_a_compressed_geodatabase_is_told_how_to_uncompress(shared_data):
    with pytest.raises(CannotCheck, match="Uncompress"):
        read(shared_data / "data" / "filegdb" / "with_cdf.gdb.zip")


@pytest.mark.parametrize("encoding", ["UTF-8", "CP1252"])
def test_text_goes_before_a_cpg_file_that_contradicts_it(tmp_path, encoding):
    source = write(tmp_path / "own.gpkg", points=[{"NAME": "Camino Añil"}])
    subprocess.run(["ogr2ogr", tmp_path / "points.shp", source, "-lco", f"ENCODING={encoding}"], check=True)
    (tmp_path / "points.cpg").write_text("1252")
    with open_file(Source(tmp_path / "points.shp", "points.shp")) as file:
        assert [batch["NAME"].to_pylist() for batch in file.batches("points")] == [["Camino Añil"]]


def test_a_mobile_geodatabase_is_not_called_damaged(tmp_path):
    with closing(sqlite3.connect(tmp_path / "county.geodatabase")) as database:
        database.execute("CREATE TABLE GDB_Items (ObjectID int, Name text)")
    with pytest.raises(CannotCheck, match="is a mobile geodatabase, not a file geodatabase; copy the layers"):
        read(tmp_path / "county.geodatabase")
