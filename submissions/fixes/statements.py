"""The statements kept in sql/."""

from pathlib import Path

from submissions.features.statements import Statements

_OWN = Statements(Path(__file__).parent / "sql")
render, execute, fetch = _OWN.render, _OWN.execute, _OWN.fetch
