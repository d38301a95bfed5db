"""What `validate --against` writes."""

import csv
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

from qc.engine import Run
from qc.intake import Source
from qc.leads import County, Lead, compare, read_records
from qc.spreadsheets import as_text

MISSING, MISPLACED = "missing.csv", "misplaced.csv"
COLUMNS = ("source", "kind", "address", "longitude", "latitude", "message")


def compare_run(run: Run, paths: Sequence[Path], folder: Path, scratch: Path | None) -> dict[str, Any]:
    """Writes the leads, and returns their figures for the summary."""
    with run.connect() as connection:
        features = {key: f"SELECT * FROM ({sql}) AS f WHERE NOT removed" for key, sql in run.features.items()}
        county = County.read(lambda statement: connection.execute(statement.encode()).fetchall(), features)
    streets = set(county.spellings.values())
    sources = [each for path in paths for each in read_records(Source(path, path.name), county.box, streets, scratch)]
    result = compare(county, sources)
    lacking = [each for each in result.leads if each.kind != "misplaced"]
    misplaced = [each for each in result.leads if each.kind == "misplaced"]
    for name, leads in ((MISSING, lacking), (MISPLACED, misplaced)):
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            write_leads(leads, file)
    return {"missing": len(lacking), "misplaced": len(misplaced), "sources": [asdict(each) for each in result.coverage]}


def write_leads(leads: Sequence[Lead], file: IO[str]) -> None:
    writer = csv.writer(file)
    writer.writerow(COLUMNS)
    for lead in leads:
        cells = "; ".join(lead.sources), lead.kind, lead.address, *(lead.place or ("", "")), lead.message
        writer.writerow(map(as_text, cells))
