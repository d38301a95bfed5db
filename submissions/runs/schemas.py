"""The engine's scratch schemas."""

from collections.abc import Iterable

from django.db import connection

from portal.database import dsn
from qc.engine import drop_schema


def drop_schemas_but(prefix: str, in_use: Iterable[str]) -> None:
    """Drops the schemas with this prefix, unless they have one of `in_use` too. That is read after the schemas are."""
    names = schemas_with(prefix)
    kept = tuple(in_use)
    for name in (each for each in names if not each.startswith(kept)):
        drop_schema(dsn(), name)


def schemas_with(prefix: str) -> list[str]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT nspname FROM pg_namespace WHERE starts_with(nspname, %s)", [prefix])
        return [name for (name,) in cursor.fetchall()]
