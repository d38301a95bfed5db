"""Edits to a file's features, in the file's own terms."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

SOURCE_ID = "UPLOAD_OID"
"""The field in which changed features keep the OBJECTID that they were sent with."""
ADDED_FROM = 2**40
"""An added feature is read with an ID from here on, which no file that can be written has."""

Operation = Literal["place", "move_start", "move_end", "keep_start", "keep_end", "add", "cut"]
"""What is done to a shape, with another in the file's coordinate system. A point is put at a place; a line's end is
moved to one, or the line is kept up to one or on from it; a polygon gains some ground or loses it."""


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

    @property
    def sent_id(self) -> int:
        """Of the feature in the file that it starts from."""
        return self.object_id if self.copy_of is None else self.copy_of


Edits = Mapping[str, Mapping[int, Edit]]
"""By the file's layer name and object ID."""
