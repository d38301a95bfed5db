"""Mapping files: which layer and fields of a county's own schema stand for the profile's."""

import difflib
import tomllib
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any

from qc.errors import CannotCheck
from qc.intake.answers import Answers
from qc.intake.model import Area
from qc.intake.parts import MOST_SOURCES, layer_key, part_key, parts_among
from qc.intake.rules import (
    Rule,
    is_names,
    needs_version_3,
    parse_rule,
    scalar,
    toml_key,
    toml_list,
    toml_text,
    write_rule,
)
from qc.profiles.model import Profile

VERSION = 1
LATEST_VERSION = 3
"""Version 2 adds answers and derived values. Version 3 adds which rows are taken, further sources, dissolving, and the
rules that `needs_version_3` names. A mapping is written as the lowest version that has all that it uses."""
_LAYER_KEYS = ("layer", "fields", "blank_as_null", "leave_out", "area", "dissolve")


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
    leave_out: dict[str, list[str]] = field(default_factory=dict)
    area: Area | None = None
    dissolve: str = ""
    """These three are as `Match` has them."""


@dataclass
class Mapping:
    layers: dict[str, LayerMapping] = field(default_factory=dict)
    """By the profile's layer key. A layer's further sources have keys such as `ssap.source2`: see `parts`."""
    seen: dict[str, list[str]] = field(default_factory=dict)
    """The fields of each source layer when the mapping was made, by which a change of schema is noticed."""
    answers: Answers = field(default_factory=Answers)
    """What its constants and NGUIDs were drafted from. Reading goes by the rules alone."""
    remarks: list[str] = field(default_factory=list, compare=False)

    @property
    def version(self) -> int:
        layers = self.layers.values()
        if any(key != layer_key(key) or _needs_version_3(each) for key, each in self.layers.items()):
            return LATEST_VERSION
        first = all(
            not each.blank_as_null and all(rule.is_first_version for rule in each.fields.values()) for each in layers
        )
        return VERSION if first and not self.answers else 2


def _needs_version_3(layer: LayerMapping) -> bool:
    is_new = any(needs_version_3(name, rule) for name, rule in layer.fields.items())
    return bool(is_new or layer.leave_out or layer.area or layer.dissolve)


def parse_mapping(text: str, profile: Profile) -> Mapping:
    try:
        data = tomllib.loads(text.lstrip("\ufeff"))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise CannotCheck(f"The mapping file is not valid TOML: {error}.") from None
    if data.pop("version", VERSION) not in range(VERSION, LATEST_VERSION + 1):
        raise CannotCheck(
            f"The mapping file is not of version {VERSION} to {LATEST_VERSION}, which this release reads."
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
        for part, own in _tables_by_part(key, table).items():
            mapping.layers[part] = _parse_layer(own, part, profile)
    _refuse_shared_sources(mapping)
    return mapping


def _tables_by_part(key: str, table: Any) -> dict[str, Any]:
    numbers = [
        number for number in range(2, MOST_SOURCES + 1) if isinstance(table, dict) and f"source{number}" in table
    ]
    further = {part_key(key, number): table.pop(f"source{number}") for number in numbers}
    return {key: table} | further


def _refuse_shared_sources(mapping: Mapping) -> None:
    """The features of a further source are read with other IDs, which would confuse any other use of that layer."""
    names = [each.layer.casefold() for each in mapping.layers.values() if each.layer]
    for part, entry in mapping.layers.items():
        if part != layer_key(part) and (not entry.layer or names.count(entry.layer.casefold()) > 1):
            raise CannotCheck(
                f'In the mapping file, [{part}] needs layer = "Name", of a layer that it uses nowhere else.'
            )


def write_mapping(mapping: Mapping, heading: str = "") -> str:
    lines = [*map(_comment, heading.splitlines()), f"version = {mapping.version}"]
    if mapping.answers:
        lines += ["", "# What the constants and NGUIDs below were made from.", "[answers]"]
        lines += [f"{name} = {toml_text(value)}" for name, value in asdict(mapping.answers).items() if value]
    parts = [part for key in dict.fromkeys(map(layer_key, mapping.layers)) for part in parts_among(key, mapping.layers)]
    for part in parts:
        layer, table = mapping.layers[part], ".".join(map(toml_key, part.split(".")))
        lines += ["", f"[{table}]"]
        if layer.layer is not None:
            lines.append(f"layer = {toml_text(layer.layer)}")
        if layer.blank_as_null:
            lines.append("blank_as_null = true")
        lines += _selection_lines(layer)
        if layer.fields:
            lines.append(f"[{table}.fields]")
        for name in sorted(layer.fields, key=lambda name: name not in layer.doubts):
            lines += [_comment(f"UNSURE: {line}") for line in layer.doubts.get(name, "").split("\n") if line]
            lines.append(f"{toml_key(name)} = {write_rule(layer.fields[name])}")
        lines += map(_comment, layer.remarks)
    lines += ["", *map(_comment, mapping.remarks)] if mapping.remarks else []
    if mapping.seen:
        lines += ["", "# The fields that each layer had, so that a change of schema is noticed.", "[seen]"]
        lines += [f"{toml_key(name)} = {toml_list(fields)}" for name, fields in mapping.seen.items()]
    return "\n".join(lines) + "\n"


def _selection_lines(layer: LayerMapping) -> list[str]:
    left_out = ", ".join(f"{toml_key(name)} = {toml_list(values)}" for name, values in layer.leave_out.items())
    area = {name: text for name, text in asdict(layer.area).items() if text} if layer.area else {}
    settings = {
        "dissolve": layer.dissolve and toml_text(layer.dissolve),
        "leave_out": left_out and f"{{ {left_out} }}",
        "area": area and f"{{ {', '.join(f'{name} = {toml_text(text)}' for name, text in area.items())} }}",
    }
    return [f"{name} = {text}" for name, text in settings.items() if text]


def _comment(text: str) -> str:
    """A value from the data must not end the comment, nor steer the terminal."""
    return "# " + "".join(each if each.isprintable() else " " for each in text)


def _parse_answers(table: Any) -> Answers:
    known = asdict(Answers())
    if not isinstance(table, dict) or not all(name in known and isinstance(table[name], str) for name in table):
        raise CannotCheck(f"In the mapping file, [answers] takes only {', '.join(known)}, each in quotation marks.")
    return Answers(**table)


def _parse_layer(table: Any, part: str, profile: Profile) -> LayerMapping:
    layer = profile.layers[layer_key(part)]
    if (
        not isinstance(table, dict)
        or set(table).difference(_LAYER_KEYS)
        or not isinstance(table.get("blank_as_null", False), bool)
        or not isinstance(table.get("layer", ""), str)
        or not isinstance(table.get("fields", {}), dict)
    ):
        raise CannotCheck(
            f'In the mapping file, [{part}] takes only layer = "Name", blank_as_null = true, leave_out, area and '
            f"dissolve; put fields under [{part}.fields], and a second source under [{layer.key}.source2]."
        )
    names = {name.casefold(): each.name for each in layer.fields for name in (each.key, *each.aliases)}
    names |= {each.name.casefold(): each.name for each in layer.fields}
    rules = {}
    for given, rule in table.get("fields", {}).items():
        name = names.get(given.casefold())
        if name is None:
            raise CannotCheck(
                f"The mapping file has {given} under [{part}.fields], which is no field of that layer in "
                f"{profile.key}{_nearest(given, (each.name for each in layer.fields))}."
            )
        if name in rules:
            raise CannotCheck(f"The mapping file gives {name} twice under [{part}.fields]; remove one.")
        key = next(each.key for each in layer.fields if each.name == name)
        rules[name] = parse_rule(rule, key, f"In the mapping file, {given} under [{part}.fields]")
    entry = LayerMapping(table.get("layer"), rules, table.get("blank_as_null", False))
    where = f"In the mapping file, [{part}]"
    entry.leave_out, entry.area = (
        _parse_leave_out(table.get("leave_out", {}), where),
        _parse_area(table.get("area"), where),
    )
    entry.dissolve = table.get("dissolve", "")
    if not isinstance(entry.dissolve, str) or (entry.dissolve and not (layer.geometry == "polygon" and entry.layer)):
        raise CannotCheck(
            f'{where} can have dissolve = "Field" only for polygons, beside the layer = "Name" of the zones.'
        )
    if layer.geometry == "table" and (entry.leave_out or entry.area or part != layer.key):
        raise CannotCheck(f"{where} is for a table, which is always read whole and from one source.")
    if entry.dissolve and part != layer.key:
        raise CannotCheck(f"{where} is a further source, which cannot be dissolved.")
    return entry


def _parse_leave_out(table: Any, where: str) -> dict[str, list[str]]:
    if not isinstance(table, dict) or [] in table.values():
        raise CannotCheck(f'{where} needs leave_out in the form {{ Field = ["value", "another"] }}.')
    lists = {name: values if isinstance(values, list) else [values] for name, values in table.items()}
    return {name: [scalar(each, f"{where} leave_out") for each in values] for name, values in lists.items()}


def _parse_area(table: Any, where: str) -> Area | None:
    if table is None:
        return None
    if not isinstance(table, dict) or set(table) not in ({"layer"}, {"layer", "field", "value"}):
        raise CannotCheck(f'{where} needs area in the form {{ layer = "Cities", field = "NAME", value = "Kyle" }}.')
    return Area(**{name: scalar(text, f"{where} area") for name, text in table.items()})


def _nearest(name: str, names: Iterable[str]) -> str:
    spelled = {each.lower(): each for each in names}
    close = difflib.get_close_matches(name.lower(), spelled, 1, 0.7)
    return f"; did you mean {spelled[close[0]]}" if close else "; remove it, or choose the profile that it was made for"
