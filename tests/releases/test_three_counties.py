"""Two months. In the second, Blanco moves a fire boundary, Hays claims what is Blanco's, and Burnet fails."""

import csv
import hashlib
import io
import json
import subprocess
import sys
from datetime import date, datetime
from itertools import pairwise
from types import SimpleNamespace

import pyogrio
import pytest
import shapely
from django.core.exceptions import ValidationError

from portal.mail.models import Message
from qc.synthetic import to_lonlat
from submissions.grading import acceptance
from submissions.grading import submitting as windows
from submissions.pipeline import publishing
from submissions.releases import impact, neighbours, services
from submissions.releases.models import BorderRoad, Release
from tests.fixtures.accounts import make_cast
from tests.fixtures.clock import austin
from tests.fixtures.uploads import check_files
from tests.forms import Browser
from tests.releases.releasing import build, downloaded, read

MARCH, APRIL = date(2025, 3, 1), date(2025, 4, 1)


def move_a_fire_boundary(county):
    """Gives one zone to the fire department next door. Returns the zone and the two departments."""
    zones, departments = county.layers["esz"], county.layers["fire"]
    zone = zones[1]
    (giver,) = departments.find(display_name=zone["fire"])
    taker = next(each for each in departments if each.index != giver.index and each["geom"].touches(zone["geom"]))
    moved = SimpleNamespace(area=zone["geom"], before=giver["display_name"], after=taker["display_name"])
    zone["fire"] = moved.after
    for department in (giver, taker):
        department["geom"] = shapely.union_all([each["geom"] for each in zones.find(fire=department["display_name"])])
    departments.remove(*[each for each in departments if each["geom"].is_empty])
    return moved


def spoil_the_county_line(hays, blanco):
    """Plants one of each edge fault in Hays, and returns the place of the gap."""
    ours, theirs = hays.layers["provisioning"][0], blanco.layers["provisioning"][0]["geom"]
    line = shapely.line_merge(ours["geom"].boundary.intersection(theirs.boundary))
    ours["geom"] = (
        ours["geom"]
        .difference(line.interpolate(0.3, normalized=True).buffer(60))
        .union(line.interpolate(0.7, normalized=True).buffer(60))
    )
    their_ends = shapely.union_all([each["geom"].boundary for each in blanco.layers["rcl"]])
    road = next(each for each in hays.layers["rcl"] if each["geom"].boundary.distance(their_ends) < 0.01)
    length, at_start = road["geom"].length, shapely.Point(road["geom"].coords[0]).distance(their_ends) < 0.01
    road["geom"] = shapely.ops.substring(road["geom"], 6 * at_start, length - 6 * (not at_start))
    reaching = next(each["geom"] for each in blanco.layers["rcl"] if each["geom"].distance(line) < 9)
    theirs_again = shapely.ops.substring(
        reaching, *([60, 200] if shapely.Point(reaching.coords[0]).distance(line) < 9 else [-200, -60])
    )
    hays.layers["rcl"].add(road, nguid=hays.nguid("rcl", "again"), geom=theirs_again)
    far = next(each for each in blanco.layers["rcl"] if each["geom"].distance(line) > 2000)
    hays.layers["rcl"].add(far, nguid=hays.nguid("rcl", "range"), geom=hays.layers["rcl"][0]["geom"].offset_curve(300))
    return to_lonlat(line.interpolate(0.3, normalized=True))


@pytest.fixture(scope="module")
def world(module_db, county_files):
    cast = make_cast()
    w = SimpleNamespace(
        cast=cast, region=cast.region, burnet=cast.region.agencies.create(slug="burnet", name="Burnet County")
    )
    agencies = {"blanco": cast.agency, "hays": cast.neighbour, "burnet": w.burnet}
    cast.agency.nguid_domains = ["blanco.example"]
    cast.agency.save()
    w.march = {slug: county_files.get(slug, points=300) for slug in agencies}
    for slug, agency in agencies.items():
        check_files(agency, w.march[slug], now=austin("2025-02-28 10:00"), submit=True)
    w.first = build(w.region, MARCH, cast.staff, austin("2025-03-10 09:00"))
    publishing.publish(w.first, cast.staff, austin("2025-03-10 10:00"))

    w.blanco = blanco = county_files.new("blanco", points=300)
    w.moved = move_a_fire_boundary(blanco)
    points, called = blanco.layers["ssap"], {(each["number"], each["street"]) for each in blanco.layers["ali"]}
    outside = [each for each in points if not w.moved.area.contains(each["geom"])]
    quiet = [each for each in outside if not any(number == each["number"] for number, _ in called)]
    w.senior, w.renumbered = next(
        (a, b)
        for a, b in pairwise(quiet)
        if a["name"] == b["name"] and a["community"] == b["community"] and a["pre_dir"] == b["pre_dir"]
    )
    w.renumbered["number"] = w.senior["number"]
    w.deleted, w.envied, w.copied = quiet[-1], quiet[-2], quiet[-3]
    w.early = points.add(quiet[-4], nguid=blanco.nguid("ssap", "early"), unit="UNIT 9", effective=datetime(2025, 6, 1))

    w.hays = hays = county_files.new("hays", points=300)
    model = hays.layers["ssap"][0]
    w.thief = hays.layers["ssap"].add(model, nguid=w.envied["nguid"], unit="UNIT 7")
    address = {
        key: value
        for key, value in dict(w.copied).items()
        if key not in ("geom", "nguid", "esn", "county", "municipality")
    }
    w.twin = hays.layers["ssap"].add(hays.layers["ssap"][1], **address, nguid=hays.nguid("ssap", "twin"))

    w.deleted, w.early = dict(w.deleted), w.early.object_id - 1
    points.remove(quiet[-1])

    april = {
        "blanco": county_files.write(blanco),
        "hays": county_files.write(hays),
        "burnet": county_files.get("burnet", points=300, mistakes=0.1),
    }
    w.uploads = {
        slug: check_files(agency, april[slug], now=austin("2025-03-31 10:00"), submit=True, confirm="Redrawn.")
        for slug, agency in agencies.items()
    }
    w.second = build(w.region, APRIL, cast.staff, austin("2025-04-08 09:00"))

    spoilt = county_files.new("hays", points=300)
    w.gap = spoil_the_county_line(spoilt, w.march["blanco"].county)
    w.trial = check_files(cast.neighbour, county_files.write(spoilt), now=austin("2025-04-20 10:00"))
    return w


pytestmark = pytest.mark.django_db


def layer_name(world, key):
    return world.second.profile.layers[key].name


def field(world, layer, key):
    return world.second.profile.layers[layer].field(key).name


def test_neighbours_that_match_are_released_whole_with_no_conflict(world):
    assert not world.first.adjustments.exists()
    assert not world.first.edge_findings.exists()
    sent = {
        (slug, key): len(files.county.layers[key])
        for slug, files in world.march.items()
        for key in ("rcl", "ssap", "fire")
    }
    released = {(each.agency.slug, each.layer): each.features for each in world.first.layers.all()}
    assert {key: released[key] for key in sent} == sent


def test_a_failing_countys_last_released_layers_stay_and_the_release_says_so(world):
    layers = {each.layer: each for each in world.second.layers.filter(agency=world.burnet)}
    assert {key for key, each in layers.items() if not each.is_new} >= {"rcl", "ssap", "fire"}
    assert layers["rcl"].version == world.first.layers.get(agency=world.burnet, layer="rcl").version
    assert (
        layers["rcl"].note
        == "No new version was accepted, so this release has the same data for this layer as the last release."
    )
    assert layers["police"].is_new


def test_exactly_these_features_are_held_back_or_left_out(world):
    adjusted = {
        (each.agency.slug, each.object_id): (each.reason, each.check_id, each.has_stand_in)
        for each in world.second.adjustments.all()
    }
    assert adjusted == {
        ("blanco", world.renumbered.object_id): ("held", "address-duplicate", True),
        ("blanco", world.early): ("not_yet", "", False),
        ("hays", world.thief.object_id): ("held", "edge-nguid-duplicate", False),
        ("hays", world.twin.object_id): ("held", "edge-address-duplicate", False),
    }


def test_the_geodatabase_holds_exactly_the_expected_points(world, tmp_path):
    path = downloaded(world.second, "gdb", tmp_path)
    rows = read(path, layer_name(world, "ssap"))
    numbers = {row[field(world, "ssap", "nguid")]: row[field(world, "ssap", "number")] for row in rows}
    expected = {each["nguid"]: each["number"] for files in world.march.values() for each in files.county.layers["ssap"]}
    del expected[world.deleted["nguid"]]
    assert len(rows) == len(expected)
    assert numbers == expected
    assert pyogrio.read_info(path, layer=layer_name(world, "ssap"))["crs"] == "EPSG:4326"


def test_the_region_fills_in_its_own_fields(world, tmp_path):
    zones = read(downloaded(world.second, "county_blanco", tmp_path), layer_name(world, "esz"))
    zone = min(zones, key=lambda each: each["ESN"])
    assert (zone["ESN"], zone["ESSID"], zone["ESNGUID"], zone["PROVIDER"]) == (
        "00201",
        "01",
        "00201/01",
        "Capital Area",
    )
    assert zone["ES_UNQID"] == "00201ESZ@blanco.example"


def test_exactly_the_addresses_in_the_moved_zone_change_their_fire_department(world):
    in_zone = [each for each in world.march["blanco"].county.layers["ssap"] if world.moved.area.contains(each["geom"])]
    affected = world.second.impact.addresses.filter(layer="fire")
    assert {each.nguid for each in affected.filter(kind="address")} == {each["nguid"] for each in in_zone}
    assert in_zone
    esn = in_zone[0]["esn"]
    records = sorted(f"{each['number']} {each['street']}" for each in world.blanco.layers["ali"].find(esn=esn))
    assert sorted(affected.filter(kind="ali").values_list("label", flat=True)) == records
    (group,) = impact.groups(affected)
    assert (group.cause, group.effect) == ("boundary", f"Fire: from {world.moved.before} to {world.moved.after}")


def test_an_upload_shows_the_same_impact_before_it_is_accepted(world):
    upload = world.uploads["blanco"]
    rerouted = set(upload.impact.addresses.filter(service="fire").values_list("label", "kind"))
    assert rerouted == set(world.second.impact.addresses.filter(service="fire").values_list("label", "kind"))
    others = world.second.impact.addresses.exclude(layer__in=("fire", "esz"))
    assert [(each.nguid, each.aspect, each.cause) for each in others] == [(world.deleted["nguid"], "point", "deleted")]


def test_the_changes_file_lists_what_differs(world, tmp_path):
    rows = read(downloaded(world.second, "changes", tmp_path), layer_name(world, "ssap"))
    assert [(row["CHANGE"], row[field(world, "ssap", "nguid")]) for row in rows] == [
        ("removed", world.deleted["nguid"])
    ]


def test_the_geo_msag_covers_every_point_with_its_esn(world):
    records = list(csv.DictReader(io.StringIO(world.first.files.get(key="geo_msag").file.read().decode())))
    for record in world.march["hays"].county.layers["ssap"]:
        number = record["number"]
        street = " ".join(filter(None, (record[f"legacy_{part}"] for part in ("pre_dir", "name", "type", "post_dir"))))
        holding = [
            (each["ESN"], each["COMMUNITY_NAME"])
            for each in records
            if (each["STREET_NAME"], each["COUNTY"]) == (street, "Hays County")
            and int(each["LOW_HOUSE_NUMBER"]) <= number <= int(each["HIGH_HOUSE_NUMBER"])
            and each["ODD_EVEN_INDICATOR"] in ("B", "EO"[number % 2])
        ]
        assert (record["esn"], record["community"]) in holding


def test_the_manifest_has_every_files_checksum(world):
    manifest = json.loads(world.second.files.get(key="manifest").file.read())
    stored = {
        each.name: hashlib.sha256(each.file.read()).hexdigest()
        for each in world.second.files.exclude(key__in=["manifest", "checksums"])
    }
    assert {each["name"]: each["sha256"] for each in manifest["files"]} == stored


def test_the_systems_own_gdal_opens_the_geodatabase(world, tmp_path):
    path = downloaded(world.second, "gdb", tmp_path)
    shown = subprocess.run(
        ["ogrinfo", "-so", path, layer_name(world, "ssap")], capture_output=True, text=True, check=True
    )
    assert "Feature Count: 899" in shown.stdout


@pytest.mark.parametrize("key, profile", [("gdb", "capcog-v2"), ("nena_gdb", "nena-v2")])
def test_the_released_roads_and_points_pass_validate(world, tmp_path, key, profile):
    command = ["validate", downloaded(world.second, key, tmp_path), "--profile", profile, "--out", tmp_path / "out"]
    subprocess.run([sys.executable, "-m", "portal", *command], capture_output=True)
    layers = json.loads((tmp_path / "out" / "summary.json").read_text())["layers"]
    assert (layers["rcl"]["passed"], layers["ssap"]["passed"]) == (True, True)
    assert layers["ssap"]["findings"]["critical"] == 0


def test_publishing_tells_everyone_and_going_back_is_one_step(world):
    staff, second, first = (
        world.cast.staff,
        Release.objects.get(pk=world.second.pk),
        Release.objects.get(pk=world.first.pk),
    )
    publishing.publish(second, staff)
    told = Message.objects.filter(subject__contains="published the release for April")
    assert {each.user for each in told} == {
        staff,
        world.cast.coordinator,
        world.cast.neighbour_coordinator,
        world.cast.call_taker,
    }
    with pytest.raises(ValidationError, match="kept for good"):
        services.discard(second, staff)
    publishing.go_back(first, staff, "The fire boundary was not agreed.")
    second.refresh_from_db()
    assert (Release.objects.current(world.region), second.status) == (first, "withdrawn")
    page = Browser(staff).open(second.get_absolute_url())
    assert "for this reason: The fire boundary was not agreed." in page.text
    assert f'in use is the one for <a href="{first.get_absolute_url()}">' in page.html


def test_staff_can_reinstate_an_earlier_boundary_and_accept_a_failing_layer(world):
    staff, now = world.cast.staff, austin("2025-04-08 11:00")
    acceptance.accept(world.first.layers.get(agency=world.cast.agency, layer="fire").version, staff, "Not agreed.", now)
    acceptance.accept(world.uploads["burnet"].versions.get(layer="ssap"), staff, "Better than March's.", now)
    third = build(world.region, APRIL, staff, now)
    assert not third.impact.addresses.filter(agency=world.cast.agency, service="fire").exists()
    assert third.layers.get(agency=world.burnet, layer="ssap").note == "Accepted by region staff: Better than March's."
    assert third.adjustments.filter(agency=world.burnet, reason="held").exists()


def test_each_county_sees_its_own_part_and_a_psap_the_published_map(world, api_as):
    listed = api_as(world.cast.coordinator).get("/api/v1/releases/").json()["results"]
    assert [(each["month"], each["status"], list(each["downloads"])) for each in listed] == [
        ("2025-03", "published", ["county_blanco"])
    ]
    (published,) = api_as(world.cast.call_taker).get("/api/v1/releases/").json()["results"]
    assert published["layers"] == []
    assert api_as(world.cast.call_taker).get(published["downloads"]["gdb"]).getvalue()[:2] == b"PK"


def test_an_upload_is_told_of_its_conflicts_with_the_neighbours_accepted_data(world, api_as):
    upload = world.trial
    neighbours.check_edges(upload.edge_check.pk)
    found = (
        api_as(world.cast.neighbour_coordinator)
        .get(f"/api/v1/submissions/{upload.pk}/edge-findings/")
        .json()["results"]
    )
    assert sorted(each["check"] for each in found) == [
        "edge-gap",
        "edge-overlap",
        "edge-range-overlap",
        "edge-road-duplicate",
        "edge-road-unmatched",
    ]
    (gap,) = (each for each in found if each["check"] == "edge-gap")
    assert shapely.Point(gap["place"]["coordinates"]).distance(world.gap) < 0.001


def test_recording_who_keeps_a_border_road_ends_its_finding_until_that_is_taken_back(world, api_as):
    neighbours.check_edges(world.trial.edge_check.pk)
    hays, blanco = api_as(world.cast.neighbour_coordinator), api_as(world.cast.coordinator)

    def found():
        listed = hays.get(f"/api/v1/submissions/{world.trial.pk}/edge-findings/").json()["results"]
        return {each["check"]: each["id"] for each in listed}

    def record(check):
        return hays.post("/api/v1/border-roads/", {"finding": found()[check], "keeper": "blanco"})

    assert record("edge-gap").status_code == 400
    road = record("edge-road-duplicate").json()
    assert "edge-road-duplicate" not in found()
    assert Message.objects.filter(user=world.cast.coordinator, subject__contains="the keeper of").count() == 1
    assert world.cast.agency.duty_evidence.get().note.startswith("Blanco County keeps")
    assert blanco.delete(f"/api/v1/border-roads/{road['id']}/").status_code == 204
    assert "edge-road-duplicate" in found()
    assert not world.cast.agency.duty_evidence.exists()

    # In a release, the numbers that the keeper has too give way.
    now = austin("2025-04-21 09:00")
    for each in world.trial.edge_findings.filter(check_id__in=["edge-road-duplicate", "edge-range-overlap"]):
        parties = {"keeper": each.neighbour, "keeper_nguid": each.neighbour_nguid, "other": each.agency}
        BorderRoad.objects.create(**parties, other_nguid=each.nguid, recorded_at=now)
    windows.submit(world.trial, world.cast.staff, now)
    acceptance.accept(world.trial.versions.get(layer="rcl"), world.cast.staff, "To try it.", now)
    release = build(world.region, APRIL, world.cast.staff, now)
    ours = {name: world.hays.nguid("rcl", name) for name in ("again", "range")}
    cleared = release.adjustments.filter(
        nguid__in=ours.values(), reason="side_cleared", patch__has_keys=["to_l", "to_r"]
    )
    assert ours["range"] in cleared.values_list("nguid", flat=True)
    assert not release.edge_findings.filter(check_id="edge-range-overlap").exists()
