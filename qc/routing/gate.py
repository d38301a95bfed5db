"""Tries a county's new layers against those in use, and against those that were in use earlier."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import psycopg

from qc.engine.request import Baseline, StoredLayer
from qc.profiles.model import Profile
from qc.routing import outcomes
from qc.routing.comparison import Comparison, Features, comparing
from qc.routing.limits import allowed
from qc.routing.outcomes import Findings, Hold


@dataclass(frozen=True)
class Replacement:
    profile: Profile
    day: date
    """Features that have expired by its end are out of force."""
    before: Mapping[str, StoredLayer]
    """The layers in use."""
    after: Mapping[str, StoredLayer]
    """Those that would replace them, or join them."""
    baselines: Sequence[Baseline] = ()

    def compared(self, connection: psycopg.Connection[Any]) -> AbstractContextManager[Comparison]:
        before = {key: Features.of(each, connection) for key, each in self.before.items()}
        after = {key: Features.of(each, connection) for key, each in self.after.items()}
        return comparing(connection, self.profile, before, after, self.day)

    def holds(self, connection: psycopg.Connection[Any], comparison: Comparison, findings: Findings) -> dict[str, Hold]:
        """As `outcomes.holds`, and also the layers whose small losses have added up."""
        found = outcomes.holds(comparison, findings, self.profile.tolerances.harm_percent)
        for baseline in self.baselines:
            most = allowed(comparison.total(), baseline.percent)
            # Comparing again takes time, so it is done only where the losses of the single months add up to too many.
            lost = {key: comparison.count(key, "lost") for key in baseline.layers}
            doubtful = [key for key, now in lost.items() if now and now + baseline.lost.get(key, 0) > most]
            doubtful = [key for key in doubtful if not (key in found and found[key].reasons)]
            if not doubtful:
                continue
            with replace(self, before={**self.before, **baseline.layers}).compared(connection) as longer:
                for key in doubtful:
                    if reasons := outcomes.losses(longer, key, baseline.percent, baseline.since):
                        found[key] = Hold(comparison.changes_by(key), reasons)
        return found
