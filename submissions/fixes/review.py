"""Deciding on fixes, and what the decisions come to."""

import copy
from collections.abc import Mapping
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Func, Q, Sum, UUIDField
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record
from portal.audit.models import Event
from submissions.fixes import benches, conflicts
from submissions.fixes.editing import edited_values
from submissions.fixes.models import Decision, Fix, FixQuerySet, Proof
from submissions.results.models import Finding
from submissions.results.verdicts import Summary, exception_state, rescored
from submissions.uploads.models import Upload

ACTIONS = ("accept", "reject", "undo")


@transaction.atomic
def decide(
    upload: Upload,
    fixes: FixQuerySet,
    action: str,
    user: User,
    values: Mapping[str, str] | None = None,
    now: datetime | None = None,
) -> int:
    """Returns how many. `fixes` come from `Fix.objects.of(upload)`, and `values` replace those of a single one.

    Accepting a fix again keeps the values that were typed for it, since those are what it is shown with.
    Of several to accept, those that conflict with an edit are left as they are.
    """
    lock(upload)
    chosen = list(fixes.filter(by_hand="") if action == "accept" else fixes)
    if not chosen:
        raise ValidationError(
            "There is no fix here to accept or reject. "
            "A fix that must be made by hand cannot be accepted in the portal."
        )
    if action == "accept":
        chosen = conflicts.acceptable(upload, chosen)
    if action != "accept" or values:
        conflicts.require_nothing_built_on(upload, chosen)
    edited = None
    if values and action == "accept":
        if len(chosen) > 1:
            raise ValidationError(f"{min(values)} cannot be edited here. Only the values that one fix sets can.")
        edited = chosen[0].edited = edited_values(chosen[0], values)
    if action == "undo":
        Decision.objects.filter(agency=upload.agency_id, key__in=[each.key for each in chosen]).delete()
    else:
        made = {"accepted": action == "accept", "decided_by": user, "decided_at": now or timezone.now()}
        decisions = {
            each.key: Decision(
                agency=upload.agency,
                key=each.key,
                basis=each.basis,
                fingerprint=each.first,
                edited=each.edited if action == "accept" else None,
                **made,
            )
            for each in chosen
        }
        Decision.objects.bulk_create(
            decisions.values(),
            2000,
            update_conflicts=True,
            unique_fields=("agency", "key"),
            update_fields=("basis", "edited", *made),
        )
    verb = {"accept": "Accepted", "reject": "Rejected", "undo": "Took back the decision on"}[action]
    first = chosen[0].changes[0]
    more = f" and {others:,} more" if (others := len(chosen[0].changes) - 1) else ""
    what = (
        f"the fix for {first['label']} (OBJECTID {first['object_id']}){more}"
        if len(chosen) == 1
        else f"{len(chosen):,} fixes"
    )
    how = f", with {', '.join(f'{name} as “{value or str()}”' for name, value in edited.items())}" if edited else ""
    record(
        user,
        f"fix-{action}",
        upload.region,
        f"{verb} {what} in {upload.file_name}: {chosen[0].title}{how}",
        upload.agency,
        now=now,
    )
    benches.ask_for_recount(upload)
    return len(chosen)


def lock(upload: Upload) -> None:
    """Until the transaction ends, nobody else decides on the upload's fixes or saves an edit of it."""
    Upload.objects.select_for_update(no_key=True).filter(pk=upload.pk).values("pk").first()


def reached(upload: Upload, fixes: FixQuerySet) -> Summary:
    """The summary without the findings that went in the proof of these. An edited one was never proven.

    It leaves out people's own edits.

    With every proven fix, and no exception in force, it is that of the corrected copy as the proof checked it.
    """
    proven = fixes.proposed().filter(Q(edited__isnull=True), by_hand="").order_by()
    checked = Proof.objects.filter(upload=upload).values_list("summary", flat=True).first()
    if checked and not exception_state(upload) and proven.count() == upload.fixes.proposed().filter(by_hand="").count():
        return dict(checked)
    cured = proven.values(cured=Func("cures", function="unnest", output_field=UUIDField()))
    grown = copy.copy(upload)
    grown.summary = copy.deepcopy(upload.summary or {})
    for layer, growth in proven.exclude(growth=0).values_list("layer").annotate(Sum("growth")):
        grown.summary["layers"][layer]["features"] += growth
    return rescored(grown, Finding.objects.of(upload).exclude(fingerprint__in=cured))


def not_carried_back(upload: Upload) -> int:
    """How many of its findings had a fix that the county accepted before it sent this file."""
    if upload.fixed_from:
        return 0
    accepted = Decision.objects.filter(agency=upload.agency_id, accepted=True, decided_at__lt=upload.received_at)
    if not accepted.exists() or Upload.objects.filter(
        agency=upload.agency_id, file=upload.file.name, received_at__lt=upload.received_at
    ):
        return 0
    return Finding.objects.of(upload).filter(Q(excepted=False), fingerprint__in=accepted.values("fingerprint")).count()


def has_changed_since(copy: Upload) -> bool:
    """Whether a decision on the fixes that a corrected copy was made from has been made or taken back since."""
    if not copy.fixed_from:
        return False
    its = Fix.objects.filter(upload=copy.fixed_from, upload__agency=copy.agency_id).values("key")
    decided = Decision.objects.filter(agency=copy.agency_id, key__in=its, decided_at__gt=copy.received_at)
    undone = Event.objects.filter(agency=copy.agency_id, action="fix-undo", at__gt=copy.received_at)
    return decided.exists() or undone.exists()
