"""What a caller hands to the engine, and what it hears back while it waits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from qc.intake.model import Source
from qc.profiles.model import Profile

Stage = Literal["reading", "loading", "preparing", "checking", "scoring"]


@dataclass(frozen=True)
class StoredLayer:
    """A SELECT of an earlier version of a layer, with the columns of `Run.features_sql`."""

    sql: str
    params: Sequence[Any] | Mapping[str, Any] = ()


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


@dataclass(frozen=True)
class Progress:
    stage: Stage
    step: str = ""
    done: int = 0
    total: int = 0
