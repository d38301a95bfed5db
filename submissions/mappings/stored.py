"""A file's layers as JSON, so that a page can show them long after the file was read."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from qc.intake.model import CloseCall, Guess, SourceField, SourceLayer
from qc.intake.rules import Rule

VERSION = 1


def layers_to_json(layers: Iterable[SourceLayer]) -> dict[str, Any]:
    kept = ("name", "format", "geometry", "features", "crs", "examples")
    return {
        "version": VERSION,
        "layers": [
            {
                **{name: getattr(layer, name) for name in kept},
                "fields": [asdict(each) for each in layer.fields],
                "guesses": None if layer.guesses is None else [asdict(each) for each in layer.guesses],
                "close_calls": [asdict(each) for each in layer.close_calls],
            }
            for layer in layers
        ],
    }


def layers_from_json(stored: dict[str, Any]) -> list[SourceLayer]:
    def field(each: dict[str, Any]) -> SourceField:
        return SourceField(**{**each, "samples": tuple(each["samples"])})

    def guess(each: dict[str, Any]) -> Guess:
        rule = each["rule"] | {name: tuple(each["rule"][name]) for name in ("sources", "polygons")}
        return Guess(each["key"], Rule(**rule), each["doubt"], tuple(each["changed_by"]))

    def close_call(each: dict[str, Any]) -> CloseCall:
        return CloseCall(tuple(each["keys"]), tuple(map(guess, each["other"])), tuple(each["examples"]))

    def layer(each: dict[str, Any]) -> SourceLayer:
        guesses = None if each.get("guesses") is None else tuple(map(guess, each["guesses"]))
        parts = {"fields": tuple(map(field, each["fields"])), "examples": tuple(each.get("examples", ()))}
        close_calls = tuple(map(close_call, each.get("close_calls", ())))
        return SourceLayer(**{**each, **parts, "guesses": guesses, "close_calls": close_calls})

    return list(map(layer, stored.get("layers", ())))
