"""Guesses which of a county's own layers is which. A guess is only ever shown to someone to confirm."""

from collections.abc import Iterable, Sequence

from qc.intake import records
from qc.intake.drafting import guessed_rules
from qc.intake.mapping import Rule
from qc.intake.matching import fits_geometry, match_fields
from qc.intake.model import SourceLayer
from qc.intake.names import words
from qc.intake.synonyms import LAYER_WORDS, NOT_THE_LAYER
from qc.profiles.model import Layer, Profile

CORE_KEYS = frozenset(("number", "from_l", "to_l", "from_r", "to_r", "name", "legacy_name"))


def guess_layers(profile: Profile, keys: Iterable[str], layers: Sequence[SourceLayer]) -> dict[str, SourceLayer]:
    """Among layers that no name or mapping has claimed."""
    scores = [
        (score, key, layer)
        for key in keys
        for layer in layers
        if layer.features and fits_geometry(profile.layers[key], layer)
        if (score := _layer_score(profile.layers[key], layer))
    ]
    guessed: dict[str, SourceLayer] = {}
    for _, key, layer in sorted(scores, key=lambda each: -each[0]):
        if key not in guessed and layer not in guessed.values():
            guessed[key] = layer
    return guessed


def _layer_score(spec: Layer, layer: SourceLayer) -> float:
    if spec.key in records.RECORD_LAYERS:
        return float(spec.key in words(layer.name))
    parts = {word.removesuffix("s") for word in words(layer.name)}
    hinted = {key for key, hints in LAYER_WORDS.items() if parts & set(hints.split())}
    if spec.key in ("rcl", "ssap"):
        supplied = {*guess_fields(spec, layer), *match_fields(spec, layer).rules}
        core, addressed = len(CORE_KEYS & supplied), bool({"number", "from_l"} & supplied)
        if parts & NOT_THE_LAYER or not (addressed or (spec.key in hinted and core)):
            return 0
        return 2 * (spec.key in hinted) + core / 2 + layer.features / 1e9
    if spec.key not in hinted or parts & NOT_THE_LAYER:
        return 0
    if spec.key == "provisioning":
        return 1.5 if layer.features == 1 and hinted <= {"provisioning", "municipal", "county"} else 0
    # "FireRescue" says less about fire than "FireEngine" does.
    return 1 + 0.4 / len(hinted - {"provisioning"})


def guess_fields(spec: Layer, layer: SourceLayer) -> dict[str, Rule]:
    """Rules by canonical key, for the fields that do not match by name."""
    by_name = match_fields(spec, layer).rules
    return {key: guess.rule for key, guess in guessed_rules(spec, layer).items() if key not in by_name}
