"""Upkeep, a change or a loss, from the counts alone."""

import pytest

from qc.routing import outcomes
from qc.routing.comparison import Change, Comparison
from qc.routing.outcomes import Findings


def comparison(addresses=1000, records=500, **counts):
    """`ssap_lost=21` is 21 addresses lost by the points. A last word `ali` or `area` names another kind."""
    found = {("", "all", "address"): addresses, ("", "all", "ali"): records}
    for name, count in counts.items():
        layer, *words = name.split("_")
        kind = words.pop() if words[-1] in ("ali", "area") else "address"
        found[layer, " ".join(words), kind] = count
    return Comparison([], found)


def by(compared, findings=None, percent=2):
    return {
        key: hold.as_json()["by"] for key, hold in outcomes.holds(compared, findings or Findings(), percent).items()
    }


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ({"ssap_changed": 20, "ssap_lost": 20}, {}),
        ({"ssap_changed": 21, "ssap_lost": 20}, {"ssap": "county"}),
        ({"ssap_changed": 21, "ssap_lost": 21}, {"ssap": "staff"}),
        ({"ssap_changed": 15, "rcl_changed": 15}, {}),
        ({"rcl_changed_ali": 11}, {"rcl": "county"}),
        ({"rcl_changed_ali": 11, "rcl_lost_ali": 11}, {"rcl": "staff"}),
        ({"psap_changed_area": 1}, {"psap": "county"}),
        ({"addresses": 60, "ssap_changed": 5, "ssap_lost": 5}, {}),
        ({"addresses": 60, "ssap_changed": 6, "ssap_lost": 6}, {"ssap": "staff"}),
        ({"addresses": 4, "ssap_changed": 1, "ssap_lost": 1}, {"ssap": "staff"}),
    ],
)
def test_who_must_agree(counts, expected):
    assert by(comparison(**counts)) == expected


def test_a_region_sets_the_share():
    assert by(comparison(ssap_changed=100, ssap_lost=100), percent=10) == {}


@pytest.mark.parametrize(
    ("before", "now", "counts", "expected"),
    [
        (0, 500, {"rcl_topic_place": 500}, {"rcl": "staff"}),
        (490, 500, {"rcl_topic_place": 500}, {}),
        (None, 500, {"rcl_topic_place": 500}, {}),
        (0, 500, {"rcl_topic_place": 3}, {}),
        (
            0,
            500,
            {"rcl_topic_place": 500, "fire_topic_fire": 500, "fire_changed": 500},
            {"rcl": "staff", "fire": "county"},
        ),
    ],
)
def test_a_leap_in_findings_is_blamed_on_the_layer_that_changed_what_they_are_about(before, now, counts, expected):
    earlier = {} if before is None else {"address-wrong-side": before}
    assert by(comparison(**counts), Findings({"address-wrong-side": now}, lambda: earlier, {"ssap": 1000})) == expected


def test_a_boundary_is_blamed_even_if_it_moves_few_addresses():
    findings = Findings({"road-crosses-boundary": 90}, lambda: {"road-crosses-boundary": 0}, {"rcl": 400})
    assert by(comparison(police_topic_police=3, police_changed=3, rcl_topic_esn=3), findings) == {"police": "staff"}


def test_the_earlier_data_is_not_checked_for_an_ordinary_month():
    findings = Findings({"address-wrong-side": 500}, pytest.fail, {"ssap": 1000})
    assert by(comparison(ssap_changed=9, ssap_topic_place=9), findings) == {}


def test_layers_that_make_one_change_wait_for_each_other():
    waits = outcomes.waits(comparison(rcl_with_ssap=30, ssap_with_rcl=30, fire_with_esz=20), 2)
    assert {key: list(others) for key, others in waits.items()} == {"rcl": ["ssap"], "ssap": ["rcl"]}


@pytest.mark.parametrize(
    ("aspect", "old", "new", "addresses", "records", "message"),
    [
        ("fire", "ESD 1", "ESD 2", 113, 9, "113 addresses would go from ESD 1 to ESD 2."),
        ("fire", "ESD 1", "", 1, 0, "1 address would lose its fire responder."),
        (
            "postal_code",
            "78636",
            "10001",
            1200,
            0,
            "1,200 addresses would have their ZIP code changed from 78636 to 10001.",
        ),
        ("number", None, None, 40, 0, "40 more addresses would get another house number."),
        ("valid", "", "", 0, 7, "7 ALI records would stop validating."),
        (
            "psap.service_uri",
            "a",
            "b",
            0,
            0,
            "Calls from an area with no addresses would have their PSAP's URI changed from a to b.",
        ),
    ],
)
def test_a_change_is_one_sentence(aspect, old, new, addresses, records, message):
    assert Change("fire", aspect, new == "", old, new, addresses, records, []).message == message
