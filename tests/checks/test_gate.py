"""A layer as a whole: fully checked, in force, the county's own, and no worse than the one in use."""

from contextlib import ExitStack
from dataclasses import replace
from datetime import date, datetime
from functools import cache, partial

import pytest
import shapely.affinity

from qc.engine import Neighbor, Request, load_features, run_checks
from qc.fixes import propose
from qc.profiles import load_profile
from qc.routing.limits import CONTRADICTIONS
from qc.scoring import confirmed
from submissions.demo.counties import county_of
from submissions.demo.story import STOPPED
from tests import months
from tests.fixtures.engine import sources_of

TODAY = date(2025, 3, 1)


@pytest.fixture(scope="module")
def in_use(dsn, county_files):
    with ExitStack() as stack:

        @cache
        def layers(slug="blanco", profile="capcog-v2", without=()):
            files = county_files.get(slug, points=300, profile=profile)
            loaded = stack.enter_context(load_features(Request(sources_of(files), files.county.profile), dsn))
            return {key: each for key, each in loaded.items() if key not in without}

        yield layers


@pytest.fixture
def month(check, county_files, in_use):
    """Checks Blanco after some edits. It has a good month behind it, unless `previous` says otherwise."""

    def checked(*edits, profile="capcog-v2", crs="EPSG:2277", growth=0, slug="blanco", **options):
        county = county_files.new(slug, profile, points=300, growth=growth)
        for edit in edits:
            edit(county)
        options = {"previous": in_use(profile=profile), "today": TODAY, **options}
        result = check(county_files.write(county, crs=crs), **options)
        assert [name for name, each in result.summary["checks"].items() if each["status"] == "errored"] == []
        return result

    return checked


def failing(result):
    return {key for key, layer in result.summary["layers"].items() if not layer["passed"]}


def said(result, check, layer):
    (message,) = [each.message for each in result.findings if (each.check_id, each.layer) == (check, layer)]
    return message


def held(result):
    return {key: hold["by"] for key, hold in result.summary["held"].items()}


def changes(result, layer):
    return [each["message"] for each in result.summary["held"][layer]["changes"]]


def test_an_ordinary_month_goes_straight_through(month):
    def fill_in_and_move(county):
        for point in county.layers["ssap"]:
            point["neighborhood"] = "Oaks"
        for road in county.layers["rcl"]:
            road["geom"] = shapely.segmentize(road["geom"], 50)
        for road in county.layers["rcl"].find(legacy_name="MAIN"):  # Its range is tightened to its houses.
            numbers = [each["number"] for each in county.layers["ssap"].find(legacy_name="MAIN")]
            for side in "lr":
                own = [
                    n
                    for n in numbers
                    if road[f"from_{side}"] <= n <= road[f"to_{side}"] and n % 2 == road[f"to_{side}"] % 2
                ]
                road[f"to_{side}"] = max(own, default=road[f"to_{side}"])

    result = month(months.demolish, fill_in_and_move, months.touch_everything, growth=6, crs="EPSG:4269")
    assert (held(result), result.summary["passed"]) == ({}, True)


def test_so_does_clearing_away_what_was_not_working(month, check, county_files, dsn):
    cluttered = county_files.new(points=300)
    points = cluttered.layers["ssap"]
    for n, point in enumerate(list(points)[:120]):
        clutter = [{"number": None}, {"unit": f"APT {n}"}, {}, {"geom": shapely.affinity.translate(point["geom"], 9e4)}]
        points.add(point, nguid=cluttered.nguid("ssap", f"more{n}"), **clutter[n % 4])
    with load_features(Request(sources_of(county_files.write(cluttered)), cluttered.profile), dsn) as previous:
        result = month(previous=previous)
    assert (held(result), result.summary["lost"], result.summary["passed"]) == ({}, {}, True)


@pytest.mark.parametrize(
    ("work", "layers"),
    [
        ((months.annex, months.renumber_street), {"rcl", "ssap", "municipal"}),
        ((months.redraw_fire, months.rename_responders), {"fire", "ems", "esz"}),
        ((partial(months.rename_street, layers=("rcl", "ssap")),), {"rcl", "ssap"}),
    ],
    ids=["annexed and renumbered", "responders", "renamed before the telephone company has heard"],
)
def test_a_large_change_that_the_data_bears_out_waits_only_for_the_county(month, work, layers):
    result = month(*work)
    assert held(result) == dict.fromkeys(layers, "county")
    assert (failing(result), result.flagged("layer-harm")) == (layers, [])
    agreed = confirmed(result.summary, load_profile("capcog-v2"))
    assert (agreed["held"], all(each["passed"] for each in agreed["layers"].values())) == ({}, True)


def test_a_direction_that_is_added_to_every_street_is_no_filled_blank(month):
    def fill(county):
        for each in (*county.layers["rcl"], *county.layers["ssap"]):
            each["pre_dir"] = each["pre_dir"] or "North"

    assert held(month(fill)).keys() == {"rcl", "ssap"}


def test_a_uri_is_asked_about_even_where_no_address_lies(month, in_use):
    def mistype(county):
        county.layers["psap"][0]["service_uri"] += "g"

    previous = in_use(without=("ssap", "rcl", "ali"))
    result = month(mistype, lambda county: months.drop(county, "ssap", "rcl"), previous=previous)
    assert held(result) == {"psap": "county"}
    assert changes(result, "psap")[0].startswith("Calls from an area with no addresses would have their PSAP's URI")


def test_a_first_upload_among_neighbors_goes_through_without_what_is_optional(month, in_use):
    hays = Neighbor("Hays County", ["hays.example"], in_use("hays")["provisioning"])
    known = {"previous": {}, "county": "The Hill Country 9-1-1 District", "neighbors": [hays]}
    assert failing(month(lambda county: months.drop(county, "psap", "provisioning"), **known)) == set()


def test_points_without_roads_or_ranges_are_not_fully_checked(month, check, county_files):
    result = month(months.add_points_out_of_range, lambda county: months.drop(county, "rcl"))
    assert result.summary["layers"]["ssap"]["lacks"] == ["There is no Road centerlines layer."]
    assert failing(result) == {"rcl", "ssap"}

    files = county_files.get(points=300)
    roads = files.county.profile.layers["rcl"]
    unmapped = [
        replace(each, name=f"Unknown{n}", aliases=()) if each.key[:3] in ("fro", "to_") else each
        for n, each in enumerate(roads.fields)
    ]
    profile = replace(
        files.county.profile, layers={**files.county.profile.layers, "rcl": replace(roads, fields=tuple(unmapped))}
    )
    points = check(files, profile).summary["layers"]["ssap"]
    assert (points["accuracy"], points["passed"], len(points["lacks"])) == (100, False, 1)


def test_points_and_roads_without_zones_are_not_fully_checked(month):
    assert failing(month(lambda county: months.drop(county, "esz"), previous={})) == {"rcl", "ssap", "esz"}


def test_roads_with_no_ranges_do_not_pass_even_at_first(month):
    result = month(months.zero_ranges, previous={})
    assert said(result, "layer-not-in-force", "rcl").startswith(
        "Road centerlines has address ranges on 0 of its 133 features."
    )
    assert "rcl" in failing(result)


def test_lost_ranges_are_counted_and_shown(month):
    result = month(partial(months.zero_ranges, every=5))
    lost = len(result.flagged("address-out-of-range")), len(result.flagged("ali-no-road"))
    (change,) = result.summary["held"]["rcl"]["changes"]
    assert (change["aspect"], change["addresses"], change["ali_records"]) == ("range", *lost)
    assert f"{lost[0]} addresses would lose their road range." in said(result, "layer-harm", "rcl")
    (finding,) = [each for each in result.findings if each.check_id == "layer-harm"]
    assert len(shapely.from_wkb(finding.shape).geoms) == sum(lost)
    assert (result.summary["layers"]["rcl"]["accuracy"], "rcl" in failing(result)) == (100, True)


def test_deleted_points_count_up_to_the_regions_limit(month, check, county_files, in_use):
    result = month(months.thin_points)
    assert "20 of 300 addresses" in said(result, "layer-harm", "ssap")
    assert failing(result) == {"ssap"}

    county = county_files.new(points=300)
    months.thin_points(county)
    lenient = replace(county.profile, tolerances=replace(county.profile.tolerances, harm_percent=15))
    assert failing(check(county_files.write(county), lenient, previous=in_use())) == set()


def test_a_fallen_count_names_its_losses_in_one_finding(month):
    result = month(months.cut_points_to_a_third)
    assert result.flagged("feature-count-drop", "layer-harm") == [("feature-count-drop", "ssap", None)]
    assert "200 of 300 addresses" in said(result, "feature-count-drop", "ssap")


def test_blanked_communities_are_a_loss(month):
    def blank(county):
        for point in list(county.layers["ssap"])[::10]:
            point["community"] = None

    assert "30 of 300 addresses" in said(month(blank), "layer-harm", "ssap")


def test_names_that_a_calculation_garbled_are_no_renaming(month):
    def garble(county):
        for each in (*county.layers["rcl"], *county.layers["ssap"]):
            each.update(name=f"{each['name']} Old", legacy_name=f"{each['legacy_name']} OLD")

    result = month(garble)
    assert {"rcl", "ssap"} <= held(result).keys()


@pytest.mark.parametrize(
    ("slip", "expected", "effect"),
    [
        (months.swap_police_and_fire, {"police": "county", "fire": "county"}, "would go from"),
        (months.shift_everything, {"rcl": "county", "ssap": "county"}, "over 100 ft"),
        (months.turn_roads, {"rcl": "staff"}, "on the other side of the road"),
    ],
    ids=lambda each: getattr(each, "__name__", ""),
)
def test_a_slip_that_loses_nothing_and_changes_everything_is_held(month, slip, expected, effect):
    result = month(slip, earlier_findings=lambda: dict.fromkeys(CONTRADICTIONS, 0))
    assert held(result) == expected
    assert all(effect in changes(result, layer)[0] for layer in expected)


def test_the_zones_are_held_for_their_own_slip_and_the_roads_and_points_are_judged_beside_those_in_use(
    county_files, in_use, dsn
):
    county = county_files.new(points=300)
    months.rotate_esns(county)
    (wrong,) = [each for each in county.layers["ssap"] if each.index == 5]
    wrong["esn"] = "00999"
    known = {"previous": in_use(), "earlier_findings": lambda: dict.fromkeys(CONTRADICTIONS, 0)}
    with run_checks(Request(sources_of(county_files.write(county)), county.profile, **known), dsn) as run:
        fixes = propose(run, run.layers)
    layers = run.summary["layers"]
    assert (run.summary["held"].keys(), run.summary["held"]["esz"]["by"]) == ({"esz"}, "staff")
    assert (layers["esz"]["passed"], layers["rcl"]["passed"], layers["ssap"]["passed"]) == (False, True, True)
    assert (layers["rcl"]["features_with_errors"], layers["ssap"]["features_with_errors"]) == (0, 1)
    assert [fix.rule for fix in fixes if fix.rule in ("zone", "split")] == []


def test_a_county_with_no_points_is_judged_by_its_ranges(month, in_use):
    def without_points(county):
        months.drop(county, "ssap")

    previous = in_use(without=("ssap", "ali"))
    assert held(month(without_points, partial(months.zero_ranges, every=5), previous=previous)) == {"rcl": "staff"}
    assert held(month(months.rename_street, without_points, previous=previous)) == {"rcl": "county"}


def test_in_a_first_month_the_ali_and_the_zones_are_the_witnesses(month):
    def slips(county):
        county.layers["ssap"].keep(slice(None, None, 10))
        county.layers["msag"].keep(slice(1))
        months.swap_police_and_fire(county)

    result = month(slips, previous={})
    assert failing(result) == {"ssap", "police", "fire"}
    assert "of 150 ALI records are found only among the roads" in said(result, "layer-contradicted", "ssap")
    assert "zones name a responder that is drawn in another layer" in said(result, "layer-contradicted", "fire")
    assert said(result, "msag-count-drop", "msag").startswith("The MSAG has 1 record, but the roads have")


def test_features_dated_years_ahead_leave_force(month):
    def mistype(county, year):
        for point in list(county.layers["ssap"])[::12]:
            point["effective"] = datetime(year, 4, 1)

    assert "25 of 300 addresses" in said(month(partial(mistype, year=2052), profile="iowa"), "layer-harm", "ssap")
    assert month(partial(mistype, year=2025), profile="iowa").flagged("layer-harm") == []


def test_roads_that_are_renamed_without_their_points_cost_them_their_ranges(month):
    result = month(partial(months.rename_street, layers=("rcl",)))
    assert (result.summary["layers"]["rcl"]["accuracy"], held(result)) == (100, {"rcl": "staff"})
    assert changes(result, "rcl")[0] == "22 addresses would lose their road range."


@pytest.mark.parametrize("is_first", [True, False])
def test_one_selected_polygon_does_not_cover_a_county_with_no_provisioning_boundary(month, in_use, is_first):
    previous = {} if is_first else in_use(without=("provisioning",))
    result = month(months.select_one_polygon, lambda county: months.drop(county, "provisioning"), previous=previous)
    assert failing(result) >= set(months.SERVICES)
    assert "of 300 address points" in said(result, "boundary-uncovered", "fire")
    assert is_first or "would lose their fire responder" in said(result, "layer-harm", "fire")


@pytest.mark.parametrize("is_first", [True, False])
def test_a_city_limit_is_no_provisioning_boundary(month, in_use, is_first):
    result = month(months.send_city_as_provisioning, previous={} if is_first else in_use())
    assert "provisioning" in failing(result)
    assert len(result.flagged("address-outside-provisioning")) == (214 if is_first else 0)
    assert is_first or "214 of 300 addresses" in said(result, "layer-harm", "provisioning")


def test_misplaced_points_do_not_fail_the_boundaries_around_them(month):
    def shift(county):
        for point in county.layers["ssap"]:
            point["geom"] = shapely.affinity.translate(point["geom"], 30_000)

    assert failing(month(shift, previous={})) == {"ssap"}


def test_expired_features_leave_force(month):
    everything = month(months.expire, profile="iowa", previous={})
    assert said(everything, "layer-not-in-force", "ssap").startswith(
        "Address points has 0 of its 300 features in force"
    )
    assert failing(everything) >= {"rcl", "ssap"}

    by_release = partial(months.expire, every=12, on=datetime(2025, 3, 5))
    assert month(by_release, profile="iowa").flagged("layer-harm") == []
    result = month(by_release, profile="iowa", in_force_on=date(2025, 3, 11))
    assert "would lose their road range" in said(result, "layer-harm", "rcl")


def test_a_neighbors_file_is_known_by_the_data_in_use(month):
    result = month(slug="hays")
    assert {layer for _, layer, _ in result.flagged("layer-elsewhere")} == result.summary["layers"].keys()


@pytest.mark.parametrize("evidence", ["name", "domain", "ground"])
def test_a_neighbors_file_is_known_in_a_first_upload(month, in_use, evidence):
    hays = {
        "name": Neighbor("Hays County"),
        "domain": Neighbor("The next district", ["hays.example"]),
        "ground": Neighbor("The next district", ground=in_use("hays")["provisioning"]),
    }[evidence]
    result = month(slug="hays", previous={}, county="Blanco County", neighbors=[hays])
    assert failing(result) == result.summary["layers"].keys()


def test_the_whole_county_may_follow_a_part_of_it(month, in_use):
    part = {"provisioning": in_use()["municipal"]}
    assert failing(month(previous=part)) == set()


def test_the_demo_has_accurate_roads_that_are_stopped(check, county_files, dsn):
    earlier = county_files.write(county_of(replace(STOPPED, month=STOPPED.month - 1, lost_ranges=False)))
    with load_features(Request(sources_of(earlier), earlier.county.profile), dsn) as previous:
        result = check(county_files.write(county_of(STOPPED)), previous=previous)
    assert result.summary["layers"]["rcl"]["accuracy"] >= 98
    assert "would lose their road range" in said(result, "layer-harm", "rcl")


def test_a_shortened_ali_does_not_pass(month):
    result = month(lambda county: county.layers["ali"].keep(slice(1)))
    assert (
        said(result, "ali-count-drop", "ali")
        == "The ALI extract has 1 record, but the earlier extract has 150. Send the whole extract."
    )
    assert (result.summary["ali"]["road_rate"], result.summary["passed"]) == (100, False)
    assert not month(lambda county: county.layers["ali"].keep(slice(0)), expected_ali=(150, "ours")).summary["passed"]
