"""Checks files with no portal: the whole of `ng911qc validate`, apart from the terminal."""

import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from qc.engine import Progress, Request, load_features, run_checks
from qc.errors import CannotCheck
from qc.fixes import Fix, propose, prove, write_copy
from qc.intake.model import Source
from qc.outputs import write_outputs
from qc.outputs.leads import MISPLACED, MISSING, compare_run
from qc.profiles import Profile
from qc.scoring import findings_by_check
from qc.scratch import USUAL_SECONDS

REFERENCE_LAYERS = frozenset({"provisioning", "psap"})


@dataclass(frozen=True)
class Files:
    data: Path
    ali: Path | None = None
    msag: Path | None = None
    mapping: Path | None = None
    reference: Path | None = None
    previous: Path | None = None
    dataset: str = ""
    against: Sequence[Path] = ()


def validate(
    files: Files,
    profile: Profile,
    dsn: str,
    out: Path,
    *,
    nguid_domains: tuple[str, ...] = (),
    scratch: Path | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    corrected: Path | None = None,
    query_seconds: float = USUAL_SECONDS,
    accept_all: bool = False,
    confirm: bool = False,
) -> dict[str, Any]:
    """Writes the outputs into `out`, and returns the summary.

    `corrected` is a zip for a copy with the safe fixes, or with `accept_all` every proven one. `confirm` is the
    county's agreement to the changes since `files.previous`.
    """
    if accept_all and not corrected:
        raise CannotCheck("--accept-all says which fixes go into the corrected copy; name that with --corrected.")
    if corrected and (corrected.suffix.lower() != ".zip" or corrected.resolve() == files.data.resolve()):
        raise CannotCheck("The corrected copy needs a name of its own that ends in .zip, such as corrected.gdb.zip.")
    mapping = read_mapping(files.mapping) if files.mapping else ""
    beside = ((files.reference, REFERENCE_LAYERS, ""), (files.ali, {"ali"}, mapping), (files.msag, {"msag"}, mapping))
    sources = [Source(path, path.name, frozenset(keys), own) for path, keys, own in beside if path]
    sources.append(Source(files.data, files.data.name, mapping=mapping, dataset=files.dataset))
    reference = REFERENCE_LAYERS if files.reference else frozenset()
    request = Request(sources, profile, nguid_domains=nguid_domains, reference=reference, query_seconds=query_seconds)
    with ExitStack() as stack:
        if files.previous:
            earlier = Request([Source(files.previous, files.previous.name, mapping=mapping)], profile)
            previous = stack.enter_context(load_features(earlier, dsn, scratch=scratch))
            with_reference = [*sources[: bool(files.reference)], *earlier.sources]
            findings = cache(partial(_findings, replace(request, sources=with_reference), dsn, scratch))
            request = replace(request, previous=previous, earlier_findings=findings, confirmed=confirm)
        run = stack.enter_context(run_checks(request, dsn, scratch=scratch, on_progress=on_progress))
        for name in (MISSING, MISPLACED):
            (out / name).unlink(missing_ok=True)
        if files.against:
            out.mkdir(parents=True, exist_ok=True)
            run.summary["leads"] = compare_run(run, files.against, out, scratch)
        own = sources[-1]
        fixes = propose(run, [key for key, layer in run.layers.items() if layer.source is own])
        reached = {}
        if corrected:
            proof = prove(run, request, own, fixes, scratch=scratch, on_progress=on_progress)
            fixes, reached = proof.fixes, proof.summaries
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=scratch)))
            corrected.parent.mkdir(parents=True, exist_ok=True)
            write_copy(own, profile, [fix for fix in fixes if accept_all or fix.kind == "safe"], corrected, folder)
        run.summary["fixes"] = _figures(fixes, reached)
        write_outputs(run, out, files.data.name, fixes)
        return run.summary


def _findings(request: Request, dsn: str, scratch: Path | None) -> dict[str, int]:
    with run_checks(request, dsn, scratch=scratch) as run:
        return findings_by_check(run.summary)


def _figures(fixes: list[Fix], reached: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """By kind, how many have each status and, once they are proven, the accuracy that they reach."""
    return {
        kind: {
            **Counter(fix.status for fix in fixes if fix.kind == kind),
            "accuracy": {key: each["accuracy"] for key, each in reached.get(kind, {}).get("layers", {}).items()},
        }
        for kind in ("safe", "review")
    }


def read_mapping(path: Path) -> str:
    text = path.read_bytes()
    try:
        return text.decode("utf-16" if text[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise CannotCheck(f"The mapping file {path.name} is not UTF-8 text. Save it as UTF-8.") from None
