"""Boundary changes, which may come at any time and get a decision within a few business days."""

from datetime import datetime

from django.core.exceptions import ValidationError

from portal.accounts.models import User
from qc.scoring import confirmed
from submissions.calendar.windows import RegionCalendar
from submissions.decisions.making import deciding
from submissions.decisions.rows import Rows
from submissions.decisions.subjects import Subject
from submissions.features.models import LayerVersion
from submissions.grading.layers import boundary_layers, failing_layers, layer_labels
from submissions.grading.models import BoundaryChange, LayerDecision, MonthlySubmission
from submissions.grading.reasons import what_came_back
from submissions.grading.set_aside import set_aside
from submissions.notices import tell_staff
from submissions.results.history import versions_of
from submissions.results.verdicts import verdict
from submissions.uploads.models import Upload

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
            "due_at": calendar.add_business_days(upload.received_at, calendar.deadlines.boundary_business_days),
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
    declined = [key for key, each in what_came_back(submission).items() if each.kind == LayerDecision.Kind.DECLINED]
    if not declined:
        return
    layers = [key for key in upload.profile.layers if key in declined]
    due_at = calendar.add_business_days(now, calendar.deadlines.boundary_business_days)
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


def decide(
    change: BoundaryChange, user: User | None, *, accepted: bool, note: str = "", now: datetime | None = None
) -> None:
    agency, upload, note = change.agency, change.upload, note.strip()
    if not note and not accepted:
        raise ValidationError({"note": "Say what the county must change."})
    if accepted and not change.layers:
        raise ValidationError("This file has no boundary layer to accept.")
    if not note and failing(change, now):
        raise ValidationError({"note": "These boundaries do not meet the standard. Say why they are accepted."})
    status = BoundaryChange.Status.ACCEPTED if accepted else BoundaryChange.Status.DECLINED
    writes = [Rows(agency.boundary_changes.all()), Rows(agency.layer_decisions.all())]
    with deciding(Subject.of(agency), user, f"boundaries-{status}", writes, now) as draft:
        pending = agency.boundary_changes.filter(status=BoundaryChange.Status.PENDING)
        decision = {"decided_by": user, "decided_at": draft.now, "note": note}
        if not pending.filter(pk=change.pk).update(status=status, **decision):
            raise ValidationError("This boundary change has already been decided.")
        change.refresh_from_db()
        is_adjustment = upload.kind == Upload.Kind.ADJUSTED
        if accepted and is_adjustment:
            answered = pending.filter(upload__received_at__lte=upload.received_at, layers__contained_by=change.layers)
            answered.update(status=BoundaryChange.Status.ADJUSTED, adjustment=upload, **decision)
        if accepted or not is_adjustment:  # An adjustment that staff drop was never the county's.
            _decide_on_layers(change, user, draft.now)
            draft.notice = _notice(change)
        draft.summary = f"{status.label} {upload.file_name}, with {_labels(change)}. {note}".strip()
        draft.link = upload.get_absolute_url()


def _decide_on_layers(change: BoundaryChange, user: User | None, now: datetime) -> None:
    agency, upload, submission = change.agency, change.upload, change.upload.monthly_submissions.last()
    earlier = agency.acceptances.exclude(version__upload=upload).filter(current_from__lte=upload.received_at).in_force()
    in_use = {each.layer: each.version for each in earlier.select_related("version")}
    answered = LayerVersion.objects.filter(upload__boundary_change__adjustment=upload)
    for key, version in versions_of(upload).items():
        if key not in change.layers:
            continue
        if change.status == BoundaryChange.Status.DECLINED:
            set_aside(LayerDecision.Kind.DECLINED, version, in_use.get(key), user, now, since=upload.received_at)
            continue
        usual_reason = "Adjusted by the region." if upload.kind == Upload.Kind.ADJUSTED else "Boundary change."
        agency.layer_decisions.create(
            kind=LayerDecision.Kind.ACCEPTED,
            version=version,
            submission=submission,
            as_of=submission.rank if submission else upload.received_at,
            reason=change.note or usual_reason,
            made_by=user,
            made_at=now,
        )
        for replaced in filter(None, [in_use.get(key), *answered.filter(layer=key)]):
            set_aside(LayerDecision.Kind.REPLACED, replaced, version, user, now, since=upload.received_at)


def _notice(change: BoundaryChange) -> tuple[str, str]:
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
    return subject, f"{body}\n\n{change.note}"


def _labels(change: BoundaryChange) -> str:
    return ", ".join(layer_labels(change.upload.profile, change.layers)) or "no boundary layer"
