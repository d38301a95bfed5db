from collections.abc import Sequence
from typing import Any

from django import forms

from qc.intake import records
from qc.intake.headers import names_subscriber
from qc.intake.mapping import Rule
from qc.intake.matching import Match, fits_geometry
from qc.intake.model import SourceLayer
from qc.intake.values import rewrite
from qc.profiles.model import Field
from submissions.mappings.worksheet import Worksheet

CONSTANT = "constant"
FIELD = "field:"
"""Before a source field's name, which could itself be "constant"."""
EXAMPLES = 4
NOUNS = {"point": "point", "line": "line", "polygon": "polygon", "table": "record"}
PARTS = {
    "": "The whole value",
    "pre_dir": "Street: pre directional",
    "name": "Street: name alone",
    "type": "Street: type",
    "post_dir": "Street: post directional",
    "number": "Address: number",
    "number_suffix": "Address: number suffix",
    "street": "Address: whole street",
}
TRANSFORMS = {
    "": "Leave as it is",
    "upper": "UPPER CASE",
    "title": "Title Case",
    "expand": "Spell out (St to Street)",
    "abbreviate": "Abbreviate (Street to ST)",
}


def contents(layer: SourceLayer) -> str:
    return f"{layer.features:,} {NOUNS[layer.geometry]}{'' if layer.features == 1 else 's'}"


def in_words(rule: Rule) -> str:
    """What a rule does beyond taking a field."""
    steps = [f"followed by {name}" for name in rule.sources[1:]]
    steps += [PARTS[rule.part]] if rule.part else []
    steps += [f"{old or 'blank'} → {new or 'blank'}" for old, new in rule.replace.items()]
    steps += [TRANSFORMS[rule.transform].split(" (")[0]] if rule.transform else []
    return ", ".join(steps)


class DatasetForm(forms.Form):
    dataset = forms.ChoiceField(label="Geodatabase", widget=forms.RadioSelect)

    def __init__(self, datasets: Sequence[str], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["dataset"].choices = [(name, name) for name in datasets]  # type: ignore[attr-defined]


class LayersForm(forms.Form):
    """Which of the file's layers stands for each of the profile's."""

    def __init__(self, sheet: Worksheet, keys: Sequence[str], data: Any = None) -> None:
        super().__init__(data, prefix="layer")
        self.sheet = sheet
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

    def apply(self) -> None:
        for key, name in self.cleaned_data.items():
            self.sheet.choose_layer(key, name)


def is_needed(match: Match, field: Field) -> bool:
    if match.spec.key in records.RECORD_LAYERS:
        return field.key in (*records.ESSENTIAL[match.spec.key], *records.USUAL)
    return (field.required == "yes" and not field.populated) or field.name in match.unclear


def lacking(match: Match) -> list[Field]:
    return [each for each in match.spec.fields if is_needed(match, each) and each.key not in match.rules]


class RuleForm(forms.Form):
    """Where one of the profile's fields comes from."""

    source = forms.ChoiceField(required=False)
    value = forms.CharField(required=False, max_length=1000)
    part = forms.ChoiceField(label="Take", choices=PARTS, required=False)
    replace = forms.CharField(
        label="Replace, one a line",
        required=False,
        max_length=50_000,
        widget=forms.Textarea({"rows": 3, "cols": 20, "placeholder": "old = new", "spellcheck": "false"}),
    )
    transform = forms.ChoiceField(label="Then", choices=TRANSFORMS, required=False)

    def __init__(self, match: Match, field: Field, data: Any = None) -> None:
        self.match, self.spec = match, field
        self.rule = match.rules.get(field.key, Rule())
        first, *others = [FIELD + name for name in self.rule.sources] or [CONSTANT if self.rule else ""]
        initial = {
            "source": first,
            "value": self.rule.value,
            "part": self.rule.part,
            "replace": "\n".join(f"{old} = {new}" for old, new in self.rule.replace.items()),
            "transform": self.rule.transform,
        }
        super().__init__(data, prefix=field.key, initial=initial)
        private = match.spec.key == "ali" and field.key != "tn"
        names = [
            (FIELD + each.name, each.name)
            for each in match.layer.fields
            if not (private and names_subscriber(each.name))
        ]
        self.fields["source"].choices = [("", "Not supplied"), (CONSTANT, "A constant…"), ("Your fields", names)]  # type: ignore[attr-defined]
        self.fields["source"].widget.attrs["aria-label"] = f"Source of {field.name}"
        self.fields["value"].widget.attrs |= {"aria-label": f"Constant for {field.name}", "placeholder": "The value"}
        # A legacy street name comes in up to four columns, and a telephone number in three.
        joins = max(len(others), {"street": 3, "tn": 2, "full_name": 3, "full_address": 3}.get(field.key, 1))
        for index in range(joins):
            self.fields[f"join{index}"] = forms.ChoiceField(
                label="Followed by",
                choices=[("", "Nothing"), *names],
                initial=others[index] if index < len(others) else "",
                required=False,
            )

    @property
    def needed(self) -> bool:
        return is_needed(self.match, self.spec)

    @property
    def adjustments(self) -> list[forms.BoundField]:
        joins = [field for field in self if field.name.startswith("join")]
        return [*joins, self["part"], self["replace"], self["transform"]]

    @property
    def summary(self) -> str:
        return in_words(self.rule)

    @property
    def examples(self) -> list[tuple[str, str]]:
        """Sample values, each before and after the rule."""
        if self.rule.value is not None:
            return [(self.rule.value, self.rule.value)]
        columns = [found.samples for name in self.rule.sources if (found := self.match.layer.field(name))]
        if len(columns) > 1:
            joined = " ".join(samples[0] for samples in columns if samples)
            return [(joined, rewrite(self.rule, joined) or "")] if joined else []
        pairs = [(each, rewrite(self.rule, each) or "") for each in (columns[0] if columns else ())]
        return sorted(pairs, key=lambda pair: not (pair[1] or pair[0] in self.rule.replace))[:EXAMPLES]

    def clean_replace(self) -> dict[str, str]:
        if "replace" not in self.changed_data:
            return self.rule.replace
        swaps = {}
        for line in filter(str.strip, self.cleaned_data["replace"].splitlines()):
            old, equals, new = line.partition("=")
            if not equals:
                raise forms.ValidationError(f"“{line[:40]}” has no equals sign; write it as old = new.")
            swaps[old.strip()] = new.strip()
        return swaps

    def clean(self) -> None:
        data = self.cleaned_data
        if self.errors:
            return
        if data["source"] == CONSTANT and not data["value"]:
            self.add_error("value", "Type the value that every feature is to get.")
        elif data["source"] == CONSTANT:
            self.rule = Rule(value=data["value"])
        elif data["source"]:
            chosen = [data["source"], *(name for key, name in data.items() if key.startswith("join") and name)]
            sources = tuple(name.removeprefix(FIELD) for name in chosen)
            self.rule = Rule(sources, None, data["replace"], data["transform"], data["part"])
        else:
            self.rule = Rule()


class FieldsForm:
    """A layer's rules, or only those with the given names."""

    def __init__(self, sheet: Worksheet, match: Match, names: Sequence[str] | None, data: Any = None) -> None:
        self.sheet, self.match = sheet, match
        self._all = names is None
        self.rows = [RuleForm(match, each, data) for each in match.spec.fields if names is None or each.name in names]

    def groups(self) -> tuple[list[RuleForm], list[RuleForm]]:
        """The rows to show, and the optional fields to fold away."""
        shown = [
            row for row in self.rows if row.rule or row.needed or row.errors or not self._all or len(self.rows) < 10
        ]
        return shown, [row for row in self.rows if row not in shown]

    def is_valid(self) -> bool:
        return not [row for row in self.rows if not row.is_valid()]

    def apply(self) -> None:
        # A row that was not sent is left as it is, rather than taken for "Not supplied".
        sent = [row for row in self.rows if row.add_prefix("source") in row.data]
        self.sheet.set_rules(self.match.spec.key, {row.spec.name: row.rule for row in sent})
