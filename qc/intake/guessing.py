"""Guesses how a county's own schema maps to a profile. A guess is only ever shown to someone to confirm."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache

from qc import streets
from qc.intake import records
from qc.intake.mapping import Rule
from qc.intake.matching import Match, fits_geometry, match_fields
from qc.intake.model import SourceField, SourceLayer
from qc.intake.names import plain, words
from qc.intake.synonyms import FIELD_NAMES, LAYER_WORDS, NOT_THE_LAYER, ONE_WAY, PARITY
from qc.intake.values import is_directional, is_street_type
from qc.profiles import load_profile, profile_keys
from qc.profiles.model import Field, Layer, Profile

STREET_KEYS = {
    "name": ("name", "legacy_name"),
    "type": ("post_type", "legacy_type"),
    "pre_dir": ("pre_dir", "legacy_pre_dir"),
    "post_dir": ("post_dir", "legacy_post_dir"),
}
CORE_KEYS = frozenset(("number", "from_l", "to_l", "from_r", "to_r", "name", "legacy_name"))
SIDES = {"_l": ("l", "left", "lt", "lf"), "_r": ("r", "right", "rt")}


def _pattern(pattern: str) -> Callable[[str], bool]:
    return lambda text: re.fullmatch(pattern, text.strip()) is not None


LOOKS_LIKE: dict[str, Callable[[str], bool]] = {
    **dict.fromkeys(("from", "to", "number", "esn", "speed_limit"), _pattern(r"-?\d+.{0,4}")),
    **dict.fromkeys(("pre_dir", "post_dir", "legacy_pre_dir", "legacy_post_dir"), is_directional),
    **dict.fromkeys(("post_type", "legacy_type"), is_street_type),
    "number_suffix": lambda text: len(text) < 8 and not is_street_type(text),
    "postal_code": _pattern(r"\d{4,5}(-\d{4})?"),
    "one_way": lambda text: plain(text) in ONE_WAY or text in ONE_WAY,
    "updated": _pattern(r"\d{4}-\d\d-\d\d.*"),
}
"""What most of a field's samples must be, for its name to be believed."""

UNMISTAKABLE: dict[str, Callable[[str], bool]] = {
    "nguid": _pattern(r"urn:emergency:uid:gis:.+"),
    "service_urn": _pattern(r"urn:(emergency:|nena:)?service:.+"),
    "service_uri": _pattern(r"(sips?|tel):.+"),
    "post_type": is_street_type,
    "full_address": lambda text: text[:1].isdigit() and text.split()[0].isdigit() and is_street_type(text.split()[-1]),
    "full_name": lambda text: (
        " " in text.strip() and not text.split()[0].isdigit() and is_street_type(text.split()[-1])
    ),
}
"""Samples that tell a field whatever its name."""


@cache
def known_profiles() -> tuple[Profile, ...]:
    return tuple(load_profile(key) for key in profile_keys())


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
    match = match_fields(spec, layer)
    if spec.key in records.RECORD_LAYERS:
        return {}
    keys = [each.key for each in spec.fields]
    if spec.key in ("rcl", "ssap"):
        keys += [
            key for key in ("name", "post_type", "pre_dir", "post_dir", "full_name", "full_address") if key not in keys
        ]
    sources = _sources(match, keys)
    rules = {key: Rule((source.name,)) for key, source in sources.items()}
    if spec.key in ("rcl", "ssap"):
        rules |= _street_rules(sources)
    if "display_name" in keys and "display_name" not in rules and len(match.unused) == 1:
        rules["display_name"] = Rule((match.unused[0],))
    return {
        each.key: _with_conversion(each, rules[each.key], layer)
        for each in spec.fields
        if each.key in rules and each.key not in match.rules and each.required != "empty"
    }


def _sources(match: Match, keys: list[str]) -> dict[str, SourceField]:
    layer = match.layer
    sources = {key: found for key, rule in match.rules.items() if (found := layer.field(rule.sources[0]))}
    free = [each for each in layer.fields if each not in sources.values()]

    def take(key: str, candidates: Iterable[SourceField]) -> None:
        if key not in sources and (found := next(iter(candidates), None)):
            sources[key] = found
            free.remove(found)

    spellings = {key: _spellings(match.spec, key) for key in keys}
    for attribute in ("name", "alias"):
        named = [(plain(getattr(each, attribute)), each) for each in free]
        # A key's surest spelling goes before another key's loosest.
        for rank, key in sorted(
            (spellings[key].index(name), key) for key in keys for name, _ in named if name in spellings[key]
        ):
            test = LOOKS_LIKE.get(key[:-2] if key[-2:] in SIDES else key)
            fitting = (each for name, each in named if name == spellings[key][rank] and each in free)
            take(key, (each for each in fitting if not (test and each.samples) or _share(each, test) >= 0.5))
    for key, test in UNMISTAKABLE.items():
        if key in keys and not (key == "post_type" and "legacy_type" in sources):
            take(key, (each for each in free if len(each.samples) > (key == "post_type") and _share(each, test) >= 0.8))
    # One field may serve both sides.
    for key in keys:
        base = key[:-2]
        if key[-2:] in SIDES and key not in sources and base not in ("from", "to", "parity", "prefix"):
            names = FIELD_NAMES.get(base, base).split()
            if found := next((each for each in free if plain(each.name) in names), None):
                sources[key] = found
    return sources


def _spellings(spec: Layer, key: str) -> list[str]:
    side = SIDES.get(key[-2:])
    names = FIELD_NAMES.get(key[:-2] if side else key, "").split()
    if side:
        names = [spelled for name in names for mark in side for spelled in (name + mark, mark + name)]
    others = [profile.layers[spec.key] for profile in known_profiles() if spec.key in profile.layers]
    fields = [found for layer in (spec, *others) if (found := layer.field(key))]
    standard = [plain(name) for each in fields for name in (each.name, *each.aliases, each.label) if name]
    return [*names[:1], *standard, *names[1:]]


def _share(field: SourceField, test: Callable[[str], bool] | None) -> float:
    return sum(map(test, field.samples)) / len(field.samples) if test and field.samples else 0


def _street_rules(sources: dict[str, SourceField]) -> dict[str, Rule]:
    """A county has one set of street parts, or one whole name; a profile wants NENA's parts and the legacy ones."""
    parts = {
        part: found for part, keys in STREET_KEYS.items() if (found := sources.get(keys[0]) or sources.get(keys[1]))
    }
    whole = sources.get("full_name")
    if "name" in parts and "type" not in parts and _share(parts["name"], UNMISTAKABLE["full_name"]) >= 0.5:
        whole = parts.pop("name")
    rules = {}
    for part, keys in STREET_KEYS.items():
        for key in keys:
            if part in parts:
                rules[key] = Rule(((sources.get(key) or parts[part]).name,))
            elif whole and "name" not in parts:
                rules[key] = Rule((whole.name,), part=part)
    if whole:
        rules["full_name"] = Rule((whole.name,))
    if "number" not in sources and (address := sources.get("full_address")):
        rules |= {key: Rule((address.name,), part=key) for key in ("number", "number_suffix")}
    return rules


def _with_conversion(field: Field, rule: Rule, layer: SourceLayer) -> Rule:
    """Adds the replacement or transform that the samples call for."""
    source = layer.field(rule.sources[0])
    samples = source.samples if source else ()
    base = field.key[:-2] if field.key[-2:] in SIDES else field.key
    if base in ("from", "to") and "-1" in samples:
        return replace(rule, replace={"-1": "0"})
    if codes := {"one_way": ONE_WAY, "parity": PARITY}.get(base):
        swaps = {each: codes.get(each) or codes.get(plain(each)) or each for each in sorted(samples)}
        return replace(rule, replace={old: new for old, new in swaps.items() if old != new})
    if base in ("post_type", "pre_type", "pre_dir", "post_dir"):
        return replace(rule, transform="expand")
    if base in ("legacy_type", "legacy_pre_dir", "legacy_post_dir"):
        needed = rule.part or any(streets.abbreviate(each) != each for each in samples)
        return replace(rule, transform="abbreviate" if needed else "")
    if field.upper and any(each != each.upper() for each in samples):
        return replace(rule, transform="upper")
    if base == "name" and not field.upper and samples and all(each == each.upper() for each in samples):
        return replace(rule, transform="title")
    return rule
