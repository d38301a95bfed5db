"""Which findings a fix can alter, and which features must be checked to know.

A check compares a feature only with those on its street, those near it, and those with its ID. A check that looks
further must be provided for here: tests/fixes/test_trying.py compares neighborhoods with the whole county.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any
from weakref import WeakKeyDictionary

from qc.engine import Run
from qc.engine.sent import SentLayer
from qc.engine.templates import ADDRESSED, LEGACY_KEYS, STREET_KEYS
from qc.fixes.model import EDIT, Change, Fix
from qc.fixes.outcome import Feature, Finding
from qc.fixes.partition import Partition
from qc.spellings import street_key
from qc.text import tidy

_VERSION_1_KEYS = ("pre_mod", "legacy_pre_dir", "pre_type", "legacy_name", "legacy_type", "legacy_post_dir", "post_mod")
_NAME_KEYS = (*STREET_KEYS, *LEGACY_KEYS)
_ID_KEYS = ("nguid", "local_id", "road_nguid")
PLACING_KEYS = (*_NAME_KEYS, *_ID_KEYS)
"""A person's edit has these among its old and new values even if they stay: an earlier fix may have set them."""
_FELT_NEARBY = frozenset({"one_way", "effective", "expires", "exception_codes"})
"""The values of a road that count for the roads that it meets."""
_FELT_NOWHERE = frozenset({"nguid", "local_id", "updated"})
"""The values of a boundary that count for nothing inside it."""

Numbered = list[tuple[int, Change]]
"""Changes to one layer, each with the number of its fix."""


@dataclass
class Neighborhood:
    """Of one fix."""

    streets: set[str] = field(default_factory=set)
    features: set[Feature] = field(default_factory=set)
    cells: set[int] = field(default_factory=set)
    """The findings that the fix can alter are those on these streets, of these features, and on this ground."""
    ids: set[str] = field(default_factory=set)
    """The NGUIDs and local IDs that it gives or takes away."""
    other_streets: set[str] = field(default_factory=set)
    other_features: set[Feature] = field(default_factory=set)
    """These must be checked too, for those findings to be right."""

    @property
    def reach(self) -> set[Hashable]:
        """Two fixes that have nothing of this in common cannot affect each other."""
        return {*self.streets, *self.features, *self.cells, *self.ids}


class Neighborhoods:
    def __init__(self, run: Run) -> None:
        assert run.plan
        self._run, self._plan = run, run.plan
        self._known: WeakKeyDictionary[Fix, Neighborhood] = WeakKeyDictionary()
        # A feature's two names, NENA's and the legacy one, make one street of all who have either.
        self._spellings = Partition[str]()
        rows = [(layer, [*map(street_key, names)], ids) for layer, names, ids in self._fetch("streets") if names]
        for _, keys, _ in rows:
            self._spellings.join(keys)
        self._members: dict[str, list[tuple[str, list[int]]]] = defaultdict(list)
        self._street_of: dict[str, dict[int, str]] = defaultdict(dict)
        for layer, keys, ids in rows:
            street = self._spellings.leader(keys[0])
            self._members[street].append((layer, ids))
            self._street_of[layer] |= dict.fromkeys(ids, street)
        self._twins = {(layer, each): ids for layer, ids in self._fetch("twins") for each in ids}
        self._witnesses: list[Feature] = self._fetch("witnesses")

    def of(self, fixes: Sequence[Fix]) -> list[Neighborhood]:
        if new := [fix for fix in fixes if fix not in self._known]:
            self._known.update(zip(new, self._find(new), strict=True))
        return [self._known[fix] for fix in fixes]

    def place_of(self, finding: Finding) -> set[Hashable]:
        """What a fix's `reach` must have something of, for the fix to alter this finding."""
        if finding.cells:
            return set(finding.cells)
        return {finding.feature, *self._streets([finding.feature])} if finding.feature else set()

    def to_check(self, fixes: Sequence[Fix], on_top_of: Sequence[Fix]) -> dict[str, set[int]]:
        """By layer, the IDs of the roads, points and records that trying these fixes takes."""
        streets: set[str] = set()
        given_ids: set[str] = set()
        features = set(self._witnesses)
        for each in self.of(fixes):
            streets |= each.streets | each.other_streets
            given_ids |= each.ids
            features |= each.features | each.other_features
        # An earlier fix may have brought a feature here from another street or place.
        for earlier in self.of(on_top_of):
            is_apart = earlier.streets.isdisjoint(streets) and earlier.features.isdisjoint(features)
            if not (is_apart and earlier.ids.isdisjoint(given_ids)):
                features |= earlier.features
        # What people drew may lie far from all that was sent, where no neighbor leads to it.
        drawn = (change for fix in on_top_of if fix.rule == EDIT for change in fix.changes if change.operand)
        features |= {(change.layer, change.sent_id) for change in drawn}
        ids: dict[str, set[int]] = defaultdict(set)
        for layer, object_id in features:
            ids[layer].add(object_id)
        for layer, members in (each for street in streets for each in self._members.get(street, ())):
            ids[layer].update(members)
        for (layer, object_id), twins in self._twins.items():
            if object_id in ids[layer]:
                ids[layer].update(twins)
        return ids

    def _find(self, fixes: Sequence[Fix]) -> list[Neighborhood]:
        found = [Neighborhood() for _ in fixes]
        by_layer: dict[str, Numbered] = defaultdict(list)
        for number, fix in enumerate(fixes):
            for change in fix.changes:
                by_layer[change.layer].append((number, change))
        for key, changes in by_layer.items():
            layer = self._plan.layers[key]
            for number, change in changes:
                # A polygon is too large to count as a whole, unless a value of it changes.
                if layer.spec.geometry != "polygon" or not change.operand:
                    found[number].features.add((key, change.sent_id))
                found[number].features |= {(key, each) for each in self._twins.get((key, change.sent_id), ())}
                found[number].streets |= self._streets([(key, change.sent_id)])
            self._add_new_streets(found, layer, changes)
            self._add_same_ids(found, layer, changes)
            self._add_near(found, layer, changes)
        return found

    def _add_new_streets(self, found: list[Neighborhood], layer: SentLayer, changes: Numbered) -> None:
        concerned = [
            (number, change)
            for number, change in changes
            if change.own is not None or not _changed_keys(layer, change).isdisjoint(_NAME_KEYS)
        ]
        for number, old, new in self._values(layer, concerned, _NAME_KEYS):
            for values, keys in product((old, new), (STREET_KEYS, LEGACY_KEYS, _VERSION_1_KEYS)):
                if (values.get("name") or values.get("legacy_name")) and (name := _joined(values, keys)):
                    found[number].streets.add(self._spellings.leader(street_key(name)))

    def _add_same_ids(self, found: list[Neighborhood], layer: SentLayer, changes: Numbered) -> None:
        concerned = [
            (number, change)
            for number, change in changes
            if change.operation == "delete" or change.is_new or not _changed_keys(layer, change).isdisjoint(_ID_KEYS)
        ]
        wanted: dict[str, set[int]] = defaultdict(set)
        for number, old, new in self._values(layer, concerned, _ID_KEYS):
            for value in filter(None, (*old.values(), *new.values())):
                wanted[value].add(number)
                found[number].ids.add(tidy(value))
        for value, key, object_id in self._fetch("same_id", ids=list(wanted)) if wanted else ():
            for number in wanted[value]:
                found[number].features.add((key, object_id))

    def _add_near(self, found: list[Neighborhood], layer: SentLayer, changes: Numbered) -> None:
        felt = [(number, change) for number, change in changes if layer.drawn and _is_felt_nearby(layer, change)]
        if not felt:
            return
        shapes = [(number, change.sent_id, change.operand) for number, change in felt]
        shapes += [(number, change.sent_id, change.shape_was) for number, change in felt if change.shape_was]
        given = dict(zip(("numbers", "ids", "operands"), zip(*shapes, strict=True), strict=True))
        for number, kind, key, ids in self._fetch("near", layer=layer, **given):
            own, features = found[number], {(key, each) for each in ids}
            if kind == "ground":
                own.cells.update(ids)
            elif kind == "beyond":
                own.other_features |= features
            else:
                own.features |= features
                if layer.key not in ADDRESSED:  # A road's side is judged by where its points lie.
                    own.other_streets |= self._streets(features)

    def _streets(self, features: Iterable[Feature]) -> set[str]:
        return {street for layer, object_id in features if (street := self._street_of[layer].get(object_id))}

    def _values(
        self, layer: SentLayer, changes: Numbered, keys: Sequence[str]
    ) -> Iterator[tuple[int, dict[str, str | None], dict[str, str | None]]]:
        """Each change's number, with its feature's values for those keys before and after."""
        ids = [change.sent_id for _, change in changes]
        sent = dict(self._fetch("values", layer=layer, keys=keys, ids=ids)) if changes else {}
        for number, change in changes:
            as_sent = dict(zip(keys, sent.get(change.sent_id, ()), strict=False))  # An exception code may remove it.
            old = {key: change.old.get(layer.name(key), as_sent.get(key)) for key in keys}
            yield number, old, {key: change.new.get(layer.name(key), old[key]) for key in keys}

    def _fetch(self, name: str, **context: object) -> list[Any]:
        return self._run.fetch(f"sql/{name}.sql", **context)


def _changed_keys(layer: SentLayer, change: Change) -> set[str]:
    names = {name for name, value in change.new.items() if value != change.old.get(name)}
    return {key for key, own in layer.fields.items() if own.name in names}


def _joined(values: Mapping[str, str | None], keys: Sequence[str]) -> str:
    return tidy(" ".join(values.get(key) or "" for key in keys))


def _is_felt_nearby(layer: SentLayer, change: Change) -> bool:
    keys = _changed_keys(layer, change)
    if change.operation or change.is_new:
        return True
    if layer.spec.geometry != "polygon":
        return not keys.isdisjoint(_FELT_NEARBY)
    names = map(layer.name, keys - _FELT_NOWHERE)
    return any(tidy(change.new[name] or "") != tidy(change.old.get(name) or "") for name in names)
