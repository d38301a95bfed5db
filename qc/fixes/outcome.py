"""The findings that come and go between two checks."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field

import psycopg

from qc.engine.plan import Plan
from qc.intake.edits import ADDED_FROM

Feature = tuple[str, int]
"""A layer's key, and the ID that a feature was sent with. An added feature goes by the one that it is made from."""
Fault = tuple[str, str, str, int | None, str]


@dataclass(frozen=True, slots=True)
class Finding:
    """As a trial reads it."""

    fingerprint: str
    check_id: str
    severity: str
    layer: str
    object_id: int | None
    part: str
    """What tells it from the feature's other findings of this check."""
    message: str
    features: frozenset[Feature] = frozenset()
    """Its own feature, and those that it conflicts with."""
    cells: frozenset[int] = frozenset()
    """The ground that a boundary's finding is about: see `cells` in sql/fixing.sql."""
    longitude: float | None = None
    latitude: float | None = None

    @property
    def is_error(self) -> bool:
        return self.severity != "other"

    @property
    def feature(self) -> Feature | None:
        return None if self.object_id is None else (self.layer, self.object_id % ADDED_FROM)

    @property
    def fault(self) -> Fault:
        """The same before and after a change. A fingerprint is not, since it rests on the feature's name or NGUID."""
        return self.check_id, self.severity, self.layer, self.object_id, self.part

    @property
    def fault_of_original(self) -> Fault | None:
        """For an added feature, the same fault on the feature that it is made from."""
        if self.object_id is None or self.object_id < ADDED_FROM:
            return None
        return self.check_id, self.severity, self.layer, self.object_id % ADDED_FROM, self.part


@dataclass
class Outcome:
    gone: list[Finding] = field(default_factory=list)
    come: list[Finding] = field(default_factory=list)
    staying: set[Fault] = field(default_factory=set)
    replaced: list[Finding] = field(default_factory=list)
    replacing: list[Finding] = field(default_factory=list)
    """Before and after, the findings of features that now fail the same check for another reason."""


def read_findings(
    plan: Plan,
    connection: psycopg.Connection,
    sent_ids: Mapping[str, Mapping[int, int]] | None = None,
    object_ids: Collection[int] | None = None,
) -> list[Finding]:
    """Of a finished run. `sent_ids` gives, by layer, the ID that a feature had before it was written to a copy.

    With `object_ids`, only those of features that have one of these IDs, and those of whole layers.
    """

    def as_sent(layer: str, object_id: int) -> int:
        return (sent_ids or {}).get(layer, {}).get(object_id, object_id)

    found = []
    for row in connection.execute(plan.render("sql/outcome.sql", set(), ids=object_ids).encode()):
        fingerprint, check_id, severity, layer, object_id, part, related, message, cells, *place = row
        named = [(each["layer"], each["object_id"]) for each in related]
        if object_id is not None:
            named.append((layer, object_id))
            object_id = as_sent(layer, object_id)
        features = frozenset((key, as_sent(key, each) % ADDED_FROM) for key, each in named)
        about = (fingerprint, check_id, severity, layer, object_id, part, message)
        found.append(Finding(*about, features, frozenset(cells or ()), *place))
    return found


def compare(before: Iterable[Finding], after: Iterable[Finding]) -> Outcome:
    before = list(before)
    went, came = _unmatched(before, after, lambda each: each.fault)
    # A feature that fails the same check for another reason is no better and no worse. A boundary's faults lie apart.
    gone, come = _unmatched(went, came, lambda each: each.fault if each.cells else each.fault[:-1])
    staying = {each.fault for each in before} - {each.fault for each in gone}
    others = _unmatched(_without(went, gone), _without(came, come), lambda each: (each.fault[:-1], each.message))
    return Outcome(gone, come, staying, *others)


def failure(titles: Iterable[str]) -> Outcome:
    """A check that cannot be completed counts as an error that comes."""
    message = f"The step “{min(titles)}” could not be completed."
    return Outcome(come=[Finding("", "", "critical", "", None, "", message)])


def _without(findings: Iterable[Finding], left_out: Iterable[Finding]) -> list[Finding]:
    unwanted = set(left_out)
    return [each for each in findings if each not in unwanted]


def _unmatched(
    before: Iterable[Finding], after: Iterable[Finding], key: Callable[[Finding], Hashable]
) -> tuple[list[Finding], list[Finding]]:
    waiting: dict[Hashable, list[Finding]] = defaultdict(list)
    for each in before:
        waiting[key(each)].append(each)
    come = []
    for each in after:
        if waiting[key(each)]:
            waiting[key(each)].pop()
        else:
            come.append(each)
    return [each for left in waiting.values() for each in left], come
