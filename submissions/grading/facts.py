"""What `decide` is given, and what it returns. These are plain values, with no database behind them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple

from submissions.grading.states import LayerState, Reason, Status


@dataclass(frozen=True)
class Layer:
    """One layer of a submission, as its check and its trial against the data in use found it."""

    version: int | None
    """None for a layer that is missing."""
    passes: bool = True
    """It meets the standard, with the exceptions that count for its month."""
    still_passes: bool = True
    """The same with today's exceptions. One may have been withdrawn since the month closed."""
    is_required: bool = True
    is_empty: bool = False
    is_carried: bool = False
    """The file lacks it, so an earlier upload's version stands in."""
    is_boundary_change: bool = False
    """That upload was of boundaries alone, on which staff decide."""
    came_back: bool = False
    """It brings back content that staff rejected or replaced."""
    is_harmful: bool = False
    """It would do to calls what only staff can allow."""
    is_unconfirmed: bool = False
    """It changes calls in a way that the county has yet to confirm."""
    needs: tuple[str, ...] = ()
    """The layers without which it would do harm."""


@dataclass(frozen=True)
class Submission:
    id: int
    month: date
    counts_at: datetime
    """The time that is held against the deadlines."""
    rank: datetime
    """Its place among the county's submissions. The last one counts."""
    layers: Mapping[str, Layer]
    is_returned: bool = False
    awaits_check: bool = False
    """The rules have changed since its trial, and the new check has not ended well."""


@dataclass(frozen=True)
class StaffDecision:
    """Staff accept a version of a layer, or withdraw it from a submission."""

    id: int
    accepts: bool
    layer: str
    version: int
    submission: int | None
    """None for boundaries that were sent on their own."""
    made_at: datetime
    rank: datetime


class Key(NamedTuple):
    """Names an acceptance."""

    layer: str
    version: int
    submission: int | None
    staff_decision: int | None
    """None for a layer that passed."""


@dataclass(frozen=True)
class Accepted:
    key: Key
    at: datetime
    rank: datetime
    """Of a layer's acceptances, the one that ranks last is in use."""


@dataclass(frozen=True)
class MonthResult:
    status: Status
    reason: Reason
    graded: int | None = None
    """The last submission in the window or, for a late county, the last in the correction window."""
    unaccepted: tuple[str, ...] = ()
    """The layers that keep the last submission in time from passing, less those that staff accepted."""
    paid: tuple[Key, ...] = ()
    """For each layer, the last version that was accepted in time for the month."""


@dataclass(frozen=True)
class Month:
    month: date
    opens_at: datetime
    closes_at: datetime
    correction_closes_at: datetime
    is_owed: bool = True
    reopened_at: datetime | None = None
    stored: MonthResult | None = None
    """Its result, if it has closed and is not to be judged again."""

    @property
    def settled_at(self) -> datetime:
        """What staff accepted up to this moment counts for the month."""
        return max(self.correction_closes_at, self.reopened_at or self.opens_at)


@dataclass(frozen=True)
class Facts:
    """One county's record."""

    now: datetime
    months: Sequence[Month]
    """They include the month of every submission."""
    submissions: Sequence[Submission] = ()
    """In order of rank."""
    staff_decisions: Sequence[StaffDecision] = ()
    """Oldest first."""


@dataclass(frozen=True)
class Grade:
    """A submission as it counts for its month."""

    states: Mapping[str, LayerState]
    failing: tuple[str, ...]
    """The layers that fail or are held. One that fails stays here although staff accept it."""
    passed: bool
    """None of those is required."""
    waits_for: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Outcome:
    accepted: Sequence[Accepted]
    """What stands accepted today, in order of rank."""
    today: Mapping[int, Mapping[str, LayerState]]
    """By submission, each layer's state by today's exceptions and decisions."""
    grades: Mapping[int, Grade]
    """By submission, but for those whose month keeps its stored result."""
    months: Mapping[date, MonthResult]

    @property
    def in_use(self) -> dict[str, int]:
        """By layer, the version that the next release takes."""
        return {each.key.layer: each.key.version for each in self.accepted}
