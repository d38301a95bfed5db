"""Notes which rows a decision wrote, and puts them back. So no kind of decision needs its own code to be undone."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

from django.apps import apps
from django.db import models

Values = dict[str, Any]
Snapshot = dict[tuple[str, str], Values]
"""By a row's model and primary key."""


@dataclass(frozen=True)
class Rows:
    chosen: models.QuerySet[Any]
    fields: Sequence[str] = ()
    """All of them, unless some are named."""


class Change(TypedDict):
    model: str
    ids: list[str]
    """The rows that changed in this same way."""
    before: Values | None
    """None for a row that was added."""
    after: Values | None
    """None for a row that was deleted."""


def snapshot(watched: Iterable[Rows]) -> Snapshot:
    found: Snapshot = {}
    for rows in watched:
        meta = rows.chosen.model._meta
        fields = [meta.get_field(name) for name in rows.fields] or meta.concrete_fields
        for values in rows.chosen.order_by().values("pk", *(field.attname for field in fields)):
            key = (meta.label_lower, str(values.pop("pk")))
            found[key] = json.loads(json.dumps(values, default=str))
    return found


def changes(before: Snapshot, after: Snapshot) -> list[Change]:
    alike: dict[str, Change] = {}
    for model, pk in before | after:
        old, new = before.get((model, pk)), after.get((model, pk))
        if old == new:
            continue
        if old is not None and new is not None:
            differing = [name for name in new if old[name] != new[name]]
            old, new = {name: old[name] for name in differing}, {name: new[name] for name in differing}
        change = Change(model=model, ids=[], before=old, after=new)
        alike.setdefault(json.dumps(change), change)["ids"].append(pk)
    return list(alike.values())


def touched(made: Iterable[Change]) -> set[tuple[str, str]]:
    return {(change["model"], pk) for change in made for pk in change["ids"]}


def is_as_left(change: Change) -> bool:
    """Whether its rows still hold what it wrote."""
    found = snapshot([Rows(_rows_of(change), list(change["after"] or ()))])
    if change["after"] is None:
        return not found
    return list(found.values()) == [change["after"]] * len(change["ids"])


def put_back(made: Sequence[Change]) -> None:
    """Added rows go first, the last added first, since they may point at each other or be in a deleted row's place."""
    for change in reversed(made):
        if change["before"] is None:
            _rows_of(change).delete()
    for change in made:
        if change["before"] is None:
            continue
        rows = _rows_of(change)
        values = {name: rows.model._meta.get_field(name).to_python(value) for name, value in change["before"].items()}
        if change["after"] is None:
            rows.create(**values)
        else:
            rows.update(**values)


def _rows_of(change: Change) -> models.QuerySet[Any]:
    return apps.get_model(change["model"])._base_manager.filter(pk__in=change["ids"])
