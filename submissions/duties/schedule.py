"""When each duty falls due for each county, and where it stands. All of it is worked out from the record."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import count, takewhile

from django.db.models import Exists, Min, OuterRef
from django.urls import reverse

from portal.tenancy.models import Agency, Region
from qc.profiles import load_profile, profile_keys
from qc.profiles.model import DutyTerms
from submissions.calendar.months import add_months, short_date
from submissions.calendar.rule import DAY
from submissions.duties.models import MONTHS_APART, DutyRule, Evidence, Needs, Tracking, When
from submissions.grading.standing import Ledger
from submissions.profiles import profile_for
from submissions.windows.duties import Duty

BOUNDARIES, BORDER_ROAD, CONCURRENCE = "boundaries", "border-road", "concurrence"
"""The keys of the profile's duties in which the portal has a part."""
AHEAD, BEHIND = timedelta(days=366), timedelta(days=366)
SOON = timedelta(days=31)
LONG_AGO = 2000


@dataclass(frozen=True)
class Occurrence(Duty):
    """One time that a county owes a duty."""

    rule: DutyRule
    agency: Agency
    due: date
    due_at: datetime
    evidence: Evidence | None

    @property
    def word(self) -> str:
        if self.evidence and self.evidence.confirmed_by_id and self.state == "done":
            return "Confirmed"
        return "Overdue" if self.state == "missed" and self.rule.needs != Needs.SEEN else super().word

    @property
    def awaits_county(self) -> bool:
        """What the portal sees cannot be made up for."""
        return self.state == "open" or (self.state == "missed" and self.rule.needs != Needs.SEEN)

    @property
    def awaits_staff(self) -> bool:
        return bool(self.evidence and not self.evidence.confirmed_at)

    @property
    def standing(self) -> str:
        """As staff see it."""
        return "To confirm" if self.awaits_staff else self.word

    def get_absolute_url(self) -> str:
        return f"{reverse('duties:county', args=[self.agency.slug])}#{self.key}-{self.due}"


def rules_of(region: Region) -> dict[str, DutyRule]:
    """By key: the profile's, and then those that staff added."""
    rules = {key: _rule(region, key, terms) for key, terms in profile_for(region).duties.items()}
    for stored in region.duty_rules.prefetch_related("agencies"):
        if stored.created_at:
            rules[stored.key] = stored
        elif stored.key in rules:
            rules[stored.key].ended_on = stored.ended_on
    return rules


def _rule(region: Region, key: str, terms: DutyTerms) -> DutyRule:
    # A month's or a quarter's duty is due on its last day.
    first = date.fromisoformat(f"{LONG_AGO}-{terms.due if terms.when == When.YEARLY else '03-31'}")
    return DutyRule(
        region=region,
        key=key,
        title=terms.title,
        text=terms.text,
        clause=terms.clause,
        when=terms.when,
        due=first if terms.when in MONTHS_APART else None,
        days_before=terms.days_before,
        needs=terms.evidence,
    )


def due_dates(rule: DutyRule, first: date, last: date) -> list[date]:
    if not (start := rule.due):
        return []
    months = (add_months(start, step) for step in count(0, MONTHS_APART.get(rule.when, 1)))
    days = (min(month + (start.day - 1) * DAY, add_months(month, 1) - DAY) for month in months)
    until = min(last, rule.ended_on - DAY if rule.ended_on else last, start if rule.when == When.ONCE else last)
    return [day for day in takewhile(lambda day: day <= until, days) if day >= first]


def occurrences(ledger: Ledger, first: date, last: date) -> list[Occurrence]:
    """Those of the ledger's counties that are due from the first day to the last, the earliest first."""
    region = ledger.calendar.region
    given: dict[tuple[int, str], list[Evidence]] = defaultdict(list)
    recorded = Evidence.objects.filter(agency__in=ledger.agencies, due__range=(first, last), given_at__lte=ledger.now)
    for each in recorded.standing():
        given[each.agency_id, each.key].append(each)
    rules = rules_of(region)
    rules |= {key: _former_rule(region, key) for _, key in given if key not in rules}
    tracked = Tracking.objects.filter(region=region).values_list("since", flat=True).first() or date.min
    found = []
    for rule in rules.values():
        only = {each.pk for each in rule.agencies.all()} if rule.pk else set()
        since = max(tracked, _boundaries_since(ledger) if rule.key == BOUNDARIES else date.min)
        for agency in (each for each in ledger.agencies if not only or each.pk in only):
            owed_from = max(since, ledger.first_month(agency))
            if rule.pk:  # What staff ask of all counties holds from the month in which a county's first window opens.
                owed_from = date.min if only else add_months(ledger.first_month(agency), -1)
            last_month = ledger.last_month(agency)
            owed_until = min(last, add_months(last_month, 1) - DAY) if last_month else last
            own = given[agency.pk, rule.key]
            undone = set(due_dates(rule, max(first, owed_from), owed_until)) - {each.due for each in own}
            times = [*((each.due, each) for each in own), *((day, None) for day in undone)]
            found += [_occurrence(ledger, rule, agency, day, evidence) for day, evidence in times]
    return sorted(found, key=lambda each: (each.due, each.title, each.agency.name))


def _former_rule(region: Region, key: str) -> DutyRule:
    """Of a standard that the region no longer follows. Nothing more is due, but the evidence stays in view."""
    known = (load_profile(profile).duties.get(key) for profile in profile_keys())
    title = next((terms.title for terms in known if terms), key)
    return DutyRule(region=region, key=key, title=title, needs=Needs.NOTE, ended_on=date.min + DAY)


def _boundaries_since(ledger: Ledger) -> date:
    """From the month after the region first had any to download."""
    region = ledger.calendar.region
    firsts = (
        region.boundaries.exclude(version=None).aggregate(at=Min("received_at"))["at"],
        region.releases.aggregate(at=Min("published_at"))["at"],
    )
    return min((add_months(ledger.calendar.day_of(at), 1) for at in firsts if at), default=date.max)


def _occurrence(ledger: Ledger, rule: DutyRule, agency: Agency, due: date, evidence: Evidence | None) -> Occurrence:
    due_at, detail = ledger.calendar.end_of(due), f"Due {short_date(due)}."
    state = "missed" if ledger.now > due_at else "open"
    if evidence:
        day = ledger.calendar.day_of(evidence.given_at)
        # A check mark says that the county was there on the day, whenever it is made.
        is_late = day > due and rule.needs != Needs.CHECK
        state, detail = "late" if is_late else "done", f"{detail} Recorded {short_date(day)}."
    return Occurrence(rule.key, rule.title, state, detail, rule, agency, due, due_at, evidence)


def current(ledger: Ledger) -> list[Occurrence]:
    """The past year's, and of each duty the next time that it is due."""
    today = ledger.calendar.day_of(ledger.now)
    return list(_up_to_the_next(occurrences(ledger, today - BEHIND, today + 5 * AHEAD), today))


def _up_to_the_next(found: list[Occurrence], today: date) -> Iterator[Occurrence]:
    ahead = set()
    for each in found:
        if each.evidence or (each.agency.pk, each.key) not in ahead:
            yield each
        if each.due >= today:
            ahead.add((each.agency.pk, each.key))


def pressing(ledger: Ledger) -> list[Occurrence]:
    """What is overdue, or due within a month."""
    return [each for each in current(ledger) if each.awaits_county and each.due_at <= ledger.now + SOON]


def returned(agency: Agency, now: datetime) -> list[Evidence]:
    """What was returned or taken back in the past year, and has not been given again. The latest comes first."""
    again = agency.duty_evidence.standing().filter(key=OuterRef("key"), due=OuterRef("due"))
    found = agency.duty_evidence.filter(~Exists(again), returned_at__gt=now - BEHIND).select_related("returned_by")
    return list(found.order_by("-returned_at"))
