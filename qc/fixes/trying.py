"""Tries changes on their neighborhood, and tells which findings come and go."""

from collections.abc import Collection, Mapping, Sequence
from itertools import count

from qc import scratch
from qc.engine import Run
from qc.engine.excerpt import Excerpt
from qc.engine.run import OnProgress
from qc.engine.sent import TELEPHONE_TABLES
from qc.engine.templates import ADDRESSED
from qc.fixes.model import Change, Fix
from qc.fixes.neighborhoods import Neighborhoods
from qc.fixes.outcome import Finding, Outcome, compare, failure, read_findings
from qc.fixes.writing import Writer
from qc.intake import Source
from qc.intake.parts import layer_key

_PARTED = (*ADDRESSED, *TELEPHONE_TABLES)
"""The layers of which only a part is checked. Boundaries are always there in full."""
_MOST_EXCERPTS = 3
"""Each holds connections, and is planned again once it has been closed."""


class Trials:
    """For the file `source` of a finished run, which must stay open. Close it when done."""

    def __init__(self, run: Run, source: Source, schema: str = "", on_progress: OnProgress | None = None) -> None:
        assert run.intake
        self.neighborhoods = Neighborhoods(run)
        self._run, self._intake, self._source, self._on_progress = run, run.intake, source, on_progress
        self._writer = Writer(run.intake)
        self._schemas = (f"{schema or run.schema}_trial_{number}" for number in count(1))
        self._excerpts: dict[tuple[frozenset[str], bool], Excerpt] = {}

    def try_changes(self, fixes: Sequence[Fix], on_top_of: Sequence[Fix] = ()) -> Outcome:
        """What the fixes do to the findings of the data as it is after `on_top_of`. Raises `ByHand`.

        That is what a check of the whole county would find, but for the checks that judge a layer as a whole.
        """
        ids = self.neighborhoods.to_check(fixes, on_top_of)
        only = {key: ids[key] for key in _PARTED if key in self._run.layers}
        tries_a_boundary = any(change.layer not in only for fix in fixes for change in fix.changes)
        earlier = [fix for fix in on_top_of if self._bears_on(fix, only, any_boundary=tries_a_boundary)]
        changed = {change.layer for fix in (*earlier, *fixes) for change in fix.changes}
        sources = {self._run.layers[key].source_name for key in changed}
        changed |= {
            key for key, layer in self._run.layers.items() if layer.dissolved_by and layer.source_name in sources
        }
        excerpt = self._excerpt(frozenset({*only, *changed}), is_small=sum(map(len, only.values())) < scratch.SMALL)
        findings = []
        for made in (earlier, [*earlier, *fixes]):
            if failed := self._check(excerpt, only, made):
                return failure(failed)
            findings.append(self._findings(excerpt))
        return compare(*findings)

    def close(self) -> None:
        while self._excerpts:
            self._excerpts.popitem()[1].close()

    def _bears_on(self, fix: Fix, only: Mapping[str, Collection[int]], *, any_boundary: bool) -> bool:
        """A trial that loads a boundary again is much slower, so a change to a distant boundary is left out."""

        def is_checked(change: Change) -> bool:
            return change.sent_id in only[change.layer] if change.layer in only else any_boundary

        if any(map(is_checked, fix.changes)):
            return True
        if all(change.layer in only for change in fix.changes):
            return False
        [neighborhood] = self.neighborhoods.of([fix])
        return any(object_id in only.get(layer, ()) for layer, object_id in neighborhood.features)

    def _excerpt(self, reloaded: frozenset[str], *, is_small: bool) -> Excerpt:
        """The most recently used come last."""
        excerpt = self._excerpts.pop((reloaded, is_small), None)
        if excerpt is None:
            if len(self._excerpts) == _MOST_EXCERPTS:
                self._excerpts.pop(next(iter(self._excerpts))).close()
            excerpt = Excerpt(
                self._run, reloaded, next(self._schemas), is_small=is_small, on_progress=self._on_progress
            )
        self._excerpts[reloaded, is_small] = excerpt
        return excerpt

    def _check(self, excerpt: Excerpt, only: Mapping[str, Collection[int]], fixes: Sequence[Fix]) -> list[str]:
        parts = (part for part in self._intake.written_parts if self._is_own(layer_key(part)))
        keys = {self._intake.match(part).layer.name: layer_key(part) for part in parts}
        edits = {
            name: {key: edit for key, edit in its.items() if _is_among(keys[name], edit.sent_id, only)}
            for name, its in self._writer.edits(fixes).items()
        }
        drawn = {key: ids for key, ids in only.items() if key in ADDRESSED}
        return excerpt.check(self._intake.excerpt(drawn, self._source, edits), only)

    def _is_own(self, key: str) -> bool:
        return self._run.layers[key].source is self._source

    def _findings(self, excerpt: Excerpt) -> list[Finding]:
        with excerpt.scheduler.connection() as connection:
            return read_findings(excerpt.plan, connection)


def _is_among(layer: str, object_id: int, only: Mapping[str, Collection[int]]) -> bool:
    return layer not in only or object_id in only[layer]
