"""Between libpq's connection strings and Django's database settings."""

from typing import Any

from django.db import connection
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
