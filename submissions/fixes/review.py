"""Deciding on fixes, and what the decisions come to."""

import copy
import re
from collections.abc import Mapping
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Func, Q, Sum, UUIDField
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record
from portal.audit.models import Event
from qc.profiles.model import Profile
from qc.text import trimmed
from submissions.fixes.models import Decision, Fix, FixQuerySet
from submissions.results.models import Finding
from submissions.results.verdicts import Summary, rescored
from submissions.uploads.models import Upload

ACTIONS = ("accept", "reject", "undo")
NUMBERS = {"integer": "-?[0-9]{1,9}", "real": r"-?[0-9]+(\.[0-9]+)?"}
MOST_TEXT = 300


@transaction.atomic
def decide(
    upload: Upload,
    fixes: FixQuerySet,
    action: str,
    user: User,
    values: Mapping[str, str] | None = None,
    now: datetime | None = None,
) -> int:
    """Returns how many. `fixes` come from `Fix.objects.of(upload)`, and `values` replace those of a single one."""
    chosen = list(fixes.filter(by_hand="") if action == "accept" else fixes)
    if not chosen:
        raise ValidationError("There is no fix here to decide on. One that must be made by hand cannot be accepted.")
    edited = _edited(chosen, values) if values and action == "accept" else None
    if edited:
        _require_fitting(edited, upload.profile, chosen[0].changes[0]["layer"])
    if action == "undo":
        Decision.objects.filter(agency=upload.agency_id, key__in=[each.key for each in chosen]).delete()
    else:
        made = {
            "accepted": action == "accept",
            "edited": edited,
            "decided_by": user,
            "decided_at": now or timezone.now(),
        }
        decisions = {
            each.key: Decision(agency=upload.agency, key=each.key, basis=each.basis, fingerprint=each.first, **made)
            for each in chosen
        }
        Decision.objects.bulk_create(
            decisions.values(),
            2000,
            update_conflicts=True,
            unique_fields=("agency", "key"),
            update_fields=("basis", *made),
        )
    verb = {"accept": "Accepted", "reject": "Rejected", "undo": "Took back the decision on"}[action]
    first = chosen[0].changes[0]
    what = (
        f"the fix for {first['label']} (OBJECTID {first['object_id']})"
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
    return len(chosen)


def _edited(chosen: list[Fix], values: Mapping[str, str]) -> dict[str, str | None] | None:
    proposed = chosen[0].editable if len(chosen) == 1 else {}
    if unknown := set(values) - set(proposed):
        raise ValidationError(f"{min(unknown)} cannot be edited here. Only the values that one fix sets can.")
    if any(len(value) > MOST_TEXT for value in values.values()):
        raise ValidationError(f"A value may have at most {MOST_TEXT} characters.")
    typed = {name: trimmed(value.replace("\x00", "")) or None for name, value in values.items()}
    return {name: value for name, value in typed.items() if value != proposed[name]} or None


def _require_fitting(values: Mapping[str, str | None], profile: Profile, layer: str) -> None:
    for field in profile.layers[layer].fields:
        if not (value := values.get(field.name)):
            continue
        if field.type in NUMBERS and not re.fullmatch(NUMBERS[field.type], value):
            raise ValidationError(f"{field.name} takes only a number, and “{value}” is none.")
        if field.type == "text" and field.width and len(value) > field.width:
            raise ValidationError(f"{field.name} has room for {field.width} character{'s' * (field.width > 1)}.")


def reached(upload: Upload, fixes: FixQuerySet) -> Summary:
    """The summary without the findings that went in the proof of these. An edited one was never proven."""
    proven = fixes.filter(Q(edited__isnull=True), by_hand="").order_by()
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
