"""CAPCOG's tolerance is 3,600 m²."""

import shapely
from shapely import box

from tests.checks.drawing import NORTH_HALF, SOUTH_HALF, Sheet

SHEET = Sheet()
scene = SHEET.scene


@scene(boundary_gap="north_fire:critical")
def test_a_gap_is_charged_to_the_polygon_with_the_longest_edge(m):
    """
    north_fire [] There is a gap of 39,826 sq ft beside ELM NORTH in Fire boundaries. Extend a polygon to close it.
    """
    m.add("fire", "north_fire", NORTH_HALF - box(400, 0, 500, 37))


@scene(boundary_overlap="north_psap:critical, south_psap")
def test_an_overlap_names_both(m):
    """
    north_psap [] ELM NORTH overlaps ELM SOUTH by 39,826 sq ft. Remove that area from one of the two polygons.
    south_psap [] ELM SOUTH overlaps ELM NORTH by 39,826 sq ft. Remove that area from one of the two polygons.
    """
    m.add("psap", "north_psap", NORTH_HALF | box(400, -37, 500, 0))


@scene(boundary_sliver="north_psap:other")
def test_a_gap_within_the_tolerance_is_a_sliver_and_a_speck_is_nothing(m):
    """north_psap [] ELM NORTH has a sliver of 37,674 sq ft: a gap beside it. Snap the edges together."""
    m.add("psap", "north_psap", NORTH_HALF - box(400, 0, 500, 35) - box(700, 0, 701, 0.5))


@scene(boundary_outside_provisioning="north_ems")
def test_a_polygon_that_reaches_past_the_county(m):
    """north_ems [] 39,826 sq ft of ELM NORTH lies outside the provisioning boundary. Clip it to the line."""
    m.add("ems", "north_ems", NORTH_HALF | box(400, 500, 500, 537))
    m.add("ems", "south_ems", SOUTH_HALF | box(400, -535, 500, -500))


@scene()
def test_municipalities_need_not_cover_the_county(m):
    m.add("municipal", "town", box(100, 100, 300, 300), municipality="Lone Town")


@scene(esz_responder_mismatch="north_zone")
def test_a_zone_under_two_fire_departments(m):
    """
    north_zone [FIRE] ESN 00201 lies under both ELM NORTH and ELM SOUTH in Fire boundaries. Split the zone, or move the
        boundary between them.
    """
    corner = box(0, 0, 300, 200)
    m.add("fire", "north_fire", NORTH_HALF - corner)
    m.add("fire", "south_fire", shapely.union(SOUTH_HALF, corner))


def test_polygons_with_the_same_attributes_must_be_one_feature(dsn):
    findings = SHEET.checked(dsn).findings
    assert {each.label for _, each in findings if each.row.check_id == "boundary-unmerged"} == {"one", "other"}


@scene()
def test_a_town_in_two_features_is_otherwise_fine(m):
    m.add("municipal", "one", box(100, 100, 300, 300), municipality="Split Town")
    m.add("municipal", "other", box(500, 100, 700, 300), municipality="Split Town")


@scene(service_urn_mismatch="north_police:critical")
def test_a_police_polygon_with_the_urn_of_an_ambulance_service(m):
    """
    north_police [ServiceURN] ELM NORTH is in Police boundaries, but its ServiceURN is the one for EMS. Check that this
        is the right layer, or correct the URN.
    """
    m.add("police", "north_police", service_urn="urn:emergency:service:responder.ems")
    m.add("police", "south_police", service_urn="urn:emergency:service:responder.police.sheriff")
    m.add("ems", "north_ems", service_urn="urn:service:sos.ambulance")
