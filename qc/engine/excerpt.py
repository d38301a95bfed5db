"""Checks a few of a finished run's features again, as often as wanted, and much more quickly than a new run would.

What was prepared from the layers that stay as they are is read from that run. The steps are planned only once.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache

import psycopg

from qc.checks import Check
from qc.engine import findings
from qc.engine.plan import Plan
from qc.engine.run import OnProgress, Run
from qc.engine.schedule import Scheduler, Step
from qc.engine.sent import TELEPHONE_TABLES
from qc.engine.workspace import clean_up, load_layer, make_schema
from qc.intake import Intake

WHOLE_LAYER_FAMILIES = ("schema", "history", "gate")
"""These checks judge a layer as a whole, so they mean nothing on a part of it."""
_FRAME = ("projection", "alignment", "place_count")
"""Where the data is measured, and which names of places are common. These are settled by all of it."""


class Excerpt:
    """The layers in `reloaded` are loaded for each check. Close it when done."""

    def __init__(
        self, whole: Run, reloaded: Collection[str], schema: str, *, is_small: bool, on_progress: OnProgress | None
    ) -> None:
        assert whole.plan
        self._whole, self._reloaded = whole, reloaded
        self._intake: Intake | None = None
        self._records: Mapping[str, Collection[int]] = {}
        request = replace(whole.plan.request, previous={}, earlier={}, keep=None)
        self.plan = Plan(request, whole.alignment.layers, schema, self._load)
        self.plan.is_small = is_small
        self.scheduler = Scheduler(whole.dsn, schema, on_progress or (lambda progress: None), whole.seconds_allowed)
        self._checking: dict[str, Step] = {}

    def check(self, intake: Intake, records: Mapping[str, Collection[int]]) -> list[str]:
        """Makes the table `finding` from the features of `intake`, and the ALI and MSAG records with those IDs.

        Returns the titles of the steps that failed. If there are any, there is no such table.
        """
        self._intake, self._records = intake, records
        with self.scheduler.connection() as connection:
            if not self._checking:
                self._prepare(connection)
            made = connection.execute(self.plan.render("excerpt_tables.sql", set()).encode()).fetchall()
            clearing = self.plan.render("excerpt.sql", set(), made=made, whole=self._whole.schema, loads=self._loads)
            connection.execute(clearing.encode())
        for step in self.plan.steps.values():
            step.ended, step.error = False, ""
        self.scheduler.run(self._checking, on_abort=lambda: None)
        if failed := [step.title for step in self._checking.values() if step.error]:
            return failed
        self.scheduler.run(self.plan.steps, on_abort=lambda: None)
        return []

    def close(self) -> None:
        self.scheduler.close()
        clean_up(self._whole.dsn, self.plan.schema)

    @property
    def _loads(self) -> list[str]:
        """The layers that come from the files. Records are copied from the whole run."""
        return [key for key in self._reloaded if key not in TELEPHONE_TABLES]

    def _prepare(self, connection: psycopg.Connection) -> None:
        assert self._whole.plan
        steps = self._whole.plan.steps

        @cache
        def may_differ(name: str) -> bool:
            if name in _FRAME or (name == "territory" and "provisioning" not in self._reloaded):
                return False
            if steps[name].stage == "loading":
                return name.removeprefix("raw_") in self._reloaded
            return any(map(may_differ, steps[name].needs))

        def is_wanted(check: Check, layer: str) -> bool:
            name = f"{check.id} {layer}"
            has_run = name in steps and not steps[name].error
            return has_run and check.family not in WHOLE_LAYER_FAMILIES and may_differ(name)

        tables = [name for name, step in steps.items() if step.stage in ("loading", "preparing") and not step.error]
        make_schema(self.plan, connection)
        self.plan.borrow(self._whole.schema, [name for name in tables if not may_differ(name)])
        self.plan.add_checks(is_wanted)
        self._checking = dict(self.plan.steps)
        findings.add_steps(self.plan)

    def _load(self, key: str, connection: psycopg.Connection) -> None:
        assert self._intake
        if key in TELEPHONE_TABLES:
            context = {"key": key, "whole": self._whole.schema, "ids": sorted(self._records.get(key, ()))}
            connection.execute(self.plan.render("excerpt_records.sql", set(), **context).encode())
        else:
            load_layer(self.plan, self._intake, key, connection)
