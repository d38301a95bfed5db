"""Turns a request into steps. A template names the tables that it reads, and so declares what it needs."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import NoReturn

import psycopg
from markupsafe import Markup

from qc import scratch
from qc.checks import CATALOGUE, Check
from qc.engine import templates
from qc.engine.derived import DERIVATIONS, create_derived
from qc.engine.request import Request, Stage
from qc.engine.schedule import Step
from qc.engine.sent import SentLayer
from qc.errors import CannotCheck
from qc.intake.model import FoundLayer
from qc.profiles import Severity
from qc.routing import limits
from qc.sql import identifier

Load = Callable[[str, psycopg.Connection], None]

_FOR_REFERENCE = ("layer-missing", "layer-unusable", "geometry-invalid", "boundary-gap", "boundary-overlap")
_ADDRESS_KEYS = ("number", "name", "street", "from_l", "from_r")
"""No standard does without these fields."""


class Skip(Exception):
    """Something that a check needs is not in the upload. The message says what."""

    def __init__(self, reason: str = "", *, lacking: bool = False) -> None:
        super().__init__(reason)
        self.lacking = lacking
        """The standard asks for that thing, so the layer is not fully checked."""


@dataclass(frozen=True)
class Job:
    """One check on one layer: its step, or why it has none."""

    check: Check
    severity: Severity
    layer: str
    step: Step | None
    skipped: str = ""
    lacks: tuple[str, ...] = ()
    """What the standard asks for and the check had to do without."""

    @property
    def name(self) -> str:
        """Its step's."""
        return f"{self.check.id} {self.layer}"


class Plan:
    def __init__(self, request: Request, found: Mapping[str, FoundLayer], schema: str, load: Load) -> None:
        self.request = request
        self.layers = {key: SentLayer(spec, found.get(key)) for key, spec in request.profile.layers.items()}
        self.steps: dict[str, Step] = {}
        self.features = sum(layer.features for layer in found.values())
        self.is_small = self.features < scratch.SMALL
        self.has_replicas = True
        """Until the server has said that it cannot have any."""
        self.schema = schema
        self.amended_by: dict[str, str] = {}
        """By layer key, the step that changes the loaded features. What is planned from then on waits for it."""
        self._borrowed: dict[str, Markup] = {}
        self._statements: dict[str, str] = {}
        # The largest layer heads the longest chain of steps, so it loads first.
        for key in sorted(found, key=lambda key: -found[key].features):
            if self.layers[key].present:
                self.steps[f"raw_{key}"] = Step("loading", self.layers[key].spec.label, partial(load, key), vital=True)

    def borrow(self, schema: str, tables: Iterable[str]) -> None:
        """Has the templates read these tables from another run's schema, in place of making them."""
        for name in tables:
            self._borrowed[name] = identifier(schema, name)
            self.steps.pop(name, None)

    def add_checks(self, wanted: Callable[[Check, str], bool] = lambda check, layer: True) -> list[Job]:
        profile = self.request.profile
        if unknown := sorted((profile.disabled | profile.enabled | profile.severities.keys()) - CATALOGUE.keys()):
            raise CannotCheck(f"The profile {profile.key} names the check {unknown[0]}, and there is no such check.")
        return [
            self._job(check, layer)
            for check in CATALOGUE.values()
            if check.id not in profile.disabled and (check.id in profile.enabled or not check.on_request)
            for layer in self.layers.values()
            if layer.is_among(check.layers)
            if layer.key not in self.request.reference or check.id in _FOR_REFERENCE
            if wanted(check, layer.key)
        ]

    def add(self, name: str, template: str, stage: Stage, title: str, **context: object) -> Step:
        needs: set[str] = set()
        statement = self._statements[name] = self.render(template, needs, **context)
        if self.is_small and not self.has_replicas:
            statement = scratch.with_plain_tables(statement)
        self.steps[name] = Step(stage, title, lambda connection: connection.execute(statement.encode()), needs)
        return self.steps[name]

    def redo(self, jobs: Iterable[Job], tables: Collection[str], template: str, **context: object) -> None:
        """Plans a template that changes these prepared tables, and then these jobs again, as far as they read them."""

        @cache
        def is_stale(name: str) -> bool:
            return any(need in tables or is_stale(need) for need in self.steps[name].needs)

        stale_jobs = [job for job in jobs if is_stale(job.name)]
        stale = [job.name for job in stale_jobs]
        for name in stale:  # The list grows as it is read.
            stale += [need for need in self.steps[name].needs if is_stale(need) and need not in (*stale, *tables)]
        made = [table for name in stale for table in scratch.tables_made(self._statements.get(name, ""))]
        made += [identifier(name) for name in stale if name not in self._statements]  # Those that Python derives.
        context |= {"made": made, "jobs": stale_jobs, "body": template}
        self.add("redo", "redo.sql", "preparing", "Earlier data", **context).vital = True
        for name in stale:
            step = self.steps[name]
            step.ended, step.error = False, ""
            step.needs.add("redo")

    def render(self, template: str, needs: set[str], **context: object) -> str:
        """The template's SQL. The prepared tables that it reads are planned, and added to `needs`."""
        render = templates.RENDERER.render_uncounted if self.is_small else templates.RENDERER.render
        return render(
            template,
            is_small=self.is_small,
            request=self.request,
            profile=self.request.profile,
            tolerance=self.request.profile.tolerances,
            limits=limits,
            schema=self.schema,
            layers=self.layers,
            is_planned=self.steps.__contains__,
            drawn=lambda key: key in self.layers and self.layers[key].drawn,
            table=partial(self.table, needs),
            table_if_any=partial(self._table_if_any, needs),
            today=self.request.today.isoformat(),
            need=self._need,
            skip=self._skip,
            fixed=lambda name: identifier(self.schema, name),
            **context,
        )

    def _job(self, check: Check, layer: SentLayer) -> Job:
        severity = self.request.profile.severities.get(check.id, check.severity)
        lacks: list[str] = []

        def wants(*keys: str) -> Markup:
            """For a check that can run without these layers, but then does only a part of its work."""
            lacks.extend(self._lacking(keys))
            return Markup()

        try:
            step = self.add(
                f"{check.id} {layer.key}",
                "hit.sql",
                "checking",
                check.title,
                check=check,
                layer=layer,
                severity=severity,
                wants=wants,
            )
        except Skip as reason:
            return Job(check, severity, layer.key, None, str(reason), (str(reason),) * reason.lacking)
        return Job(check, severity, layer.key, step, lacks=tuple(lacks))

    def table(self, needs: set[str], kind: str, key: str = "") -> Markup:
        """The name of a loaded (`raw`) or prepared table; `key` picks the layer for one that is made per layer."""
        name = f"{kind}_{key}" if key else kind
        if key:
            self._need(key)
        if name in self._borrowed:
            return self._borrowed[name]
        this = identifier(self.schema, name)
        if name not in self.steps:
            layer = self.layers.get(key)
            title = (f"{layer.spec.label}: {kind}" if layer else kind).replace("_", " ")
            if kind in DERIVATIONS:
                own: set[str] = set()
                select = self.render(f"tables/{kind}.sql", own, layer=layer)
                self.steps[name] = Step(
                    "preparing", title, partial(create_derived, this, select, DERIVATIONS[kind]), own
                )
            else:
                self.add(name, f"tables/{kind}.sql", "preparing", title, this=this, layer=layer)
        needs.add(name)
        if kind == "raw" and key in self.amended_by:
            needs.add(self.amended_by[key])
        return this

    def _table_if_any(self, needs: set[str], kind: str, key: str = "") -> Markup | None:
        """For a table that a check can do without."""
        try:
            return self.table(needs, kind, key)
        except Skip:
            return None

    def _need(self, key: str, *fields: str) -> Markup:
        """Skips the check unless the layer is there with each field. `a|b` takes either; `geometry` wants shapes."""
        layer = self.layers.get(key)
        if layer is None or not layer.present:
            raise Skip(f"There is no {layer.spec.label if layer else key} layer.", lacking=bool(self._lacking([key])))
        for wanted in fields:
            choices = wanted.split("|")
            if wanted == "geometry":
                if not layer.drawn:
                    raise Skip(f"The geometry of {layer.spec.label} cannot be used.", lacking=layer.spec.required)
            elif not any(map(layer.has, choices)):
                name = next(filter(None, map(layer.name, choices)), choices[0].replace("_", " "))
                raise Skip(f"{layer.spec.label} has no {name} field.", lacking=choices[0] in _ADDRESS_KEYS)
        return Markup()

    def _skip(self, reason: str, wanted: Iterable[str] = ()) -> NoReturn:
        """`wanted` are the layers for want of which the check cannot run."""
        raise Skip(reason, lacking=bool(self._lacking(wanted)))

    def _lacking(self, keys: Iterable[str]) -> list[str]:
        """A sentence on each of these layers that is required, and that cannot be checked against."""
        layers = [self.layers[key] for key in keys if key in self.layers and self.layers[key].spec.required]
        return [
            f"The geometry of {each.spec.label} cannot be used."
            if each.present
            else f"There is no {each.spec.label} layer."
            for each in layers
            if not (each.drawn or (each.present and each.spec.geometry == "table"))
        ]
