"""How the review of an upload's fixes stands: their counts by state, and the rates that they and the edits reach.

It is asked for after every decision, so only the decided fixes are read again. The rest comes from kept columns.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from django.db.models import Case, Count, Exists, F, Func, IntegerField, OuterRef, Q, Subquery, Sum, Value, When
from django.db.models.functions import Coalesce

from qc.fixes import RULES
from qc.scoring import shortcoming, waiting
from submissions.fixes.effects import Caused, effects
from submissions.fixes.models import CHOSEN, NO_FINDING, Decision, Proof, State
from submissions.fixes.statements import fetch, render
from submissions.results import columns
from submissions.results.columns import Column
from submissions.results.fix_first import Gain, counts_against
from submissions.results.models import Finding
from submissions.results.standings import LayerScore, judged_ali_checks, standings
from submissions.results.statuses import not_open
from submissions.results.verdicts import Summary, exception_state, remembered_while, verdict
from submissions.uploads.models import Upload

_STATES = State.values
_STATE_NUMBER = columns.place_in(_STATES, "state")


@dataclass(frozen=True)
class Cause:
    """The fixes of one rule in one layer, counted by state."""

    rule: str
    layer: str
    counts: dict[str, int]
    features: int = 0
    """How many features they change."""
    other_layers: tuple[str, ...] = ()
    """Those that they change besides `layer`."""

    @property
    def title(self) -> str:
        return RULES.get(self.rule, self.rule)

    @property
    def version(self) -> str:
        """A form sends it back, to say what the person was looking at."""
        return "-".join(str(self.counts[state]) for state in _STATES)


@dataclass(frozen=True)
class _Fixes:
    """All of an upload's proposed fixes, by ID."""

    ids: Column
    states: Column
    """Before any decision, as places in `_STATES`."""
    findings: Column
    """The ID of the worst finding that each cures."""
    growth: Column
    sizes: Column
    """How many features each changes."""
    causes: Column
    """As places in `cause_names`."""
    cause_names: list[tuple[str, str]]
    """Each is a rule and a layer."""
    other_layers: list[tuple[str, ...]]
    """For each of `cause_names`."""
    curing: Column
    cured: Column
    """With `curing`, pairs of a fix's place in `ids` and the ID of a finding that it cures."""
    checked: Summary | None
    """The summary of the corrected copy with all the proven ones. A proof of release 1.1.0 kept none."""


@dataclass(frozen=True)
class _Faults:
    """The findings that count against one layer unless an exception is approved for them."""

    ids: Column
    features: Column
    """The OBJECTID that each is about."""
    of_whole_layer: Column


class Tally:
    def __init__(self, upload: Upload) -> None:
        self._upload = upload
        stage = _stage(upload)
        self._fixes = fixes = _all_fixes(upload, stage)
        self._excepted = not_open(upload).excepted
        self._states, self._is_edited = remembered_while(
            f"fix-states:{upload.pk}:{stage}", lambda: _decisions_now(upload), lambda: _decided(upload, fixes)
        )
        self.edits = effects(upload)
        # A fix whose finding an edit has cleared is needed no more.
        is_needless = np.isin(fixes.findings, self.edits.cleared)
        is_needless &= np.isin(self._states, [_STATES.index(State.UNDECIDED), _STATES.index(State.BY_HAND)])
        self._is_listed = ~np.isin(fixes.findings, self._excepted) & ~is_needless

    def count(self, state: str) -> int:
        return int(self._in(state).sum())

    def findings_in(self, *states: str) -> Column:
        """The ID of one finding for each fix in these states."""
        return self._fixes.findings[self._in(*states)]

    def cleared(self) -> Column:
        """The IDs of the findings that the safe and accepted fixes and the edits clear."""
        return np.union1d(self._fixes.cured[self._in(*CHOSEN)[self._fixes.curing]], self.edits.cleared)

    def findings_of(self, rule: str) -> Column:
        """The same for each fix of this rule."""
        causes = [place for place, (own, _) in enumerate(self._fixes.cause_names) if own == rule]
        return self._fixes.findings[self._is_listed & np.isin(self._fixes.causes, causes)]

    def findings_changing(self, layer: str) -> Column:
        """The same for each fix of this layer's causes."""
        return self._fixes.findings[self._is_listed & self._of_layer(layer)]

    def fixes_for(self, findings: Collection[int]) -> dict[int, tuple[int, State]]:
        """The ID and the state of the fix that cures each of these findings, by the finding's ID.

        Of several, it is the one whose worst finding that is, and one for review before a safe one.
        """
        fixes = self._fixes
        pairs = np.isin(fixes.cured, list(findings)) & self._is_listed[fixes.curing]

        def rank(pair: tuple[int, int]) -> tuple[bool, bool, int]:
            finding, place = pair
            return fixes.findings[place] == finding, fixes.cause_names[fixes.causes[place]][0] != "safe", -place

        best_last = sorted(zip(fixes.cured[pairs].tolist(), fixes.curing[pairs].tolist(), strict=True), key=rank)
        return {finding: (int(fixes.ids[place]), State(_STATES[self._states[place]])) for finding, place in best_last}

    def causes(self) -> list[Cause]:
        """The safe ones first, then the largest."""
        names = self._fixes.cause_names
        counts = {state: np.bincount(self._fixes.causes[self._in(state)], minlength=len(names)) for state in _STATES}
        features = np.bincount(self._fixes.causes, self._fixes.sizes * self._is_listed, minlength=len(names))
        causes = [
            Cause(
                rule,
                layer,
                {state: int(counts[state][place]) for state in _STATES},
                int(features[place]),
                self._fixes.other_layers[place],
            )
            for place, (rule, layer) in enumerate(names)
        ]
        return sorted(
            (each for each in causes if any(each.counts.values())),
            key=lambda each: (each.rule != "safe", -sum(each.counts.values()), each.rule, each.layer),
        )

    def gains(self, *states: str) -> list[Gain]:
        """For each layer, and the ALI, with the fixes in these states. It agrees with `review.reached`."""
        after = self.scores(*states)
        return [Gain(score, after[key]) for key, score in standings(verdict(self._upload)).items() if not score.missing]

    def was_checked(self, *states: str) -> bool:
        """Whether the fixes in these states, with the edits, make the very copy that the proof checked."""
        return self._are_all_proven(*states) and not self.edits.count

    def _are_all_proven(self, *states: str) -> bool:
        is_proven = self._fixes.states != _STATES.index(State.BY_HAND)
        return self._fixes.checked is not None and np.array_equal(self._made(*states), is_proven)

    def scores(self, *states: str) -> dict[str, LayerScore]:
        """Those of the proof's copy, if these fixes make that. Otherwise they are counted from what each fix cures.

        What the edits clear and cause is counted on top.
        """
        fixes, made = self._fixes, self._made(*states)
        cured = fixes.cured[made[fixes.curing]]
        checked = fixes.checked if self._are_all_proven(*states) else None
        summary = verdict(self._upload)
        scores, of_copy = standings(summary), standings(checked) if checked else {}
        for key, faults in _counted_faults(self._upload).items():
            is_open, is_left = ~np.isin(faults.ids, self._excepted), ~np.isin(faults.ids, cured)
            staying = is_open & is_left & ~np.isin(faults.ids, self.edits.cleared)
            if key in of_copy:  # It has the fixes, but knows nothing of exceptions.
                score = _without(of_copy[key], faults, is_left, staying)
            else:
                total = scores[key].total + int(fixes.growth[made & self._of_layer(key)].sum())
                score = _without(replace(scores[key], total=total), faults, is_open, staying)
            caused = [each for each in self.edits.caused if each.layer == key and _counts(self._upload, each)]
            scores[key] = _with_edits(score, faults.features[staying], caused, self.edits.growth.get(key, 0))
        of_layers = checked["layers"] if checked else {}
        return scores | self._held_back(
            scores, {key: of_layers.get(key, each) for key, each in summary["layers"].items()}
        )

    def _held_back(self, scores: dict[str, LayerScore], layers: dict[str, Any]) -> dict[str, LayerScore]:
        """A layer may wait for another, which the fixes may have made pass."""
        passing = [key for key in layers if replace(scores[key], shortcoming="").passed]
        waits = {key: layer.get("waits_for", {}) for key, layer in layers.items()}
        held = waiting(passing, waits, self._upload.profile)
        return {
            key: replace(scores[key], shortcoming=shortcoming(layer | {"waiting": held.get(key, ""), "to_confirm": ""}))
            for key, layer in layers.items()
        }

    def _made(self, *states: str) -> Column:
        return self._in(*states) & ~self._is_edited  # An edited fix was never proven.

    def _of_layer(self, layer: str) -> Column:
        causes = [place for place, (_, own) in enumerate(self._fixes.cause_names) if own == layer]
        return np.isin(self._fixes.causes, causes)

    def _in(self, *states: str) -> Column:
        return self._is_listed & np.isin(self._states, [_STATES.index(state) for state in states])


def _without(score: LayerScore, faults: _Faults, counted: Column, staying: Column) -> LayerScore:
    """The score once only `staying` are left of the faults that it has `counted`."""
    cleared = _features_with(faults, counted) - _features_with(faults, staying)
    is_freed = faults.of_whole_layer[counted].any() and not faults.of_whole_layer[staying].any()
    return replace(score, errors=max(0, score.errors - cleared), blocked=score.blocked and not is_freed)


def _with_edits(score: LayerScore, faulty: Column, caused: list[Caused], growth: int) -> LayerScore:
    """`faulty` are the OBJECTIDs that count against the score already."""
    more = np.setdiff1d([each.object_id for each in caused if each.object_id is not None], faulty) if caused else ()
    is_blocked = score.blocked or any(each.object_id is None for each in caused)
    return replace(score, total=score.total + growth, errors=score.errors + len(more), blocked=is_blocked)


def _counts(upload: Upload, caused: Caused) -> bool:
    """As `counts_against` has it for the findings of the upload."""
    if caused.object_id is None:
        return caused.severity == "critical"
    if caused.layer == "ali":
        return caused.check_id in judged_ali_checks(upload.summary or {})
    return caused.severity in upload.profile.layers[caused.layer].scored


def proposed_state(upload: Upload) -> str:
    """Changes whenever the set of safe and accepted proposed fixes may have."""
    return repr((_stage(upload), _decisions_now(upload), exception_state(upload)))


def _stage(upload: Upload) -> str:
    """All of an upload's proposed fixes are stored at once."""
    return "proven" if upload.fixes.proposed().exists() else "unproven"


def _features_with(faults: _Faults, chosen: Column) -> int:
    """The faults are in the order of their features."""
    features = faults.features[chosen & ~faults.of_whole_layer]
    return int(np.count_nonzero(np.diff(features))) + 1 if len(features) else 0


def _decisions_now(upload: Upload) -> object:
    """Changes whenever one of the county's decisions on a proposed fix is made, changed or taken back."""
    decisions = Decision.objects.filter(agency=upload.agency_id).exclude(fingerprint=NO_FINDING)
    return decisions.aggregate(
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
def _all_fixes(upload: Upload, stage: str) -> _Fixes:
    names = list(upload.fixes.proposed().order_by("rule", "layer").values_list("rule", "layer").distinct())
    finding = Finding.objects.filter(upload=upload, fingerprint=OuterRef("first")).values("id")[:1]
    cause = Case(*(When(rule=rule, layer=layer, then=place) for place, (rule, layer) in enumerate(names)), default=0)
    fixes = upload.fixes.proposed().with_first_state().order_by("id")
    size = Func("changes", function="jsonb_array_length", output_field=IntegerField())
    rows = fixes.values(
        "id", "growth", number=_STATE_NUMBER, finding=Coalesce(Subquery(finding), 0), size=size, cause=cause
    )
    ids, states, findings, growth, sizes, causes = columns.read(
        rows, id=int, number=int, finding=int, growth=int, size=int, cause=int
    )
    curing, cured = columns.read(render("cures", upload=upload.pk), fix=int, finding=int)
    changed = fetch("layers", upload=upload.pk)
    others = [tuple(other for rule, layer, other in changed if (rule, layer) == name) for name in names]
    checked = Proof.objects.filter(upload=upload).values_list("summary", flat=True).first()
    return _Fixes(
        ids, states, findings, growth, sizes, causes, names, others, np.searchsorted(ids, curing), cured, checked
    )


@columns.kept
def _counted_faults(upload: Upload) -> dict[str, _Faults]:
    """By layer."""
    counted = Finding.objects.filter(counts_against(upload), upload=upload, waived_by="").order_by("object_id")
    rows = counted.values(
        "id", feature=Coalesce("object_id", 0), is_whole=Case(When(object_id=None, then=1), default=0)
    )
    faults = {}
    for key in standings(upload.summary):
        ids, features, is_whole = columns.read(rows.filter(layer=key), id=int, feature=int, is_whole=int)
        faults[key] = _Faults(ids, features, is_whole == 1)
    return faults
