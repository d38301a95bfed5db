"""Plans the steps that try a run's layers against those in use, for the checks of the family `gate`."""

from collections.abc import Collection
from typing import Any

import psycopg

from qc.checks import CATALOGUE
from qc.engine import elsewhere, templates
from qc.engine.lasting import as_stored
from qc.engine.plan import Job, Plan
from qc.engine.schedule import Step
from qc.engine.templates import ADDRESSED
from qc.routing import outcomes
from qc.routing.comparison import Comparison
from qc.routing.gate import Replacement
from qc.routing.limits import CONTRADICTIONS

TABLE = "loss"
DIFFERENCES = "call_difference"
"""The run's copy of the table that `qc.routing` makes."""


class Gate:
    """The comparison runs beside the checks. What to hold is decided after them, since their findings are evidence."""

    def __init__(self, plan: Plan) -> None:
        self._plan, request = plan, plan.request
        self._comparison = Comparison([], {})
        self._holds: dict[str, outcomes.Hold] = {}
        self.notes: list[str] = []
        self._needs: set[str] = set()
        sent = {
            key: as_stored(plan, key, self._needs)
            for key, layer in plan.layers.items()
            if request.previous or request.county
            if key not in request.reference and (layer.drawn or (key == "ali" and layer.present))
        }
        self._replacement = Replacement(request.profile, request.day, request.previous, sent, request.baselines)
        if request.previous:
            plan.steps[DIFFERENCES] = Step("preparing", "Trying it against the data in use", self._compare, self._needs)

    def add_decision(self, jobs: Collection[Job] = ()) -> None:
        """The step makes the table `loss`. There is none where nothing is known to compare with."""
        if self._plan.request.previous or self._plan.request.county:
            needs = self._needs | ({DIFFERENCES} & self._plan.steps.keys())
            self._ran = {job.check.id for job in jobs if job.step and not job.step.error}
            self._plan.steps[TABLE] = Step("preparing", "Deciding what to hold", self._decide, needs)

    def judge_beside_those_in_use(self, jobs: Collection[Job]) -> None:
        """Plans the roads' and points' checks again, with the version in use of each boundary that waits for staff."""
        plan = self._plan
        held = [key for key, hold in self._holds.items() if hold.reasons and f"area_{key}" in plan.steps]
        if held:
            redone = [job for job in jobs if job.step and job.layer in ADDRESSED and not job.check.runs_last]
            plan.redo(redone, [f"area_{key}" for key in held], "beside.sql", in_use=self._in_use, held=held)
            labels = ", ".join(plan.layers[key].spec.label for key in held)
            self.notes.append(
                f"{labels}: this version cannot be accepted yet, "
                "so the roads and points were checked against the version in use."
            )

    def facts(self) -> dict[str, Any]:
        """For the summary. `lost` counts each layer's lost addresses, which add up over the months."""
        lost = {key: self._comparison.count(key, "lost") for key in self._plan.layers}
        held = {key: hold.as_json() for key, hold in self._holds.items()}
        return {"held": held, "lost": {key: count for key, count in lost.items() if count}}

    def _compare(self, connection: psycopg.Connection) -> None:
        with self._replacement.compared(connection) as self._comparison:
            connection.execute(f"CREATE UNLOGGED TABLE {DIFFERENCES} AS TABLE difference".encode())

    def _decide(self, connection: psycopg.Connection) -> None:
        request, sent = self._plan.request, self._replacement.after
        self._in_use = {key: each.bound(connection) for key, each in request.previous.items()}
        rows = []
        if self._comparison.counts and "layer-harm" not in request.profile.disabled:
            self._holds = self._replacement.holds(connection, self._comparison, self._findings(connection))
            rows += [(key, "harm", hold.sentences, "", "") for key, hold in self._holds.items() if hold.reasons]
            for key, others in outcomes.waits(self._comparison, request.profile.tolerances.harm_percent).items():
                rows += [(key, "harm", sentence, "", other) for other, sentence in others.items()]
        # Roads and points whose addresses stay where they were are the county's own.
        known = {"ali", *(key for key in ADDRESSED if key in request.previous and key not in self._holds)}
        for key, sentence, places in elsewhere.strays(connection, request, sent, [k for k in sent if k not in known]):
            rows.append((key, "elsewhere", sentence, places, ""))
        differences = DIFFERENCES if request.previous else ""
        connection.execute(templates.render("loss.sql", rows=rows, differences=differences).encode())

    def _findings(self, connection: psycopg.Connection) -> outcomes.Findings:
        checks = [CATALOGUE[each] for each in CONTRADICTIONS if each in self._ran]
        now = connection.execute(templates.render("contradictions.sql", checks=checks).encode()).fetchall()
        features = {key: layer.found.features for key, layer in self._plan.layers.items() if layer.found}
        return outcomes.Findings(dict(now), self._plan.request.earlier_findings, features)


def waits(plan: Plan, cursor: psycopg.Cursor) -> dict[str, dict[str, str]]:
    """By layer, the layers without whose new versions it would do harm, and what the harm is."""
    found: dict[str, dict[str, str]] = {}
    if TABLE in plan.steps and not plan.steps[TABLE].error:
        for layer, other, sentence in cursor.execute("SELECT layer, unless, sentence FROM loss WHERE unless <> ''"):
            found.setdefault(layer, {})[other] = sentence
    return found
