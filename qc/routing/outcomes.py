"""Whether a layer's differences are upkeep, a change that the county confirms, or a loss that waits for staff."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from itertools import islice
from typing import Any

from qc.checks import CATALOGUE
from qc.engine.templates import ADDRESSED
from qc.routing.comparison import Change, Comparison
from qc.routing.limits import CONTRADICTIONS, allowed

_KINDS = {"address": "addresses", "ali": "ALI records"}
_MOST_SENTENCES = 3


@dataclass(frozen=True)
class Findings:
    """What the checks of `CONTRADICTIONS` found, by check."""

    now: Mapping[str, int] = field(default_factory=dict)
    before: Callable[[], Mapping[str, int]] = dict
    """In the data in use, less the checks that did not run on it. It may take a whole check to know."""
    features: Mapping[str, int] = field(default_factory=dict)
    """How many each layer has."""


@dataclass(frozen=True)
class Hold:
    changes: list[Change]
    reasons: list[str]
    """Why it waits for staff. With none, the county can confirm it."""

    @property
    def sentences(self) -> str:
        return " ".join([*self.reasons, *(each.message for each in self.changes[:_MOST_SENTENCES])])

    def as_json(self) -> dict[str, Any]:
        changes = [asdict(each) | {"message": each.message} for each in self.changes]
        return {"by": "staff" if self.reasons else "county", "reasons": self.reasons, "changes": changes}


def holds(comparison: Comparison, findings: Findings, percent: float) -> dict[str, Hold]:
    """By layer, for those whose differences are more than upkeep."""
    found = {}
    for layer in sorted({layer for layer, _, _ in comparison.counts if layer}):
        reasons = [
            *losses(comparison, layer, percent),
            *islice(_contradictions(comparison, layer, findings, percent), 1),
        ]
        changes_a_uri = comparison.count(layer, "changed", "area") > 0
        if reasons or changes_a_uri or _too_many(comparison, layer, "changed", percent):
            found[layer] = Hold(comparison.changes_by(layer), reasons)
    return found


def losses(comparison: Comparison, layer: str, percent: float, since: str = "") -> list[str]:
    """A sentence, if too many lose their answer. `since` begins it."""
    who = _too_many(comparison, layer, "lost", percent)
    return (
        [f"{since}{who} would lose their match on the map, or a responder, so their calls could go wrong."]
        if who
        else []
    )


def waits(comparison: Comparison, percent: float) -> dict[str, dict[str, str]]:
    """By layer, the others that make the same change, and so must go into use with it."""
    found: dict[str, dict[str, str]] = {}
    for layer, measure, _ in comparison.counts:
        other = measure.removeprefix("with ")
        if other != measure and (who := _too_many(comparison, layer, measure, percent)):
            found.setdefault(layer, {})[other] = f"it would disagree with that layer on {who}."
    return found


def _too_many(comparison: Comparison, layer: str, measure: str, percent: float) -> str:
    """Such as "20 of 300 addresses". It is empty if they are few."""
    for kind, noun in _KINDS.items():
        some, total = comparison.count(layer, measure, kind), comparison.total(kind)
        if some > allowed(total, percent):
            return f"{some:,} of {total:,} {noun}"
    return ""


def _contradictions(comparison: Comparison, layer: str, findings: Findings, percent: float) -> Iterator[str]:
    """A leap in a check's findings is blamed on each layer that changed what the check looks at."""

    def has_changed(topic: str) -> bool:
        # Some roads and points change every month. A boundary seldom does, so any change in one makes it a suspect.
        if layer in ADDRESSED:
            return bool(_too_many(comparison, layer, f"topic {topic}", percent))
        return comparison.count(layer, f"topic {topic}") > 0

    for check_id, topics in CONTRADICTIONS.items():
        check, now = CATALOGUE[check_id], findings.now.get(check_id, 0)
        most = allowed(max(findings.features.get(key, 0) for key in check.layers), percent)
        if now <= most or not any(map(has_changed, topics)):
            continue
        edited = max(comparison.count(layer, f"topic {topic}") for topic in topics)
        before = findings.before().get(check_id, now)
        if now - before > most:
            rise = f"the findings of “{check.title}” rise from {before:,} to {now:,}"
            yield f"The change to {edited:,} address{'es' * (edited != 1)} looks like a mistake, because {rise}."
