"""The form for which of a source layer's features are taken."""

import json
from collections.abc import Iterator
from typing import Any

from django import forms

from qc.intake.child.samples import SAMPLE_VALUES
from qc.intake.mapping import LayerMapping
from qc.intake.matching import Match
from qc.intake.model import Area, SourceLayer
from qc.intake.unused import seeming_out_of_use
from qc.text import tidy
from submissions.mappings.worksheet import Worksheet

BLANK = "(blank)"
_MOST_AREAS = 60
"""Of one field. A layer with more names is no layer of cities."""


def selection_in_words(entry: LayerMapping) -> list[str]:
    said = [f"Dissolved by {entry.dissolve}."] if entry.dissolve else []
    said += [f"Left out where {each}." for each in _conditions(entry.leave_out)]
    return said + ([f"Only the features inside {entry.area}."] if entry.area else [])


def _conditions(leave_out: dict[str, list[str]]) -> list[str]:
    return [f"{name} is {' or '.join(each or 'blank' for each in values)}" for name, values in leave_out.items()]


class SelectionForm(forms.Form):
    area = forms.ChoiceField(
        label="Take only the features inside",
        required=False,
        help_text="Inside this area, only this source is used.",
    )

    out_of_use = forms.BooleanField(required=False)

    def __init__(self, sheet: Worksheet, match: Match, data: Any = None) -> None:
        super().__init__(data if data and "rows-area" in data else None, prefix="rows")
        layer = self._layer = match.layer
        self.entry = sheet.mapping.layers[sheet.key_of(match)]
        self.suspects = seeming_out_of_use(match)
        self.fields["out_of_use"].label = f"Leave out those where {', or '.join(_conditions(self.suspects))}"
        self._areas = {_as_choice(each): each for each in (*_areas(sheet, layer), *filter(None, [self.entry.area]))}
        self.fields["area"].choices = [("", "Anywhere"), *((name, str(each)) for name, each in self._areas.items())]  # type: ignore[attr-defined]
        self.fields["area"].initial = _as_choice(self.entry.area) if self.entry.area else ""
        names = [("", "No field"), *((each.name, each.name) for each in layer.fields)]
        self._conditions = [*self.entry.leave_out.items(), ("", list[str]())]
        for place, (name, values) in enumerate(self._conditions):
            own = found.name if (found := layer.field(name)) else ""
            self.fields[f"field{place}"] = forms.ChoiceField(
                label="Or where" if place else "Leave out where", choices=names, initial=own, required=False
            )
            self.fields[f"values{place}"] = forms.CharField(
                label="Has one of these values",
                initial="\n".join(each or BLANK for each in values),
                required=False,
                max_length=50_000,
                help_text=f"One to a line. Write {BLANK} for no value.",
                widget=forms.Textarea({"rows": 2, "spellcheck": "false"}),
            )

    @property
    def conditions(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[f"field{place}"], self[f"values{place}"]) for place in range(len(self._conditions))]

    @property
    def has_areas(self) -> bool:
        return bool(self._areas)

    @property
    def summary(self) -> str:
        unseen = [f"No feature has {value} in {name}." for name, value in self._unseen_values()]
        return " ".join(selection_in_words(self.entry) + unseen) or "All of its features are taken."

    def _unseen_values(self) -> Iterator[tuple[str, str]]:
        """They may be slips. Only a field with few values has them all among its samples."""
        for name, values in self.entry.leave_out.items():
            if (field := self._layer.field(name)) and 0 < len(field.samples) < SAMPLE_VALUES:
                yield from ((name, each) for each in values if each and tidy(each) not in map(tidy, field.samples))

    def clean(self) -> None:
        self._leave_out = dict(self.suspects) if self.cleaned_data.get("out_of_use") else {}
        for place in range(len(self._conditions)):
            name, typed = self.cleaned_data.get(f"field{place}"), self.cleaned_data.get(f"values{place}", "")
            values = ["" if each == BLANK else each for each in map(str.strip, typed.splitlines()) if each]
            if name and values:
                self._leave_out[name] = list(dict.fromkeys([*self._leave_out.get(name, ()), *values]))
            elif name:
                self.add_error(f"values{place}", f"Type the values of {name} whose features are to be left out.")
            elif values and not self._conditions[place][0]:
                self.add_error(f"field{place}", "Choose the field that has these values.")

    def apply(self) -> None:
        if self.is_bound:
            self.entry.leave_out, self.entry.area = self._leave_out, self._areas.get(self.cleaned_data["area"])


def _as_choice(area: Area) -> str:
    return json.dumps([area.layer, area.field, area.value])


def _areas(sheet: Worksheet, own: SourceLayer) -> list[Area]:
    """Each polygon layer whole, and each of its polygons by name."""
    areas = []
    for layer in (each for each in sheet.layers if each.geometry == "polygon" and each != own):
        areas.append(Area(layer.name))
        named = [each.rule.sources[0] for each in layer.guesses or () if each.key in ("municipality", "display_name")]
        if named and layer.features > 1 and (field := layer.field(named[0])) and len(field.samples) <= _MOST_AREAS:
            areas += [Area(layer.name, field.name, value) for value in sorted(field.samples)]
    return areas
