from tests.checks.drawing import Sheet

SHEET = Sheet(ignore=["road-no-msag", "address-no-msag"])
scene = SHEET.scene


def served(m, **values):
    m.block(**values)
    m.point("point", 151, (200, 120), street=values.get("street"))


@scene()
def test_a_match_ignores_case_spaces_and_leading_zeros(m):
    served(m)
    m.record("a", "151", street=f" {m.street.lower()}  rd", community="town", esn="201")


@scene(ali_no_road="a:no-number", ali_no_address="a:no-number")
def test_a_record_with_no_number(m):
    """
    a [HOUSE_NUMBER] The ALI record at ELM RD does not match any address point: it has no house number.
    a [HOUSE_NUMBER] The ALI record at ELM RD does not match any road: it has no house number.
    """
    served(m)
    m.record("a", "")


@scene(ali_no_road="a:MESQUITE RD", ali_no_address="a:street")
def test_a_near_miss_is_a_mismatch_with_a_suggestion(m):
    """
    a [STREET_NAME] The ALI record at 151 MESQUIT RD does not match any address point: no address point has that street
        name. The closest match is MESQUITE RD.
    a [STREET_NAME] The ALI record at 151 MESQUIT RD does not match any road: no road has that street name. The closest
        match is MESQUITE RD.
    """
    served(m, street="Mesquite")
    m.record("a", "151", street="MESQUIT RD")


@scene(ali_no_road="town:community, zone:esn", ali_no_address="town:community, zone:esn")
def test_another_community_or_esn(m):
    """
    town [COMMUNITY] The ALI record at 151 ELM RD does not match any address point: the street is in TOWN, not
        ELSEWHERE.
    town [COMMUNITY] The ALI record at 151 ELM RD does not match any road: the street is in TOWN, not ELSEWHERE.
    zone [ESN] The ALI record at 151 ELM RD does not match any address point: its ESN is 00202, but the address point
        has 00201.
    zone [ESN] The ALI record at 151 ELM RD does not match any road: its ESN is 00202, but the road has 00201.
    """
    served(m)
    m.record("town", "151", community="ELSEWHERE")
    m.record("zone", "151", esn="00202")


@scene(ali_no_road="high:range, even:parity", ali_no_address="high:number, even:number, suffix:suffix")
def test_numbers_that_the_data_lacks(m):
    """
    even [HOUSE_NUMBER] The ALI record at 150 ELM RD does not match any address point: the street has no point with that
        number. The closest is 151 ELM RD.
    even [HOUSE_NUMBER] The ALI record at 150 ELM RD does not match any road: the range there has only odd numbers.
    high [HOUSE_NUMBER] The ALI record at 951 ELM RD does not match any address point: the street has no point with that
        number. The closest is 151 ELM RD.
    high [HOUSE_NUMBER] The ALI record at 951 ELM RD does not match any road: its number is outside every range of that
        street.
    suffix [HOUSE_NUMBER_SUFFIX] The ALI record at 151 B ELM RD does not match any address point: its number suffix is
        not the same as in 151 ELM RD.
    """
    served(m, right=(0, 0))
    m.record("high", "951")
    m.record("even", "150")
    m.record("suffix", "151", number_suffix="B")


@scene()
def test_wireless_placeholders_are_no_addresses(m):
    m.record("a", "", street="WIRELESS CALLER", service_class="G")


@scene(msag_no_road="longer")
def test_an_msag_record_that_the_roads_do_not_cover(m):
    """
    longer [] The roads do not cover the MSAG record 200-399 ELM RD: no road range includes 300-398 even, 301-399 odd.
    """
    m.block("first", 1)
    m.block("second", 2)
    m.record("covered", ("100", "199", "B"), "msag")
    m.record("longer", ("200", "399", "B"), "msag")


@scene(msag_no_road="word:no-number, rounded:no-number, half:no-number, nameless:no-street")
def test_an_msag_record_that_cannot_be_read(m):
    """
    half [] The roads do not cover the MSAG record ELM RD: its range, "" to "199", is not two whole numbers.
    nameless [] The roads do not cover the MSAG record 100-199: it has no street name.
    rounded [] The roads do not cover the MSAG record 1.00E+02-1.99E+02 ELM RD: its range, "1.00E+02" to "1.99E+02", is
        not two whole numbers.
    word [] The roads do not cover the MSAG record ABOUT 100-199 ELM RD: its range, "about 100" to "199", is not two
        whole numbers.
    """
    m.block()
    m.record("word", ("about 100", "199", "B"), "msag")
    m.record("rounded", ("1.00E+02", "1.99E+02", "B"), "msag")
    m.record("half", ("", "199", "B"), "msag")
    m.record("nameless", ("100", "199", "B"), "msag", street="")
    m.record("no range", ("", "", "B"), "msag")
    m.record("zeros", ("0", "", "B"), "msag")


@scene(msag_no_road="a:no-number", road_no_msag="unlisted", address_no_msag="there")
def test_an_unreadable_range_is_not_held_against_its_roads_and_points(m):
    """
    a [] The roads do not cover the MSAG record N/A-199 ELM RD: its range, "n/a" to "199", is not two whole numbers.
    there [LSt_Name] 251 UNLISTED RD does not match any MSAG record: no MSAG record has that street name.
    unlisted [] The MSAG has no record for 201-299 and 200-298 of UNLISTED RD. Have a record added to the MSAG, or
        correct the road.
    """
    served(m)
    m.record("a", ("n/a", "199", "B"), "msag")
    m.block("unlisted", 2, street="Unlisted")
    m.point("there", 251, (400, 120), street="Unlisted")


@scene(road_no_msag="unlisted", address_no_msag="there")
def test_roads_and_points_that_the_msag_lacks(m):
    """
    there [Add_Number] 251 ELM RD does not match any MSAG record: its number is outside every range of that street.
    unlisted [] The MSAG has no record for 201-299 and 200-298 of ELM RD. Have a record added to the MSAG, or correct
        the road.
    """
    served(m)
    m.block("unlisted", 2)
    m.point("there", 251, (400, 120))
    m.record("covered", ("100", "199", "B"), "msag")


def test_the_three_rates_leave_out_placeholders(dsn):
    ali = SHEET.checked(dsn).summary["ali"]
    counts = [ali[name] for name in ("records", "placeholders", "road_matches", "address_matches", "both_matches")]
    assert counts == [8, 1, 2, 1, 1]
    assert (ali["road_rate"], ali["passed"]) == (25.0, False)


EXACT = Sheet()


@EXACT.scene(
    ali_no_road="town:community, blank:community",
    ali_no_address="town, blank",
    value_required="nowhere",
    road_side_no_place="bare",
)
def test_a_blank_community_matches_only_a_blank(m):
    """
    bare [MSAGComm_L] Left side of BARE RD has the range 101-199, but no community. The other side has no range but has
        the community "TOWN", so the community may be on the wrong side.
    blank [COMMUNITY] The ALI record at 151 ELM RD does not match any address point: its community is blank, but the
        address point has TOWN.
    blank [COMMUNITY] The ALI record at 151 ELM RD does not match any road: its community is blank, but the road has
        TOWN.
    nowhere [MSAGComm] MSAGComm of 151 BARE RD is empty. Fill it in.
    town [COMMUNITY] The ALI record at 151 BARE RD does not match any address point: its community is TOWN, but the
        address point has none.
    town [COMMUNITY] The ALI record at 151 BARE RD does not match any road: its community is TOWN, but the road has
        none.
    """
    served(m)
    m.record("blank", "151", community="")
    m.road("bare", (100, 300), (300, 300), left=(101, 199), street="Bare", community_l=None)
    m.point("nowhere", 151, (200, 320), street="Bare", community=None)
    m.record("town", "151", street="BARE RD")
    m.record("both", "151", street="BARE RD", community="")


@EXACT.scene(ali_no_road="zone:esn, state:state", ali_no_address="zone:esn, state:state")
def test_a_blank_esn_or_another_state(m):
    """
    state [STATE] The ALI record at 151 ELM RD does not match any address point: its state is OK, but the address point
        has TX.
    state [STATE] The ALI record at 151 ELM RD does not match any road: its state is OK, but the road has TX.
    zone [ESN] The ALI record at 151 ELM RD does not match any address point: its ESN is blank, but the address point
        has 00201.
    zone [ESN] The ALI record at 151 ELM RD does not match any road: its ESN is blank, but the road has 00201.
    """
    served(m)
    m.record("zone", "151", esn="")
    m.record("state", "151", state="OK")


@EXACT.scene(ali_no_road="bare:prefix", ali_no_address="bare:prefix")
def test_a_numbers_prefix_counts(m):
    """
    bare [HOUSE_NUMBER] The ALI record at 151 ELM RD does not match any address point: its number prefix is blank, but
        the address point has N95W.
    bare [HOUSE_NUMBER] The ALI record at 151 ELM RD does not match any road: its number prefix is blank, but the road
        has N95W.
    """
    m.block(prefix_l="N95W", prefix_r="N95W")
    m.point("point", 151, (200, 120), number_prefix="N95W")
    m.record("grid", "N95W151")
    m.record("bare", "151")


@EXACT.scene(
    ali_no_road="route:CR 715, ordinal:8TH RD, saint:SAINT CYR RD",
    ali_no_address="route:CR 715, ordinal:8TH RD, saint:SAINT CYR RD",
)
def test_an_equivalent_spelling_is_a_mismatch_that_suggests_the_countys(m):
    """
    ordinal [STREET_NAME] The ALI record at 151 EIGHTH RD does not match any address point: no address point has that
        street name. The closest match is 8TH RD.
    ordinal [STREET_NAME] The ALI record at 151 EIGHTH RD does not match any road: no road has that street name. The
        closest match is 8TH RD.
    route [STREET_NAME] The ALI record at 151 COUNTY ROAD 715 does not match any address point: no address point has
        that street name. The closest match is CR 715.
    route [STREET_NAME] The ALI record at 151 COUNTY ROAD 715 does not match any road: no road has that street name. The
        closest match is CR 715.
    saint [STREET_NAME] The ALI record at 151 ST CYR RD does not match any address point: no address point has that
        street name. The closest match is SAINT CYR RD.
    saint [STREET_NAME] The ALI record at 151 ST CYR RD does not match any road: no road has that street name. The
        closest match is SAINT CYR RD.
    """
    route = {"pre_type": "County Road", "legacy_name": "CR 715", "post_type": None, "legacy_type": None}
    for y, label, street, values, written in (
        (100, "route", "715", route, "COUNTY ROAD 715"),
        (200, "ordinal", "8th", {}, "EIGHTH RD"),
        (300, "saint", "Saint Cyr", {}, "ST CYR RD"),
    ):
        m.road(f"{label}_road", (100, y), (300, y), left=(101, 199), street=street, **values)
        m.point(f"{label}_point", 151, (200, y + 20), street=street, **values)
        m.record(label, "151", street=written)


@EXACT.scene(ali_no_road="a:QUARRY LN", ali_no_address="a:QUARRY LN")
def test_of_several_likely_streets_the_one_that_holds_the_number(m):
    """
    a [STREET_NAME] The ALI record at 151 QUARRY does not match any address point: no address point has that street
        name. The closest match is QUARRY LN.
    a [STREET_NAME] The ALI record at 151 QUARRY does not match any road: no road has that street name. The closest
        match is QUARRY LN.
    """
    m.road("drive", (100, 300), (300, 300), left=(501, 599), street="Quarry", kind="Drive")
    m.point("other", 551, (200, 320), street="Quarry", kind="Drive")
    m.block(street="Quarry", kind="Lane")
    m.point("point", 151, (200, 120), street="Quarry", kind="Lane")
    m.record("a", "151", street="QUARRY")


@EXACT.scene(ali_no_road="second:WEST END, both:community", ali_no_address="second:WEST END, both:community")
def test_of_a_streets_communities_the_one_that_has_the_number(m):
    """
    both [COMMUNITY] The ALI record at 151 ELM RD does not match any address point: the street is in TOWN and WEST END,
        not AUSTIN.
    both [COMMUNITY] The ALI record at 151 ELM RD does not match any road: the street is in TOWN and WEST END, not
        AUSTIN.
    second [COMMUNITY] The ALI record at 251 ELM RD does not match any address point: the street is in TOWN and WEST
        END, not AUSTIN. The most likely community is WEST END.
    second [COMMUNITY] The ALI record at 251 ELM RD does not match any road: the street is in TOWN and WEST END, not
        AUSTIN. The most likely community is WEST END.
    """
    served(m)
    m.road("west", (500, 300), (900, 300), left=(101, 299), community_l="WEST END", community_r="WEST END")
    for number, x in (151, 600), (251, 800):
        m.point(f"west {number}", number, (x, 320), community="WEST END")
    m.record("second", "251", community="AUSTIN")
    m.record("both", "151", community="AUSTIN")
