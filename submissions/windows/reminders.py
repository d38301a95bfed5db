"""Reminders. Each has a key that names its deadline, so it goes out once however often this runs."""

from datetime import timedelta

from portal.tenancy.models import Agency
from submissions.grading.models import BoundaryChange
from submissions.grading.standing import Ledger, Standing
from submissions.grading.states import Status
from submissions.notices import county_path, month_path, tell_county, tell_staff
from submissions.windows.extracts import unfetched

STALE = timedelta(days=14)
"""After this long, word of a missed deadline is no use to anyone."""


def send_reminders(ledger: Ledger) -> None:
    """Send what is due at the ledger's time. After an outage only the latest of a series goes out."""
    for [standing] in ledger.standings([ledger.calendar.last_opened(ledger.now)]).values():
        if standing.owed:
            _about_window(standing, ledger)
        _about_extract(standing.agency, ledger)
    pending = BoundaryChange.objects.filter(agency__in=ledger.agencies, status=BoundaryChange.Status.PENDING)
    for change in pending.select_related("agency__region", "upload"):
        _about_boundaries(change, ledger)


def _about_window(standing: Standing, ledger: Ledger) -> None:
    agency, window, now = standing.agency, standing.window, ledger.now
    month = f"{standing.month:%B %Y}"
    closes, corrections_close = map(ledger.calendar.deadline_text, (window.closes_at, window.correction_closes_at))

    def remind(key: str, subject: str, body: str) -> None:
        tell_county(agency, subject, body, link=county_path(agency), once=f"{key}:{agency.pk}", now=now)

    if standing.status == Status.DUE and ledger.calendar.is_near(window.closes_at, now):
        body = f"Nothing is submitted for {month} yet. Your file must arrive by {closes}."
        remind(f"window-closing:{window.dates.closes}", f"the {month} window closes soon", body)
    elif standing.status == Status.DUE:
        body = f"Submit your roads and address points, and any boundaries that changed, by {closes}."
        remind(f"window-opened:{standing.month}", f"the {month} window is open", body)
    elif standing.status == Status.MISSED and now <= window.closes_at + STALE:
        key, subject = f"window-missed:{window.dates.closes}", f"the {month} window was missed"
        body = f"Nothing was submitted by {closes}."
        link = month_path(agency, standing.month)
        tell_staff(agency, subject, body, link=link, once=f"{key}:{agency.pk}", now=now)
        if now <= window.correction_closes_at:
            body += f" Data that meets the standard by {corrections_close} is late, but is still used and paid for."
        remind(key, subject, body)

    unfinished = standing.status in (Status.MISSED, Status.RETURNED) or standing.unaccepted
    if unfinished and now > window.closes_at and ledger.calendar.is_near(window.correction_closes_at, now):
        body = f"Data must meet the standard by {corrections_close} to be used in the {month} map update."
        remind(f"corrections-closing:{window.dates.correction_closes}", f"corrections for {month} close soon", body)


def _about_extract(agency: Agency, ledger: Ledger) -> None:
    extract, now = unfetched(agency, ledger.now), ledger.now
    if not extract:
        return
    deadline, link = ledger.calendar.deadline_text(extract.due_at), county_path(agency)
    if ledger.calendar.is_near(extract.due_at, now):
        body = f"The extract for {extract.month:%B %Y} must be fetched by {deadline}."
        tell_county(agency, "fetch the ALI extract", body, link=link, once=f"extract-due:{extract.pk}", now=now)
    elif extract.due_at < now <= extract.due_at + STALE:
        body = f"The extract for {extract.month:%B %Y} was to be fetched by {deadline}."
        tell_county(agency, "the ALI extract is overdue", body, link=link, once=f"extract-late:{extract.pk}", now=now)


def _about_boundaries(change: BoundaryChange, ledger: Ledger) -> None:
    calendar, now = ledger.calendar, ledger.now
    if calendar.day_of(change.due_at) <= calendar.day_of(now) and now <= change.due_at + STALE:
        state = "overdue" if now > change.due_at else "due today"
        tell_staff(
            change.agency,
            f"a boundary decision is {state}",
            f"{change.upload.file_name} needs a decision by {calendar.deadline_text(change.due_at)}.",
            link=change.upload.get_absolute_url(),
            once=f"boundaries-{state}:{change.pk}",
            now=now,
        )
