from datetime import date, datetime

import pytest

from submissions.releases import services
from submissions.windows import acceptance
from tests.fixtures.clock import austin
from tests.releases.releasing import build, downloaded, read


@pytest.fixture
def release(cast, check_upload, county_files, tmp_path):
    """Submits the county and publishes it. Returns the release, and each layer's rows by canonical key."""

    def publish(county, profile="capcog-v2", month=3):
        cast.region.profile = profile
        cast.region.save()
        sent, built = austin(f"2025-0{month}-01 10:00"), austin(f"2025-0{month}-12 10:00")
        upload = check_upload(cast.agency, county_files.write(county), now=sent, submit=True)
        accepted = acceptance.accepted_versions(cast.agency)
        assert accepted["rcl"].upload == accepted["ssap"].upload == upload, upload.summary["layers"]
        made = build(cast.region, date(2025, month, 1), cast.staff, built)
        services.publish(made, cast.staff, built)
        path, layers = downloaded(made, "gdb", tmp_path), made.profile.layers
        return made, {
            key: [{each.key: row[each.name] for each in layers[key].fields} for row in read(path, layers[key].name)]
            for key in ("rcl", "ssap")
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
