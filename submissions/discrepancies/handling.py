"""What can be done with a report once it is filed."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from portal.accounts.models import User
from portal.tenancy import people
from portal.tenancy.models import Agency
from submissions.discrepancies import following, referring
from submissions.discrepancies.filing import resolve_by
from submissions.discrepancies.models import Discrepancy, Event, Resolution, Status
from submissions.discrepancies.privacy import rights
from submissions.discrepancies.timeline import step
from submissions.releases.models import Release

Kind = Event.Kind


def assignable(discrepancy: Discrepancy) -> QuerySet[User]:
    staff = people.staff(discrepancy.region)
    return people.coordinators(discrepancy.agency) | staff if discrepancy.agency else staff


def acknowledge(discrepancy: Discrepancy, user: User, note: str = "", now: datetime | None = None) -> None:
    with _handling(discrepancy, user, Kind.ACKNOWLEDGED, now, note=note):
        if discrepancy.status not in (Status.OPEN, Status.REOPENED):
            raise ValidationError("This report has been acknowledged already.")
        discrepancy.status = Status.ACKNOWLEDGED


def start(discrepancy: Discrepancy, user: User, note: str = "", now: datetime | None = None) -> None:
    with _handling(discrepancy, user, Kind.STARTED, now, note=note):
        if discrepancy.status == Status.IN_PROGRESS:
            raise ValidationError("This report is in progress already.")
        discrepancy.status, discrepancy.assignee = Status.IN_PROGRESS, discrepancy.assignee or user


def ask(discrepancy: Discrepancy, user: User, note: str, now: datetime | None = None) -> None:
    with _handling(discrepancy, user, Kind.ASKED, now, note=_required(note, "Write the question for the reporter.")):
        discrepancy.status = Status.NEEDS_INFORMATION


def assign(discrepancy: Discrepancy, user: User, assignee: User | None, now: datetime | None = None) -> None:
    with _handling(discrepancy, user, Kind.ASSIGNED, now, detail=f"to {assignee or 'nobody'}"):
        if assignee and not assignable(discrepancy).contains(assignee):
            raise ValidationError({"assignee": "Choose one of the county’s coordinators, or region staff."})
        discrepancy.assignee = assignee


def transfer(
    discrepancy: Discrepancy, user: User, agency: Agency | None, note: str, now: datetime | None = None
) -> None:
    """To another county or, with none, to region staff. The deadline stays: the caller has waited all the same."""
    note = _required(note, "Say why it is theirs.")
    with _handling(discrepancy, user, Kind.TRANSFERRED, now, detail=f"to {agency or 'region staff'}", note=note):
        if agency == discrepancy.agency or (agency and agency.region_id != discrepancy.region_id):
            raise ValidationError({"agency": f"Choose another county of {discrepancy.region}, or region staff."})
        discrepancy.agency, discrepancy.assignee, discrepancy.status = agency, None, Status.OPEN
        discrepancy.changes, discrepancy.changed_at = [], None


def resolve(discrepancy: Discrepancy, user: User, resolution: str, note: str = "", now: datetime | None = None) -> None:
    now = now or timezone.now()
    if resolution != Resolution.CORRECTED:
        _required(note, "Tell the reporter why nothing was corrected.")
    with _handling(discrepancy, user, Kind.RESOLVED, now, detail=Resolution(resolution).label.lower(), note=note):
        discrepancy.status, discrepancy.resolution, discrepancy.resolved_at = Status.RESOLVED, resolution, now
        if resolution == Resolution.REFERRED:
            referring.draft_for(discrepancy, now)
    if resolution == Resolution.REFERRED and not discrepancy.agency:
        step(discrepancy, Kind.RECORD, None, now, detail=referring.NO_COUNTY)
    if release := Release.objects.current(discrepancy.region):
        following.follow_release(release, now, only=discrepancy)


def comment(discrepancy: Discrepancy, user: User, note: str, now: datetime | None = None) -> None:
    """The reporter's comment answers a question, and hands the report back."""
    with _changing(discrepancy, user, Kind.COMMENTED, now, note=_required(note, "Write a comment.")):
        answers = user == discrepancy.reporter or not Discrepancy.objects.handled_by(user).contains(discrepancy)
        if discrepancy.status == Status.NEEDS_INFORMATION and answers:
            discrepancy.status = Status.ACKNOWLEDGED


def reopen(discrepancy: Discrepancy, user: User, note: str, now: datetime | None = None) -> None:
    now = now or timezone.now()
    with _changing(discrepancy, user, Kind.REOPENED, now, note=_required(note, "Say what is still wrong.")):
        if not discrepancy.is_resolved:
            raise ValidationError("This report is still open.")
        discrepancy.status, discrepancy.resolution, discrepancy.resolved_at = Status.REOPENED, "", None
        discrepancy.due_at, discrepancy.published_at = resolve_by(discrepancy.region, now), None
        discrepancy.changes, discrepancy.changed_at = [], None
        referring.drop_draft(discrepancy)


@contextmanager
def _changing(
    discrepancy: Discrepancy, user: User, kind: Kind, now: datetime | None, *, detail: str = "", note: str = ""
) -> Iterator[None]:
    """Locks the report and reads it again. If the block succeeds, the report is saved and the step noted."""
    with transaction.atomic():
        discrepancy.refresh_from_db(from_queryset=Discrepancy.objects.select_for_update(no_key=True))
        may = rights(user, discrepancy)
        if not may.answers and not (may.joined and kind == Kind.COMMENTED):
            raise PermissionDenied("Your role can follow this report, but not write in it.")
        yield
        discrepancy.save()
        step(discrepancy, kind, user, now or timezone.now(), detail=detail, note=note.strip())


@contextmanager
def _handling(discrepancy: Discrepancy, user: User, kind: Kind, now: datetime | None, **words: str) -> Iterator[None]:
    with _changing(discrepancy, user, kind, now, **words):
        if not Discrepancy.objects.handled_by(user).contains(discrepancy):
            raise PermissionDenied("Only the county’s coordinators and region staff can do this.")
        if discrepancy.is_resolved:
            raise ValidationError("This report is resolved. Reopen it first.")
        yield


def _required(note: str, refusal: str) -> str:
    if not note.strip():
        raise ValidationError({"note": refusal})
    return note
