"""Looks for the edits of a county's earlier uploads in its latest one, and offers again those that it lacks."""

import uuid
from dataclasses import asdict

from django.db import transaction
from django.db.models import Q
from django.db.models.functions import Now

from qc import fixes
from qc.fixes.clashes import overlaps
from qc.fixes.edits import carrying
from qc.fixes.edits.tracing import Trace
from submissions.fixes import benches, own_edits, review
from submissions.fixes.answering import Answerer
from submissions.fixes.models import Bench, Edit, Fix, FixQuerySet, State
from submissions.uploads.models import Upload


def follow(upload: Upload) -> None:
    """Call once the upload is checked. Its bench does the looking, and then tries each edit that it offers."""
    if _pending(upload).exists():
        benches.open_for(upload, recount_asked_at=Now())


def carry_to(answerer: Answerer) -> None:
    """Does nothing the second time."""
    upload = answerer.upload
    if Bench.objects.filter(upload=upload, has_carried=True).exists():
        return
    pending = list(_pending(upload).filter(layer__in=answerer.as_sent.editable).select_related("edit"))
    earlier = [
        carrying.Earlier(str(each.upload_id), each.as_proposed(), [Trace.from_json(its) for its in each.edit.traces])
        for each in pending
    ]
    carried = carrying.carry(answerer.as_sent, earlier, answerer.next_piece())
    with transaction.atomic():
        review.lock(upload)
        keys = {each.key: uuid.uuid5(upload.pk, str(each.key)) for each in pending}
        offers: dict[uuid.UUID, fixes.Fix] = {}
        for fix, outcome in zip(pending, carried, strict=True):
            # Another upload's bench may have come to it first.
            is_ours = _pending(upload).filter(pk=fix.pk).exists()
            if is_ours:
                Edit.objects.filter(pk=fix.pk).update(fate=outcome.fate, followed_in=upload)
            if is_ours and outcome.planned:
                # An edit of a copy with fixes was made on top of the edits that are in that copy.
                beneath = [key for key, each in offers.items() if overlaps(each, outcome.planned.fix)]
                offers[keys[fix.key]] = outcome.planned.fix
                own_edits.store(
                    upload,
                    str(keys[fix.key]),
                    outcome.planned.fix.evidence,
                    [asdict(each) for each in outcome.planned.fix.changes],
                    cures=[],
                    made_by_id=fix.edit.made_by_id,
                    made_at=fix.edit.made_at,
                    builds_on=sorted({*beneath, *(keys.get(each, each) for each in fix.edit.builds_on)}),
                    traces=[each.as_json() for each in outcome.traces],
                    is_carried=True,
                )
        Bench.objects.filter(upload=upload).update(has_carried=True)


def _pending(upload: Upload) -> FixQuerySet:
    """The edits that stand or are on offer, and that no later file of the county's own has yet settled.

    A copy with fixes is the portal's file, so it says nothing of the county's own data.
    """
    if upload.fixed_from or upload.kind != Upload.Kind.DATA:
        return Fix.objects.none()
    unsettled = Edit.objects.filter(
        upload__agency=upload.agency_id, upload__received_at__lt=upload.received_at, fate__in=("", Edit.Fate.CHANGED)
    )
    wanted = Q(state=State.ACCEPTED) | Q(state=State.UNDECIDED, edit__is_carried=True)
    edits = Fix.objects.filter(pk__in=unsettled.values("pk")).with_state(upload.agency_id)
    return edits.filter(wanted).order_by("upload__received_at", "id")
