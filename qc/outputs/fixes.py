"""Every proposed change, as CSV."""

import csv
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from qc.fixes import Fix
from qc.intake.parts import in_source
from qc.spreadsheets import as_text

COLUMNS = ("check", "layer", "object_id", "nguid", "field", "old", "new", "kind", "status", "fix", "evidence", "note")
Summary = Mapping[str, Any]
_NO_SOURCES: Summary = {"layers": {}}


def write_fixes(fixes: Iterable[Fix], path: Path, summary: Summary = _NO_SOURCES) -> None:
    """One row for each changed value. Those that the proof dropped are no fixes."""
    _write([fix for fix in fixes if fix.status != "dropped"], path, summary)


def write_dropped(fixes: Iterable[Fix], path: Path, summary: Summary = _NO_SOURCES) -> None:
    """The same rows for the fixes that the proof dropped, with the reason under `note`."""
    _write([fix for fix in fixes if fix.status == "dropped"], path, summary)


def _write(fixes: Iterable[Fix], path: Path, summary: Summary) -> None:
    has_sources = any("sources" in each for each in summary["layers"].values())
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*COLUMNS, *["source"] * has_sources])
        for fix in fixes:
            about = (fix.kind, fix.status, fix.key, fix.evidence)
            for change in fix.changes:
                note = fix.note or "On a new feature, made from this one." * change.is_new
                source, object_id = in_source(summary, change.layer, change.object_id)
                for difference in change.differences():
                    row = (fix.check_id, change.layer, object_id, change.nguid, *difference, *about, note)
                    writer.writerow(map(as_text, [*row, *[source] * has_sources]))
