"""`convert --like`, from the acceptance county into three real places' own schemas."""

import csv
from collections import Counter

import pyarrow as pa
import pyogrio
import pytest
import shapely

from qc.convert import convert_like
from qc.deliver.filling import Filler
from qc.deliver.forms import FormField, FormLayer
from qc.errors import CannotCheck
from qc.intake import Source, open_file, open_sources
from qc.intake.rules import LEGACY_KEYS
from qc.profiles import load_profile
from qc.spellings import street_key
from tests.real.test_real_data import HERE

NAPERVILLE = """
[rcl]
layer = "RoadCenterline"
[rcl.fields]
FromAddr_L = "FROMLEFT"
ToAddr_L = "TOLEFT"
FromAddr_R = "FROMRIGHT"
ToAddr_R = "TORIGHT"
LSt_Name = "FULLNAME"
"""


def schema_of(path):
    with open_file(Source(path, path.name)) as file:
        return {
            name: (
                layer.format,
                layer.geometry,
                layer.crs,
                [(each.name, each.exact_type, each.width) for each in layer.fields],
            )
            for name, layer in file.layers.items()
        }


def roads_of(path, profile, mapping, folder):
    intake = open_sources([Source(path, path.name, mapping=mapping)], load_profile(profile), folder)
    rows = pa.Table.from_batches(list(intake.batches("rcl"))).to_pylist()
    intake.close()
    return Counter(
        (
            street_key(" ".join(row.get(key) or "" for key in LEGACY_KEYS)),
            *(row[end] for end in ("from_l", "to_l", "from_r", "to_r")),
        )
        for row in rows
    )


@pytest.mark.parametrize("name", ["naperville-centerlines.zip", "butte-roads.zip", "stephens-roads.gpkg"])
def test_the_result_has_the_samples_schema_and_our_streets_and_ranges(shared_data, tmp_path, name):
    county, sample = shared_data / "acceptance" / "clean.gdb.zip", shared_data / "data" / "real" / name
    mappings = {"b": HERE / "butte.toml", "s": sample.with_name("stephens.mapping.toml")}
    mapping = mappings[name[0]].read_text() if name[0] in mappings else NAPERVILLE
    made = convert_like(Source(county, county.name), load_profile("capcog-v2"), Source(sample, name), tmp_path / "out")
    assert schema_of(made.dataset) == schema_of(sample)
    assert roads_of(made.dataset, "nena-v2", mapping, tmp_path) == roads_of(county, "capcog-v2", "", tmp_path)


def test_an_empty_sample_and_the_values_that_do_not_fit_it(county_files, tmp_path):
    def text(name, width):
        return pa.field(name, pa.string(), metadata={"GDAL:OGR:width": str(width)})

    fields = [pa.field("HOUSE_NUM", pa.int16()), text("PRE_DIR", 2), text("STREET_NAME", 8), text("STREET_TYPE", 4)]
    empty = pa.schema(
        [*fields, pa.field("LAST_UPDATE", pa.timestamp("ms")), pa.field("geom", pa.binary())]
    ).empty_table()
    sample = tmp_path / "cad.gpkg"
    pyogrio.write_arrow(empty, sample, layer="Addresses", geometry_name="geom", geometry_type="Point", crs="EPSG:26714")
    given = Source(county_files.clean.zip, "county.zip"), load_profile("capcog-v2"), Source(sample, sample.name)
    made = convert_like(*given, tmp_path / "out.gpkg")

    _, table = pyogrio.read_arrow(made.dataset, datetime_as_string=True)
    points, row = county_files.clean.county.layers["ssap"], table.slice(0, 1).to_pylist()[0]
    assert (len(table), row["HOUSE_NUM"], row["STREET_TYPE"]) == (
        len(points),
        points[0]["number"],
        points[0]["legacy_type"],
    )
    assert row["LAST_UPDATE"].endswith("Z") and 400_000 < shapely.from_wkb(row["geom"]).x < 700_000
    assert ", then NAD27 to WGS 84" in pyogrio.read_info(made.dataset)["layer_metadata"]["DESCRIPTION"]
    cut = [each["value"] for each in csv.DictReader(made.review.open()) if each["reason"] == "too-long"]
    assert cut == [each["legacy_name"] for each in points if len(each["legacy_name"]) > 8] != []
    with pytest.raises(CannotCheck, match="format is GeoPackage, so end --out in"):
        convert_like(*given, tmp_path / "out.gdb")


@pytest.mark.parametrize(
    ("fill", "width", "expected"), [("esn", 3, "202"), ("esn", 5, "00202"), ("postal_code", 3, "00202")]
)
def test_an_esn_loses_its_zeros_and_not_its_digits(fill, width, expected):
    field = FormField("ZONE", width=width, fill=fill)
    filler = Filler(FormLayer("Sites", "ssap", "point", (field,), "EPSG:4326"), pa.record_batch({fill: ["00202"]}))
    assert filler.text(field).to_pylist() == [expected]
