"""The ways into the workbench's editor from a finding, a discrepancy, a lead and an ALI mismatch."""

from dataclasses import dataclass
from urllib.parse import urlencode

from django.urls import reverse

from qc.intake.records import RECORD_LAYERS
from submissions.ali.records import MATCH_CHECKS
from submissions.ali.sorting import Mismatch
from submissions.discrepancies.models import Discrepancy, Problem
from submissions.leads.models import Lead
from submissions.results.models import Finding
from submissions.uploads.models import Upload

_NEAR_A_PIN_FEET = 300


@dataclass(frozen=True)
class EditLink:
    label: str
    url: str


def editable_layers(upload: Upload) -> list[str]:
    """The keys of the map layers that came in the upload's own file."""
    layers = (upload.summary or {})["layers"].items()
    own = (
        key
        for key, layer in layers
        if layer["features"] and not {"carried_from", "region_boundaries", "dissolved_by"} & set(layer)
    )
    return [key for key in own if key not in RECORD_LAYERS]


def address_to_add(finding: Finding) -> str:
    """Of an ALI record whose address has no point."""
    return finding.label if finding.check_id == "ali-no-address" and finding.reason in ("number", "suffix") else ""


def link_for_report(report: Discrepancy, address: str) -> EditLink | None:
    """Into the county's latest upload of its data."""
    if not report.agency or report.is_resolved or not (report.geom or report.problem == Problem.MISSING_ADDRESS):
        return None
    upload = report.agency.uploads.checked().filter(kind=Upload.Kind.DATA, pruned_at=None).first()
    if not upload:
        return None
    place = {"place": f"{report.geom.y:.7f}, {report.geom.x:.7f}"} if report.geom else {}
    if report.problem == Problem.MISSING_ADDRESS and "ssap" in editable_layers(upload):
        label = "Add the address at the pin" if place else "Add the address"
        return EditLink(label, _url(upload, {"kind": "add", "layer": "ssap", "address": address, **place}))
    return (
        EditLink("Edit the map here", _url(upload, {"kind": "near", "feet": _NEAR_A_PIN_FEET, **place}))
        if place
        else None
    )


def link_for_lead(upload: Upload, lead: Lead) -> EditLink | None:
    if lead.state != Lead.State.OPEN or "ssap" not in editable_layers(upload):
        return None
    place = {"place": f"{lead.geom.y:.7f}, {lead.geom.x:.7f}"} if lead.geom else {}
    if lead.kind == "building" or (lead.kind == "address" and lead.to_add):
        asked = {"kind": "add", "layer": "ssap", "address": lead.to_add, "suggested": "1" * lead.is_suggested}
        return EditLink("Add this address", _url(upload, asked | place))
    near = {"kind": "near", "feet": _NEAR_A_PIN_FEET if lead.kind == "road" else 5}
    return EditLink("Edit the map here", _url(upload, near | place)) if place else None


def link_for_mismatch(upload: Upload, mismatch: Mismatch) -> EditLink:
    """To the road or point that its first record was compared with, or to adding the point that is missing."""
    record = mismatch.records[0].object_id
    findings = Finding.objects.filter(upload=upload, check_id__in=MATCH_CHECKS, object_id=record).order_by("-check_id")
    listed = {"layer": "ali", "q": mismatch.street}
    for finding in findings:
        if address := address_to_add(finding):
            asked = {"kind": "add", "layer": "ssap", "address": address}
            return EditLink("Add the point", _url(upload, asked, finding=finding.pk, **listed))
        for other in (each for each in finding.related or () if each["layer"] in editable_layers(upload)):
            label = "Edit the road" if other["layer"] == "rcl" else "Edit the point"
            return EditLink(label, _url(upload, other, finding=finding.pk, **listed))
    return EditLink("Edit on the map", f"{reverse('results:workbench', args=[upload.pk])}?{urlencode(listed)}")


def _url(upload: Upload, asked: dict, **filters: object) -> str:
    return f"{reverse('results:workbench', args=[upload.pk])}?{urlencode(filters | {'edit': urlencode(asked)})}"
