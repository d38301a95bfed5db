"""Notes each step of a report, and tells those whom it concerns."""

from datetime import datetime

from portal.accounts.models import User
from portal.audit.log import record
from portal.mail.notify import notify
from portal.tenancy import people
from submissions.calendar.windows import RegionCalendar
from submissions.discrepancies.models import Discrepancy, Event, Resolution, Urgency
from submissions.discrepancies.privacy import masked, rights

Kind = Event.Kind
UNVERIFIED = (
    "The county reports it fixed, but the portal could not confirm that in the published map. "
    "Open your report and press Test the place. If it is still wrong, reopen the report."
)
FOR_HANDLERS_ONLY = (Kind.JOINED, Kind.ADDED, Kind.ESCALATED, Kind.ASSIGNED, Kind.DATA_CHANGED)


def handlers(discrepancy: Discrepancy) -> list[User]:
    """The county's coordinators or, failing those, the region's staff. And whoever it is assigned to."""
    county = list(people.coordinators(discrepancy.agency)) if discrepancy.agency else []
    return [*(county or people.staff(discrepancy.region)), *filter(None, [discrepancy.assignee])]


def step(
    discrepancy: Discrepancy,
    kind: Kind,
    user: User | None,
    now: datetime,
    *,
    detail: str = "",
    note: str = "",
    **more: object,
) -> None:
    """`more` are other fields of the event."""
    event = discrepancy.events.create(
        kind=kind, user=user, by=str(user or ""), at=now, detail=detail, note=note, **more
    )
    record(user, f"discrepancy-{kind.value.replace('_', '-')}", discrepancy.region, f"{discrepancy}: {event}",
           discrepancy.agency, now=now)  # fmt: skip
    told = [] if kind == Kind.PUBLISHED else handlers(discrepancy)
    if kind not in FOR_HANDLERS_ONLY:
        told += [*filter(None, [discrepancy.reporter]), *(each.user for each in discrepancy.followers.all())]
    typed = discrepancy.description if kind == Kind.FILED else note
    # The reporter gets a receipt. Nobody else needs telling what they just did.
    tell(
        discrepancy,
        [each for each in told if each != user or kind == Kind.FILED],
        str(event),
        now,
        typed=typed,
        is_public=kind == Kind.ASKED,
    )


def tell(
    discrepancy: Discrepancy,
    users: list[User],
    headline: str,
    now: datetime,
    *,
    typed: str = "",
    once: str = "",
    is_public: bool = False,
) -> None:
    """With `is_public`, those who only joined the report are sent the typed words too."""
    urgent = "Urgent: " if discrepancy.urgency == Urgency.URGENT and not discrepancy.is_resolved else ""
    near = f" near {discrepancy.near}" if discrepancy.near else ""
    as_typed = f" at {' '.join(masked(discrepancy.address).split())}" if discrepancy.address else near
    state = f"{discrepancy.state}, with {discrepancy.agency or discrepancy.region}."
    if not discrepancy.is_resolved:
        calendar = RegionCalendar(discrepancy.region)
        if deadline := discrepancy.acknowledge_by:
            state += f" It must be acknowledged by {calendar.deadline_text(deadline)}."
        state += f" It is due by {calendar.deadline_text(discrepancy.due_at)}."
    elif discrepancy.resolution == Resolution.CORRECTED and not discrepancy.published_at:
        state += f" {UNVERIFIED}"
    for user in dict.fromkeys(users):
        if Discrepancy.objects.visible_to(user).contains(discrepancy):
            reads = rights(user, discrepancy).reads
            subject = f"{urgent}{discrepancy}{as_typed if reads else near}: {headline}"
            quoted = masked(typed) if reads or is_public else ""
            body = "\n\n".join(filter(None, [f"{headline}.", quoted, state]))
            notify([user], "discrepancies", subject, body, link=discrepancy.get_absolute_url(), once=once, now=now)
