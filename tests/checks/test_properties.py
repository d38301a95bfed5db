"""What must not change the findings, and the range rule against brute force."""

import itertools
import random

import numpy as np
import pytest
import shapely
from shapely.affinity import rotate

from qc.checks.catalogue import CATALOGUE
from qc.profiles import profile_keys
from tests.checks.drawing import Scene, check_scenes

MISTAKES = {"points": 400, "ali": 200, "mistakes": 0.15}


def essence(result):
    return sorted(
        (each.check_id, each.layer, each.identity, each.field, each.reason, each.severity) for each in result.findings
    )


@pytest.fixture(scope="module")
def usual(county_files, check):
    result = check(county_files.get(**MISTAKES))
    assert len({each.check_id for each in result.findings}) > 20
    return result


def test_row_order_changes_nothing_not_even_a_fingerprint(usual, county_files, check):
    county, shuffler = county_files.new(**MISTAKES), np.random.default_rng(1)
    for table in county.layers.values():
        table.keep(shuffler.permutation(len(table)))
    shuffled = check(county_files.write(county))
    assert essence(shuffled) == essence(usual)
    assert {each.fingerprint for each in shuffled.findings} == {each.fingerprint for each in usual.findings}


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_the_coordinate_system_changes_nothing(usual, county_files, check, crs):
    assert essence(check(county_files.write(county_files.new(**MISTAKES), crs=crs))) == essence(usual)


def test_rotation_changes_nothing(usual, county_files, check):
    county = county_files.new(**MISTAKES)
    middle = county.layers["provisioning"][0]["geom"].centroid
    for table, key in itertools.product(county.layers.values(), ("geom", "surveyed")):
        if key in table.columns:
            table.columns[key][:] = [each and rotate(each, 117, middle) for each in table.columns[key]]
    assert check(county_files.write(county)).flagged() == usual.flagged()


@pytest.mark.parametrize("profile", sorted(set(profile_keys()) - {"capcog-v2"}))
def test_one_county_in_each_schema_has_the_same_spatial_findings(usual, county_files, check, profile):
    other = check(county_files.get(profile=profile, **MISTAKES))
    ran = [
        {name for name, each in result.summary["checks"].items() if each["status"] != "skipped"}
        for result in (usual, other)
    ]
    # The standards differ in which attributes a road or point carries.
    spatial = [
        name
        for name in ran[0] & ran[1]
        if CATALOGUE[name].family in ("roads", "addresses", "geometry") and "attribute" not in name
    ]
    if profile == "iowa":  # Two points in different ESNs are no duplicates there.
        spatial.remove("address-duplicate")
    assert len(spatial) > 25
    assert set(other.flagged(*spatial)) ^ set(usual.flagged(*spatial)) == set()


def test_range_overlap_agrees_with_brute_force(dsn):
    chance, scene, held = random.Random(911), Scene(1, "capcog-v2"), {}
    for n in range(150):
        street, town, numbers, values = (
            chance.choice(["Ash", "Birch", "Cedar"]),
            chance.choice(["TOWN", "CITY"]),
            [],
            {},
        )
        for side, name in (("l", "left"), ("r", "right")):
            parity, first = chance.choice("OEBZ"), chance.randrange(1, 4000)
            first += parity in "OE" and first % 2 != (parity == "O")
            last = first + 2 * chance.randrange(chance.choice([1, 20, 150]))
            ends = (0, 0) if parity == "Z" else chance.choice([(first, last), (last, first)])
            values |= {name: ends, f"parity_{side}": parity, f"community_{side}": town}
            numbers.append(
                {(street, town, each) for each in range(first, last + 1, 1 if parity == "B" else 2) if parity != "Z"}
            )
        scene.road(n, shapely.LineString([(6 * n + 10, 100), (6 * n + 10, 200)]), street=street, **values)
        held[n] = numbers
    sides = [(n, each) for n, numbers in held.items() for each in numbers]
    expected = {n for (a, ours), (b, theirs) in itertools.combinations(sides, 2) if ours & theirs for n in (a, b)}
    found = {each.label for each in check_scenes([scene], dsn).of(1) if each.row.check_id == "road-range-overlap"}
    assert 20 < len(expected) < 130
    assert found == expected


def test_points_within_a_centimetre_are_found_wherever_they_lie_in_a_metre(dsn):
    scene = Scene(1, "capcog-v2")
    for n, (name, apart) in itertools.product(range(200), (("close", 0.006), ("apart", 0.012))):
        x, y = 10 + 2.005 * n, (100 if name == "close" else 300) + 0.005 * n
        for step in (0, apart):
            scene.point((name, n, step), len(scene.features), (x + step, y + step))
    found = {each.label for each in check_scenes([scene], dsn).of(1) if each.row.check_id == "geometry-duplicate"}
    assert found == set(itertools.product(["close"], range(200), (0, 0.006)))
