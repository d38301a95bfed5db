"""What changed in the features between any two uploads of a county."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db import transaction
from django.db.models import Count, Q, QuerySet

from portal.accounts.models import Visitor
from submissions.features.models import Feature, LayerVersion
from submissions.results.history import versions_of
from submissions.results.models import Change, Comparison
from submissions.results.statements import execute
from submissions.results.telephones import TELEPHONE, may_see_telephones
from submissions.uploads.models import Upload

KINDS = {
    "added": Q(before_object_id=None),
    "removed": Q(after_object_id=None),
    "moved": Q(moved=True),
    "edited": Q(edited=True),
}
SAME_PLACE_DEGREES = 1e-6
"""About four inches: more than exporting in another coordinate system moves a vertex."""


@dataclass(frozen=True)
class LayerChanges:
    layer: str
    before: LayerVersion | None
    after: LayerVersion | None
    comparison: Comparison | None
    """None where only one of the uploads has the layer."""

    @property
    def counts(self) -> dict[str, int | None]:
        return {kind: getattr(self.comparison, kind, None) for kind in KINDS}


@dataclass(frozen=True)
class Edit:
    field: str
    before: str | None
    after: str | None


@dataclass(frozen=True)
class FeatureChange:
    layer: str
    before: Feature | None
    after: Feature | None
    moved: bool
    edits: list[Edit]

    @property
    def feature(self) -> Feature | None:
        return self.after or self.before


def compare_uploads(upload: Upload, earlier: Upload) -> list[LayerChanges]:
    before, after = versions_of(earlier), versions_of(upload)
    made = Comparison.objects.filter(before__in=before.values(), after__in=after.values())
    known = {(each.before_id, each.after_id): each for each in made}
    changes = []
    for layer in dict.fromkeys([*upload.profile.layers, *before]):
        old, new = before.get(layer), after.get(layer)
        if old or new:
            comparison = (known.get((old.pk, new.pk)) or compare_versions(old, new)) if old and new else None
            changes.append(LayerChanges(layer, old, new, comparison))
    return changes


@transaction.atomic
def compare_versions(before: LayerVersion, after: LayerVersion) -> Comparison:
    """A second caller waits at the unique constraint until the first is done."""
    comparison, created = Comparison.objects.get_or_create(before=before, after=after)
    if created and before != after:
        execute("compare", comparison=comparison.pk, before=before.pk, after=after.pk, near=SAME_PLACE_DEGREES)
        counts = comparison.changes.aggregate(**{f"{kind}_count": Count("id", filter=KINDS[kind]) for kind in KINDS})
        for kind in KINDS:
            setattr(comparison, kind, counts[f"{kind}_count"])
        comparison.save()
    return comparison


def changes_in(layers: Iterable[LayerChanges], kind: str = "", layer: str = "") -> QuerySet[Change]:
    chosen = [each.comparison for each in layers if each.comparison and layer in ("", each.layer)]
    changes = Change.objects.filter(KINDS.get(kind, Q()), comparison__in=chosen)
    return changes.order_by("comparison", "id")


def described(
    changes: Sequence[Change], layers: Iterable[LayerChanges], upload: Upload, user: Visitor
) -> list[FeatureChange]:
    """One page of changes, with the features and the values that differ."""
    by_id = {each.comparison.pk: (each.layer, each.comparison) for each in layers if each.comparison}
    pairs = [
        ((pair.before_id, change.before_object_id), (pair.after_id, change.after_object_id))
        for change in changes
        for _, pair in [by_id[change.comparison_id]]
    ]
    keys = [key for pair in pairs for key in pair if key[1] is not None]
    features = {each.pk: each for each in Feature.objects.filter(pk__in=keys)}
    telephones, rows = may_see_telephones(user, upload), []
    for change, (old, new) in zip(changes, pairs, strict=True):
        layer, before, after = by_id[change.comparison_id][0], features.get(old), features.get(new)
        names = {field.key: field.name for field in upload.profile.layers[layer].fields}
        edits = _edits(before.attributes, after.attributes, names, telephones) if before and after else []
        rows.append(FeatureChange(layer, before, after, change.moved, edits))
    return rows


def _edits(before: dict[str, str], after: dict[str, str], names: dict[str, str], telephones: bool) -> list[Edit]:
    return [
        Edit(names.get(key, key), before.get(key), after.get(key))
        for key in dict.fromkeys([*names, *before])
        if before.get(key, "") != after.get(key, "") and (telephones or key != TELEPHONE)
    ]
