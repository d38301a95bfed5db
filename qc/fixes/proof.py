"""Proves fixes: each on its neighborhood, and then all together on the file as it will be written."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from qc.engine import Progress, Request, Run, run_checks
from qc.fixes.clashes import next_in_line
from qc.fixes.copying import write_geodatabase
from qc.fixes.model import Fix
from qc.fixes.outcome import Finding, Outcome, compare, failure, read_findings
from qc.fixes.sifting import Sifted, Try, sift
from qc.fixes.trying import Trials
from qc.fixes.writing import Writer
from qc.intake import Source
from qc.intake.records import RECORD_LAYERS
from qc.scoring import rescore

Summary = dict[str, Any]


@dataclass
class Proof:
    summaries: dict[str, Summary] = field(default_factory=dict)
    """The summary with the proven fixes made: under `safe` with those alone, and under `review` with all."""
    rounds: int = 0
    """How many times the whole county was checked."""
    trials: int = 0
    """How many times some neighborhoods were."""
    fixes: list[Fix] = field(default_factory=list)
    """Those that were given, and those that took the place of one that failed."""


def prove(
    run: Run,
    request: Request,
    source: Source,
    fixes: Sequence[Fix],
    *,
    scratch: Path | None = None,
    schema: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stamp: str = "",
) -> Proof:
    """Sets each fix's status. `run` is that of `request`, and `source` is its file that the fixes are for.

    A proven fix's `cures` also gets the errors that went with it, such as the ALI records that now match.
    `stamp` is as for `write_copy`.
    """
    proof = Proof(fixes=list(fixes))
    if not proof.fixes:
        return proof
    assert run.plan
    with run.borrow() as connection:
        as_sent = read_findings(run.plan, connection)
    with closing(Trials(run, source, schema or "", on_progress)) as trials:
        prover = _Prover(run, trials, as_sent, proof)
        prover.try_each()
    written = _WrittenCopy(run, request, source, as_sent, stamp, scratch, schema, on_progress)
    summary = prover.try_all(written)
    proof.rounds = written.checks
    safe = [fix for fix in prover.proven if fix.kind == "safe"]
    if safe:
        proof.summaries["safe"] = summary if len(safe) == len(prover.proven) else _without_cured(run, safe)
    if len(safe) < len(prover.proven):
        proof.summaries["review"] = summary
    return proof


class _Prover:
    def __init__(self, run: Run, trials: Trials, as_sent: list[Finding], proof: Proof) -> None:
        assert run.intake
        self._run, self._trials, self._proof = run, trials, proof
        self._writer = Writer(run.intake)
        self._faults = {each.fingerprint: each.fault for each in as_sent}
        self._errors = {each.fault: each.fingerprint for each in as_sent if each.is_error}
        self.proven: list[Fix] = []

    def try_each(self) -> None:
        """On their neighborhoods. A fix that fails makes room for those that gave way to it."""
        untried = [fix for fix in self._proof.fixes if fix.status == "unproven"]
        while untried:
            self._writer.refuse_unwritable(untried)
            # Safe fixes must hold alone. Boundaries come last, since a trial that changes none is much quicker.
            for kind in ("safe", "review"):
                for on_boundaries in (False, True):
                    self._try_stage(untried, kind, on_boundaries=on_boundaries)
            untried = next_in_line(self._proof.fixes)
            self._proof.fixes += untried

    def try_all(self, written: "_WrittenCopy") -> Summary:
        """Returns the summary of the written copy. What writing it spoils is sifted out in the same way."""
        # In the order in which a caller will make them, so that this is the very copy that it gets.
        self.proven = [fix for fix in self._proof.fixes if fix.status == "proven"]
        while self.proven:
            outcome = written.try_changes(self.proven, ())
            cured = {self._faults[each] for fix in self.proven for each in fix.cures}
            if not outcome.come and cured.isdisjoint(outcome.staying):
                break
            sifted = self._sift(self.proven, written.try_changes)
            self.proven = [fix for fix in self.proven if fix not in sifted.dropped]
            if not sifted.dropped:
                written.try_changes(self.proven, ())
                break
        return written.summary

    def _try_stage(self, fixes: list[Fix], kind: str, *, on_boundaries: bool) -> None:
        own = [fix for fix in fixes if fix.status == "unproven" and fix.kind == kind]
        own = [fix for fix in own if self._changes_a_boundary(fix) == on_boundaries]
        earlier = [fix for fix in self.proven if on_boundaries or not self._changes_a_boundary(fix)]
        sifted = self._sift(own, lambda trying, proven: self._trials.try_changes(trying, [*earlier, *proven]))
        self._proof.trials += sifted.trials
        for fix, gone in sifted.proven.items():
            went = (self._errors[each.fault] for each in gone if each.fault in self._errors)
            fix.status, fix.cures = "proven", list(dict.fromkeys([*fix.cures, *went]))
            self.proven.append(fix)

    def _sift(self, fixes: Sequence[Fix], trial: Try) -> Sifted:
        sifted = sift(fixes, trial, self._trials.neighborhoods, self._faults)
        for fix, reason in sifted.dropped.items():
            fix.status, fix.note = "dropped", reason
        return sifted

    def _changes_a_boundary(self, fix: Fix) -> bool:
        return any(self._run.layers[change.layer].geometry == "polygon" for change in fix.changes)


@dataclass
class _WrittenCopy:
    """Writes the corrected copy, with the county's coordinate system and resolution, and checks all of it."""

    run: Run
    request: Request
    source: Source
    as_sent: list[Finding]
    stamp: str
    scratch: Path | None
    schema: str | None
    on_progress: Callable[[Progress], None] | None
    checks: int = 0
    summary: Summary = field(default_factory=dict)
    """Of the last check."""
    _last: tuple[frozenset[Fix], list[Finding]] | None = None
    _unchanged: list[Finding] | None = None

    def try_changes(self, fixes: Sequence[Fix], on_top_of: Sequence[Fix]) -> Outcome:
        """Only errors count as coming: each fix's other findings were weighed in its own trial."""
        made = frozenset([*on_top_of, *fixes])
        if not self._last or self._last[0] != made:
            findings, self.summary = self._check([*on_top_of, *fixes])
            self._last = made, findings
        if failed := _errored(self.summary) - _errored(self.run.summary):
            return failure(failed)
        outcome = compare(self._unchanged or self.as_sent, self._last[1])
        if self._unchanged is None and any(each.is_error for each in outcome.come):
            # Copying from another format may bring errors of its own, which are no fix's fault.
            self._unchanged, _ = self._check([])
            outcome = compare(self._unchanged, self._last[1])
        return replace(outcome, come=[each for each in outcome.come if each.is_error])

    def _check(self, fixes: Sequence[Fix]) -> tuple[list[Finding], Summary]:
        self.checks += 1
        with tempfile.TemporaryDirectory(dir=self.scratch) as folder:
            path = Path(folder, "corrected.gdb")
            copy = write_geodatabase(self.source, self.request.profile, fixes, path, Path(folder), self.stamp)
            request = replace(self.request, sources=list(self._sources(path)), keep=None)
            checking = partial(run_checks, scratch=self.scratch, schema=self.schema, on_progress=self.on_progress)
            with checking(request, self.run.dsn) as again, again.borrow() as connection:
                assert again.plan
                return read_findings(again.plan, connection, copy.sent_ids), again.summary

    def _sources(self, copy: Path) -> Iterator[Source]:
        """The copy takes the place of the county's file, but has no ALI or MSAG that came in that as text."""
        for each in self.request.sources:
            if each is not self.source:
                yield each
                continue
            if records := {
                key for key in RECORD_LAYERS if key in self.run.layers and self.run.layers[key].source is each
            }:
                yield replace(each, layers=frozenset(records))
            yield replace(each, path=copy, name=copy.name, dataset="", ask=False)


def _errored(summary: Summary) -> set[str]:
    return {check_id for check_id, check in summary["checks"].items() if check["status"] == "errored"}


def _without_cured(run: Run, fixes: Sequence[Fix]) -> Summary:
    """The run's summary without the findings that these fixes remove. They must cause none that is an error."""
    assert run.profile
    left = (
        "SELECT check_id, severity, layer, object_id, waived_by <> '' AS excepted FROM finding "
        "WHERE fingerprint NOT IN (SELECT unnest(%s::uuid[]))"
    )
    with run.borrow() as connection, connection.cursor() as cursor:
        return rescore(run.summary, run.profile, cursor, left, [[each for fix in fixes for each in fix.cures]])
