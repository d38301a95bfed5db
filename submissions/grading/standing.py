"""Where a county stands in a month: its stored result once the month has closed, and until then how things are."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from django.db.models import Max, Min, Q

from portal.tenancy.models import Agency
from submissions.calendar.counties import CountyCalendars
from submissions.calendar.months import add_months, months_between, quarter_months, quarter_of
from submissions.calendar.windows import Window
from submissions.grading.decide import Sent, judge_month
from submissions.grading.facts import Accepted, Grade, Month, MonthResult
from submissions.grading.models import Acceptance, ClosedMonth, MonthlySubmission, Reopening
from submissions.grading.states import Reason, Status
from submissions.results.models import ForMonth


@dataclass
class Standing:
    agency: Agency
    window: Window
    now: datetime
    owed: bool
    """False for the months before the county's first, and after its last."""
    submissions: list[MonthlySubmission]
    acceptances: list[Acceptance]
    """Those of this month's submissions that stand or are paid for, oldest first."""
    reopening: Reopening | None = None
    stored: MonthResult | None = None

    @property
    def facts(self) -> Month:
        window, reopened_at = self.window, self.reopening.reopened_at if self.reopening else None
        moments = (window.opens_at, window.closes_at, window.correction_closes_at)
        return Month(self.month, *moments, self.owed, reopened_at, self.stored)

    @cached_property
    def result(self) -> MonthResult:
        if self.stored and self.is_closed:
            return self.stored
        sent = [
            Sent(each.pk, each.counts_at, bool(each.returned_at), Grade(each.states, each.failing, each.passed))
            for each in self.submissions
        ]
        accepted = [Accepted(each.key, each.accepted_at, each.current_from) for each in self.acceptances]
        return judge_month(self.facts, sent, accepted, self.now)

    @property
    def is_closed(self) -> bool:
        return self.now > self.window.correction_closes_at

    @property
    def settled_at(self) -> datetime:
        """What was accepted or asked for up to this moment counts for the month."""
        return self.facts.settled_at

    @property
    def month(self) -> date:
        return self.window.month

    @property
    def latest(self) -> MonthlySubmission | None:
        return self.submissions[-1] if self.submissions else None

    @cached_property
    def in_window(self) -> list[MonthlySubmission]:
        return [each for each in self.submissions if each.counts_at <= self.window.closes_at]

    @cached_property
    def in_time(self) -> list[MonthlySubmission]:
        """Those that came by the end of the correction window."""
        return [each for each in self.submissions if each.counts_at <= self.window.correction_closes_at]

    @property
    def graded(self) -> MonthlySubmission | None:
        return next((each for each in self.submissions if each.pk == self.result.graded), None)

    @cached_property
    def used(self) -> dict[str, Acceptance]:
        """By layer, the latest version that was accepted in time for this month's payment and release."""
        return {each.layer: each for each in self.acceptances if each.key in self.result.paid}

    @property
    def unaccepted(self) -> list[str]:
        return list(self.result.unaccepted)

    @property
    def status(self) -> Status:
        return self.result.status

    @property
    def reason(self) -> Reason:
        return self.result.reason

    @property
    def waits_for_county(self) -> bool:
        return self.reason == Reason.UNCONFIRMED

    @property
    def needs_attention(self) -> bool:
        return self.status in (Status.RETURNED, Status.LATE, Status.MISSED) or bool(self.unaccepted)

    @property
    def headline(self) -> str:
        """The status, and what is wrong with the data where the status alone would hide it."""
        if not self.unaccepted or self.status == Status.RETURNED:
            return "Not owed" if self.reason == Reason.NOT_OWED else str(self.status.label)
        return f"{'Late' if self.status == Status.LATE else 'On time'}, {self.reason.label.lower()}"

    @property
    def tone(self) -> str:
        return "warn" if self.unaccepted else self.status.tone

    def timing(self, submission: MonthlySubmission) -> str:
        if submission in self.in_window:
            return "In the window"
        return "In the correction window" if submission in self.in_time else "After the correction window"


class Ledger(CountyCalendars):
    """The record of some counties of one region, read in a fixed number of queries."""

    @cached_property
    def _reopenings(self) -> dict[tuple[int, date], Reopening]:
        return {(each.agency_id, each.month): each for each in Reopening.objects.filter(agency__in=self.agencies)}

    def settled_at(self, submission: MonthlySubmission) -> datetime:
        """When the submission's result is final. One that came too late for its month stays open through the next."""
        agency, month = next(each for each in self.agencies if each.pk == submission.agency_id), submission.month
        closes_at = self.window(agency, month).correction_closes_at
        if submission.counts_at > closes_at:
            closes_at = self.window(agency, add_months(month, 1)).correction_closes_at
        reopening = self._reopenings.get((agency.pk, month))
        return max(closes_at, reopening.reopened_at) if reopening else closes_at

    def for_month(self, submission: MonthlySubmission) -> ForMonth:
        """Chooses the exceptions that count for the submission."""
        settled_at = self.settled_at(submission)
        return ForMonth(self.now, submission.counts_at, settled_at if self.now > settled_at else None)

    def standings(self, months: list[date]) -> dict[Agency, list[Standing]]:
        submissions, acceptances = defaultdict(list), defaultdict(list)
        sent = MonthlySubmission.objects.filter(agency__in=self.agencies, month__in=months)
        for each in sent.select_related("upload").defer("upload__profile_snapshot", "upload__summary"):
            submissions[each.agency_id, each.month].append(each)
        month_of = {each.pk: each.month for its in submissions.values() for each in its}
        counting = Acceptance.objects.filter(Q(withdrawn_at=None) | Q(still_counts=True), submission__in=list(month_of))
        for taken in counting.order_by("current_from", "id"):
            acceptances[taken.agency_id, month_of[taken.submission_id]].append(taken)
        closed = ClosedMonth.objects.filter(agency__in=self.agencies, month__in=months)
        stored = {(each.agency_id, each.month): each.result for each in closed}
        return {
            agency: [
                Standing(
                    agency=agency,
                    window=self.window(agency, month),
                    now=self.now,
                    owed=self.owes(agency, month),
                    submissions=submissions[agency.pk, month],
                    acceptances=acceptances[agency.pk, month],
                    reopening=self._reopenings.get((agency.pk, month)),
                    stored=stored.get((agency.pk, month)),
                )
                for month in months
            ]
            for agency in self.agencies
        }

    def standing(self, agency: Agency, month: date) -> Standing:
        return self.standings([month])[agency][0]

    def history(self) -> dict[Agency, list[Standing]]:
        """The months of every quarter, from the first that was owed or submitted for to that of the next window."""
        submitted = MonthlySubmission.objects.filter(agency__in=self.agencies).aggregate(Min("month"), Max("month"))
        coming = add_months(self.calendar.last_opened(self.now), 1)
        ends = [coming, *map(self.first_month, self.agencies), *filter(None, submitted.values())]
        return self.standings(months_between(quarter_of(min(ends)), quarter_months(quarter_of(max(ends)))[-1]))


def standing(agency: Agency, month: date, now: datetime | None = None) -> Standing:
    return Ledger([agency], now).standing(agency, month)
