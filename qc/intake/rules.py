"""A mapping's rule for one field, and its form in a mapping file."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from qc.addresses.streets import LEGACY_KEYS
from qc.errors import CannotCheck

TRANSFORMS = ("upper", "title", "expand", "abbreviate", "mixed", "date", "nguid")
PARTS = (
    *("number", "number_suffix", "street", "pre_dir", "name", "type", "post_dir"),
    *("route_type", "route_name", "zip", "zip_extension"),
)
"""Of an address such as "12B N MAIN ST", of a street's name, of a name such as "HWY 99", and of a ZIP+4 code."""

STREET_KEYS = ("pre_mod", "pre_dir", "pre_type", "pre_sep", "name", "post_type", "post_dir", "post_mod")
NUMBER_KEYS = ("number_prefix", "number", "number_suffix")
UNIT_KEYS = ("unit", "location")
"""A unit that is taken out of a street goes to the first, or to the second if the county has a unit field too."""
PLACE_KEYS = ("municipality", "esn", "community")
_SIDED_KEYS = (
    *(*PLACE_KEYS, "postal_code", "postal_community", "unincorporated", "neighborhood", "county", "state", "country"),
    *("prefix", "additional_code", "valid", "police", "fire", "ems"),
)
DERIVED_KEYS = {
    "street": (*STREET_KEYS, *LEGACY_KEYS, *UNIT_KEYS),
    "address": (*STREET_KEYS, *LEGACY_KEYS, *NUMBER_KEYS, "unit", "community", "state", "postal_code"),
    "number": NUMBER_KEYS,
    "range": ("parity_l", "parity_r"),
    "parts": (*LEGACY_KEYS, "full_name", "full_address"),
    "shape": ("longitude", "latitude"),
    "object_id": ("nguid", "local_id"),
    "polygons": tuple(key + side for key in PLACE_KEYS for side in ("", "_l", "_r")),
    "even_odd": tuple(key + side for key in _SIDED_KEYS for side in ("_l", "_r")),
}
"""The keys that each way of deriving a value can supply."""
SPLITS = ("street", "address", "number")
"""These take a source field apart."""
FROM_FIELDS = (*SPLITS, "even_odd")
"""The ways of deriving that read source fields. `even_odd` reads two: the even side's, then the odd side's."""

UNKNOWN_DATE = "2019-10-01"
"""CAPCOG's guidance of 2020 prescribes it for a feature whose last edit is not known."""
ORIGINS = {
    "range": "from the range",
    "parts": "from the parts",
    "shape": "from the point's shape",
    "object_id": "from the OBJECTID",
}

_OPTIONS = {
    "from",
    "value",
    "even",
    "odd",
    "derive",
    "layer",
    "field",
    "part",
    "replace",
    "values",
    "transform",
    "digits",
    "template",
    "default",
}
_MOST_DIGITS = 20


@dataclass(frozen=True)
class Rule:
    """How to make one field: take the sources, then the part, then replace, then transform. Empty supplies nothing."""

    sources: tuple[str, ...] = ()
    """Several are joined with spaces."""
    value: str | None = None
    replace: dict[str, str] = field(default_factory=dict)
    transform: str = ""
    part: str = ""
    derive: str = ""
    """A key of `DERIVED_KEYS`. The derived value then stands in for the sources'."""
    polygons: tuple[str, ...] = ()
    """The file's polygon layer and its field, for a value derived from those."""
    only_listed: bool = False
    """A value that `replace` does not list becomes null."""
    digits: int = 0
    """A shorter number gets leading zeros."""
    template: str = ""
    """Makes an NGUID of an ID, which takes the place of `{}`."""
    default: str = ""
    """For a value that ends up empty."""

    def __bool__(self) -> bool:
        return bool(self.sources or self.derive) or self.value is not None

    @property
    def is_plain(self) -> bool:
        """It takes one field as it is."""
        return bool(self.sources) and self == Rule(self.sources[:1])

    @property
    def origin(self) -> str:
        """Where a value comes from that the county did not send. Empty for one that it did."""
        if self.value is not None:
            return "a stand-in for a date that is not known" if self.value == UNKNOWN_DATE else "a constant"
        if self.derive == "polygons":
            return f"from {self.polygons[1]} of the polygons {self.polygons[0]}"
        if self.derive == "even_odd":
            return f"from {self.sources[0]} on an even side and {self.sources[1]} on an odd side"
        if self.derive and not self.sources:
            return ORIGINS[self.derive]
        if self.derive or self.template or self.only_listed:
            return f"from {' and '.join(self.sources)}"
        return f"{self.default} where {self.sources[0]} is empty" if self.default and self.sources else ""

    @property
    def is_first_version(self) -> bool:
        first = Rule(self.sources, self.value, self.replace, self.transform, self.part)
        return self == first and self.transform in ("", *TRANSFORMS[:4]) and self.part in ("", *PARTS[:7])


def needs_version_3(name: str, rule: Rule) -> bool:
    """`name` is the standard's for the field that the rule supplies."""
    takes_unit = rule.derive == "street" and bool(re.search("(?i)unit|loc", name))
    return takes_unit or rule.derive == "even_odd" or rule.transform == "nguid"


def base_key(key: str) -> str:
    return key.removesuffix("_l").removesuffix("_r")


def parse_rule(rule: Any, key: str, where: str) -> Rule:
    """`key` is that of the field which it supplies, and `where` begins a refusal."""
    if isinstance(rule, str):
        return Rule((rule,) if rule else ())
    if isinstance(rule, dict) and {"even", "odd"} & set(rule):
        if not {"even", "odd"} <= set(rule) or {"from", "derive"} & set(rule):
            raise CannotCheck(f'{where} needs even = "Field" and odd = "Field" together, in place of from.')
        rule = rule | {"from": [rule["even"], rule["odd"]], "derive": "even_odd"}
    if not isinstance(rule, dict) or not _has_one_origin(rule):
        raise CannotCheck(
            f'{where} must be "Field", {{ from = "Field" }}, {{ value = "text" }} or {{ derive = "how" }}.'
        )
    if unknown := set(rule) - _OPTIONS:
        raise CannotCheck(f"{where} has {min(unknown)}; use {', '.join(sorted(_OPTIONS))}.")
    sources = [rule["from"]] if isinstance(rule.get("from"), str) else rule.get("from", [])
    if not is_names(sources):
        raise CannotCheck(f"{where} needs a field's name, or a list of names, after from.")
    for option, allowed in ("transform", TRANSFORMS), ("part", PARTS), ("derive", tuple(DERIVED_KEYS)):
        if rule.get(option, "") not in ("", *allowed):
            raise CannotCheck(f"{where} has the unknown {option} {rule[option]}; use {', '.join(allowed)}.")
    swaps = rule.get("values", rule.get("replace", {}))
    if not isinstance(swaps, dict) or {"values", "replace"} <= set(rule):
        raise CannotCheck(f'{where} needs replace, or else values, in the form {{ "old" = "new" }}.')
    parsed = Rule(
        sources=tuple(sources),
        value=scalar(rule["value"], where) if "value" in rule else None,
        replace={old: scalar(new, where) for old, new in swaps.items()},
        transform=rule.get("transform", ""),
        part=rule.get("part", ""),
        derive=rule.get("derive", ""),
        polygons=tuple(rule[option] for option in ("layer", "field") if option in rule),
        only_listed="values" in rule,
        digits=rule.get("digits", 0),
        template=scalar(rule.get("template", ""), where),
        default=scalar(rule.get("default", ""), where),
    )
    if fault := _fault(parsed, key):
        raise CannotCheck(f"{where} {fault}.")
    return parsed


def _has_one_origin(rule: dict[str, Any]) -> bool:
    if rule.get("derive") in FROM_FIELDS:
        return bool(rule.get("from")) and "value" not in rule
    return ("from" in rule) + ("value" in rule) + bool(rule.get("derive")) == 1


def _fault(rule: Rule, key: str) -> str:
    if rule.derive and key not in DERIVED_KEYS[rule.derive]:
        fitting = [how for how, keys in DERIVED_KEYS.items() if key in keys]
        return f"cannot be derived by {rule.derive}; use {' or '.join(fitting) or 'a field or a value'}"
    if len(rule.polygons) != 2 * (rule.derive == "polygons") or not is_names(list(rule.polygons)):
        return 'takes layer = "Name" and field = "Name" together, with derive = "polygons"'
    if rule.derive == "even_odd" and len(rule.sources) != 2:
        return 'needs even = "Field" and odd = "Field"'
    if rule.transform == "nguid" and not rule.template:
        return 'needs a template, whose form transform = "nguid" gives it'
    if type(rule.digits) is not int or not 0 <= rule.digits <= _MOST_DIGITS:
        return f"needs a whole number up to {_MOST_DIGITS} after digits"
    return (
        "needs {} once in its template, where the ID goes" if rule.template and rule.template.count("{}") != 1 else ""
    )


def scalar(value: Any, where: str) -> str:
    if isinstance(value, dict | list | bool) or "\x00" in str(value):
        raise CannotCheck(f"{where} has a value that is neither text nor a number; put it in quotation marks.")
    return str(value)


def is_names(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) and each for each in value)


def write_rule(rule: Rule) -> str:
    if rule.is_plain or not rule:
        return toml_text("".join(rule.sources))
    swaps = ", ".join(f"{toml_text(old)} = {toml_text(new)}" for old, new in rule.replace.items())
    origin = {
        "from": toml_list(rule.sources) if len(rule.sources) > 1 else rule.sources and toml_text(rule.sources[0]),
        "derive": rule.derive and toml_text(rule.derive),
    }
    options = {
        "value": None if rule.value is None else toml_text(rule.value),
        **(
            dict(zip(("even", "odd"), map(toml_text, rule.sources), strict=True))
            if rule.derive == "even_odd"
            else origin
        ),
        **dict(zip(("layer", "field"), map(toml_text, rule.polygons), strict=False)),
        "part": rule.part and toml_text(rule.part),
        "values" if rule.only_listed else "replace": (swaps or rule.only_listed) and f"{{ {swaps} }}",
        "transform": rule.transform and toml_text(rule.transform),
        "digits": rule.digits,
        "template": rule.template and toml_text(rule.template),
        "default": rule.default and toml_text(rule.default),
    }
    return f"{{ {', '.join(f'{name} = {text}' for name, text in options.items() if text)} }}"


def toml_text(value: str) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def toml_list(values: Iterable[str]) -> str:
    return f"[{', '.join(map(toml_text, values))}]"


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_text(name)
