"""`decide`, as a table. March's window closes on the 3rd and its corrections on the 7th."""

from dataclasses import replace
from datetime import date, datetime

import pytest

from submissions.grading.decide import decide
from submissions.grading.facts import Facts, Layer, Month, StaffDecision, Submission

MARCH = date(2025, 3, 1)


def day(number):
    return datetime(2025, 3, number, 12)


WINDOW = Month(MARCH, datetime(2025, 2, 24), datetime(2025, 3, 3, 23, 59), datetime(2025, 3, 7, 23, 59))
FAILS = {"passes": False}


def sent(on, returned=False, awaits_check=False, **differences):
    """Its ID is its day. Its roads are version 10 times that, its points one more, and its optional city limits two."""
    usual = {"rcl": Layer(on * 10), "ssap": Layer(on * 10 + 1), "city": Layer(on * 10 + 2, is_required=False)}
    layers = {key: replace(layer, **differences.get(key, {})) for key, layer in usual.items()}
    return Submission(on, MARCH, day(on), day(on), layers, returned, awaits_check)


def staff(accepts, submission, layer, on):
    version = submission.layers[layer].version
    return StaffDecision(on, accepts, layer, version, submission.id, day(on), day(on))


def accept(submission, layer, on):
    return staff(True, submission, layer, on)


def withdraw(submission, layer, on):
    return staff(False, submission, layer, on)


def outcome(*record, now=20, **month):
    submissions = [each for each in record if isinstance(each, Submission)]
    decisions = [each for each in record if isinstance(each, StaffDecision)]
    return decide(Facts(day(now), [replace(WINDOW, **month)], submissions, decisions))


def paid(result):
    """For roads and points, the day of the submission that is paid for."""
    return {key.layer: key.submission for key in result.paid if key.layer != "city"}


good, bad = sent(1), sent(1, ssap=FAILS)
MONTHS = {
    # The record, then the status, its reason, the graded submission and what is paid.
    "nothing": ([], "missed", "nothing_sent", None, {}),
    "on time": ([good], "on_time", "accepted", 1, {"rcl": 1, "ssap": 1}),
    "failing": ([bad], "on_time", "failing", 1, {"rcl": 1}),
    "an optional layer fails": ([sent(1, city=FAILS)], "on_time", "accepted", 1, {"rcl": 1, "ssap": 1}),
    "late": ([sent(5)], "late", "accepted", 5, {"rcl": 5, "ssap": 5}),
    "too late": ([sent(9)], "missed", "nothing_sent", None, {}),
    "mended in the window": ([bad, sent(2)], "on_time", "accepted", 2, {"rcl": 2, "ssap": 2}),
    "mended afterward": ([bad, sent(5)], "corrected", "accepted", 1, {"rcl": 5, "ssap": 5}),
    "mended too late": ([bad, sent(9)], "on_time", "failing", 1, {"rcl": 1}),
    "spoiled": ([good, sent(2, ssap=FAILS)], "on_time", "failing", 2, {"rcl": 2, "ssap": 1}),
    "returned": ([sent(1, returned=True)], "returned", "returned", 1, {"rcl": 1, "ssap": 1}),
    "returned and corrected": ([sent(1, returned=True), sent(5)], "corrected", "accepted", 1, {"rcl": 5, "ssap": 5}),
    "returned and still failing": (
        [sent(1, returned=True, ssap=FAILS), sent(5, ssap=FAILS)], "returned", "failing", 1, {"rcl": 5},
    ),
    "corrected, then a failing file after the close": (
        [sent(1, returned=True), sent(5), sent(9, ssap=FAILS)], "corrected", "accepted", 1, {"rcl": 5, "ssap": 5},
    ),
    "a file that came too late is returned": (
        [good, sent(9, returned=True)], "on_time", "accepted", 1, {"rcl": 1, "ssap": 1},
    ),
    "accepted by staff": ([bad, accept(bad, "ssap", 6)], "on_time", "accepted", 1, {"rcl": 1, "ssap": 1}),
    "accepted after the close": ([bad, accept(bad, "ssap", 9)], "on_time", "failing", 1, {"rcl": 1}),
    "accepted and withdrawn": (
        [bad, accept(bad, "ssap", 4), withdraw(bad, "ssap", 5)], "on_time", "failing", 1, {"rcl": 1},
    ),
    "withdrawn and accepted": (
        [good, withdraw(good, "ssap", 4), accept(good, "ssap", 5)], "on_time", "accepted", 1, {"rcl": 1, "ssap": 1},
    ),
    "withdrawn after the close": ([good, withdraw(good, "ssap", 9)], "on_time", "accepted", 1, {"rcl": 1}),
    "its exception was withdrawn after the close": (
        [sent(1, ssap={"still_passes": False})], "on_time", "accepted", 1, {"rcl": 1, "ssap": 1},
    ),
    "unconfirmed": (
        [sent(1, ssap={"is_unconfirmed": True}, rcl={"needs": ("ssap",)})], "on_time", "unconfirmed", 1, {},
    ),
    "to be checked again": ([sent(1, awaits_check=True)], "on_time", "awaits_check", 1, {}),
}  # fmt: skip


@pytest.mark.parametrize("name", MONTHS)
def test_a_months_result(name):
    record, *expected = MONTHS[name]
    result = outcome(*record).months[MARCH]
    assert [result.status, result.reason, result.graded, paid(result)] == expected


@pytest.mark.parametrize(
    "now, month, status, reason",
    [
        (1, {"opens_at": day(2)}, "not_open", "nothing_sent"),
        (3, {}, "due", "nothing_sent"),
        (4, {}, "missed", "nothing_sent"),
        (20, {"is_owed": False}, "not_open", "not_owed"),
    ],
)
def test_a_month_with_nothing_sent(now, month, status, reason):
    result = outcome(now=now, **month).months[MARCH]
    assert (result.status, result.reason) == (status, reason)


@pytest.mark.parametrize(
    "points, state, is_in_use",
    [
        ({}, "passed", True),
        (FAILS, "fails", False),
        ({"still_passes": False}, "fails", False),
        ({"passes": False, "is_harmful": True}, "fails", False),
        ({"is_harmful": True, "is_unconfirmed": True}, "harmful", False),
        ({"came_back": True, "is_harmful": True}, "came_back", False),
        ({"is_unconfirmed": True}, "unconfirmed", False),
        ({"needs": ("rcl",)}, "passed", True),
        ({"needs": ("fire",)}, "awaits_layer", False),
        ({"is_empty": True}, "empty", False),
        ({"is_carried": True}, "passed", True),
        ({"is_carried": True, "is_boundary_change": True}, "carried", False),
    ],
)
def test_a_layers_state_and_what_staff_can_do_about_it(points, state, is_in_use):
    submission = sent(1, ssap=points)
    found = outcome(submission)
    assert (found.today[1]["ssap"], "ssap" in found.in_use) == (state, is_in_use)
    assert outcome(submission, accept(submission, "ssap", 2)).in_use["ssap"] == 11


def test_layers_that_need_each_other_stand_and_fall_together():
    both = {"rcl": {"needs": ("ssap",)}, "ssap": {"needs": ("rcl",)}, "city": {"needs": ("rcl",)}}
    together = sent(1, **both)
    assert outcome(together).in_use.keys() == {"rcl", "ssap", "city"}
    assert outcome(together, withdraw(together, "ssap", 2)).in_use == {}
    held = sent(1, **both | {"ssap": {"is_harmful": True}})
    assert outcome(held).grades[1].waits_for == {"rcl": "ssap", "city": "rcl"}
    assert outcome(held, accept(held, "ssap", 2)).in_use.keys() == {"rcl", "ssap", "city"}


def test_the_last_accepted_version_is_in_use_and_a_carried_one_is_not_accepted_twice():
    carrying = sent(2, ssap=FAILS, city={"version": 12, "is_carried": True})
    found = outcome(good, carrying)
    assert (found.in_use, found.today[2]["city"]) == ({"rcl": 20, "ssap": 11, "city": 12}, "carried")
    assert outcome(good, sent(2), accept(good, "rcl", 3)).in_use["rcl"] == 10
    assert outcome(good, sent(4), accept(good, "rcl", 3)).in_use["rcl"] == 40


def test_a_closed_month_keeps_its_stored_result_and_an_open_one_does_not():
    stored = outcome(good).months[MARCH]
    kept = outcome(bad, stored=stored)
    assert (kept.months[MARCH], kept.grades, "ssap" in kept.in_use) == (stored, {}, False)
    assert paid(outcome(bad, stored=stored, now=5).months[MARCH]) == {"rcl": 1}


def test_reopening_counts_what_staff_had_accepted_by_then():
    record = (bad, accept(bad, "ssap", 9))
    assert [len(paid(outcome(*record, reopened_at=day(on)).months[MARCH])) for on in (8, 10)] == [1, 2]
