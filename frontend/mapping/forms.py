"""The forms for a file as a whole: which geodatabase, whose data, and which layer is which."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from django import forms

from frontend.mapping.rules import lacking
from qc.errors import CannotCheck
from qc.intake.answers import Answers
from qc.intake.matching import fits_geometry
from qc.intake.model import SourceLayer
from submissions.mappings.worksheet import Worksheet

NOUNS = {"point": "point", "line": "line", "polygon": "polygon", "table": "record"}


def contents(layer: SourceLayer) -> str:
    return f"{layer.features:,} {NOUNS[layer.geometry]}{'' if layer.features == 1 else 's'}"


class AnswersForm(forms.Form):
    county = forms.CharField(required=False, max_length=100, help_text="As the county field is to have it.")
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
    """Which of the file's layers stands for each of the profile's."""

    def __init__(self, sheet: Worksheet, keys: Sequence[str], data: Any = None) -> None:
        super().__init__(data, prefix="layer")
        self.sheet, self.about = sheet, AnswersForm(sheet.mapping.answers, data)
        for key in keys:
            spec, match = sheet.profile.layers[key], sheet.match(key)
            fitting = [each for each in sheet.layers if fits_geometry(spec, each) or (match and each == match.layer)]
            self.fields[key] = forms.ChoiceField(
                label=spec.label,
                choices=[
                    ("", "Not in this file"),
                    *((each.name, f"{each.name} ({contents(each)})") for each in fitting),
                ],
                initial=match.layer.name if match else "",
                required=False,
            )

    def groups(self) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
        """The rows to show, and the optional layers to fold away."""
        shown: list[dict[str, Any]] = []
        folded: list[dict[str, Any]] = []
        for field in self:
            spec, match = self.sheet.profile.layers[field.name], self.sheet.match(field.name)
            row = {"field": field, "spec": spec, "match": match, "lacking": lacking(match) if match else []}
            (shown if match or spec.required or len(self.fields) < 4 else folded).append(row)
        return shown, folded

    def is_valid(self) -> bool:
        return super().is_valid() and not self.about.errors

    def apply(self) -> None:
        self.sheet.answer(self.about.answers)
        for key, name in self.cleaned_data.items():
            self.sheet.choose_layer(key, name)
