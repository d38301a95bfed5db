from datetime import datetime

import shapely

from tests.checks.drawing import Sheet

SHEET = Sheet()
scene = SHEET.scene


def point(m, label="a", number=151, **values):
    m.block()
    m.point(label, number, (2 * number - 102, 120), **values)


@scene(value_required="null:critical, blank")
def test_a_missing_value_is_one_finding(m):
    """
    blank [State] State of 121 ELM RD is empty. Fill it in.
    null [State] State of 111 ELM RD is empty. Fill it in.
    """
    point(m, "null", 111, state=None)
    point(m, "blank", 121, state=" ")


@scene(value_domain="a")
def test_a_value_that_is_not_on_the_list(m):
    """a [OneWay] OneWay of ELM RD is "SIDEWAYS", which is not on the standard's list. Use one of: B, FT, TF."""
    m.block("a", one_way="SIDEWAYS")


@scene(value_format="esn:00201, north_fire:critical")
def test_malformed_values(m):
    """
    esn [ESN] ESN of 151 ELM RD is "0000201", which is not five digits. Write "00201".
    north_fire [ServiceURI] ServiceURI of ELM NORTH is "not a uri", which is not a URI such as sip:sos@psap.example.
        Correct it.
    """
    point(m, "esn", esn="0000201")
    m.add("fire", "north_fire", service_uri="not a uri")


@scene(value_case="a:TOWN")
def test_lower_case_only_where_upper_is_required(m):
    """a [MSAGComm] MSAGComm of 151 ELM RD is "Town" and must be upper case. Write "TOWN"."""
    point(m, community="Town", postal_community="town")


@scene(value_whitespace="a:TOWN, b")
def test_stray_spaces(m):
    """
    a [MSAGComm] MSAGComm of 111 ELM RD has a stray space or a hidden character. Write "TOWN".
    b [NOTES] NOTES of 121 ELM RD has a stray space or a hidden character. Write "two words".
    """
    point(m, "a", 111, community="TOWN ")
    point(m, "b", 121, notes="two\u00a0words")


@scene(date_implausible="future")
def test_an_update_in_the_future(m):
    """future [DateUpdate] 111 ELM RD was updated on 2031-01-01, which is in the future. Correct DateUpdate."""
    point(m, "future", 111, updated=datetime(2031, 1, 1))
    point(m, "today", 121, updated=datetime(2025, 6, 1, 23))


@scene(nguid_format="form, indicator, domain")
def test_nguids_of_another_form(m):
    """
    domain [NGUID] The NGUID of 131 ELM RD ends in hays.example, which is not listed for the agency. Use blanco.example.
    form [NGUID] The NGUID of 111 ELM RD is "12345". Write it in the form urn:emergency:uid:gis:SSAP:ID:agency.example.
    indicator [NGUID] The NGUID of 121 ELM RD has the layer code of a different layer. Use SSAP.
    """
    point(m, "form", 111, nguid="12345")
    point(m, "indicator", 121, nguid="urn:emergency:uid:gis:RCL:x1:blanco.example")
    point(m, "domain", 131, nguid="urn:emergency:uid:gis:SSAP:x2:hays.example")
    point(m, "subdomain", 141, nguid="urn:emergency:uid:gis:SSAP:x3:gis.blanco.example")


@scene(nguid_duplicate="a:critical, b")
def test_an_nguid_used_twice(m):
    """
    a [NGUID] 111 ELM RD has the same NGUID as 121 ELM RD. Give each feature its own ID.
    b [NGUID] 121 ELM RD has the same NGUID as 111 ELM RD. Give each feature its own ID.
    """
    for label, number in (("a", 111), ("b", 121)):
        point(m, label, number, nguid="urn:emergency:uid:gis:SSAP:twice:blanco.example")


@scene(full_name_mismatch="a:PECAN RD")
def test_a_full_name_that_is_not_its_parts(m):
    """a [FULL_NAME] FULL_NAME of PECAN RD is "PECAN LN", but its parts give "PECAN RD". Make them agree."""
    m.block("a", street="Pecan", full_name="PECAN LN")


@scene(full_address_mismatch="a:151 WALNUT RD")
def test_a_full_address_that_is_not_its_parts(m):
    """
    a [FULL_ADDR] FULL_ADDR of 151 WALNUT RD is "115 WALNUT RD", but its parts give "151 WALNUT RD". Make them agree.
    """
    m.block(street="Walnut")
    m.point("a", 151, (200, 120), street="Walnut", full_address="115 WALNUT RD")


@scene(legacy_name_mismatch="a:RD")
def test_a_legacy_type_that_is_not_the_abbreviation(m):
    """a [LSt_Typ] LSt_Typ of ELM LN is "LN", but St_PosTyp is "Road", which is abbreviated "RD". Make them agree."""
    m.block("a", legacy_type="LN")


@scene(coordinates_mismatch="far")
def test_coordinates_that_are_not_the_points(m):
    """
    far [Latitude] The longitude and latitude of 111 ELM RD lie 30 ft from the point. Write -98.3546881, 30.1909465.
    """
    for label, number, off in (("far", 111, 9), ("near", 151, 6)):
        surveyed = shapely.Point(550_000 + 1000 * m.number + 2 * number - 102, 3_340_120 + off)
        point(m, label, number, surveyed=surveyed)


@scene(geometry_empty="a:critical")
def test_a_feature_with_no_shape_is_one_finding(m):
    """a [] 151 ELM RD has no geometry. Draw it, or delete the row."""
    m.block()
    m.point("a", 151, None, geom=None, longitude=-98.4, latitude=30.2)


@scene(geometry_invalid="bow")
def test_an_invalid_polygon(m):
    """bow [] The shape of Agave Falls is not valid (self-intersection). Run Repair Geometry on it."""
    m.add("municipal", "bow", shapely.Polygon([(100, 200), (300, 400), (300, 200), (100, 400)]))


@scene(geometry_multipart="a")
def test_a_road_in_two_parts(m):
    """a [] ELM RD is in 2 parts. Explode it into separate features."""
    m.road("a", shapely.MultiLineString([[(100, 100), (200, 100)], [(300, 100), (400, 100)]]))
    m.road("one_part", shapely.MultiLineString([[(100, 300), (200, 300)]]))


@scene(geometry_duplicate="a:significant, b, one:other, two")
def test_the_same_shape_twice(m):
    """
    a [] ONCE RD has the same shape as AGAIN RD. Delete the copy.
    b [] AGAIN RD has the same shape as ONCE RD. Delete the copy.
    one [] 151 ELM RD is stacked on 153 ELM RD. Move each point to its own place.
    two [] 153 ELM RD is stacked on 151 ELM RD. Move each point to its own place.
    """
    m.road("a", (100, 300), (200, 300), street="Once")
    m.road("b", (200, 300), (100, 300), street="Again")
    m.block()
    for label, number in (("one", 151), ("two", 153)):
        m.point(label, number, (200, 120))
    for unit in "AB":
        m.point(unit, 181, (260, 120), unit=f"APT {unit}")


@scene(geometry_self_intersection="a")
def test_a_line_that_crosses_itself(m):
    """a [] ELM RD crosses itself. Untangle it, or split it at the crossing."""
    m.road("a", (100, 100), (300, 100), (300, 200), (200, 200), (200, 50))
    m.road("loop", (500, 100), (600, 100), (600, 200), (500, 100), street="Loop")


@scene(geometry_duplicate_vertex="a")
def test_a_repeated_vertex(m):
    """a [] ELM RD has two vertices in one place. Delete the extra one."""
    m.road("a", (100, 100), (200, 100), (200, 100), (300, 100))


@scene(geometry_spike="a", geometry_kickback="b")
def test_sharp_turns(m):
    """
    a [] ELM RD has a spike of 0.5 degrees. Delete or move the vertex.
    b [] ZED RD doubles back on itself in a Z. Delete the two vertices.
    """
    m.road("a", (100, 100), (400, 100), (150, 102), (150, 150))
    m.road("b", (100, 300), (300, 300), (200, 310), (400, 315), street="Zed")
    m.road("hairpin", (600, 100), (800, 100), (600, 130), street="Hairpin")


@scene(value_format="short")
def test_a_short_zip_code_is_given_no_leading_zero_where_none_has_one(m):
    """short [Post_Code] Post_Code of 151 ELM RD is "2185", which is not five digits. Correct it."""
    point(m, "short", postal_code="2185")
