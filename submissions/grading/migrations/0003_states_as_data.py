"""Makes records of staff's earlier decisions on layers, and gives each submitted layer the code of its state."""

from typing import Any
from django.db import migrations

SENTENCES = {
    "declined": "Region staff declined this boundary change before, so it waits for their decision.",
    "replaced": "It undoes a boundary change that region staff accepted. Put that change into your data, or ask them.",
    "withdrawn": "Region staff withdrew this same version before. Correct it, or ask them to accept it.",
}


def in_use(acceptances: Any, layer: str, at: Any, other_than: Any) -> Any:
    earlier = [
        each
        for each in acceptances
        if each.layer == layer and each.version_id != other_than and each.current_from <= at
        if not each.withdrawn_at or each.withdrawn_at > at
    ]
    return earlier[-1].version_id if earlier else None


def record_decisions(apps: Any, agency_id: int) -> None:
    decisions = apps.get_model("grading", "LayerDecision").objects
    acceptances = apps.get_model("grading", "Acceptance").objects.filter(agency=agency_id)
    acceptances = list(acceptances.order_by("current_from", "id"))
    for each in acceptances:
        about = {"agency_id": agency_id, "version_id": each.version_id, "submission_id": each.submission_id}
        if each.reason:
            made = {"made_at": each.accepted_at, "made_by_id": each.accepted_by_id, "reason": each.reason}
            each.staff_decision = decisions.create(kind="accepted", as_of=each.current_from, **about, **made).pk
        if each.withdrawn_at:
            each.ended_as = "fails" if each.lapsed else "withdrawn"
        each.save()
    for each in acceptances:
        if each.ended_as == "withdrawn":
            about = {"agency_id": agency_id, "version_id": each.version_id, "submission_id": each.submission_id}
            instead = in_use(acceptances, each.layer, each.withdrawn_at, each.version_id)
            times = {"as_of": each.withdrawn_at, "made_at": each.withdrawn_at}
            decisions.get_or_create(kind="withdrawn", instead_id=instead, **about, **times)
    changes = apps.get_model("grading", "BoundaryChange").objects.filter(agency=agency_id).select_related("upload")
    for change in changes.exclude(decided_at=None):
        upload, made = change.upload, {"agency_id": agency_id, "made_at": change.decided_at}
        for use in apps.get_model("results", "UploadLayer").objects.filter(upload=upload, layer__in=change.layers):
            then = in_use(acceptances, use.layer, upload.received_at, use.version_id)
            if change.status == "declined" and upload.kind != "adjusted":
                decisions.create(
                    kind="declined", version_id=use.version_id, instead_id=then, as_of=upload.received_at, **made
                )
            elif change.status == "accepted" and upload.kind != "data" and then:
                decisions.create(
                    kind="replaced", version_id=then, instead_id=use.version_id, as_of=change.decided_at, **made
                )


def held_state(submission: Any, key: str) -> Any:
    if submission.recheck_id:
        return "awaits_check"
    if submission.withheld[key] in SENTENCES.values():
        return "came_back"
    if "" in submission.harms.get(key, {}):
        return "harmful"
    return "unconfirmed" if key in submission.to_confirm else "awaits_layer"


def record_states(apps: Any, agency_id: int) -> None:
    decisions = apps.get_model("grading", "LayerDecision").objects.filter(agency=agency_id).exclude(kind="accepted")
    set_aside = list(decisions.select_related("version"))
    for submission in apps.get_model("grading", "MonthlySubmission").objects.filter(agency=agency_id):
        rows = list(submission.acceptances.all())
        states = {each.layer: "withdrawn" for each in rows if each.ended_as == "withdrawn"}
        states |= {each.layer: "passed" for each in rows if not each.withdrawn_at or each.still_counts}
        states |= dict.fromkeys(submission.failing, "fails")
        states |= {key: held_state(submission, key) for key in submission.withheld}
        states |= {each.layer: "by_staff" for each in rows if each.reason and not each.withdrawn_at}
        submission.states = states
        submission.came_back = {
            str(each.pk): submission.withheld.get(each.version.layer) == SENTENCES[each.kind]
            for each in set_aside
            if each.as_of <= submission.submitted_at and not submission.recheck_id
        }
        submission.save(update_fields=["states", "came_back"])


def forward(apps: Any, schema_editor: Any) -> None:
    for agency_id in apps.get_model("tenancy", "Agency").objects.values_list("pk", flat=True):
        record_decisions(apps, agency_id)
        record_states(apps, agency_id)


class Migration(migrations.Migration):
    dependencies = [("grading", "0002_decisions"), ("results", "0005_versions_moved")]

    operations = [migrations.RunPython(forward, migrations.RunPython.noop)]
