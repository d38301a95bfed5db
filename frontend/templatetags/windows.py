from dataclasses import replace
from typing import Any

from django import template
from django.core.exceptions import ValidationError
from django.db.models import Q

from submissions.calendar.months import quarter_name
from submissions.decisions.subjects import Subject
from submissions.grading.layers import layer_labels
from submissions.grading.models import BoundaryChange, LayerDecision
from submissions.grading.receipts import outcome
from submissions.grading.rechecking import is_outdated
from submissions.grading.standing import Ledger
from submissions.grading.submitting import placement
from submissions.releases import impact
from submissions.releases.models import AffectedAddress
from submissions.uploads.models import Upload

_EFFECTS = {
    "invalid": "would stop validating",
    "unserved": "would lose a responder or zone",
    "rangeless": "would lose their range",
    "rerouted": "would get another responder",
    "rezoned": "would get another zone",
    "without_point": "would lose their point",
    "readdressed": "would get another name, number or place name",
    "moved": "would be found in another place",
}

register = template.Library()
register.filter(quarter_name)


@register.filter
def judged_rate(ali: dict[str, Any]) -> float:
    """Of the ALI's match rates, the one that is held to the standard."""
    return float(ali[f"{ali['judged']}_rate"])


@register.simple_tag
def return_of(upload: Upload) -> dict[str, Any]:
    """What the county must know if staff have sent this file back, and it has submitted no other since."""
    if not (returned := upload.agency.monthly_submissions.filter(upload=upload).exclude(returned_at=None).last()):
        return {}
    ledger = Ledger([upload.agency])
    standing = ledger.standing(upload.agency, returned.month)
    if standing.latest != returned:
        return {}
    withdrawn = returned.layer_decisions.filter(kind=LayerDecision.Kind.WITHDRAWN)
    return {
        "note": returned.return_note,
        "withdrawn": layer_labels(upload.profile, [each.version.layer for each in withdrawn.select_related("version")]),
        "deadline": "" if standing.is_closed else ledger.calendar.deadline_text(standing.window.correction_closes_at),
    }


@register.inclusion_tag("windows/upload_in_the_month.html", takes_context=True)
def upload_in_the_month(context: Any, upload: Upload) -> dict[str, Any]:
    """Whether the upload is submitted or decided on, and what to know before it is."""
    affected = impact.totals(AffectedAddress.objects.filter(impact__upload=upload, kind=AffectedAddress.Kind.ADDRESS))
    shown = {
        "request": context["request"],
        "upload": upload,
        "subject": Subject.of(upload.agency),
        "summary": context["summary"],
        "can_edit": context["can_edit"],
        "unconfirmed": context.get("unconfirmed"),
        "conflicts": upload.edge_findings.unsettled().count(),
        "effects": [(words, affected[key]) for key, words in _EFFECTS.items() if affected[key]],
    }
    shown |= {"change": BoundaryChange.objects.filter(upload=upload).first(), "is_staff": context["is_staff"]}
    if upload.kind != Upload.Kind.DATA:
        return shown
    ledger = Ledger([upload.agency])
    submissions = list(upload.agency.monthly_submissions.filter(Q(upload=upload) | Q(original=upload)))
    standings = {each: ledger.standing(upload.agency, each.month) for each in submissions}
    shown["submissions"] = [(each, standings[each].timing(each)) for each in submissions]
    if submissions and submissions[-1].upload == upload and not submissions[-1].recheck_id:
        shown["outcome"] = outcome(submissions[-1], ledger, briefly=True)
    try:
        place = placement(upload, ledger)
    except ValidationError as refusal:
        return shown | {"refusal": "" if submissions else refusal.messages[0]}
    for each in submissions:
        if each.month == place.window.month:
            if each == standings[each].latest or ledger.now > ledger.settled_at(each):
                return shown
            place, shown["overtaken_by"] = replace(place, counts_at=each.counts_at), standings[each].latest
    can_pass = context["summary"]["passed"] or context["summary"].get("passes_once_confirmed")
    coming = ledger.window(upload.agency, ledger.calendar.next_closing(ledger.now))
    return shown | {"place": place, "coming": coming, "can_pass": can_pass, "is_outdated": is_outdated(upload)}
