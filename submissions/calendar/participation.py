"""The months for which a county owes a submission."""

from datetime import date, datetime

from django.core.exceptions import ValidationError

from portal.accounts.models import User
from portal.tenancy.models import Agency
from submissions.calendar.counties import CountyCalendars
from submissions.calendar.models import Participation
from submissions.calendar.months import add_months, months_between
from submissions.decisions.making import deciding
from submissions.decisions.rows import Rows
from submissions.decisions.subjects import Subject
from submissions.notices import county_path


def enrol(ledger: CountyCalendars) -> None:
    """Fix the first month of each county that has none yet: the next whose window has not closed."""
    first_months = [Participation(agency=each, first_month=ledger.first_month(each)) for each in ledger.agencies]
    Participation.objects.bulk_create(first_months, ignore_conflicts=True)


def set_first_month(agency: Agency, month: date) -> None:
    """The first month for which the county owes a submission."""
    Participation.objects.update_or_create(agency=agency, defaults={"first_month": month})


def retire(agency: Agency, user: User, last_month: date | None, reason: str, now: datetime | None = None) -> None:
    """The county owes nothing after that month. A month before its first ends all of them, and None brings it back."""
    if not reason.strip():
        raise ValidationError({"reason": "Give a reason; the county will see it."})
    participation = Participation.objects.filter(agency=agency)
    with deciding(Subject.of(agency), user, "county-retired", [Rows(participation, ["last_month"])], now) as draft:
        calendars = CountyCalendars([agency], draft.now)
        if last_month == calendars.last_month(agency):
            raise ValidationError({"last_month": "That is already the setting, so nothing was changed."})
        later = agency.monthly_submissions.filter(month__gt=last_month).last() if last_month else None
        if later:
            raise ValidationError(
                {"last_month": f"{agency} submitted for {later.month:%B %Y}. Choose that month or a later one."}
            )
        participation.update(last_month=last_month)
        ends = [each for each in (last_month, calendars.last_month(agency)) if each]
        first_changed = max(add_months(min(ends), 1), calendars.first_month(agency))
        draft.months = set(months_between(first_changed, calendars.calendar.last_opened(draft.now)))
        owes = f"owes nothing after {last_month:%B %Y}" if last_month else "owes a submission every month again"
        draft.summary, draft.link = f"{agency} {owes}. Reason: {reason.strip()}", county_path(agency)
        draft.notice = ("the months that you owe have changed", draft.summary)
