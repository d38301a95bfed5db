from pathlib import Path

from submissions.features.statements import Statements
from submissions.locator.aliases import bearers_of

_STATEMENTS = Statements(Path(__file__).parent / "sql", bearers_of=bearers_of)
_STATEMENTS.renderer.add_macros("named", "named.sql")
fetch = _STATEMENTS.fetch
