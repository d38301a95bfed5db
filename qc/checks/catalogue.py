"""Reads the TOML comment at the head of each check's file."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qc.profiles.model import Severity

FOLDER = Path(__file__).parent

FAMILIES = {
    "schema": "Schema",
    "values": "Values",
    "geometry": "Geometry",
    "roads": "Roads",
    "addresses": "Address points",
    "boundaries": "Boundaries",
    "ali": "ALI and MSAG",
    "history": "Against earlier data",
    "gate": "A layer as a whole",
    "neighbours": "Between neighboring counties",
}


@dataclass(frozen=True)
class Check:
    id: str
    family: str
    title: str
    severity: Severity
    finds: str
    matters: str
    fix: str
    exception: str
    layers: tuple[str, ...] = ()
    """Where its findings go: layer keys, geometry types, `layers` (all but ALI and MSAG) or `profile` (absent too).

    None means that one upload cannot answer it, so the engine does not run it.
    """
    codes: tuple[str, ...] = ()
    """The exception codes in the data that waive it."""
    yields_to: tuple[str, ...] = ()
    """One cause, one finding: it is dropped where one of these reports the same feature, or the same field of it."""
    on_request: bool = False
    """It is one standard's rule, and runs only under a profile that lists it in `enabled`."""
    one_row: str = ""
    """What its findings share when they are one decision: see macros/rows.sql."""
    runs_last: bool = False
    """It rests on what the other checks found."""

    @property
    def template(self) -> str:
        return f"{self.family}/{self.id}.sql"


def _read(path: Path) -> Check:
    header = tomllib.loads(path.read_text(encoding="utf-8").removeprefix("/*").partition("*/")[0])
    lists = {name: tuple(value) for name, value in header.items() if isinstance(value, list)}
    texts = {name: " ".join(value.split()) for name, value in header.items() if isinstance(value, str)}
    values: dict[str, Any] = header | texts | lists
    return Check(id=path.stem, family=path.parent.name, **values)


CATALOGUE: dict[str, Check] = {
    path.stem: _read(path) for family in FAMILIES for path in sorted((FOLDER / family).glob("*.sql"))
}
