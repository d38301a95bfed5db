"""All that a call taker enters on the form, whether it files a report or adds to one."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import transaction

from portal.accounts.models import User
from submissions.discrepancies import pictures
from submissions.discrepancies.models import Discrepancy, Event, Problem, Service, Urgency
from submissions.discrepancies.timeline import step
from submissions.locator.parsing import Spot
from submissions.uploads import files


@dataclass(frozen=True)
class Entry:
    description: str = ""
    problem: str = ""
    address: str = ""
    spot: Spot | None = None
    service: str = ""
    right_responder: str = ""
    call_at: datetime | None = None
    incident: str = ""
    urgency: str = Urgency.ROUTINE
    picture: File | None = None

    @classmethod
    def of(cls, report: Discrepancy) -> "Entry":
        names = ("description", "problem", "address", "spot", "service", "right_responder", "call_at", "incident")
        return cls(**{name: getattr(report, name) for name in names})

    def details(self, report: Discrepancy) -> list[list[str]]:
        """As pairs of label and text, without the description and the picture."""
        shown = {
            "Problem": self.problem and Problem(self.problem).label,
            "Address": self.address.strip(),
            "Place": str(self.spot or ""),
            "Wrong service": self.service and Service(self.service).label,
            "Should be": self.right_responder.strip(),
            "The call": f"{self.call_at.astimezone(report.region.zone):%b %-d, %Y, %-I:%M %p}" if self.call_at else "",
            "Incident": self.incident.strip(),
        }
        return [[label, text] for label, text in shown.items() if text]


@contextmanager
def entering(entry: Entry, user: User, now: datetime) -> Iterator[tuple[File | None, files.Folder]]:
    """Gives the checked picture and a folder for it. One user's entries take turns, so a double click counts once."""
    if entry.call_at and entry.call_at > now + timedelta(days=1):
        raise ValidationError({"call_at": "The call’s time is in the future."})
    picture = pictures.checked(entry.picture) if entry.picture else None
    try:
        with files.all_or_nothing(f"discrepancies/{uuid.uuid4()}") as folder, transaction.atomic():
            User.objects.select_for_update(no_key=True).get(pk=user.pk)
            yield picture, folder
    except files.StorageUnavailable:
        raise ValidationError(
            {"picture": "The portal could not store the picture. Send the report without it."}
        ) from None


def add(
    report: Discrepancy,
    entry: Entry,
    picture: File | None,
    folder: files.Folder,
    user: User,
    now: datetime,
    kind: Event.Kind,
    *,
    detail: str = "",
    always: bool = False,
) -> None:
    """Puts on the timeline whatever the report does not hold yet. Call it within `entering`."""
    report.refresh_from_db(from_queryset=Discrepancy.objects.select_for_update(no_key=True))
    own = list(report.events.filter(user=user))
    # What a joiner enters is kept even where the report says the same, since she may not read the report.
    filed = Entry.of(report) if user == report.reporter else Entry(problem=report.problem)
    said = {filed.description, *(each.note for each in own)}
    known = [*filed.details(report), *(pair for each in own for pair in each.details)]
    note = "" if entry.description.strip() in said else entry.description.strip()
    details = [pair for pair in entry.details(report) if pair not in known]
    stored = filter(None, [report.picture, *(each.picture for each in own)])
    is_new_picture = picture and not any(pictures.is_same(picture, each) for each in stored)

    if entry.urgency == Urgency.URGENT and report.urgency != Urgency.URGENT:
        report.urgency = Urgency.URGENT
        report.save(update_fields=["urgency"])
        step(report, Event.Kind.ESCALATED, user, now)
    if always or note or details or is_new_picture:
        kept = folder.put("picture", picture) if picture and is_new_picture else ""
        step(report, kind, user, now, detail=detail, note=note, details=details, picture=kept)
