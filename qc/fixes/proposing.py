"""Runs the rules on a finished run."""

from collections.abc import Collection

from psycopg.rows import dict_row

from qc.engine import Run
from qc.engine.plan import Skip
from qc.engine.templates import ADDRESSED
from qc.fixes import unmapped
from qc.fixes.clashes import without_clashes
from qc.fixes.model import RULES, Change, Fix
from qc.intake.records import RECORD_LAYERS
from qc.intake.synonyms import ONE_WAY
from qc.scoring import SEVERITIES

MOST_FIXES = 100_000
"""The worst come first. More than this is a job for Calculate Field, or for the mapping."""


def propose(run: Run, editable: Collection[str]) -> list[Fix]:
    """Unproven fixes for these layers. A rule that fails is logged, and the others still run."""
    plan = run.plan
    assert plan
    editable = [key for key in editable if key in run.layers and not run.layers[key].dissolved_by]
    # No fix takes a value from a boundary that is held. For one that waits for staff, the run has the version in use.
    held = {key: hold["by"] for key, hold in run.summary.get("held", {}).items() if key not in ADDRESSED}
    editable = [key for key in editable if held.get(key) != "staff"]
    layers = [
        each for key, each in plan.layers.items() if key in editable and each.present and key not in RECORD_LAYERS
    ]
    if not layers or not any(run.summary["findings"].values()):
        return []
    plan.add("proposing", "sql/proposing.sql", "scoring", "Proposing fixes").vital = True
    unmapped.add_step(run, editable)
    for rule, title in RULES.items():
        try:
            context = {"rule": rule, "editable": list(editable), "held": held, "ONE_WAY": ONE_WAY}
            step = plan.add(f"fix {rule}", "sql/rule.sql", "scoring", title, **context)
        except Skip:
            continue
        step.needs.add("proposing")
    statement = plan.render(
        "sql/proposed.sql", set(), editable=layers, severities=SEVERITIES, rules=list(RULES), most=MOST_FIXES
    )
    run.perform()
    with run.borrow() as connection:
        rows = connection.cursor(row_factory=dict_row).execute(statement.encode())
        fixes = [Fix(changes=[Change(**each) for each in row.pop("changes")], **row) for row in rows]
    return without_clashes(fixes)
