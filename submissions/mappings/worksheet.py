"""A mapping while a person works on it."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from qc.errors import CannotCheck
from qc.intake.answers import Answers
from qc.intake.close_calls import Question, questions
from qc.intake.constants import apply_answers
from qc.intake.deriving import read_examples
from qc.intake.drafting import draft_dissolved, draft_layer
from qc.intake.errors import Change
from qc.intake.mapping import LayerMapping, Mapping, Rule, parse_mapping, write_mapping
from qc.intake.matching import Match, as_mapped, match_fields
from qc.intake.model import Source, SourceLayer
from qc.intake.parts import layer_key, parts_among
from qc.intake.recognition import Reading
from qc.intake.records import RECORD_LAYERS
from qc.intake.rules import LEGACY_KEYS, NUMBER_KEYS, STREET_KEYS
from qc.profiles.model import Field, Profile

FINISHED = (
    *(
        "from_l",
        "to_l",
        "from_r",
        "to_r",
        *NUMBER_KEYS,
        *STREET_KEYS,
        *LEGACY_KEYS,
        "building",
        "floor",
        "unit",
        "room",
    ),
    *(key + side for key in ("community", "municipality", "postal_code", "esn") for side in ("", "_l")),
)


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
        known = [change for change in changes if layer_key(change.layer) in profile.layers]
        return cls(profile, layers, [key for key in asked if key in profile.layers], mapping, known)

    @property
    def text(self) -> str:
        return write_mapping(self.mapping)

    @property
    def digest(self) -> str:
        """Of what the mapping says, without its comments. It tells a page that another tab has outdated."""
        said = Worksheet.of(self.text, self.profile, (), (), ()).mapping
        return hashlib.sha256(write_mapping(replace(said, seen={})).encode()).hexdigest()

    def match(self, key: str) -> Match | None:
        """How a layer would be read as things stand. None when the file does not supply it."""
        entry = self.mapping.layers.get(key)
        layer = next((each for each in self.layers if entry and each.name == entry.layer), None)
        if not entry or not layer:
            return None
        return as_mapped(self.profile.layers[layer_key(key)], layer, entry)

    def parts(self, key: str) -> list[str]:
        """The keys of a layer's sources that the file has, which the other methods take too."""
        return [part for part in parts_among(key, self.mapping.layers) if self.match(part)]

    def questions(self, key: str) -> list[Question]:
        match = self.match(key)
        return questions(self.profile, key, match.layer, self.mapping.answers) if match and not match.dissolve else []

    def dissolve(self, key: str, zones: str, name: str) -> None:
        """Has a layer's polygons made from the zones, by that field of theirs."""
        entry = self.mapping.layers.get(key)
        if not entry or (entry.layer, entry.dissolve) != (zones, name):
            layer = next(each for each in self.layers if each.name == zones)
            self.mapping.layers[key] = draft_dissolved(self.profile, key, layer, name, self.mapping.answers)

    def choose_layer(self, key: str, name: str) -> None:
        """Another layer keeps the rules that fit it, and gets guesses for the rest."""
        old, current = self.mapping.layers.get(key), self.match(key)
        layer = next((each for each in self.layers if each.name == name), None)
        if layer is None and key != layer_key(key):
            self.mapping.layers.pop(key, None)
        elif layer is None:
            if current:
                self.mapping.layers[key] = LayerMapping("")
        elif current is None or current.layer != layer or current.dissolve:
            draft = draft_layer(self.profile, key, layer, self.mapping.answers)
            for field, rule in old.fields.items() if old and not old.dissolve else ():
                if (rule.sources or rule.value) and all(map(layer.field, rule.sources)):
                    draft.fields[field] = rule
            self.mapping.layers[key] = draft

    def answer(self, answers: Answers) -> None:
        for key, entry in self.mapping.layers.items():
            if (match := self.match(key)) and key not in RECORD_LAYERS and answers != self.mapping.answers:
                apply_answers(self.profile, key, match.layer, entry, self.mapping.answers, answers)
        self.mapping.answers = answers

    def key_of(self, match: Match) -> str:
        """Its layer's key, or its own if it is a further source."""
        parts = parts_among(match.spec.key, self.mapping.layers)
        return next((part for part in parts if self.mapping.layers[part].layer == match.layer.name), match.spec.key)

    def doubts(self, match: Match) -> dict[str, str]:
        """By the profile's field name, on the unsure guesses that still stand."""
        draft = draft_layer(self.profile, self.key_of(match), match.layer, self.mapping.answers)
        rules = self.mapping.layers[self.key_of(match)].fields
        return {name: doubt for name, doubt in draft.doubts.items() if rules.get(name) == draft.fields.get(name)}

    def finished(self, match: Match, keys: Sequence[str] = ()) -> tuple[list[Field], list[list[str]]]:
        """The layer's example rows as they will be read, under these fields or those that tell an address or a road."""
        examples = match.layer.examples
        if not examples or not (keys or match.spec.key in ("rcl", "ssap")):
            return [], []
        read = {key: each.to_pylist() for key, each in read_examples(match, examples, self.profile).items()}
        keys = keys or [
            key for key in FINISHED if any(read.get(key, ())) and not (key in LEGACY_KEYS and "name" in read)
        ]
        fields = [field for key in keys if (field := match.spec.field(key))]
        return fields, [[read[field.key][row] or "" for field in fields] for row in range(len(examples))]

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
            and (
                merged[each.name] != by_name.rules.get(each.key, Rule())
                or each.name in by_name.unclear
                or (entry.fields.get(each.name) and merged[each.name])
            )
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
