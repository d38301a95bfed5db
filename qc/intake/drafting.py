"""Drafts a layer's mapping: the guesses in the profile's form, and all that follows from them and from the answers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from qc import streets
from qc.intake import records
from qc.intake.answers import Answers
from qc.intake.constants import apply_answers, nguid_template
from qc.intake.guesser import read_layer
from qc.intake.guesser.identity import is_nguid
from qc.intake.guesser.places import UNINCORPORATED
from qc.intake.mapping import LayerMapping
from qc.intake.matching import Match, match_fields
from qc.intake.model import Guess, SourceField, SourceLayer
from qc.intake.parts import layer_key
from qc.intake.restoring import cut_alike, restored_names
from qc.intake.rules import LEGACY_KEYS, PLACE_KEYS, SPLITS, UNKNOWN_DATE, Rule, base_key
from qc.profiles.model import Field, Layer, Profile
from qc.text import compared

SERVICE_URNS = {
    "psap": "urn:emergency:service:sos.psap",
    **{key: f"urn:emergency:service:responder.{key}" for key in ("police", "fire", "ems")},
}
ONLY_OBJECT_ID = (
    "No field holds a permanent, unique ID, so the OBJECTID is used. An export may change it, and the portal then "
    "knows a feature by its place and its values. Choose a lasting ID if you have one."
)
COUNTY_AS_CITY = (
    "Some values are the county's own name. Unless a city has that name too, replace it with Unincorporated."
)
POLYGON_LAYERS = {"municipality": "municipal", "esn": "esz", "community": "esz"}

_SPELLED_OUT = ("pre_dir", "pre_type", "post_type", "post_dir")
_NAMES = ("name", "pre_mod", "post_mod", "county", "municipality", "unincorporated", "neighborhood")
_AS_LEGACY = dict(zip(LEGACY_KEYS, ("pre_dir", "name", "post_type", "post_dir"), strict=True))
_ANSWERED = ("country", "state", "county", "source_agency")
"""The answers fill these in where the county's own field is empty."""
_OWN_PLACE = {"municipal": "municipality", "county": "county", "esz": "esn"}


def guessed_rules(spec: Layer, layer: SourceLayer) -> dict[str, Guess]:
    """By the profile's keys, the guesses that read one of the layer's fields."""
    if spec.key in records.RECORD_LAYERS:
        return {}
    found = {
        each.key: each for each in (read_layer(layer).guesses.values() if layer.guesses is None else layer.guesses)
    }
    if (own := _OWN_PLACE.get(spec.key)) and f"own_{own}" in found:
        found.setdefault(own, found[f"own_{own}"])
    if "nguid" in found and (local := spec.field("local_id")) and not local.populated:
        found["local_id"] = found.pop("nguid")
    if "name" in found and not spec.field("name") and not found["name"].rule.derive:
        # The standard has only the legacy parts, and takes a route's type as a part of the name.
        found = {key: each for key, each in found.items() if each.rule.part != "route_type"}
        found["name"] = replace(found["name"], rule=replace(found["name"].rule, part=""))
        found = {legacy: found[key] for legacy, key in _AS_LEGACY.items() if key in found} | found
    if "name" in found and found["name"].rule.derive and not spec.field("name"):
        found = {key: each for key, each in found.items() if key not in ("pre_type", "post_mod")}
    wanted = (each for each in spec.fields if each.key in found and each.required != "empty" and not each.populated)
    return {each.key: replace(found[each.key], rule=_in_form(each, found[each.key])) for each in wanted}


def _in_form(field: Field, guess: Guess) -> Rule:
    """Adds the transform that the values call for."""
    key, rule = (
        base_key(field.key),
        replace(guess.rule, default=guess.rule.default.upper()) if field.upper else guess.rule,
    )
    if rule.transform or rule.derive in SPLITS or rule.part == "route_type" or key in ("parity", "one_way"):
        return rule
    if key in _SPELLED_OUT and not field.upper:
        wanted = "expand"
    elif key in LEGACY_KEYS and key != "legacy_name":
        wanted = "abbreviate"
    else:
        wanted = "upper" if field.upper else "mixed" if key in _NAMES else ""
    return replace(rule, transform=wanted) if wanted in guess.changed_by else rule


def draft_layer(profile: Profile, key: str, layer: SourceLayer, answers: Answers) -> LayerMapping:
    """`key` may be that of a further source."""
    spec = profile.layers[layer_key(key)]
    by_name = _by_name(spec, layer)
    if key in records.RECORD_LAYERS:
        return LayerMapping(
            layer.name, {each.name: by_name.rules[each.key] for each in spec.fields if each.key in by_name.rules}
        )
    foreign = not by_name.is_standard
    guesses = guessed_rules(spec, layer)
    if not foreign:
        # In the standard's own schema, only a field that is missing or empty is looked for among the other fields.
        filled = {key for key, rule in by_name.rules.items() if _is_filled(layer, rule)}
        guesses = {
            key: each
            for key, each in guesses.items()
            if key not in filled and set(each.rule.sources) <= set(by_name.unused)
            if key not in by_name.rules or _is_filled(layer, each.rule)
        }
    draft = LayerMapping(layer.name, blank_as_null=foreign and bool(spec.fields))
    rules = {key: each.rule for key, each in guesses.items()}
    taken = {name for rule in rules.values() for name in rule.sources}
    for each in spec.fields:
        if (named := by_name.rules.get(each.key)) and each.key not in rules:
            rules[each.key] = (
                named if not foreign or _holds(profile, each, layer.field(named.sources[0]), taken) else Rule()
            )
    as_sent = set() if foreign else by_name.rules.keys() - guesses.keys()
    unaided = match_fields(spec, layer).rules
    for each in spec.fields:
        if each.key in as_sent and rules[each.key] != unaided.get(each.key):
            draft.fields[each.name] = rules[each.key]
        elif each.key not in as_sent and each.required != "empty" and not each.populated:
            if foreign or each.required == "yes":
                rules[each.key] = _completed(profile, spec, each, rules, layer)
            if each.key in guesses and guesses[each.key].doubt:
                draft.doubts[each.name] = guesses[each.key].doubt
            if base_key(each.key) == "municipality" and _names_the_county(layer, rules.get(each.key), answers):
                draft.doubts[each.name] = COUNTY_AS_CITY
            if rules.get(each.key, Rule()).derive == "object_id":
                draft.doubts[each.name] = ONLY_OBJECT_ID
            if (rule := rules.get(each.key, Rule())) or each.key in by_name.rules:
                draft.fields[each.name] = rule
        elif foreign and each.key in by_name.rules:
            draft.fields[each.name] = Rule()
    apply_answers(profile, key, layer, draft, Answers(), answers)
    _renew_nguids(profile, spec, layer, draft)
    return draft


def _by_name(spec: Layer, layer: SourceLayer) -> Match:
    """Also by the names that the fields had before a join or a shapefile changed them."""
    match = match_fields(spec, layer)
    if spec.key in records.RECORD_LAYERS:
        return match
    restored = {name.casefold(): own for own, name in restored_names(layer, spec).items() if name != own}
    given = {
        each.name: Rule((restored[each.name.casefold()],)) for each in spec.fields if each.name.casefold() in restored
    }
    given = {name: rule for name, rule in given.items() if not layer.field(name)}
    # The first of several fields that were cut to one name may be any of them, so its values must say which.
    alike = cut_alike([each.name for each in layer.fields])
    unsure = (each for each in spec.fields if each.key in match.rules and match.rules[each.key].sources[0] in alike)
    return match_fields(spec, layer, {each.name: Rule() for each in unsure if not layer.field(each.name)} | given)


def _is_filled(layer: SourceLayer, rule: Rule) -> bool:
    """Before a survey, every field counts as filled."""
    return any(source.filled != 0 for source in map(layer.field, rule.sources) if source)


def _renew_nguids(profile: Profile, spec: Layer, layer: SourceLayer, draft: LayerMapping) -> None:
    """Whole NGUIDs in NENA's other form are written in the standard's."""
    field, rule = spec.field("nguid"), match_fields(spec, layer, draft.fields).rules.get("nguid")
    source = layer.field(rule.sources[0]) if rule and rule.sources else None
    whole = [each for each in (source.samples if source else ()) if is_nguid(each)]
    other_form = [each for each in whole if each.lower().startswith("urn:") != (profile.nguid_form == "urn")]
    if field and rule and other_form and profile.nguid_form != "any":
        template = rule.template or nguid_template(profile, spec, re.split("[@:]", other_form[0])[-1])
        draft.fields[field.name] = replace(rule, transform="nguid", template=template)


def dissolvable(profile: Profile, layers: Sequence[SourceLayer]) -> Iterator[tuple[str, SourceLayer, str]]:
    """Each service's key, with some zones and their field that names its responder."""
    for layer in (each for each in layers if each.geometry == "polygon" and each.features):
        guesses = read_layer(layer).guesses.values() if layer.guesses is None else layer.guesses
        for guess in (each for each in guesses if each.key in ("police", "fire", "ems") and each.key in profile.layers):
            if _is_filled(layer, guess.rule):
                yield guess.key, layer, guess.rule.sources[0]


def draft_dissolved(profile: Profile, key: str, zones: SourceLayer, name: str, answers: Answers) -> LayerMapping:
    """The responder's name is its ID too. A zone's URI and its other values are the zone's, so none is taken."""
    spec, responder = profile.layers[key], Rule((name,))
    of_zones = read_layer(zones).guesses.values() if zones.guesses is None else zones.guesses
    guesses = [each for each in of_zones if each.key in ("updated", "state", "country", "county")]
    guesses += [Guess("display_name", responder), Guess("nguid", responder)]
    kept = {source for guess in guesses for source in guess.rule.sources}
    bare = replace(zones, fields=tuple(each for each in zones.fields if each.name in kept), guesses=tuple(guesses))
    draft = draft_layer(profile, key, bare, answers)
    by_name = match_fields(spec, zones).rules
    unwanted = {
        each.name: Rule() for each in spec.fields if each.key in by_name and by_name[each.key].sources[0] not in kept
    }
    return replace(draft, fields=unwanted | draft.fields, dissolve=name)


def _names_the_county(layer: SourceLayer, rule: Rule | None, answers: Answers) -> bool:
    source = layer.field(rule.sources[0]) if rule and rule.sources and answers.county else None
    return compared("county", answers.county) in {
        compared("county", each) for each in (source.samples if source else ())
    }


def _holds(profile: Profile, field: Field, source: SourceField | None, taken: set[str]) -> bool:
    """Whether a county's field that happens to have the standard's name holds what the standard means by it."""
    if source is None or source.name in taken or base_key(field.key) in (*PLACE_KEYS, "county", "state", *_SPELLED_OUT):
        return False
    if field.key in ("nguid", "local_id", "building", "floor", "unit", "room", "longitude", "latitude", "one_way"):
        return False
    if field.type == "integer" and not all(each.lstrip("-").isdigit() for each in source.samples):
        return False
    listed = {each.upper() for each in profile.domains[field.domain].values} if field.domain else None
    return (
        not listed
        or not source.samples
        or 2 * sum(each.upper() in listed for each in source.samples) >= len(source.samples)
    )


def _completed(profile: Profile, spec: Layer, field: Field, rules: Mapping[str, Rule], layer: SourceLayer) -> Rule:
    """The field's rule, with what follows from the data where it has none."""
    key, rule = base_key(field.key), rules.get(field.key, Rule())
    named, needed = rules.get("name") or rules.get("legacy_name"), field.required == "yes"
    if key in ("updated", "created") and needed:
        source = layer.field(rule.sources[0]) if rule else None
        full = source and source.filled == layer.features
        return rule if full else replace(rule, default=UNKNOWN_DATE) if rule else Rule(value=UNKNOWN_DATE)
    if key == "esn" and rule:
        return replace(rule, digits=profile.esn_min_digits * _has_short(layer, rule, profile.esn_min_digits))
    if key in ("full_name", "full_address") and named and (key == "full_name" or rules.get("number")):
        # The standards build these from the parts. The county's own is kept where it is written that way already.
        return (
            rule
            if key == "full_name" and rule and not named.derive and _is_as_built(profile, layer, rule)
            else Rule(derive="parts")
        )
    if rule and (_is_filled(layer, rule) or not (needed or key in LEGACY_KEYS) or key in _ANSWERED):
        return rule
    rule = Rule()  # An empty field would be reported on every feature, and a missing one only once.
    if key == "parity" and all(rules.get(end + field.key[-2:]) for end in ("from", "to")):
        return Rule(derive="range")
    if key in LEGACY_KEYS and rules.get("name") and not _is_filled(layer, rules.get("legacy_name", Rule())):
        return Rule(derive="parts")
    if key in ("longitude", "latitude") and needed:
        return Rule(derive="shape")
    if key in ("nguid", "local_id") and needed:
        return Rule(derive="object_id")
    if key == "service_urn" and needed and spec.key in SERVICE_URNS:
        return Rule(value=SERVICE_URNS[spec.key])
    return rule


def _has_short(layer: SourceLayer, rule: Rule, digits: int) -> bool:
    source = layer.field(rule.sources[0])
    return bool(source) and any(len(each) < digits for each in (source.samples if source else ()))


def _is_as_built(profile: Profile, layer: SourceLayer, rule: Rule) -> bool:
    source = layer.field(rule.sources[0])
    change = streets.abbreviate if "legacy_name" in profile.full_name_parts else streets.expand
    ends = [each.split()[-1].upper() for each in (source.samples if source else ()) if each.split()]
    return bool(ends) and sum(change(each).upper() == each for each in ends) >= 0.9 * len(ends)


def take_from_polygons(
    profile: Profile,
    drafts: Mapping[str, LayerMapping],
    layers: Mapping[str, SourceLayer],
    others: Sequence[SourceLayer],
) -> None:
    """Has the roads and points take the municipality, ESN and community that they lack from the county's polygons.

    `layers` are those that stand for the profile's. Zones may be among the `others`, since not every standard has them.
    """
    for key in (each for each in layers if layer_key(each) in ("rcl", "ssap")):
        spec = profile.layers[layer_key(key)]
        supplied = match_fields(spec, layers[key], drafts[key].fields).rules
        for field in (each for each in spec.fields if base_key(each.key) in PLACE_KEYS and each.key not in supplied):
            place = base_key(field.key)
            asked = replace(spec, key=POLYGON_LAYERS[place], fields=(replace(field, key=place),))
            own = layers.get(asked.key)
            for polygons in (
                [own] if own else [each for each in others if each.geometry == "polygon" and place != "municipality"]
            ):
                guess = guessed_rules(asked if own else replace(asked, key=""), polygons).get(place)
                if guess and (source := polygons.field(guess.rule.sources[0])):
                    # A city's extraterritorial jurisdiction is outside the city.
                    outside = {each: "" for each in source.samples if "ETJ" in each.upper().split()}
                    drafts[key].fields[field.name] = replace(
                        polygon_rule(profile, field, polygons.name, source.name), replace=outside
                    )


def polygon_rule(profile: Profile, field: Field, layer: str, source: str) -> Rule:
    key = base_key(field.key)
    outside = UNINCORPORATED.upper() if field.upper else UNINCORPORATED
    return Rule(
        derive="polygons",
        polygons=(layer, source),
        transform="" if key == "esn" else "upper" if field.upper else "mixed",
        digits=profile.esn_min_digits if key == "esn" else 0,
        default=outside if key == "municipality" else "",
    )
