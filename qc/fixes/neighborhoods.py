"""Which findings a fix can alter, and which features must be checked to know.

A check compares a feature only with those on its street, those near it, and those with its ID. A check that looks
further must be provided for here: tests/fixes/test_trying.py compares neighborhoods with the whole county.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from qc.engine import Run
from qc.engine.sent import SentLayer
from qc.engine.templates import ADDRESSED, LEGACY_KEYS, STREET_KEYS
from qc.fixes.model import Change, Fix
from qc.fixes.outcome import Feature, Finding
from qc.fixes.partition import Partition
from qc.spellings import street_key
from qc.text import tidy

_VERSION_1_KEYS = ("pre_mod", "legacy_pre_dir", "pre_type", "legacy_name", "legacy_type", "legacy_post_dir", "post_mod")
_NAME_KEYS = (*STREET_KEYS, *LEGACY_KEYS)
_ID_KEYS = ("nguid", "local_id", "road_nguid")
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
    other_streets: set[str] = field(default_factory=set)
    other_features: set[Feature] = field(default_factory=set)
    """These must be checked too, for those findings to be right."""

    @property
    def reach(self) -> set[Hashable]:
        """Two fixes that have nothing of this in common cannot affect each other."""
        return {*self.streets, *self.features, *self.cells}


class Neighborhoods:
    def __init__(self, run: Run) -> None:
        assert run.plan
        self._run, self._plan = run, run.plan
        self._known: dict[Fix, Neighborhood] = {}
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
            self._known |= zip(new, self._find(new), strict=True)
        return [self._known[fix] for fix in fixes]

    def place_of(self, finding: Finding) -> set[Hashable]:
        """What a fix's `reach` must have something of, for the fix to alter this finding."""
        if finding.cells:
            return set(finding.cells)
        return {finding.feature, *self._streets([finding.feature])} if finding.feature else set()

    def to_check(self, fixes: Sequence[Fix], on_top_of: Sequence[Fix]) -> dict[str, set[int]]:
        """By layer, the IDs of the roads, points and records that trying these fixes takes."""
        streets: set[str] = set()
        features = set(self._witnesses)
        for each in self.of(fixes):
            streets |= each.streets | each.other_streets
            features |= each.features | each.other_features
        # An earlier fix may have brought a feature here from another street or place.
        for earlier in self.of(on_top_of):
            if not (earlier.streets.isdisjoint(streets) and earlier.features.isdisjoint(features)):
                features |= earlier.features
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
                    found[number].features.add((key, change.object_id))
                found[number].features |= {(key, each) for each in self._twins.get((key, change.object_id), ())}
                found[number].streets |= self._streets([(key, change.object_id)])
            self._add_new_streets(found, layer, changes)
            self._add_same_ids(found, layer, changes)
            self._add_near(found, layer, changes)
        return found

    def _add_new_streets(self, found: list[Neighborhood], layer: SentLayer, changes: Numbered) -> None:
        renaming = [each for each in changes if not _changed_keys(layer, each[1]).isdisjoint(_NAME_KEYS)]
        for number, _, new in self._values(layer, renaming, _NAME_KEYS):
            for keys in (STREET_KEYS, LEGACY_KEYS, _VERSION_1_KEYS):
                if (new.get("name") or new.get("legacy_name")) and (name := _joined(new, keys)):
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
        for value, key, object_id in self._fetch("same_id", ids=list(wanted)) if wanted else ():
            for number in wanted[value]:
                found[number].features.add((key, object_id))

    def _add_near(self, found: list[Neighborhood], layer: SentLayer, changes: Numbered) -> None:
        felt = [(number, change) for number, change in changes if layer.drawn and _is_felt_nearby(layer, change)]
        if not felt:
            return
        given = {
            "numbers": [number for number, _ in felt],
            "ids": [change.object_id for _, change in felt],
            "operands": [change.operand for _, change in felt],
        }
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
        ids = [change.object_id for _, change in changes]
        sent = dict(self._fetch("values", layer=layer, keys=keys, ids=ids)) if changes else {}
        for number, change in changes:
            old = dict(zip(keys, sent[change.object_id], strict=True))
            yield number, old, {key: change.new.get(layer.name(key), old[key]) for key in keys}

    def _fetch(self, name: str, **context: object) -> list[Any]:
        statement = self._plan.render(f"sql/{name}.sql", set(), **context)
        self._run.perform()  # It may need a table that no check did.
        with self._run.borrow() as connection:
            return connection.execute(statement.encode()).fetchall()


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
