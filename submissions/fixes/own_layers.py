"""A county's layers as its file has them, kept with the proof.

With these a request can say what a fix writes, by the code that will write it, without opening the file.
"""

from collections.abc import Collection, Mapping
from dataclasses import asdict
from typing import Any, cast

from qc.fixes import Change
from qc.fixes.writing import Writer, Written
from qc.intake import Intake, SourceField, SourceLayer
from qc.intake.matching import Match
from qc.intake.parts import layer_key, part_with
from qc.intake.rules import Rule
from qc.profiles.model import Layer, Profile

Description = dict[str, Any]

_OF_A_FIELD = ("name", "type", "width", "codes", "nullable", "storage")


def describe(match: Match, shown: Collection[str], withheld: Collection[str]) -> Description:
    """One layer, as JSON. `shown` names the values of its `SentFeature` rows, in their order."""
    read = {name for rule in match.rules.values() for name in rule.sources}
    return {
        "name": match.layer.name,
        "format": match.layer.format,
        "geometry": match.layer.geometry,
        "fields": [_describe_field(each) for each in match.layer.fields if each.name in read],
        # As pairs, since PostgreSQL keeps an object's keys in an order of its own.
        "rules": [(key, asdict(rule) | {"replace": list(rule.replace.items())}) for key, rule in match.rules.items()],
        "shown": list(shown),
        "withheld": list(withheld),
    }


def _describe_field(field: SourceField) -> Description:
    samples = [each.replace("\x00", "") for each in field.samples]
    return {name: getattr(field, name) for name in _OF_A_FIELD} | {"samples": samples}


class OwnLayers:
    """It has no layers before the proof, nor for a proof of release 1.1.0."""

    def __init__(self, described: Mapping[str, Description], profile: Profile) -> None:
        self._described = described
        self.layers = {key: _match(each, profile.layers[layer_key(key)]) for key, each in described.items()}
        self._writer = Writer(
            cast(Intake, self)
        )  # To say what it writes, it asks only for `layers`, `match` and `part_with`.

    def match(self, key: str) -> Match:
        return self.layers[key]

    def part_with(self, key: str, object_id: int) -> str:
        """The key of the feature's source, which the other methods take."""
        return part_with(key, object_id, self.layers)

    def written(self, change: Change) -> Written:
        """Raises ByHand."""
        return self._writer.written(change)

    def shown(self, key: str) -> list[str]:
        return list(self._described[key]["shown"])

    def withheld(self, key: str) -> list[str]:
        """The fields that could name a telephone subscriber, whose values are not kept."""
        return list(self._described[key]["withheld"])

    def source_of(self, key: str, name: str) -> SourceField | None:
        """The file's field that a value typed for one of the profile's goes into. None where the mapping derives it."""
        match = self.layers[key]
        rule = next((match.rules.get(each.key) for each in match.spec.fields if each.name == name), None)
        if not rule or rule.derive or len(rule.sources) != 1:
            return None
        return match.layer.field(rule.sources[0])


def _match(described: Description, spec: Layer) -> Match:
    fields = tuple(SourceField(**_with_tuples(each)) for each in described["fields"])
    match = Match(spec, SourceLayer(described["name"], described["format"], described["geometry"], 0, fields))
    for key, rule in described["rules"]:
        match.add(key, Rule(**_with_tuples(rule | {"replace": dict(rule["replace"])})), "mapping")
    return match


def _with_tuples(described: Description) -> Description:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in described.items()}
