"""Between libpq's connection strings and Django's database settings."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.db import Error, connection
from psycopg.conninfo import conninfo_to_dict, make_conninfo

_SETTING_NAMES = {"dbname": "NAME", "user": "USER", "password": "PASSWORD", "host": "HOST", "port": "PORT"}


def django_settings(url: str) -> dict[str, Any]:
    """An entry of DATABASES for anything that libpq accepts, its options (such as sslmode) included."""
    options = conninfo_to_dict(url)
    named = {setting: options.pop(key, "") for key, setting in _SETTING_NAMES.items()}
    return {"ENGINE": "django.contrib.gis.db.backends.postgis", **named, "OPTIONS": {"connect_timeout": 10, **options}}


def dsn() -> str:
    """The DSN of Django's current default database, for code that opens connections of its own."""
    current = connection.settings_dict
    named = {key: current[setting] for key, setting in _SETTING_NAMES.items() if current[setting]}
    return make_conninfo(**named, **current["OPTIONS"])


@contextmanager
def limiting_queries(seconds: float) -> Iterator[None]:
    """Any query on this thread's connection that takes longer is stopped, with `psycopg.errors.QueryCanceled`."""
    with connection.cursor() as cursor:
        cursor.execute("SHOW statement_timeout")
        (before,) = cursor.fetchone()
    _set_limit(str(math.ceil(seconds * 1000)))
    try:
        yield
    finally:
        with suppress(Error):  # A connection that is broken takes its setting with it.
            _set_limit(before)


def _set_limit(limit: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT set_config('statement_timeout', %s, false)", [limit])
