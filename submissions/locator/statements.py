from pathlib import Path

from submissions.releases.statements import Statements

fetch = Statements(Path(__file__).parent / "sql").fetch
