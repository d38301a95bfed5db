"""Every proposed change, as CSV."""

import csv
from collections.abc import Iterable
from pathlib import Path

from qc.fixes import Fix
from qc.spreadsheets import as_text

COLUMNS = ("check", "layer", "object_id", "nguid", "field", "old", "new", "kind", "status", "fix", "evidence", "note")


def write_fixes(fixes: Iterable[Fix], path: Path) -> None:
    """One row for each changed value. Those that the proof dropped are no fixes."""
    _write([fix for fix in fixes if fix.status != "dropped"], path)


def write_dropped(fixes: Iterable[Fix], path: Path) -> None:
    """The same rows for the fixes that the proof dropped, with the reason under `note`."""
    _write([fix for fix in fixes if fix.status == "dropped"], path)


def _write(fixes: Iterable[Fix], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(COLUMNS)
        for fix in fixes:
            about = (fix.kind, fix.status, fix.key, fix.evidence)
            for change in fix.changes:
                note = fix.note or "On a new feature, made from this one." * change.is_new
                for difference in change.differences():
                    row = (fix.check_id, change.layer, change.object_id, change.nguid, *difference, *about, note)
                    writer.writerow(map(as_text, row))
