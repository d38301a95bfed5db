import shapely

from tests.checks.drawing import Sheet

SHEET = Sheet()
scene = SHEET.scene


@scene(address_duplicate="a:critical, b")
def test_the_same_address_twice(m):
    """
    a [] 2 points have the address 151 ELM RD. Delete the extra points, or give each point a different number or unit.
    b [] 2 points have the address 151 ELM RD. Delete the extra points, or give each point a different number or unit.
    """
    m.block()
    m.point("a", 151, (195, 120))
    m.point("b", 151, (205, 120))
    m.point("unit", 151, (200, 130), unit="APT 2")
    m.point("suffix", 151, (200, 140), number_suffix="A")


@scene()
def test_the_same_address_in_another_community_is_fine(m):
    m.block()
    m.road("far", (600, 300), (800, 300), left=(101, 199), community_l="ELSEWHERE")
    m.point("a", 151, (200, 120))
    m.point("b", 151, (700, 320), community="ELSEWHERE")


@scene(address_outside_provisioning="out")
def test_a_point_outside_the_county(m):
    """
    out [] 151 ELM RD lies 10 ft outside the provisioning boundary. Move it inside, or give it to the neighboring
        county.
    """
    m.road("road", (100, 480), (300, 480), left=(101, 199))
    m.point("in", 111, (120, 499))
    m.point("out", 151, (200, 503))


@scene(address_on_boundary="on")
def test_a_point_on_the_line_between_zones(m):
    """
    on [] 150 ELM RD lies on the line between two polygons of Emergency service zones and of 4 more layers. Move it
        clear of the line.
    """
    m.road("road", (100, 20), (300, 20), right=(100, 198))
    m.point("on", 150, (200, 0))
    m.point("beside", 180, (260, 0.5))


@scene(address_boundary_attribute="a:00201")
def test_a_point_with_another_zones_esn(m):
    """a [ESN] ESN of 151 ELM RD is "00202", but the point lies in "00201". Correct the value, or move the point."""
    m.block()
    m.point("a", 151, (200, 120), esn="00202")


@scene(address_no_street="misspelled:LONGHORN RD, lane:LONGHORN RD, unknown")
def test_a_point_on_a_street_that_no_road_has(m):
    """
    lane [St_Name] No road is named "LONGHORN LANE", but the address 161 LONGHORN LN uses that name. The road beside it
        is LONGHORN RD. Change one name to match the other.
    misspelled [St_Name] No road is named "LONGHORM ROAD", but the address 151 LONGHORM RD uses that name. The road
        beside it is LONGHORN RD. Change one name to match the other.
    unknown [St_Name] No road is named "NOWHERE ROAD", but the address 171 NOWHERE RD uses that name. Correct the name,
        or add the road.
    """
    m.block(street="Longhorn")
    m.point("right", 111, (120, 120), street="Longhorn")
    m.point("misspelled", 151, (200, 120), street="Longhorm")
    m.point("lane", 161, (220, 120), street="Longhorn", kind="Lane")
    m.point("unknown", 171, (240, 120), street="Nowhere")


@scene(address_out_of_range="high, even")
def test_a_number_that_no_side_holds(m):
    """
    even [Add_Number] 150 ELM RD is outside every address range of its street. The nearest segment has 101-199 and 0-0.
        Extend that range, or correct the house number.
    high [Add_Number] 201 ELM RD is outside every address range of its street. The nearest segment has 101-199 and 0-0.
        Extend that range, or correct the house number.
    """
    m.block(right=(0, 0))
    m.point("last", 199, (295, 120))
    m.point("high", 201, (299, 125))
    m.point("even", 150, (200, 80))


@scene(address_out_of_range="corner")
def test_a_point_equally_near_two_segments(m):
    """
    corner [Add_Number] 951 TIED RD is outside every address range of its street. The nearest segment has 101-199 and
        100-198. Extend that range, or correct the house number.
    """
    m.block("first", 1, street="Tied")
    m.block("second", 2, street="Tied")
    m.point("corner", 951, (300, 120), street="Tied")


def test_of_two_equally_near_segments_the_first_is_named(dsn):
    (message,) = (each.row.message for _, each in SHEET.checked(dsn).findings if "951 TIED" in each.row.message)
    assert "The nearest segment has 101-199 and 100-198" in message


@scene(address_road_attribute="a")
def test_a_point_that_disagrees_with_its_road(m):
    """
    a [Post_Code] Post_Code of 151 ELM RD is "78061", but the left side of its road has "78060". Correct the point or
        the road.
    """
    m.block()
    m.point("a", 151, (200, 120), postal_code="78061")


@scene(geometry_empty="here, elsewhere", address_road_attribute="here:postal_code")
def test_a_point_with_no_shape_is_compared_only_with_a_road_of_its_community(m):
    """
    elsewhere [] 161 ELM RD has no geometry. Draw it, or delete the row.
    here [Post_Code] Post_Code of 151 ELM RD is "78061", but the left side of its road has "78060". Correct the point or
        the road.
    here [] 151 ELM RD has no geometry. Draw it, or delete the row.
    """
    m.block()
    values = {"postal_code": "78061", "latitude": 30.2, "longitude": -98.4}
    m.point("here", 151, shapely.Point(), **values)
    m.point("elsewhere", 161, shapely.Point(), community="ELSEWHERE", **values)


@scene(address_wrong_side="a")
def test_a_point_across_the_road(m):
    """
    a [] 151 ELM RD is on the wrong side of the road: its number is in the range of the left side. Move the point, or
        correct the ranges.
    """
    m.block()
    m.point("a", 151, (200, 80))
    m.point("even", 160, (220, 80))


@scene(address_wrong_block="a")
def test_a_point_beside_another_block(m):
    """
    a [] 151 ELM RD is 497 ft from the segment whose range includes its number, and is beside a different segment. Move
        the point, or correct its number or the ranges.
    """
    m.block("first", 1)
    m.block("second", 2)
    m.point("a", 151, (450, 120))
    m.point("corner", 201, (295, 120))


@scene(address_out_of_order="a, b")
def test_points_in_the_wrong_order(m):
    """
    a [] 121 ELM RD and 181 ELM RD are in the wrong order along the road. Check both house numbers.
    b [] 181 ELM RD and 121 ELM RD are in the wrong order along the road. Check both house numbers.
    """
    m.block()
    m.point("a", 121, (260, 130))
    m.point("b", 181, (140, 130))
    m.point("bunched", 110, (110, 70))
    m.point("but_in_order", 190, (115, 70))


@scene()
def test_a_point_links_to_the_nearest_of_a_crowd_of_sides(m):
    for row in range(60):
        m.road(f"road{row}", (100, 10 + 8 * row), (300, 10 + 8 * row), left=(101, 199), community_l=f"TOWN {row}")
    m.point("a", 151, (200, 253), community="TOWN 30")
