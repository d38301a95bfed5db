"""The streets and number prefixes of a file's roads, by which its addresses are taken apart."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cached_property

import pyarrow as pa

from qc.addresses import Known
from qc.addresses.known import compared_prefix
from qc.addresses.streets import Parts
from qc.intake.deriving import road_spellings
from qc.intake.rules import LEGACY_KEYS, STREET_KEYS, UNIT_KEYS
from qc.spellings import street_key

Read = Callable[[Collection[str]], Iterable[pa.RecordBatch]]
"""Gives the roads' mapped columns for some canonical keys."""

_NAME_KEYS = (*STREET_KEYS, *LEGACY_KEYS, *UNIT_KEYS, "travel_direction", "full_name")
_PREFIX_KEYS = ("prefix_l", "prefix_r")


class KnownRoads(Mapping[str, Parts]):
    """Each road's parts, by the ways in which its name is written. The roads are read only when they are asked for."""

    def __init__(self, read: Read) -> None:
        self._read = read
        self.known = Known(lambda street: street_key(street) in self._keys, lambda: self._prefixes)

    def __getitem__(self, written: str) -> Parts:
        return self._spellings[written]

    def __iter__(self) -> Iterator[str]:
        return iter(self._spellings)

    def __len__(self) -> int:
        return len(self._spellings)

    @cached_property
    def _spellings(self) -> dict[str, Parts]:
        spellings: dict[str, Parts] = {}
        for batch in self._read(_NAME_KEYS):
            spellings = road_spellings(dict(zip(batch.schema.names, batch.columns, strict=True))) | spellings
        return spellings

    @cached_property
    def _keys(self) -> frozenset[str]:
        return frozenset(map(street_key, self._spellings))

    @cached_property
    def _prefixes(self) -> frozenset[str]:
        columns = (
            batch[key] for batch in self._read(_PREFIX_KEYS) for key in _PREFIX_KEYS if key in batch.schema.names
        )
        return frozenset(compared_prefix(each) for column in columns for each in column.unique().to_pylist() if each)
