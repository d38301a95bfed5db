"""A file's layers as JSON, so that a page can show them long after the file was read."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from qc.intake.model import SourceField, SourceLayer

VERSION = 1


def layers_to_json(layers: Iterable[SourceLayer]) -> dict[str, Any]:
    kept = ("name", "format", "geometry", "features")
    return {
        "version": VERSION,
        "layers": [
            {**{name: getattr(layer, name) for name in kept}, "fields": [asdict(each) for each in layer.fields]}
            for layer in layers
        ],
    }


def layers_from_json(stored: dict[str, Any]) -> list[SourceLayer]:
    def field(each: dict[str, Any]) -> SourceField:
        return SourceField(**{**each, "samples": tuple(each["samples"])})

    return [SourceLayer(**{**each, "fields": tuple(map(field, each["fields"]))}) for each in stored.get("layers", ())]
