import csv
import json
from datetime import date, datetime

import pytest

from submissions.exports import formats, tables
from submissions.grading import acceptance
from submissions.pipeline import publishing
from submissions.releases import populating
from submissions.results.models import Finding
from tests.fixtures.clock import austin
from tests.releases.releasing import build, downloaded, read


@pytest.fixture
def release(cast, check_upload, county_files, tmp_path):
    """Submits the county and publishes it. Returns the release, and each layer's rows by canonical key."""

    def publish(county, profile="capcog-v2", month=3):
        cast.region.profile = profile
        cast.region.save()
        values = populating.values_for(cast.region)
        values.county_codes = {str(cast.agency.pk): "031"}
        values.save()
        sent, built = austin(f"2025-0{month}-01 10:00"), austin(f"2025-0{month}-12 10:00")
        upload = check_upload(cast.agency, county_files.write(county), now=sent, submit=True)
        accepted = acceptance.accepted_versions(cast.agency)
        assert accepted["rcl"].upload == accepted["ssap"].upload == upload, upload.summary["layers"]
        made = build(cast.region, date(2025, month, 1), cast.staff, built)
        publishing.publish(made, cast.staff, built)
        path, layers = downloaded(made, "gdb", tmp_path), made.profile.layers
        return made, {
            key: [{each.key: row[each.name] for each in layers[key].fields} for row in read(path, layers[key].name)]
            for key in made.layers.values_list("layer", flat=True)
        }

    return publish


def test_iowa_completes_nguids_adds_responders_and_leaves_out_what_is_removed_or_expired(release, cast, county_files):
    cast.agency.nguid_domains = ["blanco.example"]
    cast.agency.save()
    county = county_files.new(profile="iowa", points=300)
    points = county.layers["ssap"]
    points[0]["nguid"] = "77001"
    points[1]["exception_codes"] = "999"
    points[2]["expires"] = datetime(2025, 3, 5)
    _, rows = release(county, "iowa")

    released = {row["nguid"]: row for row in rows["ssap"]}
    completed = "urn:emergency:uid:gis:SSAP:77001:blanco.example"
    assert set(released) == {completed} | {each["nguid"] for each in list(points)[3:]}
    for service in ("police", "fire", "ems"):
        (around,) = [each for each in county.layers[service] if each["geom"].contains(points[0]["geom"])]
        assert released[completed][service].upper() == around["display_name"].upper()
    assert all(row["fire_l"] or row["fire_r"] for row in rows["rcl"])


def test_georgias_starred_fields_are_filled_in(release, county_files):
    county = county_files.new(profile="georgia", points=300)
    point = next(each for each in county.layers["ssap"] if each["name"].upper() == "MAIN" and not each["unit"])
    for key in ("full_number", "full_name", "full_address", "abbreviated_name", "country"):
        point[key] = None
    _, rows = release(county, "georgia")

    (row,) = [each for each in rows["ssap"] if each["nguid"] == point["nguid"]]
    number, direction = point["number"], point["pre_dir"].upper()
    assert (row["full_number"], row["country"]) == (str(number), "US")
    assert row["full_address"].upper() == f"{number} {direction} MAIN STREET"
    assert row["abbreviated_name"].upper() == f"{direction[0]} MAIN ST"


def test_a_road_that_is_held_back_is_replaced_by_its_last_released_self(release, county_files):
    _, before = release(county_files.new(points=1500))
    county = county_files.new(points=1500)
    road, follower = next(
        (a, b)
        for a in county.layers["rcl"]
        for b in county.layers["rcl"]
        if (a["legacy_name"], a["community_l"]) == (b["legacy_name"], b["community_l"])
        and a["to_l"]
        and a["to_l"] + 2 == b["from_l"]
    )
    road["to_l"] = follower["from_l"]
    second, after = release(county, month=4)

    held = [(each.object_id, each.check_id, each.has_stand_in) for each in second.adjustments.all()]
    assert held == [(road.object_id, "road-range-overlap", True)]
    ranges = [{row["nguid"]: (row["from_l"], row["to_l"]) for row in rows["rcl"]} for rows in (before, after)]
    assert ranges[0] == ranges[1]


def test_georgia_completes_a_points_road_nguid_and_keeps_no_additional_code(release, cast, county_files):
    cast.agency.nguid_domains = ["blanco.example"]
    cast.agency.save()
    county = county_files.new(profile="georgia", points=300)
    road, point = county.layers["rcl"][0], county.layers["ssap"][0]
    road.update(nguid=None, local_id=70001)
    point.update(road_nguid="70001", additional_code="13121", landmark="<Null>")
    route = {"pre_mod": "Old", "pre_type": "County Road", "name": "7", "legacy_name": "OLD CR 7"}
    route |= dict.fromkeys(("pre_dir", "post_type", "legacy_pre_dir", "legacy_type"))
    county.layers["rcl"].add(road, local_id=70002, geom=road["geom"].offset_curve(40), **route)
    _, rows = release(county, "georgia")

    roads = {int(row["local_id"]): row for row in rows["rcl"]}
    (row,) = [each for each in rows["ssap"] if each["nguid"] == point["nguid"]]
    assert row["road_nguid"] == roads[70001]["nguid"] == "RCL70001@blanco.example"
    assert (row["additional_code"], row["landmark"]) == (None, None)
    assert roads[70002]["abbreviated_name"].upper() == "OLD CO RD 7"


def test_georgia_releases_the_structure_where_its_access_point_cannot_go_too(release, county_files):
    county = county_files.new(profile="georgia", points=300)
    points = county.layers["ssap"]
    gate = points[0]
    far = next(each for each in points if each["esn"] != gate["esn"])
    house = points.add(gate, nguid=county.nguid("ssap", "house"), local_id=70001, placement="Structure")
    gate.update(geom=far["geom"].buffer(3).exterior.interpolate(0), esn=far["esn"], placement="PropertyAccess")
    _, rows = release(county, "georgia")

    released = {row["nguid"] for row in rows["ssap"]}
    assert (house["nguid"] in released, gate["nguid"] in released) == (True, False)


def test_iowa_drops_an_outer_side_and_gives_its_msag_manifest_and_exports(release, cast, county_files, tmp_path):
    cast.region.overrides = {"exception_codes": ["999", "701"]}
    county = county_files.new(profile="iowa", points=300)
    road = next(each for each in reversed(list(county.layers["rcl"])) if each["to_l"])
    road["exception_codes"] = "701"
    point = county.layers["ssap"][0]
    beyond = county.layers["ssap"].add(point, nguid=county.nguid("ssap", "beyond"), number=98765)
    made, rows = release(county, "iowa")

    (row,) = [each for each in rows["rcl"] if each["nguid"] == road["nguid"]]
    assert (row["to_l"], row["esn_l"], row["community_l"], row["esn_r"]) == (0, None, None, road["esn_r"])
    with downloaded(made, "geo_msag", tmp_path).open() as file:
        assert ["98765", "98765", "O"] in [record[:3] for record in csv.reader(file)]
    layers = json.loads(downloaded(made, "manifest", tmp_path).read_text())["layers"]
    assert all("2277" in each["source_crs"] and each["transformation"] for each in layers)
    upload = made.layers.first().version.upload
    header, exported = formats.rows_of(tables.finding_tables(upload, Finding.objects.of(upload), spatial=False)[0])
    codes = {(each[header.index("layer")], each[header.index("object_id")]): each[-1] for each in exported}
    assert (header[-1], codes["ssap", beyond.object_id]) == ("error_codes", "304")


@pytest.mark.parametrize("psaps", [1, 2])
def test_iowa_gives_the_countys_uri_only_to_its_one_psap(psaps, release, cast, county_files):
    populating.set_values(cast.region, cast.staff, "", {}, county_codes={}, psap_uris={"blanco": "sip:all@x.example"})
    county = county_files.new(profile="iowa", points=300)
    layer, fire = county.layers["psap"], county.layers["fire"]
    model, whole = dict(layer[0]), county.layers["provisioning"][0]["geom"]
    layer.remove(*layer)
    for n, area in enumerate([whole] if psaps == 1 else [fire[0]["geom"], whole - fire[0]["geom"]]):
        uri = f"sip:psap{n}@x.example" if psaps > 1 else None
        layer.add(model, nguid=county.nguid("psap", n), geom=area, display_name=f"PSAP {n}", service_uri=uri)
    for each in fire:
        each.update(service_uri=None, service_urn=None)
    _, rows = release(county, "iowa")

    uris = ["sip:all@x.example"] if psaps == 1 else ["sip:psap0@x.example", "sip:psap1@x.example"]
    assert {row["service_uri"] for row in rows["fire"]} == {row["service_uri"] for row in rows["psap"]} == set(uris)
    assert {row["service_urn"] for row in rows["fire"]} == {"urn:service:sos.fire"}


def test_capcog_1_gives_ids_that_are_unique_in_the_region_and_stay(release, cast, check_upload, county_files):
    cast.region.profile = "capcog-v1"
    cast.region.save()
    hays = county_files.write(county_files.new("hays", "capcog-v1"))
    check_upload(cast.neighbour, hays, now=austin("2025-03-01 09:00"), submit=True)
    _, march = release(county_files.new(profile="capcog-v1"), "capcog-v1")
    _, april = release(county_files.new(profile="capcog-v1", growth=1), "capcog-v1", month=4)

    for key in ("rcl", "ssap"):
        before, after = ({row["nguid"]: row["local_id"] for row in rows[key]} for rows in (march, april))
        assert len(set(after.values()) - {None}) == len(april[key]) > len(before)
        assert before.items() <= after.items()


def test_a_range_that_ends_in_zero_does_not_go_out_over_its_neighbors(release, county_files):
    county = county_files.new(points=3000)
    road = max(county.layers["rcl"], key=lambda each: each["from_l"])
    road["from_l"] = 0
    made, _ = release(county)
    assert list(made.adjustments.values_list("object_id", "check_id")) == [(road.object_id, "road-range-zero")]
