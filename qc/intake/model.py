"""What goes into intake, and what it reports about the layers that it found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from qc.profiles.model import FieldType, Geometry


@dataclass(frozen=True)
class Source:
    """A file to take layers from. Of several, the first that holds a layer supplies it."""

    path: Path
    name: str
    """The file's name as its sender knows it, for messages."""
    layers: frozenset[str] | None = None
    """The only layer keys to take from it; None takes all."""
    mapping: str = ""
    """The text of a mapping file."""
    dataset: str = ""
    """Which geodatabase, where the archive holds several."""


@dataclass(frozen=True)
class FoundField:
    """Where one of the profile's fields comes from."""

    source_name: str
    """Empty for a constant."""
    matched_by: Literal["name", "alias", "mapping"]
    """`name` ignores case. A field that a mapping supplies is not judged on its layout or type."""
    type: FieldType | None = None
    width: int | None = None
    position: int = 0


@dataclass(frozen=True)
class FoundLayer:
    """A source layer that stands for one of the profile's layers."""

    key: str
    source: Source
    source_name: str
    format: Literal["geodatabase", "geopackage", "shapefile", "geojson", "text", "excel"]
    geometry: Geometry
    features: int
    fields: Mapping[str, FoundField] = field(default_factory=dict)
    """By canonical key. A field that the source lacks is absent."""
    crs: str = ""
    """The coordinate system's name."""
    unusable: str = ""
    """Why its geometry cannot be used, as a sentence: wrong type, or a missing or impossible coordinate system."""
    unusable_reason: Literal["", "geometry-type", "no-crs", "wrong-crs"] = ""
