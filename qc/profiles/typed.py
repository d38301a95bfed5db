"""Builds the profile's dataclasses from plain TOML or JSON values, and says exactly where a value is wrong."""

import dataclasses
import difflib
import math
from collections.abc import Iterable, Mapping
from functools import cache
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

_KINDS = {str: "text in quotes", bool: "true or false", int: "a whole number", float: "a number"}


class BadSetting(Exception):
    """The message names the setting and the fault; the caller adds which file it is in."""


def build(hint: Any, value: Any, where: str = "") -> Any:
    """`value` as the type `hint`. `where` is its dotted path, for messages."""
    origin, arguments = get_origin(hint), get_args(hint)
    if hint is Any:
        return value
    if origin in (Union, UnionType):
        # TOML has no null, so `false` is how a file clears what it inherits.
        return None if value is None or value is False else build(arguments[0], value, where)
    if origin is Literal:
        if value not in arguments:
            raise BadSetting(f"{where} must be one of {', '.join(arguments)}, not {value!r}")
        return value
    if origin in (tuple, frozenset):
        if not isinstance(value, list | tuple):
            raise BadSetting(f"{where} must be a list in square brackets")
        return origin(build(arguments[0], each, where) for each in value)
    if origin is Mapping:
        return {key: build(arguments[1], each, _inside(where, key)) for key, each in table(value, where).items()}
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return value if isinstance(value, hint) else _build_dataclass(hint, table(value, where), where)
    if type(value) is not hint and not (hint is float and type(value) is int):
        raise BadSetting(f"{where} must be {_KINDS[hint]}, not {value!r}")
    if isinstance(value, float) and not math.isfinite(value):
        raise BadSetting(f"{where} must be a number, not {value!r}")
    return value


def table(value: Any, where: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise BadSetting(f"{where or 'it'} must be a table, not {value!r}")
    return dict(value)


def require_known(name: str, known: Iterable[str], what: str, where: str = "") -> None:
    names = list(known)
    if name not in names:
        close = difflib.get_close_matches(name, names, n=1)
        hint = f" (did you mean {close[0]!r}?)" if close else ""
        raise BadSetting(f"{where or 'it'} names the unknown {what} {name!r}{hint}")


_hints = cache(get_type_hints)


def _build_dataclass(kind: type, values: dict[str, Any], where: str) -> Any:
    hints = _hints(kind)
    for name in values:
        require_known(name, hints, "setting", where)
    for each in dataclasses.fields(kind):
        if each.name not in values and each.default is each.default_factory is dataclasses.MISSING:
            raise BadSetting(f"{_inside(where, each.name)} is missing")
    return kind(**{name: build(hints[name], value, _inside(where, name)) for name, value in values.items()})


def _inside(where: str, name: str) -> str:
    return f"{where}.{name}" if where else name
