"""Makes the table `difference`, and sums it up. It reads features in their lasting form, from a run or a store."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any, Self

import psycopg
from psycopg.rows import class_row

from qc.engine.derived import add_derived
from qc.engine.request import StoredLayer
from qc.engine.templates import ADDRESSED, RENDERER
from qc.profiles.model import Profile
from qc.routing import aspects, limits
from qc.spellings import street_key
from qc.sql import Renderer

_FEET_IN_A_DEGREE = 340_000
"""Near enough for telling near from far."""
_SQL = Renderer(Path(__file__).parent / "sql", like=RENDERER, names={"aspects": aspects, "limits": limits})


@dataclass(frozen=True)
class Features:
    """One layer, of one county or of many. Each SELECT is that of a `StoredLayer`, with `agency_id` added."""

    whole: str
    brief: str
    hashes: str
    lookup: str = ""

    @classmethod
    def of(cls, layer: StoredLayer, connection: psycopg.Connection[Any]) -> Self:
        bound = layer.bound(connection)
        selects = (bound.sql, bound.brief, bound.hashes, bound.lookup)
        return cls(*(select and f"SELECT 0::bigint AS agency_id, * FROM ({select}) AS f" for select in selects))


@dataclass(frozen=True)
class Change:
    """The addresses whose answer differs for one cause."""

    layer: str
    """The layer that made it."""
    aspect: str
    is_loss: bool
    old: str | None
    """None, like `new`, where its addresses have several values, as in the line for all the smaller causes."""
    new: str | None
    addresses: int
    ali_records: int
    places: list[list[float]]
    """A sample, as longitude and latitude."""

    @property
    def message(self) -> str:
        more = "more " if self.new != "" and None in (self.old, self.new) else ""
        if self.addresses:
            who = f"{self.addresses:,} {more}address{'es' * (self.addresses > 1)}"
        elif self.ali_records:
            who = f"{self.ali_records:,} {more}ALI record{'s' * (self.ali_records > 1)}"
        else:
            who = "Calls from an area with no addresses"
        whose = "its" if (self.addresses or self.ali_records) == 1 else "their"
        return f"{who} {aspects.effect(self.aspect, self.old, self.new, is_loss=self.is_loss, whose=whose)}."


@dataclass(frozen=True)
class Comparison:
    changes: list[Change]
    """Losses first, and then the largest."""
    counts: Mapping[tuple[str, str, str], int]
    """By layer, measure and the kind of subject, how many differ: see sql/counts.sql."""

    def changes_by(self, layer: str) -> list[Change]:
        return [each for each in self.changes if each.layer == layer]

    def count(self, layer: str, measure: str, kind: str = "address") -> int:
        return self.counts.get((layer, measure, kind), 0)

    def total(self, kind: str = "address") -> int:
        return self.count("", "all", kind)


@contextmanager
def comparing(
    connection: psycopg.Connection[Any],
    profile: Profile,
    before: Mapping[str, Features],
    after: Mapping[str, Features],
    day: date | None,
) -> Iterator[Comparison]:
    """Within it, the connection has the temporary table `difference`: see sql/differences.sql.

    `after` are the layers that replace those `before`, or join them. Features that have expired by the end of `day` are
    out of force. With no day, all are in force.
    """
    nothing = Features(*[_SQL.render("nothing.sql")] * 3)
    # A first set of roads or points gives the addresses by which the other layers are judged.
    old = {key: before.get(key) or after.get(key, nothing) for key in ADDRESSED}
    old |= {key: before[key] for key in aspects.answering_layers(profile) if key in before}
    context = {
        "profile": profile,
        "before": old,
        "after": {key: after.get(key, each) for key, each in old.items()},
        "telephones": after.get("ali") or before.get("ali", nothing),
        "day": day and day.isoformat(),
        "latest": day and (day + timedelta(days=limits.DAYS_AHEAD)).isoformat(),
        "degrees": lambda feet: feet / _FEET_IN_A_DEGREE,
    }

    def script(name: str) -> bytes:
        return _SQL.render(f"{name}.sql", **context).encode()

    with connection.transaction():
        connection.execute(script("changed"))
        add_derived(connection, "street_name", script("street_names").decode(), street_key)
        for name in ("subjects", "answers", "differences"):
            connection.execute(script(name))
        changes = connection.cursor(row_factory=class_row(Change)).execute(script("changes")).fetchall()
        counts = connection.execute(script("counts")).fetchall()
        yield Comparison(changes, {(layer, measure, kind): count for layer, measure, kind, count in counts})
        connection.execute(script("clear"))
