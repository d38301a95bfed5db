"""Who reads how much of a report. People type callers' numbers into them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from portal.accounts.models import Visitor
from portal.tenancy.models import Agency, Membership, Region
from portal.tenancy.scopes import held_by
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
    joined: bool = False
    colleagues: frozenset[int] = frozenset()
    """The user, and the others at their PSAPs. What these entered is theirs to read, in anyone's report."""

    def text(self, typed: str) -> str:
        return typed if self.answers else masked(typed) if self.reads else ""

    def timeline(self, discrepancy: Discrepancy) -> list[tuple[Event, str]]:
        """Each step that the user may know of, with as much of its note as they may read."""
        hidden = [] if self.sees_uploads else [Event.Kind.DATA_CHANGED]
        hidden += [] if self.reads else [Event.Kind.COMMENTED, Event.Kind.ADDED]
        shown = [event for event in discrepancy.events.all() if event.kind not in hidden or self._is_own(event)]
        return [(event, self._text_of(event, event.note)) for event in shown]

    def details(self, event: Event) -> list[tuple[str, str]]:
        return [(label, text) for label, typed in event.details if (text := self._text_of(event, typed))]

    def sees_picture(self, event: Event) -> bool:
        return bool(event.picture) and (self.reads or self._is_own(event))

    def _is_own(self, event: Event) -> bool:
        return event.user_id in self.colleagues

    def _text_of(self, event: Event, typed: str) -> str:
        if self._is_own(event):
            return typed
        return self.text(typed) or (masked(typed) if event.kind == Event.Kind.ASKED else "")


def rights_to(user: Visitor, discrepancies: Iterable[Discrepancy]) -> dict[Discrepancy, Rights]:
    discrepancies = list(discrepancies)
    these = Discrepancy.objects.filter(pk__in=[each.pk for each in discrepancies])
    watched = these.filter(agency__in=Agency.objects.visible_to(user))
    watched |= these.filter(region__in=Region.objects.overseen_by(user))
    scopes = {
        "reads": these.readable_by(user),
        "answers": these.answerable_by(user),
        "handles": these.handled_by(user),
        "sees_uploads": watched,
        "joined": these.joined_by(user),
    }
    allowed = {name: set(scope.values_list("pk", flat=True)) for name, scope in scopes.items()}
    at_their_psaps = Membership.objects.filter(psap__in=held_by(user).values("psap")).values_list("user", flat=True)
    colleagues = frozenset([user.pk or 0, *at_their_psaps])
    return {
        each: Rights(colleagues=colleagues, **{name: each.pk in ids for name, ids in allowed.items()})
        for each in discrepancies
    }


def rights(user: Visitor, discrepancy: Discrepancy) -> Rights:
    return rights_to(user, [discrepancy])[discrepancy]


def urgent_with_places(user: Visitor, reports: DiscrepancyQuerySet) -> list[tuple[Discrepancy, str]]:
    """The open urgent ones, each with as much of its typed address as the user may read."""
    urgent = list(reports.urgent().select_related("agency", "region").prefetch_related("events"))
    return [(each, may.text(each.address)) for each, may in rights_to(user, urgent).items()] if urgent else []
