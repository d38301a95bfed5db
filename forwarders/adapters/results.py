from importlib.resources import files


def statement(name: str) -> str:
    """A template's text, before it is rendered."""
    return (files("submissions.results") / "sql" / f"{name}.sql").read_text(encoding="utf-8")
