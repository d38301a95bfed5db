"""Makes a report's test call again, and says whether it now succeeds where it failed for the call taker."""

import re
from dataclasses import dataclass

from qc.spellings import street_key
from submissions.discrepancies.models import Discrepancy, Event, Problem
from submissions.discrepancies.questions import Question
from submissions.discrepancies.sightings import Fit, Sighting, feet_between, sighting
from submissions.locator.parsing import Spot, tidy
from submissions.locator.statements import fetch
from submissions.locator.surroundings import Nearest, Responder, surroundings
from submissions.releases.datasets import Dataset
from submissions.releases.models import Publication
from submissions.releases.statements import SERVICE_NAMES

AT_THE_PIN_FEET = 75
"""How far a finger on a phone's map may miss."""
MOVED_FEET = 25
"""CAPCOG's tolerance for the position of a point."""
SERVICE_WORDS = {"police": r"police|sheriff|law", "fire": r"fire|vfd", "ems": r"ems|ambulance|medic\w*"}


@dataclass(frozen=True)
class Outcome:
    succeeds: bool | None
    """None when a test call cannot tell, as for an address that the call taker's release already had."""
    before: str
    after: str
    spot: Spot | None = None
    """Where the call is now placed."""


def baseline(report: Discrepancy) -> Dataset:
    """The release that the call taker had when she last said that it was wrong. With none, the accepted data."""
    at = report.last_time_of(Event.Kind.REOPENED)
    counties = [report.agency] if report.agency else list(report.region.agencies.all())
    in_use = Publication.objects.filter(release__region=report.region, at__lte=at).first()
    released = Dataset.of_release(in_use.release if in_use else None).only(counties)
    return released if released.versions else Dataset.accepted(counties, at)


def question_of(report: Discrepancy, old: Dataset) -> Question:
    """A report that was filed before release 1.2.0 has none stored."""
    return Question.from_stored(report.asked) if report.asked else Question.understood(old, report.address, report.spot)


def retest(report: Discrepancy, dataset: Dataset) -> Outcome:
    old, new = baseline(report), dataset.only([report.agency]) if report.agency else dataset
    question, pin = question_of(report, old), report.spot
    # The ALI is not on the map, and a report that staff made from findings was no call.
    if report.problem == Problem.WRONG_ALI or report.check_id:
        return Outcome(None, "", "", pin)
    if report.problem in (Problem.WRONG_RESPONDER, Problem.MISROUTED):
        return _responders(report, question, old, new)
    if not str(question):
        return _at_the_pin(report.problem, pin, old, new) if pin else Outcome(None, "", "")
    on_roads = report.problem == Problem.ROAD
    before, after = (sighting(each, question, pin, on_roads=on_roads) for each in (old, new))
    succeeds = _is_found_better(report.problem, pin, before, after)
    # The road that was named is at the pin, so it is the name that may be wrong.
    if on_roads and before and not succeeds and _is_at(pin or before.spot, before):
        return _at_the_pin(report.problem, pin or before.spot, old, new)
    return Outcome(
        succeeds, _in_words(question, pin, before), _in_words(question, pin, after), after.spot if after else None
    )


def _is_at(pin: Spot, found: Sighting) -> bool:
    return feet_between(pin, found.spot) <= AT_THE_PIN_FEET


def _is_found_better(problem: str, pin: Spot | None, before: Sighting | None, after: Sighting | None) -> bool | None:
    if not before or not after:
        return bool(after)
    if after.fit < before.fit:
        return False
    if problem not in (Problem.WRONG_LOCATION, Problem.ROAD) and before.fit < Fit.WHOLE:
        return after.fit > before.fit
    # A pin that is not where the map had the place says where it belongs.
    if pin and (was_off := feet_between(pin, before.spot)) > (
        MOVED_FEET if before.fit > Fit.RANGE else AT_THE_PIN_FEET
    ):
        if feet_between(pin, after.spot) < was_off / 2:
            return True
        if not _is_at(pin, before):
            return False
    if problem == Problem.WRONG_LOCATION:
        return after.fit > before.fit or (after.fit > Fit.RANGE and feet_between(before.spot, after.spot) > MOVED_FEET)
    return None


def _in_words(question: Question, pin: Spot | None, found: Sighting | None) -> str:
    if not found:
        return f"{question} is not on the map"
    lacks = {Fit.RANGE: " has no point, and is estimated along the road", Fit.BUILDING: " has no point for the unit"}
    where = f"{feet_between(pin, found.spot):,.0f} ft from the pin" if pin else f"at {found.spot}"
    return f"{found.label}{lacks.get(found.fit, ' is on the map')}, {where}"


def _at_the_pin(problem: str, pin: Spot, old: Dataset, new: Dataset) -> Outcome:
    """With nothing named, the fix is that something new is at the pin, or that the wrong address has left it."""
    is_road = problem == Problem.ROAD
    places = [surroundings(each, pin) for each in (old, new)]
    before, after = (each.road if is_road else each.address for each in places)
    fact = "Nearest road" if is_road else "Nearest address"
    was, is_now = (f"{fact} to the pin: {each.facts()[fact]}" for each in places)
    if problem == Problem.OTHER or not old.versions:
        return Outcome(None, was, is_now, pin)
    succeeds = _has_come(before, after, may_be_renamed=is_road)
    if problem == Problem.WRONG_LOCATION and before and before.feet <= AT_THE_PIN_FEET and not succeeds:
        named = Question.understood(old, before.label, pin)
        succeeds = bool(_is_found_better(problem, pin, sighting(old, named, pin), sighting(new, named, pin)))
    # What is wrong with a road that is there all the same, such as its shape or its ranges, is not known.
    is_unknown = is_road and not succeeds and before is not None and before.feet <= AT_THE_PIN_FEET
    return Outcome(None if is_unknown else succeeds, was, is_now, pin)


def _has_come(before: Nearest | None, after: Nearest | None, *, may_be_renamed: bool) -> bool:
    if not after or after.feet > AT_THE_PIN_FEET:
        return False
    if not before or (before.feet > AT_THE_PIN_FEET and after.feet < before.feet / 2):
        return True
    is_another = street_key(before.label) != street_key(after.label)
    return is_another and (after.feet <= before.feet if may_be_renamed else after.feet < before.feet)


def services_of(report: Discrepancy) -> list[str]:
    """Those that were wrong. The API and earlier releases take reports that name none, whose words may still tell."""
    if report.problem == Problem.MISROUTED:
        return ["psap"]
    said = [key for key, words in SERVICE_WORDS.items() if re.search(rf"(?i)\b({words})\b", report.description)]
    return [report.service] if report.service else said or list(SERVICE_WORDS)


def _responders(report: Discrepancy, question: Question, old: Dataset, new: Dataset) -> Outcome:
    """The call is made from the address if the call taker's map had it, and otherwise from the pin."""
    before, after = (sighting(each, question, report.spot) for each in (old, new))
    is_by_address = before is not None and bool(question.place or (question.address and question.address.number))
    if is_by_address or not report.spot:
        was_at, is_at = (each.spot if each else None for each in (before, after))
    else:
        was_at = is_at = report.spot
    if not was_at or not old.versions:
        return Outcome(None, "", "", is_at)
    services = services_of(report)
    had = surroundings(old, was_at).responders
    has = surroundings(new, is_at).responders if is_at else {}
    succeeds = any(_is_replaced(report, each, had.get(each, []), has.get(each, []), old, new) for each in services)
    return Outcome(succeeds, _who(had, services), _who(has, services), is_at)


def _who(responders: dict[str, list[Responder]], services: list[str]) -> str:
    named = {key: " or ".join(each.name for each in responders.get(key, [])) or "nobody" for key in services}
    return "; ".join(f"{SERVICE_NAMES[key]}: {name}" for key, name in named.items())


def _is_replaced(
    report: Discrepancy, service: str, before: list[Responder], after: list[Responder], old: Dataset, new: Dataset
) -> bool:
    """One responder answers, and it is another one: not the same under a new name."""
    if len(after) != 1 or {tidy(each.name) for each in before} == {tidy(after[0].name)}:
        return False
    old_names, new_names = responder_names(old, service), responder_names(new, service)
    if (right := tidy(report.right_responder)) in old_names | new_names:
        return tidy(after[0].name) == right
    if len(before) != 1:  # A gap or an overlap was closed.
        return True
    is_renamed = tidy(before[0].name) not in new_names and tidy(after[0].name) not in old_names
    return not is_renamed or (bool(before[0].uri and after[0].uri) and before[0].uri != after[0].uri)


def responder_names(dataset: Dataset, service: str) -> set[str]:
    return {tidy(name) for (name,) in fetch("responders", dataset=dataset, service=service) if name}
