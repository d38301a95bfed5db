"""Sorts an upload's ALI mismatches by whose fault each probably is, and groups them by street and cause."""

import hashlib
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db import models
from django.db.models import Count

from portal.tenancy.models import Agency
from qc.text import tidy
from submissions.ali.models import ChangeRequest
from submissions.ali.records import MATCH_CHECKS, Extract, Record, Values, agrees
from submissions.features.models import Feature
from submissions.results.history import versions_of
from submissions.results.models import Finding

PLACE_CHECKS = ("road-boundary-attribute", "address-boundary-attribute")
CAUSES = {
    "no-number": "No house number",
    "street": "Street name",
    "community": "Community",
    "esn": "ESN",
    "state": "State",
    "range": "Number in no range",
    "parity": "Number on neither side",
    "number": "No address point",
    "suffix": "Number suffix",
    "prefix": "Number prefix",
    "dates": "Not in force",
}
PROPOSED = {"street": "street name", "community": "community", "esn": "ESN", "state": "state"}
"""The reasons for which the map has a value to propose."""
WHOLE_STREET = 3
"""So many records that all differ in one way are no slip of the pen."""


class Whose(models.TextChoices):
    RECORD = "record", "The record’s"
    MAP = "map", "The map’s"
    UNKNOWN = "unknown", "Unknown"


class _Miss(NamedTuple):
    reason: str
    value: str
    suggestion: str
    is_suspect: bool
    """The road or point that it was compared with disagrees with its own polygon."""
    other: int | None


@dataclass
class Mismatch:
    """The records of one street that fail to match in one way."""

    whose: Whose
    street: str
    cause: str
    evidence: str
    old: str
    new: dict[str, str]
    """What the map has, where that can be proposed."""
    records: list[Record] = field(default_factory=list)

    @property
    def changes(self) -> list[tuple[str, str]]:
        """Each proposed value, with those that it would replace."""
        return [
            (value, " or ".join(sorted({each.values[key] or "a blank" for each in self.records})))
            for key, value in self.new.items()
        ]

    @property
    def key(self) -> str:
        parts = (self.whose.value, self.street, self.cause, self.evidence, self.old, self.new)
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def mismatches(extract: Extract) -> list[Mismatch]:
    """The largest first. Records with an open request are left out."""
    upload = extract.upload
    misses = _misses(extract)
    records = extract.with_ids(misses)
    failing = Counter(each.values["street"].upper() for each in records)
    on_street = Feature.objects.filter(version=extract.version, placeholder=False).values_list("street")
    matching = Counter(dict(on_street.annotate(Count("object_id")).order_by())) - failing
    ran = [upload.summary["checks"].get(check, {}).get("status") in ("passed", "findings") for check in MATCH_CHECKS]
    waiting = ChangeRequest.objects.filter(agency=upload.agency_id).open()
    asked, lines = {each.record_key for each in waiting}, {each.line for each in waiting} - {""}
    points = _points(extract, misses)
    groups: dict[str, Mismatch] = {}
    for record in records:
        street = record.values["street"].upper()
        road, point = (misses[record.object_id].get(check) for check in MATCH_CHECKS)
        miss = road if road and (not point or road.suggestion or not point.suggestion) else point
        assert miss
        if record.line not in lines and ChangeRequest(line=record.line, old=record.values).record_key not in asked:
            others = matching[miss.suggestion if miss.reason == "street" else street]
            whose, evidence = _judge(road, point, miss, all(ran), others, failing[street])
            is_named = miss.reason in PROPOSED
            new = {miss.reason: miss.suggestion} if is_named and miss.suggestion and whose != Whose.MAP else {}
            if new and point and point.other in points:
                new |= _also_wrong(record.values | new, points[point.other], extract)
            found = Mismatch(whose, street, CAUSES.get(miss.reason, miss.reason), evidence, miss.value * is_named, new)
            groups.setdefault(found.key, found).records.append(record)
    return sorted(groups.values(), key=lambda each: (-len(each.records), each.street, each.cause))


def by_key(agency: Agency) -> dict[str, Mismatch]:
    """Those of the county's latest whole extract."""
    extract = Extract.latest(agency)
    return {each.key: each for each in mismatches(extract)} if extract else {}


def _misses(extract: Extract) -> dict[int, dict[str, _Miss]]:
    """By record and check."""
    findings = Finding.objects.filter(upload=extract.upload).exclude(object_id=None)
    suspects = set(findings.filter(check_id__in=PLACE_CHECKS).values_list("layer", "object_id"))
    misses: dict[int, dict[str, _Miss]] = defaultdict(dict)
    for object_id, check, reason, value, suggestion, related in findings.filter(check_id__in=MATCH_CHECKS).values_list(
        "object_id", "check_id", "reason", "value", "suggestion", "related"
    ):
        is_suspect = reason == "esn" and any((each["layer"], each["object_id"]) in suspects for each in related or ())
        misses[object_id][check] = _Miss(
            reason, value, suggestion, is_suspect, related[0]["object_id"] if related else None
        )
    return misses


def _points(extract: Extract, misses: dict[int, dict[str, _Miss]]) -> dict[int, Feature]:
    """Those from which a value is proposed, by OBJECTID."""
    wanted = {miss.other for its in misses.values() if (miss := its.get("ali-no-address")) and miss.suggestion}
    points = Feature.objects.filter(version=versions_of(extract.upload).get("ssap"), object_id__in=wanted - {None})
    return {each.object_id: each for each in points}


def _also_wrong(proposed: Values, point: Feature, extract: Extract) -> dict[str, str]:
    """A finding names only the first part that differs. A request must put them all right, or it is made twice."""
    if not agrees(proposed, {"number": str(point.number), "street": point.legacy_street}):
        return {}
    theirs = {key: tidy(point.attributes.get(key) or "") for key in extract.upload.summary["ali"].get("matched_on", ())}
    return {key: value for key, value in theirs.items() if value and not agrees(proposed, {key: value})}


def _judge(
    road: _Miss | None, point: _Miss | None, miss: _Miss, both_ran: bool, matching: int, failing: int
) -> tuple[Whose, str]:
    """`matching` records have the map's street and match it. `failing` ones have this record's and do not."""
    what = PROPOSED.get(miss.reason, "")
    if miss.reason == "no-number":
        return Whose.RECORD, "The record has no house number."
    if both_ran and not point:
        return Whose.MAP, "An address point agrees with the record, so the road is probably wrong."
    if both_ran and not road and miss.reason in ("suffix", "prefix"):
        return (
            Whose.UNKNOWN,
            f"The point with this number has another {miss.reason}, or none. There may be two buildings.",
        )
    if both_ran and not road and what and miss.reason != "street":
        return Whose.MAP, f"A road agrees with the record, and the address point has another {what}, or none."
    if both_ran and not road:
        return Whose.MAP, "A road agrees with the record, so the address point is probably missing or wrong."
    if any(each and each.is_suspect for each in (road, point)):
        return Whose.MAP, "The road or point disagrees with the zone that it lies in."
    if miss.reason not in PROPOSED or not miss.suggestion:
        lacks = (
            "this street" if miss.reason == "street" else f"its {what}" if miss.reason in PROPOSED else "this number"
        )
        return Whose.UNKNOWN, f"No road or point has {lacks}. The map may lack it, or the record may be out of date."
    agree = bool(road and point and (road.reason, road.suggestion) == (point.reason, point.suggestion))
    witnesses = (
        "The road and the address point both have" if agree else f"The {'road' if miss is road else 'point'} has"
    )
    said = f"{witnesses} the {what} {miss.suggestion}"
    if road and point and not agree and road.reason == point.reason and road.suggestion and point.suggestion:
        return Whose.UNKNOWN, f"The road has the {what} {road.suggestion}, and the point has {point.suggestion}."
    if matching:
        return Whose.RECORD, f"{said}, and other records on the street match the map."
    if failing >= WHOLE_STREET:
        return (
            Whose.UNKNOWN,
            f"{said}, but no record on the street matches. Check the MSAG, because the error may be there.",
        )
    return (
        (Whose.RECORD, f"{said}.")
        if agree
        else (Whose.UNKNOWN, f"{said}, but no other record confirms that the map is right.")
    )
