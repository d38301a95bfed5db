"""Faults of whole layers and fields, and what a fault in one place leaves standing."""

import struct
from dataclasses import replace

import pyarrow as pa
import pytest

from qc import geofiles
from qc.profiles import load_profile
from qc.synthetic import conform
from tests.fixtures.engine import sabotage


def altered(profile, layer, changes):
    """The profile with some of a layer's fields changed, or left out where the change is None."""
    spec = profile.layers[layer]
    kept = [each for each in spec.fields if changes.get(each.key, {}) is not None]
    fields = tuple(replace(each, **changes.get(each.key, {})) for each in kept)
    return replace(profile, layers={**profile.layers, layer: replace(spec, fields=fields)})


@pytest.fixture(scope="module")
def spoilt(county_files, check, tmp_path_factory):
    county, profile = county_files.new(), load_profile("capcog-v2")
    county.profile = altered(
        profile, "ssap", {"esn": None, "notes": None, "number": {"type": "text"}, "community": {"width": 31}}
    )
    county.layers["esz"][0]["essid"] = "07"
    path = tmp_path_factory.mktemp("schema") / "county.gdb"
    county.write_dataset(path, layers=["rcl", "ssap", "esz", "fire", "provisioning", "psap", "municipal"])
    police = profile.layers["police"]
    geofiles.write_layer(path, police, conform.arrow_table(county.layers["police"], police, profile, "EPSG:2277"), None)
    return check(path)


def about_layers(result):
    return sorted(
        (each.check_id, each.layer, each.field, each.severity) for each in result.findings if each.object_id is None
    )


def test_each_fault_of_the_schema_is_one_finding(spoilt):
    field = load_profile("capcog-v2").layers["ssap"].field
    assert about_layers(spoilt) == [
        ("field-layout", "ssap", field("community").name, "other"),
        ("field-missing", "ssap", field("esn").name, "critical"),
        ("field-missing", "ssap", field("notes").name, "other"),
        ("field-type", "ssap", field("number").name, "significant"),
        ("layer-missing", "ems", "", "critical"),
        ("layer-unusable", "police", "", "critical"),
    ]


def test_no_row_is_blamed_for_the_schema_and_a_reserved_field_must_stay_empty(spoilt):
    assert [each for each in spoilt.flagged() if each[2]] == [("value-reserved", "esz", 1)]


def test_a_critical_fault_of_a_layer_fails_it_at_full_accuracy(spoilt):
    points = spoilt.summary["layers"]["ssap"]
    assert (points["accuracy"], points["passed"], spoilt.summary["layers"]["rcl"]["passed"]) == (100, False, True)


def test_a_check_that_cannot_run_says_why(spoilt):
    assert (spoilt.summary["checks"]["ali-no-road"]["status"], spoilt.summary["ali"]) == ("skipped", None)
    assert "ALI" in spoilt.summary["checks"]["ali-no-road"]["reason"]


def test_a_check_that_breaks_stops_no_other_and_never_looks_passed(county_files, check, monkeypatch):
    sabotage(monkeypatch, "road-dangle", "SELECT 1 / 0")
    summary = check(county_files.clean).summary
    assert {name for name, each in summary["checks"].items() if each["status"] == "errored"} == {"road-dangle"}
    assert [key for key, each in summary["layers"].items() if not each["passed"]] == ["rcl"]


def test_a_true_curve_is_reported_and_checked_as_a_line(county_files, check, tmp_path):
    county = county_files.new()
    layer, path = county.profile.layers["rcl"], tmp_path / "county.gdb"
    county.write_dataset(path, layers=county.layers.keys() - {"rcl", "ali", "msag"})
    county.layers["rcl"].add(
        county.layers["rcl"][0],
        nguid=county.nguid("rcl", "arc"),
        from_l=0,
        to_l=0,
        from_r=0,
        to_r=0,
        parity_l="Z",
        parity_r="Z",
    )
    table = conform.arrow_table(county.layers["rcl"], layer, county.profile, "EPSG:32614")
    x, y = county.layers["municipal"][0]["geom"].centroid.coords[0]
    arc = struct.pack("<BII", 1, 11, 1) + struct.pack("<BII6d", 1, 8, 3, x + 20, y + 20, x + 30, y + 30, x + 40, y + 20)
    shapes = pa.array([*table["geom"].to_pylist()[:-1], arc], pa.binary())
    geofiles.write_layer(
        path, layer, table.set_column(table.schema.get_field_index("geom"), "geom", shapes), "EPSG:32614"
    )
    found = check(path).flagged("geometry-curve", "geometry-invalid", "geometry-empty")
    assert found == [("geometry-curve", "rcl", len(table))]
