"""Plans the steps that turn the checks' hits into findings."""

from qc.checks import CATALOGUE
from qc.engine.plan import Plan
from qc.intake.edits import ADDED_FROM
from qc.intake.parts import ID_STEP


def add_steps(plan: Plan) -> None:
    """They follow every check, failed or not."""
    broken = {name for name, step in plan.steps.items() if step.error}
    plan.add("merge", "merge.sql", "scoring", "One finding per cause", checks=CATALOGUE.values()).vital = True
    present = [layer for layer in plan.layers.values() if layer.present]
    for layer in present:
        step = plan.add(f"named {layer.key}", "named.sql", "scoring", "Naming features", layer=layer, broken=broken)
        step.vital = True
    findings = plan.add("finding", "finding.sql", "scoring", "Writing findings", checks=CATALOGUE.values())
    findings.needs |= {"merge", *(f"named {layer.key}" for layer in present)}
    findings.vital = True
    for layer in (each for each in present if each.own_names or each.parts):
        ids = {"ADDED_FROM": ADDED_FROM, "ID_STEP": ID_STEP}
        step = plan.add(f"own names {layer.key}", "own_names.sql", "scoring", "Naming fields", layer=layer, **ids)
        step.needs.add("merge")
        findings.needs.add(f"own names {layer.key}")
