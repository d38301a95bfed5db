"""Finds the fixes that fail, in few trials, and never drops one for another's fault.

Fixes that cannot affect each other are tried at once. A group that passes is proven. One that fails is split and tried
again, so a fix is dropped only when it has failed alone. What a finding names decides only how a group is split.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from qc.fixes.model import Fix
from qc.fixes.neighborhoods import Neighborhoods
from qc.fixes.outcome import Fault, Feature, Finding, Outcome
from qc.fixes.partition import Partition

Try = Callable[[Sequence[Fix], Sequence[Fix]], Outcome]
"""Takes some fixes and those that are proven so far, as `Trials.try_changes` does."""
_FEW = 3
"""Trying so many fixes one by one takes no longer than halving them."""


@dataclass
class Sifted:
    proven: dict[Fix, list[Finding]] = field(default_factory=dict)
    """In the order in which they were proven, each with the findings that went with it."""
    dropped: dict[Fix, str] = field(default_factory=dict)
    """Each with the reason."""
    trials: int = 0


@dataclass
class _Group:
    """Some fixes that were tried together, and their share of the outcome."""

    fixes: list[Fix] = field(default_factory=list)
    gone: list[Finding] = field(default_factory=list)
    come: list[Finding] = field(default_factory=list)


def sift(fixes: Sequence[Fix], trial: Try, neighborhoods: Neighborhoods, faults: Mapping[str, Fault]) -> Sifted:
    """`faults` are the findings of the data as it was sent, by fingerprint. An earlier fix goes before a later one."""
    sifted, sieve = Sifted(), _Sieve(fixes, neighborhoods, faults)
    waiting = sieve.independent_groups(fixes)
    while waiting:
        chosen, waiting = sieve.choose(waiting)
        outcome = trial([fix for group in chosen for fix in group], list(sifted.proven))
        sifted.trials += 1
        for group in sieve.share_out(chosen, outcome):
            reason = sieve.objection(group, outcome.staying)
            if len(group.fixes) == 1 and reason:
                sifted.dropped[group.fixes[0]] = reason
            elif len(group.fixes) > 1 and (parts := sieve.split(group, outcome.staying, must=bool(reason))):
                waiting = parts + waiting
            else:
                sifted.proven |= sieve.credit(group)
    return sifted


class _Sieve:
    def __init__(self, fixes: Sequence[Fix], neighborhoods: Neighborhoods, faults: Mapping[str, Fault]) -> None:
        self._place_of = neighborhoods.place_of
        self._order = {fix: place for place, fix in enumerate(fixes)}
        self._reach = {fix: each.reach for fix, each in zip(fixes, neighborhoods.of(fixes), strict=True)}
        self._cures = {fix: {faults[each] for each in fix.cures} for fix in fixes}

    def independent_groups(self, fixes: Iterable[Fix]) -> list[list[Fix]]:
        fixes, joined = list(fixes), Partition[Hashable]()
        for fix in fixes:
            joined.join([fix, *self._reach[fix]])
        groups = defaultdict(list)
        for fix in fixes:
            groups[joined.leader(fix)].append(fix)
        return list(groups.values())

    def choose(self, waiting: list[list[Fix]]) -> tuple[list[list[Fix]], list[list[Fix]]]:
        """The first groups that cannot affect each other, and the rest."""
        chosen, rest, taken = [], [], set[Hashable]()
        for group in waiting:
            if all(taken.isdisjoint(self._reach[fix]) for fix in group):
                chosen.append(group)
                taken.update(*(self._reach[fix] for fix in group))
            else:
                rest.append(group)
        return chosen, rest

    def share_out(self, chosen: list[list[Fix]], outcome: Outcome) -> list[_Group]:
        """Groups that may each have caused one finding were not independent after all, and count as one."""
        fixes = [fix for group in chosen for fix in group]
        reaching, naming = _index(fixes, self._reach.__getitem__), _index(fixes, _features)

        def owners(finding: Finding) -> list[Fix]:
            return (
                _look_up(reaching, {*self._place_of(finding), finding.fault})
                or _look_up(naming, finding.features)
                or fixes
            )

        joined = Partition[Fix]()
        for group in chosen:
            joined.join(group)
        come = [(finding, owners(finding)) for finding in outcome.come]
        for finding, its in come:
            joined.join(its)
            for fix in its:  # They are kept apart from now on.
                self._reach[fix].add(finding.fault)
        groups: dict[Fix, _Group] = defaultdict(_Group)
        for fix in sorted(fixes, key=self._order.__getitem__):
            groups[joined.leader(fix)].fixes.append(fix)
        for finding, its in come:
            groups[joined.leader(its[0])].come.append(finding)
        curing = _index(fixes, self._cures.__getitem__)
        for finding in outcome.gone:
            its = curing.get(finding.fault) or owners(finding)
            groups[joined.leader(its[0])].gone.append(finding)
        return list(groups.values())

    def objection(self, group: _Group, staying: set[Fault]) -> str:
        """Why the group fails, if it does."""
        if errors := [each for each in group.come if each.is_error]:
            return f"It would cause an error: {errors[0].message}"
        if any(self._cures[fix] & staying for fix in group.fixes):
            return "Its finding would stay."
        # Each piece of a split road has the road's missing ESN, say. The split did not cause that.
        caused = [each for each in group.come if each.fault_of_original not in staying]
        if len(caused) > len(group.gone):
            counts = f"It would cause {len(caused):,} findings and remove only {len(group.gone):,}."
            return f"{counts} For example: {caused[0].message}"
        return ""

    def split(self, group: _Group, staying: set[Fault], *, must: bool) -> list[list[Fix]]:
        """Each fix that looks bad goes alone, even from a group that passes: the others' gains must not hide it."""
        closest = self._closeness(group.fixes)
        charges: dict[Fix, list[Finding]] = defaultdict(list)
        unclear: set[Fix] = set()
        for finding in group.come:
            if len(its := closest(finding)) <= _FEW:
                for fix in its:
                    charges[fix].append(finding)
            elif finding.is_error:
                unclear.update(its)
        suspects = {
            fix
            for fix in group.fixes
            if self._cures[fix] & staying
            or any(each.is_error for each in charges[fix])
            or len(charges[fix]) > len(self._cures[fix])
        }
        if not (suspects or unclear):
            return _halves(group.fixes) if must else []
        rest = self.independent_groups(fix for fix in group.fixes if fix not in suspects and fix not in unclear)
        halves = _halves([fix for fix in group.fixes if fix in unclear and fix not in suspects])
        return [*rest, *halves, *([fix] for fix in group.fixes if fix in suspects)]

    def credit(self, group: _Group) -> dict[Fix, list[Finding]]:
        """Each finding that went is put down to the fix that was meant to cure it, or else to the closest."""
        credited: dict[Fix, list[Finding]] = {fix: [] for fix in group.fixes}
        curing, closest = _index(group.fixes, self._cures.__getitem__), self._closeness(group.fixes)
        for finding in group.gone:
            credited[(curing.get(finding.fault) or closest(finding))[0]].append(finding)
        return credited

    def _closeness(self, fixes: list[Fix]) -> Callable[[Finding], list[Fix]]:
        """Gives those of the fixes that have most to do with a finding. That is a hint, and never a verdict."""
        changing, reaching = _index(fixes, _features), _index(fixes, self._reach.__getitem__)

        def closest(finding: Finding) -> list[Fix]:
            named, in_reach = _look_up(changing, finding.features), _look_up(reaching, self._place_of(finding))
            if finding.cells:  # Many fixes may change one polygon, each somewhere else.
                return [fix for fix in named if fix in in_reach] or in_reach or named or fixes
            return named or _look_up(reaching, finding.features) or in_reach or fixes

        return closest


def _features(fix: Fix) -> set[Feature]:
    return {(change.layer, change.object_id) for change in fix.changes}


def _halves(fixes: list[Fix]) -> list[list[Fix]]:
    middle = len(fixes) // 2
    return [half for half in (fixes[:middle], fixes[middle:]) if half]


def _index(fixes: Iterable[Fix], keys: Callable[[Fix], Iterable[Hashable]]) -> dict[Hashable, list[Fix]]:
    index = defaultdict(list)
    for fix in fixes:
        for key in keys(fix):
            index[key].append(fix)
    return index


def _look_up(index: Mapping[Hashable, list[Fix]], keys: Iterable[Hashable]) -> list[Fix]:
    return list(dict.fromkeys(fix for key in keys for fix in index.get(key, ())))
