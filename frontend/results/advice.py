"""What the results page has to say besides its verdict: the one next step, and then everything else."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Q
from django.template.defaultfilters import pluralize
from django.urls import reverse

from frontend.results import edit_list
from frontend.templatetags.results import findings_url
from qc.checks import CATALOGUE
from submissions.fixes import review
from submissions.fixes.models import Edit
from submissions.results.models import Finding
from submissions.results.standings import LayerScore
from submissions.results.tallies import CheckTally
from submissions.uploads.models import Upload

STOPS = ["feature-count-drop", *(check.id for check in CATALOGUE.values() if check.family == "gate")]
"""The checks that stop a whole layer."""
SHORT_FORMS = {
    "feature-count-drop": (
        "{layer} has far fewer features than your accepted data. Clear any selection, and export the whole layer again."
    ),
    "layer-harm": (
        "{layer} cannot be used, because of what it changes for callers. "
        "Correct the data. If the change is intended, ask region staff to accept the layer."
    ),
}
"""For the findings whose figures the page already shows beside a map."""


@dataclass(frozen=True)
class Notice:
    tone: str
    text: str
    action: str = ""
    url: str = ""
    changes_mapping: bool = False
    """Its action is the button that opens the mapping."""


@dataclass(frozen=True)
class Advice:
    next_step: Notice | None
    others: list[Notice]


def advice(
    upload: Upload,
    summary: dict[str, Any],
    layers: Sequence[LayerScore],
    errored: Sequence[CheckTally],
    *,
    lacks_fields: bool,
    can_edit: bool,
) -> Advice:
    """Steps are listed in the order in which to take them. A file that passes has none, as it is ready to submit."""
    outdated = list(_outdated_fixes(upload))
    steps = [*outdated, *_obstacles(upload, summary, lacks_fields), *map(_unfinished, errored), *_lost_work(upload)]
    if summary["passed"]:
        next_step = next(iter(outdated), None)
    elif summary.get("passes_once_confirmed"):
        text = "Read the changes below, and confirm them if they are right."
        next_step = next(iter(outdated), Notice("warn", text, "Look at the changes", "#held"))
    else:
        next_step = next(iter(steps), _correcting(upload, layers, can_edit))
    notices = [*steps, *_remarks(upload, summary, layers)]
    return Advice(next_step, [each for each in notices if each is not next_step])


def _outdated_fixes(upload: Upload) -> Iterator[Notice]:
    if review.has_changed_since(upload):
        text = (
            "Decisions on the fixes have changed since this file was made, so the changed features may no longer "
            "match it. Check with the fixes again, and submit that copy."
        )
        yield Notice("warn", text, "Check with the fixes again", reverse("results:fixes", args=[upload.fixed_from]))


def _obstacles(upload: Upload, summary: dict[str, Any], lacks_fields: bool) -> list[Notice]:
    """A cause comes before what it causes: the wrong file, then fields that were not read, then what the data lacks."""
    stops = Finding.objects.of(upload).filter(Q(excepted=False), object_id=None, check_id__in=STOPS)
    wrong_file = [_stop(upload, each) for each in stops if each.check_id == "layer-elsewhere"]
    lacks = [_stop(upload, each) for each in stops if each.check_id != "layer-elsewhere"]
    mapping = list(_mapping(summary, lacks_fields))
    return [*wrong_file, *mapping, *lacks] if lacks_fields else [*wrong_file, *lacks, *mapping]


def _stop(upload: Upload, finding: Finding) -> Notice:
    short_form = SHORT_FORMS.get(finding.check_id)
    text = short_form.format(layer=upload.profile.layers[finding.layer].label) if short_form else finding.message
    url = findings_url(upload, check=finding.check_id, layer=finding.layer, finding=finding.pk)
    return Notice("bad", text, "See it on the map" if finding.geom else "See the finding", url)


def _unfinished(check: CheckTally) -> Notice:
    text = f"The check “{check.title}” could not be completed, so it is not known to pass: {check.reason}"
    return Notice("bad", f"{text} Upload the file again, and tell the portal’s operator if this happens again.")


def _mapping(summary: dict[str, Any], lacks_fields: bool) -> Iterator[Notice]:
    if floods := summary.get("floods"):
        yield Notice("warn", " ".join(["Look at the mapping first.", *floods]), changes_mapping=True)
    elif lacks_fields:
        text = (
            "Some of the standard’s fields were not found. "
            "If your data has them under other names, match them in the mapping."
        )
        yield Notice("warn", text, changes_mapping=True)


def _lost_work(upload: Upload) -> Iterator[Notice]:
    """What the county did in the portal and did not take back to its own data."""
    fixes_page = reverse("results:fixes", args=[upload.pk])
    if fixes := 0 if upload.pruned_at else review.not_carried_back(upload):
        text = (
            f"This file lacks {fixes:,} fix{pluralize(fixes, 'es')} that you accepted earlier, so your own copy of "
            "the data was not updated. Download the changed features, and apply them in ArcGIS Pro."
        )
        yield Notice("warn", text, "Download the changed features", fixes_page)
    if edits := edit_list.offered(upload).count():
        text = f"This file lacks {edits:,} edit{pluralize(edits)} that you made here earlier."
        yield Notice("warn", text, f"Make {pluralize(edits, 'it,them')} again", f"{fixes_page}#edits")


def _correcting(upload: Upload, layers: Sequence[LayerScore], can_edit: bool) -> Notice | None:
    if upload.pruned_at:
        return None
    failing = [each.layer for each in layers if each.required and not each.passed]
    if failing == ["ali"] and can_edit:
        text = "Work through the telephone records that do not match your map."
        return Notice("info", text, "Open the ALI desk", reverse("ali:desk", args=[upload.agency.slug]))
    text = "See which findings the portal can fix for you, and then correct the rest."
    return Notice("info", text, "Review the fixes", reverse("results:fixes", args=[upload.pk]))


def _remarks(upload: Upload, summary: dict[str, Any], layers: Sequence[LayerScore]) -> Iterator[Notice]:
    for layer in layers:
        if layer.shortcoming:
            yield Notice("bad", f"{layer.label}: {layer.shortcoming}")
    if done := upload.earlier_edits.filter(fate=Edit.Fate.DONE).count():
        they_are = pluralize(done, "it is,they are")
        text = f"This file has {done:,} edit{pluralize(done)} that you made here earlier, so {they_are} done."
        yield Notice("good", text)
    if upload.fixed_from:
        text = (
            "The portal made this file from an earlier upload and its fixes. "
            "Your own data does not have those fixes until you apply the changed features to it."
        )
        yield Notice("info", text, "Open the earlier upload", reverse("results:fixes", args=[upload.fixed_from]))
    for note in summary.get("notes", ()):
        yield Notice("info", note)
