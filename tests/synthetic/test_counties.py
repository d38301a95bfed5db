import csv
import io
import re
from itertools import combinations

import pyogrio
import pytest
import shapely
from django.core.management import CommandError, call_command

from qc.synthetic import COUNTIES, to_lonlat
from qc.synthetic.layout import outline


def features(county, key):
    return {row["nguid"] or row["tn"]: dict(row) for row in county.layers[key]}


def read(files, layer):
    return pyogrio.read_arrow(f"/vsizip/{files.zip}/{files.zip.stem}", layer=layer)


def test_a_county_has_the_size_asked_for_and_says_that_it_is_synthetic(county_files):
    _, points = read(county_files.get(points=400, ali=90), "AddressPoints")

    assert points.num_rows == 400
    assert set(points["NOTES"].to_pylist()) == {"SYNTHETIC DATA"}
    numbers = [row["TN"] for row in csv.DictReader(county_files.get(points=400, ali=90).ali.read_text().splitlines())]
    assert len(set(numbers)) == 90
    assert all(re.fullmatch(r"[2-9]\d\d55501\d\d", number) for number in numbers)


def test_blanco_covers_its_spot(county_files):
    assert to_lonlat(county_files.clean.county.layers["provisioning"][0]["geom"]).contains(shapely.Point(-98.41, 30.27))


def test_the_ten_counties_fit_together_with_no_gap_or_overlap():
    polygons = [outline(county).polygon for county in COUNTIES]

    assert all(a.intersection(b).area == 0 for a, b in combinations(polygons, 2))
    assert not shapely.union_all(polygons).interiors


def test_neighbours_of_any_size_and_seed_have_a_road_that_meets_on_the_line(county_files):
    def ends(county):
        return {row["geom"].coords[end] for row in county.layers["rcl"] for end in (0, -1)}

    assert ends(county_files.clean.county) & ends(county_files.new("hays", points=900, seed=5))


def test_the_seed_decides_the_county(county_files):
    first = features(county_files.clean.county, "ssap")

    assert features(county_files.new(), "ssap") == first
    assert features(county_files.new(seed=1), "ssap") != first


def test_a_lower_share_of_mistakes_is_a_subset(county_files):
    few, many = (county_files.new(points=1000, mistakes=share) for share in (0.01, 0.05))

    assert set(few.mistakes) < set(many.mistakes)
    assert sum(mistake.layer == "ssap" for mistake in many.mistakes) == 50
    assert len({mistake.kind for mistake in many.mistakes}) > 20


def test_growth_only_adds(county_files):
    before, after = (county_files.new(points=1000, mistakes=0.01, growth=months) for months in (1, 4))

    for key in ("rcl", "ssap", "ali"):
        assert features(before, key).items() < features(after, key).items()


def test_an_edit_is_written_with_the_values_that_follow_from_it(county_files):
    county = county_files.new()
    points = county.layers["ssap"]
    added = points.add(points[0], nguid=county.nguid("ssap", "new"), number=7, legacy_name="ELM", legacy_pre_dir=None)
    added["legacy_type"] = "ST"
    points.remove(points[1], points[2])

    meta, written = read(county_files.write(county, crs="EPSG:4326"), "AddressPoints")

    assert (meta["crs"], written.num_rows) == ("EPSG:4326", 149)
    assert written["FULL_ADDR"][-1].as_py() == "7 ELM ST"
    assert written["NGUID"][-1].as_py() == "urn:emergency:uid:gis:SSAP:ssapnew:blanco.example"


def test_the_command_writes_the_files_and_lists_the_mistakes(tmp_path):
    output = io.StringIO()
    call_command("generate", "Hays", "--points=200", "--mistakes=0.02", out=tmp_path, stdout=output)

    names = {path.name for path in tmp_path.iterdir()}
    assert names == {"synthetic-hays.gdb.zip", "synthetic-hays-ali.csv", "synthetic-hays-msag.csv"}
    assert "rcl: misspelled road" in output.getvalue()


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--points=3", "at least 50"),
        ("--mistakes=2", "from 0 to 1"),
        ("--growth=99", "0 to 36 months"),
        ("--ali=9000", "0 to 5,000 ALI records"),
        ("--crs=flat", "no known coordinate system"),
    ],
)
def test_the_command_refuses_what_cannot_be_made(tmp_path, option, cause):
    with pytest.raises(CommandError, match=cause):
        call_command("generate", "hays", option, out=tmp_path)
