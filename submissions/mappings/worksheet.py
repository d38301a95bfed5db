"""A mapping while a person works on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from qc.errors import CannotCheck
from qc.intake.errors import Change
from qc.intake.guessing import guess_fields
from qc.intake.mapping import LayerMapping, Mapping, Rule, parse_mapping, write_mapping
from qc.intake.matching import Match, match_fields
from qc.intake.model import Source, SourceLayer
from qc.intake.recognition import Reading
from qc.profiles.model import Profile


@dataclass
class Worksheet:
    profile: Profile
    layers: Sequence[SourceLayer]
    """What the file holds."""
    asked: Sequence[str]
    """The keys of the layers that it may supply."""
    mapping: Mapping
    changes: Sequence[Change] = ()

    @classmethod
    def of(
        cls, text: str, profile: Profile, layers: Sequence[SourceLayer], asked: Sequence[str], changes: Sequence[Change]
    ) -> "Worksheet":
        try:
            mapping = parse_mapping(text, profile)
        except CannotCheck:
            # The region has changed its profile since.
            mapping = Mapping()
        known = [change for change in changes if change.layer in profile.layers]
        return cls(profile, layers, [key for key in asked if key in profile.layers], mapping, known)

    @property
    def text(self) -> str:
        return write_mapping(self.mapping)

    def match(self, key: str) -> Match | None:
        """How a layer would be read as things stand. None when the file does not supply it."""
        entry = self.mapping.layers.get(key)
        layer = next((each for each in self.layers if entry and each.name == entry.layer), None)
        return match_fields(self.profile.layers[key], layer, entry.fields) if entry and layer else None

    def choose_layer(self, key: str, name: str) -> None:
        """Another layer keeps the rules that fit it, and gets guesses for the rest."""
        old, current = self.mapping.layers.get(key), self.match(key)
        layer = next((each for each in self.layers if each.name == name), None)
        if layer is None:
            if current:
                self.mapping.layers[key] = LayerMapping("")
        elif current is None or current.layer != layer:
            spec = self.profile.layers[key]
            guesses = guess_fields(spec, layer)
            rules = {each.name: guesses[each.key] for each in spec.fields if each.key in guesses}
            for field, rule in old.fields.items() if old else ():
                if rule and all(map(layer.field, rule.sources)):
                    rules[field] = rule
            self.mapping.layers[key] = LayerMapping(layer.name, rules)

    def set_rules(self, key: str, rules: dict[str, Rule]) -> None:
        """Takes rules by the profile's field name, and keeps those that say more than matching by name would."""
        match, entry = self.match(key), self.mapping.layers[key]
        assert match
        by_name = match_fields(match.spec, match.layer)
        merged = entry.fields | rules
        entry.fields = {
            each.name: merged[each.name]
            for each in match.spec.fields
            if each.name in merged
            and (merged[each.name] != by_name.rules.get(each.key, Rule()) or each.name in by_name.unclear)
        }

    def confirmed(self, file_name: str) -> str:
        """The finished mapping file, which records the schema that it was made for.

        Raises CannotCheck if the file would only come back with another question.
        """
        self.mapping.seen |= {layer.name: [each.name for each in layer.fields] for layer in self.layers}
        source = Source(Path(), file_name, frozenset(self.asked), self.text)
        reading = Reading(source, self.layers, self.profile)
        if doubt := reading.doubt():
            raise CannotCheck(f"{doubt}.")
        reading.refuse_subscriber_names()
        return self.text
