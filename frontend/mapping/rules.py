"""The form for one layer's fields: where each of the profile's comes from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django import forms

from frontend.mapping.selection import SelectionForm
from qc.intake import records
from qc.intake.constants import nguid_template, own_template
from qc.intake.drafting import polygon_rule
from qc.intake.headers import names_subscriber
from qc.intake.matching import Match, match_fields
from qc.intake.rules import DERIVED_KEYS, FROM_FIELDS, ORIGINS, SPLITS, Rule
from qc.intake.values import rewrite
from qc.profiles.model import Field
from submissions.mappings.worksheet import Worksheet

CONSTANT = "constant"
EACH_POLYGON = "each"
FIELD = "field:"
"""Before a source field's name, which could itself be "constant"."""
DERIVE, POLYGONS = "derive:", "polygons:"
EXAMPLES = 4
PARTS = {
    "": "The whole value",
    "pre_dir": "Street: pre directional",
    "name": "Street: name alone",
    "type": "Street: type",
    "post_dir": "Street: post directional",
    "number": "Address: number",
    "number_suffix": "Address: number suffix",
    "street": "Address: whole street",
    "route_type": "Route: its type (HWY of HWY 99)",
    "route_name": "Name without a route's type",
    "zip": "ZIP+4: the ZIP code",
    "zip_extension": "ZIP+4: the last four",
    f"{DERIVE}street": "Its part of a whole street",
    f"{DERIVE}address": "Its part of a whole address",
    f"{DERIVE}number": "Its part of a house number",
    f"{DERIVE}even_odd": "This field on an even side, and the next on an odd side",
}
TRANSFORMS = {
    "": "Leave as it is",
    "upper": "UPPER CASE",
    "title": "Title Case",
    "expand": "Spell out (St to Street)",
    "abbreviate": "Abbreviate (Street to ST)",
    "mixed": "Mixed case (MCKEE to McKee)",
    "date": "Read as a date",
    "nguid": "Rewrite a whole NGUID in the standard's form",
}


def in_words(rule: Rule) -> str:
    """What a rule does beyond taking a field."""
    steps = [f"followed by {name}" for name in rule.sources[1:]]
    if rule.derive == "even_odd":
        steps = [f"on an even side, and {rule.sources[1]} on an odd side"]
    steps += [PARTS[DERIVE + rule.derive]] if rule.derive in SPLITS else []
    steps += [PARTS[rule.part]] if rule.part else []
    swaps = [f"{old or 'blank'} → {new or 'blank'}" for old, new in rule.replace.items()]
    steps += [f"{len(swaps)} listed"] if rule.only_listed else swaps
    steps += [TRANSFORMS[rule.transform].split(" (")[0]] if rule.transform else []
    steps += [f"{rule.digits} digits"] if rule.digits else []
    steps += ["made into an NGUID"] if rule.template else []
    steps += [f"{rule.default} where empty"] if rule.default else []
    return ", ".join(steps)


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

    default = forms.CharField(label="Where it is empty, write", required=False, max_length=1000)

    def __init__(self, match: Match, field: Field, data: Any = None, sheet: Worksheet | None = None) -> None:
        self.match, self.spec, self.sheet, self.doubt = match, field, sheet, ""
        self.rule = self.before = match.rules.get(field.key, Rule())
        others = [FIELD + name for name in self.rule.sources[1:]]
        self._derivations = self._derived_choices()
        initial = {
            "source": self._source(),
            "value": self.rule.value,
            "default": self.rule.default,
            "part": DERIVE + self.rule.derive if self.rule.derive in FROM_FIELDS else self.rule.part,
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
        self.fields["source"].choices = [  # type: ignore[attr-defined]
            ("", "Not supplied"),
            (CONSTANT, "A constant…"),
            *self._ask_each_polygon(),
            *self._derived_groups(),
            ("Your fields", names),
        ]
        self.fields["part"].choices = [  # type: ignore[attr-defined]
            (name, label)
            for name, label in PARTS.items()
            if field.key in DERIVED_KEYS.get(name.removeprefix(DERIVE) if ":" in name else "", [field.key])
        ]
        self.fields["transform"].choices = [  # type: ignore[attr-defined]
            (name, label) for name, label in TRANSFORMS.items() if name != "nguid" or field.key == "nguid"
        ]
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

    def _source(self) -> str:
        rule = self.rule
        if rule.only_listed and rule.sources == self._polygon_names:
            return EACH_POLYGON
        if rule.sources or not rule.derive:
            return FIELD + rule.sources[0] if rule.sources else CONSTANT if rule else ""
        same = (
            name
            for name, each in self._derivations.items()
            if (each.derive, each.polygons) == (rule.derive, rule.polygons)
        )
        return next(same, "")

    def _derived_choices(self) -> dict[str, Rule]:
        key, sheet = self.spec.key, self.sheet
        choices = {DERIVE + how: Rule(derive=how) for how in ORIGINS if key in DERIVED_KEYS[how]}
        if sheet and key in DERIVED_KEYS["polygons"] and self.match.spec.key in ("rcl", "ssap"):
            for layer in (each for each in sheet.layers if each.geometry == "polygon"):
                for name in (each.name for each in layer.fields if each.samples):
                    choices[f"{POLYGONS}{layer.name}:{name}"] = polygon_rule(sheet.profile, self.spec, layer.name, name)
        # The layer that a saved rule names may not be in this file.
        if self.rule.polygons:
            choices[POLYGONS + ":".join(self.rule.polygons)] = self.rule
        return choices

    def _derived_groups(self) -> list[tuple[str, list[tuple[str, str]]]]:
        labelled = [(name, rule.origin[0].upper() + rule.origin[1:]) for name, rule in self._derivations.items()]
        return [("Derived", labelled)] if labelled else []

    @property
    def _polygon_names(self) -> tuple[str, ...]:
        named = self.match.spec.geometry == "polygon" and self.spec.key not in ("display_name", "nguid")
        rule = self.match.rules.get("display_name") or self.match.rules.get("esn")
        return rule.sources[:1] if named and rule else ()

    def _ask_each_polygon(self) -> list[tuple[str, str]]:
        """Offers a line for each polygon's name, to be completed with its value."""
        named = self.match.layer.field(self._polygon_names[0]) if self._polygon_names else None
        if not named:
            return []
        lines = "\n".join(f"{name} = " for name in sorted(named.samples))
        self.fields["replace"].widget.attrs["data-polygons"] = lines
        return [(EACH_POLYGON, "A value for each polygon…")]

    @property
    def is_derived(self) -> bool:
        """The mapping works it out, and there is little in it to look over."""
        is_plain = self.rule.derive not in ("", "even_odd") and self.spec.key not in ("name", "number", "unit")
        return self.rule.value is not None or is_plain

    @property
    def needed(self) -> bool:
        return is_needed(self.match, self.spec)

    @property
    def adjustments(self) -> list[forms.BoundField]:
        joins = [field for field in self if field.name.startswith("join")]
        return [*joins, self["part"], self["replace"], self["transform"], self["default"]]

    @property
    def summary(self) -> str:
        return in_words(self.rule)

    @property
    def examples(self) -> list[tuple[str, str]]:
        """Sample values, each before and after the rule."""
        if self.rule.value is not None:
            return [(self.rule.value, self.rule.value)]
        if self.rule.derive == "object_id":
            return []
        if self.rule.derive and self.sheet:
            fields, rows = self.sheet.finished(
                replace(self.match, rules=self.match.rules | {self.spec.key: self.rule}), [self.spec.key]
            )
            return [(value, value) for value in dict.fromkeys(row[0] for row in rows if fields) if value][:EXAMPLES]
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
        elif not self.has_changed():
            return
        elif data["source"] == EACH_POLYGON:
            self.rule = Rule(
                self._polygon_names, replace={old: new for old, new in data["replace"].items() if new}, only_listed=True
            )
            if not self.rule.replace:
                self.add_error("replace", "Write a line for each polygon: its name, an equals sign and its value.")
        elif data["source"] in self._derivations:
            self.rule = replace(self._derivations[data["source"]], template=self._template())
        elif data["source"]:
            chosen = [data["source"], *(name for key, name in data.items() if key.startswith("join") and name)]
            sources = tuple(name.removeprefix(FIELD) for name in chosen)
            part, derive = ("", data["part"].removeprefix(DERIVE)) if ":" in data["part"] else (data["part"], "")
            if derive == "even_odd" and len(sources) != 2:
                return self.add_error("join0", "Choose the field for the odd side here.")
            if data["transform"] == "nguid" and not self._template():
                return self.add_error("transform", "Give the NGUID domain under Layers first.")
            self.rule = Rule(sources, None, data["replace"], data["transform"], part, derive)
            kept = {
                "digits": self.before.digits,
                "only_listed": self.before.only_listed and sources == self.before.sources,
            }
            self.rule = replace(self.rule, default=data["default"], template=self._template(), **kept)  # type: ignore[arg-type]
        else:
            self.rule = Rule()

    def _template(self) -> str:
        if self.spec.key != "nguid" or not self.sheet or self.before.template:
            return self.before.template
        template = nguid_template(self.sheet.profile, self.match.spec, self.sheet.mapping.answers.nguid_domain)
        return own_template(self.sheet.key_of(self.match), self.match.layer, template)


class FieldsForm:
    """A layer's rules, or only those with the given names."""

    def __init__(self, sheet: Worksheet, match: Match, names: Sequence[str] | None, data: Any = None) -> None:
        self.sheet, self.match = sheet, match
        self._all, self._key = names is None, sheet.key_of(match)
        has_selection = self._all and match.spec.geometry != "table"
        self.selection = SelectionForm(sheet, match, data) if has_selection else None
        self.rows = [
            RuleForm(match, each, data, sheet) for each in match.spec.fields if names is None or each.name in names
        ]
        doubts = sheet.doubts(match)
        for row in self.rows:
            row.doubt = doubts.get(row.spec.name, "")

    def groups(self) -> tuple[list[RuleForm], list[RuleForm]]:
        """The rows to show, the unsure and the unanswered first, and the optional fields to fold away."""
        shown = [
            row for row in self.rows if row.rule or row.needed or row.errors or not self._all or len(self.rows) < 10
        ]
        shown.sort(key=lambda row: (not row.doubt, bool(row.before) or not row.needed))
        return [row for row in shown if row not in self.derived], [row for row in self.rows if row not in shown]

    @property
    def derived(self) -> list[RuleForm]:
        return [row for row in self.rows if self._all and row.is_derived and not (row.doubt or row.errors)]

    def is_valid(self) -> bool:
        return not [row for row in self.rows if not row.is_valid()] and not (self.selection and self.selection.errors)

    def rules(self) -> dict[str, Rule]:
        """By the profile's field name. A row that was not sent is left as it is, not taken for "Not supplied"."""
        sent = [row for row in self.rows if row.add_prefix("source") in row.data and not row.errors]
        rules = {row.spec.name: row.rule for row in sent}
        # The parts that were split from one field follow the name to another.
        if name := next(
            (row for row in sent if row.spec.key == "name" and row.rule.derive and row.before.derive), None
        ):
            rules |= {
                row.spec.name: name.rule
                for row in self.rows
                if row.rule == name.before and row.spec.key in DERIVED_KEYS[name.rule.derive]
            }
        return rules

    def as_edited(self) -> Match:
        given = self.sheet.mapping.layers[self._key].fields | self.rules()
        return replace(match_fields(self.match.spec, self.match.layer, given), blank_as_null=self.match.blank_as_null)

    def apply(self) -> None:
        self.sheet.set_rules(self._key, self.rules())
        if self.selection:
            self.selection.apply()
