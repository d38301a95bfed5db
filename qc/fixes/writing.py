"""Says fixes in the terms of the county's own file, or why that cannot be done."""

import uuid
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import cast

from qc import streets
from qc.addresses.streets import legacy_parts
from qc.fixes.model import EDIT, Change, Fix
from qc.intake import Intake, SourceField
from qc.intake.edits import ADDED_FROM, Edit, Edits, Operation
from qc.intake.guesser.identity import is_guid, is_nguid
from qc.intake.matching import Match
from qc.intake.names import plain
from qc.intake.parts import id_offset
from qc.intake.rules import LEGACY_KEYS, STREET_KEYS, UNIT_KEYS, Rule
from qc.intake.storing import edit_refusal, value_refusal
from qc.intake.values import rewrite

FOLLOWING = ("parts", "range", "shape", "polygons", "object_id")
"""A value that is derived in one of these ways follows its source, and needs no edit."""
WORKED_OUT = "The mapping calculates this value, so change it in your own data."
CURVED = "The feature has a curve that would be straightened, so change it by hand."


class ByHand(Exception):
    """The message says why."""


@dataclass(frozen=True)
class Written:
    """A change in the file's own terms."""

    layer: str
    edit: Edit
    sources: Mapping[str, str]
    """The file's field for each of the profile's that it edits."""


class Writer:
    def __init__(self, intake: Intake) -> None:
        self._intake = intake
        self._inverses: dict[object, str | None] = {}

    def written(self, change: Change) -> Written:
        """Raises ByHand."""
        if change.layer not in self._intake.layers:
            raise ByHand("The layer is not in this file.")
        match = self._match(change)
        if match.dissolve:
            raise ByHand(f"This boundary is dissolved from {match.layer.name}, so change it there.")
        if match.project_to and change.operation not in ("", "delete"):
            raise ByHand(f"{match.layer.name} has a coordinate system of its own, so change its shapes by hand.")
        values, sources = self._in_own_fields(match, change) if change.own is None else (dict(change.own), {})
        edit = Edit(change.object_id, values, deleted=change.operation == "delete", grid=match.layer.grid)
        if change.operation and not edit.deleted:
            edit.operations.append((cast(Operation, change.operation), bytes.fromhex(change.operand)))
        if not (values or change.operation):
            raise ByHand(WORKED_OUT)
        return Written(match.layer.name, edit, sources)

    def _match(self, change: Change) -> Match:
        return self._intake.match(self._intake.part_with(change.layer, change.object_id))

    def _in_own_fields(self, match: Match, change: Change) -> tuple[dict[str, str | None], dict[str, str]]:
        """The new values by the file's field name, and `Written.sources`."""
        keys = {each.name: each.key for each in match.spec.fields}
        new = {keys[name]: value for name, value in change.new.items() if name in keys}
        by_source: dict[str, list[str]] = defaultdict(list)
        for key in (keys.get(name, "") for name, value in change.new.items() if value != change.old.get(name)):
            if key not in match.rules:
                raise ByHand("The layer has no such field.")
            if (rule := match.rules[key]).derive not in FOLLOWING:
                if len(rule.sources) != 1:
                    raise ByHand(WORKED_OUT)
                by_source[rule.sources[0]].append(key)
        values = {name: self._value(match, name, its, new) for name, its in by_source.items()}
        names = {key: name for name, key in keys.items()}
        return values, {names[key]: source for source, its in by_source.items() for key in its}

    def _value(self, match: Match, name: str, keys: list[str], new: Mapping[str, str | None]) -> str | None:
        source = match.layer.field(name)
        assert source
        street = (*STREET_KEYS, *LEGACY_KEYS)
        others = [key for key, rule in match.rules.items() if name in rule.sources and key not in keys]
        units = [
            key for key in UNIT_KEYS if key in (*keys, *others) and key in new and match.rules[key].derive == "street"
        ]
        if any(key not in (*street, *units) or keys[0] not in (*street, *units) for key in others):
            raise ByHand(f"{name} also supplies another field, so change it by hand.")
        rule = match.rules[keys[0]]
        if rule.derive == "street" and "name" in new:
            spelled = _spells_types_out(source)
            value = " ".join(filter(None, map(new.get, STREET_KEYS) if spelled else _short_parts(new)))
            value = value.upper() if _is_upper(source) else value if spelled else value.title()
            return _fitting(source, " ".join(filter(None, [value, *map(new.get, units[:1])])))
        if rule.derive:
            raise ByHand(WORKED_OUT)
        if rule.is_plain and len(keys) == 1:
            return _fitting(source, new[keys[0]])
        wanted = tuple((key, new[key]) for key in keys)
        whole = " ".join(filter(None, (new.get("pre_type"), new.get("name")))) if rule.part else None
        if (known := (match.spec.key, match.layer.name, wanted, whole)) not in self._inverses:
            candidates = _candidates(source, rule, [new[keys[0]], whole])
            self._inverses[known] = _first_giving(candidates, [(match.rules[key], value) for key, value in wanted])
        return _fitting(source, self._inverses[known])

    def refuse_unwritable(self, fixes: Iterable[Fix]) -> None:
        """Marks the fixes that must be made by hand."""
        by_feature: dict[str, dict[int, list[Fix]]] = defaultdict(lambda: defaultdict(list))
        for fix in fixes:
            try:
                for change in fix.changes:
                    edit = self.written(change).edit
                    if why := edit_refusal(self._match(change).layer, edit, is_new=change.is_new):
                        raise ByHand(why)
                    if _rewrites_a_sent_shape(change):
                        part = self._intake.part_with(change.layer, change.object_id)
                        by_feature[part][change.object_id].append(fix)
            except ByHand as why:
                fix.status, fix.note = "by_hand", str(why)
        for part, features in by_feature.items():
            layer, offset = self._intake.match(part).layer, id_offset(part)
            if layer.format == "geodatabase" and layer.geometry in ("line", "polygon"):
                asked = {"curved": [each - offset for each in features]}
                for object_id in self._intake.file(part).edit(layer.name, asked):
                    for fix in features[object_id + offset]:
                        fix.status, fix.note = "by_hand", CURVED

    def edits(self, fixes: Iterable[Fix]) -> Edits:
        """What the fixes come to, each in its turn. People's edits must be in the order in which they were made."""
        in_turn = sorted(fixes, key=lambda each: each.turn)
        edits = self._proposed_edits(fix for fix in in_turn if fix.rule != EDIT)
        for change in (change for fix in in_turn if fix.rule == EDIT for change in fix.changes):
            written = self.written(change)
            _add_own_edit(edits.setdefault(written.layer, {}), change, written.edit)
        return {name: its for name, its in edits.items() if its}

    def _proposed_edits(self, fixes: Iterable[Fix]) -> dict[str, dict[int, Edit]]:
        edits: dict[str, dict[int, Edit]] = defaultdict(dict)
        added: list[tuple[Fix, Change]] = []
        inherited: dict[tuple[str, int], list[tuple[Fix, Edit]]] = defaultdict(list)
        for fix in fixes:
            for change in fix.changes:
                if change.is_new:
                    added.append((fix, change))
                    continue
                written = self.written(change)
                whole = edits[written.layer].setdefault(
                    change.object_id, Edit(change.object_id, grid=written.edit.grid)
                )
                whole.values |= written.edit.values
                whole.operations += written.edit.operations
                whole.deleted |= written.edit.deleted
                inherited[change.layer, change.object_id].append((fix, written.edit))
        for fix, change in added:
            written = self.written(change)
            values: dict[str, str | None] = {}
            # What other fixes put right in a road is put right in the pieces that are split from it too.
            for other, edit in inherited[change.layer, change.object_id]:
                values |= edit.values if other is not fix else {}
            values |= self._own_guids(change, fix) | written.edit.values
            object_id = change.piece * ADDED_FROM + change.object_id
            piece = replace(written.edit, object_id=object_id, copy_of=change.object_id, values=values)
            edits[written.layer][object_id] = piece
        return dict(edits)

    def _own_guids(self, change: Change, fix: Fix) -> dict[str, str | None]:
        fields = self._match(change).layer.fields
        names = (each.name for each in fields if plain(each.name).startswith("globalid"))
        guid = uuid.UUID(int=uuid.UUID(fix.key).int ^ (change.piece - 1))
        return dict.fromkeys(names, f"{{{str(guid).upper()}}}")


def _rewrites_a_sent_shape(change: Change) -> bool:
    """GDAL writes a feature's shape again even to change a value. What a person adds has a shape of its own."""
    is_drawn = change.is_new and change.own is not None
    return change.operation != "delete" and change.object_id < ADDED_FROM and not is_drawn


def _add_own_edit(edits: dict[int, Edit], change: Change, edit: Edit) -> None:
    """A person's edit is of the feature as the earlier fixes left it, which may be one that they added."""
    _, object_id = change.feature
    if change.is_new:
        edits[object_id] = replace(edit, object_id=object_id, copy_of=change.object_id)
    elif object_id >= ADDED_FROM and (edit.deleted or object_id not in edits):
        edits.pop(object_id, None)
    else:
        whole = edits.setdefault(object_id, Edit(object_id, grid=edit.grid))
        whole.values |= edit.values
        whole.operations = edit.operations or whole.operations  # It gives the whole shape.
        whole.deleted |= edit.deleted


def _short_parts(new: Mapping[str, str | None]) -> Iterable[str | None]:
    """The street's legacy parts. They are made from NENA's where the mapping reads none."""
    parts = new if new.get("legacy_name") else legacy_parts({key: new.get(key) or "" for key in STREET_KEYS})
    return map(parts.get, LEGACY_KEYS)


def _spells_types_out(source: SourceField) -> bool:
    """Whether more of a field's streets end as MAIN STREET does than as MAIN ST does."""
    last_words = [each.split()[-1].upper() for each in source.samples if len(each.split()) > 1]
    spelled = sum(streets.abbreviate(each).upper() != each for each in last_words)
    return spelled > sum(streets.expand(each).upper() != each for each in last_words)


def _is_upper(source: SourceField) -> bool:
    return all(each == each.upper() for each in source.samples)


def _holds_codes(source: SourceField, rule: Rule) -> bool:
    """Whether the mapping replaces most of the field's values. Otherwise those that it replaces are the mistakes."""
    return sum(each.strip() in rule.replace for each in source.samples) > len(source.samples) / 2


def _candidates(source: SourceField, rule: Rule, values: list[str | None]) -> Iterator[str | None]:
    """What the county's field might hold, in its own habits first."""
    for value in filter(None, values):
        if rule.template:
            before, after = rule.template.split("{}")
            own = value.removeprefix(before).removesuffix(after)
            if source.samples and all(map(is_guid, source.samples)):
                yield f"{{{own}}}" if source.samples[0].startswith("{") else own
            elif source.type == "integer":
                yield own
            elif any(map(is_nguid, source.samples)):
                yield value
            continue
        codes = [old for old, replaced in rule.replace.items() if replaced == value]
        if _holds_codes(source, rule):
            yield from codes
        is_short = rule.transform == "expand" and any(
            streets.expand(each).upper() != each.upper() for each in source.samples
        )
        for form in [streets.abbreviate(value).title()] * (is_short or rule.part == "route_name") + [value]:
            yield from [form.upper()] * _is_upper(source) + [form]
        yield from codes
        yield value.lstrip("0")
    yield None


def _first_giving(candidates: Iterable[str | None], wanted: list[tuple[Rule, str | None]]) -> str | None:
    for candidate in candidates:
        if all((rewrite(rule, candidate) or "").upper() == (value or "").upper() for rule, value in wanted):
            return candidate
    raise ByHand(WORKED_OUT)


def _fitting(source: SourceField, value: str | None) -> str | None:
    if why := value_refusal(source, value):
        raise ByHand(why)
    return value
