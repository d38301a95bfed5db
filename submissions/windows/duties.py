"""What a county owes each month besides its submission: a trial, and fetching and checking the ALI extract."""

from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Exists, OuterRef

from portal.tenancy.models import Agency
from submissions.calendar.months import days_text, short_date
from submissions.features.models import LayerVersion
from submissions.grading.standing import Ledger
from submissions.uploads.models import Upload
from submissions.windows.models import AliExtract

STATES = {
    "done": ("Done", "good"),
    "open": ("To do", "info"),
    "late": ("Done late", "warn"),
    "missed": ("Missed", "bad"),
    "waiting": ("Not owed", ""),
}
"""Each state's word and tone. `waiting` is for staff to post an extract."""


@dataclass(frozen=True)
class Duty:
    key: str
    title: str
    state: str
    detail: str

    @property
    def word(self) -> str:
        return STATES[self.state][0]

    @property
    def tone(self) -> str:
        return STATES[self.state][1]


def duties(ledger: Ledger, month: date) -> dict[Agency, list[Duty]]:
    """An upload counts for the month whose correction window closes next."""
    periods = {agency: ledger.period(agency, month) for agency in ledger.agencies}
    span = min(since for since, _ in periods.values()), max(until for _, until in periods.values())
    with_ali = LayerVersion.objects.filter(upload=OuterRef("pk"), layer="ali", feature_count__gt=0)
    uploads = list(
        Upload.objects.checked()
        .filter(agency__in=ledger.agencies, kind=Upload.Kind.DATA, received_at__range=span)
        .annotate(has_ali=Exists(with_ali))
        .order_by("received_at")
        .values_list("agency", "received_at", "has_ali")
    )
    posted = AliExtract.objects.filter(agency__in=ledger.agencies, month=month).order_by("posted_at", "id")
    extracts = {extract.agency_id: extract for extract in posted}

    found = {}
    for agency, (since, until) in periods.items():
        own = [(at, has_ali) for pk, at, has_ali in uploads if pk == agency.pk and since < at <= until]
        undone = "missed" if ledger.now > until else "open"
        found[agency] = [
            _trial(ledger, [at for at, _ in own], undone),
            _fetch(ledger, extracts.get(agency.pk)),
            _include(ledger, [at for at, has_ali in own if has_ali], undone if agency.pk in extracts else "waiting"),
        ]
    return found


def _on(ledger: Ledger, moment: datetime) -> str:
    return short_date(ledger.calendar.day_of(moment))


def _trial(ledger: Ledger, checked: list[datetime], undone: str) -> Duty:
    title = "Check the data at least once"
    if not checked:
        return Duty("trial", title, undone, "No upload checked.")
    count = "1 upload checked," if len(checked) == 1 else f"{len(checked)} uploads checked, the last"
    return Duty("trial", title, "done", f"{count} on {_on(ledger, checked[-1])}.")


def _fetch(ledger: Ledger, extract: AliExtract | None) -> Duty:
    key, title = "ali_fetched", f"Fetch the ALI extract within {days_text(ledger.calendar.deadlines.ali_fetch_days)}"
    if not extract:
        return Duty(key, title, "waiting", "The region has posted no extract for this month.")
    posted = f"Posted on {_on(ledger, extract.posted_at)}"
    if extract.fetched_at:
        state = "done" if extract.fetched_in_time else "late"
        return Duty(key, title, state, f"{posted}, fetched on {_on(ledger, extract.fetched_at)}.")
    state = "missed" if ledger.now > extract.due_at else "open"
    return Duty(key, title, state, f"{posted}, to be fetched by {_on(ledger, extract.due_at)}.")


def _include(ledger: Ledger, included: list[datetime], undone: str) -> Duty:
    key, title = "ali_included", "Include the ALI extract in an upload"
    if included:
        return Duty(key, title, "done", f"Included on {_on(ledger, included[-1])}.")
    return Duty(key, title, undone, "No upload included ALI records.")
