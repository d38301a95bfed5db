"""Runs the rules on a finished run."""

from collections.abc import Collection, Iterator

from psycopg.rows import dict_row

from qc.engine import Run
from qc.engine.plan import Skip
from qc.fixes.model import RULES, SHAPE, Change, Fix
from qc.intake.records import RECORD_LAYERS
from qc.intake.synonyms import ONE_WAY
from qc.scoring import SEVERITIES

MOST_FIXES = 100_000
"""The worst come first. More than this is a job for Calculate Field, or for the mapping."""


def propose(run: Run, editable: Collection[str]) -> list[Fix]:
    """Unproven fixes for these layers. A rule that fails is logged, and the others still run."""
    plan = run.plan
    assert plan
    layers = [
        each for key, each in plan.layers.items() if key in editable and each.present and key not in RECORD_LAYERS
    ]
    if not layers or not any(run.summary["findings"].values()):
        return []
    plan.add("proposing", "sql/proposing.sql", "scoring", "Proposing fixes").vital = True
    for rule, title in RULES.items():
        try:
            step = plan.add(
                f"fix {rule}", "sql/rule.sql", "scoring", title, rule=rule, editable=list(editable), ONE_WAY=ONE_WAY
            )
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
    return list(_without_clashes(fixes))


def _without_clashes(fixes: list[Fix]) -> Iterator[Fix]:
    """Any set of those that are left can be applied together. One for review may go further than a safe one."""
    taken: set[tuple[object, ...]] = set()
    whole: set[tuple[str, int]] = set()
    touched: set[tuple[str, int]] = set()
    for fix in fixes:
        features = {(each.layer, each.object_id) for each in fix.changes}
        claims: set[tuple[object, ...]] = {("cures", each) for each in fix.cures} | {
            (each.layer, each.object_id, each.operation if name == SHAPE else name)
            for each in fix.changes
            for name, _, _ in each.differences()
            if each.operation not in ("add", "cut") or name != SHAPE
        }
        is_whole = fix.rule in ("copy", "split")
        if not any(any(each.differences()) for each in fix.changes):
            continue
        if fix.kind == "review":
            if claims & taken or features & (touched if is_whole else whole):
                continue
            taken |= claims
            touched |= features
            whole |= features if is_whole else set()
        yield fix
