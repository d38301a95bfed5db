"""The checks and exception codes that CAPCOG's profile does not use."""

from shapely import box

from tests.checks.drawing import NORTH_HALF, Sheet

IOWA = Sheet(profile="iowa", overrides={"exception_codes": ["999", "202", "400", "402", "701", "703"]})
GEORGIA = Sheet(profile="georgia", ignore=["address-no-ali"])


@IOWA.scene(road_short="waived:202, unknown_code:other")
def test_a_code_waives_its_own_check(m):
    """
    unknown_code [] ELM RD is only 9.8 ft long. Merge it into the next segment.
    waived [] ELM RD is only 9.8 ft long. Merge it into the next segment.
    """
    m.road("waived", (100, 100), (103, 100), exception_codes="105, 202")
    m.road("unknown_code", (300, 100), (303, 100), exception_codes="400")


@IOWA.scene(address_duplicate="a:critical, b:critical")
def test_a_code_does_not_waive_a_critical_check(m):
    """
    a [] 2 points have the address 151 ELM RD. Delete the extra points, or give each point a different number or unit.
    b [] 2 points have the address 151 ELM RD. Delete the extra points, or give each point a different number or unit.
    """
    m.block()
    m.point("a", 151, (195, 120), exception_codes="402")
    m.point("b", 151, (205, 120), exception_codes="402")


@IOWA.scene()
def test_three_codes_act_on_the_data(m):
    m.block()
    m.block("removed", exception_codes="999")
    m.road("border", (500, 500), (700, 500), left=(301, 399), right=(300, 398), exception_codes="701")
    m.point("kept", 151, (195, 120))
    m.point("duplicate", 151, (205, 120), exception_codes="703")


def test_excepted_findings_and_codes_are_counted_apart(dsn):
    summary = IOWA.checked(dsn).summary
    assert summary["checks"]["road-short"]["excepted"] == 1
    assert summary["layers"]["rcl"]["exception_codes"] == {"999": 1, "701": 1}


@GEORGIA.scene(address_no_ali="silent")
def test_georgia_wants_a_record_for_every_address(m):
    """silent [] No ALI record has the address 151 ELM RD. If it has a landline, have its record corrected."""
    m.block()
    m.point("listed", 111, (120, 120))
    m.point("silent", 151, (200, 120))
    m.record("record", "111")


@GEORGIA.scene(boundary_gap="north_psap", boundary_sliver="north_ems")
def test_a_gap_over_three_feet_wide_counts_however_short(m):
    """
    north_ems [] ELM NORTH has a sliver of 5,167 sq ft: a gap beside it. Snap the edges together.
    north_psap [] There is a gap of 65 sq ft beside ELM NORTH in PSAP boundaries. Extend a polygon to close it.
    """
    m.add("psap", "north_psap", NORTH_HALF - box(100, 0, 105, 1.2))
    m.add("ems", "north_ems", NORTH_HALF - box(100, 0, 900, 0.6))


@GEORGIA.scene(boundary_nesting="astride")
def test_a_town_that_lies_in_two_psaps(m):
    """
    astride [] Agave Falls is not within one polygon of PSAP boundaries: 4.9 acres sticks out. Split it, or snap the
        lines together.
    """
    m.add("municipal", "astride", box(100, -100, 300, 100))
    m.add("municipal", "within", box(500, 0, 700, 100), municipality="Atlanta")
