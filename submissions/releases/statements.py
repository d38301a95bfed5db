"""Runs the templates in sql/, which are quoted as the engine's are and may use its macros."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import jinja2
from django.db import connection, transaction

from qc.engine.templates import ENVIRONMENT

SERVICES = ("psap", "police", "fire", "ems")
ADDRESSED = ("rcl", "ssap")

_TEMPLATES = ENVIRONMENT.overlay(loader=jinja2.FileSystemLoader(Path(__file__).parent / "sql"))


def render(name: str, **context: object) -> str:
    macros = _TEMPLATES.get_template("pieces.sql").module
    return _TEMPLATES.get_template(f"{name}.sql").render(context, r=macros, SERVICES=SERVICES, ADDRESSED=ADDRESSED)


def execute(name: str, **context: object) -> None:
    with connection.cursor() as cursor:
        cursor.execute(render(name, **context))


def fetch(name: str, **context: object) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(render(name, **context))
        return cursor.fetchall()


@contextmanager
def workspace() -> Iterator[None]:
    """A transaction for statements over a whole region. Its temporary tables are dropped at the end."""
    with transaction.atomic(), connection.cursor() as cursor:
        # Compiling would take longer than most of these statements run.
        cursor.execute("SET LOCAL work_mem = '96MB'; SET LOCAL jit = off")
        yield
        cursor.execute("DISCARD TEMP")
