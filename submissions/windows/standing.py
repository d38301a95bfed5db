"""Where a county stands in a month. It is worked out from the record, so a later extension or holiday shows at once."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from django.db import models
from django.db.models import Q
from django.utils import timezone

from portal.tenancy.models import Agency
from submissions.results.models import ForMonth
from submissions.windows.calendar import RegionCalendar, Window
from submissions.windows.models import Acceptance, Extension, MonthlySubmission, Participation, Reopening
from submissions.windows.months import add_months


class Status(models.TextChoices):
    NOT_OPEN = "not_open", "Not open"
    DUE = "due", "Due"
    ON_TIME = "on_time", "Submitted on time"
    RETURNED = "returned", "Returned for correction"
    CORRECTED = "corrected", "Corrected"
    LATE = "late", "Late"
    MISSED = "missed", "Missed"

    @property
    def tone(self) -> str:
        tones = {"due": "info", "on_time": "good", "corrected": "good", "returned": "warn", "late": "warn"}
        return "bad" if self == Status.MISSED else tones.get(self.value, "")


@dataclass
class Standing:
    agency: Agency
    window: Window
    now: datetime
    owed: bool
    """False for the months before the county's first."""
    submissions: list[MonthlySubmission]
    acceptances: list[Acceptance]
    """Those that count for this month's submissions, oldest first."""
    reopening: Reopening | None = None

    @property
    def settled_at(self) -> datetime:
        """What was accepted or asked for up to this moment counts for the month."""
        return max(
            self.window.correction_closes_at, self.reopening.reopened_at if self.reopening else self.window.opens_at
        )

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
        """The last submission in the window or, for a late county, the last in the correction window."""
        return next(reversed(self.in_window or self.in_time), None)

    @cached_property
    def used(self) -> dict[str, Acceptance]:
        """By layer, the latest version that was accepted in time for this month's payment and release."""
        in_time = {each.pk for each in self.in_time}
        counting = (each for each in self.acceptances if each.submission_id in in_time)
        return {each.layer: each for each in counting if each.accepted_at <= self.settled_at}

    @cached_property
    def unaccepted(self) -> list[str]:
        """What keeps the latest submission from passing, less the layers that staff accepted all the same."""
        if not self.latest or self.latest.passed:
            return []
        accepted = {each.layer for each in self.acceptances if each.submission_id == self.latest.pk}
        return [layer for layer in self.latest.failing if layer not in accepted]

    @cached_property
    def waits_for_county(self) -> bool:
        """Each layer that is not accepted meets the standard, and has a change that the county must confirm."""
        return bool(self.latest and self.unaccepted and set(self.unaccepted) <= set(self.latest.to_confirm))

    @cached_property
    def status(self) -> Status:
        if not self.in_time or not self.latest:
            if self.now < self.window.opens_at or not self.owed:
                return Status.NOT_OPEN
            return Status.DUE if self.now <= self.window.closes_at else Status.MISSED
        was_returned = any(each.returned_at for each in self.submissions)
        if self.latest.returned_at or (was_returned and self.unaccepted):
            return Status.RETURNED
        if not self.in_window:
            return Status.LATE
        mended_afterwards = len(self.in_time) > len(self.in_window) and not self.unaccepted
        return Status.CORRECTED if was_returned or mended_afterwards else Status.ON_TIME

    @property
    def needs_attention(self) -> bool:
        return self.status in (Status.RETURNED, Status.LATE, Status.MISSED) or bool(self.unaccepted)

    def timing(self, submission: MonthlySubmission) -> str:
        if submission in self.in_window:
            return "In the window"
        return "In the correction window" if submission in self.in_time else "After the correction window"


class Ledger:
    """The record of some counties of one region, read in a fixed number of queries."""

    def __init__(
        self, agencies: Iterable[Agency], now: datetime | None = None, calendar: RegionCalendar | None = None
    ) -> None:
        self.agencies = list(agencies)
        self.now = now or timezone.now()
        self.calendar = calendar or RegionCalendar(self.agencies[0].region)
        theirs = {"agency__in": self.agencies}
        self._extensions = {(each.agency_id, each.month): each for each in Extension.objects.filter(**theirs)}
        self._first_months = dict(Participation.objects.filter(**theirs).values_list("agency", "first_month"))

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

    def first_month(self, agency: Agency) -> date:
        return self._first_months.get(agency.pk) or self.calendar.next_closing(self.now)

    def window(self, agency: Agency, month: date) -> Window:
        return self.calendar.window(month, self._extensions.get((agency.pk, month)))

    def working_month(self, agency: Agency, moment: datetime | None = None) -> date:
        """The month that work done at that moment is for: it turns when a correction window closes."""
        moment = moment or self.now
        month = self.calendar.last_opened(moment)
        return month if moment <= self.window(agency, month).correction_closes_at else add_months(month, 1)

    def period(self, agency: Agency, month: date) -> tuple[datetime, datetime]:
        """The time whose working month this is: after the first moment, up to and including the second."""
        before, during = self.window(agency, add_months(month, -1)), self.window(agency, month)
        return before.correction_closes_at, during.correction_closes_at

    def standings(self, months: list[date]) -> dict[Agency, list[Standing]]:
        submissions, acceptances = defaultdict(list), defaultdict(list)
        sent = MonthlySubmission.objects.filter(agency__in=self.agencies, month__in=months)
        for each in sent.select_related("upload").defer("upload__profile_snapshot", "upload__summary"):
            submissions[each.agency_id, each.month].append(each)
        counting = Acceptance.objects.filter(Q(withdrawn_at=None) | Q(still_counts=True), submission__in=sent)
        for taken in counting.order_by("current_from", "id").select_related("submission"):
            acceptances[taken.agency_id, taken.submission.month].append(taken)
        return {
            agency: [
                Standing(
                    agency=agency,
                    window=self.window(agency, month),
                    now=self.now,
                    owed=month >= self.first_month(agency),
                    submissions=submissions[agency.pk, month],
                    acceptances=acceptances[agency.pk, month],
                    reopening=self._reopenings.get((agency.pk, month)),
                )
                for month in months
            ]
            for agency in self.agencies
        }

    def standing(self, agency: Agency, month: date) -> Standing:
        return self.standings([month])[agency][0]


def standing(agency: Agency, month: date, now: datetime | None = None) -> Standing:
    return Ledger([agency], now).standing(agency, month)
