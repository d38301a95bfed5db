"""The statements kept in sql/, and the transaction that they run in."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.db import connection, transaction

from qc.engine.templates import SERVICES
from submissions.features.statements import Statements

SERVICE_NAMES = dict(zip(SERVICES, ("PSAP", "Police", "Fire", "EMS"), strict=True))
ZONED = (*SERVICES, "esz")

_OWN = Statements(Path(__file__).parent / "sql", ZONED=ZONED)
_OWN.renderer.add_macros("releasing", "releasing.sql")
render, execute, fetch = _OWN.render, _OWN.execute, _OWN.fetch


@contextmanager
def workspace() -> Iterator[None]:
    """A transaction for statements over a whole region. Its temporary tables are dropped at the end."""
    with transaction.atomic(), connection.cursor() as cursor:
        # Compiling would take longer than most of these statements run, and sorting whole features than hashing them.
        cursor.execute("SET LOCAL work_mem = '96MB'; SET LOCAL jit = off; SET LOCAL enable_mergejoin = off")
        cursor.execute("SET LOCAL default_statistics_target = 10")  # Enough to plan by, in a tenth of the time.
        cursor.execute(
            'CREATE TEMP TABLE IF NOT EXISTS street_key (written text COLLATE "C" PRIMARY KEY, derived text)'
        )
        yield
        cursor.execute("DISCARD TEMP")
