"""What keeps a query on scratch tables from running away: statistics to plan it by, and a limit on its time.

PostgreSQL never counts a new table by itself. It then guesses, and one bad guess turns seconds into many minutes.
"""

import re
from collections.abc import Iterator

SMALL = 2_000
"""With fewer features than this in all, no plan can be slow, and counting a table costs more than reading it."""
USUAL_SECONDS = 120
"""How long one query on a little data may take. It needs under a second, so this leaves room for a busy machine."""
FEATURES_PER_ALLOWANCE = 500_000
"""A query gets that long again for every so many features. The slowest takes about 15 s on them."""

_SKIPPED = re.compile(
    r"""
    ; | --[^\n]* | /\*.*?\*/
    | (?<!\w)[Ee]'(?:[^'\\]+|\\.|'')*+' | '[^']*' | "[^"]*"
    | (?<!\w)(\$\w*\$).*?\1
    """,
    re.VERBOSE | re.DOTALL,
)
"""A statement's end, and the comments and quoted texts in which a semicolon is none."""
_START = r"(?:\s+|--[^\n]*|/\*.*?\*/)*+"
_NAME = r"""(?P<name>(?:\w+|(?:"[^"]*")+)(?:\.(?:\w+|(?:"[^"]*")+))?)"""
_CREATES = re.compile(
    rf"{_START}CREATE\s+(?P<kind>TEMP|UNLOGGED)\s+TABLE\s+(?:IF\s+NOT\s+EXISTS\s+)?{_NAME}\s*(?P<columns>\()?",
    re.DOTALL,
)
_CHANGES = re.compile(rf"(?:INSERT\s+INTO|DELETE\s+FROM)\s+{_NAME}")


class TooSlow(Exception):
    """A step ran out of time. That is the portal's fault and not the data's."""

    def __init__(self, step: str, seconds: float) -> None:
        super().__init__(
            f"The step “{step}” was stopped after {seconds:,.0f} seconds, far longer than data of this size needs."
        )


def statements(script: str) -> Iterator[str]:
    """A script's statements, which joined by semicolons are the script again."""
    start = 0
    for found in _SKIPPED.finditer(script):
        if found[0] == ";":
            yield script[start : found.start()]
            start = found.end()
    yield script[start:]


def with_statistics(script: str) -> str:
    """The script with an ANALYZE after each statement that fills one of the scratch tables that it makes."""
    if "CREATE" not in script:
        return script
    made: set[str] = set()
    counted = []
    for statement in statements(script):
        filled = made.intersection(_CHANGES.findall(statement))
        if creates := _CREATES.match(statement):
            made.add(creates["name"])
            if not creates["columns"]:
                filled.add(creates["name"])
        # On a line of its own, since the statement may end in a comment.
        counted.append(statement + "".join(f"\n; ANALYZE {name}" for name in sorted(filled)))
    return ";".join(counted)


def tables_made(script: str) -> list[str]:
    """The names, as the script writes them, of the scratch tables that it makes."""
    return [creates["name"] for creates in map(_CREATES.match, statements(script)) if creates]


def with_plain_tables(script: str) -> str:
    """The script with ordinary tables in place of the unlogged ones that it makes by a SELECT. It is for small data.

    An unlogged table takes twice the files, and waits for the disk when it is made. Use this only on a server whose
    `wal_level` is minimal: any other would send an ordinary table's rows to its replicas.
    """
    if "CREATE UNLOGGED" not in script:
        return script
    return ";".join(map(_plain, statements(script)))


def _plain(statement: str) -> str:
    creates = _CREATES.match(statement)
    if creates and creates["kind"] == "UNLOGGED" and not creates["columns"]:
        return statement[: creates.start("kind")] + statement[creates.end("kind") :]
    return statement


def seconds_allowed(features: int, usual_seconds: float = USUAL_SECONDS) -> float:
    """How long one query on so many features may run before it is stopped."""
    return usual_seconds * (1 + features / FEATURES_PER_ALLOWANCE)
