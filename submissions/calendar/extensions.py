"""More time for one county in one month."""

from datetime import date, datetime

from django.core.exceptions import ValidationError

from portal.accounts.models import User
from portal.tenancy.models import Agency
from submissions.calendar.counties import CountyCalendars
from submissions.calendar.models import Extension
from submissions.calendar.months import add_months, long_date
from submissions.decisions.making import deciding
from submissions.decisions.rows import Rows
from submissions.decisions.subjects import Subject
from submissions.notices import month_path


def grant_extension(
    agency: Agency,
    month: date,
    user: User,
    reason: str,
    closes: date | None = None,
    correction_closes: date | None = None,
    now: datetime | None = None,
) -> Extension:
    """Move one county's deadlines later, before or after they have passed. A date left out stays where it is."""
    if not reason.strip():
        raise ValidationError({"reason": "Give a reason; it goes into the month's report."})
    with deciding(Subject.of(agency), user, "extension-granted", [Rows(agency.extensions.all())], now) as draft:
        calendars = CountyCalendars([agency], draft.now)
        current = calendars.window(agency, month).dates
        closes = closes or current.closes
        correction_closes = correction_closes or max(current.correction_closes, closes)
        next_opens = calendars.window(agency, add_months(month, 1)).dates.opens
        _require_not_earlier("closes", closes, current.closes)
        _require_not_earlier("correction_closes", correction_closes, current.correction_closes)
        if (closes, correction_closes) == (current.closes, current.correction_closes):
            raise ValidationError("Choose a later day for the submission window, the correction window or both.")
        if correction_closes < closes:
            raise ValidationError({"correction_closes": "Corrections cannot close before the submission window does."})
        if correction_closes >= next_opens:
            raise ValidationError(f"An extension must end before the next window opens on {long_date(next_opens)}.")
        extension = agency.extensions.create(
            month=month,
            closes=closes,
            correction_closes=correction_closes,
            reason=reason.strip(),
            granted_by=user,
            granted_at=draft.now,
        )
        draft.summary = (
            f"The {month:%B %Y} window now closes on {long_date(closes)}, "
            f"and corrections on {long_date(correction_closes)}. Reason: {extension.reason}"
        )
        draft.months, draft.link = {month}, month_path(agency, month)
        draft.notice = (f"extension for {month:%B %Y}", draft.summary)
    return extension


def _require_not_earlier(field: str, day: date, current: date) -> None:
    if day < current:
        advice = "To give less time than an earlier extension gave, take that extension back."
        raise ValidationError({field: f"The county already has until {long_date(current)}. {advice}"})
