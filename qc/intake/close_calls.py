"""The two readings between which the guesser could hardly choose, side by side for a person."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import pyarrow as pa

from qc.intake.answers import Answers
from qc.intake.deriving import read_examples
from qc.intake.drafting import draft_layer
from qc.intake.mapping import LayerMapping
from qc.intake.matching import match_fields
from qc.intake.model import CloseCall, Guess, SourceLayer
from qc.intake.parts import layer_key
from qc.intake.rules import LEGACY_KEYS, Rule, write_rule
from qc.profiles.model import Field, Profile


@dataclass(frozen=True)
class Option:
    rules: dict[str, Rule]
    """By the profile's field name. An empty rule supplies nothing."""
    samples: dict[str, list[str]]
    """What those give for a few rows."""

    @property
    def sources(self) -> list[str]:
        return list(dict.fromkeys(name for rule in self.rules.values() for name in rule.sources))


@dataclass(frozen=True)
class Question:
    fields: list[Field]
    """Those that a person is shown, of the ones in which the options differ."""
    drafted: Option
    other: Option


def questions(profile: Profile, key: str, layer: SourceLayer, answers: Answers) -> list[Question]:
    draft, spec = draft_layer(profile, key, layer, answers), profile.layers[layer_key(key)]
    found: list[Question] = []
    for call in layer.close_calls:
        other = draft_layer(profile, key, _with_other(layer, call), answers)
        differing = [each for each in spec.fields if draft.fields.get(each.name) != other.fields.get(each.name)]
        ours, theirs = (_option(profile, key, layer, each, differing, call) for each in (draft, other))
        shown = [each for each in differing if ours.samples[each.name] != theirs.samples[each.name]] or differing[:1]
        # The legacy parts only follow NENA's.
        shown = [each for each in shown if each.key not in LEGACY_KEYS] or shown
        if shown and not any(each.other.rules == theirs.rules for each in found):
            found.append(Question(shown, ours, theirs))
    return found


def add_samples(draft: LayerMapping, asked: list[Question]) -> None:
    """Puts both readings of each close call into the draft's comments."""
    for question in asked:
        for name in (each.name for each in question.fields):
            ours, theirs = (_shown(option.samples[name]) for option in (question.drafted, question.other))
            rule = write_rule(question.other.rules[name])
            marked = (
                name if name in draft.fields else next(each for each in question.drafted.rules if each in draft.fields)
            )
            line = f"{name} is now {ours}. With {name} = {rule} it would be {theirs}."
            draft.doubts[marked] = f"{draft.doubts.get(marked, 'Another reading fits about as well.')}\n{line}"


def _shown(samples: list[str]) -> str:
    return " | ".join(each or "blank" for each in samples)


def _with_other(layer: SourceLayer, call: CloseCall) -> SourceLayer:
    """The other reading also takes its fields away from whatever else they were guessed for."""
    sources = {name for guess in call.other for name in guess.rule.sources if not guess.rule.derive}
    kept = [each for each in layer.guesses or () if each.key not in call.keys and sources.isdisjoint(each.rule.sources)]
    old, new = (
        _whole_address(each for each in its if each.key in call.keys) for its in (layer.guesses or (), call.other)
    )
    if old and new:
        kept = [
            replace(each, rule=replace(each.rule, sources=new)) if each.rule.sources == old else each for each in kept
        ]
    return replace(layer, guesses=(*kept, *call.other))


def _whole_address(guesses: Iterable[Guess]) -> tuple[str, ...]:
    """The field of whole addresses that they read. Its number and its unit go with its street."""
    return next((each.rule.sources for each in guesses if each.rule.derive == "address"), ())


def _option(
    profile: Profile, key: str, layer: SourceLayer, draft: LayerMapping, fields: list[Field], call: CloseCall
) -> Option:
    match = match_fields(profile.layers[layer_key(key)], layer, draft.fields)
    read = read_examples(match, call.examples, profile)
    nothing = pa.nulls(len(call.examples), pa.string())
    return Option(
        {each.name: draft.fields.get(each.name, Rule()) for each in fields},
        {each.name: read.get(each.key, nothing).fill_null("").to_pylist() for each in fields},
    )
