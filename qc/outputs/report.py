"""One HTML page of a run's results, with its map drawn in, that opens with no server."""

from itertools import groupby
from pathlib import Path
from typing import Any

import jinja2
import psycopg
from psycopg.rows import dict_row

from qc.checks import CATALOGUE
from qc.engine import Run
from qc.engine.templates import RENDERER
from qc.intake.parts import in_source
from qc.outputs.tables import ORDER
from qc.rows import Row
from qc.scoring import SEVERITIES, held_lines, shortcoming, verdict_in_words
from qc.sql import Renderer

LISTED = 50
"""Rows shown for each check. The CSV file has all findings."""
MEMBERS = 25
"""Findings shown within a row."""
LARGEST = 10

_STATEMENTS = Renderer(Path(__file__).parent, like=RENDERER)
_PAGES = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True)
_PAGES.filters.update(
    number="{:,}".format, shortcoming=shortcoming, held_lines=held_lines, verdict_in_words=verdict_in_words
)


def write_report(run: Run, path: Path, title: str) -> None:
    """It also notes the largest rows in the run's summary."""
    with run.connect() as connection:
        connection.row_factory = dict_row  # type: ignore[assignment]
        rows = _rows(connection, run)
        drawing = _draw(connection, run)
    examples: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        examples.setdefault(row["check"], []).append(row)
    run.summary["rows"] = _largest(rows)
    checks = sorted(
        ((CATALOGUE[check_id], result) for check_id, result in run.summary["checks"].items()),
        key=lambda pair: (SEVERITIES.index(pair[1]["severity"]), -pair[1]["findings"]),
    )
    page = _PAGES.get_template("report.html").render(
        title=title,
        summary=run.summary,
        checks=checks,
        examples=examples,
        drawing=drawing,
        own_id=lambda row: in_source(run.summary, row["layer"], row["object_id"])[1],
    )
    path.write_text(page, encoding="utf-8")


def _rows(connection: psycopg.Connection[Any], run: Run) -> list[dict[str, Any]]:
    statement = _STATEMENTS.render("examples.sql", findings=run.findings_sql, order=ORDER, most=LISTED, members=MEMBERS)
    rows = []
    for _, its in groupby(connection.execute(statement.encode()), lambda each: each["first"]):
        first, *_ = members = list(its)
        row = Row(*(first[name] for name in ("check_id", "layer", "message", "street", "findings", "fields")))
        rows.append(
            first
            | {"check": row.check_id, "text": row.text(run.summary), "schema": row.is_about_schema, "members": members}
        )
    return rows


def _largest(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """All that the schema lacks, then the data's largest errors."""
    errors = [row for row in rows if row["severity"] != "other" and not row["waived_by"]]
    data = sorted((row for row in errors if not row["schema"]), key=lambda row: -row["findings"])[:LARGEST]
    kept = ("check", "severity", "layer", "findings", "schema", "text")
    return [{name: row[name] for name in kept} for row in (*(row for row in errors if row["schema"]), *data)]


def _draw(connection: psycopg.Connection[Any], run: Run) -> dict[str, Any] | None:
    """SVG paths of the roads, boundaries and findings, in a frame 2,000 across."""
    if not run.shapes:
        return None
    nothing = "(SELECT NULL::geometry AS geom WHERE false)"
    statement = _STATEMENTS.render(
        "map.sql",
        findings=run.findings_sql,
        frame=run.shapes.get("rcl") or run.shapes.get("ssap") or next(iter(run.shapes.values())),
        roads=run.shapes.get("rcl", nothing),
        zones=run.shapes.get("esz") or run.shapes.get("fire", nothing),
        border=run.shapes.get("provisioning", nothing),
    )
    return connection.execute(statement.encode()).fetchone()
