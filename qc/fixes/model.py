"""A fix, in the profile's terms."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from qc.intake.edits import ADDED_FROM

_ORDER = (
    "safe", "copy", "street-type", "route-type", "road-name", "point-street", "unit", "unnamed", "reverse",
    "swapped-sides", "range-share", "range-cut", "range-zero", "split", "range-extension", "parity", "zone",
    "from-road", "from-neighbors", "usual-value", "spelling", "form", "full-name", "nguid", "new-nguid",
    "place", "snap", "explode",
    "junction", "boundary",
)  # fmt: skip
RULES = {
    name: (Path(__file__).parent / "rules" / f"{name}.sql").read_text("utf-8").partition("\n")[0].removeprefix("-- ")
    for name in _ORDER
}
"""Each rule's title, which is its file's first line. Of two fixes that clash, that of the earlier rule is kept."""

EDIT = "edit"
"""The rule of a fix that a person wrote."""
FIRST_OWN_PIECE = 1000
"""The features that people add are numbered from here, apart from the pieces that a proposed fix makes."""

SHAPE = "SHAPE"
Status = Literal["unproven", "proven", "dropped", "by_hand"]


@dataclass(slots=True)
class Change:
    """What a fix does to one feature."""

    layer: str
    object_id: int
    nguid: str = ""
    label: str = ""
    street: str = ""
    new: dict[str, str | None] = field(default_factory=dict)
    """By the profile's field name. It may repeat values that stay."""
    old: dict[str, str | None] = field(default_factory=dict)
    operation: str = ""
    """`delete`, or one of `qc.intake.edits.Operation`."""
    operand: str = ""
    """WKB in hexadecimal, in the layer's own coordinate system."""
    was: str = ""
    becomes: str = ""
    is_new: bool = False
    """It adds a feature, which is made from this one."""
    piece: int = 1
    """Which of the features that are made from this one it adds, counting from 1."""
    own: dict[str, str | None] | None = None
    """In a person's edit, the new values by the file's field name. `new` is what the mapping makes of them."""
    own_was: dict[str, str | None] = field(default_factory=dict)
    """What those replace. A piece has the values of its road here, and a feature that was drawn has none."""
    shape_was: str = ""
    """In a person's edit, the shape that it replaces, in the form of `operand`. An earlier fix may have made that."""

    @property
    def sent_id(self) -> int:
        """Of the feature in the file. A person may edit a feature that an earlier fix made from that one."""
        return self.object_id % ADDED_FROM

    @property
    def feature(self) -> tuple[str, int]:
        """The layer and the ID of the feature that it changes or adds."""
        return self.layer, self.object_id + (ADDED_FROM * self.piece if self.is_new else 0)

    def differences(self) -> Iterator[tuple[str, str | None, str | None]]:
        """Each changed field with its old and its new value. A shape's are in words."""
        yield from (
            (name, self.old.get(name), new) for name, new in sorted(self.new.items()) if new != self.old.get(name)
        )
        if self.operation:
            yield SHAPE, self.was, f"a new feature, {self.becomes}" if self.is_new else self.becomes


@dataclass(slots=True, eq=False, weakref_slot=True)
class Fix:
    """One decision, which may change several features."""

    rule: str
    check_id: str
    severity: str
    first: str
    """The fingerprint of the worst finding that it cures."""
    cures: list[str]
    evidence: str
    changes: list[Change]
    longitude: float | None = None
    latitude: float | None = None
    street: str = ""
    """That finding's street."""
    shown: str | None = None
    """GeoJSON of what a changed shape becomes."""
    status: Status = "unproven"
    note: str = ""
    """Why it was dropped, or must be made by hand."""
    rivals: list["Fix"] = field(default_factory=list, repr=False)
    """Those that clash with it, and are tried if it is dropped."""

    @property
    def kind(self) -> str:
        return "safe" if self.rule == "safe" else "review"

    @property
    def turn(self) -> int:
        """Safe fixes are made first, then those for review, then people's edits. The later has the last word."""
        return {"safe": 0, EDIT: 2}.get(self.rule, 1)

    @property
    def key(self) -> str:
        """The same for the same fix in a later upload."""
        made = sorted(json.dumps([each.layer, each.new, each.operation], sort_keys=True) for each in self.changes)
        return hashlib.md5(json.dumps([self.rule, self.first, made]).encode(), usedforsecurity=False).hexdigest()
