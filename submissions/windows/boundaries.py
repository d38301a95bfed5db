"""Boundary changes, which may come at any time and get a decision within three business days."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record
from qc.scoring import confirmed
from submissions.results.verdicts import verdict
from submissions.uploads.models import Upload
from submissions.windows.calendar import RegionCalendar
from submissions.windows.grading import DECLINED
from submissions.windows.layers import boundary_layers, failing_layers, layer_labels
from submissions.windows.models import Acceptance, BoundaryChange, MonthlySubmission
from submissions.windows.notices import tell_county, tell_staff
from submissions.windows.regrading import follow
from submissions.windows.standing import Ledger

DECISION_DAYS = 3
# The region maintains these, and its copy is in every upload's layers.
REGION_LAYERS = {"provisioning", "psap"}


def open_change(upload: Upload, now: datetime) -> BoundaryChange:
    """Start the clock on checked boundaries. Staff's own adjustment takes effect at once if it passes."""
    calendar = RegionCalendar(upload.region)
    wanted = boundary_layers(upload.profile) - (REGION_LAYERS if upload.region_boundaries_id else set())
    sent = set(upload.versions.filter(layer__in=wanted, feature_count__gt=0).values_list("layer", flat=True))
    change, created = BoundaryChange.objects.get_or_create(
        upload=upload,
        defaults={
            "agency": upload.agency,
            "layers": [key for key in upload.profile.layers if key in sent],
            "due_at": calendar.add_business_days(upload.received_at, DECISION_DAYS),
        },
    )
    if not created:
        return change
    if upload.kind == Upload.Kind.ADJUSTED and change.layers and not failing(change, now):
        decide(change, upload.uploaded_by, accepted=True, now=now)
    else:
        body = f"{upload.file_name} has {_labels(change)}. Decide by {calendar.deadline_text(change.due_at)}."
        tell_staff(upload.agency, "boundary change to decide", body, link=upload.get_absolute_url(), now=now)
    return change


def ask_again(submission: MonthlySubmission, now: datetime) -> None:
    """Put before staff the boundaries that they declined, and that have come back in a monthly file."""
    upload, calendar = submission.upload, RegionCalendar(submission.agency.region)
    if not (layers := [key for key in upload.profile.layers if submission.withheld.get(key) == DECLINED]):
        return
    due_at = calendar.add_business_days(now, DECISION_DAYS)
    change, created = BoundaryChange.objects.get_or_create(
        upload=upload, defaults={"agency": upload.agency, "layers": layers, "due_at": due_at}
    )
    if created:
        body = f"{upload.file_name} brings back a change to {_labels(change)} that was declined."
        body += f" Decide by {calendar.deadline_text(due_at)}."
        tell_staff(upload.agency, "boundary change to decide", body, link=upload.get_absolute_url(), now=now)


def failing(change: BoundaryChange, now: datetime | None = None) -> list[str]:
    failed = failing_layers(confirmed(verdict(change.upload, now), change.upload.profile))
    return [layer for layer in change.layers if layer in failed]


@transaction.atomic
def decide(
    change: BoundaryChange, user: User | None, *, accepted: bool, note: str = "", now: datetime | None = None
) -> None:
    now, note = now or timezone.now(), note.strip()
    agency, upload = change.agency, change.upload
    if not note and not accepted:
        raise ValidationError({"note": "Say what the county must change."})
    if accepted and not change.layers:
        raise ValidationError("This file has no boundary layer to accept.")
    if not note and failing(change, now):
        raise ValidationError({"note": "These boundaries do not meet the standard. Say why they are accepted."})
    status = BoundaryChange.Status.ACCEPTED if accepted else BoundaryChange.Status.DECLINED
    pending = agency.boundary_changes.filter(status=BoundaryChange.Status.PENDING)
    decision = {"decided_by": user, "decided_at": now, "note": note}
    if not pending.filter(pk=change.pk).update(status=status, **decision):
        raise ValidationError("This boundary change has already been decided.")
    change.refresh_from_db()

    adjusted, submission = upload.kind == Upload.Kind.ADJUSTED, upload.monthly_submissions.last()
    if accepted:
        Acceptance.objects.bulk_create(
            Acceptance(
                agency=agency,
                layer=use.layer,
                version_id=use.version_id,
                submission=submission,
                accepted_at=now,
                current_from=submission.rank if submission else upload.received_at,
                accepted_by=user,
                reason=note or ("Adjusted by the region." if adjusted else "Boundary change."),
            )
            for use in upload.layers.filter(layer__in=change.layers)
        )
    if accepted and adjusted:
        answered = pending.filter(upload__received_at__lte=upload.received_at, layers__contained_by=change.layers)
        answered.update(status=BoundaryChange.Status.ADJUSTED, adjustment=upload, **decision)
    record(user, f"boundaries-{status}", agency.region, f"{status.label} {upload.file_name}. {note}", agency, now=now)
    if accepted or not adjusted:
        _tell_decision(change, now)
    if submission or not accepted:
        follow(Ledger([agency], now), agency.monthly_submissions.filter(submitted_at__gte=upload.received_at))


def _tell_decision(change: BoundaryChange, now: datetime) -> None:
    upload = change.upload
    if upload.kind == Upload.Kind.ADJUSTED:
        subject = "boundaries adjusted by the region"
        body = (
            f"{upload.region} has adjusted your {_labels(change)}. Download the adjusted version and put it in place "
            "of your own, so that your next upload does not undo it."
        )
    else:
        subject = f"boundary change {change.status}"
        body = f"{upload.region} has {change.status} {upload.file_name}, with {_labels(change)}."
    tell_county(change.agency, subject, f"{body}\n\n{change.note}", link=upload.get_absolute_url(), now=now)


def _labels(change: BoundaryChange) -> str:
    return ", ".join(layer_labels(change.upload.profile, change.layers)) or "no boundary layer"
