"""What each of the editor's forms shows."""

import json
from dataclasses import asdict
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Count, Min
from django.http import QueryDict

from frontend.results.edit_links import editable_layers
from portal.api import validated
from qc.fixes.edits import KINDS, Asked
from qc.rows import counted
from submissions.fixes import own_edits
from submissions.uploads.models import Upload
from submissions.workbench.api.edits import AskedEditSerializer, ChosenFindingsSerializer, as_asked, chosen_findings
from submissions.workbench.filters import FindingFilter

Context = dict[str, Any]

WAIT_SECONDS = 3
"""For a bench that is not open. The page then says so, and asks again."""
_SHAPE_EDITS = {
    "ssap": {"move": "Move", "delete": "Delete"},
    "rcl": {"reverse": "Reverse", "split": "Split", "merge": "Merge", "move_end": "Move end", "delete": "Delete"},
}
_FARTHEST_FEET = 1000


def context(upload: Upload, query: QueryDict) -> Context:
    """Of results/editor.html. Raises ValidationError."""
    kind = query.get("kind", "values")
    if kind == "near":
        return _near(upload, query)
    if kind not in KINDS:
        raise ValidationError("There is no such kind of edit.")
    if kind == "add":
        return _new_feature(upload, query)
    if "object_id" in query:
        given = validated(AskedEditSerializer, {"layer": query.get("layer"), "object_ids": [query["object_id"]]})
        return _feature(upload, kind, given["layer"], given["object_ids"][0], query.get("faulty", ""))
    return _of_findings(upload, kind, query)


def asked_in(upload: Upload, form: QueryDict) -> Asked:
    """The edit that a form asks for. Of a feature's fields, it has those that differ from what the form showed."""
    same = ("kind", "layer", "address", "end", "other", "keep_numbers", "snap_feet")
    given: dict[str, Any] = {name: form[name] for name in same if form.get(name)}
    typed = {name.removeprefix("value:"): form[name] for name in form if name.startswith("value:")}
    given["values"] = {name: value for name, value in typed.items() if value != form.get(f"was:{name}")}
    if form.get("field"):
        given["values"] = {form["field"]: form.get("new", "")}
    if given.get("kind") == "replace":
        given["replace"] = form.get("old", "")
    if form.get("object_id"):
        given["object_ids"] = [form["object_id"]]
    if form.get("place"):
        given["place"] = _place_of(str(form["place"]))
    if form.get("line"):
        try:
            given["line"] = json.loads(str(form["line"]))
        except ValueError:
            raise ValidationError("The road could not be read. Draw it again.") from None
    return as_asked(upload, validated(AskedEditSerializer, given | chosen_in(form)))


def _place_of(text: str) -> list[float]:
    """People write the latitude first, and the API has the longitude first."""
    try:
        latitude, longitude = map(float, text.replace(",", " ").split())
    except ValueError:
        raise ValidationError("Write the place as a latitude and a longitude, such as 30.2672, -97.7431.") from None
    if not (-90 <= latitude <= 90 and -180 <= longitude <= 180):
        raise ValidationError("Write the latitude first, and then the longitude, such as 30.2672, -97.7431.")
    return [longitude, latitude]


def chosen_in(given: QueryDict) -> dict[str, Any]:
    """The findings that a form or an address names, as `ChosenFindingsSerializer` takes them."""
    if given.get("chosen"):
        return {"finding_ids": str(given["chosen"]).split(",")}
    if "findings" not in given:
        return {}
    filters = QueryDict(str(given["findings"]))
    return {"filters": {name: filters[name] for name in FindingFilter.base_filters if filters.get(name)}}


def _near(upload: Upload, query: QueryDict) -> Context:
    feet = query.get("feet", "")
    reach = min(int(feet), _FARTHEST_FEET) if feet.isascii() and feet.isdigit() and len(feet) < 9 else _FARTHEST_FEET
    place = _place_of(query.get("place", ""))
    found = own_edits.look_up(upload, WAIT_SECONDS, ask="near", place=place, feet=reach)["features"]
    if len(found) == 1:
        return _feature(upload, "values", found[0]["layer"], found[0]["object_id"], "")
    return {"kind": "near", "title": "Features here", "features": found, "place": query["place"]}


def _feature(upload: Upload, kind: str, layer: str, object_id: int, faulty: str) -> Context:
    feature = own_edits.look_up(upload, WAIT_SECONDS, ask="feature", layer=layer, object_id=object_id)
    context = {
        "kind": kind,
        "layer": layer,
        "title": feature["label"],
        "feature": feature,
        "kinds": {"values": "Values"} | _SHAPE_EDITS[layer] if layer in _SHAPE_EDITS else {},
        "drawing": {"subject": feature["shape"]},
    }
    if kind == "merge":
        context["roads"] = own_edits.look_up(upload, WAIT_SECONDS, ask="adjoining", object_id=object_id)["roads"]
    return context | _inputs(feature["fields"], _supplying(feature["fields"], faulty))


def _new_feature(upload: Upload, query: QueryDict) -> Context:
    """Once it has a place, its form has the values that the place gives it."""
    layer = "rcl" if query.get("layer") == "rcl" else "ssap"
    given = {name: query.get(name, "") for name in ("place", "line", "address", "suggested", "snap_feet")}
    context = {"kind": "add", "layer": layer, "title": "A new road" if layer == "rcl" else "A new point", **given}
    if not (given["place"] or given["line"]):
        return context
    asked = asked_in(upload, query)
    fields = own_edits.look_up(upload, WAIT_SECONDS, ask="edit", edit=asdict(asked), to_save=False)["fields"]
    wanted = ("name", "legacy_name") if layer == "rcl" else ("number",)
    return context | _inputs(
        fields, next((each["name"] for key in wanted for each in fields if key in each["keys"]), "")
    )


def _of_findings(upload: Upload, kind: str, query: QueryDict) -> Context:
    """An edit of the features of a row, of the checked rows, or of all that pass the filters."""
    findings = chosen_findings(upload, validated(ChosenFindingsSerializer, chosen_in(query)))
    if findings is None:
        raise ValidationError("Choose a feature or some findings to edit.")
    own = findings.filter(layer__in=editable_layers(upload)).exclude(object_id=None).order_by()
    counts: dict[str, int] = dict(own.values_list("layer").annotate(Count("object_id", distinct=True)))
    if not counts:
        raise ValidationError("None of these findings is about a feature of this upload's own map layers.")
    layer = str(query["layer"]) if query.get("layer") in counts else max(counts, key=counts.__getitem__)
    first = own.filter(layer=layer).order_by("id").first()
    assert first
    lowest = own.filter(layer=layer).aggregate(lowest=Min("object_id"))[
        "lowest"
    ]  # Its source is the one that is edited.
    fields = own_edits.look_up(upload, WAIT_SECONDS, ask="fields", layer=layer, object_id=lowest)["fields"]
    kinds = {"values": "Set a field", "replace": "Replace a value"}
    if own.filter(layer=layer).exclude(suggestion="", fix=None).exists():
        kinds = {"suggestion": "Suggested"} | kinds
    return {
        "kind": kind,
        "layer": layer,
        "title": first.label if counts[layer] == 1 else counted(counts[layer], layer),
        "kinds": kinds,
        "layers": counts if len(counts) > 1 else {},
        "findings": {name: query[name] for name in ("chosen", "findings") if name in query},
        "fields": fields,
        "focus": _supplying(fields, first.field),
    }


def _supplying(fields: list[Context], names: str) -> str:
    """The county's field that is read as the first of these fields of the standard's."""
    name = names.split(",")[0].strip()
    return str(next((each["name"] for each in fields if name in each["supplies"]), ""))


def _inputs(fields: list[Context], focus: str) -> Context:
    read = [each for each in fields if each["supplies"]]
    return {"fields": fields, "read": read, "unread": [each for each in fields if not each["supplies"]], "focus": focus}
