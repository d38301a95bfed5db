"""What the portal needs of a PostgreSQL server, each said in one sentence where it is lacking."""

import logging
import re

import psycopg
from psycopg import sql

OLDEST_POSTGRES = 15
OLDEST_GEOS = (3, 10)
"""Before it, ST_MakeValid ignores `method=structure` without a word."""
EXTENSIONS = ("postgis", "pg_trgm", "btree_gist")

logger = logging.getLogger(__name__)


def too_old(version: int) -> str:
    return (
        f"PostgreSQL {version} is too old: the portal needs {OLDEST_POSTGRES} or later, "
        "as in Debian 12 or Ubuntu 24.04."
    )


def geos_fault(connection: psycopg.Connection) -> str:
    """What is wrong with the GEOS library that the server's PostGIS uses, or nothing."""
    [(version,)] = connection.execute("SELECT postgis_geos_version()").fetchall()
    major, minor = (int(each) for each in re.findall(r"\d+", version)[:2])
    if (major, minor) >= OLDEST_GEOS:
        return ""
    return (
        f"The database's PostGIS uses GEOS {major}.{minor}, and the portal needs {OLDEST_GEOS[0]}.{OLDEST_GEOS[1]} or "
        "later. An older GEOS repairs invalid polygons differently, so checks can report critical gaps that are false."
    )


def prepare(connection: psycopg.Connection) -> str:
    """Adds the extensions that are missing, if the role may. Returns what is still wrong, or nothing."""
    missing = connection.execute(
        "SELECT name FROM unnest(%s::text[]) AS name WHERE name NOT IN (SELECT extname FROM pg_extension)",
        [list(EXTENSIONS)],
    ).fetchall()
    # A database that is in use already keeps opening, and `doctor` says that it is too old.
    if missing and (version := connection.info.server_version // 10_000) < OLDEST_POSTGRES:
        return too_old(version)
    statements = [sql.SQL("CREATE EXTENSION IF NOT EXISTS {};").format(sql.SQL(name)) for (name,) in missing]
    try:
        for statement in statements:
            connection.execute(statement)
    except psycopg.errors.InsufficientPrivilege:
        wanted = " ".join(statement.as_string() for statement in statements)
        return f"The database lacks extensions that only a superuser can add; as one, run in it: {wanted}"
    except (psycopg.errors.FeatureNotSupported, psycopg.errors.UndefinedFile):
        return "The PostgreSQL server lacks PostGIS or its own contrib modules; install them there."
    except psycopg.errors.UniqueViolation:  # Another machine was adding it at the same moment.
        return prepare(connection)
    if fault := geos_fault(connection):  # It still opens, so that it can be backed up and moved.
        logger.warning(fault)
    return ""
