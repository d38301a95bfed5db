"""The other names of roads and points: those in an alias table, and those in a field of their own."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from qc.engine.templates import ADDRESSED
from submissions.features.models import LayerVersion
from submissions.features.statements import Statements
from submissions.releases.datasets import Dataset
from submissions.results.verdicts import remembered

_fetch = Statements(Path(__file__).parent / "sql").fetch


class Bearer(NamedTuple):
    """A feature that has an alias. The alias belongs to it, and not to the whole of its street."""

    alias: str
    legacy_alias: str
    street: str
    version: int
    object_id: int


class Aliases:
    def __init__(self, bearers: Iterable[Bearer]) -> None:
        self.by_name: dict[str, list[Bearer]] = defaultdict(list)
        for bearer in bearers:
            self.by_name[bearer.alias].append(bearer)

    @property
    def names(self) -> list[tuple[str, str]]:
        return [(name, bearers[0].legacy_alias) for name, bearers in self.by_name.items()]


def aliases_of(dataset: Dataset) -> list[Aliases]:
    tables = {each.agency_id: each for each in dataset.versions if each.layer == "alias"}
    return [
        _of_version(each, tables.get(each.agency_id) if each.layer == "rcl" else None, each.upload_id)
        for each in dataset.versions
        if each.layer in ADDRESSED
    ]


def bearers_of(dataset: Dataset, names: list[str]) -> list[Bearer]:
    return [bearer for each in aliases_of(dataset) for name in names for bearer in each.by_name.get(name, ())]


@lru_cache(maxsize=64)
def _of_version(version: LayerVersion, table: LayerVersion | None, upload: object) -> Aliases:
    def read() -> list[tuple[str, str, str, int]]:
        own = [(alias, alias, *feature) for alias, *feature in _fetch("own_aliases", version=version)]
        return own + (_fetch("listed_aliases", table=table, roads=version) if table else [])

    rows = remembered(f"aliases:{upload}:{version.pk}:{table.pk if table else ''}", read)
    return Aliases(Bearer(alias, legacy, street, version.pk, object_id) for alias, legacy, street, object_id in rows)
