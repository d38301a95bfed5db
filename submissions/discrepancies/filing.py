"""Filing a report, or joining one."""

import uuid
from datetime import datetime
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files import File
from django.db.models import Q, QuerySet
from django.utils import timezone

from portal.accounts.models import User, Visitor
from portal.tenancy.models import Agency, Psap, Region, Role
from portal.tenancy.permissions import require_staff
from portal.tenancy.scopes import held_by
from submissions.calendar.windows import RegionCalendar
from submissions.discrepancies import entries, places
from submissions.discrepancies.entries import Entry, entering
from submissions.discrepancies.models import Discrepancy, Event, Problem, Urgency
from submissions.discrepancies.questions import Question
from submissions.discrepancies.timeline import step
from submissions.locator.parsing import Spot
from submissions.releases.datasets import Dataset
from submissions.results.models import Finding
from submissions.uploads.models import Upload

MOST_TEXT, MOST_FINDINGS = 4_000, 20


def resolve_by(region: Region, now: datetime) -> datetime:
    """When a report that is filed or reopened now is due."""
    calendar = RegionCalendar(region)
    return calendar.add_business_days(now, calendar.deadlines.discrepancy_business_days)


def regions_of(user: Visitor) -> QuerySet[Region]:
    """Those in which the user may file. A viewer only reads."""
    return Region.objects.filter(pk__in=held_by(user).filter(~Q(role=Role.VIEWER)).values("region"))


def psap_of(user: User, region: Region, agency: Agency | None) -> Psap | None:
    own = Psap.objects.filter(region=region, memberships__user=user)
    return (own.filter(agencies=agency).first() if agency else None) or own.first()


def file(
    user: User,
    problem: str,
    description: str = "",
    *,
    spot: Spot | None = None,
    agency: Agency | None = None,
    region: Region | None = None,
    address: str = "",
    call_at: datetime | None = None,
    incident: str = "",
    urgency: str = Urgency.ROUTINE,
    picture: File | None = None,
    key: uuid.UUID | None = None,
    check_id: str = "",
    service: str = "",
    right_responder: str = "",
    now: datetime | None = None,
) -> Discrepancy:
    """A second call with the same `key` gives the first one's report, and adds to it whatever is new."""
    now = now or timezone.now()
    region = _region(user, agency.region if agency else region, spot)
    if not (description.strip() or address.strip() or spot):
        raise ValidationError({"description": "Say where the problem is: choose a place, or describe it."})
    entry = Entry(description, problem, address, spot, service, right_responder, call_at, incident, urgency, picture)
    with entering(entry, user, now) as (picture, folder):
        if key and (first := Discrepancy.objects.filter(reporter=user, key=key).first()):
            entries.add(first, entry, picture, folder, user, now, Event.Kind.ADDED)
            _bring_up_to_date(first, entry)
            return first
        agency = places.responsible(region, spot, agency or _only_county(user, region), now)
        accepted = Dataset.accepted([agency] if agency else [], now)
        report = Discrepancy.objects.create(
            key=key or uuid.uuid4(),
            region=region,
            agency=agency,
            psap=psap_of(user, region, agency),
            reporter=user,
            created_at=now,
            due_at=resolve_by(region, now),
            problem=problem,
            description=description.strip(),
            address=address.strip(),
            geom=places.point(spot) if spot else None,
            asked=Question.understood(accepted, address, spot).stored(),
            service=service,
            right_responder=right_responder.strip(),
            near=places.near(accepted, spot),
            seen=places.what_is_there(accepted, spot, address),
            call_at=call_at,
            incident=incident.strip(),
            urgency=urgency,
            picture=folder.put("picture", picture) if picture else "",
            check_id=check_id,
        )
        step(report, Event.Kind.FILED, user, now, detail=f"sent to {agency or 'region staff'}")
    return report


def _bring_up_to_date(report: Discrepancy, entry: Entry) -> None:
    """The report says what was sent last. Its first words move to the step in which it was filed."""
    if entry.description.strip() not in ("", report.description):
        report.events.filter(kind=Event.Kind.FILED, note="").update(note=report.description)
    for name in ("description", "incident", "service", "right_responder"):
        setattr(report, name, getattr(entry, name).strip() or getattr(report, name))
    report.call_at = entry.call_at or report.call_at
    report.save()


def _only_county(user: User, region: Region) -> Agency | None:
    """Where someone who works for one county means, when nothing else says."""
    counties = list(Agency.objects.served_by(user).filter(region=region)[:2])
    return counties[0] if len(counties) == 1 else None


def _region(user: User, named: Region | None, spot: Spot | None) -> Region:
    regions = [region for region in regions_of(user) if named in (None, region)]
    if not regions:
        raise PermissionDenied("Your role can read reports, but not file them.")
    if len(regions) > 1 and spot:
        return next((region for region in regions if places.responsible(region, spot, None)), regions[0])
    return regions[0]


def from_findings(
    upload: Upload, findings: QuerySet[Finding], user: User, note: str = "", **details: object
) -> Discrepancy:
    """Staff give findings a deadline. The report is placed at the first of them."""
    require_staff(user, upload.region)
    chosen = list(findings.filter(upload=upload)[: MOST_FINDINGS + 1])
    if not 0 < len(chosen) <= MOST_FINDINGS:
        raise ValidationError(f"Choose from 1 to {MOST_FINDINGS} findings for one discrepancy.")
    first = chosen[0]
    problems = {"rcl": Problem.ROAD, "ssap": Problem.WRONG_LOCATION, "ali": Problem.WRONG_ALI, "msag": Problem.OTHER}
    lines = [f"{each.message} ({each.check_id}, OBJECTID {each.object_id or 'none'})" for each in chosen]
    spot = Spot(first.geom.x, first.geom.y) if first.geom else None
    # It is the county's to fix even when the fault is that it lies outside the county.
    if spot and places.responsible(upload.region, spot, upload.agency) != upload.agency:
        lines.append(f"At {spot}.")
        spot = None
    text = "\n\n".join(filter(None, [note.strip(), *lines]))
    problem = problems.get(first.layer, Problem.WRONG_RESPONDER)
    return file(user, problem, text, spot=spot, agency=upload.agency, check_id=first.check_id, **details)  # type: ignore[arg-type]


def join(discrepancy: Discrepancy, user: User, note: str = "", now: datetime | None = None, **entered: Any) -> None:
    """Say that the user met the same problem, with any other fields of an `Entry`. They hear of each later step."""
    if not regions_of(user).contains(discrepancy.region):
        raise PermissionDenied("Your role can read reports, but not join them.")
    now, entry = now or timezone.now(), Entry(note, **entered)
    psap = psap_of(user, discrepancy.region, discrepancy.agency)
    with entering(entry, user, now) as (picture, folder):
        is_new = discrepancy.followers.get_or_create(user=user, defaults={"psap": psap})[1]
        detail = psap.name if psap else ""
        entries.add(discrepancy, entry, picture, folder, user, now, Event.Kind.JOINED, detail=detail, always=is_new)
