"""One run: read, load, prepare, check, score."""

import tempfile
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import psycopg

from qc.checks import CATALOGUE
from qc.engine import findings, gate, lasting, lineage, templates
from qc.engine.alignment import Alignment
from qc.engine.database import SCHEMA_PREFIX, connect
from qc.engine.plan import Job, Plan
from qc.engine.request import Progress, Request, StoredLayer
from qc.engine.schedule import Scheduler
from qc.engine.summary import describe
from qc.engine.workspace import clean_up, load_layer, make_schema
from qc.intake import Intake, open_sources
from qc.intake.model import FoundLayer
from qc.profiles.model import Profile
from qc.rows import FLOODS, floods
from qc.scoring import confirmed, rescore
from qc.scratch import seconds_allowed
from qc.sql import identifier

OnProgress = Callable[[Progress], None]


@dataclass
class Run:
    """A run whose scratch schema still stands. Its SQL works from any connection to the same database."""

    dsn: str
    schema: str
    layers: dict[str, FoundLayer]
    summary: dict[str, Any] = field(default_factory=dict)
    features: dict[str, str] = field(default_factory=dict)
    shapes: dict[str, str] = field(default_factory=dict)
    """The table of each layer's `object_id` and `geom` in the run's metric projection."""
    alignment: Alignment = field(default_factory=lambda: Alignment({}))
    profile: Profile | None = None
    plan: Plan | None = None
    """Steps may be added to it, which `perform` then runs."""
    perform: Callable[[], None] = lambda: None
    intake: Intake | None = None
    seconds_allowed: float = 0
    """For each query."""
    scheduler: Scheduler | None = None

    def connect(self) -> psycopg.Connection:
        return connect(self.dsn, self.schema, self.seconds_allowed)

    def borrow(self) -> AbstractContextManager[psycopg.Connection]:
        """A connection that is open already. Leave its settings as they are."""
        return self.scheduler.connection() if self.scheduler else self.connect()

    def fetch(self, template: str, **context: object) -> list[Any]:
        """The rows of a template's SELECT. A prepared table that it reads is made first, if no check needed it."""
        assert self.plan
        statement = self.plan.render(template, set(), **context)
        self.perform()
        with self.borrow() as connection:
            return connection.execute(statement.encode()).fetchall()

    @property
    def findings_sql(self) -> str:
        return f"SELECT * FROM {identifier(self.schema, 'finding')}"

    @property
    def differences(self) -> str:
        """The table of what it changes against the data in use, as `qc.routing` makes it. Empty if there is none."""
        step = self.plan.steps.get(gate.DIFFERENCES) if self.plan else None
        return identifier(self.schema, gate.DIFFERENCES) if step and not step.error else ""

    def features_sql(self, key: str) -> str:
        return self.features[key]


@contextmanager
def run_checks(
    request: Request,
    dsn: str,
    *,
    schema: str | None = None,
    scratch: Path | None = None,
    on_progress: OnProgress | None = None,
) -> Iterator[Run]:
    """Checks the request's files. Raises `CannotCheck` if they cannot be read; leaves no schema or file behind."""
    started = time.perf_counter()
    with _workspace(request, dsn, schema, scratch, on_progress) as (run, plan, intake, perform):
        lineage.add_steps(plan)
        lasting.add_keeping(plan)
        lasting.add_previous(plan)
        the_gate = gate.Gate(plan)
        for key, layer in plan.layers.items():
            if layer.present:
                plan.table(set(), "identity", key)
        jobs = _check(plan, perform, the_gate)
        findings.add_steps(plan)
        _plan_features(plan, run)
        perform()
        with run.borrow() as connection, connection.cursor() as cursor:
            systems = run.alignment.describe(connection)
            facts = describe(
                plan, jobs, [*intake.notes, *run.alignment.notes(systems), *the_gate.notes], cursor, systems
            )
            facts |= the_gate.facts()
            scored = (
                f"SELECT check_id, severity, layer, object_id, waived_by <> '' AS excepted FROM ({run.findings_sql}) f"
            )
            run.summary = rescore(facts, request.profile, cursor, scored)
            if any("own_names" in layer for layer in run.summary["layers"].values()):
                cursor.execute(templates.render("reported.sql", checks=list(FLOODS)).encode())
                run.summary["floods"] = floods(run.summary, cursor.fetchall())
        if request.confirmed:
            run.summary = confirmed(run.summary, request.profile)
        run.summary["seconds"] = round(time.perf_counter() - started, 2)
        yield run


def _check(plan: Plan, perform: Callable[[], None], the_gate: gate.Gate) -> list[Job]:
    jobs = plan.add_checks(lambda check, _: not check.runs_last)
    perform()
    the_gate.add_decision(jobs)
    jobs += plan.add_checks(lambda check, _: check.runs_last)
    perform()
    the_gate.judge_beside_those_in_use(jobs)
    perform()
    order = list(CATALOGUE)
    return sorted(jobs, key=lambda job: order.index(job.check.id))


@contextmanager
def load_features(request: Request, dsn: str, *, scratch: Path | None = None) -> Iterator[dict[str, StoredLayer]]:
    """Loads files without checking them, to be another run's `previous`."""
    with _workspace(request, dsn, None, scratch, None) as (run, plan, _, perform):
        layers = {key: lasting.as_stored(plan, key, set()) for key in run.layers}
        for step in plan.steps.values():
            step.vital = True
        perform()
        yield layers


@contextmanager
def _workspace(
    request: Request, dsn: str, schema: str | None, scratch: Path | None, on_progress: OnProgress | None
) -> Iterator[tuple[Run, Plan, Intake, Callable[[], None]]]:
    schema = schema or f"{SCHEMA_PREFIX}{uuid.uuid4().hex}"
    report = on_progress or (lambda progress: None)
    report(Progress("reading"))
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix=f"{schema}_", dir=scratch)))
        intake = stack.enter_context(closing(open_sources(request.sources, request.profile, folder)))

        def load(key: str, connection: psycopg.Connection) -> None:
            load_layer(plan, intake, key, connection)

        # A layer counts as the region's only if a source limited to such layers did supply it.
        supplied = {key for key, found in intake.layers.items() if (found.source.layers or {""}) <= request.reference}
        alignment = Alignment(intake.layers)
        plan = Plan(replace(request, reference=frozenset(supplied)), alignment.layers, schema, load)
        alignment.add_step(plan)
        seconds = seconds_allowed(plan.features, request.query_seconds)
        stack.callback(clean_up, dsn, schema)
        scheduler = stack.enter_context(closing(Scheduler(dsn, schema, report, seconds)))
        with scheduler.connection() as connection:
            make_schema(plan, connection)
        run = Run(dsn, schema, dict(intake.layers), alignment=alignment, profile=request.profile)
        run.plan, run.intake, run.perform = plan, intake, partial(scheduler.run, plan.steps, intake.close)
        run.seconds_allowed, run.scheduler = seconds, scheduler
        yield run, plan, intake, run.perform


def _plan_features(plan: Plan, run: Run) -> None:
    broken = {name for name, step in plan.steps.items() if step.error}
    for key in run.layers:
        needs: set[str] = set()
        run.features[key] = plan.render("features.sql", needs, layer=plan.layers[key], broken=broken)
        for name in needs:
            plan.steps[name].vital = True
        if f"shape_{key}" in needs:
            run.shapes[key] = identifier(run.schema, f"shape_{key}")
