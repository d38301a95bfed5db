from dataclasses import dataclass, field
from typing import Literal

import numpy as np

SourceKind = Literal["addresses", "parcels", "buildings", "roads"]
LeadKind = Literal["address", "building", "road", "misplaced"]
Place = tuple[float, float]
"""A longitude and a latitude."""


@dataclass(frozen=True)
class Records:
    """All that is kept of one layer of a source."""

    name: str
    kind: SourceKind
    texts: list[str]
    """Each address, or each road's name, as the source spells it. Empty where it has none."""
    towns: list[str]
    """A town, a ZIP code, or both with a comma between them."""
    shapes: np.ndarray
    """In degrees. None where it has no place."""


@dataclass
class Lead:
    key: str
    """The same for the same address or street, whichever source names it. A building's gives its place."""
    kind: LeadKind
    address: str
    place: Place | None
    message: str
    sources: list[str]
    strength: float = 1
    """Among leads that as many sources agree on, the stronger comes first."""
    addresses: int = 1
    """How many it stands for."""
    to_add: str = ""
    """The address for a new point, on the street as the county spells it."""
    is_suggested: bool = False
    """Its number is in no source, and was worked out from the road's range."""


@dataclass(frozen=True)
class Coverage:
    source: str
    kind: SourceKind
    compared: int
    lacking: int


@dataclass
class Comparison:
    leads: list[Lead] = field(default_factory=list)
    coverage: list[Coverage] = field(default_factory=list)
