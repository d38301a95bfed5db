"""Who reads how much of a report. People type callers' numbers into them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from portal.accounts.models import Visitor
from portal.tenancy.models import Agency, Region
from submissions.discrepancies.models import Discrepancy, DiscrepancyQuerySet, Event

NUMBER_PATTERN = r"[+(]{0,2}\d(?:[\s().–—/_-]{0,3}\d){6,}"
HIDDEN = "[number hidden]"


def masked(text: str) -> str:
    """Seven digits or more in a row, however they are spaced, could be someone's telephone."""
    return re.sub(NUMBER_PATTERN, HIDDEN, text)


@dataclass(frozen=True)
class Rights:
    reads: bool
    answers: bool
    handles: bool
    sees_uploads: bool

    def text(self, typed: str) -> str:
        return typed if self.answers else masked(typed) if self.reads else ""

    def timeline(self, discrepancy: Discrepancy) -> list[tuple[Event, str]]:
        """Each step that the user may know of, with as much of its note as they may read."""
        hidden = [] if self.sees_uploads else [Event.Kind.DATA_CHANGED]
        hidden += [] if self.reads else [Event.Kind.COMMENTED]
        return [(event, self.text(event.note)) for event in discrepancy.events.all() if event.kind not in hidden]


def rights_to(user: Visitor, discrepancies: Iterable[Discrepancy]) -> dict[Discrepancy, Rights]:
    discrepancies = list(discrepancies)
    these = Discrepancy.objects.filter(pk__in=[each.pk for each in discrepancies])
    watched = these.filter(agency__in=Agency.objects.visible_to(user))
    watched |= these.filter(region__in=Region.objects.overseen_by(user))
    scopes = (these.readable_by(user), these.answerable_by(user), these.handled_by(user), watched)
    allowed = [set(scope.values_list("pk", flat=True)) for scope in scopes]
    return {each: Rights(*(each.pk in ids for ids in allowed)) for each in discrepancies}


def rights(user: Visitor, discrepancy: Discrepancy) -> Rights:
    return rights_to(user, [discrepancy])[discrepancy]


def urgent_with_places(user: Visitor, reports: DiscrepancyQuerySet) -> list[tuple[Discrepancy, str]]:
    """The open urgent ones, each with as much of its typed address as the user may read."""
    urgent = list(reports.urgent().select_related("agency", "region").prefetch_related("events"))
    return [(each, may.text(each.address)) for each, may in rights_to(user, urgent).items()] if urgent else []
