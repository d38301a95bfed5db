"""Tries a decision by making it, and keeps it only if it is what the person saw and agreed to."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from submissions.decisions.effects import Effect
from submissions.decisions.models import Decision
from submissions.decisions.subjects import Subject


class OutOfDate(ValidationError):
    """The subject has had another decision since the form was opened."""


@dataclass
class Trial:
    result: Any
    decisions: list[Decision]
    as_seen: str
    """Sent back, it says that the person has seen these very effects."""
    is_kept: bool = False
    is_unlike_what_was_seen: bool = False

    @property
    def effects(self) -> list[Effect]:
        return [effect for decision in self.decisions for effect in decision.effects]


Asks = Callable[[Trial], bool]
"""Whether the person must see a trial before it is kept."""


def always(trial: Trial) -> bool:
    return True


def never(trial: Trial) -> bool:
    return False


def if_anything_changes(trial: Trial) -> bool:
    return bool(trial.effects)


def if_anything_is_lost(trial: Trial) -> bool:
    return any(effect["is_loss"] for effect in trial.effects)


def as_opened(subject: Subject) -> str:
    """The `as_seen` of a form that has shown the subject, but no effects yet."""
    return str(subject.last_decision())


def attempt(subject: Subject, perform: Callable[[], Any], as_seen: str = "", asks: Asks = never) -> Trial:
    """Calls `perform`, which makes decisions about the subject. Unless they are kept, nothing is stored or sent."""
    opened_at, _, seen_effects = as_seen.partition(".")
    with transaction.atomic():
        subject.lock()
        last = subject.last_decision()
        if as_seen and opened_at != str(last):
            raise OutOfDate(_what_has_happened(subject))
        result = perform()
        made = list(subject.decisions().filter(pk__gt=last).reverse())
        trial = Trial(result, made, f"{last}.{_digest(made)}")
        trial.is_unlike_what_was_seen = bool(seen_effects) and as_seen != trial.as_seen
        trial.is_kept = as_seen == trial.as_seen if seen_effects else not asks(trial)
        if not trial.is_kept:
            transaction.set_rollback(True)
    return trial


def _digest(made: list[Decision]) -> str:
    shown = json.dumps([(each.summary, each.effects) for each in made], sort_keys=True)
    return hashlib.sha256(shown.encode()).hexdigest()[:16]


def _what_has_happened(subject: Subject) -> list[str]:
    latest = [f"The latest change, by {each.made_by or 'the portal'}: {each}" for each in subject.decisions()[:1]]
    return [
        "Nothing was done, because something on this page has changed since you opened it. Check it, and try again.",
        *latest,
    ]
