"""A change of the provisioning boundary needs the written concurrence of the counties on both sides of it."""

from collections.abc import Mapping
from datetime import datetime

import shapely
from django.utils.text import get_text_list

from portal.tenancy.models import Region
from submissions.calendar.windows import RegionCalendar
from submissions.duties import schedule, services

LEAST_DEGREES = 0.00002
"""About 7 ft. A line that moves less has only been exported again, or put into another datum."""

Outlines = Mapping[str, shapely.Geometry]
"""By the county's slug."""


def follow(region: Region, before: Outlines, after: Outlines, since: datetime, now: datetime) -> list[str]:
    """Asks those for it whom staff have not asked since the last version, and returns a note on that."""
    moved = [
        before[slug].symmetric_difference(after[slug]).buffer(-LEAST_DEGREES / 2)
        for slug in before.keys() & after.keys()
    ]
    change = shapely.union_all(moved).buffer(2 * LEAST_DEGREES)
    parties = {slug for outlines in (before, after) for slug, shape in outlines.items() if shape.intersects(change)}
    terms = schedule.rules_of(region).get(schedule.CONCURRENCE)
    if not parties or not terms or terms.ended_on:
        return []
    counties = list(region.agencies.filter(slug__in=parties))
    asked = region.duty_rules.filter(kind=schedule.CONCURRENCE, created_at__gt=since, ended_on=None).exclude(
        created_by=None
    )
    covered = {county for rule in asked for county in rule.agencies.all() or counties}
    note = f"The provisioning boundary of {get_text_list([each.name for each in counties], 'and')} has changed."
    if not (unasked := [each for each in counties if each not in covered]):
        return [f"{note} Duties shows whether each has concurred in writing."]
    calendar = RegionCalendar(region)
    due = calendar.rule.add_business_days(calendar.day_of(now), calendar.deadlines.concurrence_business_days)
    services.add(region, None, due, text=note, kind=schedule.CONCURRENCE, agencies=unasked, now=now)
    return [f"{note} That needs their written concurrence, which is now asked for under Duties."]
