"""Makes a run's scratch schema, loads layers into it, and clears it away."""

import hashlib
import logging

import psycopg

from qc.engine.database import clear_away, drop_schema
from qc.engine.plan import Plan
from qc.intake import Intake

log = logging.getLogger(__name__)


def make_schema(plan: Plan, connection: psycopg.Connection) -> None:
    clear_away(connection, plan.schema)
    plan.has_replicas = connection.execute("SHOW wal_level").fetchone() != ("minimal",)
    connection.execute(plan.render("workspace.sql", set()).encode())
    # Bound, so that the key is never part of a statement that the server might log.
    connection.execute("INSERT INTO secret VALUES (%s)", [hashlib.sha256(plan.request.secret).digest()])


def load_layer(plan: Plan, intake: Intake, key: str, connection: psycopg.Connection) -> None:
    layer = plan.layers[key]
    srid = intake.load_on(connection, key, plan.schema, layer.shared_keys if layer.is_grouped else None)
    connection.execute(plan.render("admit.sql", set(), layer=layer, srid=srid).encode())


def clean_up(dsn: str, schema: str) -> None:
    try:
        drop_schema(dsn, schema)
    except psycopg.OperationalError:
        log.warning("The database is away, so the scratch schema %s is left for the next sweep.", schema)
