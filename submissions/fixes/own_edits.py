"""Tries a person's edit, and saves it as an accepted fix."""

import hashlib
import json
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record
from qc.fixes import Change
from qc.fixes.edits import Asked, Suggestion
from qc.fixes.edits.asked import MOST_FEATURES
from qc.fixes.model import EDIT, SHAPE
from qc.intake.records import RECORD_LAYERS
from submissions.fixes import benches, review
from submissions.fixes.answering import Answer, state_of
from submissions.fixes.effects import Caused
from submissions.fixes.models import NO_FINDING, Decision, Edit, Fix
from submissions.fixes.preview import ChangedFeature, of_edit
from submissions.results.models import Finding
from submissions.uploads.models import Upload

_MOST_TRIES = 3
"""To save an edit while colleagues keep deciding on the same upload."""
_MOST_AUDITED = 12
_CHANGED = "The data changed after this edit was tried, so nothing was saved. This is what it would do now."
_CONFLICTS = "Nothing was saved, since this edit would write over someone's work."


@dataclass(frozen=True)
class Tried:
    answer: Answer
    features: list[ChangedFeature]
    caused: list[Caused]
    conflicts: list[str]
    """A sentence on each accepted fix, and each colleague's edit, that it would write over."""
    saved: Fix | None = None
    why_not_saved: str = ""

    @property
    def seen(self) -> str:
        """The same for as long as the edit would do the same."""
        shown = [self.answer["changes"], self.answer["clears"], [each.message for each in self.caused], self.conflicts]
        return hashlib.sha256(json.dumps(shown, sort_keys=True).encode()).hexdigest()[:32]


def look_up(upload: Upload, seconds: float, **asked: Any) -> Answer:
    """Asks the upload's bench. Raises ValidationError, and what `benches.ask` does."""
    answer = benches.ask(upload, asked, seconds)
    if "refused" in answer:
        raise ValidationError(answer["refused"], params=None, code=answer["field"] or None)
    return answer


def try_edit(upload: Upload, user: User, asked: Asked, seconds: float, *, to_save: bool = False) -> Tried:
    answer = look_up(upload, seconds, ask="edit", edit=asdict(asked), to_save=to_save)
    features = [of_edit(Change(**each)) for each in answer["changes"]]
    order = {name: place for place, name in enumerate([SHAPE, *answer["order"]])}
    for each in features:
        each.differences.sort(key=lambda difference: order.get(difference.field, len(order)))
    return Tried(answer, features, [Caused(**each) for each in answer["causes"]], _conflicts(upload, user, answer))


def save_edit(
    upload: Upload, user: User, asked: Asked, seconds: float, *, seen: str = "", overwrite: bool = False
) -> Tried:
    """It is saved only if it still does what `seen` was given for, and writes over others' work only if told to."""
    for _ in range(_MOST_TRIES):
        tried = try_edit(upload, user, asked, seconds, to_save=True)
        if seen and seen != tried.seen:
            return replace(tried, why_not_saved=_CHANGED)
        if tried.conflicts and not overwrite:
            return replace(tried, why_not_saved=_CONFLICTS)
        with transaction.atomic():
            review.lock(upload)
            if state_of(upload) == tried.answer["state"]:
                return replace(tried, saved=_save(upload, user, tried, timezone.now()))
    return replace(tried, why_not_saved=_CHANGED)


def store(upload: Upload, key: str, title: str, changes: list[dict[str, Any]], cures: list[str], **edit: Any) -> Fix:
    """An edit that is not yet accepted. `edit` has the fields of its `Edit`."""
    fix = Fix.objects.create(
        upload=upload,
        key=key,
        basis=key,
        rule=EDIT,
        check_id=EDIT,
        severity="other",
        layer=changes[0]["layer"],
        first=NO_FINDING,
        cures=cures,
        evidence=title,
        changes=changes,
        growth=sum(each["is_new"] - (each["operation"] == "delete") for each in changes),
    )
    Edit.objects.create(fix=fix, upload=upload, **edit)
    return fix


def for_findings(asked: Asked, findings: QuerySet[Finding]) -> Asked:
    """The same edit, of the features that these findings are about. With no layer, they must all be of one."""
    findings = findings.exclude(object_id=None).exclude(layer__in=RECORD_LAYERS).order_by()
    if asked.kind == "suggestion":
        findings = findings.exclude(suggestion="", fix=None)
    layers = [asked.layer] if asked.layer else sorted(findings.values_list("layer", flat=True).distinct())
    if len(layers) > 1:
        raise ValidationError(
            f"These findings are in {len(layers)} layers. An edit can change only one layer, so filter by layer first."
        )
    findings = findings.filter(layer__in=layers)
    ids = list(findings.order_by("object_id").values_list("object_id", flat=True).distinct()[: MOST_FEATURES + 1])
    if not ids:
        has = "has a suggestion for" if asked.kind == "suggestion" else "is about"
        raise ValidationError(f"None of these findings {has} a feature of your map.")
    if len(ids) > MOST_FEATURES:
        raise ValidationError(f"One edit can change {MOST_FEATURES:,} features, and these are more. Narrow them down.")
    suggestions = [suggestion_of(each) for each in findings.order_by("id")] if asked.kind == "suggestion" else []
    return replace(
        asked, layer=layers[0], object_ids=[each for each in ids if each is not None], suggestions=suggestions
    )


def can_take_suggestion(finding: Finding) -> bool:
    return (
        bool(finding.suggestion or finding.fix) and finding.object_id is not None and finding.layer not in RECORD_LAYERS
    )


def suggestion_of(finding: Finding) -> Suggestion:
    """Most suggestions are a value for the finding's own field. Two are for several fields: a street, and a range."""
    assert finding.object_id is not None
    if finding.check_id == "address-no-street":
        return Suggestion(finding.object_id, road=finding.related[0]["object_id"])
    if finding.check_id == "road-border-range":
        fields = finding.upload.profile.layers["rcl"].fields
        side = next(each.key for each in fields if each.name == finding.field)[-2:]
        return Suggestion(
            finding.object_id, {each.name: "0" for each in fields if each.key in (f"from{side}", f"to{side}")}
        )
    return Suggestion(finding.object_id, finding.fix or {finding.field: finding.suggestion})


def _conflicts(upload: Upload, user: User, answer: Answer) -> list[str]:
    """A person's own earlier edit is no conflict: the two add up."""
    if not answer["overwrites"]:
        return []
    earlier = upload.fixes.filter(key__in=answer["overwrites"]).exclude(edit__made_by=user).order_by("id")
    sentences = []
    for fix in earlier.select_related("edit__made_by").defer("changes", "edit__traces", "edit__drawn"):
        whose = (
            f"The edit “{fix.title}” by {fix.edit.made_by or 'a colleague'}"
            if fix.is_edit
            else f"The accepted fix “{fix.title}”"
        )
        sentences.append(f"{whose} also changes {answer['overwrites'][str(fix.key)]}. Yours would replace that.")
    return sentences


def _save(upload: Upload, user: User, tried: Tried, now: datetime) -> Fix:
    answer = tried.answer
    kept = {name: answer[name] for name in ("builds_on", "clears", "causes", "drawn", "tried_with", "traces")}
    fix = store(
        upload, answer["key"], answer["title"], answer["changes"], answer["cures"], made_by=user, made_at=now, **kept
    )
    Decision.objects.create(
        agency=upload.agency,
        key=fix.key,
        basis=fix.basis,
        fingerprint=NO_FINDING,
        accepted=True,
        decided_by=user,
        decided_at=now,
    )
    first = tried.features[0]
    values = ", ".join(
        f"{each.field} from “{each.old or ''}” to “{each.new or ''}”" for each in first.differences[:_MOST_AUDITED]
    )
    which = "a new feature" if first.change.is_new else f"OBJECTID {first.change.object_id}"
    more = f", and {len(tried.features) - 1:,} more" if len(tried.features) > 1 else ""
    description = f"Made an edit in {upload.file_name}: {fix.title} ({which}: {values}{more})"
    record(user, "fix-edit", upload.region, description, upload.agency, now=now)
    return fix
