"""Values that are allowed by the standard, and are mistakes all the same."""

from tests.checks.drawing import Scene, Sheet, check_scenes

SHEET = Sheet(ignore=["address-road-attribute", "date-implausible"], profile="nena-v2")
scene = SHEET.scene


@scene(value_note="a, b", value_rare_spelling="slip:GARDEN TWP, long:GARDEN TWP")
def test_notes_and_rare_spellings_of_a_place(m):
    """
    a [MSAGComm] MSAGComm of 101 ELM RD is "ADD TO MSAG", which reads like a note. Enter the real value.
    b [MSAGComm] MSAGComm of 103 ELM RD is "GARDEN?", which reads like a note. Enter the real value.
    long [MSAGComm] MSAGComm of 109 ELM RD is "GARDEN TOWNSHIP", but 10 other features have "GARDEN TWP". Use their
        spelling.
    slip [MSAGComm] MSAGComm of 107 ELM RD is "GARDEN TWPC", but 10 other features have "GARDEN TWP". Use their
        spelling.
    """
    names = {"a": "ADD TO MSAG", "b": "GARDEN?", "a town": "CHECK", "slip": "GARDEN TWPC", "long": "GARDEN TOWNSHIP"}
    names |= {"north": "N GARDEN TWP", "numbered": "GARDEN TWP 2"} | {f"usual {n}": "GARDEN TWP" for n in range(10)}
    m.block()
    for place, (label, community) in enumerate(names.items()):
        m.point(label, 101 + 2 * place, (105 + 4 * place, 120), community=community)


@scene(street_type_twice="a:2720, a")
def test_a_type_that_is_there_twice(m):
    """
    a [LSt_Name] LSt_Name of 2720 RD RD is "2720 RD", but RD is also in the street type field, so it appears twice.
        Change the name to "2720".
    a [St_Name] St_Name of 2720 RD RD is "2720 Rd", but ROAD is also in the street type field, so it appears twice.
        Change the name to "2720".
    """
    m.block("a", street="2720 Rd", legacy_name="2720 RD")
    m.block("one word", 2, street="Lane", kind="Lane")


@scene(road_side_no_place="esn:esn, across:other-side")
def test_a_side_with_a_range_and_no_place(m):
    """
    across [MSAGComm_L] Left side of ELM RD has the range 201-299, but no community. The other side has no range but has
        the community "TOWN", so the community may be on the wrong side.
    esn [ESN_R] Right side of ELM RD has the range 100-198, but no ESN. Fill it in.
    """
    m.block("esn", esn_r=None)
    m.block("across", 2, right=(0, 0), community_l=None)
    m.block("no range", 3, left=(0, 0), esn_l=None, community_l=None)


def test_a_layer_in_which_most_named_roads_have_no_range(dsn):
    m = Scene(1, "nena-v2")
    for n in range(22):
        m.road(f"road {n}", (20 + 40 * n, 100), (60 + 40 * n, 100))
    found = [each.row for _, each in check_scenes([m], dsn, "nena-v2").findings]
    assert [(each.severity, each.message) for each in found if each.check_id == "layer-few-ranges"] == [
        (
            "other",
            (
                "22 of the 23 named road segments have no address range on either side. "
                "Fill in the ranges, or check that the right fields are mapped."
            ),
        )
    ]
