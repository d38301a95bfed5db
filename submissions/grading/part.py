"""Grading's part in every decision: each county is settled, and its months and its layers in use are shown."""

from collections.abc import Iterator
from datetime import date, datetime

from django.core.exceptions import ValidationError

from portal.tenancy.models import Agency
from submissions.calendar.months import short_date
from submissions.decisions.effects import Aspect
from submissions.decisions.parts import Draft, Part
from submissions.decisions.rows import Rows
from submissions.decisions.subjects import BEARING_ON_MONTHS, EXCEPTIONS, Subject
from submissions.grading.layers import layer_labels
from submissions.grading.models import Acceptance, ClosedMonth, MonthlySubmission
from submissions.grading.reading import exceptions_that_count
from submissions.grading.settling import GRADE_FIELDS, settle, store_closed_months
from submissions.grading.standing import Ledger, Standing
from submissions.grading.states import Status
from submissions.grading.trials import TRIAL_FIELDS
from submissions.profiles import profile_for
from submissions.results.models import FindingException
from submissions.results.signals import exceptions_changed

_WORTH = {Status.MISSED: -3, Status.RETURNED: -2, Status.LATE: -1}
"""Against 0 for any other status."""


class GradingPart(Part):
    topics = BEARING_ON_MONTHS

    def __init__(self, subject: Subject, now: datetime) -> None:
        super().__init__(subject, now)
        self._counties = subject.counties()
        if self._counties:
            store_closed_months(Ledger(self._counties, now))
        self._exceptions_before = self._exceptions()

    def results(self) -> list[Rows]:
        return [
            Rows(ClosedMonth.objects.filter(agency__in=self._counties), ["stored", "judged_at"]),
            Rows(MonthlySubmission.objects.filter(agency__in=self._counties), [*TRIAL_FIELDS, *GRADE_FIELDS]),
        ]

    def follow(self, draft: Draft) -> None:
        # An exception that was asked for in time is a decision about its month, however late it is decided.
        draft.months |= {month for month, _, _ in self._exceptions() ^ self._exceptions_before}
        for agency in self.subject.counties():
            settle(agency, self.now, self._to_judge_again(agency, draft))
            if self._is_about_exceptions:
                exceptions_changed.send(sender=FindingException, agency=agency, now=self.now)

    def aspects(self) -> Iterator[Aspect]:
        if not self._counties:
            return
        for standings in Ledger(self.subject.counties(), self.now).history().values():
            for standing in standings:
                yield from _of_month(standing)
        profile, zone = profile_for(self.subject.region), self.subject.region.zone
        standing_rows = Acceptance.objects.filter(agency__in=self._counties).in_force()
        columns = ("agency", "layer", "version", "version__upload__file_name", "version__upload__received_at")
        in_use = {(agency, layer): rest for agency, layer, *rest in standing_rows.values_list(*columns)}
        for agency in self._counties:
            for key, layer in profile.layers.items():
                if found := in_use.get((agency.pk, key)):
                    version, name, at = found
                    yield Aspect("in-use", agency, "In use", version, _file(name, at.astimezone(zone)), 1, layer.label)

    @property
    def _is_about_exceptions(self) -> bool:
        return self.subject.topic.startswith(EXCEPTIONS)

    def _exceptions(self) -> set[tuple[date, int, str]]:
        """For each submission that came in time, its month and which exceptions count for it."""
        if not self._is_about_exceptions:
            return set()
        ledger = Ledger(self._counties, self.now)
        return {
            (each.month, each.pk, exceptions_that_count(each, ledger.for_month(each)))
            for standings in ledger.history().values()
            for standing in standings
            for each in standing.in_time
        }

    def _to_judge_again(self, agency: Agency, draft: Draft) -> set[date]:
        if not draft.undoes:
            return draft.months
        ledger, made_at = Ledger([agency], self.now), draft.undoes.made_at
        for month in draft.months if draft.is_by_county else ():
            if made_at <= ledger.window(agency, month).correction_closes_at < self.now:
                raise ValidationError(f"{month:%B %Y} has closed since, so only region staff can take this back.")
        # These have just been given back the very result that they had before the decision.
        restored = agency.closed_months.filter(judged_at__lt=made_at, stored__isnull=False)
        return draft.months - set(restored.values_list("month", flat=True))


def _of_month(standing: Standing) -> Iterator[Aspect]:
    agency, month, name = standing.agency, standing.month, f"{standing.month:%B %Y}"
    worth = _WORTH.get(standing.status, 0)
    yield Aspect("status", agency, name, standing.headline, standing.headline, worth, month=month, absent="Not owed")
    if graded := standing.graded:
        file = _file(graded.upload.file_name, graded.upload.received_at.astimezone(agency.region.zone))
        text = f"{file}, which {'passes' if graded.passed else 'does not pass'}"
        value = (graded.upload_id, graded.passed)
        yield Aspect(
            "graded", agency, f"{name} is graded on", value, text, graded.passed, month=month, absent="Nothing"
        )
    if standing.unaccepted:
        labels = ", ".join(layer_labels(profile_for(agency.region), standing.unaccepted))
        yield Aspect("unaccepted", agency, f"Not accepted for {name}", standing.unaccepted, labels, month=month)


def _file(name: str, arrived: datetime) -> str:
    """A county's files often all have one name."""
    return f"{name} of {short_date(arrived)}, {f'{arrived:%I:%M %p}'.lstrip('0')}"
