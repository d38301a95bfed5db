"""Filing a report, or joining one."""

import uuid
from datetime import datetime, timedelta

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files import File
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from portal.accounts.models import User, Visitor
from portal.tenancy.models import Agency, Psap, Region, Role
from portal.tenancy.permissions import require_staff
from portal.tenancy.scopes import held_by
from submissions.calendar.windows import add_business_days
from submissions.discrepancies import pictures, places
from submissions.discrepancies.models import Discrepancy, Event, Problem, Urgency
from submissions.discrepancies.timeline import step
from submissions.locator.parsing import Spot
from submissions.releases.datasets import Dataset
from submissions.results.models import Finding
from submissions.uploads import files
from submissions.uploads.models import Upload

RESOLVE_DAYS = 3
MOST_TEXT, MOST_FINDINGS = 4_000, 20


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
    now: datetime | None = None,
) -> Discrepancy:
    """A second call with the same `key` gives the first one's report."""
    now = now or timezone.now()
    region = _region(user, agency.region if agency else region, spot)
    if not (description.strip() or address.strip() or spot):
        raise ValidationError({"description": "Say where the problem is: choose a place, or describe it."})
    if call_at and call_at > now + timedelta(days=1):
        raise ValidationError({"call_at": "The call’s time is in the future."})
    picture = pictures.checked(picture) if picture else None
    agency = places.responsible(region, spot, agency, now)
    accepted = Dataset.accepted([agency] if agency else [], now)
    report = Discrepancy(
        key=key or uuid.uuid4(),
        region=region,
        agency=agency,
        psap=psap_of(user, region, agency),
        reporter=user,
        created_at=now,
        due_at=add_business_days(region, now, RESOLVE_DAYS),
        problem=problem,
        description=description.strip(),
        address=address.strip(),
        geom=places.point(spot) if spot else None,
        near=places.near(accepted, spot),
        seen=places.what_is_there(accepted, spot, address),
        call_at=call_at,
        incident=incident.strip(),
        urgency=urgency,
        check_id=check_id,
    )
    try:
        with files.all_or_nothing(f"discrepancies/{uuid.uuid4()}") as folder, transaction.atomic():
            User.objects.select_for_update(no_key=True).get(pk=user.pk)  # A double click takes turns.
            if first := Discrepancy.objects.filter(reporter=user, key=report.key).first():
                return first
            report.picture = folder.put("picture", picture) if picture else ""
            report.save()
            step(report, Event.Kind.FILED, user, now, detail=f"sent to {agency or 'region staff'}")
    except files.StorageUnavailable:
        raise ValidationError(
            {"picture": "The portal could not store the picture. Send the report without it."}
        ) from None
    return report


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


@transaction.atomic
def join(discrepancy: Discrepancy, user: User, note: str = "", now: datetime | None = None) -> None:
    """Say that the user met the same problem. They hear of each step from now on."""
    if not regions_of(user).contains(discrepancy.region):
        raise PermissionDenied("Your role can read reports, but not join them.")
    psap = psap_of(user, discrepancy.region, discrepancy.agency)
    if discrepancy.followers.get_or_create(user=user, defaults={"psap": psap})[1] or note.strip():
        detail = psap.name if psap else ""
        step(discrepancy, Event.Kind.JOINED, user, now or timezone.now(), detail=detail, note=note.strip())
