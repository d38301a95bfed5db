"""What a decision changes, as the difference between how things stand before it and after it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import TypedDict

from portal.tenancy.models import Agency


@dataclass(frozen=True)
class Aspect:
    """One thing that people care about, as it stands: a month's status, a layer in use, a quarter's payment."""

    kind: str
    agency: Agency | None
    heading: str
    value: object
    """What is compared."""
    text: str
    """The value in words."""
    worth: float = 0
    """To the county. A decision that lowers it is shown as a loss."""
    item: str = ""
    """Such as a layer. The items under one heading that change alike are shown together."""
    month: date | None = None
    absent: str = "None"
    """The words for when there is no such thing."""


class Effect(TypedDict):
    kind: str
    agency: str | None
    county: str
    month: str | None
    about: str
    before: str
    after: str
    is_loss: bool


def differences(before: Iterable[Aspect], after: Iterable[Aspect]) -> list[Effect]:
    old, new = _by_key(before), _by_key(after)
    alike: dict[tuple[object, ...], list[tuple[Aspect, Aspect]]] = {}
    for key in new | old:
        one = old.get(key) or _absent(new[key])
        other = new.get(key) or _absent(old[key])
        if one.value != other.value:
            alike.setdefault((one.kind, one.agency, one.heading, one.text, other.text), []).append((one, other))
    return sorted((_effect(pairs) for pairs in alike.values()), key=lambda effect: effect["county"])


def in_words(effect: Effect) -> str:
    return f"{effect['about']}: from “{effect['before']}” to “{effect['after']}”."


def _by_key(aspects: Iterable[Aspect]) -> dict[tuple[object, ...], Aspect]:
    return {(each.kind, each.agency, each.heading, each.item): each for each in aspects}


def _absent(aspect: Aspect) -> Aspect:
    return replace(aspect, value=None, text=aspect.absent, worth=0)


def _effect(pairs: list[tuple[Aspect, Aspect]]) -> Effect:
    one, other = pairs[0]
    items = ", ".join(each.item for each, _ in pairs if each.item)
    return Effect(
        kind=one.kind,
        agency=one.agency.slug if one.agency else None,
        county=one.agency.name if one.agency else "",
        month=f"{one.month:%Y-%m}" if one.month else None,
        about=f"{one.heading}: {items}" if items else one.heading,
        before=one.text,
        after=other.text,
        is_loss=other.worth < one.worth,
    )
