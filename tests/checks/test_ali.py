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
    served(m)
    m.record("a", "")


@scene(ali_no_road="a:MESQUITE RD", ali_no_address="a:street")
def test_a_near_miss_is_a_mismatch_with_a_suggestion(m):
    served(m, street="Mesquite")
    m.record("a", "151", street="MESQUIT RD")


@scene(ali_no_road="town:community, zone:esn", ali_no_address="town:community, zone:esn")
def test_another_community_or_esn(m):
    served(m)
    m.record("town", "151", community="ELSEWHERE")
    m.record("zone", "151", esn="00202")


@scene(ali_no_road="high:range, even:parity", ali_no_address="high:number, even:number, suffix:suffix")
def test_numbers_that_the_data_lacks(m):
    served(m, right=(0, 0))
    m.record("high", "951")
    m.record("even", "150")
    m.record("suffix", "151", number_suffix="B")


@scene()
def test_wireless_placeholders_are_no_addresses(m):
    m.record("a", "", street="WIRELESS CALLER", service_class="G")


@scene(msag_no_road="longer")
def test_an_msag_record_that_the_roads_do_not_cover(m):
    m.block("first", 1)
    m.block("second", 2)
    m.record("covered", ("100", "199", "B"), "msag")
    m.record("longer", ("200", "399", "B"), "msag")


@scene(msag_no_road="word:no-number, rounded:no-number, half:no-number, nameless:no-street")
def test_an_msag_record_that_cannot_be_read(m):
    m.block()
    m.record("word", ("about 100", "199", "B"), "msag")
    m.record("rounded", ("1.00E+02", "1.99E+02", "B"), "msag")
    m.record("half", ("", "199", "B"), "msag")
    m.record("nameless", ("100", "199", "B"), "msag", street="")
    m.record("no range", ("", "", "B"), "msag")
    m.record("zeros", ("0", "", "B"), "msag")


@scene(msag_no_road="a:no-number", road_no_msag="unlisted", address_no_msag="there")
def test_an_unreadable_range_is_not_held_against_its_roads_and_points(m):
    served(m)
    m.record("a", ("n/a", "199", "B"), "msag")
    m.block("unlisted", 2, street="Unlisted")
    m.point("there", 251, (400, 120), street="Unlisted")


@scene(road_no_msag="unlisted", address_no_msag="there")
def test_roads_and_points_that_the_msag_lacks(m):
    served(m)
    m.block("unlisted", 2)
    m.point("there", 251, (400, 120))
    m.record("covered", ("100", "199", "B"), "msag")


def test_the_three_rates_leave_out_placeholders(dsn):
    ali = SHEET.checked(dsn).summary["ali"]
    counts = [ali[name] for name in ("records", "placeholders", "road_matches", "address_matches", "both_matches")]
    assert counts == [8, 1, 2, 1, 1]
    assert (ali["road_rate"], ali["passed"]) == (25.0, False)
