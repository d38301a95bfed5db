"""Rules of Georgia's and Iowa's standards. Each is also drawn under a standard that lacks it, where it is silent."""

from shapely import box

from tests.checks.drawing import Sheet

GEORGIA = Sheet(profile="georgia", ignore=["address-no-ali"])
IOWA = Sheet(profile="iowa")
CAPCOG = Sheet(ignore=["road-dangle"])
CAPCOG_1 = Sheet(profile="capcog-v1", ignore=["value-case"])
RANGES = {"left": (101, 199), "right": (100, 198)}


def two_towns(m):
    m.block()
    m.point("a", 151, (200, 120))
    m.road("there", (100, 300), (300, 300), **RANGES, community_l="OTHER", community_r="OTHER")
    m.point("b", 151, (200, 320), community="OTHER")


def entrance(m):
    m.block()
    m.point("house", 151, (200, 160), placement="Structure")
    m.point("gate", 151, (200, 105), placement="PropertyAccess")


def circle_and_gap(m):
    m.block("first", 1)
    m.block("second", 2, left=(251, 299), right=(250, 298))
    m.road("circle", (500, 100), (550, 150), (600, 100), (550, 50), (500, 100), street="Round")


def parts_in_the_name(m):
    m.block("typed", street="Alder Street", post_type=None, legacy_type=None)
    m.road("directed", (100, 300), (300, 300), street="N Birch")
    m.road("named", (100, 400), (300, 400), street="North Fork")


def another_post_office(m):
    m.block()
    m.point("a", 151, (200, 120), postal_community="Elsewhere")


@GEORGIA.scene(local_id_duplicate="a, b")
def test_a_local_id_is_unique(m):
    """
    a [Local_ID] ELM RD has the same Local_ID as ELM RD. Give each feature its own ID.
    b [Local_ID] ELM RD has the same Local_ID as ELM RD. Give each feature its own ID.
    """
    m.block("a", 1, local_id=900001)
    m.block("b", 2, local_id=900001)


@GEORGIA.scene(address_duplicate="a:significant, b")
def test_no_address_repeats_within_a_zip_code(m):
    """
    a [] 151 ELM RD is also an address in the community "OTHER", which is in the same ZIP code. Check both points. If
        both are correct, consider renumbering one, or ask for an exception.
    b [] 151 ELM RD is also an address in the community "TOWN", which is in the same ZIP code. Check both points. If
        both are correct, consider renumbering one, or ask for an exception.
    """
    two_towns(m)


@CAPCOG.scene()
def test_capcog_lets_two_communities_have_one_address(m):
    two_towns(m)


@GEORGIA.scene(address_duplicate="house:other, gate:other")
def test_an_access_point_may_repeat_its_structures_address(m):
    """
    gate [] 151 ELM RD has both a structure point and an access point. If you need only one, keep the structure point.
    house [] 151 ELM RD has both a structure point and an access point. If you need only one, keep the structure point.
    """
    entrance(m)


@IOWA.scene(address_duplicate="house:critical, gate:critical")
def test_iowa_has_no_such_allowance(m):
    """
    gate [] 2 points have the address 151 ELM RD. Delete the extra points, or give each point a different number or
        unit.
    house [] 2 points have the address 151 ELM RD. Delete the extra points, or give each point a different number or
        unit.
    """
    entrance(m)


@GEORGIA.scene(road_closed_loop="circle:other", road_range_gap="first:other")
def test_a_one_segment_circle_and_a_gap_in_the_ranges(m):
    """
    circle [] ROUND RD closes on itself. Split the circle into two or more segments.
    first [] The numbers 200-249 are in no range. They fall between 100-199 of ELM RD and 250-299 on the next segment.
        Extend the ranges until they meet.
    """
    circle_and_gap(m)


@IOWA.scene()
def test_iowa_allows_circles_and_gaps(m):
    circle_and_gap(m)


@GEORGIA.scene(street_name_parts="typed:other, directed")
def test_a_name_holds_no_type_or_directional(m):
    """
    directed [St_Name] St_Name of N BIRCH RD is "N Birch", which includes a word that belongs in another field. Remove
        that word, and write North in St_PreDir.
    typed [St_Name] St_Name of ALDER STREET is "Alder Street", which includes a word that belongs in another field.
        Remove that word, and write Street in St_PosTyp.
    """
    parts_in_the_name(m)


@CAPCOG.scene()
def test_capcog_does_not_look_into_names(m):
    parts_in_the_name(m)


@IOWA.scene(address_road_attribute="a:other")
def test_a_point_and_its_road_have_one_postal_community(m):
    """
    a [Post_Comm] Post_Comm of 151 ELM RD is "ELSEWHERE", but the left side of its road has "TOWN". Correct the point or
        the road.
    """
    another_post_office(m)


@CAPCOG.scene()
def test_capcog_does_not_compare_postal_communities(m):
    another_post_office(m)


@GEORGIA.scene(address_boundary_attribute="a:other", road_boundary_attribute="in", road_crosses_boundary="across:other")
def test_features_agree_with_their_neighborhood_and_are_split_at_its_line(m):
    """
    a [Nbrhd_Comm] Nbrhd_Comm of 151 ELM RD is "New Mill", but the point lies in "Old Mill". Correct the value, or move
        the point.
    across [] CROSSING RD crosses the edge of Old Mill (Neighborhoods) and runs 328 ft past it. Split the road at the
        boundary.
    in [NbrhdCom_L] NbrhdCom_L of ELM RD is "New Mill", but its left side lies in "Old Mill". Correct the value or the
        boundary.
    """
    m.add("neighborhood", "quarter", box(50, 50, 400, 350), neighborhood="Old Mill")
    m.block("in", neighborhood_l="New Mill", neighborhood_r="Old Mill")
    m.point("a", 151, (200, 120), neighborhood="New Mill")
    m.road("across", (300, 300), (600, 300), street="Crossing", neighborhood_l="Old Mill")


@GEORGIA.scene(value_case="shouted:other, lower, owned:other")
def test_names_are_in_mixed_case(m):
    """
    lower [St_PosTyp] St_PosTyp of ELM RD is "road" and must be capitalized as in the standard's list. Write "Road".
    owned [St_Name] St_Name of DROVER'S GAP RD is "DROVER'S GAP" and must be in mixed case. Write "Drover's Gap".
    shouted [St_Name] St_Name of WALNUT RD is "WALNUT" and must be in mixed case. Write "Walnut".
    """
    m.block("shouted", name="WALNUT", legacy_name="WALNUT")
    m.road("lower", (100, 300), (300, 300), post_type="road")
    m.road("owned", (100, 400), (300, 400), name="DROVER'S GAP", legacy_name="DROVER'S GAP")


@GEORGIA.scene(value_format="north_fire:FDID, north_police:ServiceNum")
def test_a_fire_department_id_and_a_number_that_can_be_dialed(m):
    """
    north_fire [FDID] FDID of ELM NORTH is "12", which is not five letters or digits. Write "00012".
    north_police [ServiceNum] ServiceNum of ELM NORTH is "call office", which is not a number that can be dialed, such
        as 911. Correct it.
    """
    m.add("fire", "north_fire", fdid="12")
    m.add("fire", "south_fire", fdid="06001")
    m.add("police", "north_police", service_number="call office")
    m.add("police", "south_police", service_number="(404) 555-0142")


@GEORGIA.scene(road_nguid_unknown="lost:other")
def test_a_points_road_exists(m):
    """
    lost [RCL_NGUID] RCL_NGUID of 151 ELM RD is "RCL404@blanco.example", but no road has that NGUID. Enter the NGUID of
        the road that the point is on.
    """
    m.block(local_id=900002)
    m.point("linked", 111, (120, 120), road_nguid="900002")
    m.point("lost", 151, (200, 120), road_nguid="RCL404@blanco.example")


@IOWA.scene(psap_uri_missing="north_psap")
def test_each_of_several_psaps_gives_its_uri(m):
    """north_psap [ServiceURI] ServiceURI of ELM NORTH is empty. There are several PSAPs, so each needs its own URI."""
    m.add("psap", "north_psap", service_uri=None)
    m.add("fire", "north_fire", service_uri=None)


@CAPCOG_1.scene(value_abbreviated="short:PRE_TYPE")
def test_a_pre_type_is_spelled_out(m):
    """short [PRE_TYPE] PRE_TYPE of 713 is "CR", which is abbreviated. Write "COUNTY ROAD"."""
    route = {"legacy_type": None}
    m.road("short", (100, 100), (300, 100), street="713", pre_type="CR", **route)
    m.road("long", (100, 300), (300, 300), street="714", pre_type="COUNTY ROAD", **route)
