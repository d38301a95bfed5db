import zipfile
from datetime import datetime

import psycopg
import pyarrow as pa
import pyogrio
import pytest
import shapely

from qc import geofiles
from qc.profiles.model import Field, Layer

ROADS = Layer(
    "rcl",
    "Roads",
    "Roads",
    "line",
    (
        Field("St_Name", "name", width=8),
        Field("FromAddr_L", "from_l", "integer"),
        Field("DateUpdate", "updated", "date"),
        Field("Length", "length", "real"),
        Field("Notes", "notes", width=20),
    ),
)
LINE = shapely.LineString([(-98, 30), (-98.1, 30.1)])


@pytest.mark.parametrize("name", ["county.gdb", "county.gpkg"])
def test_a_layer_is_written_with_the_profiles_names_types_and_widths(tmp_path, name):
    table = pa.table(
        {
            "geom": [LINE.wkb, None],
            "updated": ["2024-10-01 08:30:00", "last week"],
            "from_l": [" 101", "many"],
            "length": ["1.5e2", "long"],
            "name": ["Longer than the width", "Añil"],
            "unknown": [1, 2],
        }
    )

    assert geofiles.write_layer(tmp_path / name, ROADS, table) == 2

    _, read = pyogrio.read_arrow(tmp_path / name, layer="Roads")
    assert read.schema.names[:5] == ["St_Name", "FromAddr_L", "DateUpdate", "Length", "Notes"]
    assert read.schema.field("St_Name").metadata[b"GDAL:OGR:width"] == b"8"
    assert read["St_Name"].to_pylist() == ["Longer than the width", "Añil"]
    assert read["FromAddr_L"].to_pylist() == [101, None]
    assert read["Length"].to_pylist() == [150, None]
    assert read["DateUpdate"][0].as_py().replace(tzinfo=None) == datetime(2024, 10, 1, 8, 30)
    assert read["DateUpdate"][1].as_py() is None
    assert shapely.from_wkb(read.column(5)[0].as_py()).hausdorff_distance(LINE) < 1e-8


def test_layers_are_added_to_one_geodatabase_and_zipped(tmp_path):
    path = tmp_path / "county.gdb"
    geofiles.write_layer(path, ROADS, [])
    geofiles.write_layer(path, Layer("ali", "ALI", "ALI", "table", (Field("TN", "tn"),)), pa.table({"tn": ["1"]}))

    archive = geofiles.zip_dataset(path, tmp_path / "county.gdb.zip")

    assert all(name.startswith("county.gdb/") for name in zipfile.ZipFile(archive).namelist())
    assert [name for name, _ in pyogrio.list_layers(f"/vsizip/{archive}/county.gdb")] == ["Roads", "ALI"]


def test_a_failure_among_the_batches_keeps_its_cause(tmp_path):
    def batches():
        yield pa.record_batch({"name": ["Main"]})
        raise LookupError("the cause")

    with pytest.raises(LookupError, match="the cause"):
        geofiles.write_layer(tmp_path / "county.gpkg", ROADS, batches())


def test_a_query_is_streamed_in_batches_with_every_value_intact(tmp_path, dsn, monkeypatch):
    monkeypatch.setattr(geofiles, "BATCH_BYTES", 200)
    texts = ["", None, 'a "quoted", 100%\nline', "NULL", "\\x"]
    sql = """SELECT note, n::int AS n, n > 2 AS late, timestamptz '2024-10-01 12:00Z' AS at,
                    CASE WHEN n <> 2 THEN ST_AsBinary(ST_Point(n, 30)) END AS geom
             FROM unnest(%s::text[]) WITH ORDINALITY AS t(note, n)"""

    with psycopg.connect(dsn) as connection:
        geofiles.write_query(tmp_path / "notes.gpkg", "notes", connection, sql, [texts], geometry="point")

    _, read = pyogrio.read_arrow(tmp_path / "notes.gpkg")
    assert read["note"].to_pylist() == texts
    assert read["late"].to_pylist() == [False, False, True, True, True]
    assert [point and point.x for point in shapely.from_wkb(read["geom"].to_pylist())] == [1, None, 3, 4, 5]
