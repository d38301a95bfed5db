"""Features that are staged or have expired. The maps are checked on June 1, 2025."""

from shapely import box

from tests.checks.drawing import NORTH_HALF, SOUTH_HALF, Sheet

SHEET = Sheet(profile="georgia", ignore=["address-no-ali"])
scene = SHEET.scene
JULY, AUGUST = "2025-07-01T00:00:00", "2025-08-01T00:00:00"


@scene()
def test_a_copy_that_takes_effect_when_the_old_feature_expires(m):
    for label, dates in (("old", {"expires": JULY}), ("new", {"effective": JULY})):
        m.block(f"{label}_road", **dates)
        m.point(f"{label}_point", 151, (200, 120), **dates)


@scene(address_duplicate="old:critical, new", road_range_overlap="a, b")
def test_copies_that_are_both_in_force_for_a_month(m):
    """
    a [ToAddr_L] Left range 101-199 of ELM RD shares 171-199 with another segment of the street. Set ToAddr_L to 169, or
        correct the other range.
    b [ToAddr_L] Left range 171-199 of ELM RD shares 171-199 with another segment of the street. Give each number to one
        side only.
    new [] 2 points have the address 151 ELM RD. Delete the extra points, or give each point a different number or unit.
    old [] 2 points have the address 151 ELM RD. Delete the extra points, or give each point a different number or unit.
    """
    m.block("a", right=(0, 0), expires=AUGUST)
    m.road("b", (500, 200), (700, 200), left=(171, 199), effective=JULY)
    m.point("old", 151, (195, 120), expires=AUGUST)
    m.point("new", 151, (205, 120), effective=JULY)


@scene()
def test_a_staged_boundary(m):
    annexed = box(0, -200, 300, 0)
    for half, area in (("north", NORTH_HALF | annexed), ("south", SOUTH_HALF - annexed)):
        m.add("fire", f"{half}_fire", expires=JULY)
        m.add("fire", f"next_{half}", area, effective=JULY, display_name=f"{m.street} {half}".upper())


@scene(boundary_overlap="north_police:critical, early")
def test_a_staged_boundary_that_comes_too_early(m):
    """
    early [] NEW POLICE overlaps ELM NORTH by 61.8 acres. Remove that area from one of the two polygons.
    north_police [] ELM NORTH overlaps NEW POLICE by 61.8 acres. Remove that area from one of the two polygons.
    """
    m.add("police", "north_police", expires=AUGUST)
    m.add("police", "early", box(0, 0, 500, 500), effective=JULY, display_name="NEW POLICE")


@scene(boundary_gap="north_ems")
def test_a_boundary_that_expires_with_no_successor_leaves_a_gap(m):
    """
    north_ems [] An expiry date leaves a gap of 123.6 acres at ELM NORTH in EMS boundaries. Clear the date, or cover the
        area with another polygon.
    """
    m.add("ems", "north_ems", expires=JULY)


@scene(ali_no_road="early, late", ali_no_address="early, late")
def test_a_record_matches_no_feature_that_is_out_of_force(m):
    """
    early [HOUSE_NUMBER] The ALI record at 151 ELM RD does not match any address point: 151 ELM RD would match, but it
        has expired or is not yet in effect.
    early [HOUSE_NUMBER] The ALI record at 151 ELM RD does not match any road: ELM RD would match, but it has expired or
        is not yet in effect.
    late [HOUSE_NUMBER] The ALI record at 251 ELM RD does not match any address point: 251 ELM RD would match, but it
        has expired or is not yet in effect.
    late [HOUSE_NUMBER] The ALI record at 251 ELM RD does not match any road: ELM RD would match, but it has expired or
        is not yet in effect.
    """
    for label, number, dates in (
        ("early", 151, {"effective": JULY}),
        ("late", 251, {"expires": "2020-01-01T00:00:00"}),
    ):
        m.block(f"{label}_road", number // 100, **dates)
        m.point(f"{label}_point", number, (number * 2 - 102, 120), **dates)
        m.record(label, number)
