"""Finds an edit's features again in a later file, to tell whether the county has made the edit in its own data.

OBJECTIDs and GlobalIDs change with an export, so a feature is known by its place, its shape and its other values.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np
import shapely

from qc.fixes.edits.asked import Place
from qc.fixes.edits.data import EditedData, Row
from qc.fixes.edits.drafts import Planned
from qc.text import trimmed

_STEPS_IN_A_DEGREE = 10**6
"""About four inches, which is far more than an export moves a vertex."""


@dataclass(frozen=True)
class Sign:
    """What a feature is known by."""

    place: Place
    outline: str
    """A hash of its shape."""
    content: str
    """A hash of its values, but for IDs and dates."""
    stacked: int = 1
    """How many features have that outline."""
    alike: int = 1
    """How many have that content too."""


@dataclass(frozen=True)
class Trace:
    """Of one change."""

    sent: Sign | None
    """The feature as it was sent."""
    before: Sign | None
    after: Sign | None
    """None for a feature that is not there then, or that has no shape."""
    crs: str

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        sent, before, after = (stored[name] and Sign(**stored[name]) for name in ("sent", "before", "after"))
        return cls(sent, before, after, stored["crs"])


def traces(data: EditedData, planned: Planned) -> list[Trace]:
    """`data` is as it was before the edit."""
    layer, as_sent = planned.before[0].layer, data.with_proposed(()).with_edits(())
    sent_rows = as_sent.rows(layer, [row.sent_id for row in planned.before])
    sent, before = _counted(as_sent, list(sent_rows.values())), _counted(data, planned.before)
    after = signs(data, [row for row in planned.after if row])
    return [
        Trace(
            None if change.is_new else sent.get(change.sent_id),
            None if change.is_new else before.get(change.object_id),
            after.get(change.feature[1]),
            crs_of(data, layer),
        )
        for change in planned.fix.changes
    ]


def signs(data: EditedData, rows: Sequence[Row]) -> dict[int, Sign]:
    """By ID, without the counts. The rows must be of one layer."""
    found = {}
    rows = [row for row in rows if data.is_drawn(row.layer)]
    for row, shape in zip(rows, data.shapes(rows, "degrees"), strict=True):
        if shape:
            vertices = shapely.get_coordinates(shape)
            steps = np.floor(vertices * _STEPS_IN_A_DEGREE + 0.317)  # Set off, since coordinates are often round.
            values = [
                (name, trimmed(row.own[name] or "")) for name in sorted(data.fields(row.layer, row.object_id).telling)
            ]
            content = repr([each for each in values if each[1]]).encode()
            found[row.object_id] = Sign(tuple(vertices[0].tolist()), _hash(steps.tobytes()), _hash(content))
    return found


def around(data: EditedData, layer: str, wanted: Sequence[Sign]) -> dict[str, list[tuple[Row, Sign]]]:
    """By outline, the features that lie where these signs do."""
    rows = data.at_places(layer, [each.place for each in wanted]) if wanted else []
    found: dict[str, list[tuple[Row, Sign]]] = {}
    its_signs = signs(data, rows)
    for row in (row for row in rows if row.object_id in its_signs):
        found.setdefault(its_signs[row.object_id].outline, []).append((row, its_signs[row.object_id]))
    return found


def crs_of(data: EditedData, layer: str) -> str:
    return _hash(data.run.layers[layer].definition.encode())


def _counted(data: EditedData, rows: Sequence[Row]) -> dict[int, Sign]:
    bare = signs(data, rows)
    near = around(data, rows[0].layer, list(bare.values())) if rows else {}
    counted = {}
    for object_id, sign in bare.items():
        contents = [its.content for _, its in near.get(sign.outline, ())] or [sign.content]
        counted[object_id] = Sign(sign.place, sign.outline, sign.content, len(contents), contents.count(sign.content))
    return counted


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]
