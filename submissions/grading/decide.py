"""Works out every layer's and every month's state from a county's facts. It has no database and no clock.

Each submission is judged twice. By today's exceptions and decisions, that says what is accepted and in use. By those
that count for its month, it says how the month is graded and paid. The two differ only once the month has closed.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime

from qc.scoring import waited_for
from submissions.grading.facts import (
    Accepted,
    Facts,
    Grade,
    Key,
    Layer,
    Month,
    MonthResult,
    Outcome,
    StaffDecision,
    Submission,
)
from submissions.grading.states import HELD, LayerState, Reason, Status


@dataclass(frozen=True)
class Sent:
    """All that a month's result needs to know of a submission."""

    id: int
    counts_at: datetime
    is_returned: bool
    grade: Grade


def decide(facts: Facts) -> Outcome:
    months = {month.month: month for month in facts.months}
    stored = {key: month.stored for key, month in months.items() if facts.now > month.correction_closes_at}
    accepted = list(_by_staff(facts.staff_decisions, facts.submissions))
    today, grades = {}, {}
    sent: dict[date, list[Sent]] = defaultdict(list)
    counting: dict[date, list[Accepted]] = defaultdict(list)
    for submission in facts.submissions:
        month = months[submission.month]
        is_in_time = submission.counts_at <= month.correction_closes_at
        earlier = {each.key.version for each in accepted}
        if not (is_in_time and stored.get(month.month)):
            until = month.settled_at if is_in_time else facts.now
            decisions = [each for each in facts.staff_decisions if not each.accepts or each.made_at <= until]
            grade = grades[submission.id] = _grade(submission, decisions, earlier)
            sent[month.month].append(Sent(submission.id, submission.counts_at, submission.is_returned, grade))
            by_staff = [each for each in _by_staff(decisions, [submission]) if each.key.submission == submission.id]
            counting[month.month] += [*_passed(submission, grade.states), *by_staff]
        today[submission.id] = _grade(_as_of_today(submission), facts.staff_decisions, earlier).states
        accepted += _passed(submission, today[submission.id])
    results = {
        key: stored.get(key) or judge_month(month, sent[key], counting[key], facts.now) for key, month in months.items()
    }
    return Outcome(_in_order(accepted), today, grades, results)


def judge_month(month: Month, sent: Sequence[Sent], accepted: Sequence[Accepted], now: datetime) -> MonthResult:
    """What came after the correction window may be in use, but has no bearing on the month."""
    in_time = [each for each in sent if each.counts_at <= month.correction_closes_at]
    in_window = [each for each in in_time if each.counts_at <= month.closes_at]
    if not in_time:
        return _with_nothing_sent(month, now)
    last = in_time[-1]
    layers_taken = {each.key.layer for each in accepted if each.key.submission == last.id}
    unaccepted = () if last.grade.passed else tuple(key for key in last.grade.failing if key not in layers_taken)
    was_returned = any(each.is_returned for each in in_time)
    if last.is_returned or (was_returned and unaccepted):
        status = Status.RETURNED
    elif not in_window:
        status = Status.LATE
    elif was_returned or (last not in in_window and not unaccepted):
        status = Status.CORRECTED
    else:
        status = Status.ON_TIME
    ids = {each.id for each in in_time}
    payable = [each for each in _in_order(accepted) if each.key.submission in ids and each.at <= month.settled_at]
    paid = {each.key.layer: each.key for each in payable}
    graded = (in_window or in_time)[-1]
    return MonthResult(status, _reason(last, unaccepted), graded.id, unaccepted, tuple(sorted(paid.values())))


def _with_nothing_sent(month: Month, now: datetime) -> MonthResult:
    if not month.is_owed:
        return MonthResult(Status.NOT_OPEN, Reason.NOT_OWED)
    if now < month.opens_at:
        return MonthResult(Status.NOT_OPEN, Reason.NOTHING_SENT)
    return MonthResult(Status.DUE if now <= month.closes_at else Status.MISSED, Reason.NOTHING_SENT)


def _reason(last: Sent, unaccepted: Sequence[str]) -> Reason:
    states = {last.grade.states.get(key, LayerState.FAILS) for key in unaccepted}
    if last.is_returned:
        return Reason.RETURNED
    if not states:
        return Reason.ACCEPTED
    if LayerState.AWAITS_CHECK in states:
        return Reason.AWAITS_CHECK
    if states - {LayerState.AWAITS_LAYER} == {LayerState.UNCONFIRMED}:
        return Reason.UNCONFIRMED
    return Reason.FAILING


def _grade(submission: Submission, decisions: Sequence[StaffDecision], accepted_earlier: Collection[int]) -> Grade:
    layers, standing = submission.layers, list(_standing(decisions))
    chosen = {key for key, layer in layers.items() if any(each.version == layer.version for each in standing)}
    chosen_here = {each.layer for each in standing if each.submission == submission.id}
    withdrawn = {each.layer for each in decisions if not each.accepts and each.submission == submission.id}

    states = {key: _own_state(layer, submission.awaits_check, key in withdrawn) for key, layer in layers.items()}
    for key in chosen:
        if key in chosen_here and states[key] != LayerState.PASSED:
            states[key] = LayerState.BY_STAFF
        elif states[key] in HELD:  # Staff allowed this very version when it came with another submission.
            states[key] = LayerState.PASSED
    usable = chosen | {key for key, state in states.items() if state == LayerState.PASSED}
    waits_for = waited_for(usable, {key: layer.needs for key, layer in layers.items() if key not in chosen})
    states |= dict.fromkeys(waits_for, LayerState.AWAITS_LAYER)

    for key, layer in layers.items():
        if states[key] != LayerState.PASSED:
            continue
        if layer.is_empty or layer.version is None:
            states[key] = LayerState.EMPTY
        elif layer.is_carried and (layer.is_boundary_change or layer.version in accepted_earlier):
            states[key] = LayerState.CARRIED
    failing = tuple(key for key, layer in layers.items() if not layer.passes or states[key] in HELD)
    return Grade(states, failing, not any(layers[key].is_required for key in failing), waits_for)


def _own_state(layer: Layer, awaits_check: bool, is_withdrawn: bool) -> LayerState:
    """The first that applies, before staff's acceptance and the other layers are taken into account."""
    in_order = (
        (not layer.passes, LayerState.FAILS),
        (awaits_check, LayerState.AWAITS_CHECK),
        (layer.came_back, LayerState.CAME_BACK),
        (layer.is_harmful, LayerState.HARMFUL),
        (layer.is_unconfirmed, LayerState.UNCONFIRMED),
        (is_withdrawn, LayerState.WITHDRAWN),
    )
    return next((state for applies, state in in_order if applies), LayerState.PASSED)


def _as_of_today(submission: Submission) -> Submission:
    layers = {key: replace(each, passes=each.passes and each.still_passes) for key, each in submission.layers.items()}
    return replace(submission, layers=layers)


def _standing(decisions: Sequence[StaffDecision]) -> Iterator[StaffDecision]:
    """The acceptances that staff have not withdrawn since."""
    for place, decision in enumerate(decisions):
        withdrawals = [(each.submission, each.version) for each in decisions[place + 1 :] if not each.accepts]
        if decision.accepts and (decision.submission, decision.version) not in withdrawals:
            yield decision


def _by_staff(decisions: Sequence[StaffDecision], submissions: Sequence[Submission]) -> Iterator[Accepted]:
    ranks: dict[int | None, datetime] = {each.id: each.rank for each in submissions}
    for each in _standing(decisions):
        rank = max(each.rank, ranks.get(each.submission, each.rank))
        yield Accepted(Key(each.layer, each.version, each.submission, each.id), each.made_at, rank)


def _passed(submission: Submission, states: Mapping[str, LayerState]) -> Iterator[Accepted]:
    for key, layer in submission.layers.items():
        if states[key] == LayerState.PASSED and layer.version is not None:
            yield Accepted(Key(key, layer.version, submission.id, None), submission.counts_at, submission.rank)


def _in_order(accepted: Sequence[Accepted]) -> list[Accepted]:
    return sorted(accepted, key=lambda each: (each.rank, each.key.staff_decision or 0))
