"""Finds the profile's layers and fields in a file that uses the profile's schema, or that a mapping explains."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from qc.intake import records
from qc.intake.mapping import LayerMapping, Rule
from qc.intake.model import Area, FoundField, SourceField, SourceLayer
from qc.intake.names import plain, words
from qc.profiles.model import Layer, Profile

SHAPEFILE_NAME_LENGTH = 10
BOOKKEEPING = frozenset(
    "objectid objectid1 fid oid ogcfid shapelength shapeleng shapelen shapearea shapestlength shapestarea globalid "  # noqa: SIM905
    "createduser createddate lastediteduser lastediteddate".split()
)
REGION_LAYERS = ("provisioning", "psap")
OWN_NAME, USUAL_NAME, PART_OF_NAME, FIELDS_ALONE = 4, 3, 2, 1


@dataclass
class Match:
    """A source layer read as one of the profile's."""

    spec: Layer
    layer: SourceLayer
    rules: dict[str, Rule] = field(default_factory=dict)
    """By canonical key."""
    fields: dict[str, FoundField] = field(default_factory=dict)
    unclear: list[str] = field(default_factory=list)
    """The profile's fields whose names a shapefile cut to the same ten characters."""
    blank_as_null: bool = False
    leave_out: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """By the file's field name, the values whose features are not taken."""
    area: Area | None = None
    """Only the features in it are taken."""
    ceded: Sequence[Area] = ()
    """The areas of the layer's other sources. With none of its own, it supplies the rest."""
    dissolve: str = ""
    project_to: str = ""
    """The coordinate system of the layer's first source, where this one has another."""

    @property
    def takes_all(self) -> bool:
        return not (self.leave_out or self.area or self.ceded)

    def add(self, key: str, rule: Rule, by: Literal["name", "alias", "mapping"], cut: bool = False) -> None:
        source = self.layer.field(rule.sources[0]) if rule.sources else None
        self.rules[key] = rule
        found = FoundField("", by)
        if source:
            position, codes = self.layer.fields.index(source), source.codes if rule.is_plain else ()
            found = FoundField(source.name, by, source.type, source.width, position, cut, codes, rule.part)
        self.fields[key] = replace(found, derive=rule.derive, derived=rule.origin, default=rule.value or rule.default)
        if key == "nguid" and by == "mapping":
            self.fields[key] = replace(self.fields[key], id_form=_id_form(rule, source))

    @property
    def coverage(self) -> float:
        """The share of the fields that the profile expects which the layer has."""
        expected = [each.key for each in self.spec.fields if each.expected] or [each.key for each in self.spec.fields]
        return sum(key in self.rules for key in expected) / len(expected) if expected else 0

    @property
    def is_standard(self) -> bool:
        """It is in the profile's own schema, so a draft leaves its fields as they are."""
        return self.coverage >= 0.75

    @property
    def unused(self) -> list[str]:
        used = {*self.leave_out, *(name for rule in self.rules.values() for name in rule.sources)}
        return [
            each.name for each in self.layer.fields if each.name not in used and plain(each.name) not in BOOKKEEPING
        ]

    @property
    def in_schema(self) -> bool:
        """It has most of the profile's fields, or little else."""
        if self.spec.key in records.RECORD_LAYERS:
            return all(key in self.rules for key in records.ESSENTIAL[self.spec.key])
        return self.coverage >= 0.5 or len(self.rules) >= len(self.unused)


def _id_form(rule: Rule, source: SourceField | None) -> str:
    is_global_id = source is not None and (source.storage == "global_id" or plain(source.name).startswith("globalid"))
    return rule.template or ("{}" if is_global_id or rule.derive == "object_id" else "")


def match_fields(spec: Layer, layer: SourceLayer, given: Mapping[str, Rule] | None = None) -> Match:
    """`given` holds a mapping's rules by the profile's field name. Other fields match by name."""
    match = Match(spec, layer)
    given = given or {}
    for each in spec.fields:
        rule = given.get(each.name)
        sources = [found.name for name in (rule.sources if rule else ()) if (found := layer.field(name))]
        if rule and len(sources) == len(rule.sources):
            match.add(each.key, replace(rule, sources=tuple(sources)), "mapping")
    wanted = [each for each in spec.fields if each.name not in given]
    if spec.key in records.RECORD_LAYERS:
        known = records.recognise(layer)
        for each in wanted:
            if each.key in known:
                match.add(each.key, known[each.key], "alias")
    # A field that bears one of the profile's names is no other's alias.
    own = {each.name.casefold() for each in spec.fields}
    free = {plain(each.name): each.name for each in reversed(layer.fields) if each.name.casefold() not in own}
    for each in wanted:
        if each.key in match.rules:
            continue
        if source := layer.field(each.name):
            match.add(each.key, Rule((source.name,)), "name")
        elif name := next((plain(name) for name in (each.name, *each.aliases) if plain(name) in free), None):
            match.add(each.key, Rule((free.pop(name),)), "alias")
    if layer.format == "shapefile" or layer.cut_names:
        _match_cut_names(match, given)
    for key, within in records.WITHIN_NUMBER.get(spec.key, {}).items():
        if within in match.rules and spec.field(key):
            match.fields.setdefault(key, match.fields[within])
    return match


def as_mapped(spec: Layer, layer: SourceLayer, entry: LayerMapping) -> Match:
    """With all that a mapping says of the layer."""

    def own(name: str) -> str:
        return found.name if name and (found := layer.field(name)) else name

    return replace(
        match_fields(spec, layer, entry.fields),
        blank_as_null=entry.blank_as_null,
        leave_out={own(name): values for name, values in entry.leave_out.items()},
        area=entry.area,
        dissolve=own(entry.dissolve),
    )


def _match_cut_names(match: Match, given: Mapping[str, Rule]) -> None:
    def cut(name: str) -> str:
        return name[:SHAPEFILE_NAME_LENGTH].casefold()

    waiting = [each for each in match.spec.fields if each.key not in match.rules and each.name not in given]
    for each in waiting:
        source = next((found for name in (each.name, *each.aliases) if (found := match.layer.field(cut(name)))), None)
        if source is None:
            continue
        rivals = [other for other in match.spec.fields if other != each and cut(other.name) == cut(source.name)]
        if rivals:
            match.unclear.append(each.name)
        elif source.name in match.unused:
            match.add(each.key, Rule((source.name,)), "name" if cut(each.name) == cut(source.name) else "alias", True)


def find_layers(
    profile: Profile, keys: Iterable[str], layers: Sequence[SourceLayer]
) -> tuple[dict[str, Match], dict[str, list[str]]]:
    """The layer for each key that one plainly stands for, and the keys that several could equally stand for."""
    ranked: dict[str, list[tuple[tuple[float, ...], Match]]] = {key: [] for key in keys}
    for layer in layers:
        for evidence, match in _claims(profile, layer):
            if match.spec.key in ranked:
                usable = layer.features > 0 and match.in_schema and fits_geometry(match.spec, layer)
                rank = (usable, layer.features > 0, evidence, round(match.coverage, 1))
                ranked[match.spec.key].append((rank, match))
    found, ties = {}, {}
    for key, candidates in ranked.items():
        best = max((rank for rank, _ in candidates), default=None)
        leaders = [match for rank, match in candidates if rank == best]
        if leaders:
            found[key] = leaders[0]
        if len(leaders) > 1 and leaders[0].layer.features:
            ties[key] = [match.layer.name for match in leaders]
    return found, ties


def fits_geometry(spec: Layer, layer: SourceLayer) -> bool:
    return spec.geometry in ("table", layer.geometry)


def _claims(profile: Profile, layer: SourceLayer) -> list[tuple[int, Match]]:
    """The profile's layer that this one is best taken for, if any, with the strength of the evidence."""
    # An export from an enterprise geodatabase is named "GIS.DBO.Roads".
    name = plain(layer.name.rsplit("/", 1)[-1].removesuffix(".shp").rsplit(".", 1)[-1])
    for evidence in (OWN_NAME, USUAL_NAME):
        for spec in profile.layers.values():
            if name in map(plain, [spec.name] if evidence == OWN_NAME else [spec.key, *spec.aliases]):
                match = match_fields(spec, layer)
                needed = spec.required or spec.key in (*REGION_LAYERS, *records.RECORD_LAYERS)
                if evidence == OWN_NAME or match.coverage >= 0.5 or (needed and fits_geometry(spec, layer)):
                    return [(evidence, match)]
    scored = []
    for spec in profile.layers.values():
        if not fits_geometry(spec, layer):
            continue
        match = match_fields(spec, layer)
        named = _shared_name(spec, layer.name)
        if spec.key in records.RECORD_LAYERS:
            if named and match.in_schema:
                scored.append(((PART_OF_NAME, 1.0, named), match))
        elif named and (match.coverage >= 0.6 or not spec.fields or (spec.key == "provisioning" and named > 9)):
            scored.append(((PART_OF_NAME, round(match.coverage, 1), named), match))
        elif match.coverage >= 0.75 and (
            _says_so(match) or (spec.key in ("rcl", "ssap", "esz") and len(match.rules) > 5)
        ):
            scored.append(((FIELDS_ALONE, round(match.coverage, 1), 0), match))
    scored.sort(key=lambda each: each[0], reverse=True)
    if not scored or (len(scored) > 1 and scored[0][0] == scored[1][0]):
        return []
    return [(scored[0][0][0], scored[0][1])]


def sounds_like_layer(name: str, profile: Profile) -> bool:
    return any(_shared_name(spec, name) for spec in profile.layers.values())


def _shared_name(spec: Layer, name: str) -> int:
    """The length of the longest of the layer's usual names that `name` holds as whole words."""
    parts = words(name)[:20]
    runs = {"".join(parts[start:end]) for start in range(len(parts)) for end in range(start + 1, len(parts) + 1)}
    return max((len(each) for each in map(plain, (spec.name, spec.key, *spec.aliases)) if each in runs), default=0)


def _says_so(match: Match) -> bool:
    """Service boundaries share one set of fields, but their NGUIDs name the layer."""
    source = match.layer.field(match.fields["nguid"].source_name) if "nguid" in match.fields else None
    marks = [f":gis:{indicator.lower()}:" for indicator in match.spec.indicators]
    samples = source.samples if source else ()
    return bool(samples) and all(any(mark in sample.lower() for mark in marks) for sample in samples)
