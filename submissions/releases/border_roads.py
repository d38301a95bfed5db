"""Recording which county keeps a border road, which ends the finding for both."""

from datetime import datetime

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone

from portal.accounts.models import User
from portal.audit.log import record
from portal.tenancy.models import Agency, Region
from portal.tenancy.permissions import may_edit
from submissions.calendar.windows import RegionCalendar
from submissions.duties import schedule
from submissions.duties import services as duties
from submissions.duties.models import Evidence
from submissions.features.models import Feature
from submissions.notices import tell_county
from submissions.releases.datasets import Dataset
from submissions.releases.models import BorderRoad, EdgeFinding


def may_settle(user: User, *parties: Agency) -> bool:
    return any(may_edit(user, each) for each in parties)


def _take_turn(user: User, *parties: Agency) -> None:
    if not may_settle(user, *parties):
        raise PermissionDenied("Only the two counties’ coordinators and region staff can do this.")
    Region.objects.select_for_update(no_key=True).get(pk=parties[0].region_id)


@transaction.atomic
def settle(finding: EdgeFinding, user: User, keeper: str, now: datetime | None = None) -> BorderRoad:
    """`keeper` is the slug of one of the finding's two counties."""
    _take_turn(user, finding.agency, finding.neighbour)
    now, nguids = now or timezone.now(), {finding.agency: finding.nguid, finding.neighbour: finding.neighbour_nguid}
    if finding.check_id != BorderRoad.CHECK or not EdgeFinding.objects.unsettled().contains(finding):
        raise ValidationError(
            "Either the two counties do not both have this border road, "
            "or the county that keeps it is already recorded."
        )
    if keeper not in {each.slug for each in nguids}:
        raise ValidationError({"keeper": f"Choose {finding.agency} or {finding.neighbour}."})
    if not all(nguids.values()):
        raise ValidationError(
            "One of the two roads has no NGUID, so the portal could not recognize it in a later upload. "
            "Give the road an NGUID first."
        )
    ours, theirs = sorted(nguids, key=lambda each: each.slug != keeper)
    road = BorderRoad(
        keeper=ours,
        keeper_nguid=nguids[ours],
        other=theirs,
        other_nguid=nguids[theirs],
        name=_name(finding),
        recorded_by=user,
        recorded_at=now,
    )
    today = RegionCalendar(ours.region).day_of(now)
    road.evidence = [duties.note_seen(each, schedule.BORDER_ROAD, today, str(road), user, now).pk for each in nguids]
    road.save()
    body = f"{road} Releases use its ranges in place of the same numbers from {theirs}. {user} recorded this."
    _announce(road, user, "recorded", f"{body} If it is not what you agreed, take it back.", now)
    return road


def _name(finding: EdgeFinding) -> str:
    dataset = Dataset.of_upload(finding.upload) if finding.upload else Dataset.of_release(finding.release)
    roads = [each for each in dataset.only([finding.agency]).versions if each.layer == "rcl"]
    found = Feature.objects.filter(version__in=roads, object_id=finding.object_id or 0).first()
    return found.label if found else finding.nguid


@transaction.atomic
def take_back(road: BorderRoad, user: User, now: datetime | None = None) -> None:
    _take_turn(user, road.keeper, road.other)
    Evidence.objects.filter(pk__in=road.evidence).delete()
    body = f"{user} has taken this back, so the conflict is open again: {road}"
    _announce(road, user, "taken back", body, now or timezone.now())
    road.delete()


def _announce(road: BorderRoad, user: User, what: str, body: str, now: datetime) -> None:
    for county in (road.keeper, road.other):
        record(user, f"border-road-{what.replace(' ', '-')}", county.region, str(road), county, now=now)
        subject = f"the keeper of {road.name} was {what}"
        tell_county(county, subject, body, link=duties.page_of(county), now=now, topic="duties")
