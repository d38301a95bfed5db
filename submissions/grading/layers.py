"""Layers by their keys: which are which, what they are called, and which of a summary's fail."""

from collections.abc import Mapping
from typing import Any

from qc.profiles.assembly import usual_label
from qc.profiles.model import Profile

TELEPHONE_TABLES = ("ali", "msag")


def boundary_layers(profile: Profile) -> set[str]:
    return {key for key, layer in profile.layers.items() if layer.geometry == "polygon"}


def layer_labels(profile: Profile, keys: list[str]) -> list[str]:
    """A region that has changed its standard may still have layers that the new one lacks."""
    return [profile.layers[key].label if key in profile.layers else usual_label(key) for key in keys]


def results_of(summary: Mapping[str, Any]) -> dict[str, Any]:
    """By key, each layer's result and the ALI's. The MSAG has one only if it is stopped."""
    results = {**summary["layers"], **({"ali": summary["ali"]} if summary.get("ali") else {})}
    return results | ({"msag": summary["msag"]} if (summary.get("msag") or {}).get("passed") is False else {})


def failing_layers(summary: Mapping[str, Any]) -> list[str]:
    """The keys of the layers that do not pass, the ALI among them."""
    return [key for key, result in results_of(summary).items() if result.get("passed") is False]
