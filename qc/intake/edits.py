"""Edits to a file's features, in the file's own terms."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

SOURCE_ID = "UPLOAD_OID"
"""The field in which changed features keep the OBJECTID that they were sent with."""
ADDED_FROM = 2**40
"""An added feature is read with an ID from here on, which no file that can be written has."""

Operation = Literal["place", "move_start", "move_end", "keep_start", "keep_end", "keep_part", "reverse", "add", "cut"]
"""What is done to a shape, with another in the file's coordinate system. The other takes its place. A line's end is
moved to a place, the line is kept up to a place or on from it, or only its part at a place is kept. Reversing a line
needs no other shape. A polygon gains some ground or loses it."""

Grid = tuple[float, float, float]
"""To which a geodatabase rounds coordinates: the X and Y of its origin, and the size of one step."""


@dataclass
class Edit:
    """All that is done to one feature."""

    object_id: int
    values: dict[str, str | None] = field(default_factory=dict)
    """By the file's field name."""
    operations: list[tuple[Operation, bytes]] = field(default_factory=list)
    deleted: bool = False
    copy_of: int | None = None
    """It is a new feature, made from that one as it was sent."""
    grid: Grid | None = None
    """A changed shape is fitted to it, so that writing the shape changes nothing more."""

    @property
    def sent_id(self) -> int:
        """Of the feature in the file that it starts from."""
        return self.object_id if self.copy_of is None else self.copy_of


Edits = Mapping[str, Mapping[int, Edit]]
"""By the file's layer name and object ID."""
