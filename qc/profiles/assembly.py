"""Turns a profile file's shorthand (groups, code lists, the shared vocabulary) into a Profile."""

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, Literal

from qc import streets
from qc.profiles.model import Domain, Field, Layer, Profile
from qc.profiles.typed import BadSetting, build, require_known, table

_HERE = Path(__file__).parent
_SIDES = {"_l": "Left", "_r": "Right"}
_NOT_COPIED = ("name", "label", "aliases", "indicators", "service_urn")
_FIELDS_EXPECTED = {
    "all": ("yes", "conditional", "no", "empty"),
    "conditional": ("yes", "conditional"),
    "required": ("yes",),
}


def assemble(key: str, document: Mapping[str, Any]) -> Profile:
    settings = dict(document)
    groups = table(settings.pop("groups", {}), "groups")
    domains = _kept(table(settings.get("domains", {}), "domains"))
    rule = build(Literal["all", "conditional", "required"], settings.pop("fields_expected", "all"), "fields_expected")
    layers = table(settings.get("layers", {}), "layers")
    # The telephone companies' tables are the same under every standard.
    layers |= {name: layers.get(name) or {} for name in ("ali", "msag")}
    settings["domains"] = {name: _domain(spec, f"domains.{name}") for name, spec in domains.items()}
    settings["layers"] = {name: _layer(name, layers, groups, _FIELDS_EXPECTED[rule]) for name in _kept(layers)}
    duties = table(settings.get("duties", {}), "duties")
    settings["duties"] = {name: duties[name] for name in _kept(duties)}
    settings.setdefault("paid_layers", [name for name in Profile.paid_layers if name in settings["layers"]])
    profile: Profile = build(Profile, {"key": key} | settings)
    return profile


def merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Tables merge key by key, unless one says `inherit = false`; other values replace those before them.

    The lists `add` and `aliases` grow instead, and a name that is replaced becomes an alias.
    """
    merged = dict(base) if changes.get("inherit", True) else {}
    for key, value in changes.items():
        if isinstance(value, dict):
            inherited = merged.get(key)
            if isinstance(inherited, list) and "add" in value:
                inherited = {"values": inherited}
            merged[key] = merge(inherited if isinstance(inherited, dict) else {}, value)
        elif key in ("add", "aliases") and isinstance(value, list) and isinstance(merged.get(key), list):
            merged[key] = merged[key] + value
        elif key == "name" and isinstance(value, str) and isinstance(merged.get(key), str):
            merged = merge(merged, {"aliases": [merged[key]]}) | {key: value}
        elif key != "inherit":
            merged[key] = value
    return merged


def usual_label(layer_key: str) -> str:
    """What the vocabulary calls a layer, whichever profiles have it."""
    return str(_vocabulary()["layers"].get(layer_key, {}).get("label", layer_key))


def _kept(entries: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if value is not False}


def _domain(spec: Any, where: str) -> Domain:
    settings = {"values": spec} if isinstance(spec, list) else table(spec, where)
    values = build(tuple[str, ...], settings.pop("values", []), where)
    if name := build(str | None, settings.pop("list", None), f"{where}.list"):
        require_known(name, _code_lists(), "code list", where)
        values += tuple(_code_lists()[name])
    values += build(tuple[str, ...], settings.pop("add", []), f"{where}.add")
    if not values:
        raise BadSetting(f"{where} has no values")
    domain: Domain = build(Domain, settings | {"values": list(dict.fromkeys(values))}, where)
    return domain


def _layer(key: str, layers: Mapping[str, Any], groups: Mapping[str, Any], expected: tuple[str, ...]) -> Layer:
    where = f"layers.{key}"
    settings = _described(_vocabulary()["layers"].get(key, {}), _with_model(key, layers, ()), where)
    fields = _kept(_with_groups(table(settings.get("fields", {}), f"{where}.fields"), groups, f"{where}.fields"))
    settings["fields"] = [_field(name, spec, expected, f"{where}.fields.{name}") for name, spec in fields.items()]
    layer: Layer = build(Layer, settings | {"key": key}, where)
    return layer


def _with_model(key: str, layers: Mapping[str, Any], copies: tuple[str, ...]) -> dict[str, Any]:
    """The layer's settings over those of the layer that it is `like`."""
    where = f"layers.{key}"
    settings = table(layers[key], where)
    model = build(str | None, settings.pop("like", None), f"{where}.like")
    if model is None:
        return settings
    require_known(model, _kept(layers), "layer", f"{where}.like")
    if key in copies:
        raise BadSetting(f"{where} is like itself, directly or through another layer")
    copied = merge(_vocabulary()["layers"].get(model, {}), _with_model(model, layers, (*copies, key)))
    return merge({name: value for name, value in copied.items() if name not in _NOT_COPIED}, settings)


def _with_groups(lines: Mapping[str, Any], groups: Mapping[str, Any], where: str) -> dict[str, Any]:
    """Puts a group's fields where `"+group" = true` stands. A later line changes a field and leaves it in its place."""
    fields: dict[str, Any] = {}
    for key, spec in lines.items():
        if not key.startswith("+"):
            fields = merge(fields, {key: spec})
        elif spec is not False:
            require_known(key[1:], groups, "group", where)
            fields = merge(fields, table(groups[key[1:]], f"groups.{key[1:]}"))
    return fields


def _field(key: str, spec: Any, expected: tuple[str, ...], where: str) -> Field:
    known = _vocabulary()["fields"]
    usual = known.get(key, {})
    if not usual and key[-2:] in _SIDES and key[:-2] in known:
        usual = known[key[:-2]] | {"label": f"{known[key[:-2]]['label']} {_SIDES[key[-2:]]}"}
    settings = _described(usual, table(spec, where), where)
    settings.setdefault("expected", settings.get("required", "no") in expected and not settings.get("populated"))
    field: Field = build(Field, settings | {"key": key}, where)
    return field


def _described(usual: Mapping[str, Any], own: Mapping[str, Any], where: str) -> dict[str, Any]:
    """A layer's or field's own settings over the vocabulary's."""
    settings = merge(usual, own)
    aliases = build(tuple[str, ...], settings.get("aliases", []), f"{where}.aliases")
    settings["aliases"] = [alias for alias in dict.fromkeys(aliases) if alias != settings.get("name")]
    settings.setdefault("label", settings.get("name", ""))
    return settings


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads((_HERE / "vocabulary.toml").read_text("utf-8"))


@cache
def _code_lists() -> dict[str, list[str]]:
    lists = {
        f"{path.stem}/{name}": values
        for path in (_HERE / "lists").glob("*.toml")
        for name, values in tomllib.loads(path.read_text("utf-8")).items()
    }
    return lists | {
        "usps/street-types": sorted(set(streets.TYPE_ABBREVIATIONS.values())),
        "usps/directionals": list(streets.DIRECTIONAL_ABBREVIATIONS.values()),
        "usps/directionals-spelled-out": [name.title() for name in streets.DIRECTIONAL_ABBREVIATIONS],
    }
