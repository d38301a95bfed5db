"""What a run is told of each layer that was found: its fields, and whether its shapes can be used."""

from collections.abc import Sequence
from dataclasses import replace

from qc.intake import crs
from qc.intake.matching import Match, fits_geometry
from qc.intake.model import FoundField, FoundLayer, Source

HOLDS = {"point": "points", "line": "lines", "polygon": "polygons", "table": "no geometry"}
DEFINE = "set the right one with the Define Projection tool"


def judge(source: Source, matches: dict[str, Match]) -> dict[str, FoundLayer]:
    found = {key: _judge_layer(source, match) for key, match in matches.items()}
    placed = {
        key: (match.layer, system)
        for key, match in matches.items()
        if match.spec.geometry != "table" and not found[key].unusable and (system := crs.identify(match.layer.crs))
    }
    for key in crs.strays(placed):
        why = f"{matches[key].layer.name} is marked as {found[key].crs}, which puts it far from the others; {DEFINE}."
        found[key] = replace(found[key], unusable=why, unusable_reason="wrong-crs", definition="")
    return found


def _judge_layer(source: Source, match: Match) -> FoundLayer:
    spec, layer = match.spec, match.layer
    found = FoundLayer(spec.key, source, layer.name, layer.format, layer.geometry, layer.features, match.fields)
    if spec.geometry == "table":
        return replace(found, geometry="table")
    if not fits_geometry(spec, layer):
        why = f"{layer.name} holds {HOLDS[layer.geometry]}, not {HOLDS[spec.geometry]}; send the right layer."
        return replace(found, unusable=why, unusable_reason="geometry-type")
    system = crs.identify(layer.crs)
    if system is None:
        cure = "send its .prj file with it" if layer.format == "shapefile" and not layer.crs else DEFINE
        return replace(found, unusable=f"{layer.name} has no coordinate system; {cure}.", unusable_reason="no-crs")
    found = replace(found, crs=system.name)
    if why := crs.contradiction(layer, system):
        why = f"{layer.name} is marked as {system.name}, but {why}; {DEFINE}."
        return replace(found, unusable=why, unusable_reason="wrong-crs")
    return replace(found, definition=layer.crs)


def is_same_system(one: str, other: str) -> bool:
    """True too where either is unknown, since such a layer's shapes are not loaded."""
    first, second = crs.identify(one), crs.identify(other)
    return not (first and second) or bool(first.authority and first.authority == second.authority)


def as_one(parts: Sequence[FoundLayer]) -> FoundLayer:
    """A layer of several sources. The shapes of all must be usable."""
    keys = dict.fromkeys(key for part in parts for key in part.fields)
    fields = {key: _field_of_all([part.fields[key] for part in parts if key in part.fields]) for key in keys}
    whole = replace(
        parts[0],
        features=sum(part.features for part in parts),
        left_out=sum(part.left_out for part in parts),
        fields=fields,
        parts=tuple(parts),
    )
    if bad := next((part for part in parts if part.unusable), None):
        return replace(whole, unusable=bad.unusable, unusable_reason=bad.unusable_reason, definition="")
    return whole


def _field_of_all(found: Sequence[FoundField]) -> FoundField:
    """No one source's layout or codes hold for all. It counts as derived only if each derives it in the same way."""
    first, is_alike = found[0], len({each.derive for each in found}) == 1
    id_form = next((each.id_form for each in found if each.id_form), "")
    return replace(first, matched_by="mapping", codes=(), derive=first.derive * is_alike, id_form=id_form)
