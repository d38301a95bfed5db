"""What a page needs to show features that are being edited, as plain values."""

from collections.abc import Sequence
from typing import Any

import shapely

from qc.fixes.edits import naming, roads, shapes
from qc.fixes.edits.asked import Place, Refused
from qc.fixes.edits.data import EditedData, Row, Values
from qc.intake.rules import LEGACY_KEYS, NUMBER_KEYS, STREET_KEYS

Shown = dict[str, Any]

_ON_THE_MAP = ("from_l", "to_l", "from_r", "to_r", "number", "number_suffix")
_ADDRESS_KEYS = frozenset({*NUMBER_KEYS, *STREET_KEYS, *LEGACY_KEYS, *_ON_THE_MAP, "parity_l", "parity_r", "unit"})
_MOST_NEAR = 12


def fields(data: EditedData, layer: str, own: Values | None = None, object_id: int = 0) -> list[Shown]:
    """Those that can be edited, with a feature's values if given. The address comes first, and IDs and dates last."""
    its = data.fields(layer, object_id)
    values = its.shown(own) if own is not None else dict.fromkeys(its.editable)
    names = {each.key: each.name for each in its.match.spec.fields}
    listed = [
        {
            "name": name,
            "value": values[name],
            "supplies": [names[key] for key in its.keys_of(name) if key in names],
            "keys": its.keys_of(name),
            "choices": its.choices(name),
        }
        for name in its.editable
        if name in values
    ]
    return sorted(listed, key=lambda each: (_ADDRESS_KEYS.isdisjoint(each["keys"]), each["name"] not in its.telling))


def feature(data: EditedData, layer: str, object_id: int) -> Shown:
    data.fields(layer)
    if not (row := data.rows(layer, [object_id]).get(object_id)):
        raise Refused(
            "This feature is not in the data any more. A fix or an edit may have deleted it: look under Fixes."
        )
    shape = drawn(data, [row])[0]["shape"]
    return _named(row) | {
        "fields": fields(data, layer, row.own, object_id),
        "shape": shape,
        "numbers_fall": _numbers_fall(row),
    }


def adjoining(data: EditedData, object_id: int) -> list[Shown]:
    """The roads that this one could be merged with."""
    row = data.rows("rcl", [object_id]).get(object_id)
    return [_named(near.row) | {"end": end} for near, end in (roads.adjoining(data, row) if row else ())]


def near(data: EditedData, place: Place, feet: float) -> list[Shown]:
    """The points and roads within that distance of a place, the nearest first."""
    [at] = data.measured([place])
    found = [each for layer in ("ssap", "rcl") if layer in data.editable for each in data.nearest(layer, at)]
    within = sorted(
        (each for each in found if each.meters <= feet * shapes.METERS_IN_A_FOOT), key=lambda each: each.meters
    )
    return [_named(each.row) | {"distance": naming.feet(each.meters)} for each in within[:_MOST_NEAR]]


def drawn(data: EditedData, rows: Sequence[Row]) -> list[Shown]:
    """What the map shows of these features of one layer. A boundary is given no shape, since no edit changes that."""
    has_shapes = bool(rows) and rows[0].layer in ("rcl", "ssap") and data.is_drawn(rows[0].layer)
    in_degrees = data.shapes(rows, "degrees") if has_shapes else [None] * len(rows)
    return [
        {
            "layer": row.layer,
            "object_id": row.object_id,
            "shape": shapely.geometry.mapping(shape) if shape else None,
            "street": naming.street(row.values),
            "attributes": {key: row.values[key] for key in _ON_THE_MAP if row.values.get(key)},
        }
        for row, shape in zip(rows, in_degrees, strict=True)
    ]


def _numbers_fall(row: Row) -> bool:
    """Whether a road has a range that runs from high to low."""
    sides = [(row.values.get(f"from_{side}") or "", row.values.get(f"to_{side}") or "") for side in "lr"]
    return any(start.isdecimal() and end.isdecimal() and int(start) > int(end) > 0 for start, end in sides)


def _named(row: Row) -> Shown:
    ends = [row.values.get(key) or "0" for key in _ON_THE_MAP[:4]]
    return {
        "layer": row.layer,
        "object_id": row.object_id,
        "is_added": row.object_id != row.sent_id,
        "label": naming.label(row.layer, row.values),
        "ranges": "{}-{} and {}-{}".format(*ends) if row.layer == "rcl" else "",
    }
