"""Prepared tables that Python works out. Their templates select distinct names, never features."""

from collections.abc import Callable, Mapping
from typing import Any

import psycopg

from qc.spellings import street_key
from qc.street_names import mixed_case
from qc.street_parts import other_street, spelled_out, stray_part, unit_in_street

Derivation = Callable[..., str | None]

DERIVATIONS: Mapping[str, Derivation] = {
    "street_key": street_key,
    "other_street": other_street,
    "spelled_out": spelled_out,
    "stray_part": stray_part,
    "unit_in_street": unit_in_street,
    "mixed_case": lambda written: mixed_case(written.upper()),
}


def add_derived(connection: psycopg.Connection[Any], table: str, select: str, derive: Derivation) -> None:
    """Adds the SELECT's rows to the table, each followed by what `derive` makes of it, unless that is None."""
    with connection.cursor() as cursor:
        rows = cursor.execute(select.encode()).fetchall()
        with cursor.copy(f"COPY {table} FROM STDIN".encode()) as copy:
            for row in rows:
                if (derived := derive(*row)) is not None:
                    copy.write_row((*row, derived))
        cursor.execute(f"ANALYZE {table}".encode())


def create_derived(table: str, select: str, derive: Derivation, connection: psycopg.Connection[Any]) -> None:
    """The table has the SELECT's columns, and `derived`."""
    columns = f"SELECT *, NULL::text AS derived FROM ({select}\n) AS names"
    connection.execute(f"CREATE UNLOGGED TABLE {table} AS {columns} WITH NO DATA".encode())
    add_derived(connection, table, select, derive)
