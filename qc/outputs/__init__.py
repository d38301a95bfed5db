"""What `ng911qc validate` writes: a run's findings and summary, as files."""

import json
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from qc.engine import Run
from qc.fixes import Fix
from qc.outputs.fixes import write_dropped, write_fixes
from qc.outputs.report import write_report
from qc.outputs.tables import write_csv, write_geopackage

FILES = ("findings.csv", "findings.gpkg", "report.html", "summary.json", "fixes.csv")
DROPPED = "dropped.csv"
"""It is written only if the proof dropped a fix."""


def write_outputs(run: Run, folder: Path, title: str, fixes: Sequence[Fix] = ()) -> None:
    """Writes the files. The summary comes last, so that a script which finds it has the others."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in (*FILES, DROPPED):
        (folder / name).unlink(missing_ok=True)
    with ThreadPoolExecutor(2) as pool:
        written = [
            pool.submit(write_geopackage, run, folder / "findings.gpkg"),
            pool.submit(write_report, run, folder / "report.html", title),
            pool.submit(write_csv, run, folder / "findings.csv"),
            pool.submit(write_fixes, fixes, folder / "fixes.csv", run.summary),
        ]
    for each in written:
        each.result()
    if any(fix.status == "dropped" for fix in fixes):
        write_dropped(fixes, folder / DROPPED, run.summary)
    (folder / "summary.json").write_text(json.dumps(run.summary, indent=2) + "\n", encoding="utf-8")
