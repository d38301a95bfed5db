"""Mapping files: which layer and fields of a county's own schema stand for the profile's."""

import difflib
import tomllib
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any

from qc.errors import CannotCheck
from qc.intake.answers import Answers
from qc.intake.rules import Rule, is_names, parse_rule, toml_key, toml_list, toml_text, write_rule
from qc.profiles.model import Layer, Profile

VERSION = 1
LATEST_VERSION = 2
"""Adds answers and derived values. A mapping that uses neither is still written as version 1."""


@dataclass
class LayerMapping:
    layer: str | None = None
    """None finds the layer by its name; empty takes none."""
    fields: dict[str, Rule] = field(default_factory=dict)
    """By the profile's field name."""
    blank_as_null: bool = False
    doubts: dict[str, str] = field(default_factory=dict, compare=False)
    """In a draft, why a field's guess is unsure. This and `remarks` are written as comments, and not read back."""
    remarks: list[str] = field(default_factory=list, compare=False)


@dataclass
class Mapping:
    layers: dict[str, LayerMapping] = field(default_factory=dict)
    seen: dict[str, list[str]] = field(default_factory=dict)
    """The fields of each source layer when the mapping was made, by which a change of schema is noticed."""
    answers: Answers = field(default_factory=Answers)
    """What its constants and NGUIDs were drafted from. Reading goes by the rules alone."""
    remarks: list[str] = field(default_factory=list, compare=False)

    @property
    def version(self) -> int:
        layers = self.layers.values()
        first = all(
            not each.blank_as_null and all(rule.is_first_version for rule in each.fields.values()) for each in layers
        )
        return VERSION if first and not self.answers else LATEST_VERSION


def parse_mapping(text: str, profile: Profile) -> Mapping:
    try:
        data = tomllib.loads(text.lstrip("\ufeff"))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise CannotCheck(f"The mapping file is not valid TOML: {error}.") from None
    if data.pop("version", VERSION) not in (VERSION, LATEST_VERSION):
        raise CannotCheck(
            f"The mapping file is not of version {VERSION} or {LATEST_VERSION}, which this release reads."
        )
    seen = data.pop("seen", {})
    if not isinstance(seen, dict) or not all(is_names(names) for names in seen.values()):
        raise CannotCheck("In the mapping file, [seen] must list field names under each layer's name.")
    mapping = Mapping(seen=seen, answers=_parse_answers(data.pop("answers", {})))
    for key, table in data.items():
        if key not in profile.layers:
            raise CannotCheck(
                f"The mapping file has [{key}], which is no layer of {profile.key}{_nearest(key, profile.layers)}."
            )
        mapping.layers[key] = _parse_layer(table, profile.layers[key], profile.key)
    return mapping


def write_mapping(mapping: Mapping, heading: str = "") -> str:
    lines = [*map(_comment, heading.splitlines()), f"version = {mapping.version}"]
    if mapping.answers:
        lines += ["", "# What the constants and NGUIDs below were made from.", "[answers]"]
        lines += [f"{name} = {toml_text(value)}" for name, value in asdict(mapping.answers).items() if value]
    for key, layer in mapping.layers.items():
        lines += ["", f"[{toml_key(key)}]"]
        if layer.layer is not None:
            lines.append(f"layer = {toml_text(layer.layer)}")
        if layer.blank_as_null:
            lines.append("blank_as_null = true")
        if layer.fields:
            lines.append(f"[{toml_key(key)}.fields]")
        for name in sorted(layer.fields, key=lambda name: name not in layer.doubts):
            lines += [_comment(f"UNSURE: {layer.doubts[name]}")] if name in layer.doubts else []
            lines.append(f"{toml_key(name)} = {write_rule(layer.fields[name])}")
        lines += map(_comment, layer.remarks)
    lines += ["", *map(_comment, mapping.remarks)] if mapping.remarks else []
    if mapping.seen:
        lines += ["", "# The fields that each layer had, so that a change of schema is noticed.", "[seen]"]
        lines += [f"{toml_key(name)} = {toml_list(fields)}" for name, fields in mapping.seen.items()]
    return "\n".join(lines) + "\n"


def _comment(text: str) -> str:
    """A value from the data must not end the comment, nor steer the terminal."""
    return "# " + "".join(each if each.isprintable() else " " for each in text)


def _parse_answers(table: Any) -> Answers:
    known = asdict(Answers())
    if not isinstance(table, dict) or not all(name in known and isinstance(table[name], str) for name in table):
        raise CannotCheck(f"In the mapping file, [answers] takes only {', '.join(known)}, each in quotation marks.")
    return Answers(**table)


def _parse_layer(table: Any, layer: Layer, profile_key: str) -> LayerMapping:
    if (
        not isinstance(table, dict)
        or set(table) - {"layer", "fields", "blank_as_null"}
        or not isinstance(table.get("blank_as_null", False), bool)
        or not isinstance(table.get("layer", ""), str)
        or not isinstance(table.get("fields", {}), dict)
    ):
        raise CannotCheck(
            f'In the mapping file, [{layer.key}] takes only layer = "Name" and blank_as_null = true; '
            f"put fields under [{layer.key}.fields]."
        )
    names = {name.casefold(): each.name for each in layer.fields for name in (each.key, *each.aliases)}
    names |= {each.name.casefold(): each.name for each in layer.fields}
    rules = {}
    for given, rule in table.get("fields", {}).items():
        name = names.get(given.casefold())
        if name is None:
            raise CannotCheck(
                f"The mapping file has {given} under [{layer.key}.fields], which is no field of that layer in "
                f"{profile_key}{_nearest(given, (each.name for each in layer.fields))}."
            )
        if name in rules:
            raise CannotCheck(f"The mapping file gives {name} twice under [{layer.key}.fields]; remove one.")
        key = next(each.key for each in layer.fields if each.name == name)
        rules[name] = parse_rule(rule, key, f"In the mapping file, {given} under [{layer.key}.fields]")
    return LayerMapping(table.get("layer"), rules, table.get("blank_as_null", False))


def _nearest(name: str, names: Iterable[str]) -> str:
    spelled = {each.lower(): each for each in names}
    close = difflib.get_close_matches(name.lower(), spelled, 1, 0.7)
    return f"; did you mean {spelled[close[0]]}" if close else "; remove it, or choose the profile that it was made for"
