"""A county's notes on its findings: some words, who is to see to each, and whether it needs a field check."""

from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record
from portal.tenancy import people
from portal.tenancy.models import Agency
from submissions.results.models import Finding, FindingNote
from submissions.uploads.models import Upload

MOST_FINDINGS = 5000
MOST_TEXT = 2000


class ChangedMeanwhile(Exception):
    """Someone else saved the note after the form was opened."""


def assignable(agency: Agency) -> QuerySet[User]:
    return (people.coordinators(agency) | people.staff(agency.region)).distinct().order_by("username")


def notes_for(upload: Upload, findings: Iterable[Finding]) -> dict[UUID, FindingNote]:
    """By fingerprint."""
    notes = upload.agency.finding_notes.filter(fingerprint__in=[each.fingerprint for each in findings])
    return {each.fingerprint: each for each in notes.select_related("assignee", "changed_by")}


@transaction.atomic
def save(upload: Upload, findings: QuerySet[Finding], user: User, seen: str | None = None, **changes: Any) -> int:
    """Sets only the given ones of `text`, `assignee` and `needs_field_check`, on each finding. Returns how many.

    `seen` is the version of the one finding's note that the form showed, or empty if there was none.
    """
    chosen = list(findings.only("fingerprint", "label", "check_id")[: MOST_FINDINGS + 1])
    if not chosen:
        raise ValidationError("No finding is chosen.")
    if len(chosen) > MOST_FINDINGS:
        raise ValidationError(f"Notes can be saved for {MOST_FINDINGS:,} findings at once. Narrow the filters.")
    if not changes:
        raise ValidationError("Give a note, an assignee, or whether a field check is needed.")
    if changes.get("assignee") and changes["assignee"] not in assignable(upload.agency):
        raise ValidationError("A finding can be assigned only to the county's coordinators and to region staff.")
    Agency.objects.select_for_update(no_key=True).filter(pk=upload.agency_id).values("pk").first()
    if seen is not None and seen != next((each.version for each in notes_for(upload, chosen).values()), ""):
        raise ChangedMeanwhile
    changes |= {"changed_by": user, "changed_at": timezone.now()}
    notes = [FindingNote(agency=upload.agency, fingerprint=each.fingerprint, **changes) for each in chosen]
    FindingNote.objects.bulk_create(
        notes, 2000, update_conflicts=True, unique_fields=("agency", "fingerprint"), update_fields=list(changes)
    )
    upload.agency.finding_notes.filter(text="", assignee=None, needs_field_check=False).delete()
    which = (
        f"{len(chosen):,} findings" if len(chosen) > 1 else f"the finding on {chosen[0].label or chosen[0].check_id}"
    )
    record(user, "finding-note", upload.region, f"Changed the note on {which} in {upload.file_name}", upload.agency)
    return len(chosen)
