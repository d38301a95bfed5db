"""A run's connections and its scratch schema."""

import math

import psycopg
from psycopg import sql

SCHEMA_PREFIX = "qc_run_"

_SETTINGS = {
    # The engine runs its own steps side by side. PostGIS's cost estimates would start parallel workers
    # and the JIT compiler even for tiny tables.
    "max_parallel_workers_per_gather": "0",
    "max_parallel_maintenance_workers": "0",
    "jit": "off",
    # Rows that repeat an address or an NGUID are estimated at one. A nested loop over thousands of them would take a
    # square's time, so it is kept for joins that can be made no other way.
    "enable_nestloop": "off",
    "enable_mergejoin": "off",  # Sorting street names costs twice what hashing them does.
    "work_mem": "128MB",
    "maintenance_work_mem": "256MB",
    "default_statistics_target": "10",
    "random_page_cost": "1.1",
    "synchronous_commit": "off",
    "client_min_messages": "error",
    "timezone": "UTC",
    # A query whose worker was killed stops, rather than running on with its locks.
    "client_connection_check_interval": "2s",
}


def connect(dsn: str, schema: str, seconds_allowed: float = 0) -> psycopg.Connection:
    """A connection that works in the schema, and carries its name so that `cancel_run` can find it.

    A query that takes longer than `seconds_allowed` is stopped, unless that is 0.
    """
    connection = psycopg.connect(dsn, autocommit=True, application_name=schema)
    settings = _SETTINGS | {"statement_timeout": str(math.ceil(seconds_allowed * 1000))}
    connection.execute(
        "SELECT set_config(name, value, false) FROM unnest(%s::text[], %s::text[]) AS setting (name, value)",
        [list(settings), list(settings.values())],
    )
    connection.execute(
        "SELECT set_config('search_path', quote_ident(%s) || ', ' || current_setting('search_path'), false)", [schema]
    )
    return connection


def cancel_run(dsn: str, schema: str) -> None:
    """Ends the connections of the run that works in the schema, from any process."""
    with psycopg.connect(dsn, autocommit=True) as connection:
        _end_others(connection, schema)


def drop_schema(dsn: str, schema: str) -> None:
    with psycopg.connect(dsn, autocommit=True) as connection:
        clear_away(connection, schema)


def clear_away(connection: psycopg.Connection, schema: str) -> None:
    """Drops a scratch schema if there is one, and first ends the other connections that work in it."""
    if not schema.startswith(SCHEMA_PREFIX):
        raise ValueError(f"{schema} is not a scratch schema")
    _end_others(connection, schema)
    connection.execute(sql.SQL("DROP SCHEMA IF EXISTS {} CASCADE").format(sql.Identifier(schema)))


def _end_others(connection: psycopg.Connection, schema: str) -> None:
    connection.execute(
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
        "WHERE application_name = %s AND datname = current_database() AND pid <> pg_backend_pid()",
        [schema],
    )
