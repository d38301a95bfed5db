"""Leads through a mapping: the layers, then each layer's fields. After a change of schema, only what changed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from frontend.mapping.forms import LayersForm, contents, lacking
from frontend.mapping.rules import FieldsForm
from qc.intake.close_calls import Option
from qc.intake.parts import layer_key
from qc.intake.rules import Rule
from qc.intake.unused import unused_fields
from qc.profiles.model import Field
from submissions.mappings.worksheet import Worksheet

LAYERS = "layers"
OUT_OF_DATE = (
    "The mapping has changed since this page was shown, perhaps in another tab. Look it over, and press the button "
    "again to go on with what you have here."
)


def _sources(option: Option, fields: list[Field]) -> list[str]:
    """Where the fields come from, each source once."""
    rules = [option.rules[each.name] for each in fields]
    said = [rule.origin if rule.derive == "even_odd" else " and ".join(rule.sources) for rule in rules if rule.sources]
    return [each[0].upper() + each[1:] if " " in each else each for each in dict.fromkeys(said)] or ["Not supplied"]


@dataclass
class Steps:
    request: HttpRequest
    sheet: Worksheet
    keep: Callable[[], object]
    """Remembers the worksheet after a step. Only `finish` saves it."""
    finish: Callable[[], HttpResponse]

    def respond(self, context: dict[str, Any]) -> HttpResponse:
        request, steps = self.request, self._steps()
        step = request.GET.get("step") or steps[0]
        if step not in steps:
            return redirect(self._url(steps[0]))
        form, problem = self._form(step, request.POST if request.method == "POST" else None), ""
        if request.method == "POST":
            if "preview" in request.POST:
                return self._preview(form)
            if request.POST.get("shown", self.sheet.digest) != self.sheet.digest:
                problem = OUT_OF_DATE
            elif form.is_valid():
                form.apply()
                self._take_option(step)
                try:
                    self.keep()
                    if "finish" in request.POST:
                        return self.finish()
                    return redirect(self._url(self._destination(step)))
                except ValidationError as error:
                    problem = " ".join(error.messages)
            else:
                problem = "Correct the marked entries to go on."
        shown, folded = form.groups()
        match = None if step == LAYERS else self.sheet.match(step)
        last = step == steps[-1] and (step != LAYERS or self._only_changes)
        page = {
            "sheet": self.sheet,
            "step": step,
            "steps": [self._describe(each) for each in steps],
            "next": None if last else self._describe(steps[steps.index(step) + 1]) if step != steps[-1] else {},
            "last": last,
            "shown": shown,
            "folded": folded,
            "match": match,
            "contents": contents(match.layer) if match else "",
            "only_changes": self._only_changes,
            "problem": problem,
            "close_calls": self._close_calls(step) if self._changed(step) is None else [],
            "selection": form.selection if isinstance(form, FieldsForm) else None,
            **(self._as_read(form) if isinstance(form, FieldsForm) else {"about": form.about}),
        }
        return render(request, "mapping/edit.html", context | page)

    def _close_calls(self, step: str) -> list[dict[str, Any]]:
        match = self.sheet.match(step)
        rules = {each.name: match.rules.get(each.key, Rule()) for each in match.spec.fields} if match else {}
        calls = []
        for number, question in enumerate(self.sheet.questions(step), 1):
            options = [
                {
                    "title": "; ".join(_sources(option, question.fields)),
                    "rows": list(zip(*(option.samples[each.name] for each in question.fields), strict=True)),
                    "is_in_use": all(rules[each.name] == option.rules[each.name] for each in question.fields),
                    "value": f"{number} {name}",
                }
                for name, option in (("drafted", question.drafted), ("other", question.other))
            ]
            calls.append({"number": number, "fields": question.fields, "options": options})
        return calls

    def _take_option(self, step: str) -> None:
        for number, question in enumerate(self.sheet.questions(step) if "option" in self.request.POST else (), 1):
            options = {f"{number} drafted": question.drafted, f"{number} other": question.other}
            if option := options.get(str(self.request.POST["option"])):
                self.sheet.set_rules(step, option.rules)

    @property
    def _only_changes(self) -> bool:
        return bool(self.sheet.changes) and "all" not in self.request.GET

    def _changed(self, key: str) -> list[str] | None:
        """The names of the fields to ask about, or None for all."""
        names = [change.field for change in self.sheet.changes if change.layer == key]
        return names if self._only_changes and "" not in names else None

    def _layer_keys(self) -> list[str]:
        whole = {layer_key(change.layer) for change in self.sheet.changes if not change.field}
        keys = [key for key in self.sheet.asked if key in whole or not self._only_changes]
        # With one table and one thing that it can be, there is nothing to choose.
        return (
            []
            if len(self.sheet.layers) == len(self.sheet.asked) == 1 and self.sheet.match(self.sheet.asked[0])
            else keys
        )

    def _steps(self) -> list[str]:
        mapped = [
            part for key in self.sheet.asked if self.sheet.profile.layers[key].fields for part in self.sheet.parts(key)
        ]
        steps = [key for key in mapped if self._changed(key) != []]
        return [LAYERS, *steps] if self._layer_keys() or not steps else steps

    def _destination(self, step: str) -> str:
        steps = self._steps()
        wanted = step if "option" in self.request.POST else self.request.POST.get("go", "")
        return wanted if wanted in steps else steps[min(steps.index(step) + 1 if step in steps else 0, len(steps) - 1)]

    def _form(self, step: str, data: Any) -> LayersForm | FieldsForm:
        if step == LAYERS:
            return LayersForm(self.sheet, self._layer_keys(), data)
        match = self.sheet.match(step)
        assert match
        return FieldsForm(self.sheet, match, self._changed(step), data)

    def _preview(self, form: LayersForm | FieldsForm) -> HttpResponse:
        rows = form.rows if isinstance(form, FieldsForm) else []
        row = next((each for each in rows if each.spec.key == self.request.POST["preview"]), None)
        if row is None or not isinstance(form, FieldsForm):
            raise Http404
        form.is_valid()
        return render(self.request, "mapping/preview.html", {"row": row, **self._as_read(form)})

    def _as_read(self, form: FieldsForm) -> dict[str, Any]:
        match = form.as_edited()
        fields, rows = self.sheet.finished(match)
        return {
            "derived": form.derived,
            "finished": {"fields": fields, "rows": rows},
            "unused": unused_fields(match),
            "match": match,
        }

    def _describe(self, step: str) -> dict[str, Any]:
        match = None if step == LAYERS else self.sheet.match(step)
        if match is None:
            return {"key": step, "label": "Layers"}
        counts = {"lacking": len(lacking(match)), "unsure": len(self.sheet.doubts(match))}
        return {"key": step, "label": match.spec.label, "source": match.layer.name, **counts}

    def _url(self, step: str) -> str:
        query = {"step": step, **({"all": "1"} if "all" in self.request.GET else {})}
        return f"{self.request.path}?{urlencode(query)}"
