"""The values that follow an edit: parity, legacy names, full names and coordinates."""

import re
from collections.abc import Iterator, Sequence

import shapely

from qc.fixes.edits import naming
from qc.fixes.edits.data import EditedData, Row, Values
from qc.fixes.edits.fields import OwnFields
from qc.intake.deriving import derived_values
from qc.intake.placing import COORDINATE_PLACES
from qc.intake.rules import LEGACY_KEYS, NUMBER_KEYS, STREET_KEYS
from qc.street_names import mixed_case
from qc.text import tidy, trimmed


def following(data: EditedData, before: Sequence[Row], after: Sequence[Row], *, are_new: bool) -> list[Values]:
    """For each feature of one layer, the values by the file's field name that must change with it.

    A new feature's `before` is the feature that it is made like.
    """
    fields = data.fields(after[0].layer)
    derived = _derived(data, before, after, are_new=are_new)
    if {"longitude", "latitude"} & after[0].values.keys():
        moved = [place for place, row in enumerate(after) if row.wkb != before[place].wkb]
        for place, shape in zip(moved, data.shapes([after[each] for each in moved], "degrees"), strict=True):
            derived[place] |= _coordinates(shape)
    return [
        _restated(fields, old, new, its, is_new=are_new) | fields.as_far_as_possible(its, new.values)
        for old, new, its in zip(before, after, derived, strict=True)
    ]


def _derived(data: EditedData, before: Sequence[Row], after: Sequence[Row], *, are_new: bool) -> list[Values]:
    """By canonical key, the standard's values that are made from others which changed."""
    spec = data.profile.layers[after[0].layer]
    found: list[Values] = [{} for _ in after]
    for how in ("parity", "legacy", "full"):  # A full name may be made of the legacy parts.
        were = derived_values(spec, data.profile, [row.values for row in before], how)
        are = derived_values(spec, data.profile, [row.values | its for row, its in zip(after, found, strict=True)], how)
        for old, new, was, now, its in zip(before, after, were, are, found, strict=True):
            for key in (key for key in now if now[key] != was[key] or are_new):
                # A legacy part that differed is as the MSAG has it, and a value that the edit sets stands.
                was_apart = how == "legacy" and tidy(old.values[key] or "") != tidy(was[key] or "")
                is_set = new.values[key] and new.values[key] != old.values[key]
                if not (is_set or (was_apart and not are_new)):
                    field = spec.field(key)
                    its[key] = in_case_of(old.values[key], now[key], upper=bool(field and field.upper))
    return found


def _coordinates(shape: shapely.Geometry | None) -> Values:
    if not shape:
        return {}
    x, y = shapely.get_coordinates(shape)[0]
    return {"longitude": f"{x:.{COORDINATE_PLACES}f}", "latitude": f"{y:.{COORDINATE_PLACES}f}"}


def _restated(fields: OwnFields, before: Row, after: Row, derived: Values, *, is_new: bool) -> Values:
    """The county's other fields that spelled out the old street or address, whether the mapping reads them or not."""
    parts = fields.sources_of((*STREET_KEYS, *LEGACY_KEYS, *NUMBER_KEYS))
    others = [name for name, field in fields.editable.items() if field.type == "text" and name not in parts]
    restated: Values = {}
    wordings = list(zip(_wordings(fields, before, {}), _wordings(fields, after, derived), strict=True))
    for name in others:
        value = trimmed(before.own[name] or "")
        for (old, may_go_on), (new, _) in wordings if value else ():
            rest = "([ ,].*)?" if may_go_on else "()"  # A unit or a town may follow an address.
            if old and (found := re.fullmatch(f"(?i){re.escape(old)}{rest}", value)):
                if new != old or is_new:
                    restated[name] = in_case_of(value, new if is_new else new + (found[1] or ""))
                break
    return restated


def _wordings(fields: OwnFields, row: Row, derived: Values) -> Iterator[tuple[str, bool]]:
    """Each way to write its address and its street, and whether that is an address."""
    values = row.values | derived
    streets = [
        *(naming.joined(row.own, fields.sources_of(keys)) for keys in (STREET_KEYS, LEGACY_KEYS)),
        *(naming.joined(values, keys) for keys in (STREET_KEYS, LEGACY_KEYS)),
    ]
    if row.layer == "ssap":
        number = naming.joined(row.own, fields.sources_of(NUMBER_KEYS))
        for written in (number, number.replace(" ", "")):
            yield from ((street and trimmed(f"{written} {street}"), True) for street in streets)
    yield from ((street, False) for street in streets)


def in_case_of(old: str | None, new: str | None, *, upper: bool = False) -> str | None:
    if new and (upper or (old and old.isupper())):
        return new.upper()
    return mixed_case(new) if new and new.isupper() and old and old != old.upper() else new or None
