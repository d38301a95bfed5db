"""Mapping files: which layer and fields of a county's own schema stand for the profile's."""

import difflib
import json
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from qc.errors import CannotCheck
from qc.profiles.model import Layer, Profile

VERSION = 1
TRANSFORMS = ("upper", "title", "expand", "abbreviate")
PARTS = ("number", "number_suffix", "street", "pre_dir", "name", "type", "post_dir")
"""The first three are of an address such as "12B N MAIN ST", the rest of a street name."""


@dataclass(frozen=True)
class Rule:
    """How to make one field: take the sources, then the part, then replace, then transform. Empty supplies nothing."""

    sources: tuple[str, ...] = ()
    """Several are joined with spaces."""
    value: str | None = None
    replace: dict[str, str] = field(default_factory=dict)
    transform: str = ""
    part: str = ""

    def __bool__(self) -> bool:
        return bool(self.sources) or self.value is not None


@dataclass
class LayerMapping:
    layer: str | None = None
    """None finds the layer by its name; empty takes none."""
    fields: dict[str, Rule] = field(default_factory=dict)
    """By the profile's field name."""


@dataclass
class Mapping:
    layers: dict[str, LayerMapping] = field(default_factory=dict)
    seen: dict[str, list[str]] = field(default_factory=dict)
    """The fields of each source layer when the mapping was made, by which a change of schema is noticed."""


def parse_mapping(text: str, profile: Profile) -> Mapping:
    try:
        data = tomllib.loads(text.lstrip("\ufeff"))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise CannotCheck(f"The mapping file is not valid TOML: {error}.") from None
    if data.pop("version", VERSION) != VERSION:
        raise CannotCheck(f"The mapping file is not of version {VERSION}, the one that this release reads.")
    seen = data.pop("seen", {})
    if not isinstance(seen, dict) or not all(_is_names(names) for names in seen.values()):
        raise CannotCheck("In the mapping file, [seen] must list field names under each layer's name.")
    mapping = Mapping(seen=seen)
    for key, table in data.items():
        if key not in profile.layers:
            raise CannotCheck(
                f"The mapping file has [{key}], which is no layer of {profile.key}{_nearest(key, profile.layers)}."
            )
        mapping.layers[key] = _parse_layer(table, profile.layers[key], profile.key)
    return mapping


def write_mapping(mapping: Mapping, heading: str = "") -> str:
    lines = [*(f"# {line}" for line in heading.splitlines()), f"version = {VERSION}"]
    for key, layer in mapping.layers.items():
        lines += ["", f"[{_key(key)}]"]
        if layer.layer is not None:
            lines.append(f"layer = {_text(layer.layer)}")
        if layer.fields:
            lines.append(f"[{_key(key)}.fields]")
            lines += [f"{_key(name)} = {_write_rule(rule)}" for name, rule in layer.fields.items()]
    if mapping.seen:
        lines += ["", "# The fields that each layer had, so that a change of schema is noticed.", "[seen]"]
        lines += [f"{_key(name)} = {_list(fields)}" for name, fields in mapping.seen.items()]
    return "\n".join(lines) + "\n"


def _parse_layer(table: Any, layer: Layer, profile_key: str) -> LayerMapping:
    if (
        not isinstance(table, dict)
        or set(table) - {"layer", "fields"}
        or not isinstance(table.get("layer", ""), str)
        or not isinstance(table.get("fields", {}), dict)
    ):
        raise CannotCheck(
            f'In the mapping file, [{layer.key}] takes only layer = "Name"; put fields under [{layer.key}.fields].'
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
        rules[name] = _parse_rule(rule, f"In the mapping file, {given} under [{layer.key}.fields]")
    return LayerMapping(table.get("layer"), rules)


def _parse_rule(rule: Any, where: str) -> Rule:
    if isinstance(rule, str):
        return Rule((rule,) if rule else ())
    if not isinstance(rule, dict) or ("from" in rule) == ("value" in rule):
        raise CannotCheck(f'{where} must be "Field", {{ from = "Field" }} or {{ value = "text" }}.')
    if unknown := set(rule) - {"from", "value", "replace", "transform", "part"}:
        raise CannotCheck(f"{where} has {min(unknown)}; use from, value, replace, transform or part.")
    sources = [rule["from"]] if isinstance(rule.get("from"), str) else rule.get("from", [])
    if not _is_names(sources):
        raise CannotCheck(f"{where} needs a field's name, or a list of names, after from.")
    for option, allowed in ("transform", TRANSFORMS), ("part", PARTS):
        if rule.get(option, "") not in ("", *allowed):
            raise CannotCheck(f"{where} has the unknown {option} {rule[option]}; use {', '.join(allowed)}.")
    swaps = rule.get("replace", {})
    if not isinstance(swaps, dict):
        raise CannotCheck(f'{where} needs replace in the form {{ "old" = "new" }}.')
    return Rule(
        sources=tuple(sources),
        value=_scalar(rule["value"], where) if "value" in rule else None,
        replace={old: _scalar(new, where) for old, new in swaps.items()},
        transform=rule.get("transform", ""),
        part=rule.get("part", ""),
    )


def _scalar(value: Any, where: str) -> str:
    if isinstance(value, dict | list | bool) or "\x00" in str(value):
        raise CannotCheck(f"{where} has a value that is neither text nor a number; put it in quotation marks.")
    return str(value)


def _is_names(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) and each for each in value)


def _nearest(name: str, names: Iterable[str]) -> str:
    spelled = {each.lower(): each for each in names}
    close = difflib.get_close_matches(name.lower(), spelled, 1, 0.7)
    return f"; did you mean {spelled[close[0]]}" if close else "; remove it, or choose the profile that it was made for"


def _write_rule(rule: Rule) -> str:
    if rule.value is not None:
        parts = [f"value = {_text(rule.value)}"]
    elif len(rule.sources) > 1:
        parts = [f"from = {_list(rule.sources)}"]
    elif rule.sources and (rule.part or rule.replace or rule.transform):
        parts = [f"from = {_text(rule.sources[0])}"]
    else:
        return _text("".join(rule.sources))
    if rule.part:
        parts.append(f"part = {_text(rule.part)}")
    if rule.replace:
        swaps = ", ".join(f"{_text(old)} = {_text(new)}" for old, new in rule.replace.items())
        parts.append(f"replace = {{ {swaps} }}")
    if rule.transform:
        parts.append(f"transform = {_text(rule.transform)}")
    return f"{{ {', '.join(parts)} }}"


def _text(value: str) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _list(values: Iterable[str]) -> str:
    return f"[{', '.join(map(_text, values))}]"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _text(name)
