"""The one function that locks a county, calls `decide`, writes what differs, and tells people what went out of use."""

from collections.abc import Collection, Mapping
from dataclasses import asdict
from datetime import date, datetime

from django.db import transaction

from portal.audit.log import record
from portal.tenancy.models import Agency
from submissions.decisions.subjects import Subject
from submissions.grading import trials
from submissions.grading.decide import decide
from submissions.grading.facts import Accepted, Facts, Key, MonthResult, Outcome
from submissions.grading.layers import layer_labels
from submissions.grading.models import Acceptance, ClosedMonth, MonthlySubmission
from submissions.grading.reading import read_facts
from submissions.grading.reasons import why_held
from submissions.grading.standing import Ledger
from submissions.grading.states import LayerState
from submissions.notices import month_path, tell_county, tell_staff

GRADE_FIELDS = ("states", "passed", "failing", "to_confirm", "withheld")


@transaction.atomic
def settle(agency: Agency, now: datetime, judge_again: Collection[date] = ()) -> None:
    """Every decision ends here. A month that has closed keeps its result, unless it is to be judged again."""
    Subject.of(agency).lock()
    ledger, before = Ledger([agency], now), list(agency.acceptances.in_force())
    while True:
        trials.look_for_what_came_back(agency)
        facts = read_facts(ledger, agency, judge_again)
        outcome = decide(facts)
        _write_acceptances(agency, facts, outcome)
        _write_grades(agency, outcome)
        _write_closed_months(agency, facts, outcome)
        # What is in use may have changed under a later submission, which is then tried and decided afresh.
        if not trials.try_again_if_outdated(agency):
            break
    _tell_of_lapses(agency, before, now)


def store_closed_months(ledger: Ledger) -> None:
    """Stores the result of each month that has closed since the last call, as it stood. The counties must be locked."""
    stored = ClosedMonth.objects.filter(agency__in=ledger.agencies, stored__isnull=False)
    known = set(stored.values_list("agency", "month"))
    due = {(agency.pk, month) for agency in ledger.agencies for month in ledger.closed_months(agency)} - known
    if not due:
        return
    standings = (each for its in ledger.standings(sorted({month for _, month in due})).values() for each in its)
    _store(
        [
            _closed(each.agency, each.month, each.result, each.window.correction_closes_at)
            for each in standings
            if (each.agency.pk, each.month) in due
        ]
    )


def _closed(agency: Agency, month: date, result: MonthResult, judged_at: datetime) -> ClosedMonth:
    return ClosedMonth(agency=agency, month=month, stored=asdict(result), judged_at=judged_at)


def _store(closed: list[ClosedMonth]) -> None:
    ClosedMonth.objects.bulk_create(
        closed, update_conflicts=True, unique_fields=["agency", "month"], update_fields=["stored", "judged_at"]
    )


def _write_closed_months(agency: Agency, facts: Facts, outcome: Outcome) -> None:
    closed = [each for each in facts.months if facts.now > each.correction_closes_at]
    judged = [each.month for each in closed if not each.stored]
    _store([_closed(agency, month, outcome.months[month], facts.now) for month in judged])
    agency.closed_months.exclude(month__in=[each.month for each in closed]).filter(stored__isnull=False).update(
        stored=None
    )


def _write_grades(agency: Agency, outcome: Outcome) -> None:
    for submission in agency.monthly_submissions.filter(pk__in=outcome.grades):
        grade = outcome.grades[submission.pk]
        fields = {
            "states": grade.states,
            "passed": grade.passed,
            "failing": list(grade.failing),
            "to_confirm": [key for key, state in grade.states.items() if state == LayerState.UNCONFIRMED],
            "withheld": why_held(submission, grade),
        }
        if any(getattr(submission, name) != value for name, value in fields.items()):
            MonthlySubmission.objects.filter(pk=submission.pk).update(**fields)


def _write_acceptances(agency: Agency, facts: Facts, outcome: Outcome) -> None:
    """A row stays when its acceptance ends, and is taken up again if that comes to stand again."""
    standing = {each.key: each for each in outcome.accepted}
    settled = {each.month: each.settled_at for each in facts.months}
    paid_by = {key: settled[month] for month, result in outcome.months.items() for key in result.paid}
    rows = {row.key: row for row in agency.acceptances.order_by("id")}
    new = _new_acceptances(agency, [key for key in {**standing, **paid_by} if key not in rows], facts.now)
    changed = []
    for row in (*rows.values(), *new):
        fields = _as_decided(row, standing.get(row.key), paid_by.get(row.key), facts.now, outcome.today)
        if row.pk and any(getattr(row, name) != value for name, value in fields.items()):
            changed.append(row)
        vars(row).update(fields)
    Acceptance.objects.bulk_create(new)
    written = ["accepted_at", "current_from", "withdrawn_at", "ended_as", "lapsed", "still_counts"]
    Acceptance.objects.bulk_update(changed, written)


def _new_acceptances(agency: Agency, keys: list[Key], now: datetime) -> list[Acceptance]:
    decisions = agency.layer_decisions.in_bulk([key.staff_decision for key in keys if key.staff_decision])
    submissions = agency.monthly_submissions.in_bulk([key.submission for key in keys if key.submission])
    rows = []
    for key in keys:
        row = Acceptance(agency=agency, layer=key.layer, version_id=key.version, submission_id=key.submission)
        if key.staff_decision:
            decision = decisions[key.staff_decision]
            row.staff_decision, row.accepted_by_id, row.reason = decision.pk, decision.made_by_id, decision.reason
            row.accepted_at, row.current_from = decision.made_at, decision.as_of
        else:
            submission = submissions[key.submission]
            # However long its check took, a layer that passes at once is accepted as of its arrival.
            is_first_grading = submission.states.get(key.layer, LayerState.AWAITS_CHECK) == LayerState.AWAITS_CHECK
            row.accepted_at, row.current_from = submission.counts_at if is_first_grading else now, submission.rank
        rows.append(row)
    return rows


def _as_decided(
    row: Acceptance,
    standing: Accepted | None,
    paid_by: datetime | None,
    now: datetime,
    today: Mapping[int, Mapping[str, LayerState]],
) -> dict[str, object]:
    accepted_at = min(row.accepted_at, paid_by or row.accepted_at)
    if standing:
        ending = {"withdrawn_at": None, "ended_as": "", "lapsed": False, "still_counts": False}
        return {"accepted_at": accepted_at, "current_from": standing.rank, **ending}
    fields: dict[str, object] = {"accepted_at": accepted_at, "still_counts": paid_by is not None}
    if row.withdrawn_at:
        return fields
    state = today.get(row.submission_id or 0, {}).get(row.layer, "")
    ended_as = state if not row.staff_decision or state == LayerState.WITHDRAWN else ""
    return fields | {"withdrawn_at": now, "ended_as": ended_as, "lapsed": ended_as not in ("", LayerState.WITHDRAWN)}


def _tell_of_lapses(agency: Agency, before: list[Acceptance], now: datetime) -> None:
    """Of the layers that went out of use although nobody withdrew them."""
    ended = agency.acceptances.filter(pk__in=[each.pk for each in before], lapsed=True)
    if not (lapsed := list(ended.exclude(ended_as=LayerState.CARRIED).order_by("current_from", "id"))):
        return
    was_in_use = {each.layer: each for each in before}
    in_use, lines = {each.layer: each for each in agency.acceptances.in_force()}, []
    for each in lapsed:
        assert each.submission
        upload, month = each.version.upload, each.submission.month
        [label] = layer_labels(upload.profile, [each.layer])
        line = f"{label} from {upload.file_name} no longer passes, and is no longer accepted."
        if earlier := in_use.get(each.layer):
            again = " again" if each == was_in_use.get(each.layer) else ""
            line += f" The version from {earlier.version.upload.file_name} is in use{again}."
        else:
            line += " No version is accepted now."
        lines.append(f"{line} {month:%B %Y} has closed, and keeps its result." if each.still_counts else line)
    record(None, "acceptance-lapsed", agency.region, " ".join(lines), agency, now=now)
    for tell in (tell_county, tell_staff):
        tell(agency, "layers are no longer accepted", "\n\n".join(lines), link=month_path(agency, month), now=now)
