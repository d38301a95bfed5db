"""What a fix does to the county's file, as the downloads will do it."""

from collections import Counter
from dataclasses import dataclass

from qc.fixes import Change
from qc.fixes.model import SHAPE
from qc.fixes.writing import ByHand
from submissions.fixes.models import Fix
from submissions.fixes.sent_features import Values, values_of
from submissions.uploads.models import Upload


@dataclass(frozen=True)
class Difference:
    field: str
    old: str | None
    new: str | None


@dataclass(frozen=True)
class ChangedFeature:
    change: Change
    differences: list[Difference]
    """In the county's own fields. Where the portal cannot tell what those get, they are in the standard's."""
    following: list[str]
    """The standard's fields that change too, because the mapping derives them."""

    @property
    def is_added(self) -> bool:
        """By a person, and not as a piece of a road, so that it has no old values to show."""
        return self.change.is_new and self.change.own is not None and not self.change.own_was


def preview(fix: Fix) -> list[ChangedFeature]:
    """With the values that a person typed, if any. `fix` comes from `Fix.objects.of`."""
    changes = fix.as_decided().changes
    if fix.is_edit:
        return [of_edit(each) for each in changes]
    sent = values_of(fix.upload, fix.own_layers, ((each.layer, each.object_id) for each in changes))
    return [_in_own_fields(fix, each, sent.get((each.layer, each.object_id), {})) for each in changes]


def of_edit(change: Change) -> ChangedFeature:
    """A person's edit is in the county's own fields already. A piece lists what differs from its road."""
    shape = [Difference(*each) for each in change.differences() if each[0] == SHAPE]
    values = [Difference(name, change.own_was.get(name), new) for name, new in (change.own or {}).items()]
    if change.is_new:
        shape = [Difference(SHAPE, None, change.becomes)]
        values = [each for each in values if (each.new or "").strip() != (each.old or "").strip()]
    return ChangedFeature(change, [*shape, *values], [])


def commonest_first(features: list[ChangedFeature]) -> list[tuple[str, Difference, int]]:
    """Each different change that is made in a layer, with the number of features that it is made on."""
    counts = Counter((each.change.layer, difference) for each in features for difference in each.differences)
    return [(layer, difference, count) for (layer, difference), count in counts.most_common()]


def _in_own_fields(fix: Fix, change: Change, sent: Values) -> ChangedFeature:
    try:
        written = fix.own_layers.written(change)
    except ByHand:
        return in_standard_fields(fix.upload, change)
    if not written.edit.values.keys() <= sent.keys():
        return in_standard_fields(fix.upload, change)
    values = [Difference(name, sent[name], written.edit.values[name]) for name in sent if name in written.edit.values]
    shape = [Difference(*each) for each in change.differences() if each[0] == SHAPE]
    following = [name for name, _, _ in change.differences() if name != SHAPE and name not in written.sources]
    return ChangedFeature(change, [*shape, *values], following)


def in_standard_fields(upload: Upload, change: Change) -> ChangedFeature:
    """Each goes by the county's name for it, where it has one of its own."""
    layer = (upload.summary or {})["layers"].get(change.layer, {})
    own_names = layer.get("own_names", {})
    shared = Counter(own_names.values())

    def named(name: str) -> str:
        """A field that supplies several of the standard's would be listed with a part of its value each time."""
        return str(own_names[name]) if shared[own_names.get(name)] == 1 else name

    return ChangedFeature(change, [Difference(named(name), old, new) for name, old, new in change.differences()], [])
