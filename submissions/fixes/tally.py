"""How the review of an upload's fixes stands: their counts by state, and the rates that they reach.

It is asked for after every decision, so only the decided fixes are read again. The rest comes from kept columns.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from django.db.models import Case, Count, Exists, F, OuterRef, Q, Subquery, Sum, Value, When
from django.db.models.functions import Coalesce

from qc.fixes import RULES
from qc.scoring import shortcoming, waiting
from submissions.fixes.models import Decision, State
from submissions.fixes.statements import render
from submissions.results import columns
from submissions.results.columns import Column
from submissions.results.fix_first import Gain, counts_against
from submissions.results.models import Finding
from submissions.results.standings import LayerScore, standings
from submissions.results.statuses import not_open
from submissions.results.verdicts import remembered_while, verdict
from submissions.uploads.models import Upload

_STATES = State.values
_STATE_NUMBER = columns.place_in(_STATES, "state")


@dataclass(frozen=True)
class Cause:
    """The fixes of one rule in one layer, counted by state."""

    rule: str
    layer: str
    counts: dict[str, int]

    @property
    def title(self) -> str:
        return RULES.get(self.rule, self.rule)


@dataclass(frozen=True)
class _Fixes:
    """All of an upload's fixes, by ID."""

    ids: Column
    states: Column
    """Before any decision, as places in `_STATES`."""
    findings: Column
    """The ID of the worst finding that each cures."""
    growth: Column
    causes: Column
    """As places in `cause_names`."""
    cause_names: list[tuple[str, str]]
    """Each is a rule and a layer."""
    curing: Column
    cured: Column
    """With `curing`, pairs of a fix's place in `ids` and the ID of a finding that it cures."""


@dataclass(frozen=True)
class _Faults:
    """The findings that count against one layer unless they are excepted."""

    ids: Column
    features: Column
    """The OBJECTID that each is about."""
    of_whole_layer: Column


class Tally:
    def __init__(self, upload: Upload) -> None:
        self._upload = upload
        # All of an upload's fixes are stored at once.
        stage = "proven" if upload.fixes.exists() else "unproven"
        self._fixes = fixes = _fixes(upload, stage)
        self._excepted = not_open(upload).excepted
        self._states, self._is_edited = remembered_while(
            f"fix-states:{upload.pk}:{stage}", lambda: _decisions_now(upload), lambda: _decided(upload, fixes)
        )
        self._is_listed = ~np.isin(self._fixes.findings, self._excepted)

    def count(self, state: str) -> int:
        return int(self._in(state).sum())

    def findings_in(self, *states: str) -> Column:
        """The ID of one finding for each fix in these states."""
        return self._fixes.findings[self._in(*states)]

    def findings_of(self, rule: str) -> Column:
        """The same for each fix of this rule."""
        causes = [place for place, (own, _) in enumerate(self._fixes.cause_names) if own == rule]
        return self._fixes.findings[self._is_listed & np.isin(self._fixes.causes, causes)]

    def causes(self) -> list[Cause]:
        """The safe ones first, then the largest."""
        names = self._fixes.cause_names
        counts = {state: np.bincount(self._fixes.causes[self._in(state)], minlength=len(names)) for state in _STATES}
        causes = [
            Cause(rule, layer, {state: int(counts[state][place]) for state in _STATES})
            for place, (rule, layer) in enumerate(names)
        ]
        return sorted(
            (each for each in causes if any(each.counts.values())),
            key=lambda each: (each.rule != "safe", -sum(each.counts.values()), each.rule, each.layer),
        )

    def gains(self, *states: str) -> list[Gain]:
        """For each layer, and the ALI, with the fixes in these states. It agrees with `review.reached`."""
        fixes, summary = self._fixes, verdict(self._upload)
        made = self._in(*states) & ~self._is_edited  # An edited fix was never proven.
        cured = fixes.cured[made[fixes.curing]]
        before, after = standings(summary), {}
        for key, faults in _faults(self._upload).items():
            own_causes = [place for place, (_, layer) in enumerate(fixes.cause_names) if layer == key]
            growth = int(fixes.growth[made & np.isin(fixes.causes, own_causes)].sum())
            is_open = ~np.isin(faults.ids, self._excepted)
            stays = is_open & ~np.isin(faults.ids, cured)
            after[key] = replace(
                before[key],
                total=before[key].total + growth,
                errors=before[key].errors - _features_with(faults, is_open) + _features_with(faults, stays),
                blocked=before[key].blocked and bool(faults.of_whole_layer[stays].any()),
            )
        after |= self._held_back(after, summary["layers"])
        return [Gain(score, after[key]) for key, score in before.items() if not score.missing]

    def _held_back(self, scores: dict[str, LayerScore], layers: dict[str, Any]) -> dict[str, LayerScore]:
        """A layer may wait for another, which the fixes may have made pass."""
        passing = [key for key in layers if replace(scores[key], shortcoming="").passed]
        waits = {key: layer.get("waits_for", {}) for key, layer in layers.items()}
        held = waiting(passing, waits, self._upload.profile)
        return {
            key: replace(scores[key], shortcoming=shortcoming(layer | {"waiting": held.get(key, "")}))
            for key, layer in layers.items()
        }

    def _in(self, *states: str) -> Column:
        return self._is_listed & np.isin(self._states, [_STATES.index(state) for state in states])


def _features_with(faults: _Faults, chosen: Column) -> int:
    """The faults are in the order of their features."""
    features = faults.features[chosen & ~faults.of_whole_layer]
    return int(np.count_nonzero(np.diff(features))) + 1 if len(features) else 0


def _decisions_now(upload: Upload) -> object:
    """Changes whenever one of the county's decisions is made, changed or taken back."""
    return Decision.objects.filter(agency=upload.agency_id).aggregate(
        Count("id"),
        Sum("id"),
        Count("edited"),
        acceptances=Count("id", filter=Q(accepted=True)),
        time=Sum(F("decided_at") - Value(upload.received_at)),
    )


def _decided(upload: Upload, fixes: _Fixes) -> tuple[Column, Column]:
    """Each fix's state now, and whether it was accepted with other values."""
    decisions = Decision.objects.filter(agency=upload.agency_id, key=OuterRef("key"))
    decided = upload.fixes.filter(Exists(decisions)).with_state(upload.agency_id)
    ids, numbers = columns.read(decided.values("id", number=_STATE_NUMBER), id=int, number=int)
    edits = decisions.filter(basis=OuterRef("basis"), edited__isnull=False)
    edited = columns.ids_of(upload.fixes.filter(Exists(edits)))
    is_known = np.isin(ids, fixes.ids)  # The proof may have ended since `fixes` were read.
    states = fixes.states.astype(np.int8)
    states[np.searchsorted(fixes.ids, ids[is_known])] = numbers[is_known]
    return states, np.isin(fixes.ids, edited)


@columns.kept
def _fixes(upload: Upload, stage: str) -> _Fixes:
    names = list(upload.fixes.order_by("rule", "layer").values_list("rule", "layer").distinct())
    finding = Finding.objects.filter(upload=upload, fingerprint=OuterRef("first")).values("id")[:1]
    cause = Case(*(When(rule=rule, layer=layer, then=place) for place, (rule, layer) in enumerate(names)), default=0)
    fixes = upload.fixes.with_first_state().order_by("id")
    rows = fixes.values("id", "growth", number=_STATE_NUMBER, finding=Coalesce(Subquery(finding), 0), cause=cause)
    ids, states, findings, growth, causes = columns.read(rows, id=int, number=int, finding=int, growth=int, cause=int)
    curing, cured = columns.read(render("cures", upload=upload.pk), fix=int, finding=int)
    return _Fixes(ids, states, findings, growth, causes, names, np.searchsorted(ids, curing), cured)


@columns.kept
def _faults(upload: Upload) -> dict[str, _Faults]:
    """By layer."""
    counted = Finding.objects.filter(counts_against(upload), upload=upload).order_by("object_id")
    rows = counted.values(
        "id", feature=Coalesce("object_id", 0), is_whole=Case(When(object_id=None, then=1), default=0)
    )
    faults = {}
    for key in standings(upload.summary):
        ids, features, is_whole = columns.read(rows.filter(layer=key), id=int, feature=int, is_whole=int)
        faults[key] = _Faults(ids, features, is_whole == 1)
    return faults
