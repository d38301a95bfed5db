"""What a caller hands to the engine, and what it hears back while it waits."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

import psycopg

from qc import scratch
from qc.intake.model import FoundLayer, Source
from qc.profiles.model import Profile

Stage = Literal["reading", "loading", "preparing", "checking", "scoring"]


@dataclass(frozen=True)
class StoredLayer:
    """A SELECT of an earlier version of a layer, with the columns of `Run.features_sql`."""

    sql: str
    params: Sequence[Any] | Mapping[str, Any] = ()
    brief: str = ""
    """A quicker SELECT of the same, with each feature's `hash`, in which `attributes` need hold only `BRIEF_KEYS` and
    the effective date."""
    hashes: str = ""
    """A SELECT of `object_id` and `hash` alone, where that is quicker still. Without hashes, all count as changed."""
    lookup: str = ""
    """A SELECT like `sql` of the one feature whose ID is `chosen.object_id`, where an index makes that quick."""

    def bound(self, connection: psycopg.Connection[Any]) -> "StoredLayer":
        """The same with its parameters written in, and with all three statements."""
        sql = psycopg.ClientCursor(connection).mogrify(self.sql.encode(), self.params or None)
        brief = self.brief or f"SELECT *, NULL::uuid AS hash FROM ({sql}) AS f"
        return StoredLayer(sql, (), brief, self.hashes or f"SELECT object_id, hash FROM ({brief}) AS f", self.lookup)


@dataclass(frozen=True)
class Content:
    """A layer's features for a store that keeps each only once, and so wants in full only those that it lacks."""

    hashes: str
    """A SELECT of `object_id`, `hash` and `shared_hash`, as qc/checks/tables/content.sql has them."""
    parts: str
    """A SELECT of the features whose `object_id` is in the temporary table `wanted`. In place of `attributes` it has
    the arrays `shared` and `own`, then `nguid_as_sent`, and the `keys` of all these values in that order."""


@dataclass(frozen=True)
class Neighbor:
    """Another county of the region, by which a file that is sent for the wrong one is known."""

    name: str
    nguid_domains: Sequence[str] = ()
    ground: StoredLayer | None = None
    """A boundary layer that covers it."""


@dataclass(frozen=True)
class Baseline:
    """Layers that were in use at an earlier time, since which small losses may have added up."""

    since: str
    """Begins a sentence, as in "In the last year, "."""
    percent: float
    """Of the addresses, how many may be lost since then."""
    layers: Mapping[str, StoredLayer]
    lost: Mapping[str, int]
    """By layer, the addresses that its later versions lost, up to the one in use."""


@dataclass(frozen=True)
class Request:
    sources: Sequence[Source]
    profile: Profile
    agency: str = ""
    """Goes into fingerprints, so that two agencies' findings never share one."""
    nguid_domains: Sequence[str] = ()
    today: date = field(default_factory=date.today)
    secret: bytes = field(default=b"", repr=False)
    """Keys the hash of telephone numbers that identifies ALI records."""
    previous: Mapping[str, StoredLayer] = field(default_factory=dict)
    reference: frozenset[str] = frozenset()
    """Layers that the region supplied. The agency cannot edit them, so only how they meet its data is checked."""
    in_force_on: date | None = None
    """The day on which the data would go into use, if that is after today."""
    county: str = ""
    """The agency's name."""
    neighbors: Sequence[Neighbor] = ()
    expected_ali: tuple[int, str] | None = None
    """How many records the ALI should have, and the extract that had them, as a message names it."""
    keep: Callable[[str, FoundLayer, Content, psycopg.Connection[Any]], None] | None = None
    """Is given each layer by its key while the checks run, with a connection that works in the run's schema."""
    query_seconds: float = scratch.USUAL_SECONDS
    """How long one query may take on a little data. It gets longer on more."""
    earlier: Mapping[str, StoredLayer] | None = None
    """Where a feature whose ID has changed is looked for, if not in `previous`: the county's recent features, with a
    further column `age` that is 0 for the newest."""
    earlier_findings: Callable[[], Mapping[str, int]] = dict
    """By check, how many findings `previous` has. It is called each time that some may have leapt."""
    baselines: Sequence[Baseline] = ()
    confirmed: bool = False
    """The county agrees to the changes that it could confirm."""

    @property
    def day(self) -> date:
        return max(self.today, self.in_force_on or self.today)


@dataclass(frozen=True)
class Progress:
    stage: Stage
    step: str = ""
    done: int = 0
    total: int = 0
