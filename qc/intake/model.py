"""What goes into intake, and what it reports about the layers that it found."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from qc.intake.answers import Answers
from qc.intake.edits import Edits, Grid
from qc.intake.rules import Rule
from qc.profiles.model import FieldType, Geometry

Format = Literal["geodatabase", "geopackage", "shapefile", "geojson", "text", "excel", "dbase", "parquet"]
TABLE_FORMATS = ("text", "excel", "dbase")
Storage = Literal["", "boolean", "short", "day", "binary", "guid", "global_id", "guid_text"]
"""`day` is a date with no time. `guid_text` is text that holds only GUIDs, as a GlobalID does once it is exported."""
GUID = re.compile(r"\{[0-9A-F]{8}(-[0-9A-F]{4}){3}-[0-9A-F]{12}\}")

OBJECT_ID = "__object_id"
"""The first column of every batch."""
GEOMETRY = "__geometry"
"""The column of a batch that holds ISO WKB."""
DATE_TIME = (b"GDAL:OGR:type", b"DateTime")
"""The metadata of a column of dates with times. They come as ISO 8601 text, since each may have its own offset."""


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
    whole: bool = False
    """Unpack a geodatabase's indexes too, which reading does without and ArcGIS does not, to hand it back."""
    answers: Answers = field(default_factory=Answers)
    """What is known of the county, for the draft of a mapping."""
    ask: bool = False
    """Raise NeedsMapping even if it can be read, because its sender wants to change the mapping."""
    edits: Edits = field(default_factory=dict, compare=False)
    """It is read as if these had been made."""
    is_for_comparing: bool = False
    """It is only read, and never checked or written. So it may also be GeoParquet, or tables of any name."""


@dataclass(frozen=True)
class SourceField:
    """A field as the file has it."""

    name: str
    type: FieldType = "text"
    width: int | None = None
    alias: str = ""
    samples: tuple[str, ...] = ()
    """Its commonest values, among all rows after a survey. Empty where they could name a subscriber or a telephone."""
    codes: tuple[int, ...] = ()
    """Of an integer field, the codes that its coded-value domain or the layer's subtypes allow."""
    filled: int | None = None
    """How many rows have a value, once the whole layer has been surveyed."""
    remark: str = ""
    """What the survey noticed about a field that it could not place."""
    nullable: bool = True
    storage: Storage = ""
    """How it is stored, where it can hold less than its `type` says."""
    exact_type: str = field(default="string", compare=False)
    """As Arrow names it."""


@dataclass(frozen=True)
class Guess:
    """What a layer's names and values say of one canonical key, whatever the profile."""

    key: str
    rule: Rule
    doubt: str = ""
    """Why it is unsure, as a sentence."""
    changed_by: tuple[str, ...] = ()
    """The transforms that would change its values."""


@dataclass(frozen=True)
class CloseCall:
    """Another reading that fits about as well as the guesses for some keys do."""

    keys: tuple[str, ...]
    other: tuple[Guess, ...]
    examples: tuple[dict[str, str], ...]
    """A few rows that the two read differently, in the form of `SourceLayer.examples`."""


@dataclass(frozen=True)
class Area:
    """The polygons of one of the file's layers: all of them, or those with one value in a field."""

    layer: str
    field: str = ""
    value: str = ""

    def __str__(self) -> str:
        return f"{self.value} in {self.layer}" if self.field else self.layer


@dataclass(frozen=True)
class SourceLayer:
    """A layer, table or sheet as the file has it."""

    name: str
    format: Format
    geometry: Geometry
    features: int
    fields: tuple[SourceField, ...] = ()
    geometry_type: str = ""
    """As GDAL names it, such as "MultiLineString Z"."""
    crs: str = ""
    """`EPSG:2277` or WKT; empty when it has none."""
    positions: tuple[tuple[float, float], ...] = ()
    """A vertex from each of its first features."""
    bounds: tuple[float, float, float, float] | None = None
    guesses: tuple[Guess, ...] | None = field(default=None, compare=False)
    """From a survey of its rows. With none, guesses go by the names and samples."""
    examples: tuple[dict[str, str], ...] = field(default=(), compare=False)
    """A few rows that differ from each other, with the fields that may show samples."""
    grid: Grid | None = None
    """To which a written shape is rounded: the geodatabase table's own, or the one that a copy of the layer gets."""
    has_m: bool = False
    """Its shapes have M values, which `geometry_type` does not tell."""
    cut_names: bool = False
    """It is our copy of a shapefile, which may have cut its field names."""
    id_shift: int = 0
    """In our copy of a layer, how much higher the OBJECTIDs are than the original's. A shapefile counts from 0."""
    close_calls: tuple[CloseCall, ...] = field(default=(), compare=False)

    def field(self, name: str) -> SourceField | None:
        """The field of that name, in any case if none has it exactly."""
        exact = next((each for each in self.fields if each.name == name), None)
        return exact or next((each for each in self.fields if each.name.casefold() == name.casefold()), None)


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
    cut: bool = False
    """A shapefile cut the name to ten characters, which is no misspelling."""
    codes: tuple[int, ...] = ()
    """The codes that the file's own domain allows, where the field is loaded as it is. Empty allows any value."""
    part: str = ""
    """The part of the source field that is taken, as a mapping names it."""
    derive: str = ""
    """How a mapping works it out, as `Rule.derive` has it."""
    derived: str = ""
    """The same in words, or those for a constant, a default or a completed NGUID. Empty for a value as sent."""
    default: str = ""
    id_form: str = ""
    """Of an NGUID that the mapping derives, its template. `{}` alone is a GlobalID as it is."""


@dataclass(frozen=True)
class FoundLayer:
    """A source layer that stands for one of the profile's layers."""

    key: str
    source: Source
    source_name: str
    format: Format
    geometry: Geometry
    features: int
    fields: Mapping[str, FoundField] = field(default_factory=dict)
    """By canonical key. A field that the source lacks is absent."""
    crs: str = ""
    """The coordinate system's name."""
    unusable: str = ""
    """Why its geometry cannot be used, as a sentence: wrong type, or a missing or impossible coordinate system."""
    unusable_reason: Literal["", "geometry-type", "no-crs", "wrong-crs"] = ""
    definition: str = ""
    """The coordinate system as `crs.identify` takes it, where the geometry can be used."""
    movable: bool = False
    """Its datum may differ from that of the run's other layers, so the engine may shift it to fit them."""
    left_out: int = 0
    """How many of the source's features the mapping does not take. `features` does not count them."""
    dissolved_by: str = ""
    """The field by which its polygons are made from the source's. Such a layer changes only with its source."""
    parts: tuple["FoundLayer", ...] = ()
    """Where it has several sources, each of them alone. It then has the name of the first, and the fields of all."""
    id_offset: int = 0
    """Of a part: see `qc.intake.parts`."""
