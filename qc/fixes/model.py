"""A fix, in the profile's terms."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

_ORDER = (
    "safe", "copy", "street-type", "route-type", "road-name", "point-street", "unit", "unnamed", "reverse",
    "swapped-sides", "range-share", "range-cut", "range-zero", "split", "range-extension", "parity", "zone",
    "from-road", "from-neighbors", "usual-value", "form", "full-name", "nguid", "new-nguid", "place", "snap", "explode",
    "junction", "boundary",
)  # fmt: skip
RULES = {
    name: (Path(__file__).parent / "rules" / f"{name}.sql").read_text("utf-8").partition("\n")[0].removeprefix("-- ")
    for name in _ORDER
}
"""Each rule's title, which is its file's first line. Of two fixes that clash, that of the earlier rule is kept."""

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

    def differences(self) -> Iterator[tuple[str, str | None, str | None]]:
        """Each changed field with its old and its new value. A shape's are in words."""
        yield from (
            (name, self.old.get(name), new) for name, new in sorted(self.new.items()) if new != self.old.get(name)
        )
        if self.operation:
            yield SHAPE, self.was, f"a new feature, {self.becomes}" if self.is_new else self.becomes


@dataclass(slots=True, eq=False)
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
    def key(self) -> str:
        """The same for the same fix in a later upload."""
        made = sorted(json.dumps([each.layer, each.new, each.operation], sort_keys=True) for each in self.changes)
        return hashlib.md5(json.dumps([self.rule, self.first, made]).encode(), usedforsecurity=False).hexdigest()
