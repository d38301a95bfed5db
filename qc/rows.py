"""Puts into words a row that stands for several findings. qc/checks/macros/rows.sql decides which share one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from qc.checks import CATALOGUE
from qc.intake.errors import listed

NOUNS = {"rcl": "road", "ssap": "point", "ali": "ALI record", "msag": "MSAG record"}
FLOOD_SHARE, FLOOD_FEATURES = 0.25, 20
"""A check that reports so much of a mapped layer says more about the mapping than about the data."""
FLOODS = {
    "nguid-format": "The mapping can rewrite your NGUIDs in the standard's format. It can also build NGUIDs "
    "from your own IDs, if you give it your NGUID domain.",
    "nguid-duplicate": (
        "The field that is mapped as the ID may hold something else, such as the ID of the point's road."
    ),
    "address-duplicate": "A unit, a directional or a community may not be mapped.",
    "road-range-overlap": "A directional or a community may not be mapped.",
    "address-no-street": "The street's parts may be mapped in one way for the roads and in another for the points.",
    "address-no-number": "The wrong field may be read as the number.",
    "address-wrong-side": "The left and right ranges may be swapped.",
    "address-out-of-range": "The wrong fields may be read as the ranges.",
    "value-required": (
        "The wrong field may be mapped to a required field, or the required field may need a default value."
    ),
    "value-domain": (
        "The wrong field may be mapped, or the mapping may need to replace your values with the standard's."
    ),
    "value-format": "The wrong field may be mapped.",
    "value-whitespace": "The mapping has an option to read empty text as null.",
}


def counted(count: int, layer: str) -> str:
    """As in "1 road" and "2,040 points"."""
    return f"{count:,} {NOUNS.get(layer, 'feature')}{'' if count == 1 else 's'}"


@dataclass(frozen=True)
class Row:
    """The first of its findings, and how many there are."""

    check_id: str
    layer: str
    message: str
    street: str
    findings: int
    fields: Sequence[str] = ()
    """For findings about a layer's schema, the fields of them all."""

    @property
    def is_about_schema(self) -> bool:
        return self.check_id in CATALOGUE and CATALOGUE[self.check_id].family == "schema"

    def text(self, summary: Mapping[str, Any]) -> str:
        kind = CATALOGUE[self.check_id].one_row if self.check_id in CATALOGUE else ""
        layer = summary["layers"].get(self.layer, {})
        if self.findings == 1 or kind in ("twins", "pair", ""):
            return self.message
        if kind == "layer":
            fault = "has no field for" if self.check_id == "field-missing" else "differs from the standard in"
            return f"{layer.get('label', self.layer)} {fault} {listed(self.fields, 12)}."
        more = counted(self.findings - 1, self.layer).replace(" ", " more ", 1)
        if kind == "street":
            return f"{self.message} The same goes for {more} on {self.street}."
        return f"{self.message} The same goes for {more}."


def floods(summary: Mapping[str, Any], features: Iterable[tuple[str, str, int]]) -> list[str]:
    """A sentence on each flood that points to the mapping. `features` has a check, a layer and how many it reports."""
    sentences = []
    for check_id, key, count in sorted(features, key=lambda each: -each[2]):
        layer = summary["layers"].get(key, {})
        if (
            "own_names" in layer
            and check_id in FLOODS
            and count >= max(FLOOD_FEATURES, FLOOD_SHARE * layer["features"])
        ):
            share = f"{count:,} of the {counted(layer['features'], key)}"
            sentences.append(f"{share} have the finding “{CATALOGUE[check_id].title}”. {FLOODS[check_id]}")
    return sentences
