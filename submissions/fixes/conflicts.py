"""Keeps decisions on fixes from spoiling people's edits, which were each made on top of the fixes that stood then."""

from collections.abc import Sequence
from uuid import UUID

from django.core.exceptions import ValidationError

from qc.fixes.clashes import overlaps
from submissions.fixes.effects import effects, standing_edits
from submissions.fixes.models import CHOSEN, Edit, Fix, State
from submissions.results.models import Finding
from submissions.uploads.models import Upload


def acceptable(upload: Upload, fixes: Sequence[Fix]) -> list[Fix]:
    """Those of the fixes that can be made beside the ones that stand. If none can, it raises ValidationError."""
    if not upload.edits.exists():
        return list(fixes)
    standing = _Standing(upload, with_proposed=any(each.is_edit for each in fixes))
    accepted, refusals = [], []
    for fix in sorted(fixes, key=lambda each: (each.is_edit, each.pk)):
        if why := "" if fix.state in CHOSEN else standing.obstacle_to(fix):
            refusals.append(why)
        else:
            accepted.append(fix)
            standing.add(fix)
    if not accepted:
        raise ValidationError(refusals[0])
    return accepted


def require_nothing_built_on(upload: Upload, fixes: Sequence[Fix]) -> None:
    """Before these fixes are undone, rejected or given other values."""
    keys = {each.key for each in fixes if each.state == State.ACCEPTED}
    later = standing_edits(upload).exclude(pk__in=[each.pk for each in fixes if each.is_edit])
    for title, builds_on in later.order_by("-id").values_list("evidence", "edit__builds_on"):
        if keys.intersection(builds_on):
            raise ValidationError(f"The edit “{title}” was made on top of this, so undo that edit first.")


class _Standing:
    """The edits that stand, and the accepted fixes if an edit is to be made again beside them."""

    def __init__(self, upload: Upload, *, with_proposed: bool) -> None:
        self._upload = upload
        self._builds_on = dict(Edit.objects.filter(upload=upload).values_list("fix__key", "builds_on"))
        self._keys: set[UUID] = set()
        self._by_feature: dict[tuple[str, int], list[Fix]] = {}
        accepted = Fix.objects.of(upload).filter(state=State.ACCEPTED) if with_proposed else standing_edits(upload)
        for fix in accepted:
            self.add(fix)
        cleared = Finding.objects.filter(upload=upload, pk__in=effects(upload).cleared.tolist())
        self._cleared = set(cleared.values_list("fingerprint", flat=True))

    def add(self, fix: Fix) -> None:
        self._keys.add(fix.key)
        for change in fix.as_proposed().changes:
            self._by_feature.setdefault(change.feature, []).append(fix)

    def obstacle_to(self, fix: Fix) -> str:
        if fix.rule == "safe":
            return ""
        if fix.first in self._cleared:
            return "An edit has cleared this finding, so the fix is not needed."
        lacking = set(self._builds_on.get(fix.key, ())) - self._keys
        if base := lacking and self._upload.fixes.filter(key__in=lacking).first():
            return f"This edit was made on top of “{base.title}”, so accept that first."
        own = fix.as_decided()
        near = dict.fromkeys(other for change in own.changes for other in self._by_feature.get(change.feature, ()))
        for other in near:
            may_conflict = (fix.is_edit or other.is_edit) and not self._are_one_work(fix, other)
            if may_conflict and (shared := overlaps(other.as_decided(), own)):
                which = f"{'edit' if other.is_edit else 'accepted fix'} “{other.title}”"
                return f"This conflicts with the {which}, which also changes {shared[0].label}. Undo that first."
        return ""

    def _are_one_work(self, first: Fix, second: Fix) -> bool:
        return first.key in self._builds_on.get(second.key, ()) or second.key in self._builds_on.get(first.key, ())
