"""Tries changes on their neighborhood, and tells which findings come and go."""

from collections.abc import Collection, Mapping, Sequence
from itertools import count

from qc import scratch
from qc.engine import Run
from qc.engine.excerpt import Excerpt
from qc.engine.run import OnProgress
from qc.engine.sent import TELEPHONE_TABLES
from qc.engine.templates import ADDRESSED
from qc.fixes.model import Fix
from qc.fixes.neighborhoods import Neighborhoods
from qc.fixes.outcome import Finding, Outcome, compare, failure, read_findings
from qc.fixes.writing import Writer
from qc.intake import Source

_PARTED = (*ADDRESSED, *TELEPHONE_TABLES)
"""The layers of which only a part is checked. Boundaries are always there in full."""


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
        changed = {change.layer for fix in (*on_top_of, *fixes) for change in fix.changes}
        excerpt = self._excerpt(frozenset({*only, *changed}), is_small=sum(map(len, only.values())) < scratch.SMALL)
        earlier = [fix for fix in on_top_of if any(_is_among(each.layer, each.object_id, only) for each in fix.changes)]
        findings = []
        for made in (earlier, [*earlier, *fixes]):
            if failed := self._check(excerpt, only, made):
                return failure(failed)
            findings.append(self._findings(excerpt))
        return compare(*findings)

    def close(self) -> None:
        while self._excerpts:
            self._excerpts.popitem()[1].close()

    def _excerpt(self, reloaded: frozenset[str], *, is_small: bool) -> Excerpt:
        if (reloaded, is_small) not in self._excerpts:
            if any(layers != reloaded for layers, _ in self._excerpts):
                self.close()  # Each holds connections.
            self._excerpts[reloaded, is_small] = Excerpt(
                self._run, reloaded, next(self._schemas), is_small=is_small, on_progress=self._on_progress
            )
        return self._excerpts[reloaded, is_small]

    def _check(self, excerpt: Excerpt, only: Mapping[str, Collection[int]], fixes: Sequence[Fix]) -> list[str]:
        keys = {self._intake.match(key).layer.name: key for key in self._run.layers if self._is_own(key)}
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
