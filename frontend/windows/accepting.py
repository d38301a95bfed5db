"""The form with which staff put a version of a layer into use."""

from collections.abc import Iterable

from django import forms

from frontend.actions import Action, text
from frontend.forms import SignedInRequest
from portal.tenancy.models import Agency
from submissions.calendar.months import short_date
from submissions.decisions import trying
from submissions.decisions.subjects import Subject
from submissions.features.models import LayerVersion
from submissions.grading import acceptance
from submissions.grading.layers import layer_labels
from submissions.uploads.models import Upload


def accepting(request: SignedInRequest, agency: Agency, label: str, versions: Iterable[LayerVersion]) -> Action:
    by_id = {str(version.pk): version for version in versions}
    uploads = Upload.objects.select_related("region").in_bulk({version.upload_id for version in by_id.values()})
    choices = [
        (pk, f"{name}, from {short_date(upload.received_at.astimezone(upload.region.zone))} ({upload.file_name})")
        for pk, version in by_id.items()
        for upload in [uploads[version.upload_id]]
        for name in layer_labels(upload.profile, [version.layer])
    ]
    return Action(
        label,
        lambda version, reason: acceptance.accept(by_id[version], request.user, reason),
        "That version is now in use, and the county is told why.",
        {"version": forms.ChoiceField(label="Layer", choices=choices), "reason": text("Reason, which the county sees")},
        subject=Subject.of(agency),
        asks=trying.always,
    )
