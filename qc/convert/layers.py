"""Decides which of a file's layers are converted, and which are copied as they are."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from qc.errors import CannotCheck
from qc.intake import SourceFile, SourceLayer
from qc.intake.errors import listed
from qc.intake.matching import Match, find_layers, fits_geometry, match_fields
from qc.intake.records import RECORD_LAYERS
from qc.profiles import Layer, load_profile


@dataclass
class Pairing:
    source: SourceLayer
    name: str
    """Its name in the new geodatabase."""
    layer: Layer | None = None
    """Version 2's layer; None for one that is copied."""
    names: Mapping[str, str] = field(default_factory=dict)
    """The source's field names, by version 1's keys."""
    doubt: str = ""
    """Why it was not converted, where a person should know."""


def pair_layers(file: SourceFile) -> list[Pairing]:
    old, new = load_profile("capcog-v1"), load_profile("capcog-v2")
    found, ties = find_layers(old, old.layers, list(file.layers.values()))
    if ties:
        key, names = next(iter(ties.items()))
        raise CannotCheck(
            f"{file.source.name} has several layers that could be its {old.layers[key].label} ({listed(names)}); "
            f"rename the one to convert to {old.layers[key].name}."
        )
    pairings = {
        match.layer.name: _pair(match, new.layers[key])
        for key, match in found.items()
        if key not in RECORD_LAYERS and match.spec.fields
    }
    if not any(each.layer for each in pairings.values()):
        raise CannotCheck(
            f"{file.source.name} has no layer in CAPCOG's version 1 schema, so there is nothing to convert; "
            "`ng911qc inspect` shows what it holds."
        )
    result = [pairings.get(name) or Pairing(layer, name) for name, layer in file.layers.items()]
    _name_copies(result)
    return result


def _pair(match: Match, layer: Layer) -> Pairing:
    source = match.layer
    # Names alone cannot tell: version 1's ST_NAME is version 2's St_Name.
    as_new = match_fields(layer, source)
    if as_new.coverage >= 0.5 and len(as_new.fields) > len(match.fields):
        return Pairing(source, source.name)
    if match.coverage < 0.5 or not fits_geometry(layer, source):
        doubt = f"It is named like version 1's {layer.label} but has other fields or shapes, so it was only copied."
        return Pairing(source, source.name, doubt=doubt)
    return Pairing(source, layer.name, layer, {key: each.source_name for key, each in match.fields.items()})


def _name_copies(pairings: list[Pairing]) -> None:
    """A copy keeps its name, unless a geodatabase forbids it or a converted layer now has it."""
    taken = {each.name.casefold() for each in pairings if each.layer}
    for each in pairings:
        if each.layer is None:
            each.name = re.sub(r"\W", "_", each.name)
            while each.name.casefold() in taken:
                each.name += "_V1"
            taken.add(each.name.casefold())
