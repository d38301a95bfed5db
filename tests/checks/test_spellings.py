"""One street, unit or null in several spellings."""

from tests.checks.drawing import Sheet

SHEET = Sheet(ignore=["road-dangle"])
scene = SHEET.scene
RANGES = {"left": (101, 199), "right": (100, 198)}
NO_TYPE = {"post_type": None, "legacy_type": None}


def route(pre_type, number, legacy):
    return {"street": number, "pre_type": pre_type, "legacy_name": legacy, **NO_TYPE}


@scene(road_range_overlap="a:critical, a, b, b")
def test_a_route_spelled_two_ways_is_one_street(m):
    """
    a [ToAddr_L] Left range 101-199 of FM 711 shares 101-199 with another segment of the street. Give each number to one
        side only.
    a [ToAddr_R] Right range 100-198 of FM 711 shares 100-198 with another segment of the street. Give each number to
        one side only.
    b [ToAddr_L] Left range 101-199 of FM 711 shares 101-199 with another segment of the street. Give each number to one
        side only.
    b [ToAddr_R] Right range 100-198 of FM 711 shares 100-198 with another segment of the street. Give each number to
        one side only.
    """
    m.block("a", **route("Farm to Market", "711", "FM 711"))
    m.road("b", (500, 200), (700, 200), **RANGES, **route("Farm to Market Road", "711", "FM 711"))


@scene()
def test_routes_of_two_kinds_are_two_streets(m):
    m.block("a", **route("County Road", "712", "CR 712"))
    m.road("b", (500, 200), (700, 200), **RANGES, **route("Farm to Market Road", "712", "FM 712"))


@scene(address_duplicate="a:critical, b")
def test_saint_and_st_are_one(m):
    """
    a [] 2 points have the address 151 SAINT OLAF RD. Delete the extra points, or give each point a different number or
        unit.
    b [] 2 points have the address 151 ST OLAF RD. Delete the extra points, or give each point a different number or
        unit.
    """
    m.block(street="Saint Olaf")
    m.point("a", 151, (195, 120), street="Saint Olaf")
    m.point("b", 151, (205, 120), street="St Olaf")


@scene()
def test_a_point_finds_its_road_whether_in_words_or_figures(m):
    m.block(street="Twenty-First")
    m.point("a", 151, (200, 120), street="21st")
    m.road("hill", (100, 300), (300, 300), **RANGES, street="Mount Airy")
    m.point("b", 151, (200, 320), street="Mt Airy")


@scene(address_duplicate="short, long, half, fraction")
def test_units_and_fractions_that_are_one(m):
    """
    fraction [] 2 points have the address 171 ½ ELM RD. Delete the extra points, or give each point a different number
        or unit.
    half [] 2 points have the address 171 1/2 ELM RD. Delete the extra points, or give each point a different number or
        unit.
    long [] 2 points have the address 151 ELM RD APARTMENT 4. Delete the extra points, or give each point a different
        number or unit.
    short [] 2 points have the address 151 ELM RD APT 4. Delete the extra points, or give each point a different number
        or unit.
    """
    m.block()
    m.point("short", 151, (195, 120), unit="APT 4")
    m.point("long", 151, (200, 120), unit="Apartment 4")
    m.point("lot", 151, (205, 120), unit="Lot 4")
    m.point("half", 171, (240, 120), number_suffix="1/2")
    m.point("fraction", 171, (245, 120), number_suffix="½")


@scene(address_duplicate="plain, typed", value_null="typed:Unit")
def test_a_typed_null_hides_no_duplicate(m):
    """
    plain [] 2 points have the address 151 ELM RD. Delete the extra points, or give each point a different number or
        unit.
    typed [] 2 points have the address 151 ELM RD. Delete the extra points, or give each point a different number or
        unit.
    typed [Unit] Unit of 151 ELM RD is "<NULL>", which has "null" typed as text. Set it to null.
    """
    m.block()
    m.point("plain", 151, (195, 120))
    m.point("typed", 151, (205, 120), unit="<NULL>")


@scene(road_range_overlap="a, b", value_null="b")
def test_a_typed_null_hides_no_overlap(m):
    """
    a [ToAddr_L] Left range 101-199 of ELM RD shares 101-199 with another segment of the street. Give each number to one
        side only.
    b [ToAddr_L] Left range 101-199 of ELM RD shares 101-199 with another segment of the street. Give each number to one
        side only.
    b [St_PreMod] St_PreMod of ELM RD is "<Null>", which has "null" typed as text. Set it to null.
    """
    m.block("a", right=(0, 0))
    m.road("b", (500, 200), (700, 200), left=(101, 199), pre_mod="<Null>")


@scene(value_required="unnamed")
def test_a_typed_null_is_no_name_and_null_road_is_one(m):
    """unnamed [St_Name] St_Name of DRVW is empty. Fill it in."""
    m.road("unnamed", (100, 100), (300, 100), name="<Null>", legacy_name="DRVW", full_name="DRVW", **NO_TYPE)
    m.road("named", (100, 300), (300, 300), **RANGES, street="Null")


@scene(legacy_name_mismatch="wrong")
def test_a_legacy_name_that_is_another_streets(m):
    """
    wrong [LSt_Name] LSt_Name of HICKORY RD is "HICKORY", but St_Name is "Juniper". Make them name the same street.
    """
    m.block("wrong", street="Juniper", legacy_name="HICKORY")
    m.road("figures", (100, 300), (300, 300), **RANGES, street="Ninth", legacy_name="9TH")
    frontage = {"pre_type": "Interstate Highway", "name": "936", "post_mod": "Service Road Northbound"}
    m.road("frontage", (100, 420), (300, 420), **RANGES, street="IH 936 SVRD NB", kind=None, **frontage)


@scene(address_no_number="zero, again", value_domain="below")
def test_zero_and_below_are_no_house_numbers(m):
    """
    again [Add_Number] Add_Number of 0 ELM RD is 0, which is not a house number. Enter the real number, or remove the
        point.
    below [Add_Number] Add_Number of -5 ELM RD is "-5", which is out of range. Use a number from 1.
    zero [Add_Number] Add_Number of 0 ELM RD is 0, which is not a house number. Enter the real number, or remove the
        point.
    """
    m.block()
    m.point("zero", 0, (150, 120))
    m.point("again", 0, (160, 120))
    m.point("below", -5, (170, 120))


@scene(address_duplicate="a, b, c, d, e, f")
def test_units_and_floors_in_words(m):
    """
    a [] 2 points have the address 151 ELM RD APT NO. 4. Delete the extra points, or give each point a different number
        or unit.
    b [] 2 points have the address 151 ELM RD APT FOUR. Delete the extra points, or give each point a different number
        or unit.
    c [] 2 points have the address 151 ELM RD FIRST FLOOR. Delete the extra points, or give each point a different
        number or unit.
    d [] 2 points have the address 151 ELM RD 1. Delete the extra points, or give each point a different number or unit.
    e [] 2 points have the address 151 ELM RD -2. Delete the extra points, or give each point a different number or
        unit.
    f [] 2 points have the address 151 ELM RD FLOOR -2. Delete the extra points, or give each point a different number
        or unit.
    """
    m.block()
    units = [{"unit": "Apt No. 4"}, {"unit": "Apt Four"}, {"floor": "First Floor"}, {"floor": "1"}]
    units += [{"floor": "-2"}, {"floor": "Floor -2"}, {"floor": "2"}]
    for n, (label, unit) in enumerate(zip("abcdefg", units, strict=True)):
        m.point(label, 151, (190 + 3 * n, 120), **unit)


@scene(legacy_name_mismatch="road")
def test_a_legacy_name_that_only_begins_like_the_streets(m):
    """road [LSt_Name] LSt_Name of ASH RD is "ASH", but St_Name is "Ashley". Make them name the same street."""
    m.block(name="Ashley", legacy_name="ASH")
