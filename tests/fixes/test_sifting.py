"""The search for the fixes that fail, on made-up faults: it drops the guilty ones, and only those."""

from types import SimpleNamespace

from hypothesis import given, settings
from hypothesis import strategies as st

from qc.fixes import Change, Fix
from qc.fixes.clashes import next_in_line, without_clashes
from qc.fixes.neighborhoods import Neighborhood
from qc.fixes.outcome import Finding, Outcome
from qc.fixes.sifting import sift

HARMS = ("on itself", "blames its neighbor", "on its street", "far away", "two minor", "no cure")


def finding(check, object_id, severity="critical", about=()):
    features = frozenset(("rcl", each) for each in (object_id, *about))
    return Finding(f"{check}{object_id}", check, severity, "rcl", object_id, "", check, features)


def fix_of(number, **new):
    change = Change("rcl", number, new=new or {"ToAddr_L": "199"})
    return Fix("range-cut", "cured", "critical", f"cured{number}", [f"cured{number}"], "", [change])


def street_of(number):
    return str(number % 100 // 10) if number < 1000 else "nowhere"


def sifted(count, harms):
    """Ten fixes lie on each street."""
    fixes = [fix_of(number) for number in range(count)]

    def trial(trying, proven):
        outcome = Outcome()
        for number in (fix.changes[0].object_id for fix in trying):
            harm, cured = harms.get(number), finding("cured", number)
            outcome.staying |= {cured.fault} if harm == "no cure" else set()
            outcome.gone += [cured] * (harm != "no cure")
            outcome.come += {
                "on itself": [finding("new", number)],
                "blames its neighbor": [finding("new", number + 100, about=[number ^ 1])],
                "on its street": [finding("new", number + 100)],
                "far away": [finding("new", number + 1000)],
                "two minor": [finding(check, number, "other") for check in ("one", "two")],
            }.get(harm, [])
        return outcome

    def neighborhood(fix):
        return Neighborhood({street_of(fix.changes[0].object_id)}, {("rcl", fix.changes[0].object_id)})

    neighborhoods = SimpleNamespace(
        of=lambda some: list(map(neighborhood, some)), place_of=lambda each: {each.feature, street_of(each.object_id)}
    )
    faults = {f"cured{number}": finding("cured", number).fault for number in range(count)}
    return sift(fixes, trial, neighborhoods, faults)


@settings(deadline=None, derandomize=True)
@given(st.dictionaries(st.integers(0, 39), st.sampled_from(HARMS)))
def test_the_guilty_are_dropped_whatever_their_findings_name(harms):
    result = sifted(40, harms)
    assert {fix.changes[0].object_id for fix in result.dropped} == set(harms)
    assert {fix.changes[0].object_id for fix in result.proven} == set(range(40)) - set(harms)


def test_streets_are_sifted_side_by_side():
    assert sifted(100, {}).trials == 1
    assert sifted(100, dict.fromkeys(range(0, 100, 10), "on itself")).trials == 3


def test_each_reason_is_told():
    result = sifted(3, {0: "on itself", 1: "no cure", 2: "two minor"})
    assert list(result.dropped.values()) == [
        "It would cause an error: new",
        "Its finding would stay.",
        "It would cause 2 findings and remove only 1. For example: one",
    ]


def test_a_fix_that_gave_way_gets_its_turn_when_the_other_is_dropped():
    first, second, third = (fix_of(1, ToAddr_L=value) for value in ("199", "201", "203"))
    assert without_clashes([first, second, third]) == [first]
    first.status = "proven"
    assert next_in_line([first]) == []
    first.status = "dropped"
    assert next_in_line([first]) == [second]
    assert second.rivals == [third]
