"""Makes a form of a receiver's own file. The guesser of mappings says what each field holds, and is read backward."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from qc import streets
from qc.addresses.vocabulary import is_directional, is_plain_type
from qc.deliver.forms import FileFormat, Form, FormField, FormLayer
from qc.errors import CannotCheck
from qc.intake import Source, SourceField, SourceLayer, crs, open_file
from qc.intake.guesser import naming, read_layer
from qc.intake.guesser.identity import is_nguid
from qc.intake.guessing import guess_layers
from qc.intake.matching import find_layers, match_fields
from qc.intake.names import plain
from qc.intake.records import RECORD_LAYERS
from qc.intake.rules import LEGACY_KEYS, Rule
from qc.profiles.model import Profile

_FORMATS: dict[str, FileFormat] = {"geodatabase": "gdb", "geopackage": "gpkg", "shapefile": "shp"}
_SPLIT_FROM = {"street": "street", "address": "address", "number": "house"}
_WHOLE = {"full_name": "street", "full_address": "address"}
_KEPT_BY_ESRI = {"shapelength": "length", "shapeleng": "length", "shapearea": "area", "globalid": "guid"}
_WITHIN_A_NAME = ("pre_mod", "pre_type", "pre_sep", "post_mod", "travel_direction")
_WORDS = ("pre_dir", "post_type", "post_dir")
_AS_THEY_ARE = (
    "nguid",
    "short_id",
    "guid",
    "service_uri",
    "service_urn",
    "source_agency",
    "state",
    "country",
    "one_way",
)
_WIDEST_SHORT_WORD, _NARROWEST_NGUID = 6, 60


def form_of_sample(source: Source, profile: Profile, folder: Path | None = None) -> Form:
    """`profile` is that of the data which will fill it. None of the sample's values is kept."""
    with open_file(source, folder) as file:
        file.sample_widely()
        layers = [each for each in file.layers.values() if each.format in _FORMATS]
    if not layers:
        raise CannotCheck(
            f"{source.name} cannot be used as a sample; give a geodatabase, a GeoPackage or zipped shapefiles."
        )
    if lost := [each.name for each in layers if each.geometry != "table" and not crs.identify(each.crs)]:
        raise CannotCheck(f"{lost[0]} in {source.name} has no coordinate system; define one, and give it again.")
    keys = _keys_of(layers, profile)
    if not keys:
        raise CannotCheck(f"No layer of {source.name} seems to hold roads, address points or service boundaries.")
    return Form(_FORMATS[layers[0].format], tuple(_layer(each, keys.get(each.name, ""), profile) for each in layers))


def _keys_of(layers: list[SourceLayer], profile: Profile) -> dict[str, str]:
    """By the sample's layer name. An empty layer counts as much as a filled one."""
    filled = [replace(each, features=each.features or 1) for each in layers]
    wanted, keys = [key for key in profile.layers if key not in RECORD_LAYERS], dict[str, str]()
    for standard in (profile, *naming.known_profiles()):
        left = [each for each in filled if each.name not in keys]
        found, _ = find_layers(standard, [key for key in wanted if key not in keys.values()], left)
        keys |= {match.layer.name: key for key, match in found.items() if match.layer.geometry == match.spec.geometry}
    left = [each for each in filled if each.name not in keys]
    guessed = guess_layers(profile, [key for key in wanted if key not in keys.values()], left)
    return keys | {layer.name: key for key, layer in guessed.items()}


def _layer(layer: SourceLayer, key: str, profile: Profile) -> FormLayer:
    fills = _fills(layer, key, profile) if key else {}
    is_short = _is_short(each for each in layer.fields if fills.get(each.name) in (*_WORDS, "street", "address"))
    fields = tuple(_field(each, fills.get(each.name, ""), is_short) for each in layer.fields)
    exact = "" if layer.geometry_type == "Unknown" else layer.geometry_type
    return FormLayer(layer.name, key, layer.geometry, fields, layer.crs, exact)


def _fills(layer: SourceLayer, key: str, profile: Profile) -> dict[str, str]:
    """By the sample's field name. A field that only bears a standard's name is filled too."""
    standards = [each.layers[key] for each in (profile, *naming.known_profiles()) if key in each.layers]
    matches = sorted((match_fields(each, layer) for each in standards), key=lambda each: -each.coverage)
    guesses = read_layer(layer).guesses.values() if layer.guesses is None else layer.guesses
    guessed = _backward({each.key.removeprefix("own_"): each.rule for each in guesses})
    fills = _backward(matches[0].rules) if matches[0].is_standard else {}
    fills = guessed | fills
    for match in matches:
        named = _backward(match.rules)
        fills = {name: fill for name, fill in named.items() if not _has_values(layer, name)} | fills
    if any(each.rule.part == "route_type" for each in guesses):  # It keeps the FM of FM 12 in the name.
        fills = {name: fill for name, fill in fills.items() if fill not in _WITHIN_A_NAME or _has_values(layer, name)}
    for each in layer.fields:
        wholes = (
            made
            for own, made in _WHOLE.items()
            if key in ("rcl", "ssap") and naming.fit(each.name, own) >= naming.VAGUE
        )
        if fill := _KEPT_BY_ESRI.get(plain(each.name)) or fills.get(each.name) or next(wholes, ""):
            fills[each.name] = fill
    return fills


def _has_values(layer: SourceLayer, name: str) -> bool:
    return any(each.samples for each in layer.fields if each.name == name)


def _backward(rules: Mapping[str, Rule]) -> dict[str, str]:
    fills: dict[str, list[str]] = defaultdict(list)
    for key, rule in rules.items():
        if rule.derive == "even_odd":
            for name, side in zip(rule.sources, ("even", "odd"), strict=True):
                fills[name].append(f"{side}:{key[:-2]}")
        elif rule.sources and (rule.derive in _SPLIT_FROM or not rule.derive) and rule.part != "route_type":
            fills[rule.sources[0]].append(_SPLIT_FROM.get(rule.derive) or _WHOLE.get(key, key))
    return {name: _one_of(found) for name, found in fills.items()}


def _one_of(fills: list[str]) -> str:
    """One field may be read for several keys: for both sides of a road, or for a name and its legacy form."""
    if {f"{fills[0][:-2]}_l", f"{fills[0][:-2]}_r"} <= set(fills):
        return fills[0][:-2]
    return next((each for each in ("address", "street") if each in fills), fills[0])


def _field(field: SourceField, fill: str, is_short: bool) -> FormField:
    if fill in ("nguid", "local_id"):
        is_whole = any(map(is_nguid, field.samples)) or (not field.samples and (field.width or 999) >= _NARROWEST_NGUID)
        fill = "nguid" if is_whole and fill == "nguid" and field.type == "text" else "short_id"
    lettered = [each for each in field.samples if each.lower() != each.upper()]
    case = "upper" if all(each.isupper() for each in lettered) else "mixed"
    if not lettered or fill.removesuffix("_l").removesuffix("_r") in _AS_THEY_ARE:
        case = ""
    if fill in (*_WORDS, "street", "address") and field.samples:
        is_short = _is_short([field])
    return FormField(field.name, field.exact_type, field.width, fill, case, is_short and fill not in LEGACY_KEYS)


def _is_short(fields: Iterable[SourceField]) -> bool:
    """By the types and directionals that they hold or, in an empty sample, by their widths."""
    fields = list(fields)
    ends = [sample.split()[-1].upper() for each in fields for sample in each.samples if sample.split()]
    telling = [each for each in ends if is_plain_type(each) or is_directional(each)]
    telling = [each for each in telling if streets.abbreviate(each) != streets.expand(each).upper()]
    if telling:
        return 2 * sum(streets.abbreviate(each) == each for each in telling) > len(telling)
    return any((each.width or 999) <= _WIDEST_SHORT_WORD for each in fields)
