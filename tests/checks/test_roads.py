from shapely import box

from tests.checks.drawing import Sheet

SHEET = Sheet()
scene = SHEET.scene
BLOCK_2 = {"left": (201, 299), "right": (200, 298)}


@scene()
def test_blocks_that_follow_each_other_are_fine(m):
    m.block("a", 1)
    m.block("b", 2)
    m.road("dead_end", (300, 100), (300, 300), street="Spur")


@scene(road_range_overlap="a:critical, b")
def test_a_range_that_runs_into_the_next(m):
    """
    a [ToAddr_L] Left range 101-219 of ELM RD shares 201-219 with another segment of the street. Set ToAddr_L to 199.
    b [FromAddr_L] Left range 201-299 of ELM RD shares 201-219 with another segment of the street. Set ToAddr_L of that
        segment to 199.
    """
    m.block("a", 1, left=(101, 219))
    m.block("b", 2)


@scene()
def test_shared_numbers_on_another_street_prefix_parity_or_community_are_fine(m):
    m.block("a")
    for y, label, values in (
        (150, "lane", {"kind": "Lane"}),
        (200, "town", {"community_l": "ELSEWHERE", "community_r": "ELSEWHERE"}),
        (250, "prefix", {"prefix_l": "W", "prefix_r": "W"}),
    ):
        m.road(label, (100, y), (300, y), left=(101, 199), right=(100, 198), **values)
    m.road("odd", (500, 100), (700, 100), left=(301, 399))
    m.road("even", (500, 130), (700, 130), right=(300, 398))


@scene(road_range_parity="a:O")
def test_parity_that_contradicts_the_range(m):
    """a [Parity_L] Left range 101-199 of ELM RD is odd, but Parity_L is "E". Write O."""
    m.block("a", parity_l="E")
    m.road("both", (500, 200), (700, 200), left=(500, 599), parity_l="B")


@scene(road_range_zero="a")
def test_one_end_is_zero(m):
    """
    a [FromAddr_L] Left range of ELM RD is 0-199. Replace the 0 with a real house number, or set both ends to 0 if that
        side has no addresses.
    """
    m.block("a", left=(0, 199))


@scene(road_range_reversed="a", road_range_opposed="b")
def test_falling_ranges(m):
    """
    a [] The numbers of ELM RD go down in the direction that the line is drawn (199-101 and 198-100). Reverse the line
        and its ranges.
    b [] The numbers on the two sides of ELM RD run in opposite directions (599-501 and 500-598). Swap FROM and TO on
        the side that is wrong.
    """
    m.block("a", left=(199, 101), right=(198, 100))
    m.road("b", (500, 200), (700, 200), left=(599, 501), right=(500, 598))


@scene(road_direction="b")
def test_a_segment_drawn_backwards(m):
    """
    b [] The numbers 200-299 of ELM RD run in the opposite direction to 100-199 on the next segment. Reverse the line.
    """
    m.block("a", 1)
    m.road("b", (500, 100), (300, 100), **BLOCK_2)
    m.block("c", 3)


@scene(road_parity_flip="b")
def test_odd_and_even_change_sides(m):
    """
    b [] Odd and even change sides between 200-299 of ELM RD and the adjoining 100-199. Swap the left and right ranges
        on the segment that is wrong.
    """
    m.block("a", 1)
    m.block("b", 2, left=(200, 298), right=(201, 299))
    m.block("c", 3)


@scene()
def test_a_lone_number_on_the_other_side_is_no_flip(m):
    m.block("a", 1)
    m.block("corner", 2, left=(200, 200), right=(0, 0))


@scene(road_oneway_conflict="a:no-way-out, b:no-way-out")
def test_one_way_roads_that_meet_head_on(m):
    """
    a [OneWay] ELM RD and every road that it meets here are one-way into this junction, so there is no way out. Correct
        the one-way direction of one of these roads.
    b [OneWay] ELM RD and every road that it meets here are one-way into this junction, so there is no way out. Correct
        the one-way direction of one of these roads.
    """
    m.block("a", 1, one_way="FT")
    m.block("b", 2, one_way="TF")
    m.road("on", (100, 300), (300, 300), one_way="FT", street="Flow")
    m.road("onward", (300, 300), (500, 300), one_way="FT", street="Flow")


@scene(road_bifurcation="a, b, c")
def test_a_street_that_forks(m):
    """
    a [] 3 addressed segments of ELM RD meet here. A street usually does not fork, so check that each branch has the
        right name and range.
    b [] 3 addressed segments of ELM RD meet here. A street usually does not fork, so check that each branch has the
        right name and range.
    c [] 3 addressed segments of ELM RD meet here. A street usually does not fork, so check that each branch has the
        right name and range.
    """
    m.block("a", 1)
    m.block("b", 2)
    m.road("c", (300, 100), (450, 250), left=(301, 399), right=(300, 398))


@scene()
def test_a_street_that_parts_into_carriageways_is_fine(m):
    m.block("a", 1)
    m.road("north", (300, 100), (350, 120), (500, 120), left=(201, 299))
    m.road("south", (300, 100), (350, 80), (500, 80), right=(200, 298))


@scene(road_short="stub")
def test_a_short_segment_unless_it_joins_two_junctions(m):
    """stub [] ELM RD is only 9.8 ft long. Merge it into the next segment."""
    m.block("a")
    m.road("stub", (300, 100), (303, 100))
    m.road("just_enough", (100, 100), (96, 100))
    m.road("median", (600, 200), (603, 200), street="Cross")
    for x in (600, 603):
        m.road(f"up{x}", (x, 200), (x + 30 * (x - 601.5), 300), street="Up")
        m.road(f"down{x}", (x, 200), (x + 30 * (x - 601.5), 100), street="Down")


@scene(road_stacked="a, b")
def test_segments_that_share_a_stretch(m):
    """
    a [] ELM RD runs on top of another segment, OTHER RD, for 327 ft. Keep only one line there.
    b [] OTHER RD runs on top of another segment, ELM RD, for 327 ft. Keep only one line there.
    """
    m.road("a", (100, 100), (300, 100))
    m.road("b", (200, 100), (400, 100), street="Other")


@scene(road_dangle="short:undershoot, long:overshoot")
def test_loose_ends_near_a_road(m):
    """
    long [] LONG RD runs 10 ft past ELM RD. Trim it to the junction.
    short [] SHORT RD stops 10 ft short of ELM RD. Snap it to that road.
    """
    m.road("main", (100, 100), (900, 100))
    m.road("short", (200, 300), (200, 103), street="Short")
    m.road("long", (400, 300), (400, 97), street="Long")
    m.road("dead_end", (600, 300), (600, 106), street="Fine")


@scene(road_floating="alone")
def test_a_road_that_touches_nothing(m):
    """alone [] ALONE RD touches no other road. Connect it to the network."""
    m.road("alone", (100, 300), (200, 300), street="Alone")
    m.road("to_the_line", (700, 400), (700, 500), street="Gate")
    m.block("a", 1)
    m.block("b", 2)


@scene(road_not_split="main, over, through")
def test_roads_that_meet_away_from_an_end(m):
    """
    main [] ELM RD is not split where it meets OVER RD. Split it there, unless one passes over the other.
    over [] OVER RD is not split where it meets ELM RD. Split it there, unless one passes over the other.
    through [] THROUGH RD is not split where it meets TEE RD. Split it there, unless one passes over the other.
    """
    m.road("main", (100, 100), (400, 100))
    m.road("over", (200, 50), (200, 200), street="Over")
    m.road("through", (500, 100), (900, 100), street="Through")
    m.road("tee", (700, 100), (700, 200), street="Tee")


@scene(road_crosses_boundary="far:significant, barely:other, unaddressed:other")
def test_a_road_not_split_at_a_zone(m):
    """
    barely [] ELM RD crosses the edge of ESN 00201 (Emergency service zones) and runs 33 ft past it. Split the road at
        the boundary.
    far [] ELM RD crosses the edge of ESN 00201 (Emergency service zones) and runs 328 ft past it. Split the road at the
        boundary.
    unaddressed [] ELM RD crosses the edge of ESN 00201 (Emergency service zones) and runs 328 ft past it. Split the
        road at the boundary.
    """
    m.road("far", (100, 300), (100, -100), left=(101, 199))
    m.road("barely", (200, 300), (200, -10), left=(201, 299))
    m.road("unaddressed", (300, 300), (300, -100))
    m.road("ends_there", (400, 300), (400, 0), left=(401, 499))
    m.road("follows", (500, 0.5), (600, -0.5), (700, 0.5), left=(501, 599), right=(500, 598), esn_r="00202")


@scene(road_boundary_attribute="a:00201")
def test_a_side_with_another_zones_esn(m):
    """a [ESN_L] ESN_L of ELM RD is "00202", but its left side lies in "00201". Correct the value or the boundary."""
    m.block("a", esn_l="00202")


@scene(road_outside_provisioning="mostly:critical, partly:significant, barely:other")
def test_a_road_that_leaves_the_county(m):
    """
    barely [] 33 ft of ELM RD lies outside the provisioning boundary. End the road at the boundary.
    mostly [] 656 ft of ELM RD lies outside the provisioning boundary. End the road at the boundary.
    partly [] 328 ft of ELM RD lies outside the provisioning boundary. End the road at the boundary.
    """
    m.road("mostly", (100, 480), (100, 700), left=(101, 199))
    m.road("partly", (200, 100), (200, 600), left=(201, 299))
    m.road("barely", (300, 100), (300, 510), left=(301, 399))
    m.road("to_the_line", (400, 100), (400, 500.5), left=(401, 499))


@scene(road_border_range="both:0-0")
def test_the_outer_side_of_a_border_road_is_the_neighbours(m):
    """
    both [FromAddr_L] The left side of ELM RD is outside the provisioning boundary, but has the range 101-199. Set the
        range to 0-0, because that side belongs to the neighboring county.
    """
    m.road("both", (100, 500), (300, 500), left=(101, 199), right=(100, 198))
    m.road("inner", (500, 500), (700, 500), right=(200, 298), esn_l=None, community_l=None, postal_code_l=None)


@scene(road_range_zero="b")
def test_a_range_that_ends_in_zero_is_no_overlap_too(m):
    """
    b [ToAddr_R] Right range of ELM RD is 200-0, so it overlaps the range of another segment. Replace the 0 with a real
        house number, or set both ends to 0 if that side has no addresses.
    """
    m.block("a", 1)
    m.block("b", 2, right=(200, 0), parity_r="E")


@scene(road_range_overlap="a:ToAddr_R, b:FromAddr_R", road_range_reversed="a, b")
def test_a_falling_range_is_mended_at_the_end_that_is_shared(m):
    """
    a [ToAddr_R] Right range 298-200 of ELM RD shares 200 with another segment of the street. Set ToAddr_R to 202, or
        correct the other range.
    a [] The numbers of ELM RD go down in the direction that the line is drawn (298-200). Reverse the line and its
        ranges.
    b [FromAddr_R] Right range 200-100 of ELM RD shares 200 with another segment of the street. Set FromAddr_R to 198,
        or correct the other range.
    b [] The numbers of ELM RD go down in the direction that the line is drawn (200-100). Reverse the line and its
        ranges.
    """
    m.road("a", (100, 100), (300, 100), right=(298, 200))
    m.road("b", (300, 100), (500, 100), right=(200, 100))


@scene(road_boundary_attribute="deep:Pine City")
def test_a_side_is_judged_by_the_land_that_it_serves(m):
    """
    deep [IncMuni_L] IncMuni_L of ELM RD is "Unincorporated", but its left side lies in "Pine City". Correct the value
        or the boundary.
    """
    city = {"municipality_l": "Unincorporated", "municipality_r": "Pine City"}
    m.add("municipal", "city", box(50, -400, 900, 112), municipality="Pine City")
    m.block("annexed_right_of_way", **city)
    m.point("house", 151, (200, 140))
    m.road("deep", (500, 50), (700, 50), left=(501, 599), right=(500, 598), **city)


FAR = Sheet(overrides={"tolerances": {"namesake_ft": 1000}})


@FAR.scene(community_missing="far:significant", road_range_overlap="near:critical, neighbor", road_side_no_place="near")
def test_far_namesakes_with_no_community_are_not_an_overlap(m):
    """
    far [MSAGComm_L] MSAGComm_L of ELM RD is empty, and a street of the same name 0.3 miles away in TOWN has the same
        numbers. Fill in the community.
    near [ToAddr_L] Left range 101-199 of CLOSE RD shares 101-199 with another segment of the street. Give each number
        to one side only.
    near [MSAGComm_L] Left side of CLOSE RD has the range 101-199, but no community. The other side has no range but has
        the community "TOWN", so the community may be on the wrong side.
    neighbor [ToAddr_L] Left range 101-199 of CLOSE RD shares 101-199 with another segment of the street. Give each
        number to one side only.
    """
    m.block("town", right=(0, 0))
    m.road("far", (750, 400), (950, 400), left=(101, 199), community_l=None)
    m.road("neighbor", (100, 300), (300, 300), left=(101, 199), street="Close")
    m.road("near", (100, 350), (300, 350), left=(101, 199), street="Close", community_l=None)
