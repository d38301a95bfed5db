"""The forms for a file as a whole: which geodatabase, whose data, and which layer is which."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from django import forms

from frontend.mapping.rules import lacking
from qc.errors import CannotCheck
from qc.intake.answers import Answers
from qc.intake.drafting import dissolvable
from qc.intake.matching import fits_geometry
from qc.intake.model import SourceLayer
from qc.intake.parts import layer_key, part_key, parts_among, source_number
from qc.intake.recognition import MAIN_LAYERS
from submissions.mappings.worksheet import Worksheet

NOUNS = {"point": "point", "line": "line", "polygon": "polygon", "table": "record"}


def contents(layer: SourceLayer) -> str:
    return f"{layer.features:,} {NOUNS[layer.geometry]}{'' if layer.features == 1 else 's'}"


class AnswersForm(forms.Form):
    county = forms.CharField(
        required=False, max_length=100, help_text="Spell it as it should appear in the county field."
    )
    state = forms.CharField(required=False, max_length=20, help_text="Its two letters.")
    nguid_domain = forms.CharField(
        label="NGUID domain", required=False, max_length=100, help_text="A domain name that your agency owns."
    )

    def __init__(self, answers: Answers, data: Any = None) -> None:
        sent = data if data and "answer-county" in data else None
        super().__init__(sent, prefix="answer", initial=asdict(answers))
        self.answers = answers

    @property
    def is_open(self) -> bool:
        """The portal does not know them all."""
        return bool(self.errors) or not all(self.initial.values())

    def clean(self) -> None:
        for name, value in list(self.cleaned_data.items()):
            try:
                Answers.checked(**{name: value})
            except CannotCheck as error:
                self.add_error(name, str(error))
        if not self.errors:
            self.answers = Answers.checked(**self.cleaned_data)


class DatasetForm(forms.Form):
    dataset = forms.ChoiceField(label="Geodatabase", widget=forms.RadioSelect)

    def __init__(self, datasets: Sequence[str], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["dataset"].choices = [(name, name) for name in datasets]  # type: ignore[attr-defined]


class LayersForm(forms.Form):
    """Which of the file's layers stands for each of the profile's, and which are further sources of it."""

    def __init__(self, sheet: Worksheet, keys: Sequence[str], data: Any = None) -> None:
        super().__init__(data, prefix="layer")
        self.sheet, self.about, self._keys = sheet, AnswersForm(sheet.mapping.answers, data), keys
        self._dissolving: dict[str, tuple[str, str]] = {}
        for key in keys:
            spec, match = sheet.profile.layers[key], sheet.match(key)
            fitting = [each for each in sheet.layers if fits_geometry(spec, each) or (match and each == match.layer)]
            layers = [(each.name, f"{each.name} ({contents(each)})") for each in fitting]
            chosen = match.layer.name if match else ""
            self.fields[key] = forms.ChoiceField(
                label=spec.label,
                choices=[("", "Not in this file"), *layers, *self._dissolved_choices(key)],
                initial=_dissolved(chosen, match.dissolve) if match and match.dissolve else chosen,
                required=False,
            )
            self._add_further_sources(key, [each for each in layers if each[0] != chosen])

    def _dissolved_choices(self, key: str) -> list[tuple[str, str]]:
        """Any field of the zones may name the responder, though most are not called so."""
        sheet, match = self.sheet, self.sheet.match(key)
        if key not in ("police", "fire", "ems"):
            return []
        named = [
            (layer.name, name) for service, layer, name in dissolvable(sheet.profile, sheet.layers) if service == key
        ]
        zones = [each for each in sheet.layers if each.geometry == "polygon" and _may_be_zones(each)]
        others = [(layer.name, each.name) for layer in zones for each in layer.fields if each.type == "text"]
        pairs = dict.fromkeys(
            [*named, *([(match.layer.name, match.dissolve)] if match and match.dissolve else []), *others]
        )
        self._dissolving |= {_dissolved(*pair): pair for pair in pairs}
        return [(_dissolved(layer, name), f"Dissolved from {layer} by {name}") for layer, name in pairs]

    def _add_further_sources(self, key: str, layers: list[tuple[str, str]]) -> None:
        """One for each that the mapping has, and for roads and points one more."""
        parts = parts_among(key, self.sheet.mapping.layers)[1:]
        if key in MAIN_LAYERS and len(layers) > len(parts):
            parts.append(part_key(key, source_number(parts[-1] if parts else key) + 1))
        for part in parts:
            match = self.sheet.match(part)
            self.fields[part] = forms.ChoiceField(
                choices=[("", "No further source"), *((name, f"Also {label}") for name, label in layers)],
                initial=match.layer.name if match else "",
                required=False,
                widget=forms.Select({"aria-label": f"{self.fields[key].label}: source {source_number(part)}"}),
            )

    def groups(self) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        """The rows to show, and the optional layers to fold away."""
        shown: list[dict[str, Any]] = []
        folded: list[dict[str, Any]] = []
        for key in self._keys:
            spec, match = self.sheet.profile.layers[key], self.sheet.match(key)
            row = {"field": self[key], "spec": spec, "match": match, "lacking": lacking(match) if match else []}
            row["further"] = [self[part] for part in parts_among(key, self.fields)[1:]]
            (shown if match or spec.required or len(self._keys) < 4 else folded).append(row)
        return shown, folded

    def clean(self) -> None:
        unasked = {key: entry.layer for key, entry in self.sheet.mapping.layers.items() if key not in self.fields}
        chosen = (unasked | self.cleaned_data).values()
        names = [self._dissolving[each][0] if each in self._dissolving else each for each in chosen]
        for part, name in list(self.cleaned_data.items()):
            if name and part != layer_key(part) and names.count(name) > 1:
                self.add_error(part, f"{name} is chosen twice. A further source can be used only once.")
            elif name and part != layer_key(part) and not self.cleaned_data.get(layer_key(part)):
                self.add_error(part, "Choose the first source above.")

    def is_valid(self) -> bool:
        return super().is_valid() and not self.about.errors

    def apply(self) -> None:
        self.sheet.answer(self.about.answers)
        for key, name in self.cleaned_data.items():
            if name in self._dissolving:
                self.sheet.dissolve(key, *self._dissolving[name])
            else:
                self.sheet.choose_layer(key, name)


def _dissolved(layer: str, name: str) -> str:
    return json.dumps(["dissolve", layer, name])


def _may_be_zones(layer: SourceLayer) -> bool:
    return any(guess.key in ("esn", "police", "fire", "ems") for guess in layer.guesses or ())
