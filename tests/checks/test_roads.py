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
    m.block("a", parity_l="E")
    m.road("both", (500, 200), (700, 200), left=(500, 599), parity_l="B")


@scene(road_range_zero="a")
def test_one_end_is_zero(m):
    m.block("a", left=(0, 199))


@scene(road_range_reversed="a", road_range_opposed="b")
def test_falling_ranges(m):
    m.block("a", left=(199, 101), right=(198, 100))
    m.road("b", (500, 200), (700, 200), left=(599, 501), right=(500, 598))


@scene(road_direction="b")
def test_a_segment_drawn_backwards(m):
    m.block("a", 1)
    m.road("b", (500, 100), (300, 100), **BLOCK_2)
    m.block("c", 3)


@scene(road_parity_flip="b")
def test_odd_and_even_change_sides(m):
    m.block("a", 1)
    m.block("b", 2, left=(200, 298), right=(201, 299))
    m.block("c", 3)


@scene()
def test_a_lone_number_on_the_other_side_is_no_flip(m):
    m.block("a", 1)
    m.block("corner", 2, left=(200, 200), right=(0, 0))


@scene(road_oneway_conflict="a:no-way-out, b:no-way-out")
def test_one_way_roads_that_meet_head_on(m):
    m.block("a", 1, one_way="FT")
    m.block("b", 2, one_way="TF")
    m.road("on", (100, 300), (300, 300), one_way="FT", street="Flow")
    m.road("onward", (300, 300), (500, 300), one_way="FT", street="Flow")


@scene(road_bifurcation="a, b, c")
def test_a_street_that_forks(m):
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
    m.block("a")
    m.road("stub", (300, 100), (303, 100))
    m.road("just_enough", (100, 100), (96, 100))
    m.road("median", (600, 200), (603, 200), street="Cross")
    for x in (600, 603):
        m.road(f"up{x}", (x, 200), (x + 30 * (x - 601.5), 300), street="Up")
        m.road(f"down{x}", (x, 200), (x + 30 * (x - 601.5), 100), street="Down")


@scene(road_stacked="a, b")
def test_segments_that_share_a_stretch(m):
    m.road("a", (100, 100), (300, 100))
    m.road("b", (200, 100), (400, 100), street="Other")


@scene(road_dangle="short:undershoot, long:overshoot")
def test_loose_ends_near_a_road(m):
    m.road("main", (100, 100), (900, 100))
    m.road("short", (200, 300), (200, 103), street="Short")
    m.road("long", (400, 300), (400, 97), street="Long")
    m.road("dead_end", (600, 300), (600, 106), street="Fine")


@scene(road_floating="alone")
def test_a_road_that_touches_nothing(m):
    m.road("alone", (100, 300), (200, 300), street="Alone")
    m.road("to_the_line", (700, 400), (700, 500), street="Gate")
    m.block("a", 1)
    m.block("b", 2)


@scene(road_not_split="main, over, through")
def test_roads_that_meet_away_from_an_end(m):
    m.road("main", (100, 100), (400, 100))
    m.road("over", (200, 50), (200, 200), street="Over")
    m.road("through", (500, 100), (900, 100), street="Through")
    m.road("tee", (700, 100), (700, 200), street="Tee")


@scene(road_crosses_boundary="far:significant, barely:other, unaddressed:other")
def test_a_road_not_split_at_a_zone(m):
    m.road("far", (100, 300), (100, -100), left=(101, 199))
    m.road("barely", (200, 300), (200, -10), left=(201, 299))
    m.road("unaddressed", (300, 300), (300, -100))
    m.road("ends_there", (400, 300), (400, 0), left=(401, 499))
    m.road("follows", (500, 0.5), (600, -0.5), (700, 0.5), left=(501, 599), right=(500, 598), esn_r="00202")


@scene(road_boundary_attribute="a:00201")
def test_a_side_with_another_zones_esn(m):
    m.block("a", esn_l="00202")


@scene(road_outside_provisioning="mostly:critical, partly:significant, barely:other")
def test_a_road_that_leaves_the_county(m):
    m.road("mostly", (100, 480), (100, 700), left=(101, 199))
    m.road("partly", (200, 100), (200, 600), left=(201, 299))
    m.road("barely", (300, 100), (300, 510), left=(301, 399))
    m.road("to_the_line", (400, 100), (400, 500.5), left=(401, 499))


@scene(road_border_range="both:0-0")
def test_the_outer_side_of_a_border_road_is_the_neighbours(m):
    m.road("both", (100, 500), (300, 500), left=(101, 199), right=(100, 198))
    m.road("inner", (500, 500), (700, 500), right=(200, 298), esn_l=None, community_l=None, postal_code_l=None)
