"""The facts of a run that no exception can change: what was loaded, and how each check ended."""

from collections.abc import Mapping, Sequence
from typing import Any

import psycopg

from qc.engine import gate
from qc.engine.plan import Job, Plan
from qc.engine.sent import SentLayer
from qc.intake.model import FoundLayer

FORMAT_VERSION = 1


def describe(
    plan: Plan,
    jobs: Sequence[Job],
    notes: Sequence[str],
    cursor: psycopg.Cursor[Any],
    systems: Mapping[str, Mapping[str, str]] | None = None,
) -> dict[str, Any]:
    """The summary without its scores, which `qc.scoring.rescore` adds. `systems` is from `Alignment.describe`."""
    cursor.execute("SELECT layer, features, placeholders, codes FROM loaded")
    loaded = {layer: counts for layer, *counts in cursor.fetchall()}
    waits = gate.waits(plan, cursor)
    summary: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "profile": plan.request.profile.key,
        "passed": False,
        "layers": {},
        "ali": None,
        "msag": None,
        "checks": _checks(jobs),
        "notes": list(notes),
        "preparation": {name: round(step.seconds, 3) for name, step in plan.steps.items() if step.stage != "checking"},
    }
    for key, layer in plan.layers.items():
        features, placeholders, codes = loaded.get(key, (0, 0, {}))
        source_name = layer.found.source_name if layer.found else ""
        if key in ("ali", "msag"):
            if layer.present or any(job.step and job.layer == key for job in jobs):
                summary[key] = {"records": features - placeholders, "source_name": source_name}
                if key == "ali":
                    summary[key] |= {"placeholders": placeholders, "matched_on": layer.matched_on(plan.layers["rcl"])}
        elif layer.present or layer.spec.required:
            summary["layers"][key] = {
                "label": layer.spec.label,
                "source_name": source_name,
                "required": layer.spec.required,
                "missing": not layer.present,
                "features": features,
                "exception_codes": codes,
                "lacks": _lacks(layer, jobs),
                "waits_for": waits.get(key, {}),
            }
            found = layer.found.fields if layer.found else {}
            if any(each.matched_by == "mapping" for each in found.values()):
                derived = {field.name: found[key].derived for key, field in layer.fields.items() if found[key].derived}
                summary["layers"][key] |= {"own_names": layer.own_names, "derived": derived}
            summary["layers"][key] |= _sources(layer.found) if layer.found else {}
            if layer.spec.geometry != "table":
                unplaced = {"crs": layer.found.crs if layer.found else "", "transformation": ""}
                summary["layers"][key] |= (systems or {}).get(key, unplaced)
    return summary


def _sources(found: FoundLayer) -> dict[str, Any]:
    """What a mapping of version 3 says of where a layer's features come from."""
    sources = [
        {"name": each.source_name, "id_offset": each.id_offset, "features": each.features, "left_out": each.left_out}
        for each in found.parts
    ]
    facts = {"left_out": found.left_out, "dissolved_by": found.dissolved_by, "sources": sources}
    return {name: value for name, value in facts.items() if value}


def _lacks(layer: SentLayer, jobs: Sequence[Job]) -> list[str]:
    scored = (job for job in jobs if job.layer == layer.key and job.severity in layer.spec.scored and layer.present)
    return list(dict.fromkeys(lack for job in scored for lack in job.lacks))


def _checks(jobs: Sequence[Job]) -> dict[str, dict[str, Any]]:
    by_check: dict[str, list[Job]] = {}
    for job in jobs:
        by_check.setdefault(job.check.id, []).append(job)
    checks = {}
    for check_id, own in by_check.items():
        ran = {job.layer: job.step for job in own if job.step}
        errors = {layer: step.error for layer, step in ran.items() if step.error}
        status = "errored" if errors else "passed" if ran else "skipped"
        reasons = {"errored": list(errors.values()), "skipped": [job.skipped for job in own], "passed": [""]}
        checks[check_id] = {
            "status": status,
            "severity": own[0].severity,
            "findings": 0,
            "seconds": round(sum(step.seconds for step in ran.values()), 3),
            "reason": reasons[status][0],
            "layers": list(ran),
            "errored_layers": list(errors),
        }
    return checks
