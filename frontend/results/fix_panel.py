"""One fix as a reviewer sees it: in the workbench's panel, on its map, and on a page with all that it changes."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.text import get_text_list
from django.views.decorators.http import require_safe

from frontend.forms import SignedInRequest
from frontend.results import edit_list
from frontend.results.maps import geojson
from frontend.results.pages import frame, with_findings
from qc.fixes import Change
from qc.rows import counted
from submissions.features.models import Feature
from submissions.fixes.editing import field_label
from submissions.fixes.models import Fix, Proof, State
from submissions.fixes.preview import ChangedFeature, commonest_first, preview
from submissions.fixes.sent_features import values_of
from submissions.fixes.tally import Tally
from submissions.results.history import versions_of
from submissions.results.models import Finding
from submissions.uploads.models import Upload

MOST_SHOWN = 6
"""A fix that changes more features than this is summed up, and has a page that lists them."""
MOST_SUMMED = 8
"""Of its different changes."""
MOST_DRAWN = 1000
PAGE_SIZE = 100
ROW_TAGS = {**dict(State.choices), State.SAFE: "Safe fix", State.UNDECIDED: "Fix to review"}
"""What the table says of a finding whose fix is in each state."""


@dataclass(frozen=True)
class Deletion:
    """The features that a fix deletes, beside the one that stays, in the county's own fields."""

    deleted_ids: list[int]
    staying_id: int
    different: list[tuple[str, list[str | None], str | None]]
    """Each field in which they differ, with the deleted features' values and the value that stays."""
    same: list[tuple[str, str]]
    withheld: list[str]


def of_finding(upload: Upload, finding: Finding) -> dict[str, Any]:
    """The context of results/fix.html."""
    fix_id, _ = Tally(upload).fixes_for([finding.pk]).get(finding.pk, (None, None))
    fix = Fix.objects.of(upload).filter(pk=fix_id).first() if fix_id else None
    if fix is None:
        is_proven = Proof.objects.filter(upload=upload, status=Proof.Status.READY).exists()
        dropped = upload.dropped_fixes.filter(cures__contains=[finding.fingerprint]).order_by("id")
        return {"is_unproven": bool(finding.fix) and not is_proven, "dropped": list(dropped[:MOST_SHOWN])}
    fix.upload = upload
    features = preview(fix)
    context = {
        "fix": fix,
        "state": State(fix.state).label,
        "editable": _inputs(fix, features[0]),
        "following": get_text_list(sorted({name for each in features for name in each.following}), "and"),
        "deletion": _deletion(fix),
    }
    if len(features) <= MOST_SHOWN:
        return context | {"features": features}
    summed = commonest_first(features)
    return context | {"extent": _extent(fix), "summed": summed[:MOST_SUMMED], "more": len(summed[MOST_SUMMED:])}


def drawing(upload: Upload, fix: Fix) -> dict[str, Any]:
    """For static/results/selection.js. A changed polygon shows by the ground that it gains or loses."""
    operations: dict[str, dict[int, str]] = defaultdict(dict)
    for change in fix.as_proposed().changes[:MOST_DRAWN]:
        if upload.profile.layers[change.layer].geometry in ("point", "line"):
            operations[change.layer][change.object_id] = change.operation
    versions = versions_of(upload)
    changed = [
        {"shape": geojson(feature.geom), "operation": operations[layer][feature.object_id]}
        for layer in operations.keys() & versions.keys()
        for feature in Feature.objects.filter(version=versions[layer], object_id__in=list(operations[layer]))
        if feature.geom
    ]
    return {"after": fix.shown, "changed": changed}


@require_safe
@with_findings
def all_changes(request: SignedInRequest, upload: Upload, fix_id: int) -> HttpResponse:
    fix = get_object_or_404(Fix.objects.of(upload), pk=fix_id)
    fix.upload = upload
    context = {
        "fix": fix,
        "state": edit_list.state_in_words(fix) if fix.is_edit else State(fix.state).label,
        "extent": _extent(fix),
        "finding": Finding.objects.filter(upload=upload, fingerprint=fix.first).first(),
        "page": Paginator(preview(fix), PAGE_SIZE).get_page(request.GET.get("page")),
    }
    return render(request, "results/fix_changes.html", frame(request, upload) | context)


def _inputs(fix: Fix, first: ChangedFeature) -> list[tuple[str, str, str | None]]:
    """Each editable field's name, label and value, in the order in which its change is shown."""
    places = {each.field: place for place, each in enumerate(first.differences)}
    inputs = [(name, field_label(fix, name), (fix.edited or {}).get(name, new)) for name, new in fix.editable.items()]
    return sorted(inputs, key=lambda each: places.get(each[1], len(places)))


def _extent(fix: Fix) -> str:
    """As in "12 roads and 300 points"."""
    counts = Counter(each["layer"] for each in fix.changes)
    return str(get_text_list([counted(count, layer) for layer, count in counts.items()], "and"))


def _deletion(fix: Fix) -> Deletion | None:
    """For a fix that only deletes, if all its features' fields were kept."""
    changes = fix.as_proposed().changes
    if any(each.operation != "delete" for each in changes) or (staying_id := _staying(fix, changes)) is None:
        return None
    layer, ids = fix.layer, [each.object_id for each in changes]
    sent = values_of(fix.upload, fix.own_layers, [(layer, each) for each in (staying_id, *ids)])
    if len(sent) <= len(ids):
        return None
    different, same = [], []
    for name, staying in sent[layer, staying_id].items():
        deleted = [sent[layer, each][name] for each in ids]
        if set(deleted) != {staying}:
            different.append((name, deleted, staying))
        elif staying:
            same.append((name, staying))
    return Deletion(ids, staying_id, different, same, fix.own_layers.withheld(fix.own_layers.part_with(layer, ids[0])))


def _staying(fix: Fix, deleted: list[Change]) -> int | None:
    """The feature that the fix's findings are also about, and that it does not delete."""
    layer, named = deleted[0].layer, set()
    findings = Finding.objects.filter(upload=fix.upload, fingerprint=fix.first, layer=layer)
    for object_id, related in findings.values_list("object_id", "related"):
        named |= {object_id, *(each["object_id"] for each in related or () if each["layer"] == layer)}
    return min(named - {each.object_id for each in deleted}, default=None)
