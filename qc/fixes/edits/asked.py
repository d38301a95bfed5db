"""What a person asks to have edited."""

from dataclasses import dataclass, field

KINDS = ("values", "replace", "suggestion", "delete", "move", "add", "reverse", "split", "merge", "move_end")
MOST_FEATURES = 5000
"""In one edit. More than this is a job for Calculate Field, or for the mapping."""

Place = tuple[float, float]
"""A longitude and a latitude."""


class Refused(Exception):
    """The edit cannot be made. The message says why, and `field` names the file's field that is at fault, if any."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field


@dataclass(frozen=True)
class Suggestion:
    """What one finding suggests for its feature."""

    object_id: int
    values: dict[str, str | None] = field(default_factory=dict)
    """By the profile's field name."""
    road: int | None = None
    """The road whose street it should take."""


@dataclass(frozen=True)
class Asked:
    kind: str
    layer: str
    object_ids: list[int] = field(default_factory=list)
    values: dict[str, str | None] = field(default_factory=dict)
    """By the file's field name."""
    old_values: dict[str, str | None] = field(default_factory=dict)
    """To replace: only a feature that has these values gets `values`."""
    suggestions: list[Suggestion] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    """One place, or the vertices of a new road."""
    end: str = ""
    """Which end to move: `from` or `to`. Otherwise it is the end that is nearer to the place."""
    other: int | None = None
    """The road to merge with."""
    keep_numbers: bool = False
    """To reverse only the line, and leave each address where it is on the ground."""
    address: str = ""
    """Of a new point, such as "33 Broadway"."""
    snap_feet: float | None = None
    """How far a road's end reaches for another road. Otherwise it is as far as a loose end is looked for."""
