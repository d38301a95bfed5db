"""What a receiver's data looks like, and which of our values goes into each of its fields."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, Self

import pyarrow as pa

from qc import geofiles
from qc.intake.records import RECORD_LAYERS
from qc.profiles.model import Geometry, Profile

FileFormat = Literal["gdb", "gpkg", "shp"]
FORMAT_NAMES: dict[FileFormat, str] = {"gdb": "File geodatabase", "gpkg": "GeoPackage", "shp": "Shapefiles"}
MADE_UP = {
    "street": "The whole street",
    "address": "The whole address",
    "house": "The house number with its prefix and suffix",
    "short_id": "The local part of the NGUID",
    "guid": "A GUID, made from the NGUID",
    "length": "The shape's length",
    "area": "The shape's area",
}
"""The values that are no field of ours. A road's `even:esn` is the ESN of its even side, and `esn` that of either."""
CASES = {"": "As it is", "upper": "UPPER CASE", "mixed": "Mixed Case"}


@dataclass(frozen=True)
class FormField:
    name: str
    type: str = "string"
    """As Arrow names it."""
    width: int | None = None
    fill: str = ""
    """A canonical key, or one of `MADE_UP`. With none, the field stays empty."""
    case: str = ""
    is_short: bool = False
    """A street's types and directionals are abbreviated, as in its legacy form."""
    is_required: bool = False
    allowed: tuple[str, ...] = ()
    """In upper case. With none, any value is."""

    @property
    def column(self) -> pa.Field:
        kind = pa.timestamp("ms") if self.type.startswith("timestamp") else pa.type_for_alias(self.type)
        return pa.field(self.name, kind, metadata={"GDAL:OGR:width": str(self.width)} if self.width else None)


@dataclass(frozen=True)
class FormLayer:
    name: str
    key: str
    """Of the layer of ours that fills it. With none, it stays empty."""
    geometry: Geometry
    fields: tuple[FormField, ...]
    crs: str = "EPSG:4326"
    geometry_type: str = ""
    """In pyogrio's words, if it is not the usual one."""


@dataclass(frozen=True)
class Form:
    format: FileFormat
    layers: tuple[FormLayer, ...]

    @classmethod
    def of_profile(cls, profile: Profile) -> Self:
        def allowed(domain: str | None) -> tuple[str, ...]:
            listed = profile.domains.get(domain or "")
            return tuple(each.upper() for each in listed.values) if listed else ()

        layers = []
        for layer in (each for key, each in profile.layers.items() if key not in RECORD_LAYERS):
            fields = tuple(
                FormField(
                    name=each.name,
                    type=str(geofiles.FIELD_TYPES[each.type]),
                    width=each.width if each.type == "text" else None,
                    fill=each.key,
                    case="upper" if each.upper and each.format not in ("uri", "urn") else "",
                    is_required=each.required == "yes" and not each.populated,
                    allowed=allowed(each.domain),
                )
                for each in layer.fields
            )
            layers.append(FormLayer(layer.name, layer.key, layer.geometry, fields))
        return cls("gdb", tuple(layers))

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        def fields(layer: dict[str, Any]) -> tuple[FormField, ...]:
            return tuple(FormField(**each | {"allowed": tuple(each["allowed"])}) for each in layer["fields"])

        return cls(stored["format"], tuple(FormLayer(**each | {"fields": fields(each)}) for each in stored["layers"]))

    def stored(self) -> dict[str, Any]:
        return asdict(self)

    def chosen(self, format_: Any = "", crs: str = "") -> Self:
        """With another file format or coordinate system, where one is given."""
        layers = tuple(replace(each, crs=crs or each.crs) for each in self.layers)
        return replace(self, format=format_ or self.format, layers=layers)
