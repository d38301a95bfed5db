"""The rules that follow from a county's answers: its constants, and the form of its NGUIDs."""

from dataclasses import replace

from qc.intake.answers import Answers
from qc.intake.mapping import LayerMapping
from qc.intake.matching import match_fields
from qc.intake.model import SourceField, SourceLayer
from qc.intake.names import plain
from qc.intake.parts import layer_key
from qc.intake.rules import Rule, base_key
from qc.profiles.model import Field, Layer, Profile
from qc.text import compared

_CANADA = ("AB", "BC", "MB", "NB", "NL", "NS", "NT", "NU", "ON", "PE", "QC", "SK", "YT")


def apply_answers(
    profile: Profile, key: str, layer: SourceLayer, entry: LayerMapping, old: Answers, new: Answers
) -> None:
    """Fills in what follows from the answers. What the earlier ones gave is replaced, and what a person set is kept."""
    spec = profile.layers[layer_key(key)]
    match = match_fields(spec, layer, entry.fields)
    in_schema = match_fields(spec, layer).is_standard
    for field in spec.fields:
        rule = match.rules.get(field.key, Rule())
        if field.populated or field.required == "empty" or (in_schema and rule and field.name not in entry.fields):
            continue
        before, after = (_answer(profile, spec, field, each) for each in (old, new))
        source = layer.field(rule.sources[0]) if rule.sources else None
        if field.key == "nguid":
            before, after = (own_template(key, layer, each) for each in (before, after))
            changed = replace(rule, template=after) if rule and rule.template == before else rule
        elif not rule or rule == Rule(value=before) or (source and field.domain and _says_only(source, field, after)):
            changed = (
                Rule(value=after)
                if after and (rule or field.required == "yes" or base_key(field.key) == "county")
                else Rule()
            )
        else:
            is_partial = source is not None and source.filled != layer.features
            changed = replace(rule, default=after) if is_partial and rule.default == before else rule
        if changed != rule:
            entry.fields[field.name] = changed
    entry.fields = {each.name: entry.fields[each.name] for each in spec.fields if each.name in entry.fields}


def _says_only(source: SourceField, field: Field, answer: str) -> bool:
    """As a column of BLANCO COUNTY does, where the standard's list has Blanco."""
    key = base_key(field.key)
    return answer.upper() not in map(str.upper, source.samples) and {
        compared(key, each) for each in source.samples
    } == {compared(key, answer)}


def own_template(part: str, layer: SourceLayer, template: str) -> str:
    """A city's ID 7 is not the county's, so a further source's name goes before its IDs."""
    return template if part == layer_key(part) else template.replace("{}", f"{plain(layer.name)}-{{}}")


def nguid_template(profile: Profile, spec: Layer, domain: str) -> str:
    indicator = spec.indicators[0] if spec.indicators else spec.key.upper()
    urn = profile.nguid_form == "urn"
    return (
        "" if not domain else f"urn:emergency:uid:gis:{indicator}:{{}}:{domain}" if urn else f"{indicator}{{}}@{domain}"
    )


def _answer(profile: Profile, spec: Layer, field: Field, answers: Answers) -> str:
    key, domain = base_key(field.key), answers.nguid_domain
    if key == "nguid":
        return nguid_template(profile, spec, domain)
    if key == "source_agency":
        key = "domain" if field.format == "domain" else "county"
    country = "US" if answers.state and answers.state not in _CANADA else "CA" if answers.state else ""
    value = {"county": answers.county, "state": answers.state, "country": country, "domain": domain}.get(key, "")
    listed = profile.domains[field.domain].values if field.domain and value else ()
    value = next((each for each in listed if compared(key, each) == compared(key, value)), value)
    return value.upper() if field.upper else value
